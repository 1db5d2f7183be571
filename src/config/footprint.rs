//! Estimates the memory that an export takes, before each part of it is built.

use crate::document::{Node, Tree, TreeMember};
use crate::registry::Registry;
use crate::report::FatalResult;
use crate::schema::Declaration;
use crate::value::{Extent, MemoryBudget, Value};

/// The estimated bytes of one key with its value, first as a tree and then as text.
const KEY_BYTES: usize = 250;
/// The estimated bytes of the placeholder that the document's tree has for each field.
const PLACEHOLDER_BYTES: usize = 100;

/// Counts the registry itself, and the document that its fields are written into.
pub(super) fn take_registry(registry: &Registry, memory: &MemoryBudget<'_>) -> FatalResult<()> {
    let bytes = registry.footprint()
        + PLACEHOLDER_BYTES * registry.fields().len()
        + unknown_keys_bytes(&registry.stored_config().unknown);
    memory.take(bytes).map_err(|limit| limit.about("the export"))
}

/// Fails if writing `field` would not fit the budget beside the `text_before` bytes that are already written. Those
/// count twice, because their buffer has spare capacity.
pub(super) fn check_field(
    field: &Declaration,
    value: &Value,
    text_before: usize,
    memory: &MemoryBudget<'_>,
) -> FatalResult<()> {
    let texts =
        [Some(&*field.name), field.unit.as_deref(), field.description.as_deref(), field.formula_text()];
    let steps = field.stored.paths().iter().flat_map(|path| path.steps()).map(|step| step.text());
    let texts = texts.into_iter().flatten().chain(steps).map(|text| Extent { bytes: text.len(), depth: 0 });
    let extents = field.missing.iter().chain([value]).map(Value::extent).chain(texts);
    let unknown = field.stored.extras().map_or(0, |extras| unknown_keys_bytes(&extras.unknown));
    let bytes = extents.map(|extent| KEY_BYTES + value_bytes(extent)).sum::<usize>() + unknown;
    memory.check(2 * text_before + bytes).map_err(|limit| limit.about("the export"))
}

/// Estimates the memory for writing back the unknown keys.
fn unknown_keys_bytes(unknown: &Tree) -> usize {
    let extent = |member: &TreeMember| member.tree.node().map(Node::extent).unwrap_or_default();
    unknown.members().iter().map(|member| 2 * KEY_BYTES + value_bytes(extent(member))).sum()
}

/// Estimates the memory for writing a value. A deeper value takes more, because its lines are indented further.
fn value_bytes(extent: Extent) -> usize {
    extent.bytes.saturating_mul(5 + extent.depth / 4)
}
