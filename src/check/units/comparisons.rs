//! Compares two operands in different units without rounding either.

use std::sync::Arc;

use crate::check::{Checker, Meaning};
use crate::functions::{UnitRule, comparing};
use crate::kernel::Conversion;
use crate::syntax::{NodeId, Op};
use crate::units::Unit;
use crate::value::{Ratio, TypeSet};

impl Checker<'_, '_> {
    /// Compares two operands exactly. If a conversion of either might round it, the comparison makes that itself.
    pub(super) fn comparison(&mut self, id: NodeId, op: Op, mut pair: [NodeId; 2]) -> NodeId {
        self.adopt_literals(id, &pair, 0, |unit, _| unit.clone());
        let [left, right] = pair.map(|node| self.unit_or_one(node));
        let are_numbers = pair.iter().all(|&node| self.static_type(node).types.overlaps(TypeSet::NUMBER));
        let has_plain_literal = pair.iter().any(|&node| self.is_plain_literal(node));
        let conversion =
            right.conversion_to(&left).filter(|_| are_numbers && !has_plain_literal && !left.equals(&right));
        let Some((slope, offset)) = conversion else {
            let operands = if are_numbers && left.equals(&right) {
                pair[..].into()
            } else {
                self.in_one_unit(id, &pair, 0, "compare").0
            };
            return self.leave(id, &operands);
        };
        let sides = if self.is_rate(pair[0]) { [(0, &right), (1, &left)] } else { [(1, &left), (0, &right)] };
        for (side, to) in sides {
            if (self.is_rate(pair[side]) || self.converts_exactly(pair[side], to))
                && let Some(converted) = self.converted(pair[side], to)
            {
                self.warn_of_conversion(pair[1 - side], [&left, &right][side]);
                pair[side] = converted;
                return self.leave(id, &pair);
            }
        }
        self.warn_of_conversion(pair[1], &left);
        self.warn_of_conversion(pair[0], &right);
        let function =
            comparing(op, Conversion::new(slope, offset), format!("{left} {} {right}, exactly", op.symbol()));
        self.add(id, Meaning::Call(Arc::new(function)), TypeSet::BOOL, &pair)
    }

    /// Whether `node` is a call of `rate`, which applies a conversion before it rounds its result.
    fn is_rate(&self, node: NodeId) -> bool {
        let Meaning::Call(function) = &self.typed[node].kind.meaning else { return false };
        matches!(function.units, UnitRule::Difference { seconds: ..0 })
    }

    /// Whether `node` is a constant that keeps all its digits in the unit `to`.
    fn converts_exactly(&self, node: NodeId, to: &Unit) -> bool {
        let Some((number, (slope, offset))) =
            self.constant_number(node).zip(self.unit_or_one(node).conversion_to(to))
        else {
            return false;
        };
        let conversion = Conversion::new(slope, offset);
        // Beyond 15 digits, a float and a whole number may compare otherwise than their digits do.
        conversion.apply(&number).is_ok_and(|result| {
            Ratio::of(&result).compare(&conversion.exactly(&number)).is_eq()
                && result.to_nearest_float().is_some_and(|it| it.abs() < 1e15)
        })
    }
}
