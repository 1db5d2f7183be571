//! The rules for the units of operators.

use super::Operands;
use crate::check::{Checker, Meaning};
use crate::kernel::Conversion;
use crate::report::{Diagnostic, ErrorKind};
use crate::syntax::{NodeId, Op, UnaryOp};
use crate::units::Unit;
use crate::value::{Ratio, TypeSet, Value};

impl Checker<'_, '_> {
    pub(super) fn binary_with_units(&mut self, id: NodeId, op: Op, children: &[NodeId]) -> NodeId {
        let pair = [children[0], children[1]];
        let (operands, unit) = match op {
            Op::Add | Op::Sub => self.sum(id, op, pair),
            Op::Mul | Op::Div => self.product(id, op, pair),
            Op::Pow => self.power(id, pair),
            Op::Rem | Op::FloorDiv => return self.whole_multiples(id, op, pair),
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => return self.comparison(id, op, pair),
            Op::In => (self.in_one_unit(id, children, 0, "compare").0, None),
            _ => (self.as_plain(children, &format!("`{}`", op.symbol())), None),
        };
        self.built(id, &operands, unit)
    }

    pub(super) fn unary_operand(
        &mut self,
        id: NodeId,
        op: UnaryOp,
        operand: NodeId,
    ) -> (Operands, Option<Unit>) {
        match op {
            // `-5 °C` is a temperature below zero.
            UnaryOp::Neg if self.constant_number(operand).is_none() => {
                self.refuse_points(id, &[operand], "negated")
            }
            UnaryOp::BitNot => return (self.as_plain(&[operand], "`~`"), None),
            _ => {}
        }
        (Operands::from_slice(&[operand]), self.unit_of(operand).cloned())
    }

    /// Reports a point among `operands`, which cannot be `treated` so.
    pub(super) fn refuse_points(&mut self, id: NodeId, operands: &[NodeId], treated: &str) {
        if let Some(&point) = operands.iter().find(|&&node| self.unit_of(node).is_some_and(Unit::is_point)) {
            self.refuse_units(self.parsed.tree[id].focus, |checker| checker.misused_point(point, treated));
        }
    }

    /// Checks `//` or `%`. Both operands go to a unit that divides each of theirs, or 100 W would fit only 9 times in 1 kW.
    fn whole_multiples(&mut self, id: NodeId, op: Op, pair: [NodeId; 2]) -> NodeId {
        self.refuse_points(id, &pair, "divided");
        let pair = pair.map(|node| self.in_shown_unit(node));
        let units = self.unit_of(pair[0]).cloned().zip(self.unit_of(pair[1]).cloned());
        let factors = units
            .and_then(|(left, right)| Some((whole_factors(&left, &right).filter(|it| it[0] > 1)?, left)));
        let Some((factors, left)) = factors else {
            let (operands, unit) = self.in_one_unit(id, &pair, 0, "take whole multiples of");
            return self.built(id, &operands, if op == Op::Rem { unit } else { Some(Unit::one()) });
        };
        let operands = [0, 1].map(|side| self.multiplied(pair[side], factors[side]));
        let node = self.leave(id, &operands);
        match Ratio::from(1).checked_div(factors[0].into()).filter(|_| op == Op::Rem) {
            Some(back) => {
                let rest = self.applying(
                    node,
                    Conversion::new(back, 0.into()),
                    format!("÷ {}, for {left}", factors[0]),
                );
                self.with_unit(rest, Some(left))
            }
            None => self.with_unit(node, Some(Unit::one())),
        }
    }

    /// `node` times a whole `factor` that the units call for. The caller keeps track of the unit.
    fn multiplied(&mut self, node: NodeId, factor: i128) -> NodeId {
        match factor {
            1 => node,
            _ => self.applying(
                node,
                Conversion::new(factor.into(), 0.into()),
                format!("× {factor}, for the units"),
            ),
        }
    }

