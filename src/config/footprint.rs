//! About how much memory an export takes, told before each part is built.

use crate::document::{Node, Tree, TreeMember};
use crate::registry::Registry;
use crate::report::FatalResult;
use crate::schema::Declaration;
use crate::value::{Extent, MemoryBudget, Value};

/// A key with its value, as a tree and then as text.
const KEY: usize = 250;
/// The place that the document holds for a field.
const PLACE: usize = 100;

/// Counts the registry itself, and the document that its fields are written into.
pub(super) fn take_registry(registry: &Registry, memory: &MemoryBudget<'_>) -> FatalResult<()> {
    let bytes =
        registry.footprint() + PLACE * registry.fields().len() + kept_bytes(&registry.stored().unknown);
    memory.take(bytes).map_err(|limit| limit.about("the export"))
}

/// Refuses a field that would not fit beside the text before it, which has room to grow.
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
    let unknown = field.stored.extras().map_or(0, |extras| kept_bytes(&extras.unknown));
    let bytes = extents.map(|extent| KEY + value_bytes(extent)).sum::<usize>() + unknown;
    memory.check(2 * text_before + bytes).map_err(|limit| limit.about("the export"))
}

fn kept_bytes(unknown: &Tree) -> usize {
    let extent = |branch: &TreeMember| branch.tree.node().map(Node::extent).unwrap_or_default();
    unknown.branches().iter().map(|branch| 2 * KEY + value_bytes(extent(branch))).sum()
}

/// The deeper a value is, the further its lines are indented.
fn value_bytes(extent: Extent) -> usize {
    extent.bytes.saturating_mul(5 + extent.depth / 4)
}
