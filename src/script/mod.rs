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
    /// Runs a script, and gives the result of each statement that has one. The fields, variables and functions
    /// that it sets stay.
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
    /// The script is checked whole first, and nothing runs if it is at fault. A statement that fails while running
    /// changes nothing and gives a [`Value::Error`]. If it is an assignment, the script ends there, as it does once
    /// it is past [`Limits::total_steps`](crate::Limits::total_steps).
    pub fn run(&mut self, script: &str) -> Result<Vec<Value>, Error> {
        Ok(self.start(&Script::new(script))?.collect())
    }

    /// Checks a script as [`run`](Registry::run) does, and gives an iterator that runs it.
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error.
    pub fn start<'a>(&'a mut self, script: &'a Script) -> Result<Run<'a>, Error> {
        Ok(Run::new(CheckedScript::of(script, self)?, self))
    }

    /// Checks a script, runs none of it, and gives its warnings.
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error.
    pub fn check(&self, script: &Script) -> Result<Vec<Diagnostic>, Error> {
        CheckedScript::of(script, self).map(|checked| checked.warnings)
    }
}
