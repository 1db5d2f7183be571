//! Computes one record with the general evaluator, and gives the warnings that come of reading it.

use std::ops::Range;

use super::block::BlockResults;
use super::inputs::InputReader;
use super::value::Remark;
use crate::batch::{OutputIndex, RowEvaluator};
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::job::Job;
use crate::stream::program::filter_not_bool;
use crate::stream::record::RecordText;
use crate::stream::reports;
use crate::stream::scan::ScannedRecord;
use crate::stream::token::Token;
use crate::value::{ErrorValue, Value};

/// A well-formed record, the results that the batch program has for its block, and its row in that block.
#[derive(Clone, Copy)]
pub struct Fallback<'r> {
    pub text: &'r RecordText<'r>,
    pub scanned: &'r ScannedRecord<'r>,
    pub results: &'r BlockResults<'r>,
    pub row: usize,
}

pub struct RecordEvaluator<'j> {
    job: &'j Job,
    pub evaluator: RowEvaluator<'j>,
    /// Whether this worker has warned of a time that is taken as UTC. Later ones need not fall back.
    pub has_warned_of_zone: bool,
}

impl<'j> RecordEvaluator<'j> {
    pub fn new(job: &'j Job) -> RecordEvaluator<'j> {
        let evaluator = RowEvaluator::new(&job.program.calculation, &job.program.values);
        RecordEvaluator { job, evaluator, has_warned_of_zone: false }
    }

    /// Gives the general evaluator the record's inputs. An input keeps the value of an earlier record only if no column
    /// that is still to be computed reads it, and no report will be worded.
    pub fn set_inputs(&mut self, fallback: &Fallback<'_>, is_kind_only: bool, output: &mut ChunkOutput) {
        let &Fallback { text: record, scanned, results, row } = fallback;
        for (input, binding) in self.job.bindings.iter_enumerated() {
            let is_unread =
                |readers: &Vec<OutputIndex>| readers.iter().all(|&column| results.has_result(column, row));
            if is_kind_only && self.job.program.inputs[input].readers.as_ref().is_some_and(is_unread) {
                continue;
            }
            // A column has lost the marker that a report names, and it knows nothing of the other cells in a group.
            let declares_markers = || !self.job.program.field(input).declaration.missing.is_empty();
            if results.decoded.has(row) && binding.peers.is_empty() && !declares_markers() {
                self.evaluator.set(input, results.input(input, row), None);
                continue;
            }
            let mut reader = InputReader::new(self.job, input, &record.chunk_text.chunk.conventions);
            reader.pass = self.evaluator.values.slots.times.pass;
            let token = reader.token(scanned.tokens);
            output.is_present[input] |= token.is_some();
            let plain = token.filter(|_| binding.peers.is_empty());
            if let Some(value) = plain.and_then(|token| reader.read_fast(token, record.chunk())?.into_value())
            {
                self.evaluator.set(input, value, None);
                continue;
            }
            let reading = reader.read_loosely(scanned.tokens, record, is_kind_only);
            let cell = token.map_or(record.range.clone(), Token::range);
            match reading.remark {
                Some(Remark::Unwrapped(key, bytes)) => output.warn(WarningTopic::Unwrapped(input), || {
                    reports::unwrapped(reader.field, &key, record.place(bytes))
                }),
                Some(Remark::JoinedNumbers) => {
                    output.warn(WarningTopic::JoinedNumbers, || reports::joined_numbers(record.place(cell)))
                }
                Some(Remark::OrderedAsText) => {
                    output.warn(WarningTopic::OrderedAsText, || reports::ordered_as_text(record.place(cell)))
                }
                Some(Remark::AssumedUtc) => self.warn_of_zone(record, cell, output),
                None => {}
            }
            self.evaluator.set(input, reading.value, reading.digits);
        }
    }

    /// Computes the outputs that the block lacks, once the inputs have been set. Returns whether the record passes the
    /// filter, and reports an error of the filter.
    pub fn evaluate(
        &mut self,
        fallback: &Fallback<'_>,
        is_kind_only: bool,
        output: &mut ChunkOutput,
    ) -> bool {
        let &Fallback { text: record, results, row, .. } = fallback;
        let known =
            |column: OutputIndex| results.has_result(column, row).then(|| (&results.columns[column], row));
        let verdict = self.evaluator.evaluate(known, is_kind_only);
        if let Some(warning) = self.evaluator.values.key_typo_warning.take() {
            output.warn(WarningTopic::NearKey, || record.locate(warning));
        }
        if std::mem::take(&mut self.evaluator.values.has_assumed_utc) {
            self.warn_of_zone(record, record.range.clone(), output);
        }
        let error = match (verdict, &self.job.program.calculation.filter) {
            (Value::Bool(true), _) | (_, None) => return true,
            (Value::Bool(false), _) => return false,
            (Value::Error(error), _) => error,
            (other, Some(filter)) => {
                let kind = if other.is_null() { ErrorKind::Missing } else { ErrorKind::Type };
                filter_not_bool(&filter.checked, kind, &other.type_of().with_article()).into()
            }
        };
        output.error(error.kind(), || self.described(&error, record));
        false
    }

    /// The report of an error of the record that was last computed.
    pub fn described(&self, error: &ErrorValue, record: &RecordText<'_>) -> Diagnostic {
        record.locate(reports::with_input_note(error.with_trail(), &self.job.program, &self.evaluator.values))
    }

    fn warn_of_zone(&mut self, record: &RecordText<'_>, bytes: Range<usize>, output: &mut ChunkOutput) {
        self.has_warned_of_zone = true;
        output.warn(WarningTopic::Zone, || reports::assumed_utc(record.place(bytes)));
    }
}
