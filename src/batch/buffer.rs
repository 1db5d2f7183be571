//! A column that owns its rows, for a reader to fill.

use std::ops::Range;

use super::column::ColumnData;
use super::mixed::packed;
use super::{Cell, Column};
use crate::kernel::{FALLBACK, Word, is_word_type};
use crate::value::{Decimal, SignedDuration, Timestamp, TypeTag, Value, push_start};

/// A column that a reader adds rows to. Its memory is used again from one batch to the next.
pub(crate) struct ColumnBuffer {
    rows: BufferData,
    /// Whether a column of floats takes ints too, and keeps them as ints.
    is_mixed: bool,
    len: usize,
    /// A bit for each row, which is clear if the row has no reading. It stays empty until there is such a row.
    validity: Vec<u8>,
}

enum BufferData {
    Words(Vec<Word>, TypeTag),
    Text(String, Vec<i32>),
    Binary(Vec<u8>, Vec<i32>),
    Decimals(Vec<Decimal>),
    Timestamps(Vec<Timestamp>),
    Durations(Vec<SignedDuration>),
    Values(Vec<Value>),
}

impl ColumnBuffer {
    /// An empty column for values of the type `tag`. If that type is null, the column takes only nulls.
    pub fn new(tag: TypeTag) -> ColumnBuffer {
        let rows = match tag {
            _ if is_word_type(tag) || tag == TypeTag::NULL => BufferData::Words(Vec::new(), tag),
            TypeTag::STRING => BufferData::Text(String::new(), vec![0]),
            TypeTag::BYTES => BufferData::Binary(Vec::new(), vec![0]),
            TypeTag::DECIMAL => BufferData::Decimals(Vec::new()),
            TypeTag::TIMESTAMP => BufferData::Timestamps(Vec::new()),
            TypeTag::DURATION => BufferData::Durations(Vec::new()),
            _ => BufferData::Values(Vec::new()),
        };
        ColumnBuffer { rows, is_mixed: false, len: 0, validity: Vec::new() }
    }

    /// An empty column for both ints and floats.
    pub fn mixed() -> ColumnBuffer {
        ColumnBuffer { is_mixed: true, ..ColumnBuffer::new(TypeTag::FLOAT) }
    }

    pub fn is_mixed(&self) -> bool {
        self.is_mixed
    }

    pub fn clear(&mut self) {
        match &mut self.rows {
            BufferData::Words(words, _) => words.clear(),
            BufferData::Text(text, offsets) => {
                text.clear();
                offsets.truncate(1);
            }
            BufferData::Binary(bytes, offsets) => {
                bytes.clear();
                offsets.truncate(1);
            }
            BufferData::Decimals(decimals) => decimals.clear(),
            BufferData::Timestamps(instants) => instants.clear(),
            BufferData::Durations(spans) => spans.clear(),
            BufferData::Values(values) => values.clear(),
        }
        self.len = 0;
        self.validity.clear();
    }

    /// Adds a row. If the cell has another type than the column, nothing is added, and the error is that type.
    #[inline(always)]
    pub fn push(&mut self, cell: Cell<'_>) -> Result<(), TypeTag> {
        match (&mut self.rows, cell) {
            (BufferData::Words(words, own), Cell::Word(word, tag)) if *own == tag => words.push(word),
            (BufferData::Words(words, _), Cell::Word(int, TypeTag::INT))
                if self.is_mixed && packed(int) != FALLBACK =>
            {
                words.push(packed(int));
            }
            (BufferData::Text(all, offsets), Cell::Text(text))
                if let Ok(end) = i32::try_from(all.len() + text.len()) =>
            {
                all.push_str(text);
                offsets.push(end);
            }
            (_, Cell::Word(_, tag)) => return Err(tag),
            (_, Cell::Text(_)) => return Err(TypeTag::STRING),
            (_, Cell::Other(value)) => return self.push_other(value),
            (_, Cell::Null) => {
                self.push_null();
                return Ok(());
            }
            (_, Cell::Missing | Cell::Fallback) => return Err(TypeTag::ERROR),
        }
        self.len += 1;
        Ok(())
    }

    /// The type of the column's words, if it holds numbers or bools.
    pub fn word_tag(&self) -> Option<TypeTag> {
        if let BufferData::Words(_, tag) = self.rows { Some(tag) } else { None }
    }

    /// Adds rows to a column of words, with `FALLBACK` for no reading. Returns how many have a reading.
    #[inline(always)]
    pub fn extend_words(&mut self, new: impl Iterator<Item = Word>) -> usize {
        let BufferData::Words(words, _) = &mut self.rows else { return 0 };
        words.extend(new);
        let (start, added) = (self.len, &words[self.len..]);
        let readings = added.iter().filter(|&&word| word != FALLBACK).count();
        self.len = words.len();
        if readings < added.len() {
            self.validity.resize(self.len.div_ceil(8), u8::MAX);
            for (row, &word) in (start..).zip(added) {
                self.validity[row / 8] &= !(u8::from(word == FALLBACK) << (row % 8));
            }
        }
        readings
    }

