//! Warns where a result rests on a field that the data lacked, and that so holds its config's sample and no reading.

use std::collections::HashSet;

use super::Registry;
use crate::check::{CheckedExpr, Meaning};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, listed};
use crate::value::name::cited;

/// So many fields are named in one warning, and the rest are counted.
const MOST_NAMED: usize = 8;

/// Follows the expressions of one script. Each field is named once, and each formula is searched once.
pub(crate) struct SampleWarnings<'a> {
    registry: &'a Registry,
    /// The fields that have been named or set, and the others that a search has passed.
    passed: HashSet<FieldIndex>,
}

impl<'a> SampleWarnings<'a> {
    pub fn of(registry: &'a Registry) -> SampleWarnings<'a> {
        SampleWarnings { registry, passed: HashSet::new() }
    }

    /// Notes that a statement gives `field` a value, so that later ones do not read its sample.
    pub fn will_be_set(&mut self, field: FieldIndex) {
        self.passed.extend(self.registry.samples.get(&field));
    }

    /// Notes that `field` gets a new formula, so that what reads it must be searched again. It gives the work done.
    pub fn formula_changes(&mut self, field: FieldIndex) -> usize {
        let count = if self.passed.contains(&field) { self.passed.len() } else { 0 };
        if count > 0 {
            self.passed.retain(|field| self.registry.samples.contains(field));
        }
        count
    }

    /// The warning for the samples that `checked` reads, by itself or through formulas, unless they have had one.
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
                if self.passed.insert(field) {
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
        Some(self.described(&found).at(place))
    }

    fn described(&self, samples: &[FieldIndex]) -> Diagnostic {
        let names = samples
            .iter()
            .take(MOST_NAMED)
            .map(|&field| cited(self.registry.definitions.schema.fields[field].name()));
        let more = (samples.len() > MOST_NAMED).then(|| format!("{} more", samples.len() - MOST_NAMED));
        let names = listed(names.chain(more), "and");
        let message = format!(
            "the data lacks {names}, so this result rests on the config's `Val` and not on a reading"
        );
        Diagnostic::warning(ErrorKind::Missing, message).with_help(
            "with `--strict-data` such a field has no reading; if its value is meant to stay, mark it `Constant`",
        )
    }
}
