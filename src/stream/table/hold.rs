//! Holds the outputs of a table's rows for the ordered stage.

use std::sync::Arc;

use super::first_level::Outputs;
use crate::batch::{LaneView, RowMask};
use crate::stream::chunk_output::ChunkOutput;
use crate::stream::held::{HeldRecord, HeldRecords, RecordForm, RecordOrigin};
use crate::stream::series_plan::SeriesPlan;
use crate::value::Value;
use crate::value::time::DateConventions;

pub struct RowHolder<'p> {
    plan: &'p SeriesPlan,
    pub held: HeldRecords,
}

impl<'p> RowHolder<'p> {
    pub fn new(plan: &'p SeriesPlan, file_dates: DateConventions) -> RowHolder<'p> {
        let (text, start) = Default::default();
        let mut held = HeldRecords::new(plan.slot_count);
        held.origins.push(Arc::new(RecordOrigin { job: None, text, start, file_dates }));
        RowHolder { plan, held }
    }
}

impl Outputs for RowHolder<'_> {
    fn push_block(&mut self, lanes: &[LaneView<'_>], rows: RowMask, first: u64, _: &mut ChunkOutput) {
        self.plan
            .first_slots
            .iter()
            .zip(lanes)
            .for_each(|(&slot, lane)| self.held.slots[slot].extend(lane, rows));
        self.held.records.extend(rows.map(|row| record(first + row as u64, RecordForm::Usual)));
    }

    fn push_row(&mut self, values: &[Value], row: u64, form: RecordForm, _: &mut ChunkOutput) {
        self.plan
            .first_slots
            .iter()
            .zip(values)
            .for_each(|(&slot, value)| self.held.slots[slot].push(value.clone()));
        self.held.records.push(record(row, form));
    }
}

fn record(number: u64, form: RecordForm) -> HeldRecord {
    HeldRecord { origin: 0, bytes: 0..0, number, form, kept: None }
}
