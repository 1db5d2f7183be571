//! The checker. It finds what each name means and which types each node may have, and reports what is certainly wrong.
//!
//! A parsed expression and a `Scope` go in. A `CheckedExpr` comes out, and faults and warnings are added to the
//! caller's report. What might work for some values is accepted, and is left to give an error value when it runs.
//!
//! This folder runs no expression, reads no field's current value, and changes nothing in the scope.

mod calls;
mod choices;
mod habits;
mod names;
mod operators;
mod quoting;
mod scope;
mod slips;
mod typed;
mod units;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use smallvec::SmallVec;

#[cfg(feature = "stream")]
pub(crate) use names::constant_named;

pub(crate) use scope::{Bound, PendingDefinitions, Scope, ScriptFunctions, Signature};
use typed::ExprUnits;
pub(crate) use typed::{CheckedExpr, Meaning, TypedNode};
pub(crate) use units::Target;
use units::{Argument, CheckedBodies, UnitState};

use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Source, Span};
use crate::schema::StaticType;
use crate::syntax::{ExprTree, NodeId, Parser, SyntaxKind, Walk};
use crate::value::{Limit, TypeSet, Value};

/// A parsed expression. If it is the body of a script's function, `parameters` has the names of its parameters.
#[derive(Clone, Copy)]
pub(crate) struct ParsedExpr<'a, 's> {
    pub source: &'a Arc<Source>,
    pub tree: &'a ExprTree<SyntaxKind<'s>>,
    pub root: NodeId,
    pub parameters: &'a [Cow<'s, str>],
}

/// Checks an expression. If it has faults, the result still describes as much as could be understood, but must not be
/// run.
pub(crate) fn check(scope: &Scope<'_>, parsed: ParsedExpr<'_, '_>, faults: &mut Faults) -> CheckedExpr {
    check_with(scope, parsed, &[], &mut CheckedBodies::new(), faults)
}

/// Adds the help that takes a look at the text around a fault: for a habit from another language, and for a field's name
/// that lacks its quotes.
pub(crate) fn with_hints(error: Error, scope: &Scope<'_>) -> Error {
    let faults_in = |source: &Arc<Source>| {
        let mut faults = Faults::default().with_advice(false);
        let parsed = Parser::new(source, scope.limits, &mut faults).and_then(Parser::script);
        let (tree, statements) = parsed.ok()?;
        let mut types = TypeSet::ANY;
        for statement in statements {
            let parsed = ParsedExpr { source, tree: &tree, root: statement.body, parameters: &[] };
            let scope = Scope { target: None, bound: None, ..*scope };
            types = check(&scope, parsed, &mut faults).static_type().types;
        }
        Some((types, faults.finish().err()))
    };
    quoting::with_quoting_help(habits::with_habit_help(error, scope, &faults_in), scope)
}

/// Like `check`. For the body of a script's function, `arguments` may describe one call of it.
fn check_with(
    scope: &Scope<'_>,
    parsed: ParsedExpr<'_, '_>,
    arguments: &[Argument],
    checked_bodies: &mut CheckedBodies,
    faults: &mut Faults,
) -> CheckedExpr {
    let mut checker = Checker {
        units: UnitState {
            faults_before: faults.count(),
            checked_bodies: std::mem::take(checked_bodies),
            ..UnitState::default()
        },
        arguments,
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
            && let Some(whole) = checker.enter(visit.id, &operands)
        {
            operands.push(whole);
            walk.skip_rest(visit);
        } else if visit.is_last {
            let first = operands.len() - visit.done;
            let node = match checker.involves_units(visit.id, &operands[first..]) {
                true => checker.leave_with_units(visit.id, &operands[first..]),
                false => checker.leave(visit.id, &operands[first..]),
            };
            operands.truncate(first);
            operands.push(node);
        }
    }
    let root = checker.for_target(operands[0]);
    let Checker { typed, mut reads, depth, reads_unscaled, units, .. } = checker;
    let UnitState { of_nodes, has_met_any, checked_bodies: known, .. } = units;
    *checked_bodies = known;
    let gathered = reads.len();
    reads.sort_unstable();
    reads.dedup();
    CheckedExpr {
        source: Arc::clone(parsed.source),
        tree: typed,
        root,
        units: has_met_any.then(|| Arc::new(ExprUnits { result: of_nodes.get(&root).cloned(), of_nodes })),
        reads,
        reads_with_repeats: gathered,
        depth,
        reads_unscaled,
    }
}

