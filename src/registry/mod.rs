//! Named values: the `Registry` that a host holds, and how it adds, sets and reads fields and evaluates expressions.
//!
//! Field declarations, new values and the text of expressions go in. Values and compiled expressions come out. A
//! registry is made of `Definitions`, which its clones share, and `Values` of its own. This folder checks what a host
//! passes in, and hands the work to those two. It knows nothing of files, scripts or rows of data.

mod define;
mod expr;
mod field;
mod frames;
mod listing;
mod samples;
mod set;
mod structs;
mod version;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

pub use expr::Expr;
pub use field::Field;
pub use listing::FieldRef;
pub(crate) use samples::SampleWarnings;
pub use set::{FieldId, FieldKey};
pub use structs::Target;
use version::Lineage;

use crate::check::CheckedExpr;
use crate::definitions::{DefinitionText, Definitions, Values, check_expression, with_own_report};
use crate::engine::Engine;
use crate::eval::{Environment, Program};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, Source};
use crate::value::{StepBudget, Value};

/// A set of named, typed fields and their current values. Expressions are evaluated against a registry.
///
/// A clone has values of its own, and shares everything else. An [`Expr`] or [`FieldId`] works with the registry that
/// it came from, and with every later clone of that registry.
///
/// ```
/// let meter = fieldcalc::Registry::from_json(r#"{"Volts": 230, "Amps": 2}"#)?;
/// let mut under_load = meter.clone();
/// under_load.set("Amps", 10)?;
/// assert_eq!(meter.eval("Volts * Amps")?.to::<i64>()?, 460);
/// assert_eq!(under_load.eval("Volts * Amps")?.to::<i64>()?, 2300);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct Registry {
    pub(crate) definitions: Arc<Definitions>,
    pub(crate) values: Values,
    /// The current and earlier versions of the definitions, which tell whether an `Expr` or a `FieldId` belongs here.
    lineage: Lineage,
    /// The fields that the loaded data lacked, and that still hold their sample: the `Val` from their config.
    pub(crate) samples: BTreeSet<FieldIndex>,
}

impl Registry {
    /// Creates a registry without fields, on the built-in engine.
    pub fn new() -> Registry {
        Registry::with_engine(&Engine::new())
    }

    /// Creates a registry without fields, with the types, operators, functions and limits of `engine`.
    ///
    /// ```
    /// use fieldcalc::{Engine, Limits, Registry};
    ///
    /// let mut limits = Limits::default();
    /// limits.source_bytes = 8;
    /// let fields = Registry::with_engine(Engine::new().set_limits(limits));
    /// assert!(fields.eval("230 * 2").is_ok());
    /// assert!(fields.eval("230 * 2 / 1000").is_err());
    /// ```
    pub fn with_engine(engine: &Engine) -> Registry {
        Registry::from_parts(Definitions::new(engine.clone()), Values::default())
    }

    /// Creates a registry from definitions and values that have already been loaded and checked.
    pub(crate) fn from_parts(definitions: Definitions, values: Values) -> Registry {
        let fields = definitions.schema.fields.iter();
        let samples = fields.filter(|field| field.declaration.is_sample).map(|field| field.index).collect();
        Registry { definitions: Arc::new(definitions), values, lineage: Lineage::new(), samples }
    }

    /// The engine that expressions run on.
    pub fn engine(&self) -> &Engine {
        &self.definitions.engine
    }

    /// The warnings from loading: what looked like a mistake in a config or in data, but did not stop the load.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.definitions.warnings
    }

    /// Checks an expression and evaluates it once. For one that runs often, use [`compile`](Registry::compile).
    ///
    /// ```
    /// let fields = fieldcalc::Registry::from_json(r#"{"Watts": 460, "Amps": 0}"#)?;
    /// assert_eq!(fields.eval("Watts * 2")?.to_string(), "920 int");
    /// assert!(fields.eval("Watts / Amps")?.is_error()); // found while running
    /// assert!(fields.eval("Wats * 2").is_err()); // found before running
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the text has bad syntax, an unknown name or a type error that is certain to occur, or if it exceeds a
    /// limit on its length or nesting. What goes wrong while running is returned as `Ok` with a [`Value::Error`].
    pub fn eval(&self, source: &str) -> Result<Value, Error> {
        let (checked, _) = self.check_source(source)?;
        Ok(Program::general(checked)
            .run_general(&self.environment(), &mut StepBudget::new(self.engine().limits())))
    }

    /// Checks an expression, and makes it ready to run many times.
    ///
    /// ```
    /// let fields = fieldcalc::Registry::from_json(r#"{"Volts": 230.0, "Amps": 1.5}"#)?;
    /// let power = fields.compile("Volts * Amps")?;
    /// assert_eq!(power.eval(&fields).to::<f64>()?, 345.0);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the text has bad syntax, an unknown name or a type error that is certain to occur, or if it exceeds a
    /// limit on its length or nesting.
    pub fn compile(&self, source: &str) -> Result<Expr, Error> {
        let (checked, mut warnings) = self.check_source(source)?;
        warnings.extend(SampleWarnings::of(self).warning(&checked, |field| self.definitions.reads_of(field)));
        Ok(Expr::new(checked, warnings, self))
    }

    /// Parses and checks an expression, and returns it with its warnings.
    pub(crate) fn check_source(&self, source: &str) -> Result<(CheckedExpr, Vec<Diagnostic>), Error> {
        let (scope, source) = (self.definitions.scope(), Source::new(None, source));
        with_own_report(&scope, |faults| {
            check_expression(&scope, DefinitionText::Whole(&source), &[], faults)
        })
    }

    /// What an evaluator needs to run an expression on the current values.
    pub(crate) fn environment(&self) -> Environment<'_> {
        self.definitions.environment(&self.values.slots)
    }
}

impl Default for Registry {
    fn default() -> Registry {
        Registry::new()
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.fields().map(|field| (field.name(), field.value()))).finish()
    }
}
