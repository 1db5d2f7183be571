//! A column that owns its rows, for a reader to fill.

use super::column::Data;
use super::{Cell, Column};
use crate::kernel::{FAULT, Word, is_word_type};
use crate::value::{Decimal, SignedDuration, Tag, Timestamp, Value};

/// Its memory is used again from one batch to the next.
pub(crate) struct ColumnBuffer {
    rows: Rows,
    len: usize,
    /// A bit for each row up to the last that has no reading. It is clear for those.
    validity: Vec<u8>,
}

enum Rows {
    Words(Vec<Word>, Tag),
    Text(String, Vec<i32>),
    Decimals(Vec<Decimal>),
    Timestamps(Vec<Timestamp>),
    Durations(Vec<SignedDuration>),
    Values(Vec<Value>),
}

impl ColumnBuffer {
    /// A column for values of the type `tag`. One for null takes nothing else.
    pub fn new(tag: Tag) -> ColumnBuffer {
        let rows = match tag {
            _ if is_word_type(tag) || tag == Tag::NULL => Rows::Words(Vec::new(), tag),
            Tag::STRING => Rows::Text(String::new(), vec![0]),
            Tag::DECIMAL => Rows::Decimals(Vec::new()),
            Tag::TIMESTAMP => Rows::Timestamps(Vec::new()),
            Tag::DURATION => Rows::Durations(Vec::new()),
            _ => Rows::Values(Vec::new()),
        };
        ColumnBuffer { rows, len: 0, validity: Vec::new() }
    }

    pub fn clear(&mut self) {
        match &mut self.rows {
            Rows::Words(words, _) => words.clear(),
            Rows::Text(text, offsets) => {
                text.clear();
                offsets.truncate(1);
            }
            Rows::Decimals(decimals) => decimals.clear(),
            Rows::Timestamps(instants) => instants.clear(),
            Rows::Durations(spans) => spans.clear(),
            Rows::Values(values) => values.clear(),
        }
        self.len = 0;
        self.validity.clear();
    }

    /// Adds a row. If the cell has another type than the column, nothing is added, and the error is that type.
    #[inline(always)]
    pub fn push(&mut self, cell: Cell<'_>) -> Result<(), Tag> {
        match (&mut self.rows, cell) {
            (Rows::Words(words, own), Cell::Word(word, tag)) if *own == tag => words.push(word),
            (Rows::Text(all, offsets), Cell::Text(text))
                if let Ok(end) = i32::try_from(all.len() + text.len()) =>
            {
                all.push_str(text);
                offsets.push(end);
            }
            (_, Cell::Word(_, tag)) => return Err(tag),
            (_, Cell::Text(_)) => return Err(Tag::STRING),
            (_, Cell::Other(value)) => return self.push_other(value),
            (_, Cell::Null) => return Ok(self.push_null()),
            (_, Cell::Missing | Cell::Fallback) => return Err(Tag::ERROR),
        }
        self.len += 1;
        Ok(())
    }

    fn push_other(&mut self, value: Value) -> Result<(), Tag> {
        match (&mut self.rows, value) {
            (Rows::Decimals(decimals), Value::Decimal(decimal)) => decimals.push(decimal),
            (Rows::Timestamps(instants), Value::Timestamp(instant)) => instants.push(instant),
            (Rows::Durations(spans), Value::Duration(span)) => spans.push(span),
            (Rows::Values(values), value) => values.push(value),
            (_, value) => return Err(value.tag()),
        }
        self.len += 1;
        Ok(())
    }

    pub fn push_null(&mut self) {
        match &mut self.rows {
            Rows::Words(words, _) => words.push(FAULT),
            Rows::Text(_, offsets) => offsets.extend(offsets.last().copied()),
            Rows::Decimals(decimals) => decimals.push(Decimal::ZERO),
            Rows::Timestamps(instants) => instants.push(Timestamp::UNIX_EPOCH),
            Rows::Durations(spans) => spans.push(SignedDuration::ZERO),
            Rows::Values(values) => values.push(Value::Null),
        }
        self.validity.resize(self.len / 8 + 1, u8::MAX);
        self.validity[self.len / 8] &= !(1 << (self.len % 8));
        self.len += 1;
    }

    /// The rows that have been added.
    pub fn finish(&mut self) -> Column<'_> {
        let column = Column::of(match &self.rows {
            Rows::Words(words, tag) => Data::Words(words, *tag),
            Rows::Text(text, offsets) => Data::Text(text, offsets),
            Rows::Decimals(decimals) => Data::Decimals(decimals),
            Rows::Timestamps(instants) => Data::Timestamps(instants),
            Rows::Durations(spans) => Data::Durations(spans),
            Rows::Values(values) => Data::Values(values),
        });
        if self.validity.is_empty() {
            return column;
        }
        self.validity.resize(self.len.div_ceil(8), u8::MAX);
        column.with_validity(&self.validity, 0)
    }
}
