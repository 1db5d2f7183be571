//! Checks the units that an expression spells out: after a number, and after `->`.

use crate::check::{Checker, Meaning};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::syntax::NodeId;
use crate::units::{Unit, Writer};
use crate::value::{TypeSet, name};

impl Checker<'_, '_> {
    /// Checks `5 kW`, whose number is the typed node `number`.
    pub(super) fn quantity(&mut self, id: NodeId, text: &str, number: NodeId) -> NodeId {
        let (span, focus) = (self.parsed.tree[id].span, self.parsed.tree[id].focus);
        let parsed = self.scope.units.parse(text, Writer::Formula);
        let mut words = text.split(|c| !name::continues_name(c)).filter(|word| name::is_bare(word));
        let (first, digits) = (
            words.next().filter(|word| text.starts_with(word)),
            abridged(self.parsed.source.slice(self.typed[number].span)),
        );
        // A word that is a unit only in another letter case, as `a` and `v` are, is more likely the name.
        let is_as_written =
            |word: &str| self.scope.units.parse(word, Writer::Formula).is_ok_and(|unit| unit.text() == word);
        let leading_name = first.filter(|word| self.is_name(word) && !is_as_written(word)).map(abridged);
        let later_name = words.find(|word| self.is_name(word)).map(abridged);
        let fault = match (leading_name, later_name, parsed) {
            (Some(word), ..) => {
                let message = format!("expected an operator after `{digits}`, found `{word}`");
                Diagnostic::new(ErrorKind::Syntax, message)
                    .with_label("expected an operator")
                    .with_help(format!("to multiply, write `{digits} * {word}`"))
            }
            (_, Some(word), _) => {
                let message = format!("`{word}` is a name, but here it stands inside a unit");
                Diagnostic::new(ErrorKind::Syntax, message).with_help(
                    "if the name is meant, put spaces around the operator before it; \
                     if the unit is, use another of its spellings",
                )
            }
            (.., Err(fault)) => fault,
            (.., Ok(unit)) => {
                self.typed.set_span(number, span);
                return self.with_unit(number, Some(unit));
            }
        };
        self.report(focus, |_| fault);
        self.placeholder(id)
    }

    /// Checks `operand -> unit`.
    pub(super) fn arrow(&mut self, id: NodeId, text: &str, operand: NodeId) -> NodeId {
        let (span, focus) = (self.parsed.tree[id].span, self.parsed.tree[id].focus);
        let unit = match self.scope.units.parse(text, Writer::Formula) {
            Ok(unit) => unit,
            Err(fault) => {
                self.report(focus, |_| fault);
                return self.placeholder(id);
            }
        };
        (self.units.has_met_any, self.units.has_converted_quotient) = (true, false);
        if self.is_inverse_of_angle(operand) {
            self.with_unit(operand, Some(Unit::known("rad")));
        }
        let types = self.static_type(operand).types;
        let may_convert = types.overlaps(TypeSet::NUMBER | TypeSet::LIST | TypeSet::DURATION);
        let node = match may_convert.then(|| self.converted(operand, &unit)).flatten() {
            Some(node) => node,
            None if types.without_null().is_empty() => operand,
            None => {
                self.refuse_units(focus, |checker| {
                    checker.not_convertible(operand, &unit, "cannot convert to")
                });
                self.with_unit(operand, Some(unit))
            }
        };
        self.typed.set_span(node, span);
        node
    }

    /// Whether `node` is a call such as `asin(x)`, whose plain result is in radians.
    pub(super) fn is_inverse_of_angle(&self, node: NodeId) -> bool {
        let Meaning::Call(function) = &self.typed[node].kind.meaning else { return false };
        !function.is_from_host && matches!(function.name(), "asin" | "acos" | "atan" | "atan2")
    }
}
