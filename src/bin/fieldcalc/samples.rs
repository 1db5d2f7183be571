//! Warns of the fields that the data lacks, for commands that show or write all fields at once.

use fieldcalc::{Registry, printable};

use crate::console::{CommandResult, Console};

/// Warns of the fields that still hold their config's `Val`. In a listing, those look the same as real readings.
pub fn warn_of_samples(registry: &Registry, console: &mut Console) -> CommandResult {
    const MAX_NAMED: usize = 8;
    let mut samples = registry.fields().filter(|field| field.is_sample());
    let names: Vec<_> =
        samples.by_ref().take(MAX_NAMED).map(|it| format!("`{}`", printable(it.name()))).collect();
    let (names, more) = match samples.count() {
        _ if names.is_empty() => return Ok(()),
        0 => (names.join(", "), String::new()),
        count => (names.join(", "), format!(" and {count} more")),
    };
    console.advise(&format!(
        "warning: the data lacks {names}{more}, so the config's `Val` stands in; with --strict-data it is no reading\n"
    ))
}
