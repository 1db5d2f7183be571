//! The records that a worker holds for the ordered stage, with the values that have been computed for them so far.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::input::StreamPosition;
use super::job::Job;
use super::json::Member;
use super::series_plan::SlotIndex;
use super::token::Token;
use crate::batch::{Cell, LaneView, RowMask};
use crate::kernel::{is_value, value_of};
use crate::report::{Diagnostic, ErrorKind, Place, Source};
use crate::value::time::{DateOrders, Pass};
use crate::value::{ErrorValue, TypeSet, TypeTag, Value};

/// A batch of records, and a column of values for each slot. A slot that has not been filled yet is empty.
pub struct HeldRecords {
    pub origins: Vec<Arc<RecordOrigin>>,
    pub records: Vec<HeldRecord>,
    pub slots: Slots,
}

pub type Slots = IndexVec<SlotIndex, SlotColumn>;

/// The chunk that some records come from.
pub struct RecordOrigin {
    pub job: Arc<Job>,
    pub text: String,
    pub start: StreamPosition,
    pub date_orders: DateOrders,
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

/// One value for each record of a batch. Text stands in one buffer, so that it needs no allocation.
#[derive(Clone, Default)]
pub struct SlotColumn {
    rows: Vec<Stored>,
    text: String,
    /// The bytes of the values' own text, lists and errors.
    extent: usize,
    /// The types that the values have, errors included.
    pub types: TypeSet,
}

#[derive(Clone)]
enum Stored {
    Value(Value),
    Text(Range<usize>),
}

impl SlotColumn {
    /// About what an error takes, with its message and its record.
    const BYTES_PER_ERROR: usize = 600;

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.extent += match &value {
            Value::Error(error) if error.diagnostic().place().is_some() => SlotColumn::BYTES_PER_ERROR,
            _ => value.extent().bytes,
        };
        self.types = self.types | TypeSet::of(value.tag());
        self.rows.push(Stored::Value(value));
    }

    /// Adds `rows` of a lane, none of which falls back.
    #[inline]
    pub fn extend(&mut self, lane: &LaneView<'_>, rows: RowMask) {
        let (is_full, count) = ((lane.absent.rows() & rows).is_empty(), rows.count());
        let (floats, is_run) =
            (lane.words(TypeTag::FLOAT), is_full && count > 0 && rows == RowMask::first(count));
        // A run of floats, times or texts is copied without a look at each row.
        if is_run && is_value(floats[0], TypeTag::FLOAT) {
            self.rows.extend(
                floats[..count].iter().map(|&word| Stored::Value(Value::Float(f64::from_bits(word)))),
            );
            self.types = self.types | TypeSet::FLOAT;
        } else if let Some(instants) = lane.timestamps().filter(|_| is_run) {
            self.rows
                .extend(instants[..count].iter().map(|&instant| Stored::Value(Value::Timestamp(instant))));
            self.types = self.types | TypeSet::TIMESTAMP;
        } else if let Some((text, offsets)) = lane.texts().filter(|_| is_run) {
            let moved = |offset: i32| self.text.len() + (offset - offsets[0]) as usize;
            self.rows.extend(
                offsets[..=count].windows(2).map(|ends| Stored::Text(moved(ends[0])..moved(ends[1]))),
            );
            self.text.push_str(&text[offsets[0] as usize..offsets[count] as usize]);
            self.types = self.types | TypeSet::STRING;
        } else {
            rows.for_each(|row| self.push_cell(lane.cell(row)));
        }
    }

    /// Adds the result of a batch program, which must not be one that falls back.
    #[inline(always)]
    pub fn push_cell(&mut self, cell: Cell<'_>) {
        match cell {
            Cell::Text(text) => {
                self.rows.push(Stored::Text(self.text.len()..self.text.len() + text.len()));
                self.text.push_str(text);
                self.types = self.types | TypeSet::STRING;
            }
            Cell::Word(word, tag) => {
                self.rows.push(Stored::Value(value_of(word, tag)));
                self.types = self.types | TypeSet::of(tag);
            }
            Cell::Other(value) => self.push(value),
            Cell::Null => self.push(Value::Null),
            Cell::Missing | Cell::Fallback => self.push(ErrorValue::kind_only(ErrorKind::Missing).into()),
        }
    }

    /// The value of a row. An error is given as `Cell::Fallback`.
    #[inline]
    pub fn cell(&self, row: usize) -> Cell<'_> {
        match &self.rows[row] {
            Stored::Value(value) => Cell::of(value),
            Stored::Text(range) => Cell::Text(&self.text[range.clone()]),
        }
    }

    #[inline]
    pub fn value(&self, row: usize) -> Cow<'_, Value> {
        match &self.rows[row] {
            Stored::Value(value) => Cow::Borrowed(value),
            Stored::Text(range) => Cow::Owned(self.text[range.clone()].into()),
        }
    }

    #[inline]
    pub fn text(&self, row: usize) -> Option<&str> {
        if let Stored::Text(range) = &self.rows[row] { Some(&self.text[range.clone()]) } else { None }
    }

    #[inline]
    pub fn error(&self, row: usize) -> Option<&ErrorValue> {
        if let Stored::Value(Value::Error(error)) = &self.rows[row] { Some(error) } else { None }
    }

    fn push_from(&mut self, other: &SlotColumn, row: usize) {
        match other.rows.get(row) {
            Some(Stored::Value(value)) => self.push(value.clone()),
            Some(Stored::Text(_)) => self.push_cell(other.cell(row)),
            None => {}
        }
    }

    #[inline]
    pub fn footprint(&self) -> usize {
        self.rows.len() * size_of::<Stored>() + self.text.len() + self.extent
    }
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
        let column = |it: &SlotColumn| SlotColumn {
            rows: Vec::with_capacity(it.rows.len()),
            text: String::with_capacity(it.text.len()),
            ..SlotColumn::default()
        };
        let (records, slots) =
            (Vec::with_capacity(self.records.len()), self.slots.iter().map(column).collect());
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
        let start = origin.start.after(&origin.text.as_bytes()[..bytes.start]);
        let record = &origin.text[bytes.start..origin.text.ceil_char_boundary(bytes.end)];
        Source::part(&origin.job.description.name, record, start.lines, start.characters)
            .place(range.start - bytes.start..range.end - bytes.start)
    }

    pub fn place(&self, row: usize) -> Place {
        self.place_within(row, self.records[row].bytes.clone())
    }

    /// Makes `fault` point at the record at `row`, unless a worker has done so.
    pub fn locate(&self, row: usize, fault: Diagnostic) -> Diagnostic {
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
