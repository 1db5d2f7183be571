//! The rows of a result, as one typed column of values for each of its columns.

use std::ops::Range;

use crate::batch::{LaneView, RowMask};
use crate::kernel::{LaneWords, Word, word_of};
use crate::value::{Type, TypeTag, Value};

/// Some rows of the result of a [`TableRun`](super::TableRun).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableRows {
    /// The number of rows.
    pub len: usize,
    /// The values of each of [`TablePlan::results`](super::TablePlan::results). Beside them, unless no row is null, is a
    /// bit for each row that is set if it has a value, lowest first as in Apache Arrow.
    pub columns: Vec<(ResultValues, Option<Vec<u8>>)>,
    /// The rows of the table that these come from, in order. It is empty if these are groups.
    pub sources: Vec<Range<u64>>,
    /// The position of each row in which a cell is null because it failed, and why it did.
    pub failures: Vec<(usize, String)>,
}

/// The values of one column of a result. A row that is null holds zero, false or [`Value::Null`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ResultValues {
    /// None, because the host is to copy the rows of the column's [`source`](super::ResultColumn::source).
    Copied,
    /// The values of a column of ints.
    Ints(Vec<i64>),
    /// The values of a column of uints.
    Uints(Vec<u64>),
    /// The values of a column of floats.
    Floats(Vec<f64>),
    /// The values of a column of bools.
    Bools(Vec<bool>),
    /// The values of a column of any other type.
    Values(Vec<Value>),
}

impl ResultValues {
    /// An empty column, with room for as many `rows` if its type has a fixed size.
    pub(super) fn of_type(value_type: Type, rows: usize) -> ResultValues {
        match value_type {
            Type::Int => ResultValues::Ints(Vec::with_capacity(rows)),
            Type::Uint => ResultValues::Uints(Vec::with_capacity(rows)),
            Type::Float => ResultValues::Floats(Vec::with_capacity(rows)),
            Type::Bool => ResultValues::Bools(Vec::with_capacity(rows)),
            _ => ResultValues::Values(Vec::new()),
        }
    }

    /// The type of the words that the column holds, if it holds words.
    fn word_tag(&self) -> Option<TypeTag> {
        match self {
            ResultValues::Ints(_) => Some(TypeTag::INT),
            ResultValues::Uints(_) => Some(TypeTag::UINT),
            ResultValues::Floats(_) => Some(TypeTag::FLOAT),
            ResultValues::Bools(_) => Some(TypeTag::BOOL),
            ResultValues::Copied | ResultValues::Values(_) => None,
        }
    }

    #[inline(always)]
    fn extend(&mut self, words: &[Word]) {
        match self {
            ResultValues::Ints(ints) => ints.extend_from_slice(bytemuck::cast_slice(words)),
            ResultValues::Uints(uints) => uints.extend_from_slice(words),
            ResultValues::Floats(floats) => floats.extend_from_slice(bytemuck::cast_slice(words)),
            ResultValues::Bools(bools) => bools.extend(words.iter().map(|&word| word == 1)),
            ResultValues::Copied | ResultValues::Values(_) => {}
        }
    }
}

impl TableRows {
    /// Whether each lane can be copied to its column as it is, for these `rows`.
    #[inline]
    pub(super) fn takes_lanes(&self, lanes: &[LaneView<'_>], rows: RowMask) -> bool {
        self.columns.iter().zip(lanes).all(|((values, _), lane)| match values.word_tag() {
            Some(tag) => {
                lane.typed_words().is_some_and(|(_, own)| own == tag)
                    || (rows & !lane.absent.rows()).is_empty()
            }
            None => matches!(values, ResultValues::Copied),
        })
    }

    /// Adds `rows` of lanes that it takes. The block starts at the row `first` of the table.
    #[inline]
    pub(super) fn push_lanes(&mut self, lanes: &[LaneView<'_>], rows: RowMask, first: u64) {
        let (count, start) = (rows.count(), rows.0.trailing_zeros() as usize);
        let is_run = rows.0 >> start == RowMask::first(count).0;
        for ((values, validity), lane) in self.columns.iter_mut().zip(lanes) {
            let Some(words) = values.word_tag().map(|tag| lane.words(tag)) else { continue };
            let nulls = lane.absent.rows() & rows;
            if rows == RowMask::ALL && nulls.is_empty() {
                // With a length that is known, the copy needs no call.
                values.extend(words);
                continue;
            }
            if is_run && nulls.is_empty() {
                values.extend(&words[start..start + count]);
                continue;
            }
            let mut chosen: LaneWords = [0; _];
            for (position, row) in rows.enumerate() {
                if nulls.has(row) {
                    set_null(validity, self.len + position)
                } else {
                    chosen[position] = words[row]
                }
            }
            values.extend(&chosen[..count]);
        }
        self.len += count;
        match is_run {
            true => self.push_sources(first + start as u64..first + (start + count) as u64),
            false => rows.map(|row| first + row as u64).for_each(|row| self.push_sources(row..row + 1)),
        }
    }

    /// Adds a row whose values have the types of their columns, or are null.
    pub(super) fn push_values(&mut self, row: impl Iterator<Item = Value>, source: Option<u64>) {
        for ((values, validity), value) in self.columns.iter_mut().zip(row) {
            if value.is_null() && !matches!(values, ResultValues::Copied) {
                set_null(validity, self.len);
            }
            match values {
                ResultValues::Values(values) => values.push(value),
                _ => values.extend(&[if value.is_null() { 0 } else { word_of(&value) }]),
            }
        }
        self.len += 1;
        source.into_iter().for_each(|row| self.push_sources(row..row + 1));
    }

    #[inline]
    fn push_sources(&mut self, rows: Range<u64>) {
        match self.sources.last_mut() {
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => self.sources.push(rows),
        }
    }

    /// Gives each bitmap the bits of the rows after its last null.
    pub(super) fn completed(mut self) -> TableRows {
        let bitmaps = self.columns.iter_mut().filter_map(|(_, validity)| validity.as_mut());
        bitmaps.for_each(|bits| bits.resize(self.len.div_ceil(8), u8::MAX));
        self
    }
}

#[inline]
fn set_null(validity: &mut Option<Vec<u8>>, row: usize) {
    let bits = validity.get_or_insert_default();
    bits.resize(row / 8 + 1, u8::MAX);
    bits[row / 8] &= !(1 << (row % 8));
}
