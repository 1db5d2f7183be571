//! Decides what becomes of each record: it reports the record's errors, and writes its row.

use std::ops::Range;

use super::block::BlockResults;
use super::inputs::InputReader;
use super::value::Remark;
use super::{ChunkOutput, WarningTopic};
use crate::batch::{OutputIndex, RowEvaluator};
use crate::report::ErrorKind;
use crate::stream::input::Chunk;
use crate::stream::job::Job;
use crate::stream::options::OnError;
use crate::stream::output::{Computed, RowContent};
use crate::stream::program::{RecordProgram, filter_not_bool};
use crate::stream::record::{ChunkText, RecordText};
use crate::stream::reports;
use crate::stream::scan::{RecordSyntax, ScannedRecord};
use crate::stream::token::{ScanError, Token};
use crate::value::{ErrorValue, Value};

/// Where the computed columns of a record are to be taken from.
enum ColumnSource {
    /// Nowhere, because the record is not written.
    LeftOut,
    InBlock,
    InEvaluator,
}

/// Writes the row and the errors of each record to a `ChunkOutput`, and computes the records that fall back.
pub struct RowWriter<'j> {
    job: &'j Job,
    evaluator: RowEvaluator<'j>,
    /// The offset of the first character that was read as Windows-1252. It is cleared once it has had its warning.
    first_windows_1252: Option<usize>,
    /// Whether this writer has warned of a time that is taken as UTC. Later ones need not fall back.
    pub has_warned_of_zone: bool,
    pub output: ChunkOutput,
}

