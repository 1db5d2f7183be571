//! A lane is one value for each of the 64 rows of a block: an input, or the result of a step.

use super::column::ColumnData;
use super::mask::Absent;
use super::{Cell, Column, RowMask, mixed};
use crate::kernel::{BLOCK_ROWS, FALLBACK, LaneWords, count_fallbacks, is_value};
use crate::value::{Decimal, TypeTag, Value, decimal};

/// The rows of a lane, in the block that is running.
#[derive(Clone, Copy)]
pub(crate) struct LaneView<'a> {
    pub absent: Absent,
    pub(super) rows: LaneData<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum LaneData<'a> {
    /// Numbers or bools of this type. A row that holds `FALLBACK` is either absent, or falls back.
    Words(&'a LaneWords, TypeTag),
    /// Ints and floats, as `mixed` packs them.
    Mixed(&'a LaneWords),
    /// An input column that does not hold words, and the row of the column at which the block starts.
    Input(&'a Column<'a>, usize),
    /// A slot for each row's value, and the rows whose slot has been filled.
    Values(&'a [Value], RowMask),
    Constant(&'a Value),
}

impl<'a> LaneView<'a> {
    #[inline(always)]
    pub fn cell(&self, row: usize) -> Cell<'a> {
        match self.rows {
            LaneData::Words(words, tag) if is_value(words[row], tag) => Cell::Word(words[row], tag),
            LaneData::Mixed(words) if let Some(number) = mixed::cell(words[row]) => number,
            _ if self.absent.null.has(row) => Cell::Null,
            _ if self.absent.missing.has(row) => Cell::Missing,
            LaneData::Input(column, start) => column.cell(start + row),
            LaneData::Values(values, filled) if filled.has(row) => Cell::of(&values[row]),
            LaneData::Constant(value) => Cell::of(value),
            LaneData::Words(..) | LaneData::Mixed(_) | LaneData::Values(..) => Cell::Fallback,
        }
    }

    /// The value of a row, unless it takes the general evaluator to make it. Text that has a `Value` is not copied.
    #[inline]
    pub fn value(&self, row: usize) -> Option<Value> {
        match self.rows {
            LaneData::Values(values, filled) if filled.has(row) => Some(values[row].clone()),
            LaneData::Constant(text @ Value::String(_)) => Some(text.clone()),
            _ => self.cell(row).into_value(),
        }
    }

    /// The number in a row that is not absent, if a decimal holds it exactly.
    #[inline(always)]
    pub(super) fn decimal(&self, row: usize) -> Option<Decimal> {
        match self.rows {
            LaneData::Input(Column { data: ColumnData::Decimals(decimals), .. }, start) => {
                Some(decimals[start + row])
            }
            LaneData::Values(values, filled)
                if filled.has(row)
                    && let Value::Decimal(number) = values[row] =>
            {
                Some(number)
            }
            LaneData::Constant(&Value::Decimal(number)) => Some(number),
            _ => decimal::exactly(&self.value(row)?),
        }
    }

    /// The bytes of a row that is not absent, if that is what it holds.
    #[inline(always)]
    pub(super) fn bytes(&self, row: usize) -> Option<&'a [u8]> {
        let value = match self.rows {
            LaneData::Input(column, start) => return column.bytes(start + row),
            LaneData::Values(values, filled) if filled.has(row) => &values[row],
            LaneData::Constant(value) => value,
            _ => return None,
        };
        if let Value::Bytes(bytes) = value { Some(bytes) } else { None }
    }

    /// The lane's words, if it has the type `tag`. In any other lane, every word is `FALLBACK`.
    #[inline]
    pub fn words(&self, tag: TypeTag) -> &'a LaneWords {
        match self.rows {
            LaneData::Words(words, own) if own == tag => words,
            _ => &[FALLBACK; BLOCK_ROWS],
        }
    }

    /// The lane's words and their type, if it holds numbers or bools.
    #[inline]
    pub fn typed_words(&self) -> Option<(&'a LaneWords, TypeTag)> {
        if let LaneData::Words(words, tag) = self.rows { Some((words, tag)) } else { None }
    }

    /// The lane's rows, if it is an input column of timestamps.
    #[cfg(feature = "stream")]
    #[inline]
    pub fn timestamps(&self) -> Option<&'a [crate::value::Timestamp]> {
        let LaneData::Input(column, start) = self.rows else { return None };
        if let ColumnData::Timestamps(instants) = column.data { instants.get(start..) } else { None }
    }

    /// If the lane is an input column of text in one buffer: that buffer, and the offsets of the lane's rows in it.
    #[cfg(feature = "stream")]
    #[inline]
    pub fn texts(&self) -> Option<(&'a str, &'a [i32])> {
        let LaneData::Input(column, start) = self.rows else { return None };
        if let ColumnData::Text(text, offsets) = column.data {
            Some((text, offsets.get(start..)?))
        } else {
            None
        }
    }

    /// The rows among `rows` that fall back.
    #[inline]
    pub fn fallbacks(&self, rows: RowMask) -> RowMask {
        debug_assert!(
            self.typed_words()
                .is_none_or(|(words, tag)| self.absent.rows().all(|row| !is_value(words[row], tag)))
        );
        let rows = rows & !self.absent.rows();
        match self.rows {
            _ if rows.is_empty() => RowMask::NONE,
            // Each absent row holds `FALLBACK` too, so only a higher count shows that some row falls back.
            LaneData::Words(words, tag) if count_fallbacks(words, tag) > self.absent.rows().count() => {
                RowMask(rows.fold(0, |mask, row| mask | u64::from(!is_value(words[row], tag)) << row))
            }
            LaneData::Mixed(words) => rows & RowMask::of_words(words, |word| mixed::cell(word).is_none()),
            LaneData::Values(_, filled) => rows & !filled,
            LaneData::Constant(Value::Error(_)) => rows,
            LaneData::Words(..) | LaneData::Input(..) | LaneData::Constant(_) => RowMask::NONE,
        }
    }
}
