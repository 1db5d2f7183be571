//! Keeps what a user has defined when the configs are loaded again.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use crate::kernel::FieldIndex;
use crate::registry::Registry;

use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{FieldRole, SchemaField};
use crate::value::name;

/// Gives `to` the variables, functions and new derived fields that scripts have defined in `from`.
///
/// A name that `to` has already stays as it is. The result has a warning for each definition that no longer checks,
/// and one for the changes to values that `to` lacks.
pub fn carry_over(from: &Registry, to: &mut Registry) -> Vec<Diagnostic> {
    let (definitions, mut warnings) = (&from.definitions, Vec::from_iter(lost_changes(from, to)));
    let mut report = |name: &str, outcome: Result<(), Error>| {
        warnings.extend(outcome.err().map(|error| {
            let message = format!("{} was dropped: {}", name::cited(name), error.first().message());
            Diagnostic::warning(error.kind(), message)
        }));
    };
    let is_own = |field: &&SchemaField| {
        field.role != FieldRole::Input
            && field.declaration.place.is_none()
            && to.definitions.schema.find(field.name()).is_none()
    };
    // A formula waits for the functions that were defined before it, and for the fields that it reads.
    let mut turns: IndexVec<FieldIndex, usize> = index_vec![0; definitions.formulas.len()];
    let mut due = vec![Vec::new(); definitions.bodies.len() + 1];
    for index in definitions.order().unwrap_or_default() {
        let own = definitions.formulas[index].as_ref().map_or(0, |formula| formula.visible_functions);
        turns[index] = definitions.reads_of(index).iter().map(|&read| turns[read]).fold(own, usize::max);
        due[turns[index]].extend(Some(&definitions.schema.fields[index]).filter(is_own));
    }
    for (script_function, fields) in due.into_iter().enumerate() {
        fields.into_iter().for_each(|field| report(field.name(), carry_field(from, field, to)));
        if let Some(signature) = definitions.script_functions.signatures.get(script_function) {
            let (source, parameters) = (
                &definitions.bodies[script_function].checked.source,
                &definitions.parameters[script_function],
            );
            report(&signature.name, to.define_function(&signature.name, Arc::clone(parameters), source));
        }
    }
    warnings
}

fn lost_changes(from: &Registry, to: &Registry) -> Option<Diagnostic> {
    let mut lost = from.definitions.schema.fields.iter().filter(|field| {
        let (raw, new) = (field.raw(&from.values.slots), to.definitions.schema.find(field.name()));
        let is_changed = field.role == FieldRole::Input && raw != field.declaration.value;
        // A formula from a config is loaded anew. Only a field that a script has made is carried over.
        let is_redefined = field.declaration.is_redefined && field.declaration.place.is_some();
        (is_changed && new.is_none_or(|new| new.raw(&to.values.slots) != raw))
            || (is_redefined
                && new.is_none_or(|new| new.declaration.formula_text() != field.declaration.formula_text()))
    });
    let message = match (name::cited(lost.next()?.name()), lost.count()) {
        (first, 0) => format!("the change to {first} was dropped"),
        (first, more) => format!("the changes to {first} and {more} more were dropped"),
    };
    Some(Diagnostic::warning(ErrorKind::Invalid, message))
}

fn carry_field(from: &Registry, field: &SchemaField, to: &mut Registry) -> Result<(), Error> {
    match &field.declaration.formula {
        Some(formula) => to.define_formula(field.name(), &formula.source),
        None => to.set_variable(field.name(), field.raw(&from.values.slots)),
    }
}
