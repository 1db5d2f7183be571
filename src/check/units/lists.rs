//! The unit rules of `reduce` and `interpolate`, which reach into a lambda and into a table.

use super::Operands;
use crate::check::{Checker, Meaning};
use crate::functions::UnitRule;
use crate::syntax::{NodeId, SyntaxKind};
use crate::units::Unit;

impl Checker<'_, '_> {
    /// The operands of `reduce`. Each result of the lambda becomes the total again, so it takes the unit of the start.
    pub(super) fn accumulated(&mut self, id: NodeId, children: &[NodeId]) -> (Operands, Option<Unit>) {
        let (mut operands, start, lambda) = (Operands::from_slice(children), children[1], children[2]);
        if let (Meaning::Lambda, &[body]) = (&self.typed[lambda].kind.meaning, self.typed.children(lambda))
            && (self.unit_of(start).is_some() || self.unit_of(body).is_some())
        {
            let body = self.converted_or_refused(id, [start, body], &self.unit_or_one(start), "combine");
            operands[2] = self.with_children(lambda, &[body]);
        }
        (operands, self.unit_of(start).cloned())
    }

    /// Notes the points of a table that is written out in a call of `interpolate`. Any other list has one unit, but the
    /// two numbers of such a point keep their own.
    pub(in crate::check) fn note_points(&mut self, id: NodeId, name: &str) {
        let tree = self.parsed.tree;
        let is_list = |node: NodeId| matches!(tree[node].kind, SyntaxKind::List);
        if let &[_, table] = tree.children(id)
            && is_list(table)
            && self.scope.script_function(name).is_none()
            && self.function_of(id, name).is_some_and(|it| matches!(it.units, UnitRule::Interpolates))
            && tree.children(table).iter().all(|&point| is_list(point) && tree.children(point).len() == 2)
        {
            self.units.points.extend(tree.children(table));
        }
    }

    /// The operands of `interpolate`, with `x` in the unit of the table's first column, and the unit of its second.
    pub(super) fn interpolated(&mut self, id: NodeId, children: &[NodeId]) -> (Operands, Option<Unit>) {
        let (x, mut table) = (children[0], children[1]);
        let written = self.parsed.tree.children(id)[1];
        let mut leaders = [table; 2];
        if self.parsed.tree.children(written).first().is_some_and(|point| self.units.points.contains(point)) {
            let points = self.typed.children(table).to_vec();
            leaders = [0, 1].map(|column| self.typed.children(points[0])[column]);
            let converted = |&point: &NodeId| {
                let pair = [0, 1].map(|column| {
                    self.like([leaders[column], self.typed.children(point)[column]], id, "list")
                });
                self.with_children(point, &pair)
            };
            let points: Vec<NodeId> = points.iter().map(converted).collect();
            table = self.with_children(table, &points);
        }
        let x = match self.unit_of(leaders[0]) {
            Some(_) => self.like([leaders[0], x], id, "compare"),
            None => self.as_plain(&[x], "a table without units")[0],
        };
        (Operands::from_slice(&[x, table]), self.unit_of(leaders[1]).cloned())
    }

    /// The second of a `pair` in the unit of the first.
    fn like(&mut self, pair: [NodeId; 2], id: NodeId, verb: &str) -> NodeId {
        match pair.map(|node| self.unit_of(node)) {
            [None, None] => pair[1],
            _ => self.converted_or_refused(id, pair, &self.unit_or_one(pair[0]), verb),
        }
    }

    /// A copy of the typed `node` with other children.
    fn with_children(&mut self, node: NodeId, children: &[NodeId]) -> NodeId {
        let old = self.typed[node].clone();
        self.typed.add(old.kind, children, old.span, old.focus)
    }
}
