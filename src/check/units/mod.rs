//! Works out the unit of each node, and puts in the conversions. After that, nothing that runs knows of units.
//!
//! These files come into play only for a node that has an operand with a unit. Each gives the node's operands the units
//! that it needs, and then has the rest of the checker build the node as it builds any other. `operators` and `calls` hold
//! the rules, `common` brings operands to one unit, `convert` makes the conversions, `reports` words the faults, and
//! `warnings` the doubts.

mod calls;
mod common;
mod comparisons;
mod convert;
mod functions;
mod labels;
mod lists;
mod operators;
mod reports;
mod target;
mod warnings;
mod written;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use smallvec::SmallVec;
pub(crate) use target::Target;

use super::{CheckedExpr, Checker};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Span};
use crate::schema::StaticType;
use crate::syntax::{NodeId, SyntaxKind};
use crate::units::Unit;
use crate::value::{TypeSet, TypeTag};

/// The operands of a node, once they have the units that it needs.
type Operands = SmallVec<[NodeId; 3]>;

/// What is known of units while one expression is checked.
#[derive(Default)]
pub(super) struct UnitState {
    /// The unit of each typed node that has one.
    pub of_nodes: BTreeMap<NodeId, Unit>,
    /// The syntax nodes of the `[x, y]` points that are written out in a call of `interpolate`.
    pub points: BTreeSet<NodeId>,
    /// The unit of each parameter of the lambdas around the current node.
    pub of_lambdas: Vec<Option<Unit>>,
    /// The number of faults before this expression. After its first fault, its units prove nothing.
    pub faults_before: usize,
    /// Whether any unit has been met, even one that `number` has taken away again.
    pub has_met_any: bool,
    /// Whether a quotient has been converted to its usual unit since the last `->`.
    pub has_converted_quotient: bool,
    /// Where the expression seems to convert by hand: it multiplies or divides by a plain constant, or adds 273.15.
    pub plain_factor: Option<Span>,
    /// The fields that have been read, and are computed from π.
    pub fields_with_pi: Vec<FieldIndex>,
    pub checked_bodies: CheckedBodies,
}

/// The bodies of a script's functions that have been checked for the units of a call, by `Signature::visible` and a text
/// that describes the arguments.
pub(super) type CheckedBodies = BTreeMap<((usize, usize), String), Arc<CheckedExpr>>;

/// What one call passes to a parameter of a script's function.
pub(super) struct Argument {
    pub static_type: StaticType,
    pub unit: Option<Unit>,
}

impl Checker<'_, '_> {
    /// Whether the syntax node `id`, with these typed `children`, has to do with units.
    #[inline]
    pub(super) fn involves_units(&self, id: NodeId, children: &[NodeId]) -> bool {
        match &self.parsed.tree[id].kind {
            SyntaxKind::Quantity(_) | SyntaxKind::Convert(_) => true,
            SyntaxKind::Call(name) if self.brings_units(id, name) => true,
            SyntaxKind::List if self.units.points.contains(&id) => false,
            _ => self.units.has_met_any && children.iter().any(|&child| self.unit_of(child).is_some()),
        }
    }

    /// Like `leave`, for a node that has a unit or an operand with one.
    pub(super) fn leave_with_units(&mut self, id: NodeId, children: &[NodeId]) -> NodeId {
        let (operands, unit) = match &self.parsed.tree[id].kind {
            SyntaxKind::Quantity(text) => return self.quantity(id, text, children[0]),
            SyntaxKind::Convert(text) => return self.arrow(id, text, children[0]),
            SyntaxKind::Call(name) => return self.call_with_units(id, name, children),
            SyntaxKind::Binary(op) => return self.binary_with_units(id, *op, children),
            SyntaxKind::Unary(op) => self.unary_operand(id, *op, children[0]),
            SyntaxKind::Chain(_) => (self.in_one_unit(id, children, 0, "compare").0, None),
            SyntaxKind::Coalesce => self.in_one_unit(id, children, 0, "choose between"),
            SyntaxKind::Conditional => self.in_one_unit(id, children, 1, "choose between"),
            SyntaxKind::List => self.in_one_unit(id, children, 0, "list"),
            SyntaxKind::Lambda(_) => self.keeping_first(id, children),
            SyntaxKind::Index => self.keeping_first(id, children),
            SyntaxKind::Record(_) => (self.as_plain(children, "a record"), None),
            _ => (children.into(), None),
        };
        self.built(id, &operands, unit)
    }

    /// Builds the node for `operands` that have their units already, and gives it `unit`.
    fn built(&mut self, id: NodeId, operands: &[NodeId], unit: Option<Unit>) -> NodeId {
        let node = self.leave(id, operands);
        self.with_unit(node, unit)
    }

    pub(super) fn unit_of(&self, node: NodeId) -> Option<&Unit> {
        self.units.of_nodes.get(&node)
    }

    /// Gives `node` this unit, unless it can be neither a number nor a list.
    pub(super) fn with_unit(&mut self, node: NodeId, unit: Option<Unit>) -> NodeId {
        match unit.filter(|_| self.static_type(node).types.overlaps(TypeSet::NUMBER | TypeSet::LIST)) {
            Some(unit) => {
                self.units.has_met_any = true;
                self.units.of_nodes.insert(node, unit)
            }
            None => self.units.of_nodes.remove(&node),
        };
        node
    }

    /// Whether `node` is a duration or a timestamp, and no number.
    fn is_temporal(&self, node: NodeId) -> bool {
        let types = self.static_type(node).types;
        types.overlaps(TypeSet::DURATION | TypeSet::TIMESTAMP) && !types.overlaps(TypeSet::NUMBER)
    }

    fn is_duration(&self, node: NodeId) -> bool {
        self.is_temporal(node) && self.static_type(node).types.has(TypeTag::DURATION)
    }

    /// Reports that units do not fit together. In the definition of a script's function they may yet fit at a call.
    fn refuse_units(&mut self, span: Span, describe: impl FnOnce(&Self) -> Diagnostic) {
        if self.faults.count() == self.units.faults_before && !self.is_generic() {
            self.report(span, describe);
        }
    }

    /// Whether this is the body of a function, whose parameters may have any units.
    fn is_generic(&self) -> bool {
        self.arguments.len() < self.parsed.parameters.len()
    }
}
