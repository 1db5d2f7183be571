//! All of a registry but its values. Clones share it.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Engine;
use super::graph::{self, Graph};
use crate::check::{Checked, Parsed, Routines, Scope, check, with_quoting_help};
use crate::eval::{Program, World};
use crate::kernel::Slots;
use crate::report::{Diagnostic, Error, Faults, Source};
use crate::schema::{Schema, StoredConfig};
use crate::syntax::Parser;
use crate::value::name::spelled;

/// Stamps leave room for a type's tag, so that one comparison tests both.
pub(super) const STAMP_STEP: u64 = 16;

#[derive(Clone)]
pub(super) struct Model {
    pub engine: Engine,
    pub schema: Schema,
    /// For each field, its formula if it has a sound one.
    pub formulas: Vec<Option<Derivation>>,
    pub graph: Graph,
    pub routines: Routines,
    /// For each routine, its body and its parameters.
    pub bodies: Vec<Arc<Program>>,
    pub parameters: Vec<Arc<[Cow<'static, str>]>>,
    pub scaled: Option<bool>,
    /// The stamp of this model and of each one that it grew from, in rising order.
    pub lineage: Vec<u64>,
    pub stored: StoredConfig,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone)]
pub(super) struct Derivation {
    pub program: Arc<Program>,
    /// How many of a script's functions were defined before it.
    pub visible_routines: usize,
}

impl Model {
    pub fn new(engine: Engine) -> Model {
        Model {
            engine,
            schema: Schema::default(),
            formulas: Vec::new(),
            graph: Graph::default(),
            routines: Routines::default(),
            bodies: Vec::new(),
            parameters: Vec::new(),
            scaled: None,
            lineage: Vec::new(),
            stored: StoredConfig::default(),
            warnings: Vec::new(),
        }
    }

    /// Gives the model a stamp that no other has.
    pub fn renew(&mut self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let stamp = NEXT.fetch_add(STAMP_STEP, Ordering::Relaxed);
        self.lineage.push(stamp);
        stamp
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope {
            table: self.engine.table(),
            library: self.engine.library(),
            limits: self.engine.limits(),
            schema: &self.schema,
            routines: &self.routines,
            visible_routines: self.bodies.len(),
            drafts: None,
            scaled: self.scaled,
        }
    }

    #[inline]
    pub fn world<'a>(&'a self, slots: &'a Slots) -> World<'a> {
        World {
            table: self.engine.table(),
            limits: self.engine.limits(),
            schema: &self.schema,
            slots,
            routines: &self.bodies,
        }
    }

    /// Compiling reads no value, so it needs none.
    pub fn compile(&self, checked: Checked) -> Program {
        Program::compile(checked, &self.world(&Slots::default()))
    }

    pub fn install(&mut self, field: usize, mut checked: Checked, visible_routines: usize) {
        checked.tree.shrink_to_fit();
        self.schema.fields[field].reads_unscaled = checked.reads_unscaled;
        self.formulas[field] =
            Some(Derivation { program: Arc::new(self.compile(checked)), visible_routines });
    }

    /// Every field, each after those that it reads.
    pub fn order(&self) -> Result<Vec<usize>, Diagnostic> {
        let (count, mut cycle) = (self.formulas.len(), None);
        let order = graph::sorted(
            count,
            0..count,
            |field| self.reads_of(field),
            |members| {
                cycle.get_or_insert_with(|| graph::cycle(members, |member| &self.schema.fields[member]));
            },
        );
        cycle.map_or(Ok(order), Err)
    }

    /// A script's function as it would be defined.
    pub fn definition(&self, routine: usize) -> String {
        let parameters: Vec<_> = self.parameters[routine].iter().map(|it| spelled(it).to_string()).collect();
        let (name, body) = (&self.routines.signatures[routine].name, &self.bodies[routine].checked.source);
        format!("fn {}({}) = {}", spelled(name), parameters.join(", "), body.text())
    }

    /// The fields that the formula of `field` reads.
    pub fn reads_of(&self, field: usize) -> &[usize] {
        self.formulas[field].as_ref().map_or(&[], |formula| &formula.program.checked.reads)
    }
}

/// Parses and checks one expression. It is `None` only past a limit.
pub(super) fn check_into(
    scope: &Scope<'_>,
    source: &Arc<Source>,
    parameters: &[Cow<'_, str>],
    faults: &mut Faults,
) -> Option<Checked> {
    let parsed = Parser::new(source, scope.limits, faults).and_then(Parser::expression);
    let (tree, root) = parsed.map_err(|limit| faults.push(limit.at(source.place(0..0)))).ok()?;
    Some(check(scope, Parsed { source, tree: &tree, root, parameters }, faults))
}

/// An expression that is fit to run, and its warnings.
pub(super) fn check_source(
    scope: &Scope<'_>,
    source: &Arc<Source>,
    parameters: &[Cow<'_, str>],
) -> Result<(Checked, Vec<Diagnostic>), Error> {
    let mut faults = Faults::default();
    let (tree, root) = Parser::new(source, scope.limits, &mut faults)?.expression()?;
    let checked = check(scope, Parsed { source, tree: &tree, root, parameters }, &mut faults);
    Ok((checked, faults.finish().map_err(|error| with_quoting_help(error, scope))?))
}
