//! Lays configs over each other, field by field and key by key.

use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::Entry as Slot;

use super::declare::Declarer;
use super::entry::{Entry, Key};
use super::listing::{Item, Listing, field_name};
use super::unknown::KeyWatch;
use crate::report::{Diagnostic, ErrorKind, Faults, Place};
use crate::schema::Declaration;
use crate::value::name::cited;

/// One field of a config, with its name read.
pub(super) struct Named {
    pub name: Arc<str>,
    pub place: Place,
    pub entry: Entry,
}

/// The fields of all `listings`, in the order in which they are first named.
pub(super) fn declarations(
    listings: &[Listing],
    declarer: &mut Declarer<'_>,
    faults: &mut Faults,
) -> Vec<Declaration> {
    let Some((first, later)) = listings.split_first() else { return Vec::new() };
    // The first config may be huge, so its entries are never collected: each meets its overrides and is dropped.
    let mut overrides: IndexMap<Arc<str>, Vec<Named>> = IndexMap::new();
    for listing in later {
        each_field(listing, faults, |field, _| {
            overrides.entry(Arc::clone(&field.name)).or_default().push(field)
        });
    }
    let mut declare = |mut field: Named, later: Vec<Named>, faults: &mut Faults| {
        later.into_iter().for_each(|later| field.entry.override_with(later.entry));
        declarer.declare(field, faults)
    };
    let mut declarations = Vec::with_capacity(first.holder().parts().count());
    each_field(first, faults, |field, faults| {
        let later = overrides.get_mut(&field.name).map(std::mem::take).unwrap_or_default();
        declarations.push(declare(field, later, faults));
    });
    for mut fields in overrides.into_values().filter(|fields| !fields.is_empty()) {
        declarations.push(declare(fields.remove(0), fields, faults));
    }
    declarations
}

/// Visits each field of one config once, and reports the items that are no field or repeat a name.
fn each_field(listing: &Listing, faults: &mut Faults, mut visit: impl FnMut(Named, &mut Faults)) {
    let mut seen = IndexMap::with_capacity(listing.holder().parts().count());
    let mut watch = KeyWatch::default();
    watch.top(listing, faults);
    for item in listing.items() {
        let Some(field) = read(listing, &item, faults) else { continue };
        watch.field(&item, &field, faults);
        match seen.entry(Arc::clone(&field.name)) {
            Slot::Vacant(slot) => {
                slot.insert(field.place.span);
                visit(field, faults);
            }
            Slot::Occupied(first) => faults.error(|| {
                Diagnostic::new(ErrorKind::Name, format!("the name {} is repeated", cited(&field.name)))
                    .at(field.place)
                    .with_label("again here")
                    .with_related(listing.document.source.place(*first.get()), "first here")
            }),
        }
    }
}

fn read(listing: &Listing, item: &Item<'_>, faults: &mut Faults) -> Option<Named> {
    match listing.entry(item).and_then(|entry| Ok((item.name(&entry)?, entry))) {
        Ok(((name, place), entry)) => Some(Named { name, place, entry }),
        Err(mismatch) => {
            mismatch.report(faults);
            // The name is still declared, so that the formulas that read it add no faults of their own.
            let name = match item.is_keyed {
                true => item.node.key(),
                false => {
                    item.node.members().find(|it| it.key().eq_ignore_ascii_case(Key::Name.name()))?.text()?
                }
            };
            let name = Some(field_name(name)).filter(|name| !name.is_empty())?.into();
            Some(Named { name, place: item.node.place(), entry: Entry::default() })
        }
    }
}
