//! A borrowed column of input, laid out as Apache Arrow lays it out.

use std::ops::Range;

use super::{Cell, RowMask, mixed};
use crate::kernel::{FALLBACK, LaneWords, Word, lanes, value_of, word_of};
use crate::value::{Decimal, SignedDuration, Timestamp, TypeTag, Value};

/// The raw values of one field, row by row.
///
/// It borrows a slice or a `Vec` of whole numbers of any width, `f32`, `f64`, `bool`, `&str`, `String`, [`Decimal`],
/// [`Timestamp`] or [`SignedDuration`]. Bitmaps and offsets are laid out as Apache Arrow's are, with the lowest bit
/// first, so its buffers fit without a copy.
///
/// ```
/// use fieldcalc::{Column, Registry};
///
/// let fields = Registry::from_json(r#"{"Site": "", "Volts": {"Type": "uint16", "Multiplier": 0.1}}"#)?;
/// let (sites, volts) = (["north", "south"], [2561u16, 2307]);
/// let columns = [("Site", Column::from(&sites[..])), ("Volts", Column::from(&volts[..]))];
///
/// let alarms = fields.compile("Site == 'north' and scaled(Volts) > 253")?.eval_columns(&fields, &columns)?;
/// assert_eq!(alarms.bools(), Some(&[true, false][..]));
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub(super) data: ColumnData<'a>,
    validity: Option<Bitmap<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum ColumnData<'a> {
    /// Numbers of 64 bits, which the steps can read where they are.
    Words(&'a [Word], TypeTag),
    /// Ints and floats, as `mixed` packs them.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    Mixed(&'a [Word]),
    Int8(&'a [i8]),
    Int16(&'a [i16]),
    Int32(&'a [i32]),
    Uint8(&'a [u8]),
    Uint16(&'a [u16]),
    Uint32(&'a [u32]),
    Float32(&'a [f32]),
    Bools(&'a [bool]),
    /// Packed bools, and how many there are.
    Bits(Bitmap<'a>, usize),
    /// All the text, and the offsets at which each row starts and the last one ends.
    Text(&'a str, &'a [i32]),
    /// The same for binary data.
    Binary(&'a [u8], &'a [i32]),
    Strs(&'a [&'a str]),
    Strings(&'a [String]),
    Decimals(&'a [Decimal]),
    Timestamps(&'a [Timestamp]),
    Durations(&'a [SignedDuration]),
    /// Lists, records and a host's types, which have no layout of their own.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    Values(&'a [Value]),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bitmap<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl Bitmap<'_> {
    #[inline]
    fn get(self, row: usize) -> bool {
        self.bytes[(self.offset + row) / 8] >> ((self.offset + row) % 8) & 1 == 1
    }

    /// The bits of at most 64 rows.
    #[inline]
    fn mask(self, rows: Range<usize>) -> RowMask {
        let (start, end) = (self.offset + rows.start, self.offset + rows.end);
        let bits = self.bytes[start / 8..end.div_ceil(8)]
            .iter()
            .rfold(0u128, |bits, &byte| bits << 8 | u128::from(byte));
        RowMask((bits >> (start % 8)) as u64) & RowMask::first(rows.len())
    }

    fn holds(self, rows: usize) -> bool {
        self.offset.checked_add(rows).is_some_and(|bits| bits.div_ceil(8) <= self.bytes.len())
    }
}

impl<'a> Column<'a> {
    /// `rows` bools that are packed in `bits`, from bit `offset` on.
    ///
    /// ```
    /// # use fieldcalc::{Column, Registry};
    /// let fields = Registry::from_json(r#"{"Open": false}"#)?;
    /// let open = Column::from_bits(&[0b101], 0, 3);
    /// let shut = fields.compile("not Open")?.eval_columns(&fields, &[("Open", open)])?;
    /// assert_eq!(shut.bools(), Some(&[false, true, false][..]));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn from_bits(bits: &'a [u8], offset: usize, rows: usize) -> Column<'a> {
        Column::of(ColumnData::Bits(Bitmap { bytes: bits, offset }, rows))
    }

    /// Rows of text that stand one after another in `text`. Row `n` runs from byte `offsets[n]` to `offsets[n + 1]`.
    ///
    /// ```
    /// # use fieldcalc::{Column, Registry};
    /// let fields = Registry::from_json(r#"{"State": ""}"#)?;
    /// let states = Column::from_offsets("onoff", &[0, 2, 5]);
    /// let is_on = fields.compile("State == 'on'")?.eval_columns(&fields, &[("State", states)])?;
    /// assert_eq!(is_on.bools(), Some(&[true, false][..]));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn from_offsets(text: &'a str, offsets: &'a [i32]) -> Column<'a> {
        Column::of(ColumnData::Text(text, offsets))
    }

    /// Like [`from_offsets`](Column::from_offsets), for rows of binary data such as frames.
    ///
    /// ```
    /// # use fieldcalc::{Column, Registry};
    /// let fields = Registry::from_json(r#"{"Payload": {"Type": "bytes"}, "Temp": {"Type": "int8", "Byte": 1}}"#)?;
    /// let frames = Column::from_binary(&[0, 21, 0, 0xfb], &[0, 2, 4]);
    /// let temperatures = fields.compile("Temp")?.eval_columns(&fields, &[("Payload", frames)])?;
    /// assert_eq!(temperatures.ints(), Some(&[21, -5][..]));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn from_binary(bytes: &'a [u8], offsets: &'a [i32]) -> Column<'a> {
        Column::of(ColumnData::Binary(bytes, offsets))
    }

    /// Says which rows have a reading: those whose bit is set in `bits`, from bit `offset` on.
    ///
    /// ```
    /// # use fieldcalc::{Column, Registry};
    /// let fields = Registry::from_json(r#"{"Rain": 0.0}"#)?;
    /// let rain = Column::from(&[1.5, 9.9][..]).with_validity(&[0b01], 0);
    /// let filled = fields.compile("Rain ?? 0")?.eval_columns(&fields, &[("Rain", rain)])?;
    /// assert_eq!(filled.floats(), Some(&[1.5, 0.0][..]));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    #[must_use]
    pub fn with_validity(self, bits: &'a [u8], offset: usize) -> Column<'a> {
        Column { validity: Some(Bitmap { bytes: bits, offset }), ..self }
    }

    pub(super) fn of(data: ColumnData<'a>) -> Column<'a> {
        Column { data, validity: None }
    }

    /// The number of rows, and the type of their values if they all have one.
    pub(crate) fn len_and_tag(&self) -> (usize, Option<TypeTag>) {
        let (rows, tag) = match self.data {
            ColumnData::Words(rows, tag) => (rows.len(), tag),
            ColumnData::Int8(rows) => (rows.len(), TypeTag::INT),
            ColumnData::Int16(rows) => (rows.len(), TypeTag::INT),
            ColumnData::Int32(rows) => (rows.len(), TypeTag::INT),
            ColumnData::Uint8(rows) => (rows.len(), TypeTag::UINT),
            ColumnData::Uint16(rows) => (rows.len(), TypeTag::UINT),
            ColumnData::Uint32(rows) => (rows.len(), TypeTag::UINT),
            ColumnData::Float32(rows) => (rows.len(), TypeTag::FLOAT),
            ColumnData::Bools(rows) => (rows.len(), TypeTag::BOOL),
            ColumnData::Bits(_, rows) => (rows, TypeTag::BOOL),
            ColumnData::Text(_, offsets) => (offsets.len().saturating_sub(1), TypeTag::STRING),
            ColumnData::Strs(rows) => (rows.len(), TypeTag::STRING),
            ColumnData::Strings(rows) => (rows.len(), TypeTag::STRING),
            ColumnData::Decimals(rows) => (rows.len(), TypeTag::DECIMAL),
            ColumnData::Timestamps(rows) => (rows.len(), TypeTag::TIMESTAMP),
            ColumnData::Durations(rows) => (rows.len(), TypeTag::DURATION),
            ColumnData::Binary(_, offsets) => (offsets.len().saturating_sub(1), TypeTag::BYTES),
            ColumnData::Mixed(rows) => return (rows.len(), None),
            ColumnData::Values(rows) => return (rows.len(), None),
        };
        (rows, Some(tag))
    }

    /// Whether the column holds both ints and floats, as words.
    pub(super) fn is_mixed(&self) -> bool {
        matches!(self.data, ColumnData::Mixed(_))
    }

    /// What is wrong with the buffers that a host has given, if anything. The other methods assume sound buffers, so
    /// this is called first.
    pub(crate) fn defect(&self) -> Option<&'static str> {
        let bits = if let ColumnData::Bits(bits, _) = self.data { Some(bits) } else { None };
        if !bits.into_iter().chain(self.validity).all(|bitmap| bitmap.holds(self.len_and_tag().0)) {
            return Some("a bitmap of its column is too short");
        }
        let are_sound = |offsets: &[i32], is_boundary: &dyn Fn(usize) -> bool| {
            offsets.is_sorted()
                && offsets.iter().all(|&offset| usize::try_from(offset).is_ok_and(is_boundary))
        };
        match self.data {
            ColumnData::Text(text, offsets) if !are_sound(offsets, &|at| text.is_char_boundary(at)) => {
                Some("the offsets of its column must rise, and lie between the characters of its text")
            }
            ColumnData::Binary(bytes, offsets) if !are_sound(offsets, &|at| at <= bytes.len()) => {
                Some("the offsets of its column must rise, and lie within its bytes")
            }
            _ => None,
        }
    }

    /// Which of `rows` have no reading.
    #[inline]
    fn nulls(&self, rows: Range<usize>) -> RowMask {
        self.validity.map_or(RowMask::NONE, |validity| RowMask::first(rows.len()) & !validity.mask(rows))
    }

    /// The block that starts at the row `start`, if it can be read where it is: a full one of 64-bit numbers, without
    /// `nulls`.
    #[inline(always)]
    pub(super) fn borrowed_block(&self, start: usize, nulls: RowMask) -> Option<&'a LaneWords> {
        let (ColumnData::Words(words, _) | ColumnData::Mixed(words)) = self.data else { return None };
        words.get(start..)?.first_chunk().filter(|_| nulls.is_empty())
    }

    /// Returns which of `rows` have no reading. Unless the block can be borrowed, this also copies its words to
    /// `buffer`, with `FALLBACK` in those rows.
    #[inline(always)]
    pub(super) fn prepare_block(&self, rows: Range<usize>, buffer: &mut LaneWords) -> RowMask {
        let nulls = self.nulls(rows.clone());
        if self.borrowed_block(rows.start, nulls).is_none() {
            self.widen(rows, buffer);
            nulls.for_each(|row| buffer[row] = FALLBACK);
        }
        nulls
    }

    fn widen(&self, rows: Range<usize>, buffer: &mut LaneWords) {
        fn fill<T>(buffer: &mut LaneWords, rows: impl IntoIterator<Item = T>, word: impl Fn(T) -> Word) {
            lanes::vectorized(
                #[inline(always)]
                move || buffer.iter_mut().zip(rows).for_each(|(slot, row)| *slot = word(row)),
            );
        }
        match self.data {
            ColumnData::Words(words, _) | ColumnData::Mixed(words) => {
                buffer[..rows.len()].copy_from_slice(&words[rows])
            }
            ColumnData::Int8(ints) => fill(buffer, &ints[rows], |&int| int as Word),
            ColumnData::Int16(ints) => fill(buffer, &ints[rows], |&int| int as Word),
            ColumnData::Int32(ints) => fill(buffer, &ints[rows], |&int| int as Word),
            ColumnData::Uint8(uints) => fill(buffer, &uints[rows], |&uint| uint.into()),
            ColumnData::Uint16(uints) => fill(buffer, &uints[rows], |&uint| uint.into()),
            ColumnData::Uint32(uints) => fill(buffer, &uints[rows], |&uint| uint.into()),
            ColumnData::Float32(floats) => fill(buffer, &floats[rows], |&float| word_of(&float.into())),
            ColumnData::Bools(bools) => fill(buffer, &bools[rows], |&truth| truth.into()),
            ColumnData::Bits(bits, _) => fill(buffer, rows, |row| bits.get(row).into()),
            // The other types have no words, and are read with `cell`.
            _ => {}
        }
    }

    /// The value that is stored in a row. The validity bitmap is not consulted.
    #[inline]
    pub(super) fn cell(&self, row: usize) -> Cell<'a> {
        Cell::Other(match self.data {
            ColumnData::Text(text, offsets) => {
                return Cell::Text(&text[offsets[row] as usize..offsets[row + 1] as usize]);
            }
            ColumnData::Mixed(words) => return mixed::cell(words[row]).unwrap_or(Cell::Null),
            ColumnData::Strs(texts) => return Cell::Text(texts[row]),
            ColumnData::Strings(texts) => return Cell::Text(&texts[row]),
            ColumnData::Words(words, tag) => value_of(words[row], tag).normalized(),
            ColumnData::Int8(ints) => ints[row].into(),
            ColumnData::Int16(ints) => ints[row].into(),
            ColumnData::Int32(ints) => ints[row].into(),
            ColumnData::Uint8(uints) => uints[row].into(),
            ColumnData::Uint16(uints) => uints[row].into(),
            ColumnData::Uint32(uints) => uints[row].into(),
            ColumnData::Float32(floats) => floats[row].into(),
            ColumnData::Bools(bools) => bools[row].into(),
            ColumnData::Bits(bits, _) => bits.get(row).into(),
            ColumnData::Decimals(decimals) => decimals[row].into(),
            ColumnData::Timestamps(instants) => instants[row].into(),
            ColumnData::Durations(spans) => spans[row].into(),
            ColumnData::Binary(..) => self.bytes(row).into(),
            ColumnData::Values(values) => values[row].clone(),
        })
    }

    /// The binary data that is stored in a row, if that is what it holds.
    #[inline(always)]
    pub(super) fn bytes(&self, row: usize) -> Option<&'a [u8]> {
        match self.data {
            ColumnData::Binary(bytes, offsets) => {
                Some(&bytes[offsets[row] as usize..offsets[row + 1] as usize])
            }
            ColumnData::Values(values) if let Value::Bytes(bytes) = &values[row] => Some(bytes),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_null(&self, row: usize) -> bool {
        self.validity.is_some_and(|validity| !validity.get(row))
    }

    /// Whether a row holds a float that is NaN.
    #[cfg(feature = "stream")]
    pub(crate) fn is_nan(&self, row: usize) -> bool {
        match self.data {
            ColumnData::Words(words, TypeTag::FLOAT) => f64::from_bits(words[row]).is_nan(),
            ColumnData::Float32(floats) => floats[row].is_nan(),
            _ => false,
        }
    }

    /// The value of a row, as a host would pass it to `Registry::set`.
    pub(crate) fn value(&self, row: usize) -> Value {
        if self.is_null(row) { Value::Null } else { self.cell(row).into_value().unwrap_or_default() }
    }
}

macro_rules! from_slices {
    ($($rust:ty: $data:expr;)*) => {$(
        impl<'a> From<&'a [$rust]> for Column<'a> {
            fn from(values: &'a [$rust]) -> Column<'a> {
                Column::of($data(values))
            }
        }

        impl<'a> From<&'a Vec<$rust>> for Column<'a> {
            fn from(values: &'a Vec<$rust>) -> Column<'a> {
                values.as_slice().into()
            }
        }
    )*};
}

from_slices! {
    f64: |floats| ColumnData::Words(bytemuck::cast_slice(floats), TypeTag::FLOAT);
    i64: |ints| ColumnData::Words(bytemuck::cast_slice(ints), TypeTag::INT);
    u64: |uints| ColumnData::Words(uints, TypeTag::UINT);
    i8: ColumnData::Int8;
    i16: ColumnData::Int16;
    i32: ColumnData::Int32;
    u8: ColumnData::Uint8;
    u16: ColumnData::Uint16;
    u32: ColumnData::Uint32;
    f32: ColumnData::Float32;
    bool: ColumnData::Bools;
    &'a str: ColumnData::Strs;
    String: ColumnData::Strings;
    Decimal: ColumnData::Decimals;
    Timestamp: ColumnData::Timestamps;
    SignedDuration: ColumnData::Durations;
}
