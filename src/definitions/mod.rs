//! Holds what a registry's names mean: its fields, their formulas, a script's functions, and the order in which they
//! depend on each other.
//!
//! Declarations and source text go in, and checked, compiled definitions come out. Every formula and function passes
//! through `check`, wherever it was written. `values` computes the derived fields. Nothing here reads a file, or knows
//! of the `Registry` that a host holds.

mod change;
mod check;
mod frames;
mod graph;
mod host_code;
mod link;
mod values;

use std::sync::Arc;

pub(crate) use check::{
    CheckedFormula, DefinitionText, check_expression, check_formula, check_function, with_own_report,
};
use graph::Graph;
pub(crate) use graph::{cycle_fault, dependency_order};
pub(crate) use host_code::HostCode;
use index_vec::IndexVec;
pub(crate) use link::Declarations;
pub(crate) use values::{StepCount, Values};

use crate::check::{CheckedExpr, Scope, ScriptFunctions};
use crate::engine::Engine;
use crate::eval::{Environment, Program};
use crate::kernel::{FieldIndex, Slots};
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::{Schema, StoredConfig};
use crate::units::UnitSystem;
use crate::value::name::quoted_if_needed;
use crate::value::time::TimeContext;

/// Everything in a registry except its current values. Clones of the registry share it.
#[derive(Clone)]
pub(crate) struct Definitions {
    pub engine: Engine,
    pub schema: Schema,
    /// For each field, its formula. It is `None` if the field is not derived, or a lenient load has given up on it.
    pub formulas: IndexVec<FieldIndex, Option<CompiledFormula>>,
    pub graph: Graph,
    /// The functions that scripts have defined. `bodies` has an item for each.
    pub script_functions: ScriptFunctions,
    pub bodies: Vec<Arc<Program>>,

    /// The mode: whether a name means its scaled value. `None` if neither the caller nor a config has chosen.
    pub scaled: Option<bool>,
    pub units: UnitSystem,
    /// Whether a formula or a script's function has called `now()`.
    pub reads_now: bool,
    pub stored: StoredConfig,
    /// The warnings from loading.
    pub warnings: Vec<Diagnostic>,
}

/// The formula of a derived field, ready to run.
#[derive(Clone)]
pub(crate) struct CompiledFormula {
    pub program: Arc<Program>,
    /// How many of a script's functions were defined before the formula. It can call only those.
    pub visible_functions: usize,
}

impl Definitions {
    pub fn new(engine: Engine) -> Definitions {
        Definitions {
            engine,
            schema: Schema::default(),
            formulas: IndexVec::new(),
            graph: Graph::default(),
            script_functions: ScriptFunctions::default(),
            bodies: Vec::new(),

            scaled: None,
            units: UnitSystem::default(),
            reads_now: false,
            stored: StoredConfig::default(),
            warnings: Vec::new(),
        }
    }

    /// What the names in a new expression can refer to.
    pub fn scope(&self) -> Scope<'_> {
        Scope {
            table: self.engine.table(),
            library: self.engine.library(),
            limits: self.engine.limits(),
            schema: &self.schema,
            script_functions: &self.script_functions,
            visible_functions: self.bodies.len(),
            pending: None,
            visible_pending_functions: 0,
            units: &self.units,
            target: None,
            bound: None,
            scaled: self.scaled,
        }
    }

    /// What an evaluation reads, with the fields' values in `slots`.
    #[inline]
    pub fn environment<'a>(&'a self, slots: &'a Slots) -> Environment<'a> {
        Environment {
            table: self.engine.table(),
            limits: self.engine.limits(),
            schema: &self.schema,
            slots,
            time: TimeContext { settings: self.engine.time_settings(), run: &slots.times },
            script_functions: &self.bodies,
        }
    }

    pub fn compile(&self, checked: CheckedExpr) -> Program {
        // Compiling reads no field's value.
        Program::compile(checked, &self.environment(&Slots::default()))
    }

    /// The fields that the formula of `field` reads, or the frame that it lies in.
    pub fn reads_of(&self, field: FieldIndex) -> &[FieldIndex] {
        match (&self.formulas[field], &self.schema.fields[field].placed) {
            (Some(formula), _) => &formula.program.checked.reads,
            (None, Some(placed)) => std::slice::from_ref(&placed.frame),
            (None, None) => &[],
        }
    }

    /// Whether `Values::compute` gives `field` its value.
    pub fn is_computed(&self, field: FieldIndex) -> bool {
        self.formulas[field].is_some() || self.schema.fields[field].placed.is_some()
    }

    /// Whether a formula or a script's function reads `field`, and so relies on its unit.
    pub fn is_read(&self, field: FieldIndex) -> bool {
        let mut functions = self.script_functions.signatures.iter();
        field < self.formulas.len()
            && (!self.graph.dependants(field).is_empty()
                || functions.any(|it| it.reads.binary_search(&field).is_ok()))
    }

    /// Every field, each after the fields that it reads. This fails if the formulas form a cycle.
    pub fn order(&self) -> Result<Vec<FieldIndex>, Diagnostic> {
        let mut first_cycle = None;
        let on_cycle = |members: &[FieldIndex]| {
            first_cycle.get_or_insert_with(|| cycle_fault(members, |member| &self.schema.fields[member]));
        };
        let order = dependency_order(
            self.formulas.len(),
            self.formulas.indices(),
            |field| self.reads_of(field),
            on_cycle,
        );
        first_cycle.map_or(Ok(order), Err)
    }

    /// The text that would define a script's function, as in `fn area(w, h) = w * h`.
    pub fn function_text(&self, script_function: usize) -> String {
        let parameters: Vec<_> = self.script_functions.signatures[script_function]
            .parameters
            .iter()
            .map(|it| quoted_if_needed(it).to_string())
            .collect();
        let (name, body) = (
            &self.script_functions.signatures[script_function].name,
            &self.bodies[script_function].checked.source,
        );
        format!("fn {}({}) = {}", quoted_if_needed(name), parameters.join(", "), body.text())
    }
}

/// The error for asking for raw values while units are on.
pub(crate) fn raw_with_units() -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, "names cannot mean raw values while units are checked")
        .with_help("a `Unit` describes the scaled value; `raw(F)` gives the raw value of one field")
}

/// The error for declaring a field with both a value and a place in a frame.
pub(crate) fn own_value_in_frame() -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, "a field inside a frame cannot have a value of its own")
        .with_help("give the frame the value, or set the field after loading")
}

/// The error for giving a value to a derived field.
pub(crate) fn cannot_set_derived() -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, "a derived field cannot be set")
        .with_help("set its inputs, or give it a new formula with `:=`")
}