    /// Checks `+` or `-`, and notes if it seems to convert a temperature by hand.
    fn sum(&mut self, id: NodeId, op: Op, pair: [NodeId; 2]) -> (Operands, Option<Unit>) {
        let is_absolute_zero = |node: &&NodeId| {
            self.unit_of(**node).is_none()
                && matches!(self.constant_number(**node), Some(Value::Float(273.15) | Value::Int(273)))
        };
        let Some(&offset) = pair.iter().find(is_absolute_zero) else {
            return self.terms_of_sum(id, op, pair);
        };
        self.units.plain_factor.get_or_insert(self.typed[offset].span);
        let (operands, unit) = self.terms_of_sum(id, op, pair);
        (operands, unit.map(|unit| unit.with_history(unit.history().with_offset())))
    }

    fn terms_of_sum(&mut self, id: NodeId, op: Op, mut pair: [NodeId; 2]) -> (Operands, Option<Unit>) {
        let verb = if op == Op::Add { "add" } else { "subtract" };
        // A literal that is added to a point, or taken from it, is a difference.
        self.adopt_literals(id, &pair, 0, |unit, position| {
            if op == Op::Sub && position == 0 { unit.clone() } else { unit.difference() }
        });
        if op == Op::Add && self.is_temporal(pair[1]) && !self.is_duration(pair[1]) {
            pair[0] = self.as_duration(pair[0]).unwrap_or(pair[0]);
        }
        let is_list = |node: &NodeId| self.static_type(*node).types.is_surely(TypeSet::LIST);
        let [left, right] = pair.map(|node| self.unit_or_one(node).simplified());
        if !(left.is_point() || right.is_point()) || pair.iter().any(is_list) {
            return self.in_one_unit(id, &pair, 0, verb);
        }
        let (to, result) = match (op, left.is_point(), right.is_point()) {
            (Op::Add, true, true) => (None, left.clone()),
            (_, true, true) => (Some([&left; 2].map(Unit::clone)), left.difference()),
            // Kelvins taken from a point may be a point or a difference.
            (Op::Sub, true, false) if !right.is_difference() => (None, left.clone()),
            (_, true, false) => (Some([left.clone(), left.difference()]), left.clone()),
            (Op::Add, ..) => (Some([right.difference(), right.clone()]), right.clone()),
            _ => (Some([&left; 2].map(Unit::clone)), left.clone()),
        };
        let converted =
            to.and_then(|to| Some([self.converted(pair[0], &to[0])?, self.converted(pair[1], &to[1])?]));
        if converted.is_none() {
            self.refuse_units(self.parsed.tree[id].focus, |checker| checker.mismatch_of_units(verb, pair));
        }
        (Operands::from_slice(&converted.unwrap_or(pair)), Some(result))
    }

    fn product(&mut self, id: NodeId, op: Op, pair: [NodeId; 2]) -> (Operands, Option<Unit>) {
        // `x * 1 °C` is the one way to make a point of a plain number.
        let gives_unit = |[plain, one]: [NodeId; 2]| {
            self.unit_of(plain).is_none()
                && self.constant_number(one) == Some(Value::Int(1))
                && self.constant_number(plain).is_none()
        };
        if op != Op::Mul || !(gives_unit(pair) || gives_unit([pair[1], pair[0]])) {
            self.refuse_points(id, &pair, if op == Op::Mul { "multiplied" } else { "divided" });
        }
        if let Some(&literal) = pair.iter().find(|&&node| self.is_plain_constant(node)) {
            self.units.plain_factor.get_or_insert(self.typed[literal].span);
        }
        let (written, mut pair) = (pair, pair.map(|node| self.as_factor(node)));
        let units = [0, 1].map(|side| self.unit_as_factor(pair[side], written[side]));
        let mut unit = units[0].times(&units[1], if op == Op::Mul { 1 } else { -1 });
        // A quotient is rarely exact, so its conversion goes in before it: `1 kWh / 30 min` is 60 / 30 kW.
        if let Some((own, shown)) = unit.as_ref().filter(|_| op == Op::Div).map(|own| (own, own.simplified()))
            && let Some(factors) = whole_factors(own, &shown).filter(|&factors| factors != [1, 1])
        {
            pair = [0, 1].map(|side| self.multiplied(pair[side], factors[side]));
            unit = Some(own.converted_in_product(&shown));
            self.units.has_converted_quotient = true;
        }
        let unit = unit.map(|unit| {
            let span = self.parsed.tree[id].span;
            unit.with_history(self.warn_of_doubt(span, unit.doubt_as_product(&units), unit.history()))
        });
        (Operands::from_slice(&pair), self.unless_too_large(id, unit))
    }

