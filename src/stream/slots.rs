//! The values that the pieces of formulas have for a batch of records or groups.

use std::borrow::Cow;

use index_vec::IndexVec;

use super::series_plan::SlotIndex;
use crate::batch::{Cell, LaneView, RowMask};
use crate::kernel::{Word, is_value, is_word_type, value_of, word_of};
use crate::report::ErrorKind;
use crate::value::{ErrorValue, Timestamp, TypeSet, TypeTag, Value};

pub type Slots = IndexVec<SlotIndex, SlotColumn>;

/// One value for each record of a batch. Numbers, times and text need no allocation, and nothing to drop them.
#[derive(Clone, Default)]
pub struct SlotColumn {
    rows: Vec<Stored>,
    text: String,
    /// The values of all other types.
    others: Vec<Value>,
    /// The bytes of the values' own text, lists and errors.
    extent: usize,
    /// The types that the values have. An error has none.
    types: TypeSet,
    has_error: bool,
}

#[derive(Clone, Copy)]
enum Stored {
    Null,
    Word(Word, TypeTag),
    Time(Timestamp),
    /// Where the text starts and ends in `SlotColumn::text`.
    Text(usize, usize),
    /// A position in `SlotColumn::others`.
    Other(usize),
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
        self.types = self.types | TypeSet::of(value.tag());
        let stored = match value {
            Value::Null => Stored::Null,
            Value::Timestamp(instant) => Stored::Time(instant),
            _ if is_word_type(value.tag()) => Stored::Word(word_of(&value), value.tag()),
            _ => self.keep_other(value),
        };
        self.rows.push(stored);
    }

    fn keep_other(&mut self, value: Value) -> Stored {
        self.extent += match &value {
            Value::Error(error) if error.diagnostic().place().is_some() => SlotColumn::BYTES_PER_ERROR,
            _ => Value::BYTES + value.extent().bytes,
        };
        self.has_error |= value.is_error();
        self.others.push(value);
        Stored::Other(self.others.len() - 1)
    }

    /// Whether each value has one of these `types`, and none is an error.
    pub fn has_only(&self, types: TypeSet) -> bool {
        !self.has_error && (self.types - types).is_empty()
    }

    /// Adds `rows` of a lane, none of which falls back.
    #[inline]
    pub fn extend(&mut self, lane: &LaneView<'_>, rows: RowMask) {
        let (is_full, count) = ((lane.absent.rows() & rows).is_empty(), rows.count());
        let is_run = is_full && count > 0 && rows == RowMask::first(count);
        // A run of numbers, times or texts is copied without a look at each row.
        if let Some((words, tag)) =
            lane.typed_words().filter(|&(words, tag)| is_run && is_value(words[0], tag))
        {
            self.rows.extend(words[..count].iter().map(|&word| Stored::Word(word, tag)));
            self.types = self.types | TypeSet::of(tag);
        } else if let Some(instants) = lane.timestamps().filter(|_| is_run) {
            self.rows.extend(instants[..count].iter().copied().map(Stored::Time));
            self.types = self.types | TypeSet::TIMESTAMP;
        } else if let Some((text, offsets)) = lane.texts().filter(|_| is_run) {
            let moved = |offset: i32| self.text.len() + (offset - offsets[0]) as usize;
            self.rows.extend(
                offsets[..=count].windows(2).map(|ends| Stored::Text(moved(ends[0]), moved(ends[1]))),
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
                self.rows.push(Stored::Text(self.text.len(), self.text.len() + text.len()));
                self.text.push_str(text);
                self.types = self.types | TypeSet::STRING;
            }
            Cell::Word(word, tag) => {
                self.rows.push(Stored::Word(word, tag));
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
        match self.rows[row] {
            Stored::Null => Cell::Null,
            Stored::Word(word, tag) => Cell::Word(word, tag),
            Stored::Time(instant) => Cell::Other(instant.into()),
            Stored::Text(start, end) => Cell::Text(&self.text[start..end]),
            Stored::Other(position) => Cell::of(&self.others[position]),
        }
    }

    #[inline]
    pub fn value(&self, row: usize) -> Cow<'_, Value> {
        Cow::Owned(match self.rows[row] {
            Stored::Null => Value::Null,
            Stored::Word(word, tag) => value_of(word, tag),
            Stored::Time(instant) => instant.into(),
            Stored::Text(start, end) => self.text[start..end].into(),
            Stored::Other(position) => return Cow::Borrowed(&self.others[position]),
        })
    }

    /// The word of a row and its type, if it is a number or a bool.
    #[inline(always)]
    pub fn word(&self, row: usize) -> Option<(Word, TypeTag)> {
        if let Stored::Word(word, tag) = self.rows[row] { Some((word, tag)) } else { None }
    }

    #[inline(always)]
    pub fn time(&self, row: usize) -> Option<Timestamp> {
        if let Stored::Time(instant) = self.rows[row] { Some(instant) } else { None }
    }

    #[inline(always)]
    pub fn text(&self, row: usize) -> Option<&str> {
        if let Stored::Text(start, end) = self.rows[row] { Some(&self.text[start..end]) } else { None }
    }

    #[inline]
    pub fn error(&self, row: usize) -> Option<&ErrorValue> {
        match self.rows[row] {
            Stored::Other(position) if let Value::Error(error) = &self.others[position] => Some(error),
            _ => None,
        }
    }

    pub fn push_from(&mut self, other: &SlotColumn, row: usize) {
        match other.rows.get(row) {
            Some(&Stored::Other(position)) => self.push(other.others[position].clone()),
            Some(_) => self.push_cell(other.cell(row)),
            None => {}
        }
    }

    #[inline]
    pub fn footprint(&self) -> usize {
        self.rows.len() * size_of::<Stored>() + self.text.len() + self.extent
    }
}
