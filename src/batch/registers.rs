//! Where the lanes are kept while a block runs: in registers, or in the input columns.

use super::lane::LaneData;
use super::mask::Absent;
use super::program::{Lane, LaneSource};
use super::{Column, LaneView, RowMask};
use crate::kernel::{BLOCK_ROWS, FALLBACK, LaneWords, is_word_type, word_of};
use crate::value::{TypeTag, Value};

/// Holds one lane. Its words start a cache line, so that no vector straddles two.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Register {
    pub words: LaneWords,
    pub absent: Absent,
    /// For a lane that is not of words: one value for each row, or a single one for a constant.
    pub values: Vec<Value>,
    /// The rows for which `values` holds a result.
    pub filled: RowMask,
}

impl Register {
    pub const EMPTY: Register = Register {
        words: [FALLBACK; BLOCK_ROWS],
        absent: Absent { null: RowMask::NONE, missing: RowMask::NONE },
        values: Vec::new(),
        filled: RowMask::NONE,
    };

    pub fn constant(value: &Value) -> Register {
        let all_if = |holds| if holds { RowMask::ALL } else { RowMask::NONE };
        let absent =
            Absent { null: all_if(value.is_null()), missing: all_if(value.is_absent() && !value.is_null()) };
        Register {
            words: [word_of(value); BLOCK_ROWS],
            absent,
            values: vec![value.clone()],
            filled: RowMask::NONE,
        }
    }

    /// Makes every row fall back, in a lane of the type `tag`.
    pub fn clear(&mut self, tag: Option<TypeTag>) {
        (self.absent, self.filled) = Default::default();
        match tag.is_some_and(is_word_type) {
            true => self.words = [FALLBACK; BLOCK_ROWS],
            false => self.values.resize(BLOCK_ROWS, Value::Null),
        }
    }

    /// Gives a row its value, unless that is an error or has another type than `tag`.
    #[inline(always)]
    pub fn put(&mut self, row: usize, value: Value, tag: Option<TypeTag>) {
        match (value.tag(), tag) {
            (TypeTag::NULL, _) => self.absent.null.insert(row),
            (TypeTag::ERROR, _) => {}
            (own, Some(wanted)) if own != wanted => {}
            (own, Some(_)) if is_word_type(own) => self.words[row] = word_of(&value),
            _ => {
                self.values[row] = value;
                self.filled.insert(row);
            }
        }
    }
}

/// The input columns, and their lanes for the block that is running.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub columns: &'a [Column<'a>],
    /// The row of the columns at which the block starts.
    pub start: usize,
    /// The nulls of each input, and its words unless they are borrowed from the column.
    pub buffers: &'a [Register],
}

/// The lanes that a step can read: the inputs, and the registers before and after the one that it writes.
#[derive(Clone, Copy)]
pub(super) struct Lanes<'a> {
    pub inputs: Inputs<'a>,
    pub before: &'a [Register],
    pub after: &'a [Register],
}

impl<'a> Lanes<'a> {
    pub fn of(inputs: Inputs<'a>, registers: &'a [Register]) -> Lanes<'a> {
        Lanes { inputs, before: registers, after: &[] }
    }

    #[inline(always)]
    fn register(&self, index: usize) -> &'a Register {
        self.before.get(index).unwrap_or_else(|| &self.after[index - self.before.len() - 1])
    }

    /// The words and the absent rows of a lane that is known to hold words, or that is a constant.
    #[inline(always)]
    pub fn words(&self, lane: Lane) -> (&'a LaneWords, Absent) {
        match lane.source {
            LaneSource::Input(input) => {
                let (column, buffer) =
                    (&self.inputs.columns[input.index()], &self.inputs.buffers[input.index()]);
                (
                    column.borrowed_block(self.inputs.start, buffer.absent.null).unwrap_or(&buffer.words),
                    buffer.absent,
                )
            }
            LaneSource::Register(index) => {
                let register = self.register(index.index());
                (&register.words, register.absent)
            }
        }
    }

    #[inline(always)]
    pub fn view(&self, lane: Lane) -> LaneView<'a> {
        let (words, absent) = self.words(lane);
        let rows = match (lane.word_tag(), lane.source) {
            (Some(tag), _) => LaneData::Words(words, tag),
            _ if lane.is_mixed => LaneData::Mixed(words),
            (None, LaneSource::Input(input)) => {
                LaneData::Input(&self.inputs.columns[input.index()], self.inputs.start)
            }
            (None, LaneSource::Register(index)) => match self.register(index.index()) {
                Register { values, .. } if values.len() == 1 => LaneData::Constant(&values[0]),
                Register { values, filled, .. } => LaneData::Values(values, *filled),
            },
        };
        LaneView { absent, rows }
    }
}
