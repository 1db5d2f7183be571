//! A lane is one value for each of the 64 rows of a block: an input, or the result of a step.

use super::mask::Absent;
use super::{Cell, Column, RowMask};
use crate::kernel::{CHUNK, Chunk, FAULT, has_fault, is_sound};
use crate::value::{Tag, Value};

/// The rows of a lane, in the block that is running.
#[derive(Clone, Copy)]
pub(crate) struct LaneView<'a> {
    pub absent: Absent,
    pub(super) rows: Rows<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    /// A row that is not absent falls back if its word is no value of this type.
    Words(&'a Chunk, Tag),
    /// An input of another type, and the row of it at which the block starts.
    Input(&'a Column<'a>, usize),
    /// One for each row, and the rows that have one.
    Values(&'a [Value], RowMask),
    Constant(&'a Value),
}

impl<'a> LaneView<'a> {
    #[inline(always)]
    pub fn cell(&self, row: usize) -> Cell<'a> {
        match self.rows {
            Rows::Words(words, tag) if is_sound(words[row], tag) => Cell::Word(words[row], tag),
            _ if self.absent.null.has(row) => Cell::Null,
            _ if self.absent.missing.has(row) => Cell::Missing,
            Rows::Input(column, start) => column.cell(start + row),
            Rows::Values(values, filled) if filled.has(row) => Cell::of(&values[row]),
            Rows::Constant(value) => Cell::of(value),
            Rows::Words(..) | Rows::Values(..) => Cell::Fallback,
        }
    }

    /// The value of a row, unless it takes the general evaluator to make it. Text that has a `Value` is not copied.
    #[inline]
    pub fn value(&self, row: usize) -> Option<Value> {
        match self.rows {
            Rows::Values(values, filled) if filled.has(row) => Some(values[row].clone()),
            Rows::Constant(text @ Value::String(_)) => Some(text.clone()),
            _ => self.cell(row).into_value(),
        }
    }

    /// The lane's words, if it has the type `tag`. In any other lane, every word is `FAULT`.
    #[inline]
    pub fn words(&self, tag: Tag) -> &'a Chunk {
        match self.rows {
            Rows::Words(words, own) if own == tag => words,
            _ => &[FAULT; CHUNK],
        }
    }

    /// Those of `rows` that fall back.
    #[inline]
    pub fn fallbacks(&self, rows: RowMask) -> RowMask {
        let rows = rows & !self.absent.rows();
        match self.rows {
            _ if rows.is_empty() => RowMask::NONE,
            Rows::Words(words, tag) if has_fault(words, tag) => {
                RowMask(rows.fold(0, |mask, row| mask | u64::from(!is_sound(words[row], tag)) << row))
            }
            Rows::Values(_, filled) => rows & !filled,
            Rows::Constant(Value::Error(_)) => rows,
            Rows::Words(..) | Rows::Input(..) | Rows::Constant(_) => RowMask::NONE,
        }
    }
}
