//! Defines the scope in which the names of an expression are looked up.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use indexmap::IndexMap;

use super::{CheckedExpr, Target};
use crate::functions::{Function, Library};
use crate::kernel::FieldIndex;
use crate::ops::Table;
use crate::report::Source;
use crate::schema::{Schema, SchemaField, StaticType};
use crate::syntax::NodeId;
use crate::units::UnitSystem;
use crate::value::Limits;

/// Everything that the names and operators in an expression can refer to.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub table: &'a Table,
    pub library: &'a Library,
    pub limits: &'a Limits,
    pub schema: &'a Schema,
    pub script_functions: &'a ScriptFunctions,
    /// How many of `script_functions` were defined before this expression. It can call only those.
    pub visible_functions: usize,
    /// While a script is being checked: what its earlier statements define.
    pub pending: Option<&'a PendingDefinitions>,
    /// How many of the functions in `pending` were defined before this expression.
    pub visible_pending_functions: usize,
    pub units: &'a UnitSystem,
    /// What the result is for, if that may call for a unit.
    pub target: Option<Target<'a>>,
    /// The mode: whether a name means its scaled value. `None` if nobody has chosen, which reads values unscaled.
    pub scaled: Option<bool>,
    /// In a stream: the names and calls whose meaning depends on where in the formula they stand, by their syntax nodes.
    pub bound: Option<&'a BTreeMap<NodeId, Bound>>,
}

/// The meaning that one name or call has been given ahead of the checker.
#[derive(Clone)]
#[cfg_attr(not(feature = "stream"), expect(dead_code))]
pub(crate) enum Bound {
    Field(FieldIndex),
    Function(Arc<Function>),
}

/// The fields and functions that a script's earlier statements will define when it runs. Checking a script changes no
/// registry, so they are collected here.
#[derive(Default)]
pub(crate) struct PendingDefinitions {
    pub fields: IndexMap<Arc<str>, SchemaField>,
    pub script_functions: ScriptFunctions,
}

/// What the checker needs to know of a script's function in order to check a call of it.
#[derive(Clone)]
pub(crate) struct Signature {
    pub name: Arc<str>,
    pub parameters: Arc<[Cow<'static, str>]>,
    /// The type of the result.
    pub static_type: StaticType,
    /// How deep lambdas and calls nest in a call of the function, counting that call itself.
    pub depth: usize,
    pub reads: Arc<[FieldIndex]>,
    pub reads_unscaled: Option<FieldIndex>,
    /// Whether the body has units of its own, whatever the arguments are.
    pub has_units: bool,
    /// The text of the body, which is checked again for the units of a call.
    pub source: Arc<Source>,
    /// The scope's `visible_functions` and `visible_pending_functions` at the definition. No two functions share both.
    pub visible: (usize, usize),
}

impl Signature {
    pub fn of(
        name: Arc<str>,
        parameters: &[Cow<'_, str>],
        body: &CheckedExpr,
        scope: &Scope<'_>,
    ) -> Signature {
        let (static_type, reads) = (body.static_type(), body.reads.as_slice().into());
        let span = body.tree[body.root].span;
        Signature {
            name,
            parameters: parameters.iter().map(|it| it.to_string().into()).collect(),
            has_units: body.units.is_some(),
            source: Source::embedded(body.source.slice(span), &body.source, vec![(0, span.start)]),
            visible: (scope.visible_functions, scope.visible_pending_functions),
            static_type,
            depth: body.depth + 1,
            reads,
            reads_unscaled: body.reads_unscaled,
        }
    }
}

/// A script's functions, in the order of their definition. A function that is defined again gets a new entry, so
/// earlier callers keep the definition that they were checked against.
#[derive(Clone, Default)]
pub(crate) struct ScriptFunctions {
    pub signatures: Vec<Signature>,
    /// For each name, the index in `signatures` of each of its definitions, in rising order.
    indices: HashMap<Arc<str>, Vec<usize>>,
}

impl ScriptFunctions {
    pub fn push(&mut self, signature: Signature) {
        self.indices.entry(Arc::clone(&signature.name)).or_default().push(self.signatures.len());
        self.signatures.push(signature);
    }

    /// The latest definition of `name` among the first `visible` functions, and its index.
    fn find(&self, name: &str, visible: usize) -> Option<(usize, &Signature)> {
        let indices = self.indices.get(name)?;
        let index = *indices[..indices.partition_point(|&index| index < visible)].last()?;
        Some((index, &self.signatures[index]))
    }
}

impl<'a> Scope<'a> {
    pub fn field(&self, name: &str) -> Option<&'a SchemaField> {
        self.pending.and_then(|pending| pending.fields.get(name)).or_else(|| self.schema.find(name))
    }

    /// The field that `name` means in a factor, or in a function such as `raw(F)`. Unlike `field`, this finds a
    /// declared field even if a column of a stream has taken its name.
    pub(super) fn declared_field(&self, name: &str) -> Option<&'a SchemaField> {
        self.schema.find_hidden(name).or_else(|| self.field(name))
    }

    /// The names of fields that may be close to `name`.
    pub(super) fn fields_near(&self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let pending =
            self.pending.into_iter().flat_map(|pending| pending.fields.values().map(SchemaField::name));
        self.schema.nearest(name, |_| true).into_iter().chain(pending)
    }

    pub(super) fn bound(&self, node: NodeId) -> Option<&'a Bound> {
        self.bound?.get(&node)
    }

    pub fn script_function(&self, name: &str) -> Option<(usize, &'a Signature)> {
        let pending = self
            .pending
            .and_then(|pending| pending.script_functions.find(name, self.visible_pending_functions));
        pending.or_else(|| self.script_functions.find(name, self.visible_functions))
    }

    /// The names to suggest for an unknown function: the whole library, and the most recent of a script's functions.
    pub(super) fn function_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        const LATEST: usize = 500;
        let pending = self.pending.into_iter().flat_map(|pending| &pending.script_functions.signatures);
        let script_functions = self
            .script_functions
            .signatures
            .iter()
            .take(self.visible_functions)
            .chain(pending)
            .rev()
            .take(LATEST);
        self.library
            .iter()
            .map(|function| function.name())
            .chain(script_functions.map(|signature| &*signature.name))
    }
}
