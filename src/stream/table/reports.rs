//! Turns what the stages of a run report into its failure and its warnings.

use std::collections::BTreeSet;
use std::fmt;

use crate::report::{Diagnostic, Error};
use crate::stream::chunk_output::{ChunkOutput, Report, WarningTopic};
use crate::stream::options::OnError;

/// What has ended a [`TableRun`](super::TableRun).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableError {
    /// The report.
    pub error: Error,
    /// The row of the table that it is about, if it is about one.
    pub row: Option<u64>,
}

impl From<Diagnostic> for TableError {
    fn from(fault: Diagnostic) -> TableError {
        TableError { error: fault.into(), row: None }
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for TableError {}

#[derive(Default)]
pub struct RunReports {
    /// The warnings that the host has not taken yet.
    pub warnings: Vec<Diagnostic>,
    warned: BTreeSet<WarningTopic>,
    /// The first error that no cell can show, because it has left a row out or has gone into a total.
    first_error: Option<Diagnostic>,
    errors: u64,
}

impl RunReports {
    /// Takes the reports of some rows of the table, or with `is_of_groups` of some groups.
    pub fn take(
        &mut self,
        mut output: ChunkOutput,
        on_error: OnError,
        is_of_groups: bool,
    ) -> Result<(), TableError> {
        output.reports.sort_by_key(|&(row, _)| row);
        for (row, report) in output.reports {
            match (report, on_error) {
                (Report::Warning(topic, warning), _) => {
                    self.warnings.extend(self.warned.insert(topic).then_some(warning))
                }
                (Report::Error(error), OnError::Stop) => {
                    return Err(TableError { row: (!is_of_groups).then_some(row), ..error.into() });
                }
                (Report::Error(error), OnError::Null) => {
                    self.first_error.get_or_insert(error);
                    self.errors += 1;
                }
                (Report::Error(_), OnError::Skip) => {}
            }
        }
        self.errors += output.undescribed.values().sum::<u64>();
        output.refusal.map_or(Ok(()), |refusal| Err(refusal.into()))
    }

    /// Gives one warning for all the errors that the run has gone on after.
    pub fn finish(&mut self, has_groups: bool) {
        let (errors, effect) =
            (self.errors, if has_groups { "left a row out or a total null" } else { "left a row out" });
        let subject = if errors == 1 {
            format!("an error {effect}")
        } else {
            format!("{errors} errors {effect}, the first")
        };
        self.warnings.extend(self.first_error.take().map(|first| first.into_warning().about(subject)));
    }
}
