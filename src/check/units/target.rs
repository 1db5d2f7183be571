//! Converts the result of an expression to the unit of the field that is to hold it.

use crate::check::Checker;
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::schema::{FieldRole, SchemaField};
use crate::syntax::NodeId;
use crate::units::{Unit, Writer};
use crate::value::TypeSet;
use crate::value::name::for_message;

/// What the result of an expression is for.
#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    /// The expression is the formula of this field.
    Formula(&'a SchemaField),
    /// Its result is assigned to this field or variable.
    Assignment(&'a SchemaField),
    /// It is a column of a stream, whose name ends in this unit.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    Column(&'a Unit),
}

impl<'a> Target<'a> {
    /// For a new formula of a field that others read. They rely on the unit that it has.
    pub fn for_new_formula(field: &'a SchemaField) -> Target<'a> {
        if field.declaration.unit.is_some() { Target::Formula(field) } else { Target::Assignment(field) }
    }
}

impl Checker<'_, '_> {
    /// The root of the expression, in the unit that its target has, or else in the one that it is shown in.
    pub(in crate::check) fn for_target(&mut self, root: NodeId) -> NodeId {
        let has_unit = self.unit_of(root).is_some();
        let converted = match self.scope.target {
            None if !has_unit => return root,
            None => None,
            Some(Target::Column(unit)) => Some(self.formula_in(root, unit, "its name", false)),
            Some(Target::Assignment(field)) => Some(self.assigned(root, field)),
            Some(Target::Formula(field)) => {
                // With units off, a field is a plain number in its `Unit`.
                let label = field.declaration.unit.as_deref().filter(|_| has_unit && !self.scope.units.is_on);
                let labelled = label.and_then(|label| self.scope.units.parse(label, Writer::Device).ok());
                let unit = labelled.as_ref().or(field.unit.as_ref().filter(|_| {
                    field.declaration.unit.is_some() || self.scope.units.in_brackets(field.name()).is_some()
                }));
                let has_factors = !field.declaration.factors.all().is_empty();
                unit.map(|unit| self.formula_in(root, unit, &for_message(field.name()), has_factors))
            }
        };
        let root = converted.unwrap_or_else(|| self.in_shown_unit(root));
        let unit = self.unit_of(root).cloned().filter(|unit| !unit.is_one());
        self.with_unit(root, unit)
    }

    /// A formula in the `unit` of its `owner`. One that has no units at all is taken to be in that unit.
    fn formula_in(&mut self, root: NodeId, unit: &Unit, owner: &str, has_factors: bool) -> NodeId {
        if self.is_inverse_of_angle(root) && unit.has_dimension_of(&Unit::known("rad")) && !has_factors {
            self.with_unit(root, Some(Unit::known("rad")));
        }
        let Some(own) = self.unit_of(root).cloned() else { return self.with_unit(root, Some(unit.clone())) };
        let span = self.typed[root].span;
        let by_hand = self.units.plain_factor.or(has_factors.then_some(span));
        if let Some(factor) = by_hand.filter(|_| {
            own.conversion_to(unit).is_some() && (!own.equals(unit) || self.units.has_converted_quotient)
        }) {
            let message = format!(
                "this formula seems to convert by hand, and its units would convert it to {unit} again"
            );
            let help = match self.units.plain_factor {
                Some(_) => format!(
                    "if `{}` is there to convert, drop it; if it is part of the calculation, end the formula with `-> {unit}`",
                    abridged(self.parsed.source.slice(factor))
                ),
                None => format!(
                    "if the field's factors are there to convert, drop them; if not, end the formula with `-> {unit}`"
                ),
            };
            self.refuse_units(factor, |_| Diagnostic::new(ErrorKind::Type, message).with_help(help));
        }
        self.converted(root, unit).unwrap_or_else(|| {
            self.refuse_units(span, |checker| {
                checker.not_convertible(root, unit, &format!("{owner} calls for"))
            });
            root
        })
    }

    fn assigned(&mut self, root: NodeId, field: &SchemaField) -> NodeId {
        let (name, types) = (for_message(field.name()), self.static_type(root).types);
        let is_unset = field.role == FieldRole::Variable && field.static_type.types == TypeSet::ANY;
        let Some(unit) = &field.unit else {
            return match self.unit_of(root) {
                Some(_) if !is_unset => self.as_plain(&[root], &format!("{name}, which has no unit,"))[0],
                _ => self.in_shown_unit(root),
            };
        };
        if self.is_plain_literal(root) || !types.overlaps(TypeSet::NUMBER | TypeSet::LIST | TypeSet::DURATION)
        {
            return self.with_unit(root, Some(unit.clone()));
        }
        self.converted(root, unit).unwrap_or_else(|| {
            self.refuse_units(self.typed[root].span, |checker| {
                let fault = checker.not_convertible(root, unit, &format!("{name} calls for"));
                fault.with_related(field.declaration.place.clone(), format!("{name} is in {unit}"))
            });
            root
        })
    }
}
