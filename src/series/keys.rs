//! Numbers the keys of series and groups, in the order in which they first appear.

use indexmap::IndexSet;

use crate::batch::Cell;
use crate::value::{Exact, Value};

index_vec::define_index_type! {
    /// The position of a key among those that have appeared.
    pub(crate) struct KeyIndex = usize;
}

/// The values of a record's key columns, as bytes that are equal if the values are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Key<'a>(&'a [u8]);

/// The memory in which keys are put together.
#[derive(Default)]
pub(crate) struct KeyBuffer(Vec<u8>);

/// The first byte of a value that is not text, and the byte between two values. UTF-8 has none of them.
#[derive(Clone, Copy)]
#[repr(u8)]
enum KeyPart {
    Null = 0xf8,

    Fraction,
    Time,
    Other,
    Separator,
}

impl<'a> Key<'a> {
    /// The key of a single column that holds text, which needs no buffer.
    #[inline]
    pub fn of_text(text: &'a str) -> Key<'a> {
        Key(text.as_bytes())
    }

    /// A key of 1 to 15 bytes as two numbers, which differ for any two such keys. They hold its length, and its bytes in
    /// pieces that may overlap.
    #[inline(always)]
    fn packed(self) -> Option<(u64, u64)> {
        let (bytes, length) = (self.0, self.0.len());
        let (start, end) = match length {
            1..4 => (u64::from(bytes[0]) << 8 | u64::from(bytes[length / 2]), bytes[length - 1].into()),
            4..8 => (
                u32::from_le_bytes(*bytes.first_chunk()?).into(),
                u32::from_le_bytes(*bytes.last_chunk()?).into(),
            ),
            8..16 => {
                (u64::from_le_bytes(*bytes.first_chunk()?), u64::from_le_bytes(*bytes.last_chunk()?) >> 8)
            }
            _ => return None,
        };
        Some((start, end << 8 | length as u64))
    }

    pub fn as_bytes(self) -> &'a [u8] {
        self.0
    }
}

impl KeyBuffer {
    #[inline]
    pub fn key_of<'a>(&mut self, cells: impl Iterator<Item = Cell<'a>>) -> Key<'_> {
        self.0.clear();
        for (position, cell) in cells.enumerate() {
            self.0.extend((position > 0).then_some(KeyPart::Separator as u8));
            match cell {
                Cell::Text(text) => self.0.extend_from_slice(text.as_bytes()),
                other => self.push_value(&other.into_value().unwrap_or_default()),
            }
        }
        Key(&self.0)
    }

    /// Equal numbers are one key whatever their types, as 1 and 1.0 are. A whole number is the same key as its digits, so
    /// that meter 113 is one meter in CSV and in JSON.
    fn push_value(&mut self, value: &Value) {
        match value {
            Value::Null => self.push(KeyPart::Null, &[]),
            Value::Timestamp(instant) => self.push(KeyPart::Time, &instant.as_nanosecond().to_le_bytes()),
            _ if let Some(whole) = value.to_whole() => {
                self.0.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes())
            }
            Value::Float(number) => self.push(KeyPart::Fraction, &number.to_le_bytes()),
            Value::Decimal(number) => match value.to_equal_float() {
                Some(number) => self.push(KeyPart::Fraction, &number.to_le_bytes()),
                None => self.push(KeyPart::Other, Exact::from(number.normalize()).to_string().as_bytes()),
            },
            _ => self.push(KeyPart::Other, value.json().to_string().as_bytes()),
        }
    }

    #[inline]
    fn push(&mut self, part: KeyPart, bytes: &[u8]) {
        self.0.push(part as u8);

        self.0.extend_from_slice(bytes);
    }
}

/// The keys that have appeared.
#[derive(Default)]
pub(crate) struct KeyTable {
    keys: IndexSet<Box<[u8]>, foldhash::fast::RandomState>,
    /// The first short keys again, packed so that a look-up needs no pointer and no loop.
    short_keys: foldhash::HashMap<(u64, u64), KeyIndex>,
    bytes: usize,
}

impl KeyTable {
    /// The bytes that the table and the allocator take for each key, beside the key itself.
    const BYTES_PER_KEY: usize = 64;

    const MAX_SHORT_KEYS: usize = 1 << 14;

    /// The position of `key`, and whether it is new.
    #[inline(always)]
    pub fn find_or_add(&mut self, key: Key<'_>) -> (KeyIndex, bool) {
        match key.packed().and_then(|packed| self.short_keys.get(&packed)) {
            Some(&known) => (known, false),
            None => self.find_or_add_any(key),
        }
    }

    #[inline(never)]
    fn find_or_add_any(&mut self, key: Key<'_>) -> (KeyIndex, bool) {
        if let Some(known) = self.keys.get_index_of(key.0) {
            return (KeyIndex::new(known), false);
        }
        self.bytes += KeyTable::BYTES_PER_KEY + key.0.len();
        let index = KeyIndex::new(self.keys.insert_full(key.0.into()).0);
        self.short_keys
            .extend(key.packed().filter(|_| index < KeyTable::MAX_SHORT_KEYS).map(|it| (it, index)));
        (index, true)
    }

    pub fn keys(&self) -> impl Iterator<Item = Key<'_>> {
        self.keys.iter().map(|bytes| Key(bytes))
    }

    pub fn footprint(&self) -> usize {
        self.bytes
    }
}
