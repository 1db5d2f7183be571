//! Brings the operands of a sum, a comparison or a choice to one unit.

use super::Operands;
use crate::check::{Checker, Meaning};
use crate::syntax::{NodeId, SyntaxKind, Visit, Walk};
use crate::units::Unit;
use crate::value::{Ratio, TypeSet};

impl Checker<'_, '_> {
    /// Converts the operands of the syntax node `id`, from the one at `first` on, to the unit of the first that has one.
    /// Returns all operands, and that unit. `verb` says what is done with them.
    pub(super) fn in_one_unit(
        &mut self,
        id: NodeId,
        children: &[NodeId],
        first: usize,
        verb: &str,
    ) -> (Operands, Option<Unit>) {
        let mut operands = Operands::from(children);
        self.adopt_literals(id, &operands, first, |unit, _| unit.clone());
        let has_unit = |node: &NodeId| self.unit_of(*node).is_some();
        let is_measured = |node: &NodeId| {
            self.is_temporal(*node) || self.static_type(*node).types.overlaps(TypeSet::NUMBER | TypeSet::LIST)
        };
        let positions: Vec<usize> =
            (first..operands.len()).filter(|&it| is_measured(&operands[it])).collect();
        let Some(&leader) = positions.first().filter(|_| operands[first..].iter().any(has_unit)) else {
            return (operands, None);
        };
        operands[leader] = self.in_shown_unit(operands[leader]);
        let unit = (!self.is_temporal(operands[leader])).then(|| self.unit_or_one(operands[leader]));
        for &position in &positions[1..] {
            let pair = [operands[leader], operands[position]];
            let converted = match &unit {
                None if self.is_temporal(pair[1]) => Some(pair[1]),
                None => self.as_duration(pair[1]),
                Some(unit) => self.in_unit_of(pair, unit),
            };
            match converted {
                Some(node) => operands[position] = node,
                None => self.refuse_units(self.parsed.tree[id].focus, |checker| {
                    checker.mismatch_of_units(verb, pair)
                }),
            }
        }
        (operands, unit)
    }

    /// The second of a `pair` in `unit`, which is that of the first.
    pub(super) fn in_unit_of(&mut self, pair: [NodeId; 2], unit: &Unit) -> Option<NodeId> {
        // `Load * 2 > 50` could mean 50 percent or 50 times the whole.
        let is_in_doubt = |[literal, other]: [NodeId; 2]| {
            self.is_plain_literal(literal)
                && self.constant_number(other).is_none()
                && !self.unit_or_one(other).simplified().is_one()
        };
        if is_in_doubt(pair) || is_in_doubt([pair[1], pair[0]]) {
            None
        } else {
            // In `Watts / 1000 + Kilowatts`, the operand that is converted by hand is the one that keeps its unit.
            self.warn_of_conversion(pair[0], &self.unit_or_one(pair[1]));
            self.converted(pair[1], unit)
        }
    }

    /// Whether `node` is a number without a unit that is written out, or a list of such.
    pub(super) fn is_plain_literal(&self, node: NodeId) -> bool {
        self.unit_of(node).is_none() && self.literals_in(node).is_some()
    }

    /// Whether `node` has no unit and is made of literals alone, as `10^3` is.
    pub(super) fn is_plain_constant(&self, node: NodeId) -> bool {
        let is_fixed = |visit: Visit| match &self.typed[visit.id].kind.meaning {
            Meaning::Call(function) => function.series_kind().is_none(),
            meaning => matches!(meaning, Meaning::Constant(_) | Meaning::Operator(_)),
        };
        self.unit_of(node).is_none() && !self.is_temporal(node) && Walk::new(&self.typed, node).all(is_fixed)
    }

    fn literals_in(&self, node: NodeId) -> Option<Vec<Ratio>> {
        let items = if let Meaning::List = self.typed[node].kind.meaning {
            self.typed.children(node)
        } else {
            &[node]
        };
        items.iter().map(|&item| Some(Ratio::of(&self.constant_number(item)?))).collect()
    }

    /// Gives each plain literal among the operands from `first` on the unit of the single names beside it. Zero takes the
    /// unit of any neighbour. `unit_for` is given that unit and the literal's position, and may choose another.
    pub(super) fn adopt_literals(
        &mut self,
        id: NodeId,
        operands: &[NodeId],
        first: usize,
        unit_for: impl Fn(&Unit, usize) -> Unit,
    ) {
        let written = self.parsed.tree.children(id);
        let mut others = (first..operands.len())
            .filter_map(|position| Some((written[position], self.unit_of(operands[position])?)));
        let Some(unit) = others.clone().next().map(|(_, unit)| unit.simplified()) else { return };
        let are_names = others.all(|(node, own)| {
            matches!(self.parsed.tree[node].kind, SyntaxKind::Name(_)) && own.equals(&unit)
        });
        for (position, &node) in operands.iter().enumerate().skip(first) {
            let literals = self.literals_in(node).filter(|_| self.unit_of(node).is_none());
            if literals.is_some_and(|literals| are_names || literals.iter().all(Ratio::is_zero)) {
                self.warn_of_whole(id, node, &unit);
                self.with_unit(node, Some(unit_for(&unit, position)));
            }
        }
    }

    /// The first operand with its unit, which the result keeps, and the others as plain numbers.
    pub(super) fn keeping_first(&mut self, id: NodeId, children: &[NodeId]) -> (Operands, Option<Unit>) {
        let first = self.in_shown_unit(children[0]);
        let taker = if let SyntaxKind::Call(name) = &self.parsed.tree[id].kind {
            format!("`{name}` here")
        } else {
            "an index".to_owned()
        };
        let mut operands = self.as_plain(&children[1..], &taker);
        operands.insert(0, first);
        (operands, self.unit_of(first).cloned())
    }
}
