//! Named values: the `Registry` that a host holds, and how it adds, sets and reads fields and evaluates expressions.
//!
//! A registry is shared `Definitions` and `Values` of its own. This folder checks what a host passes in, and hands the
//! work to those. It knows nothing of files, scripts or rows of data.

mod define;
mod expr;
mod field;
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
use crate::definitions::{DefinitionText, Definitions, Values, check_expression, checked_alone};
use crate::engine::Engine;
use crate::eval::{Environment, Program};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, Source};
use crate::value::{StepBudget, Value};

/// Named, typed fields and their current values. Expressions are evaluated against one.
///
/// A clone has values of its own, and shares everything else. An [`Expr`] or [`FieldId`] serves the registry that
/// it came from and every later clone of it.
#[derive(Clone)]
pub struct Registry {
    pub(crate) definitions: Arc<Definitions>,
    pub(crate) values: Values,
    lineage: Lineage,
    /// The fields that the data lacked, and that still hold their config's sample.
    pub(crate) samples: BTreeSet<FieldIndex>,
}

impl Registry {
    /// A registry without fields, on the built-in engine.
    pub fn new() -> Registry {
        Registry::with_engine(&Engine::new())
    }

    /// A registry without fields, with the types, operators, functions and limits of `engine`.
    pub fn with_engine(engine: &Engine) -> Registry {
        Registry::of(Definitions::new(engine.clone()), Values::default())
    }

    pub(crate) fn of(definitions: Definitions, values: Values) -> Registry {
        let fields = definitions.schema.fields.iter();
        let samples = fields.filter(|field| field.declaration.is_sample).map(|field| field.index).collect();
        Registry { definitions: Arc::new(definitions), values, lineage: Lineage::new(), samples }
    }

    /// The engine that expressions run on.
    pub fn engine(&self) -> &Engine {
        &self.definitions.engine
    }

    /// What loading found doubtful, but went on from.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.definitions.warnings
    }

    /// Checks an expression and evaluates it once. For one that runs often, use [`compile`](Registry::compile).
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error. What goes wrong while running is a [`Value::Error`].
    pub fn eval(&self, source: &str) -> Result<Value, Error> {
        let (checked, _) = self.checked(source)?;
        Ok(Program::general(checked)
            .run_general(&self.environment(), &mut StepBudget::new(self.engine().limits())))
    }

    /// Checks an expression, and makes it ready to run many times.
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error.
    pub fn compile(&self, source: &str) -> Result<Expr, Error> {
        let (checked, mut warnings) = self.checked(source)?;
        warnings.extend(SampleWarnings::of(self).warning(&checked, |field| self.definitions.reads_of(field)));
        Ok(Expr::new(checked, warnings, self))
    }

    /// An expression that is fit to run, and its warnings.
    pub(crate) fn checked(&self, source: &str) -> Result<(CheckedExpr, Vec<Diagnostic>), Error> {
        let (scope, source) = (self.definitions.scope(), Source::new(None, source));
        checked_alone(&scope, |faults| check_expression(&scope, DefinitionText::Whole(&source), &[], faults))
    }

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
