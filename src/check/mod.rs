//! Finds what each name means and which types each node may have, and reports what is certainly wrong.

mod calls;
mod choices;
mod names;
mod operators;
mod quoting;
mod scope;
mod slips;
mod typed;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use smallvec::SmallVec;

#[cfg(feature = "stream")]
pub(crate) use names::constant_named;
pub(crate) use quoting::with_quoting_help;
pub(crate) use scope::{Drafts, Routines, Scope, Signature};
pub(crate) use typed::{Checked, Meaning, Typed};

use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Faults, Source, Span};
use crate::schema::Typing;
use crate::syntax::{Kind, NodeId, Tree, Walk};
use crate::value::{Limit, TypeSet, Value};

/// A parsed expression, and the parameters of the function whose body it is.
#[derive(Clone, Copy)]
pub(crate) struct Parsed<'a, 's> {
    pub source: &'a Arc<Source>,
    pub tree: &'a Tree<Kind<'s>>,
    pub root: NodeId,
    pub parameters: &'a [Cow<'s, str>],
}

/// Checks an expression. With faults, the result still stands for what could be made out, but must not be run.
pub(crate) fn check(scope: &Scope<'_>, parsed: Parsed<'_, '_>, faults: &mut Faults) -> Checked {
    let mut checker = Checker {
        scope,
        parsed,
        faults,
        typed: Tree::with_capacity((parsed.tree[parsed.root].span.range().len() / 2).min(64)),
        lambdas: Vec::new(),
        reads: Vec::new(),
        called: BTreeSet::new(),
        depth: 0,
        reads_unscaled: None,
    };
    let mut operands: SmallVec<[NodeId; 16]> = SmallVec::new();
    let mut walk = Walk::new(parsed.tree, parsed.root);
    while let Some(visit) = walk.next() {
        if visit.done == 0
            && let Some(whole) = checker.enter(visit.id)
        {
            operands.push(whole);
            walk.skip_rest(visit);
        } else if visit.is_last {
            let first = operands.len() - visit.done;
            let node = checker.leave(visit.id, &operands[first..]);
            operands.truncate(first);
            operands.push(node);
        }
    }
    let Checker { typed, mut reads, depth, reads_unscaled, .. } = checker;
    let gathered = reads.len();
    reads.sort_unstable();
    reads.dedup();
    Checked {
        source: Arc::clone(parsed.source),
        tree: typed,
        root: operands[0],
        reads,
        gathered,
        depth,
        reads_unscaled,
    }
}

struct Checker<'a, 's> {
    scope: &'a Scope<'a>,
    parsed: Parsed<'a, 's>,
    faults: &'a mut Faults,
    typed: Tree<Typed>,
    /// The parameter of each lambda around the current node.
    lambdas: Vec<&'a str>,
    reads: Vec<FieldIndex>,
    /// The functions of a script whose reads are among those.
    called: BTreeSet<Arc<str>>,
    depth: usize,
    reads_unscaled: Option<FieldIndex>,
}

impl Checker<'_, '_> {
    /// Comes before a node's children. It gives the whole node where they are no expressions.
    fn enter(&mut self, id: NodeId) -> Option<NodeId> {
        match &self.parsed.tree[id].kind {
            Kind::Lambda(parameter) => {
                self.lambdas.push(parameter);
                self.descend(id, 0);
                None
            }
            Kind::Call(name) => self.field_function(id, name),
            _ => None,
        }
    }

    fn leave(&mut self, id: NodeId, children: &[NodeId]) -> NodeId {
        match &self.parsed.tree[id].kind {
            Kind::Literal(value) => {
                if let Value::Int(_) = value {
                    self.warn_of_digits(id);
                }
                self.constant(id, value.clone())
            }
            Kind::Name(name) => self.name(id, name),
            Kind::Unary(op) => self.operator(id, (*op).into(), children),
            Kind::Binary(op) => {
                self.warn_of_operator(id, *op);
                self.binary(id, *op, children)
            }
            Kind::Chain(links) => self.chain(id, links, children),
            Kind::And => self.logic(id, false, children),
            Kind::Or => self.logic(id, true, children),
            Kind::Coalesce => self.choice(id, Meaning::Coalesce, children),
            Kind::Conditional => self.choice(id, Meaning::Conditional, children),
            Kind::Call(name) => self.call(id, name, children),
            Kind::Lambda(_) => {
                self.lambdas.pop();
                self.add(id, Meaning::Lambda, Typing::ANY, children)
            }
            Kind::Index => self.index(id, children),
            Kind::List => self.add(id, Meaning::List, TypeSet::LIST, children),
            Kind::Record(keys) => self.add(
                id,
                Meaning::Record(keys.iter().map(|key| key.to_string()).collect()),
                TypeSet::RECORD,
                children,
            ),
            Kind::Invalid => self.unknowable(id),
        }
    }

    /// Counts `levels` of calls below the current node.
    fn descend(&mut self, id: NodeId, levels: usize) {
        self.depth = self.depth.max(self.lambdas.len() + levels);
        if let Err(fault) = self.scope.limits.check(Limit::Nesting, self.lambdas.len() + levels) {
            self.report(self.parsed.tree[id].focus, |_| fault);
            // One report is enough, however many functions are built on this one.
            self.depth = 0;
        }
    }

    /// Adds the typed node for the syntax node `id`.
    fn add(
        &mut self,
        id: NodeId,
        meaning: Meaning,
        typing: impl Into<Typing>,
        children: &[NodeId],
    ) -> NodeId {
        let node = &self.parsed.tree[id];
        self.typed.add(Typed { meaning, typing: typing.into() }, children, node.span, node.focus)
    }

    fn constant(&mut self, id: NodeId, value: Value) -> NodeId {
        let types = TypeSet::of(value.tag());
        self.add(id, Meaning::Constant(value), types, &[])
    }

    /// Stands for a node at fault. It may be anything, so that one fault does not cause more.
    fn unknowable(&mut self, id: NodeId) -> NodeId {
        self.add(id, Meaning::Constant(Value::Null), Typing::ANY, &[])
    }

    fn typing(&self, node: NodeId) -> Typing {
        self.typed[node].kind.typing
    }

    fn described(&self, node: NodeId) -> String {
        self.scope.table.types.describe(self.typing(node).types)
    }

    /// Whether `node` surely has a value, and surely of none of the `wanted` types.
    fn is_never(&self, node: NodeId, wanted: TypeSet) -> bool {
        self.typing(node).types.is_surely(TypeSet::VALUE - wanted)
    }

    /// Adds a fault at `span`. It is described only if it will be shown.
    fn report(&mut self, span: Span, describe: impl FnOnce(&Self) -> Diagnostic) {
        let mut faults = std::mem::take(self.faults);
        faults.error(|| describe(self).at(self.parsed.source.place(span)));
        *self.faults = faults;
    }
}
