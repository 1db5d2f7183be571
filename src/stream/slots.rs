//! The values that the pieces of formulas have for a batch of records or groups.

use std::borrow::Cow;
use std::ops::Range;

use index_vec::IndexVec;

use super::series_plan::SlotIndex;
use crate::batch::{Cell, LaneView, RowMask};
use crate::kernel::{is_value, value_of};
use crate::report::ErrorKind;
use crate::value::{ErrorValue, TypeSet, TypeTag, Value};

pub type Slots = IndexVec<SlotIndex, SlotColumn>;

/// One value for each record of a batch. Text stands in one buffer, so that it needs no allocation.
#[derive(Clone, Default)]
pub struct SlotColumn {
    rows: Vec<Stored>,
    text: String,
    /// The bytes of the values' own text, lists and errors.
    extent: usize,
    /// The types that the values have. An error has none.
    types: TypeSet,
    has_error: bool,
}

#[derive(Clone)]
enum Stored {
    Value(Value),
    Text(Range<usize>),
}

impl SlotColumn {
    /// About what an error takes, with its message and its record.
    const BYTES_PER_ERROR: usize = 600;

    /// An empty column with room for as much as this one has.
    pub fn with_same_room(&self) -> SlotColumn {
        let (rows, text) = (Vec::with_capacity(self.rows.len()), String::with_capacity(self.text.len()));
        SlotColumn { rows, text, ..SlotColumn::default() }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.extent += match &value {
            Value::Error(error) if error.diagnostic().place().is_some() => SlotColumn::BYTES_PER_ERROR,
            _ => value.extent().bytes,
        };
        self.types = self.types | TypeSet::of(value.tag());
        self.has_error |= value.is_error();
        self.rows.push(Stored::Value(value));
    }

    /// Whether each value has one of these `types`, and none is an error.
    pub fn has_only(&self, types: TypeSet) -> bool {
        !self.has_error && (self.types - types).is_empty()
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

    pub fn push_from(&mut self, other: &SlotColumn, row: usize) {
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
