//! Makes the formula of `--time` give an instant, and tells whether that may lie in a repeated hour.

use std::sync::Arc;

use crate::check::{CheckedExpr, Meaning, TypedNode};
use crate::definitions::{Definitions, dependency_order};
use crate::eval::Program;
use crate::functions::Library;
use crate::kernel::FieldIndex;
use crate::value::TypeSet;

/// Makes `checked` the argument of a call of `timestamp`.
pub fn convert_to_timestamp(checked: &mut CheckedExpr) {
    if let Some(function) = Library::builtin().get("timestamp") {
        let call = TypedNode {
            meaning: Meaning::Call(Arc::clone(function)),
            static_type: TypeSet::TIMESTAMP.into(),
        };
        let span = checked.tree[checked.root].span;
        checked.root = checked.tree.add(call, &[checked.root], span, span);
    }
}

/// Whether the formula of the `time` may read a local time in a zone whose clocks change.
pub fn may_read_changing_zone(time: &Arc<Program>, definitions: &Definitions) -> bool {
    let (settings, reads_of) = (definitions.engine.time_settings(), |field| definitions.reads_of(field));
    let reads =
        dependency_order(definitions.formulas.len(), time.checked.reads.iter().copied(), reads_of, |_| {});
    let has_own_zone = |&field: &FieldIndex| {
        definitions.schema.fields[field]
            .declaration
            .stored
            .time_keys()
            .is_some_and(|keys| keys.zone.is_some())
    };
    let names_zone = |program: &Arc<Program>| {
        let tree = &program.checked.tree;
        tree.ids().any(|id| {
            matches!(&tree[id].kind.meaning, Meaning::Call(it) if it.name() == "timestamp")
                && tree.children(id).len() == 3
        })
    };
    let formulas = reads.iter().filter_map(|&field| Some(&definitions.formulas[field].as_ref()?.program));
    settings.zone().0.to_fixed_offset().is_err()
        || settings.config_zone.is_some()
        || reads.iter().any(has_own_zone)
        || formulas.chain(&definitions.bodies).chain([time]).any(names_zone)
}
