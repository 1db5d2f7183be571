//! Warns when a result depends on a sample rather than on a reading.
//!
//! A sample is the `Val` from a config, which a field still holds because the loaded data lacks that field.

use std::collections::HashSet;

use super::Registry;
use crate::check::{CheckedExpr, Meaning};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, listed};
use crate::value::name::for_message;

/// One warning names at most this many fields, and counts the rest.
const MAX_NAMED: usize = 8;

/// Finds the samples that one expression, or the successive expressions of one script, depend on.
///
/// It remembers what it has seen, so that each field is named in one warning only and each formula is searched once.
pub(crate) struct SampleWarnings<'a> {
    registry: &'a Registry,
    /// The fields that need no further search: samples that have had a warning or will be set, and the other fields
    /// that a search has gone through.
    visited: HashSet<FieldIndex>,
}

impl<'a> SampleWarnings<'a> {
    pub fn of(registry: &'a Registry) -> SampleWarnings<'a> {
        SampleWarnings { registry, visited: HashSet::new() }
    }

    /// Notes that a statement gives `field` a value, so that later ones do not read its sample.
    pub fn will_be_set(&mut self, field: FieldIndex) {
        self.visited.extend(self.registry.samples.get(&field));
    }

    /// Notes that `field` gets a new formula, so that the fields which read it must be searched again.
    ///
    /// Returns the number of fields that this had to go through, which the caller counts against the limit on steps.
    pub fn formula_changes(&mut self, field: FieldIndex) -> usize {
        let count = if self.visited.contains(&field) { self.visited.len() } else { 0 };
        if count > 0 {
            self.visited.retain(|field| self.registry.samples.contains(field));
        }
        count
    }

    /// Returns a warning for the samples that `checked` reads, directly or through formulas. Samples that an earlier
    /// warning covered are left out. `reads_of` gives the fields that the formula of a field reads.
    pub fn warning<'r>(
        &mut self,
        checked: &CheckedExpr,
        reads_of: impl Fn(FieldIndex) -> &'r [FieldIndex],
    ) -> Option<Diagnostic> {
        if self.registry.samples.is_empty() {
            return None;
        }
        let (mut found, mut first_read) = (Vec::new(), None);
        for &read in &checked.reads {
            let mut waiting = vec![read];
            while let Some(field) = waiting.pop() {
                if self.visited.insert(field) {
                    found.extend(self.registry.samples.get(&field));
                    waiting.extend(reads_of(field).iter().rev());
                }
            }
            first_read = first_read.or(found.first().map(|_| read));
        }
        let (first_read, tree) = (first_read?, &checked.tree);
        let is_first =
            |id: &_| matches!(tree[*id].kind.meaning, Meaning::Field(field, _) if field == first_read);
        let place = checked.source.place(tree[tree.ids().find(is_first).unwrap_or(checked.root)].span);
        Some(self.warning_about(&found).at(place))
    }

    fn warning_about(&self, samples: &[FieldIndex]) -> Diagnostic {
        let names = samples
            .iter()
            .take(MAX_NAMED)
            .map(|&field| for_message(self.registry.definitions.schema.fields[field].name()));
        let more = (samples.len() > MAX_NAMED).then(|| format!("{} more", samples.len() - MAX_NAMED));
        let names = listed(names.chain(more), "and");
        let message = format!(
            "the data lacks {names}, so this result rests on the config's `Val` and not on a reading"
        );
        Diagnostic::warning(ErrorKind::Missing, message).with_help(
            "with `--strict-data` such a field has no reading; if its value is meant to stay, mark it `Constant`",
        )
    }
}
