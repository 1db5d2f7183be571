//! While units are off, warns of two fields that are added or compared although their `Unit`s differ.

use crate::check::{Checker, Meaning};
use crate::ops::Operator;
use crate::report::{Diagnostic, ErrorKind, Span, abridged};
use crate::schema::{SchemaField, View};
use crate::syntax::{NodeId, Op};
use crate::units::Writer;
use crate::value::name::for_message;

impl<'a> Checker<'a, '_> {
    #[inline]
    pub(in crate::check) fn warn_of_labels(&mut self, op: Op, at: Span, pair: &[NodeId]) {
        if self.scope.units.is_on
            || !matches!(op, Op::Add | Op::Sub | Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge)
        {
            return;
        }
        let Some((left, right)) =
            self.labelled_field(pair[1]).and_then(|right| Some((self.labelled_field(pair[0])?, right)))
        else {
            return;
        };
        let (units, place) = (self.scope.units, self.parsed.source.place(at));
        self.faults.warn(|| {
            let [one, other] = [left, right].map(|(_, label)| label);
            let is_same = one == other
                || units.parse(one, Writer::Device).ok()?.equals(&units.parse(other, Writer::Device).ok()?);
            let [one, other] = [left, right]
                .map(|(field, label)| format!("{} is in {}", for_message(field.name()), abridged(label)));
            let warning = Diagnostic::warning(
                ErrorKind::Type,
                format!("{one} and {other}, but they are taken as plain numbers"),
            );
            (!is_same).then(|| {
                warning.at(place).with_help(
                    "`--units`, or `\"CheckUnits\": true` in the config, checks and converts units",
                )
            })
        });
    }

    /// The field with a `Unit` that `node` reads, or that the sum at `node` ends with, and that `Unit`.
    fn labelled_field(&self, node: NodeId) -> Option<(&'a SchemaField, &'a str)> {
        let meaning = &self.typed[node].kind.meaning;
        let is_sum = matches!(meaning, Meaning::Operator(Operator::Binary(Op::Add | Op::Sub)));
        let node = if is_sum { self.typed.children(node)[1] } else { node };
        let Meaning::Field(index, View::Reading | View::Scaled) = self.typed[node].kind.meaning else {
            return None;
        };
        let field = self.scope.schema.fields.get(index)?;
        Some((field, field.declaration.unit.as_deref()?))
    }
}
