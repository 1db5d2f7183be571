//! A borrowed column of input.

use std::ops::Range;

use crate::kernel::{Chunk, FAULT, Word};
use crate::value::{Tag, Value};

/// The raw values of one field, row by row. It borrows a slice of `f64`, `i64`, `u64` or `bool`.
///
/// Bitmaps are laid out as Apache Arrow's are, lowest bit first, so its buffers fit without a copy.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    data: Data<'a>,
    validity: Option<Bitmap<'a>>,
}

#[derive(Clone, Copy, Debug)]
enum Data<'a> {
    Words(&'a [Word], Tag),
    Bools(&'a [bool]),
    Bits(Bitmap<'a>, usize),
}

#[derive(Clone, Copy, Debug)]
struct Bitmap<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl Bitmap<'_> {
    #[inline]
    fn get(self, row: usize) -> bool {
        self.bytes[(self.offset + row) / 8] >> ((self.offset + row) % 8) & 1 == 1
    }

    fn holds(self, rows: usize) -> bool {
        self.offset.checked_add(rows).is_some_and(|bits| bits.div_ceil(8) <= self.bytes.len())
    }
}

impl<'a> Column<'a> {
    /// `rows` bools that are packed in `bits`, from bit `offset` on.
    pub fn from_bits(bits: &'a [u8], offset: usize, rows: usize) -> Column<'a> {
        Column { data: Data::Bits(Bitmap { bytes: bits, offset }, rows), validity: None }
    }

    /// Says which rows have a reading: those whose bit is set in `bits`, from bit `offset` on.
    #[must_use]
    pub fn with_validity(self, bits: &'a [u8], offset: usize) -> Column<'a> {
        Column { validity: Some(Bitmap { bytes: bits, offset }), ..self }
    }

    pub(super) fn len(&self) -> usize {
        match self.data {
            Data::Words(words, _) => words.len(),
            Data::Bools(bools) => bools.len(),
            Data::Bits(_, rows) => rows,
        }
    }

    /// Whether its bitmaps have a bit for every row.
    pub(super) fn is_whole(&self) -> bool {
        let bits = if let Data::Bits(bits, _) = self.data { Some(bits) } else { None };
        bits.into_iter().chain(self.validity).all(|bitmap| bitmap.holds(self.len()))
    }

    pub(super) fn tag(&self) -> Tag {
        if let Data::Words(_, tag) = self.data { tag } else { Tag::BOOL }
    }

    /// The words of a chunk of rows. `buffer` is used where they cannot be borrowed.
    #[inline]
    pub(super) fn words<'b>(&'b self, rows: Range<usize>, buffer: &'b mut Chunk) -> &'b Chunk {
        match (self.data, self.validity) {
            (Data::Words(words, _), None) if let Some(chunk) = words[rows.start..].first_chunk() => chunk,
            _ => self.copy(rows, buffer),
        }
    }

    fn copy<'b>(&self, rows: Range<usize>, buffer: &'b mut Chunk) -> &'b Chunk {
        match self.data {
            Data::Words(words, _) => buffer[..rows.len()].copy_from_slice(&words[rows.clone()]),
            Data::Bools(bools) => {
                buffer.iter_mut().zip(&bools[rows.clone()]).for_each(|(word, &truth)| *word = truth.into())
            }
            Data::Bits(bits, _) => {
                buffer.iter_mut().zip(rows.clone()).for_each(|(word, row)| *word = bits.get(row).into())
            }
        }
        if let Some(validity) = self.validity {
            let bytes =
                &validity.bytes[(validity.offset + rows.start) / 8..(validity.offset + rows.end).div_ceil(8)];
            if bytes.iter().any(|&byte| byte != u8::MAX) {
                buffer
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(word, row)| *word = if validity.get(row) { *word } else { FAULT });
            }
        }
        buffer
    }

    pub(super) fn value(&self, row: usize) -> Value {
        match self.data {
            _ if self.validity.is_some_and(|validity| !validity.get(row)) => Value::Null,
            Data::Words(words, tag) => crate::kernel::value_of(words[row], tag).admitted(),
            Data::Bools(bools) => bools[row].into(),
            Data::Bits(bits, _) => bits.get(row).into(),
        }
    }
}

macro_rules! of_slices {
    ($($rust:ty: |$slice:ident| $data:expr;)*) => {$(
        impl<'a> From<&'a [$rust]> for Column<'a> {
            fn from($slice: &'a [$rust]) -> Column<'a> {
                Column { data: $data, validity: None }
            }
        }

        impl<'a> From<&'a Vec<$rust>> for Column<'a> {
            fn from(values: &'a Vec<$rust>) -> Column<'a> {
                values.as_slice().into()
            }
        }
    )*};
}

of_slices! {
    f64: |floats| Data::Words(bytemuck::cast_slice(floats), Tag::FLOAT);
    i64: |ints| Data::Words(bytemuck::cast_slice(ints), Tag::INT);
    u64: |uints| Data::Words(uints, Tag::UINT);
    bool: |bools| Data::Bools(bools);
}