/// The state of checking one expression.
struct Checker<'a, 's> {
    scope: &'a Scope<'a>,
    parsed: ParsedExpr<'a, 's>,
    arguments: &'a [Argument],
    units: UnitState,
    faults: &'a mut Faults,
    /// The typed tree so far.
    typed: ExprTree<TypedNode>,
    /// The parameters of the lambdas around the current node.
    lambdas: Vec<&'a str>,
    /// The fields that have been read so far, with repeats.
    reads: Vec<FieldIndex>,
    /// The script functions whose reads have been added to `reads` already.
    called: BTreeSet<Arc<str>>,
    depth: usize,
    reads_unscaled: Option<FieldIndex>,
}

impl Checker<'_, '_> {
    /// Runs before a node's children are checked. If the children are not expressions, as in `raw(F)`, this returns the
    /// finished typed node, and the walk skips them. `before` ends with the node's earlier siblings.
    fn enter(&mut self, id: NodeId, before: &[NodeId]) -> Option<NodeId> {
        match &self.parsed.tree[id].kind {
            SyntaxKind::Lambda(parameters) => {
                // The parameters take their values from the arguments before the lambda, the nearest first.
                let mut givers = before.iter().rev();
                for parameter in parameters {
                    self.lambdas.push(parameter);
                    self.units.of_lambdas.push(givers.next().and_then(|&giver| self.unit_of(giver)).cloned());
                }
                if let [total, item] = &parameters[..]
                    && total == item
                {
                    self.report(self.parsed.tree[id].focus, |_| {
                        Diagnostic::new(ErrorKind::Name, "two parameters have the same name")
                    });
                }
                self.check_depth(id, 0);
                None
            }
            SyntaxKind::Call(name) => {
                self.note_points(id, name);
                self.field_function(id, name)
            }
            _ => None,
        }
    }

    /// Runs after a node's children are checked, and builds its typed node. `id` is in the syntax tree, while
    /// `children` and the result are in the typed tree.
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
                self.warn_of_labels(*op, self.parsed.tree[id].focus, children);
                self.binary(id, *op, children)
            }
            SyntaxKind::Chain(links) => self.chain(id, links, children),
            SyntaxKind::And => self.logic(id, false, children),
            SyntaxKind::Or => self.logic(id, true, children),
            SyntaxKind::Coalesce => self.choice(id, Meaning::Coalesce, children),
            SyntaxKind::Conditional => self.choice(id, Meaning::Conditional, children),
            SyntaxKind::Call(name) => self.call(id, name, children),
            SyntaxKind::Lambda(parameters) => {
                self.lambdas.truncate(self.lambdas.len() - parameters.len());
                self.units.of_lambdas.truncate(self.lambdas.len());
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
            SyntaxKind::Quantity(_) | SyntaxKind::Convert(_) => self.leave_with_units(id, children),
            SyntaxKind::Invalid => self.placeholder(id),
        }
    }

    /// Records that `levels` more calls nest below the current node, and reports it if that passes the nesting limit.
    fn check_depth(&mut self, id: NodeId, levels: usize) {
        self.depth = self.depth.max(self.lambdas.len() + levels);
        if let Err(fault) = self.scope.limits.check(Limit::Nesting, self.lambdas.len() + levels) {
            self.report(self.parsed.tree[id].focus, |_| fault);
            // Reset the depth, so that each function that calls this one does not report the same fault again.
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

    /// Adds a node in place of one that has a fault. It may have any type, so that one fault does not cause more.
    fn placeholder(&mut self, id: NodeId) -> NodeId {
        self.add(id, Meaning::Constant(Value::Null), StaticType::ANY, &[])
    }

    fn static_type(&self, node: NodeId) -> StaticType {
        self.typed[node].kind.static_type
    }

    /// The possible types of `node` in words, for a message.
    fn described(&self, node: NodeId) -> String {
        self.scope.table.types.describe(self.static_type(node).types)
    }

    /// Whether `node` certainly has none of the `wanted` types. This is false for a node that can only give null or an
    /// error.
    fn is_never(&self, node: NodeId, wanted: TypeSet) -> bool {
        self.static_type(node).types.is_surely(TypeSet::VALUE - wanted)
    }

    /// Adds a fault at `span`. `describe` is called only if the fault will be shown.
    fn report(&mut self, span: Span, describe: impl FnOnce(&Self) -> Diagnostic) {
        let mut faults = std::mem::take(self.faults);
        faults.error(|| describe(self).at(self.parsed.source.place(span)));
        *self.faults = faults;
    }
}