impl<'j> RowWriter<'j> {
    pub fn new(job: &'j Job) -> RowWriter<'j> {
        let evaluator = RowEvaluator::new(&job.program.calculation, &job.program.values);
        RowWriter {
            job,
            evaluator,
            first_windows_1252: None,
            has_warned_of_zone: false,
            output: ChunkOutput::new(job.bindings.len(), Vec::new()),
        }
    }

    pub fn start_chunk(&mut self, chunk: &Chunk) {
        self.first_windows_1252 = chunk.first_windows_1252;
        self.evaluator.values.slots.times.file_orders = chunk.conventions.dates;
    }

    pub fn take_output(&mut self) -> ChunkOutput {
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
        self.warn_of_encoding(text, scanned.bytes.clone());
        self.output.records += 1;
        let outcome = match scanned.scan_error {
            Some(scan_error) => self.malformed(&record, scan_error),
            None => self.compute(&record, &scanned, results, row),
        };
        let computed = match outcome {
            ColumnSource::LeftOut => None,
            ColumnSource::InBlock => Some(Computed::InBlock(&results.columns, row)),
            ColumnSource::InEvaluator if scanned.scan_error.is_none() && results.passed.has(row) => {
                Some(Computed::Mixed(&results.columns, row, &self.evaluator.results))
            }
            ColumnSource::InEvaluator => Some(Computed::Values(&self.evaluator.results)),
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
    fn malformed(&mut self, record: &RecordText<'_>, scan_error: ScanError) -> ColumnSource {
        let limits = self.job.program.limits();
        self.output.error(scan_error.kind(), || {
            record.with_line_number(reports::malformed(
                scan_error,
                record.source(),
                record.range.start,
                limits,
            ))
        });
        self.evaluator.results.raw.fill(Value::Null);
        if self.job.program.calculation.filter.is_some() {
            ColumnSource::LeftOut
        } else {
            ColumnSource::InEvaluator
        }
    }

    /// Finds the results of a well-formed record: in the block if they are there, and else by falling back.
    #[inline]
    fn compute(
        &mut self,
        record: &RecordText<'_>,
        scanned: &ScannedRecord<'_>,
        results: &BlockResults<'_>,
        row: usize,
    ) -> ColumnSource {
        self.output.has_readable_record = true;
        if matches!(self.job.syntax, RecordSyntax::Csv { width, .. } if scanned.tokens.len() < width) {
            self.output
                .warn(WarningTopic::ShortRow, || reports::short_row(record.place(record.range.clone())));
        }
        let chunk = record.chunk_text.chunk;
        for (doubt, cell) in chunk.doubts.iter().filter(|(_, cell)| record.range.contains(&cell.start)) {
            let warning = || reports::guessed(*doubt, &chunk.conventions, record.place(cell.clone()));
            self.output.warn(WarningTopic::Guess(*doubt), warning);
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
                    .count_errors(ErrorKind::Missing, failed_columns(&self.job.program, kind_of).count());
                ColumnSource::InBlock
            }
            _ => self.fall_back(record, scanned, results, row),
        }
    }

    /// Computes a record with the general evaluator, and reports its errors. Results that the block has are reused.
    #[inline(never)]
    fn fall_back(
        &mut self,
        record: &RecordText<'_>,
        scanned: &ScannedRecord<'_>,
        results: &BlockResults<'_>,
        row: usize,
    ) -> ColumnSource {
        let program = &self.job.program;
        self.set_inputs(record, scanned, results, row);
        let known =
            |column: OutputIndex| results.has_result(column, row).then(|| (&results.columns[column], row));
        let verdict = self.evaluator.evaluate(known, self.output.is_kind_only());
        if let Some(warning) = self.evaluator.values.key_typo_warning.take() {
            self.output.warn(WarningTopic::NearKey, || record.locate(warning));
        }
        if std::mem::take(&mut self.evaluator.values.has_assumed_utc) {
            self.warn_of_zone(record, record.range.clone());
        }
        let RowWriter { evaluator, output, .. } = self;
        let mut report = |error: &ErrorValue| {
            output.error(error.kind(), || {
                record.locate(reports::with_input_note(error.with_trail(), program, &evaluator.values))
            })
        };
        match (verdict, &program.calculation.filter) {
            (Value::Bool(true), _) | (_, None) => {
                let error_of = |column: OutputIndex| match &evaluator.results[column] {
                    Value::Error(error) => Some(error),
                    _ => None,
                };
                failed_columns(program, |column| error_of(column).map(ErrorValue::kind))
                    .filter_map(error_of)
                    .for_each(report);
                return ColumnSource::InEvaluator;
            }
            (Value::Bool(false), _) => {}
            (Value::Error(error), _) => report(&error),
            (other, Some(filter)) => {
                let kind = if other.is_null() { ErrorKind::Missing } else { ErrorKind::Type };
                report(&filter_not_bool(filter, kind, &other.type_of().with_article()).into())
            }
        }
        ColumnSource::LeftOut
    }

    /// Gives the general evaluator the record's inputs. An input keeps the value of an earlier record only if no column
    /// that is still to be computed reads it, and no report will be worded.
    fn set_inputs(
        &mut self,
        record: &RecordText<'_>,
        scanned: &ScannedRecord<'_>,
        results: &BlockResults<'_>,
        row: usize,
    ) {
        for (input, binding) in self.job.bindings.iter_enumerated() {
            let is_unread =
                |readers: &Vec<OutputIndex>| readers.iter().all(|&column| results.has_result(column, row));
            if self.output.is_kind_only()
                && self.job.program.inputs[input].readers.as_ref().is_some_and(is_unread)
            {
                continue;
            }
            // A column has lost the marker that a report names, and it knows nothing of the other cells in a group.
            let declares_markers = || !self.job.program.field(input).declaration.missing.is_empty();
            if results.decoded.has(row) && binding.peers.is_empty() && !declares_markers() {
                self.evaluator.set(input, results.input(input, row), None);
                continue;
            }
            let reader = InputReader::new(self.job, input, &record.chunk_text.chunk.conventions);
            let token = reader.token(scanned.tokens);
            self.output.is_present[input] |= token.is_some();
            let plain = token.filter(|_| binding.peers.is_empty());
            if let Some(value) = plain.and_then(|token| reader.read_fast(token, record.chunk())?.into_value())
            {
                self.evaluator.set(input, value, None);
                continue;
            }
            let reading = reader.read_loosely(scanned.tokens, record, self.output.is_kind_only());
            let cell = token.map_or(record.range.clone(), Token::range);
            match reading.remark {
                Some(Remark::Unwrapped(key, bytes)) => {
                    self.output.warn(WarningTopic::Unwrapped(input), || {
                        reports::unwrapped(reader.field, &key, record.place(bytes))
                    })
                }
                Some(Remark::JoinedNumbers) => self
                    .output
                    .warn(WarningTopic::JoinedNumbers, || reports::joined_numbers(record.place(cell))),
                Some(Remark::OrderedAsText) => self
                    .output
                    .warn(WarningTopic::OrderedAsText, || reports::ordered_as_text(record.place(cell))),
                Some(Remark::AssumedUtc) => self.warn_of_zone(record, cell),
                None => {}
            }
            self.evaluator.set(input, reading.value, reading.digits);
        }
    }

    fn warn_of_zone(&mut self, record: &RecordText<'_>, bytes: Range<usize>) {
        self.has_warned_of_zone = true;
        self.output.warn(WarningTopic::Zone, || reports::assumed_utc(record.place(bytes)));
    }
}

/// The columns that have an error of their own. A column that only passes on an earlier column's error is left out.
fn failed_columns(
    program: &RecordProgram,
    kind_of: impl Fn(OutputIndex) -> Option<ErrorKind>,
) -> impl Iterator<Item = OutputIndex> {
    program.columns.indices().filter(move |&column| {
        kind_of(column)
            .is_some_and(|kind| program.columns[column].reads.iter().all(|&read| kind_of(read) != Some(kind)))
    })
}
