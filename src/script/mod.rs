//! Scripts: statements that set fields and variables, define formulas and functions, and give results.
//!
//! The text of a script and a registry go in. `check` goes through the whole script first and changes nothing. Then
//! `run` takes one statement at a time, and changes the registry only through its methods. Results come out as values;
//! printing them is the caller's business.

mod check;
mod run;
mod text;

use check::CheckedScript;
pub use run::Run;
pub use text::Script;

use crate::registry::Registry;
use crate::report::{Diagnostic, Error};
use crate::value::Value;

impl Registry {
    /// Runs a script, and returns the result of each statement that has one. The fields, variables and functions that
    /// the script sets stay in the registry.
    ///
    /// A statement that fails while running changes nothing, and gives a [`Value::Error`] among the results. If that
    /// statement is an assignment or a definition, the script ends there. The script also ends once it has exceeded
    /// [`Limits::total_steps`](crate::Limits::total_steps).
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::new();
    /// let results = fields.run("fn area(w, h) = w * h; side = 3; area(side, 2.5)")?;
    /// assert_eq!(results[0].to_string(), "7.5 float");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if [`check`](Registry::check) finds a fault. The whole script is checked first, so nothing has run then.
    pub fn run(&mut self, script: &str) -> Result<Vec<Value>, Error> {
        Ok(self.start(&Script::new(script))?.collect())
    }

    /// Checks a script as [`run`](Registry::run) does, and returns an iterator that runs it. See [`Run`] for an
    /// example.
    ///
    /// # Errors
    ///
    /// Fails if [`check`](Registry::check) finds a fault. Nothing has run then.
    pub fn start<'a>(&'a mut self, script: &'a Script) -> Result<Run<'a>, Error> {
        Ok(Run::new(CheckedScript::of(script, self)?, self))
    }

    /// Checks a script without running any of it, and returns its warnings.
    ///
    /// ```
    /// use fieldcalc::{Registry, Script};
    ///
    /// let fields = Registry::from_json(r#"{"Volts": 230}"#)?;
    /// assert!(fields.check(&Script::new("Volts = 240; Volts * 2"))?.is_empty());
    /// assert!(fields.check(&Script::new("Volts * Amps")).is_err());
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the script has bad syntax, an unknown name or a type error that is certain to occur, or exceeds a
    /// limit. It also fails if the script sets a derived field, gives a formula to a field that has a value of its own,
    /// or makes formulas read each other in a cycle.
    pub fn check(&self, script: &Script) -> Result<Vec<Diagnostic>, Error> {
        CheckedScript::of(script, self).map(|checked| checked.warnings)
    }
}
