//! Words the faults of units: what each operand is in, where that comes from, and the likely mend.

use super::warnings::{whole_in, word_for};
use crate::check::{Checker, Meaning};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::schema::SchemaField;
use crate::syntax::{NodeId, Walk};
use crate::units::Unit;
use crate::value::name::for_message;

/// The most fields of one operand whose lines a report shows.
const SHOWN_FIELDS: usize = 2;

impl<'a> Checker<'a, '_> {
    /// The fault for a `pair` of operands that cannot be brought to one unit. `verb` says what is done with them.
    pub(super) fn mismatch_of_units(&self, verb: &str, pair: [NodeId; 2]) -> Diagnostic {
        let [left, right] = pair.map(|node| self.short_name(node));
        let message = if verb == "subtract" {
            format!("cannot subtract {right} from {left}")
        } else {
            format!("cannot {verb} {left} and {right}")
        };
        let fault = Diagnostic::new(ErrorKind::Type, message)
            .with_label("these units do not fit")
            .with_help_if(self.mend(verb, pair));
        self.with_origins(fault, &pair)
    }

    /// The fault for an operand that cannot be converted to `unit`. `lead` goes before that unit in the message.
    pub(super) fn not_convertible(&self, node: NodeId, unit: &Unit, lead: &str) -> Diagnostic {
        let (own, text) = (self.unit_or_one(node).simplified(), self.text_of(node));
        let help = match unit.text() {
            "C" | "F" if own.is_point() => Some(format!("the temperature is `°{unit}` or `deg{unit}`")),
            _ if own.is_difference() && unit.is_point() => {
                Some(format!("a difference is no point on a scale; convert it to `{}`", unit.difference()))
            }
            _ if own.is_point() && unit.is_difference() => self.as_difference(node).or_else(|| {
                Some("a point on a scale is no difference; subtract another point from it".to_owned())
            }),
            _ if self.is_temporal(node) => None,
            _ if [(&own, unit), (unit, &own)]
                .into_iter()
                .any(|(one, other)| is_angle_and_frequency(one, other)) =>
            {
                Some("`1/s` may count turns or radians; for turns, use `rpm` or `Hz`".to_owned())
            }
            _ if self.unit_of(node).is_none() => Some(self.giving_unit(node, unit)),
            _ => by_time(&own, unit, &text),
        };
        let message = format!("{lead} {}, but this is {}", with_quantity(unit), self.long_name(node));
        self.with_origins(Diagnostic::new(ErrorKind::Type, message).with_help_if(help), &[node])
    }

    /// The fault for an operand with a unit, where `taker` takes none.
    pub(super) fn not_plain(&self, node: NodeId, taker: &str) -> Diagnostic {
        let (unit, text) = (self.unit_or_one(node).simplified(), self.text_of(node));
        let fault =
            Diagnostic::new(ErrorKind::Type, format!("{taker} takes plain numbers, but this is in {unit}"));
        self.with_origins(
            fault.with_help(format!(
                "say in which unit the number is wanted, as in `number({text} -> {unit})`"
            )),
            &[node],
        )
    }

    pub(super) fn misused_point(&self, node: NodeId, treated: &str) -> Diagnostic {
        let (unit, text) = (self.unit_or_one(node), self.text_of(node));
        let fault = Diagnostic::new(
            ErrorKind::Type,
            format!("a temperature in {unit} is a point on a scale, and cannot be {treated}"),
        );
        let help = self.as_difference(node).unwrap_or_else(|| {
            format!(
                "if it is a difference, its unit is `{}`; if not, subtract another temperature from it, or take its \
                 distance from absolute zero with `({text} -> K)`; `avg` gives a mean",
                unit.difference()
            )
        });
        self.with_origins(fault.with_help(help), &[node])
    }

    /// The advice for a temperature that is written out, as `8 degC` is, where a difference is needed.
    fn as_difference(&self, node: NodeId) -> Option<String> {
        let (number, unit) = (self.constant_number(node)?, self.unit_of(node).filter(|it| it.is_point())?);
        Some(format!("for a difference of temperatures, write `{} {}`", number.plain(), unit.difference()))
    }

    pub(super) fn no_root(&self, node: NodeId) -> Diagnostic {
        let (unit, text) = (self.unit_or_one(node).simplified(), self.text_of(node));
        let fault = Diagnostic::new(ErrorKind::Type, format!("the unit {unit} has no such root"));
        self.with_origins(
            fault.with_help(format!("take the root of the plain number, `number({text} -> {unit})`")),
            &[node],
        )
    }

    fn mend(&self, verb: &str, pair: [NodeId; 2]) -> Option<String> {
        let ([left, right], [left_text, right_text]) =
            (pair.map(|it| self.unit_or_one(it).simplified()), pair.map(|it| self.text_of(it)));
        let plain = pair.iter().position(|&node| self.unit_of(node).is_none());
        match plain {
            Some(side) if self.is_temporal(pair[side]) => {
                Some("only a number in a unit of time, such as `15 min`, goes with a time".to_owned())
            }
            Some(side) => Some(self.giving_unit(pair[side], [&right, &left][side])),
            None if left.has_dimension_of(&right)
                && let Some(advice) = pair.iter().rev().find_map(|&node| self.as_difference(node)) =>
            {
                Some(advice)
            }
            None if left.is_point() && right.is_point() => Some(format!(
                "two points on a scale have a difference, and a mean: `avg({left_text}, {right_text})`"
            )),
            None if verb == "subtract" && left.is_point() && left.has_dimension_of(&right) => Some(format!(
                "{right} may be a point or a difference; write `({right_text} -> {left})` or `({right_text} -> {})`",
                left.difference()
            )),
            None if left.has_dimension_of(&right) => {
                Some("one is a point on a scale, and the other a difference of two".to_owned())
            }
            None if left.is_money() && right.is_money() => Some(format!(
                "there are no exchange rates; give one, as in `{right_text} * 0.9d {left}/{right}`"
            )),
            None => by_time(&left, &right, &left_text)
                .filter(|it| it.starts_with("multiply"))
                .or_else(|| by_time(&right, &left, &right_text)),
        }
    }

    /// The advice for a plain number where one in `unit` is wanted.
    fn giving_unit(&self, node: NodeId, unit: &Unit) -> String {
        let text = self.text_of(node);
        match self.fields_in(node).next() {
            _ if self.is_plain_literal(node)
                && let Some(whole) = whole_in(unit) =>
            {
                format!("give the number a unit; the whole is `{whole} {}`", word_for(unit))
            }
            _ if self.is_plain_literal(node) => format!("give the number a unit, as in `{text} {unit}`"),
            Some(field) if !self.scope.units.is_on && field.declaration.unit.is_some() => {
                "fields carry their units only with `--units`, or with `\"CheckUnits\": true` in the config"
                    .to_owned()
            }
            _ if unit.is_time() && self.static_type(node).types == crate::value::TypeSet::ANY => {
                format!(
                    "if it is a time, write `timestamp({text})` or `duration({text})`; if a number, `{text} * 1 {unit}`"
                )
            }
            _ => format!("give it a unit, as in `{text} * 1 {unit}`, or give its field a `Unit`"),
        }
    }

    /// Underlines each of `nodes` with its unit, and points at the lines of the config that those come from.
    fn with_origins(&self, mut fault: Diagnostic, nodes: &[NodeId]) -> Diagnostic {
        let mut shown = Vec::new();
        for &node in nodes {
            fault = match nodes.len() {
                1 => {
                    fault.at(self.parsed.source.place(self.typed[node].span)).with_label(self.long_name(node))
                }
                _ => {
                    fault.with_related(self.parsed.source.place(self.typed[node].span), self.long_name(node))
                }
            };
            for (field, unit) in self
                .fields_in(node)
                .filter_map(|field| Some((field, field.unit.as_ref()?)))
                .take(SHOWN_FIELDS)
            {
                if !shown.contains(&field.index) {
                    shown.push(field.index);
                    fault = fault.with_related(
                        field.declaration.place.clone(),
                        format!("{} is in {unit}", for_message(field.name())),
                    );
                }
            }
        }
        fault
    }

    fn fields_in(&self, node: NodeId) -> impl Iterator<Item = &'a SchemaField> {
        Walk::new(&self.typed, node).filter_map(|visit| match self.typed[visit.id].kind.meaning {
            Meaning::Field(index, _) => self.scope.schema.fields.get(index),
            _ => None,
        })
    }

    /// The text of `node`, in brackets if it has an operator at its top.
    fn text_of(&self, node: NodeId) -> String {
        let text = abridged(self.parsed.source.slice(self.typed[node].span));
        let is_sum = matches!(
            self.typed[node].kind.meaning,
            Meaning::Operator(_) | Meaning::Coalesce | Meaning::Conditional
        );
        if is_sum && text.contains(' ') && !text.ends_with(')') { format!("({text})") } else { text }
    }

    fn short_name(&self, node: NodeId) -> String {
        match self.unit_or_one(node).simplified() {
            _ if self.unit_of(node).is_none()
                && !self.static_type(node).types.overlaps(crate::value::TypeSet::NUMBER) =>
            {
                self.described(node)
            }
            unit if unit.is_one() => "a plain number".to_owned(),
            unit => unit.to_string(),
        }
    }

    fn long_name(&self, node: NodeId) -> String {
        let unit = self.unit_or_one(node).simplified();
        if unit.is_one() { self.short_name(node) } else { with_quantity(&unit) }
    }
}

fn with_quantity(unit: &Unit) -> String {
    unit.quantity().map_or_else(|| unit.to_string(), |quantity| format!("{unit} ({quantity})"))
}

fn is_angle_and_frequency(one: &Unit, other: &Unit) -> bool {
    one.has_dimension_of(&Unit::known("rad/s")) && other.has_dimension_of(&Unit::known("Hz"))
}

/// The advice for `text`, which is in `own`, if only a time keeps it from being in `wanted`.
fn by_time(own: &Unit, wanted: &Unit, text: &str) -> Option<String> {
    let fits = |power| own.times(&Unit::known("s"), power).is_some_and(|unit| unit.has_dimension_of(wanted));
    match () {
        _ if fits(1) => Some(format!("multiply by a time to get {wanted}, as in `{text} * 1 h`")),
        _ if fits(-1) => Some(format!("divide by a time to get {wanted}, as in `{text} / 1 h`")),
        _ => None,
    }
}
