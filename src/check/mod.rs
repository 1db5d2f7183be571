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
pub(crate) use scope::{PendingDefinitions, Scope, ScriptFunctions, Signature};
pub(crate) use typed::{CheckedExpr, Meaning, TypedNode};

use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Faults, Source, Span};
use crate::schema::StaticType;
use crate::syntax::{ExprTree, NodeId, SyntaxKind, Walk};
use crate::value::{Limit, TypeSet, Value};

/// A parsed expression, and the parameters of the function whose body it is.
#[derive(Clone, Copy)]
pub(crate) struct ParsedExpr<'a, 's> {
    pub source: &'a Arc<Source>,
    pub tree: &'a ExprTree<SyntaxKind<'s>>,
    pub root: NodeId,
    pub parameters: &'a [Cow<'s, str>],
}

/// Checks an expression. With faults, the result still stands for what could be made out, but must not be run.
pub(crate) fn check(scope: &Scope<'_>, parsed: ParsedExpr<'_, '_>, faults: &mut Faults) -> CheckedExpr {
    let mut checker = Checker {
        scope,
        parsed,
        faults,
        typed: ExprTree::with_capacity((parsed.tree[parsed.root].span.range().len() / 2).min(64)),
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
    CheckedExpr {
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
    parsed: ParsedExpr<'a, 's>,
    faults: &'a mut Faults,
    typed: ExprTree<TypedNode>,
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
            SyntaxKind::Lambda(parameter) => {
                self.lambdas.push(parameter);
                self.descend(id, 0);
                None
            }
            SyntaxKind::Call(name) => self.field_function(id, name),
            _ => None,
        }
    }

    fn leave(&mut self, id: NodeId, children: &[NodeId]) -> NodeId {
        match &self.parsed.tree[id].kind {
            SyntaxKind::Literal(value) => {
                if let Value::Int(_) = value {
                    self.warn_of_digits(id);
                }
                self.constant(id, value.clone())
            }
            SyntaxKind::Name(name) => self.name(id, name),
            SyntaxKind::Unary(op) => self.operator(id, (*op).into(), children),
            SyntaxKind::Binary(op) => {
                self.warn_of_operator(id, *op);
                self.binary(id, *op, children)
            }
            SyntaxKind::Chain(links) => self.chain(id, links, children),
            SyntaxKind::And => self.logic(id, false, children),
            SyntaxKind::Or => self.logic(id, true, children),
            SyntaxKind::Coalesce => self.choice(id, Meaning::Coalesce, children),
            SyntaxKind::Conditional => self.choice(id, Meaning::Conditional, children),
            SyntaxKind::Call(name) => self.call(id, name, children),
            SyntaxKind::Lambda(_) => {
                self.lambdas.pop();
                self.add(id, Meaning::Lambda, StaticType::ANY, children)
            }
            SyntaxKind::Index => self.index(id, children),
            SyntaxKind::List => self.add(id, Meaning::List, TypeSet::LIST, children),
            SyntaxKind::Record(keys) => self.add(
                id,
                Meaning::Record(keys.iter().map(|key| key.to_string()).collect()),
                TypeSet::RECORD,
                children,
            ),
            SyntaxKind::Invalid => self.unknowable(id),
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
        static_type: impl Into<StaticType>,
        children: &[NodeId],
    ) -> NodeId {
        let node = &self.parsed.tree[id];
        self.typed.add(
            TypedNode { meaning, static_type: static_type.into() },
            children,
            node.span,
            node.focus,
        )
    }

    fn constant(&mut self, id: NodeId, value: Value) -> NodeId {
        let types = TypeSet::of(value.tag());
        self.add(id, Meaning::Constant(value), types, &[])
    }

    /// Stands for a node at fault. It may be anything, so that one fault does not cause more.
    fn unknowable(&mut self, id: NodeId) -> NodeId {
        self.add(id, Meaning::Constant(Value::Null), StaticType::ANY, &[])
    }

    fn static_type(&self, node: NodeId) -> StaticType {
        self.typed[node].kind.static_type
    }

    fn described(&self, node: NodeId) -> String {
        self.scope.table.types.describe(self.static_type(node).types)
    }

    /// Whether `node` surely has a value, and surely of none of the `wanted` types.
    fn is_never(&self, node: NodeId, wanted: TypeSet) -> bool {
        self.static_type(node).types.is_surely(TypeSet::VALUE - wanted)
    }

    /// Adds a fault at `span`. It is described only if it will be shown.
    fn report(&mut self, span: Span, describe: impl FnOnce(&Self) -> Diagnostic) {
        let mut faults = std::mem::take(self.faults);
        faults.error(|| describe(self).at(self.parsed.source.place(span)));
        *self.faults = faults;
    }
}
