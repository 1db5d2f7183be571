//! About how much memory an export takes, told before anything is built.

use crate::document::{Branch, Node, Tree};
use crate::registry::Registry;
use crate::report::Halt;
use crate::schema::Declaration;
use crate::value::{Extent, Room, Value};

/// A field with its name, type and value, and each further key, as a tree and then as text.
const FIELD: usize = 750;
const KEY: usize = 250;

/// Counts the registry itself, and refuses an export that would not fit beside it.
pub(super) fn make_room(registry: &Registry, room: &Room<'_>) -> Halt<()> {
    let stored = registry.stored();
    let mut held: usize = stored.files.iter().map(|file| file.source.text().len()).sum();
    let mut written = kept_bytes(&stored.unknown);
    for (field, value) in registry.declarations() {
        held += field.footprint(room.limits) + value.extent().bytes;
        written += written_bytes(field, &value);
    }
    room.take(held).and_then(|()| room.check(written)).map_err(|limit| limit.about("the export"))
}

fn written_bytes(field: &Declaration, value: &Value) -> usize {
    let formula = field.formula.as_ref().map(|formula| formula.source.text());
    let texts = [field.unit.as_deref(), field.description.as_deref(), formula].into_iter().flatten();
    let steps = field.stored.paths().iter().flat_map(|path| path.steps()).map(|step| step.text());
    let markers = field.missing.iter().map(|marker| KEY + value_bytes(marker.extent()));
    let keys = texts.chain(steps).map(|text| KEY + text_bytes(text)).chain(markers);
    let unknown = field.stored.extras().map_or(0, |extras| kept_bytes(&extras.unknown));
    let own = FIELD + text_bytes(&field.name) + value_bytes(value.extent());
    own + KEY * field.factors.all().len() + keys.sum::<usize>() + unknown
}

fn kept_bytes(unknown: &Tree) -> usize {
    let extent = |branch: &Branch| branch.tree.node().map(Node::extent).unwrap_or_default();
    unknown.branches().iter().map(|branch| 2 * KEY + value_bytes(extent(branch))).sum()
}

fn text_bytes(text: &str) -> usize {
    value_bytes(Extent { bytes: text.len(), depth: 0 })
}

/// The deeper a value is, the further its lines are indented.
fn value_bytes(extent: Extent) -> usize {
    extent.bytes.saturating_mul(5 + extent.depth / 4)
}
