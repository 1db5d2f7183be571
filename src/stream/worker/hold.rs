//! Holds the results of each record for the ordered stage, where a plain `map` would write them.

use std::sync::Arc;

use super::block::BlockResults;
use super::fallback::{Fallback, RecordEvaluator};
use crate::batch::OutputIndex;
use crate::report::ErrorKind;
use crate::stream::chunk_output::ChunkOutput;
use crate::stream::held::{HeldRecord, HeldRecords, RecordForm, RecordOrigin};
use crate::stream::job::Job;
use crate::stream::record::ChunkText;
use crate::stream::scan::{ScannedBatch, ScannedRecord};
use crate::stream::series_plan::SeriesPlan;
use crate::value::Value;
use crate::value::time::Pass;

/// The output that gives the time of a record, if there is one.
const TIME: OutputIndex = OutputIndex::from_raw_unchecked(0);

pub struct RecordHolder<'j> {
    job: &'j Arc<Job>,
    plan: &'j SeriesPlan,
    /// The chunk that is being computed.
    origin: Option<Arc<RecordOrigin>>,
    pub held: HeldRecords,
}

impl<'j> RecordHolder<'j> {
    pub fn new(job: &'j Arc<Job>, plan: &'j SeriesPlan) -> RecordHolder<'j> {
        RecordHolder { job, plan, origin: None, held: HeldRecords::new(plan.slot_count) }
    }

    pub fn start_chunk(&mut self, text: &ChunkText<'_>) {
        let (job, start, file_dates) =
            (Some(Arc::clone(self.job)), text.chunk.start, text.chunk.conventions.dates);
        self.origin = Some(Arc::new(RecordOrigin { job, text: text.text.to_string(), start, file_dates }));
    }

    pub fn take(&mut self) -> HeldRecords {
        let empty = self.held.with_same_room();
        std::mem::replace(&mut self.held, empty)
    }

    /// Holds a record that could not be scanned, if it is to get a row of nulls.
    pub fn hold_malformed(&mut self, scanned: &ScannedRecord<'_>, output: &ChunkOutput) {
        if self.plan.groups.is_none() && !self.plan.has_filter() {
            self.plan.first_slots.iter().for_each(|&slot| self.held.slots[slot].push(Value::Null));
            self.push_record(scanned, RecordForm::Malformed, output.records);
        }
    }

    /// Holds the records of a block that pass the filter, all of which have their results in it. The block starts at the
    /// record `first` of `records`, which is the next one that `output` counts.
    pub fn hold_block(
        &mut self,
        records: &ScannedBatch,
        first: usize,
        results: &BlockResults<'_>,
        output: &ChunkOutput,
    ) {
        for (&slot, lane) in self.plan.first_slots.iter().zip(&results.columns) {
            self.held.slots[slot].extend(lane, results.complete);
        }
        if let Some(origin) =
            self.origin.as_ref().filter(|_| !self.job.options.keeps_input && !results.complete.is_empty())
        {
            let (origin, form) = (self.held.origin_position(origin), RecordForm::Usual);
            return self.held.records.extend(results.complete.map(|row| {
                let (bytes, number) = (records.bytes_of(first + row), output.records + 1 + row as u64);
                HeldRecord { origin, bytes, number, form, kept: None }
            }));
        }
        for row in results.complete {
            self.push_record(&records.get(first + row), RecordForm::Usual, output.records + 1 + row as u64);
        }
    }

    /// Holds a well-formed record, if it passes the workers' part of the filter.
    #[inline]
    pub fn hold(
        &mut self,
        record: &Fallback<'_>,
        general: &mut RecordEvaluator<'_>,
        output: &mut ChunkOutput,
    ) {
        let &Fallback { scanned, results, row, .. } = record;
        if results.complete.has(row) || (results.with_gaps.has(row) && self.plan.skips_wording_of_missing()) {
            for (&slot, column) in self.plan.first_slots.iter().zip(&results.columns) {
                self.held.slots[slot].push_cell(column.cell(row));
            }
            self.push_record(scanned, RecordForm::Usual, output.records);
        } else if results.undecided.has(row) && output.is_kind_only() {
            output.count_errors(ErrorKind::Missing, 1);
        } else if !results.rejected.has(row) {
            self.fall_back(record, general, output);
        }
    }

    #[inline(never)]
    fn fall_back(
        &mut self,
        record: &Fallback<'_>,
        general: &mut RecordEvaluator<'_>,
        output: &mut ChunkOutput,
    ) {
        let is_kind_only = self.plan.is_kind_only();
        general.set_inputs(record, is_kind_only, output);
        let lacks_time = self.plan.may_repeat_hour && !record.results.has_result(TIME, record.row);
        let time = lacks_time.then(|| general.evaluator.evaluate_alone(TIME, is_kind_only));
        let is_invalid = matches!(&time, Some(Value::Error(error)) if error.kind() == ErrorKind::Invalid);
        if let Some(instants) =
            is_invalid.then(|| both_instants(record, general, is_kind_only, output)).flatten()
        {
            // Only the ordered stage can choose between the two.
            for (pass, instant) in [Pass::Earlier, Pass::Later].into_iter().zip(instants) {
                general.evaluator.pinned = Some((TIME, instant));
                general.evaluate(record, is_kind_only, output);
                self.push_results(record, general, is_kind_only);
                self.push_record(record.scanned, RecordForm::Repeated(pass), output.records);
            }
            return;
        }
        general.evaluator.pinned = time.map(|time| (TIME, time));
        if general.evaluate(record, is_kind_only, output) {
            self.push_results(record, general, is_kind_only);
            self.push_record(record.scanned, RecordForm::Usual, output.records);
        }
    }

    /// Fills the slots from the general evaluator, and from the block where that has the result.
    fn push_results(&mut self, record: &Fallback<'_>, general: &RecordEvaluator<'_>, is_kind_only: bool) {
        for (output, &slot) in self.plan.first_slots.iter_enumerated() {
            let column = &mut self.held.slots[slot];
            match &general.evaluator.results[output] {
                _ if record.results.has_result(output, record.row) => {
                    column.push_cell(record.results.columns[output].cell(record.row))
                }
                Value::Error(error)
                    if !is_kind_only
                        && (error.kind() != ErrorKind::Missing || !self.plan.skips_wording_of_missing()) =>
                {
                    column.push(general.described(error, record.text).into())
                }
                value => column.push(value.clone()),
            }
        }
    }

    #[inline(always)]
    fn push_record(&mut self, scanned: &ScannedRecord<'_>, form: RecordForm, number: u64) {
        let origin = self.origin.as_ref().map_or(0, |origin| self.held.origin_position(origin));
        let kept = self
            .job
            .options
            .keeps_input
            .then(|| Box::new((scanned.tokens.raw.to_vec(), scanned.members.to_vec())));
        self.held.records.push(HeldRecord { origin, bytes: scanned.bytes.clone(), number, form, kept });
    }
}

/// The time of a record with each pass through the repeated hour, if that is all that kept it from being read.
fn both_instants(
    record: &Fallback<'_>,
    general: &mut RecordEvaluator<'_>,
    is_kind_only: bool,
    output: &mut ChunkOutput,
) -> Option<[Value; 2]> {
    let unread = Fallback { results: &BlockResults::default(), ..*record };
    let instants = [Pass::Earlier, Pass::Later].map(|pass| {
        general.evaluator.values.slots.times.pass = Some(pass);
        general.set_inputs(&unread, true, output);
        general.evaluator.evaluate_alone(TIME, true)
    });
    general.evaluator.values.slots.times.pass = None;
    general.set_inputs(&unread, is_kind_only, output);
    instants.iter().all(|instant| matches!(instant, Value::Timestamp(_))).then_some(instants)
}
