//! The records that a worker holds for the ordered stage, with the values that have been computed for them so far.

use std::ops::Range;
use std::sync::Arc;

use index_vec::index_vec;

use super::input::StreamPosition;
use super::job::Job;
use super::json::Member;
use super::slots::{SlotColumn, Slots};
use super::token::Token;
use crate::report::{Diagnostic, Place, Source};
use crate::value::time::{DateConventions, Pass};

/// A batch of records, and a column of values for each slot. A slot that has not been filled yet is empty.
pub struct HeldRecords {
    pub origins: Vec<Arc<RecordOrigin>>,
    pub records: Vec<HeldRecord>,
    pub slots: Slots,
}

/// The chunk that some records come from.
pub struct RecordOrigin {
    /// This is `None` for the rows of a table, which have no text. The `number` of such a record is its row.
    pub job: Option<Arc<Job>>,
    pub text: String,
    pub start: StreamPosition,
    pub file_dates: DateConventions,
}

#[derive(Clone)]
pub struct HeldRecord {
    /// The position of its chunk in `origins`, and its bytes in that chunk.
    pub origin: usize,
    pub bytes: Range<usize>,
    /// How many records its `ChunkOutput` had counted with this one. That puts the reports of both stages in one order.
    pub number: u64,
    pub form: RecordForm,
    /// Its tokens and its members, if the input's columns are kept.
    pub kept: Option<Box<(Vec<Token>, Vec<Member>)>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecordForm {
    Usual,
    /// The record could not be scanned, and gets a row of nulls.
    Malformed,
    /// The record's time lies in the repeated hour. It is held twice, first for the earlier instant and then for the later.
    Repeated(Pass),
}

/// A row of a table has no text for a warning to point into, so its number stands in for that.
pub fn place_of_row(row: u64) -> Place {
    let source = Source::new(Some("<table>"), format!("row {row}"));
    source.place(0..source.text().len())
}

/// Puts the row of a table before the message of `fault`.
pub fn about_row(fault: Diagnostic, row: u64) -> Diagnostic {
    fault.about(format_args!("row {row}"))
}

impl HeldRecords {
    pub fn new(slot_count: usize) -> HeldRecords {
        HeldRecords {
            origins: Vec::new(),
            records: Vec::new(),
            slots: index_vec![SlotColumn::default(); slot_count],
        }
    }

    /// An empty batch with room for as many records as this one has.
    pub fn with_same_room(&self) -> HeldRecords {
        let (records, slots) = (
            Vec::with_capacity(self.records.len()),
            self.slots.iter().map(SlotColumn::with_same_room).collect(),
        );
        HeldRecords { origins: Vec::new(), records, slots }
    }

    /// Makes `origin` the last of `origins`, unless it is that already, and returns its position.
    #[inline]
    pub fn origin_position(&mut self, origin: &Arc<RecordOrigin>) -> usize {
        if !self.origins.last().is_some_and(|last| Arc::ptr_eq(last, origin)) {
            self.origins.push(Arc::clone(origin));
        }
        self.origins.len() - 1
    }

    /// Appends a copy of one record of `other`.
    pub fn push_from(&mut self, other: &HeldRecords, row: usize) {
        let origin = self.origin_position(other.origin(row));
        self.records.push(HeldRecord { origin, ..other.records[row].clone() });
        self.slots.iter_mut().zip(&other.slots).for_each(|(own, others)| own.push_from(others, row));
    }

    #[inline]
    pub fn origin(&self, row: usize) -> &Arc<RecordOrigin> {
        &self.origins[self.records[row].origin]
    }

    /// The place of a `range` of the chunk, within the record at `row`.
    pub fn place_within(&self, row: usize, range: Range<usize>) -> Place {
        let (origin, bytes) = (self.origin(row), &self.records[row].bytes);
        let Some(job) = &origin.job else { return place_of_row(self.records[row].number) };
        let start = origin.start.after(&origin.text.as_bytes()[..bytes.start]);
        let record = &origin.text[bytes.start..origin.text.ceil_char_boundary(bytes.end)];
        Source::part(&job.description.name, record, start.lines, start.characters)
            .place(range.start - bytes.start..range.end - bytes.start)
    }

    pub fn place(&self, row: usize) -> Place {
        self.place_within(row, self.records[row].bytes.clone())
    }

    /// Makes `fault` point at the record at `row`, unless a worker has done so.
    pub fn locate(&self, row: usize, fault: Diagnostic) -> Diagnostic {
        if self.origin(row).job.is_none() {
            return about_row(fault, self.records[row].number);
        }
        let place = self.place(row);
        match fault.place().is_some_and(|own| own.in_original_file().source.name() == place.source.name()) {
            true => fault,
            false => {
                let line = place.location().line();
                fault.with_main_place(place, "in this record").about(format_args!("line {line}"))
            }
        }
    }

    /// The bytes of the values.
    pub fn footprint_of_slots(&self) -> usize {
        self.slots.iter().map(SlotColumn::footprint).sum()
    }

    /// The bytes of the values, the records and the text of their chunks.
    pub fn footprint(&self) -> usize {
        let kept = self.records.iter().filter_map(|record| record.kept.as_deref());
        let kept: usize = kept.map(|it| size_of_val(it) + size_of_val(&*it.0) + size_of_val(&*it.1)).sum();
        let text: usize = self.origins.iter().map(|origin| origin.text.len()).sum();
        self.footprint_of_slots() + size_of_val(&*self.records) + kept + text
    }
}
