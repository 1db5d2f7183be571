//! Writes a row for each held record, and reports its errors.

use super::position::{passes, report};
use crate::batch::{Cell, OutputIndex};
use crate::report::ErrorKind;
use crate::stream::chunk_output::ChunkOutput;
use crate::stream::held::{HeldRecords, RecordForm};
use crate::stream::options::OnError;
use crate::stream::output::{Computed, RowContent};
use crate::stream::program::RecordProgram;
use crate::stream::reports;
use crate::stream::series_plan::SeriesPlan;
use crate::stream::token::RecordTokens;
use crate::value::ErrorValue;

pub fn write(
    program: &RecordProgram,
    plan: &SeriesPlan,
    held: &HeldRecords,
    on_error: OnError,
    output: &mut ChunkOutput,
) {
    for (row, record) in held.records.iter().enumerate() {
        let (origin, errors, is_malformed) =
            (held.origin(row), output.errors, record.form == RecordForm::Malformed);
        let Some(layout) = origin.job.as_ref().map(|job| &job.layout) else { continue };
        let (tokens, members) = record.kept.as_deref().map_or((&[][..], &[][..]), |kept| (&kept.0, &kept.1));
        output.records = record.number;
        let is_kept = is_malformed || passes(&plan.filter, plan, held, row, output);
        if is_kept && !is_malformed {
            let error_of = |column: OutputIndex| held.slots[plan.columns[column]].error(row);
            let failed = program.failed_columns(|column| error_of(column).map(ErrorValue::kind));
            failed.filter_map(error_of).for_each(|error| report(error, plan, held, row, output));
            if let Some(key) = layout.key_without_column(members) {
                output.error(ErrorKind::Invalid, || {
                    reports::key_without_column(held.place_within(row, key.range()))
                });
            }
        }
        match (output.errors > errors, on_error) {
            (true, OnError::Stop) => return output.is_stopped = true,
            (false, _) | (true, OnError::Null) if is_kept => {
                let cell = |column: OutputIndex| {
                    if is_malformed { Cell::Null } else { held.slots[plan.columns[column]].cell(row) }
                };
                let (chunk, tokens) = (&*origin.text, RecordTokens::from_slice(tokens));
                layout.push_row(
                    &mut output.rows,
                    RowContent { chunk, tokens, members, computed: Computed::Cells(&cell) },
                );
                output.written += 1;
            }
            _ => {}
        }
    }
}