    pub(super) fn unless_too_large(&mut self, id: NodeId, unit: Option<Unit>) -> Option<Unit> {
        if unit.is_none() {
            let fault =
                Diagnostic::new(ErrorKind::Limit, "the unit of this has too many parts, or too high a power");
            self.refuse_units(self.parsed.tree[id].focus, |_| fault);
        }
        unit
    }

    pub(super) fn power(&mut self, id: NodeId, [base, exponent]: [NodeId; 2]) -> (Operands, Option<Unit>) {
        let exponent = self.as_plain(&[exponent], "an exponent")[0];
        let (base, unit) = match self.constant_fraction(exponent) {
            _ if self.unit_of(base).is_none_or(Unit::is_dimensionless) => {
                (self.as_plain(&[base], "a power")[0], None)
            }
            Some((power, 1)) => {
                (base, self.unless_too_large(id, Unit::one().times(&self.unit_or_one(base), power)))
            }
            Some((power, degree)) => {
                let (base, root) = self.root(id, base, degree);
                (base, self.unless_too_large(id, Unit::one().times(&root, power)))
            }
            None => {
                let fault =
                    |checker: &Self| checker.not_plain(base, "a power whose exponent is not written out");
                self.refuse_units(self.typed[base].span, fault);
                (base, None)
            }
        };
        self.refuse_points(id, &[base], "raised to a power");
        (Operands::from_slice(&[base, exponent]), unit)
    }

    /// The exponent `node` as a numerator and a small denominator, if it is written as `2`, `0.5` or `(1/3)`.
    fn constant_fraction(&self, node: NodeId) -> Option<(i32, i32)> {
        let number = |node| Some(Ratio::of(&self.constant_number(node)?));
        let exponent = match (&self.typed[node].kind.meaning, self.typed.children(node)) {
            (Meaning::Operator(operator), &[top, bottom]) if *operator == Op::Div.into() => {
                number(top)?.checked_div(number(bottom)?)?
            }
            _ => number(node)?,
        };
        (1..=6).find_map(|degree| {
            Some(((exponent.clone() * i128::from(degree).into()).to_whole()?.try_into().ok()?, degree))
        })
    }

    /// `node` in a unit that has a root of this `degree`, and that root.
    pub(super) fn root(&mut self, id: NodeId, node: NodeId, degree: i32) -> (NodeId, Unit) {
        let unit = self.unit_or_one(node);
        let found =
            if unit.is_dimensionless() { Some((Unit::one(), Unit::one())) } else { unit.root(degree) };
        found.and_then(|(whole, root)| Some((self.converted(node, &whole)?, root))).unwrap_or_else(|| {
            self.refuse_units(self.parsed.tree[id].focus, |checker| checker.no_root(node));
            (node, Unit::one())
        })
    }
}

/// The factor from one unit to another as a numerator and a denominator. There are none if either is so large that a whole
/// number would soon overflow under it.
fn whole_factors(from: &Unit, to: &Unit) -> Option<[i128; 2]> {
    let (top, bottom) = from.conversion_to(to)?.0.to_fraction()?;
    (top.max(bottom) <= 3_600_000).then_some([top, bottom])
}
