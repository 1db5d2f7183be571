//! Decides what becomes of each record: it reports the record's errors, and writes its row.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::block::BlockResults;
use super::fallback::{Fallback, RecordEvaluator};
use super::hold::RecordHolder;
use crate::batch::{OutputIndex, RowMask};
use crate::report::ErrorKind;
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::job::Job;
use crate::stream::options::OnError;
use crate::stream::output::{Computed, RowContent};
use crate::stream::record::{ChunkText, RecordText};
use crate::stream::reports;
use crate::stream::scan::{RecordSyntax, ScannedBatch, ScannedRecord};
use crate::stream::token::ScanError;
use crate::value::{ErrorValue, Value};

/// Output is handed on once it is this long, so that memory stays bounded whatever the columns give.
const MAX_OUTPUT_BYTES: usize = 256 << 10;
/// The same for the values that are held for the ordered stage.
const MAX_HELD_BYTES: usize = 1 << 20;

/// Where the computed columns of a record are to be taken from.
enum ColumnSource {
    /// Nowhere, because the record is not written, or not by this worker.
    LeftOut,
    InBlock,
    InEvaluator,
}

/// Writes the row and the errors of each record to a `ChunkOutput`, and computes the records that fall back.
pub struct RowWriter<'j> {
    job: &'j Job,
    pub general: RecordEvaluator<'j>,
    /// What takes the records in place of the output, if they go on to the ordered stage.
    holder: Option<RecordHolder<'j>>,
    /// The offset of the first character that was read as Windows-1252. It is cleared once it has had its warning.
    first_windows_1252: Option<usize>,

    pub output: ChunkOutput,
}

