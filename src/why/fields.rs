//! Accounts for the value of a field: its raw value and scaling, its formula, and its line in a config.

use std::rc::Rc;

use super::{Explainer, Explanation, Subject, TracedExpr, WhyLine};
use crate::check::CheckedExpr;
use crate::eval::trace;
use crate::kernel::FieldIndex;
use crate::report::abridged;
use crate::schema::{FieldRole, SchemaField, View};
use crate::value::name;

impl<'a> Explainer<'a> {
    /// Without room for its parts, the formula is not run.
    pub(super) fn field(&mut self, index: FieldIndex, view: View, has_room: bool) -> Explanation<'a> {
        let definitions = &self.registry.definitions;
        let field = &definitions.schema.fields[index];
        let mut account = Explanation { notes: self.notes(field, view), parts: Vec::new() };
        let is_new = !self.expanded.contains(&(index, view != View::Scaled));
        match &definitions.formulas[index] {
            Some(formula) if is_new => self.formula(&formula.program.checked, has_room, &mut account),
            Some(_) => account.notes.insert(0, "formula as above".to_owned()),
            None => {}
        }
        if let (View::Scaled, Some(Ok(scaling))) = (view, &field.scaling) {
            account.parts.extend(scaling.fields().map(|factor| self.read(factor, View::Reading)));
        }
        if has_room {
            self.expanded.insert((index, view == View::Scaled));
        }
        account
    }

    fn formula(&mut self, formula: &'a CheckedExpr, has_room: bool, account: &mut Explanation<'a>) {
        let is_spent = self.budget.spent() > self.budget.limits.steps;
        if has_room && !is_spent && !self.host_code.is_in(formula) {
            let values = trace(formula, &self.registry.environment(), &mut self.budget);
            // A trace that ran out of steps would not be that of the stored value.
            if self.budget.spent() <= self.budget.limits.steps {
                return account
                    .parts
                    .push(Rc::new(TracedExpr { checked: formula, values }).step(formula.root));
            }
        }
        account.notes.insert(0, super::one_line(formula.source.text()));
        account.parts.extend(self.read_within(formula, [formula.root]));
    }

    fn notes(&self, field: &SchemaField, view: View) -> Vec<String> {
        let (declaration, raw) = (&field.declaration, field.raw(&self.registry.values.slots));
        let has_scaling = matches!(&field.scaling, Some(Ok(scaling)) if scaling.has_effect());
        let scaling = self.registry.field_at(field.index).scaling().filter(|_| has_scaling);
        let reading = match (view, scaling) {
            _ if raw.is_error() => None,
            _ if raw.is_null() => Some("no reading".to_owned()),
            _ if declaration.missing.contains(&raw) => Some(format!("raw {} means no reading", raw.cited())),
            (View::Scaled, Some(scaling)) => Some(format!("raw {} {}", raw.cited(), abridged(scaling))),
            (_, scaling) => scaling.map(|scaling| format!("raw, without {}", abridged(scaling))),
        };
        let history = match field.role {
            FieldRole::Variable => Some("variable".to_owned()),
            FieldRole::Input if !raw.is_error() && raw != declaration.value => {
                Some(format!("changed from {}", declaration.value.cited()))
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
        [reading, history, line].into_iter().flatten().collect()
    }

    /// The step for a field that no traced node stands for.
    pub(super) fn read(&self, index: FieldIndex, view: View) -> WhyLine<'a> {
        let (schema, slots) = (&self.registry.definitions.schema, &self.registry.values.slots);
        WhyLine {
            text: abridged(name::spelled(schema.fields[index].name())),
            value: Some(schema.read(slots, index, view)),
            origin: Subject::Field(index, view),
        }
    }
}
