//! Fields with their values, and everything that a host does with them.

mod assemble;
mod columns;
mod define;
mod derived;
pub mod editor;
mod engine;
mod expr;
mod field;
mod graph;
mod hosts;
mod listing;
mod mode;
mod model;
#[cfg(feature = "stream")]
pub(crate) mod records;
mod samples;
mod script;
mod set;
mod structs;
mod why;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

pub(crate) use assemble::Assembly;
pub use columns::{Column, Results};
pub use engine::{Engine, HostFunction, OperatorRow};
pub use expr::Expr;
pub use field::Field;
pub use listing::FieldRef;
use model::Model;
pub use script::{Run, Script};
pub use set::{FieldId, FieldKey};
pub use structs::Target;
pub use why::Why;

use crate::check::Checked;
use crate::eval::{Program, World};
use crate::kernel::Slots;
use crate::report::{Diagnostic, Error, Source};
use crate::value::{Budget, Value};

/// Named, typed fields and their current values. Expressions are evaluated against one.
///
/// A clone has values of its own, and shares everything else. An [`Expr`] or [`FieldId`] serves the registry that
/// it came from and every later clone of it.
#[derive(Clone)]
pub struct Registry {
    /// Stands for `model`: two registries with the same stamp have the same fields.
    stamp: u64,
    slots: Slots,
    model: Arc<Model>,
    /// The bytes that values have grown by since loading.
    grown: isize,
    /// Room for the derived fields that wait to be computed again, kept to spare an allocation.
    waiting: graph::Waiting,
    /// The steps that scripts and derived fields have taken.
    spent: u64,
    /// The fields that the data lacked, and that still hold their config's sample.
    samples: BTreeSet<usize>,
    /// A warning from a derived field about a key that looks misspelled, until somebody takes it to show it.
    near_key: Option<Diagnostic>,
}

impl Registry {
    /// A registry without fields, on the built-in engine.
    pub fn new() -> Registry {
        Registry::with_engine(&Engine::new())
    }

    /// A registry without fields, with the types, operators, functions and limits of `engine`.
    pub fn with_engine(engine: &Engine) -> Registry {
        let mut model = Model::new(engine.clone());
        Registry {
            stamp: model.renew(),
            slots: Slots::default(),
            model: Arc::new(model),
            grown: 0,
            waiting: graph::Waiting::new(),
            spent: 0,
            samples: BTreeSet::new(),
            near_key: None,
        }
    }

    /// The engine that expressions run on.
    pub fn engine(&self) -> &Engine {
        &self.model.engine
    }

    /// What loading found doubtful, but went on from.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.model.warnings
    }

    /// Checks an expression and evaluates it once. For one that runs often, use [`compile`](Registry::compile).
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error. What goes wrong while running is a [`Value::Error`].
    pub fn eval(&self, source: &str) -> Result<Value, Error> {
        let (checked, _) = self.checked(source)?;
        Ok(Program::general(checked).run_general(&self.world(), &mut Budget::new(self.engine().limits())))
    }

    /// Checks an expression, and makes it ready to run many times.
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error.
    pub fn compile(&self, source: &str) -> Result<Expr, Error> {
        let (checked, mut warnings) = self.checked(source)?;
        warnings.extend(samples::SampleWatch::of(self).warning(&checked, |field| self.model.reads_of(field)));
        Ok(Expr::new(checked, warnings, self))
    }

    fn checked(&self, source: &str) -> Result<(Checked, Vec<Diagnostic>), Error> {
        model::check_source(&self.model.scope(), &Source::new(None, source), &[])
    }

    pub(crate) fn world(&self) -> World<'_> {
        self.model.world(&self.slots)
    }

    /// Whether what was made under `stamp` fits this registry.
    fn descends_from(&self, stamp: u64) -> bool {
        self.model.lineage.binary_search(&stamp).is_ok()
    }

    /// The model, to be changed. Clones keep the old one, and what is compiled from now on does not fit them.
    fn change(&mut self) -> &mut Model {
        let model = Arc::make_mut(&mut self.model);
        self.stamp = model.renew();
        model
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
