//! Explains the value of a field: its raw value and scaling, its formula, and its line in a config.

use std::rc::Rc;

use super::{Explainer, Explanation, Subject, TracedExpr, WhyLine};
use crate::check::CheckedExpr;
use crate::eval::trace;
use crate::kernel::FieldIndex;
use crate::report::abridged;
use crate::schema::{FieldRole, SchemaField, View};
use crate::value::{Value, hex, name};

impl<'a> Explainer<'a> {
    /// Explains one view of a field. Unless `may_expand` is set, its formula is not run, since the parts would not be
    /// shown.
    pub(super) fn explain_field(
        &mut self,
        index: FieldIndex,
        view: View,
        may_expand: bool,
    ) -> Explanation<'a> {
        let definitions = &self.registry.definitions;
        let field = &definitions.schema.fields[index];
        let mut explanation = Explanation { notes: self.field_notes(field, view), parts: Vec::new() };
        let is_new = !self.expanded.contains(&(index, view != View::Scaled));
        match &definitions.formulas[index] {
            Some(formula) if is_new => {
                self.explain_formula(&formula.program.checked, may_expand, &mut explanation)
            }
            Some(_) => explanation.notes.insert(0, "formula as above".to_owned()),
            None => {}
        }
        explanation
            .parts
            .extend(field.placed.iter().map(|placed| self.field_line(placed.frame, View::Reading)));
        if let (View::Scaled, Some(Ok(scaling))) = (view, &field.scaling) {
            explanation.parts.extend(scaling.fields().map(|factor| self.field_line(factor, View::Reading)));
        }
        if may_expand {
            self.expanded.insert((index, view == View::Scaled));
        }
        explanation
    }

    /// Adds a formula to `explanation`. If the formula can be run again, it becomes a part with its own tree. Otherwise
    /// its text becomes a note, and the fields that it reads become the parts.
    fn explain_formula(
        &mut self,
        formula: &'a CheckedExpr,
        may_expand: bool,
        explanation: &mut Explanation<'a>,
    ) {
        let is_spent = self.budget.spent() > self.budget.limits.steps;
        if may_expand && !is_spent && !self.host_code.is_in(formula) {
            let values = trace(formula, &self.registry.environment(), &mut self.budget);
            // A trace that ran out of steps would show a limit error, and not how the stored value came about.
            if self.budget.spent() <= self.budget.limits.steps {
                return explanation
                    .parts
                    .push(Rc::new(TracedExpr { checked: formula, values }).line(formula.root));
            }
        }
        explanation.notes.insert(0, super::one_line(formula.source.text()));
        explanation.parts.extend(self.lines_of_fields_read(formula, [formula.root]));
    }

    /// The notes on a field: how its raw value is read, where that value came from, and the field's line in a config.
    fn field_notes(&self, field: &SchemaField, view: View) -> Vec<String> {
        let (declaration, raw) = (&field.declaration, field.raw(&self.registry.values.slots));
        let has_scaling = matches!(&field.scaling, Some(Ok(scaling)) if scaling.has_effect());
        let scaling = self.registry.field_at(field.index).scaling().filter(|_| has_scaling);
        let reading = match (view, scaling) {
            _ if raw.is_error() => None,
            _ if raw.is_null() => Some("no reading".to_owned()),
            _ if declaration.missing.contains(&raw) => {
                Some(format!("raw {} means no reading", raw.for_message()))
            }
            (View::Scaled, Some(scaling)) => Some(format!("raw {} {}", raw.for_message(), abridged(scaling))),
            (_, scaling) => scaling.map(|scaling| format!("raw, without {}", abridged(scaling))),
        };
        let history = match field.role {
            FieldRole::Variable => Some("variable".to_owned()),
            FieldRole::Input if !raw.is_error() && raw != declaration.value => {
                Some(format!("changed from {}", declaration.value.for_message()))
            }
            _ if self.registry.samples.contains(&field.index) => {
                Some("the config's sample: the data lacks it".to_owned())
            }
            _ => None,
        };
        let line = declaration.place.as_ref().map(|place| {
            let location = place.location();
            format!("{}:{}", location.file().unwrap_or("config"), location.line())
        });
        let place = field.placed.as_ref().map(|placed| match &self.registry.field_at(placed.frame).value() {
            Value::Bytes(frame) if let found @ [_, ..] = placed.placement.bytes_in(frame) => {
                format!("{}: {}", placed.placement, abridged(hex(found)))
            }
            _ => placed.placement.to_string(),
        });
        [reading, place, history, line].into_iter().flatten().collect()
    }

    /// Makes the line for a field that is not a node of a traced expression, such as a factor.
    pub(super) fn field_line(&self, index: FieldIndex, view: View) -> WhyLine<'a> {
        let (schema, slots) = (&self.registry.definitions.schema, &self.registry.values.slots);
        WhyLine {
            text: abridged(name::quoted_if_needed(schema.fields[index].name())),
            value: Some(schema.read(slots, index, view)),
            unit: schema.fields[index].unit_of(view),
            subject: Subject::Field(index, view),
        }
    }
}
