//! Warns of units that fit together, where the result is still likely to be off by a factor.

use crate::check::{Checker, Meaning};
use crate::ops::Operator;
use crate::report::{Diagnostic, ErrorKind, Span, abridged};
use crate::syntax::{NodeId, Op, SyntaxKind, UnaryOp};
use crate::units::{Doubt, History, Unit};
use crate::value::{Ratio, Value};

impl Checker<'_, '_> {
    /// The unit of `factor`, which has been made of the node `written`. That of a plain number has its constants as its
    /// history.
    pub(super) fn unit_as_factor(&self, factor: NodeId, written: NodeId) -> Unit {
        self.unit_of(factor).cloned().unwrap_or_else(|| Unit::one().with_history(self.constants_in(written)))
    }

    /// The constants that the plain `node` is a product of. Beside a name, as in `Pulses / 1000`, they are taken to scale
    /// that name, unless π is among them.
    fn constants_in(&self, node: NodeId) -> History {
        let (mut waiting, mut all, mut is_constant) = (vec![(node, 1i32)], History::NONE, true);
        let number =
            |node| self.constant_number(node).or_else(|| self.pi_in_field(node)).map(|it| Ratio::of(&it));
        while let Some((node, power)) = waiting.pop() {
            match (&self.typed[node].kind.meaning, self.typed.children(node)) {
                _ if let Some(number) = number(node) => {
                    all = all.times(History::of_constant(number.to_float()), power);
                }
                (Meaning::Operator(Operator::Unary(UnaryOp::Neg)), &[size]) => waiting.push((size, power)),
                (Meaning::Operator(Operator::Binary(op @ (Op::Mul | Op::Div))), &[left, right]) => {
                    let sign = if *op == Op::Mul { 1 } else { -1 };
                    waiting.extend([(left, power), (right, power.saturating_mul(sign))]);
                }
                (Meaning::Operator(Operator::Binary(Op::Pow)), &[base, exponent])
                    if let Some(exponent) =
                        number(exponent).and_then(|it| it.to_whole()?.try_into().ok()) =>
                {
                    waiting.push((base, power.saturating_mul(exponent)));
                }
                (Meaning::Field(field, _), _) if self.units.fields_with_pi.contains(field) => {
                    all.has_pi = true
                }
                _ => is_constant = false,
            }
        }
        if is_constant || all.has_pi { all } else { History::NONE }
    }

    /// The value of `node`, if it is a field that is declared to hold π or 2π. In a stream, `pi` itself is such a field.
    fn pi_in_field(&self, node: NodeId) -> Option<Value> {
        let Meaning::Field(field, _) = self.typed[node].kind.meaning else { return None };
        let value = &self.scope.schema.fields.get(field)?.declaration.value;
        History::is_pi(value).then(|| value.clone())
    }

    /// Warns of a `doubt`, if there is one, and gives what is left of `history`. So one cause is reported once.
    pub(super) fn warn_of_doubt(&mut self, at: Span, doubt: Option<Doubt>, history: History) -> History {
        let Some(doubt) = doubt else { return history };
        let (message, help) = match doubt {
            Doubt::ConvertsTwice => (
                "this seems to convert by hand, and its units convert it again",
                "if a plain number is there to convert, drop it; if it is part of the calculation, convert first, as in \
                 `(x -> kW) / 1000`",
            ),
            Doubt::OwnPi => (
                "this has a π of its own, so its units add no 2π for a turn",
                "drop π and the numbers that convert with it; if it is part of the calculation, convert first, as in \
                 `(x -> rad/s) * pi`",
            ),
            Doubt::Frequency => (
                "beside a torque, this frequency counts radians and not turns",
                "a turn is 2π radians; give the speed of a shaft in `rpm` or `rad/s`, as in `(Speed -> rpm)`",
            ),
            Doubt::Lever => (
                "a force times a length counts as the work of one turn here, and not as a torque",
                "for a torque, write `(Force * Arm -> Nm)`; for the way of one turn, `(Way * Speed -> m/s)`",
            ),
            Doubt::CountedTurns => (
                "a turn counts as 1 here, and not as 2π radians",
                "for radians, put in 2π, as in `2 * pi * Speed`; to count turns, write `(Speed -> 1/s)`",
            ),
        };
        self.warn_of_units(at, message.to_owned(), help.to_owned());
        history.without_factors()
    }

    /// Warns of what is doubtful about converting `node` to `to`, and gives the history of the result.
    pub(super) fn warn_of_conversion(&mut self, node: NodeId, to: &Unit) -> History {
        let from = self.unit_or_one(node);
        self.warn_of_doubt(self.typed[node].span, from.doubt_in_conversion(to), from.history_in(to))
    }

    /// Warns of the `literal` in `1 - Loss`, which takes the `unit` of a ratio although 1 is usually the whole. `id` is the
    /// syntax node around it. A threshold, as in `Loss > 1`, is usually meant in that unit.
    pub(super) fn warn_of_whole(&mut self, id: NodeId, literal: NodeId, unit: &Unit) {
        let is_threshold = match self.parsed.tree[id].kind {
            SyntaxKind::Binary(op) => !matches!(op, Op::Add | Op::Sub),
            SyntaxKind::Chain(_) => true,
            _ => false,
        };
        let is_one =
            self.constant_number(literal).is_some_and(|it| Ratio::of(&it).abs().to_whole() == Some(1));
        if let Some(whole) = whole_in(unit).filter(|_| is_one && !is_threshold) {
            let span = self.typed[literal].span;
            let message = format!("this `{}` is in {unit} too", abridged(self.parsed.source.slice(span)));
            let word = word_for(unit);
            self.warn_of_units(
                span,
                message,
                format!("for the whole, write `{whole} {word}`; to silence this, `1 {word}`"),
            );
        }
    }

    /// The body of a script's function is warned of at its calls, where its units are known.
    fn warn_of_units(&mut self, at: Span, message: String, help: String) {
        if self.faults.count() == self.units.faults_before && !self.is_generic() {
            let place = self.parsed.source.place(at);
            self.faults.push(Diagnostic::warning(ErrorKind::Type, message).at(place).with_help(help));
        }
    }
}

/// How many of `unit` make a whole, if it is a part of one, as `percent` is.
pub(super) fn whole_in(unit: &Unit) -> Option<i128> {
    Unit::one().conversion_to(unit)?.0.to_whole().filter(|&count| count > 1)
}

/// How `unit` is written after a number, where `%` would be the operator.
pub(super) fn word_for(unit: &Unit) -> &str {
    if unit.text() == "%" { "percent" } else { unit.text() }
}
