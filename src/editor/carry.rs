//! Keeps what a user has defined when the configs are loaded again.

use index_vec::{IndexVec, index_vec};

use crate::kernel::FieldIndex;
use crate::registry::Registry;

use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{FieldRole, SchemaField};
use crate::units::Unit;
use crate::value::name;

/// Copies to `to` the variables, functions and new derived fields that scripts have defined in `from`.
///
/// A name that `to` has already stays as it is. The result has a warning for each definition that has a fault in `to`
/// and so was dropped. It has one more if fields were changed in `from` and `to` lacks those changes.
///
/// ```
/// use fieldcalc::{Registry, editor};
///
/// let mut old = Registry::from_json(r#"{"Volts": 230}"#)?;
/// old.run("Power := Volts * 2")?;
/// let mut reloaded = Registry::from_json(r#"{"Volts": 240}"#)?;
/// assert!(editor::carry_over(&old, &mut reloaded).is_empty());
/// assert_eq!(reloaded.get("Power")?.to::<i64>()?, 480);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub fn carry_over(from: &Registry, to: &mut Registry) -> Vec<Diagnostic> {
    let (definitions, mut warnings) = (&from.definitions, Vec::from_iter(lost_changes(from, to)));
    let mut report = |name: &str, outcome: Result<(), Error>| {
        warnings.extend(outcome.err().map(|error| {
            let message = format!("{} was dropped: {}", name::for_message(name), error.first().message());
            Diagnostic::warning(error.kind(), message)
        }));
    };
    let needs_copy = |field: &&SchemaField| {
        matches!(field.role, FieldRole::Derived | FieldRole::Variable)
            && field.declaration.place.is_none()
            && to.definitions.schema.find(field.name()).is_none()
    };
    // A formula must be defined after the functions that were defined before it, and after the fields that it reads. So
    // the fields in `fields_before[n]` are copied just before function `n`, and the last group after all functions.
    let mut functions_needed: IndexVec<FieldIndex, usize> = index_vec![0; definitions.formulas.len()];
    let mut fields_before = vec![Vec::new(); definitions.bodies.len() + 1];
    for index in definitions.order().unwrap_or_default() {
        let visible = definitions.formulas[index].as_ref().map_or(0, |formula| formula.visible_functions);
        functions_needed[index] =
            definitions.reads_of(index).iter().map(|&read| functions_needed[read]).fold(visible, usize::max);
        fields_before[functions_needed[index]]
            .extend(Some(&definitions.schema.fields[index]).filter(needs_copy));
    }
    for (script_function, fields) in fields_before.into_iter().enumerate() {
        fields.into_iter().for_each(|field| report(field.name(), carry_field(from, field, to)));
        if let Some(signature) = definitions.script_functions.signatures.get(script_function) {
            report(
                &signature.name,
                to.define_function(
                    &signature.name,
                    &signature.parameters,
                    &definitions.bodies[script_function].checked.source,
                ),
            );
        }
    }
    warnings
}

/// Returns a warning if a field has a changed value or formula in `from`, and `to` lacks that change.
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
    let message = match (name::for_message(lost.next()?.name()), lost.count()) {
        (first, 0) => format!("the change to {first} was dropped"),
        (first, more) => format!("the changes to {first} and {more} more were dropped"),
    };
    Some(Diagnostic::warning(ErrorKind::Invalid, message))
}

/// Copies one derived field or variable.
fn carry_field(from: &Registry, field: &SchemaField, to: &mut Registry) -> Result<(), Error> {
    match &field.declaration.formula {
        Some(formula) => to.define_formula(field.name(), &formula.source),
        None => to.set_variable_in(
            field.name(),
            field.raw(&from.values.slots),
            field.unit.as_ref().map(Unit::text),
        ),
    }
}
