//! Applies settings, which are the values that `Loader::set` and `--set` give as text.

use std::collections::HashMap;
use std::sync::Arc;

use super::declare::Declarer;
use crate::document::{Document, Format, comparable};
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, FatalResult, Faults, Source, abridged, nearest};
use crate::schema::{Declaration, View};
use crate::value::name::for_message;
use crate::value::{MemoryBudget, UnionMember};

/// Gives each named field the value of its text, which is read like a `Val`. A new name is declared as a field.
///
/// A field inside a frame only holds its value until [`write_into_frames`] is called.
pub(super) fn apply(
    fields: &mut Vec<Arc<Declaration>>,
    settings: &[(String, String)],
    declarer: &Declarer<'_>,
    faults: &mut Faults,
) -> FatalResult<()> {
    if settings.is_empty() {
        return Ok(());
    }
    let mut positions: HashMap<Arc<str>, usize> =
        fields.iter().enumerate().map(|(position, field)| (Arc::clone(&field.name), position)).collect();
    let known_count = fields.len();
    for (name, text) in settings {
        let name: Arc<str> = comparable(name).into();
        if name.is_empty() {
            faults.push(Diagnostic::new(
                ErrorKind::Name,
                format!("the value '{}' is set without a name", abridged(text)),
            ));
            continue;
        }
        let position = *positions.entry(Arc::clone(&name)).or_insert_with(|| {
            if settings.len() <= MAX_TYPO_CHECKED {
                faults.warn(|| typo_warning(&name, &fields[..known_count]));
            }
            fields.push(Arc::new(Declaration { name: Arc::clone(&name), ..Declaration::default() }));
            fields.len() - 1
        });
        let field = Arc::make_mut(&mut fields[position]);
        if position >= known_count {
            field.declared = None;
        }
        if field.formula.is_some() {
            let message = format!("{} is derived from other fields, and cannot be set", for_message(&name));
            faults.push(Diagnostic::new(ErrorKind::Invalid, message).at(field.place.clone()));
            continue;
        }
        declarer.assign(field, setting_document(field, text, declarer.memory).root(), faults)?;
        field.stored.extras_mut().is_constant_by_setting |= !field.constant;
        field.stored.extras_mut().is_set = true;
        (field.constant, field.is_sample) = (true, false);
    }
    Ok(())
}

/// Writes the value of each setting for a field inside a frame into that frame.
pub(super) fn write_into_frames(registry: &mut Registry) -> Result<(), Diagnostic> {
    let fields = registry.definitions.schema.fields.iter();
    let set = fields.filter(|field| field.placed.is_some() && field.is_fixed());
    let values = Vec::from_iter(set.map(|field| (field.index, field.declaration.value.clone())));
    values
        .into_iter()
        .filter(|(_, value)| !value.is_error())
        .try_for_each(|(field, value)| registry.assign(field, value, View::Raw))
}

/// With more settings than this, new names are not checked for typos, which takes a comparison with every field.
const MAX_TYPO_CHECKED: usize = 64;

/// The warning for a new field whose name looks like a typo of an existing one.
fn typo_warning(name: &str, fields: &[Arc<Declaration>]) -> Option<Diagnostic> {
    let meant = nearest(name, fields.iter().map(|field| &*field.name))?;
    let warning =
        Diagnostic::warning(ErrorKind::Name, format!("{} is set as a new field", for_message(name)));
    Some(warning.with_help(format!("did you mean {}?", for_message(meant))))
}

/// Makes a document of a setting's text. A JSON list, object, string or null is parsed as JSON, unless the field's type
/// is `string`. Anything else is bare text.
fn setting_document(field: &Declaration, text: &str, memory: &MemoryBudget<'_>) -> Arc<Document> {
    let source = Source::new(Some(&format!("--set {}", abridged(&field.name))), text);
    let is_text = field.declared.as_ref().is_some_and(|declared| declared.members() == [UnionMember::String]);
    let is_json = text.trim_start().starts_with(['[', '{', '"']) || text.trim() == "null";
    let json = (is_json && !is_text).then(|| Document::parse(Arc::clone(&source), Format::Json, memory).ok());
    json.flatten().unwrap_or_else(|| Document::bare(source))
}