    /// Adds rows to a column of text. Each is a range of `source`, or `None` for no reading. Returns how many have one.
    #[inline(always)]
    pub fn extend_texts(
        &mut self,
        source: &str,
        ranges: impl Iterator<Item = Option<Range<usize>>>,
    ) -> usize {
        let BufferData::Text(text, offsets) = &mut self.rows else { return 0 };
        let mut readings = 0;
        if i32::try_from(text.len() + source.len()).is_err() {
            return 0;
        }
        for range in ranges {
            match range {
                Some(range) => {
                    push_start(text, &source[range.start..], range.len());
                    readings += 1;
                }
                None => mark_null(&mut self.validity, offsets.len() - 1),
            }
            offsets.push(text.len() as i32);
        }
        self.len = offsets.len() - 1;
        readings
    }

    /// Adds rows to a column of timestamps. Returns how many have been added.
    #[inline(always)]
    pub fn extend_timestamps(&mut self, new: impl Iterator<Item = Timestamp>) -> usize {
        let BufferData::Timestamps(instants) = &mut self.rows else { return 0 };
        instants.extend(new);
        instants.len() - std::mem::replace(&mut self.len, instants.len())
    }

    /// The sum of the readings as floats, and their number, if the column has numbers as words. `markers` are no readings.
    #[cfg(feature = "stream")]
    pub fn rough_total(&self, markers: &[f64]) -> Option<(f64, usize)> {
        fn total(words: &[Word], markers: &[f64], number: impl Fn(Word) -> f64) -> (f64, usize) {
            let numbers = words.iter().filter(|&&word| word != FALLBACK).map(|&word| number(word));
            let readings = numbers.filter(|number| markers.iter().all(|marker| marker != number));
            readings.fold((0.0, 0), |(sum, count), reading| (sum + reading, count + 1))
        }
        let BufferData::Words(words, tag) = &self.rows else { return None };
        match *tag {
            TypeTag::FLOAT if self.is_mixed => Some(total(words, markers, super::mixed::as_float)),
            TypeTag::FLOAT => Some(total(words, markers, f64::from_bits)),
            TypeTag::INT => Some(total(words, markers, |word| word as i64 as f64)),
            TypeTag::UINT => Some(total(words, markers, |word| word as f64)),
            _ => None,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Adds a row of the bytes that `write` appends, if this is a column of binary data and `write` returns true.
    #[inline]
    pub fn push_binary(&mut self, write: impl FnOnce(&mut Vec<u8>) -> bool) -> bool {
        let BufferData::Binary(bytes, offsets) = &mut self.rows else { return false };
        let start = bytes.len();
        let end = write(bytes).then(|| i32::try_from(bytes.len()).ok()).flatten();
        match end {
            Some(end) => offsets.push(end),
            None => bytes.truncate(start),
        }
        self.len += usize::from(end.is_some());
        end.is_some()
    }

    fn push_other(&mut self, value: Value) -> Result<(), TypeTag> {
        if let Value::Bytes(bytes) = &value
            && self.push_binary(|all| {
                all.extend_from_slice(bytes);
                true
            })
        {
            return Ok(());
        }
        match (&mut self.rows, value) {
            (BufferData::Decimals(decimals), Value::Decimal(decimal)) => decimals.push(decimal),
            (BufferData::Timestamps(instants), Value::Timestamp(instant)) => instants.push(instant),
            (BufferData::Durations(spans), Value::Duration(span)) => spans.push(span),
            (BufferData::Values(values), value) => values.push(value),
            (_, value) => return Err(value.tag()),
        }
        self.len += 1;
        Ok(())
    }

    pub fn push_null(&mut self) {
        match &mut self.rows {
            BufferData::Words(words, _) => words.push(FALLBACK),
            BufferData::Text(_, offsets) | BufferData::Binary(_, offsets) => {
                offsets.extend(offsets.last().copied())
            }
            BufferData::Decimals(decimals) => decimals.push(Decimal::ZERO),
            BufferData::Timestamps(instants) => instants.push(Timestamp::UNIX_EPOCH),
            BufferData::Durations(spans) => spans.push(SignedDuration::ZERO),
            BufferData::Values(values) => values.push(Value::Null),
        }
        mark_null(&mut self.validity, self.len);
        self.len += 1;
    }

    /// The rows that have been added.
    pub fn finish(&mut self) -> Column<'_> {
        let column = Column::of(match &self.rows {
            BufferData::Words(words, _) if self.is_mixed => ColumnData::Mixed(words),
            BufferData::Words(words, tag) => ColumnData::Words(words, *tag),
            BufferData::Text(text, offsets) => ColumnData::Text(text, offsets),
            BufferData::Binary(bytes, offsets) => ColumnData::Binary(bytes, offsets),
            BufferData::Decimals(decimals) => ColumnData::Decimals(decimals),
            BufferData::Timestamps(instants) => ColumnData::Timestamps(instants),
            BufferData::Durations(spans) => ColumnData::Durations(spans),
            BufferData::Values(values) => ColumnData::Values(values),
        });
        if self.validity.is_empty() {
            return column;
        }
        self.validity.resize(self.len.div_ceil(8), u8::MAX);
        column.with_validity(&self.validity, 0)
    }
}

/// Clears the bit of `row`, which is the last so far.
#[inline]
fn mark_null(validity: &mut Vec<u8>, row: usize) {
    validity.resize(row / 8 + 1, u8::MAX);
    validity[row / 8] &= !(1 << (row % 8));
}
