//! Checks that a config which was just written gives the same fields when it is loaded.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Input, Loader};
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, Source};
use crate::schema::Declaration;
use crate::value::name::for_message;
use crate::value::{MemoryBudget, Value};

/// Maps the name of each field to its declaration and its present raw value.
pub(super) fn by_name(registry: &Registry) -> HashMap<&str, (&Declaration, Value)> {
    registry.declarations().map(|(field, value)| (&*field.name, (field, value))).collect()
}

/// The first of `fields` that `after` lacks, or has with another value or formula.
pub(super) fn first_lost<'a>(
    mut fields: impl Iterator<Item = (&'a Declaration, Value)>,
    after: &Registry,
) -> Option<&'a Declaration> {
    let after = by_name(after);
    let is_lost = |(field, value): &(&Declaration, Value)| {
        after.get(&*field.name).is_none_or(|(read, read_value)| {
            read.formula_text() != field.formula_text() || (!read.is_computed() && read_value != value)
        })
    };
    fields.find(is_lost).map(|(field, _)| field)
}

/// Loads `text`, through `layout` if there is one, and returns a warning if that does not give the fields of `registry`.
///
/// A layout or a table can hold only some configs, in too many ways to check beforehand. If the trial load
/// would exceed a limit, such as the memory that is left, there is no warning.
pub(super) fn trial_load(
    registry: &Registry,
    text: &str,
    layout: Option<&Arc<Source>>,
    memory: &MemoryBudget<'_>,
) -> Option<Diagnostic> {
    let (mut engine, mut limits) = (registry.engine().clone(), *memory.limits);
    limits.memory_bytes = memory.left().checked_sub(2 * text.len())?;
    let (config, loader) = (Input::text("the export", text), Loader::with_engine(engine.set_limits(limits)));
    let (loader, how) = match layout {
        Some(layout) => {
            (loader.config_with_layout(config, Input::of_source(Arc::clone(layout))), "through this layout")
        }
        None => (loader.config(config), "as a table"),
    };
    let cause = match loader.lenient(true).load() {
        Ok(after) => {
            format!("{} is lost or changed", for_message(&first_lost(registry.declarations(), &after)?.name))
        }
        Err(error) if error.kind() == ErrorKind::Limit => return None,
        Err(error) => error.first().message().to_owned(),
    };
    let message = format!("the export does not load back {how}: {cause}");
    Some(Diagnostic::warning(ErrorKind::Invalid, message))
}