impl<'j> RowWriter<'j> {
    pub fn new(job: &'j Arc<Job>) -> RowWriter<'j> {
        RowWriter {
            job,
            general: RecordEvaluator::new(job),
            holder: job.program.series.as_ref().map(|plan| RecordHolder::new(job, plan)),
            first_windows_1252: None,
            output: ChunkOutput::new(job.bindings.len(), Vec::new()),
        }
    }

    pub fn start_chunk(&mut self, text: &ChunkText<'_>) {
        self.first_windows_1252 = text.chunk.first_windows_1252;
        self.output.has_enough_reports = self.job.program.has_enough_reports.load(Ordering::Relaxed);
        self.general.evaluator.values.slots.times.file_dates = text.chunk.conventions.dates;
        self.holder.iter_mut().for_each(|holder| holder.start_chunk(text));
    }

    /// Whether the output must be handed on before the chunk has ended.
    #[inline]
    pub fn is_full(&self) -> bool {
        match &self.holder {
            Some(holder) => holder.held.footprint_of_slots() >= MAX_HELD_BYTES,
            None => self.output.rows.len() >= MAX_OUTPUT_BYTES,
        }
    }

    pub fn take_output(&mut self) -> ChunkOutput {
        self.output.held = self.holder.as_mut().map(RecordHolder::take);
        std::mem::replace(
            &mut self.output,
            ChunkOutput::new(self.job.bindings.len(), self.job.buffer_pool.take()),
        )
    }

    /// Warns that the encoding is a guess, if the first character that depends on it is before the end of `bytes`.
    #[inline]
    pub fn warn_of_encoding(&mut self, text: &ChunkText<'_>, bytes: Range<usize>) {
        if let Some(at) = self.first_windows_1252.take_if(|at| *at < bytes.end) {
            let around = text.record(if bytes.contains(&at) { bytes } else { at..at + 1 });
            self.output.warn(WarningTopic::Encoding, || reports::guessed_encoding(around.place(at..at + 1)));
        }
    }

    /// Writes or holds a whole block of `records` at once, if nothing has to be worded about any of them. Returns whether
    /// it has done so.
    #[inline]
    pub fn take_block(
        &mut self,
        text: &ChunkText<'_>,
        records: &ScannedBatch,
        rows: Range<usize>,
        results: &BlockResults<'_>,
    ) -> bool {
        let RowWriter { job, holder, output, .. } = self;
        let only_counts_gaps =
            holder.is_none() && output.is_kind_only() && job.options.on_error != OnError::Stop;
        let gaps = if only_counts_gaps { results.with_gaps | results.undecided } else { RowMask::NONE };
        let is_plain = (results.complete | results.rejected | gaps).count() == rows.len()
            && self.first_windows_1252.is_none()
            && records.are_whole(rows.clone())
            && (holder.is_some() || !(job.layout.keeps_members() && job.layout.separator().is_some()));
        if !is_plain {
            return false;
        }
        if let Some(holder) = holder {
            holder.hold_block(records, rows.start, results, output);
        } else {
            let written = results.complete
                | if job.options.on_error == OnError::Null { results.with_gaps } else { RowMask::NONE };
            job.layout.push_block(&mut output.rows, &results.columns, written, |row| {
                let ScannedRecord { tokens, members, .. } = records.get(rows.start + row);
                RowContent {
                    chunk: &text.text,
                    tokens,
                    members,
                    computed: Computed::InBlock(&results.columns, row),
                }
            });
            output.written += written.count() as u64;
        }
        if !gaps.is_empty() {
            output.count_errors(ErrorKind::Missing, results.count_missing(&job.program));
        }
        output.records += rows.len() as u64;
        output.has_readable_record = true;
        true
    }

    /// Reports the errors of one record and writes its row, as `OnError` says. `row` is its position in the block.
    #[inline]
    pub fn write(
        &mut self,
        text: &ChunkText<'_>,
        scanned: ScannedRecord<'_>,
        results: &BlockResults<'_>,
        row: usize,
    ) {
        let (record, errors) = (text.record(scanned.bytes.clone()), self.output.errors);
        self.output.records += 1;
        self.warn_of_encoding(text, scanned.bytes.clone());
        let outcome = match scanned.scan_error {
            Some(scan_error) => self.malformed(&record, &scanned, scan_error),
            None => self.compute(&Fallback { text: &record, scanned: &scanned, results, row }),
        };
        let computed = match outcome {
            ColumnSource::LeftOut => None,
            ColumnSource::InBlock => Some(Computed::InBlock(&results.columns, row)),
            ColumnSource::InEvaluator if scanned.scan_error.is_none() && results.passed.has(row) => {
                Some(Computed::Mixed(&results.columns, row, &self.general.evaluator.results))
            }
            ColumnSource::InEvaluator => Some(Computed::Values(&self.general.evaluator.results)),
        };
        if let Some(key) = self.job.layout.key_without_column(scanned.members).filter(|_| computed.is_some())
        {
            self.output.error(ErrorKind::Invalid, || reports::key_without_column(record.place(key.range())));
        }
        match (self.output.errors > errors, self.job.options.on_error, computed) {
            (true, OnError::Stop, _) => self.output.is_stopped = true,
            (false, _, Some(computed)) | (true, OnError::Null, Some(computed)) => {
                let row = RowContent {
                    chunk: record.chunk(),
                    tokens: scanned.tokens,
                    members: scanned.members,
                    computed,
                };
                self.job.layout.push_row(&mut self.output.rows, row);
                self.output.written += 1;
            }
            _ => {}
        }
    }

    /// Reports a record that could not be scanned. It gets a row of nulls, unless there is a filter: whether it would
    /// pass that is unknown, so it is left out.
    #[cold]
    fn malformed(
        &mut self,
        record: &RecordText<'_>,
        scanned: &ScannedRecord<'_>,
        scan_error: ScanError,
    ) -> ColumnSource {
        let limits = self.job.program.limits();
        self.output.error(scan_error.kind(), || {
            record.with_line_number(reports::malformed(
                scan_error,
                record.source(),
                record.range.start,
                limits,
            ))
        });
        self.general.evaluator.results.raw.fill(Value::Null);
        match &mut self.holder {
            _ if self.job.program.calculation.filter.is_some()
                || self.job.options.on_error != OnError::Null => {}
            Some(holder) => holder.hold_malformed(scanned, &self.output),
            None => return ColumnSource::InEvaluator,
        }
        ColumnSource::LeftOut
    }

    /// Finds the results of a well-formed record: in the block if they are there, and else by falling back.
    #[inline]
    fn compute(&mut self, fallback: &Fallback<'_>) -> ColumnSource {
        let &Fallback { text: record, scanned, results, row } = fallback;
        self.output.has_readable_record = true;
        if matches!(self.job.syntax, RecordSyntax::Csv { width, .. } if scanned.tokens.len() < width) {
            self.output
                .warn(WarningTopic::ShortRow, || reports::short_row(record.place(record.range.clone())));
        }
        if let Some(holder) = &mut self.holder {
            holder.hold(fallback, &mut self.general, &mut self.output);
            return ColumnSource::LeftOut;
        }
        // The batch program knows only that an error is `missing`. That is enough once errors are only counted, but to
        // describe one, the record must fall back.
        match () {
            _ if results.complete.has(row) => ColumnSource::InBlock,
            _ if results.rejected.has(row) => ColumnSource::LeftOut,
            _ if results.undecided.has(row) && self.output.is_kind_only() => {
                self.output.count_errors(ErrorKind::Missing, 1);
                ColumnSource::LeftOut
            }
            _ if results.with_gaps.has(row) && self.output.is_kind_only() => {
                let kind_of = |column: OutputIndex| {
                    results.columns[column].absent.missing.has(row).then_some(ErrorKind::Missing)
                };
                self.output
                    .count_errors(ErrorKind::Missing, self.job.program.failed_columns(kind_of).count());
                ColumnSource::InBlock
            }
            _ => self.fall_back(fallback),
        }
    }

    /// Computes a record with the general evaluator, and reports its errors. Results that the block has are reused.
    #[inline(never)]
    fn fall_back(&mut self, record: &Fallback<'_>) -> ColumnSource {
        let RowWriter { job, general, output, .. } = self;
        general.set_inputs(record, output.is_kind_only(), output);
        if !general.evaluate(record, output.is_kind_only(), output) {
            return ColumnSource::LeftOut;
        }
        let error_of = |column: OutputIndex| match &general.evaluator.results[column] {
            Value::Error(error) => Some(error),
            _ => None,
        };
        for error in
            job.program.failed_columns(|column| error_of(column).map(ErrorValue::kind)).filter_map(error_of)
        {
            output.error(error.kind(), || general.described(error, record.text));
        }
        ColumnSource::InEvaluator
    }
}
