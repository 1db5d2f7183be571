//! Sets of the rows of one block.

use std::ops::{BitAnd, BitOr, Not};

use crate::kernel::{BLOCK_ROWS, LaneWords, Word};

/// A set of the rows of one block, with a bit for each. It iterates over their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RowMask(pub u64);

impl RowMask {
    pub const NONE: RowMask = RowMask(0);
    pub const ALL: RowMask = RowMask(u64::MAX);

    #[inline]
    pub fn first(rows: usize) -> RowMask {
        RowMask(u64::MAX.unbounded_shr((BLOCK_ROWS - rows) as u32))
    }

    /// The rows whose word passes a test.
    #[inline]
    pub fn of_words(words: &LaneWords, test: impl Fn(Word) -> bool) -> RowMask {
        RowMask(words.iter().enumerate().fold(0, |mask, (row, &word)| mask | u64::from(test(word)) << row))
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// One more than the last row.
    #[cfg(feature = "stream")]
    #[inline]
    pub fn end(self) -> usize {
        BLOCK_ROWS - self.0.leading_zeros() as usize
    }

    #[inline]
    pub fn has(self, row: usize) -> bool {
        self.0 >> row & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, row: usize) {
        self.0 |= 1 << row;
    }
}

impl Iterator for RowMask {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let row = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(row)
    }

    #[inline]
    fn count(self) -> usize {
        self.0.count_ones() as usize
    }
}

impl BitAnd for RowMask {
    type Output = RowMask;

    #[inline]
    fn bitand(self, other: RowMask) -> RowMask {
        RowMask(self.0 & other.0)
    }
}

impl BitOr for RowMask {
    type Output = RowMask;

    #[inline]
    fn bitor(self, other: RowMask) -> RowMask {
        RowMask(self.0 | other.0)
    }
}

impl Not for RowMask {
    type Output = RowMask;

    #[inline]
    fn not(self) -> RowMask {
        RowMask(!self.0)
    }
}

/// The rows of a lane that are absent, which is what `??` replaces. In a lane of words, each of them holds `FALLBACK`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Absent {
    pub null: RowMask,
    /// The rows whose value is a `missing` error, because a null was given to something that needs a value.
    pub missing: RowMask,
}

impl Absent {
    #[inline]
    pub fn rows(self) -> RowMask {
        self.null | self.missing
    }

    /// Keeps only the absent rows that are among `rows`.
    #[inline]
    pub fn within(self, rows: RowMask) -> Absent {
        Absent { null: self.null & rows, missing: self.missing & rows }
    }
}

impl BitOr for Absent {
    type Output = Absent;

    #[inline]
    fn bitor(self, other: Absent) -> Absent {
        Absent { null: self.null | other.null, missing: self.missing | other.missing }
    }
}
