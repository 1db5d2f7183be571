//! Keeps what a user has defined when the configs are loaded again.

use std::sync::Arc;

use crate::registry::Registry;
use crate::registry::model::check_source;
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{Role, Slot};
use crate::value::name;

/// Gives `to` the variables, functions and new derived fields that scripts have defined in `from`.
///
/// A name that `to` has already stays as it is. The result has a warning for each definition that no longer checks,
/// and one for the changes to values that `to` lacks.
pub fn carry_over(from: &Registry, to: &mut Registry) -> Vec<Diagnostic> {
    let (model, mut warnings) = (&from.model, Vec::from_iter(lost_changes(from, to)));
    let mut report = |name: &str, outcome: Result<(), Error>| {
        warnings.extend(outcome.err().map(|error| {
            let message = format!("{} was dropped: {}", name::cited(name), error.first().message());
            Diagnostic::warning(error.kind(), message)
        }));
    };
    let is_own = |field: &&Slot| {
        field.role != Role::Input
            && field.declaration.place.is_none()
            && to.model.schema.find(field.name()).is_none()
    };
    // A formula waits for the functions that were defined before it, and for the fields that it reads.
    let (mut turns, mut due) = (vec![0; model.formulas.len()], vec![Vec::new(); model.bodies.len() + 1]);
    for index in model.order().unwrap_or_default() {
        let own = model.formulas[index].as_ref().map_or(0, |formula| formula.visible_routines);
        turns[index] = model.reads_of(index).iter().map(|&read| turns[read]).fold(own, usize::max);
        due[turns[index]].extend(Some(&model.schema.fields[index]).filter(is_own));
    }
    for (routine, fields) in due.into_iter().enumerate() {
        fields.into_iter().for_each(|field| report(field.name(), carry_field(from, field, to)));
        if let Some(signature) = model.routines.signatures.get(routine) {
            let (source, parameters) = (&model.bodies[routine].checked.source, &model.parameters[routine]);
            let body = check_source(&to.model.scope(), source, parameters);
            let defined =
                body.map(|(body, _)| to.define_function(&signature.name, Arc::clone(parameters), body));
            report(&signature.name, defined);
        }
    }
    warnings
}

fn lost_changes(from: &Registry, to: &Registry) -> Option<Diagnostic> {
    let mut lost = from.model.schema.fields.iter().filter(|field| {
        let (raw, new) = (field.raw(&from.slots), to.model.schema.find(field.name()));
        let is_changed = field.role == Role::Input && raw != field.declaration.value;
        is_changed && new.is_none_or(|new| new.raw(&to.slots) != raw)
    });
    let message = match (name::cited(lost.next()?.name()), lost.count()) {
        (first, 0) => format!("the change to {first} was dropped"),
        (first, more) => format!("the changes to {first} and {more} more were dropped"),
    };
    Some(Diagnostic::warning(ErrorKind::Invalid, message))
}

fn carry_field(from: &Registry, field: &Slot, to: &mut Registry) -> Result<(), Error> {
    match &field.declaration.formula {
        Some(formula) => {
            let (checked, _) = check_source(&to.model.scope(), &formula.source, &[])?;
            Ok(to.derive(field.name(), checked)?)
        }
        None => to.set_variable(field.name(), field.raw(&from.slots)),
    }
}
