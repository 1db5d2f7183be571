//! Merges several configs, so that later ones override earlier ones field by field and key by key.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::declare::Declarer;
use super::entry::{ConfigKey, FieldEntry, NamedEntry};
use super::listing::{ListedField, Listing};
use super::unknown::UnknownKeyWarnings;
use crate::document::{KeyIndex, comparable};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Faults, Place};
use crate::schema::Declaration;
use crate::value::MemoryBudget;
use crate::value::name::for_message;

/// The estimated bytes that a field of a later config takes while it waits to be merged.
const OVERRIDE_BYTES: usize = 700;

/// The fields of all `listings`, in the order in which they are first named.
pub(super) fn declarations(
    listings: &[Listing],
    declarer: &mut Declarer<'_>,
    faults: &mut Faults,
) -> FatalResult<Vec<Arc<Declaration>>> {
    let (Some((first, later)), memory) = (listings.split_first(), declarer.memory) else {
        return Ok(Vec::new());
    };
    // The first config may be huge, so its entries are never collected. Each is merged with its overrides, declared and
    // dropped in turn.
    let mut overrides: IndexMap<Arc<str>, Vec<NamedEntry>> = IndexMap::new();
    for listing in later {
        let mut fields = map_fields(listing, memory, faults, |field, _| {
            let taken = memory.take(OVERRIDE_BYTES + field.entry.unknown_footprint());
            taken.map_err(|limit| limit.at(field.place.clone())).map(|()| field)
        })?;
        drop_repeats(&mut fields, |field| (&field.name, Some(&field.place)), faults);
        for field in fields {
            overrides.entry(Arc::clone(&field.name)).or_insert_with(|| Vec::with_capacity(1)).push(field);
        }
    }
    let mut declare = |mut field: NamedEntry, later: Vec<NamedEntry>, faults: &mut Faults| {
        later.into_iter().for_each(|later| field.entry.override_with(later.entry));
        declarer.declare(field, faults)
    };
    let mut declarations = map_fields(first, memory, faults, |field, faults| {
        let later = overrides.get_mut(&field.name).map(std::mem::take).unwrap_or_default();
        declare(field, later, faults)
    })?;
    drop_repeats(&mut declarations, |field| (&field.name, field.place.as_ref()), faults);
    for mut fields in overrides.into_values().filter(|fields| !fields.is_empty()) {
        declarations.push(declare(fields.remove(0), fields, faults)?);
    }
    Ok(declarations)
}

/// Calls `convert` on each field of one config. Items that cannot be read as a field are reported, and so are
/// suspicious unknown keys.
fn map_fields<T>(
    listing: &Listing,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
    mut convert: impl FnMut(NamedEntry, &mut Faults) -> FatalResult<T>,
) -> FatalResult<Vec<T>> {
    let mut converted = Vec::new();
    let mut key_warnings = UnknownKeyWarnings::default();
    key_warnings.check_top(listing, faults);
    for item in listing.items() {
        listing.check_memory(&item, memory)?;
        if let Some(field) = read(listing, &item, faults) {
            key_warnings.check_field(&listing.layout, &item, &field, faults);
            converted.push(convert(field, faults)?);
        }
    }
    Ok(converted)
}

/// Reports and removes the fields that repeat a name.
fn drop_repeats<T>(fields: &mut Vec<T>, name: impl Fn(&T) -> (&str, Option<&Place>), faults: &mut Faults) {
    let names = KeyIndex::of(fields.iter().map(|field| name(field).0).zip(0..));
    let repeats: BTreeMap<usize, usize> =
        names.repeats(|one, other| name(&fields[one]).0 == name(&fields[other]).0).collect();
    for (&again, &first) in &repeats {
        let ((text, place), (_, first_place)) = (name(&fields[again]), name(&fields[first]));
        faults.error(|| {
            Diagnostic::new(ErrorKind::Name, format!("the name {} is repeated", for_message(text)))
                .at(place.cloned())
                .with_label("again here")
                .with_related(first_place.cloned(), "first here")
        });
    }
    let mut positions = 0..;
    fields.retain(|_| positions.next().is_none_or(|position| !repeats.contains_key(&position)));
}

/// Reads the name and keys of `item`. If that fails, it reports why, and returns an entry without keys if it can still
/// find a name.
fn read(listing: &Listing, item: &ListedField<'_>, faults: &mut Faults) -> Option<NamedEntry> {
    match listing.entry(item).and_then(|entry| Ok((item.name(&entry)?, entry))) {
        Ok(((name, place), entry)) => Some(NamedEntry { name, place, entry }),
        Err(mismatch) => {
            mismatch.report(faults);
            // The name is still declared, so that the formulas that read it add no faults of their own.
            let name = match item.is_keyed {
                true => item.node.key(),
                false => item
                    .node
                    .members()
                    .find(|it| it.key().eq_ignore_ascii_case(ConfigKey::Name.name()))?
                    .text()?,
            };
            let name = Some(comparable(name)).filter(|name| !name.is_empty())?.into();
            Some(NamedEntry { name, place: item.node.place(), entry: FieldEntry::default() })
        }
    }
}
