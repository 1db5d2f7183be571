//! Numbers the keys of series and groups, in the order in which they first appear.

use indexmap::IndexSet;

use crate::batch::Cell;
use crate::value::{Exact, TypeTag, Value};

index_vec::define_index_type! {
    /// The position of a key among those that have appeared.
    pub(crate) struct KeyIndex = usize;
}

/// The values of a record's key columns, as bytes that are equal if the values are. Its memory is reused.
#[derive(Default)]
pub(crate) struct Key(Vec<u8>);

/// The first byte of each value in a `Key`.
#[derive(Clone, Copy)]
enum KeyPart {
    Null,
    Text,
    Whole,
    Fraction,
    Time,
    Other,
}

impl Key {
    #[inline]
    pub fn set<'a>(&mut self, cells: impl Iterator<Item = Cell<'a>>) {
        self.0.clear();
        for cell in cells {
            match cell {
                Cell::Text(text) => self.push(KeyPart::Text, text.as_bytes()),
                Cell::Word(word, TypeTag::INT) => {
                    self.push(KeyPart::Whole, &i128::from(word as i64).to_le_bytes())
                }
                other => self.push_value(&other.into_value().unwrap_or_default()),
            }
        }
    }

    /// Equal numbers are one key whatever their types, as 1 and 1.0 are.
    fn push_value(&mut self, value: &Value) {
        match value {
            Value::Null => self.push(KeyPart::Null, &[]),
            Value::Timestamp(instant) => self.push(KeyPart::Time, &instant.as_nanosecond().to_le_bytes()),
            _ if let Some(whole) = value.to_whole() => self.push(KeyPart::Whole, &whole.to_le_bytes()),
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
        self.0.extend_from_slice(&(bytes.len() as u32).to_le_bytes());
        self.0.extend_from_slice(bytes);
    }
}

/// The keys that have appeared.
#[derive(Default)]
pub(crate) struct KeyTable {
    keys: IndexSet<Box<[u8]>, foldhash::fast::RandomState>,
    bytes: usize,
}

impl KeyTable {
    /// The bytes that the table and the allocator take for each key, beside the key itself.
    const BYTES_PER_KEY: usize = 64;

    /// The position of `key`, and whether it is new.
    #[inline]
    pub fn find_or_add(&mut self, key: &Key) -> (KeyIndex, bool) {
        if let Some(known) = self.keys.get_index_of(&key.0[..]) {
            return (KeyIndex::new(known), false);
        }
        self.bytes += KeyTable::BYTES_PER_KEY + key.0.len();
        (KeyIndex::new(self.keys.insert_full(key.0[..].into()).0), true)
    }

    pub fn into_keys(self) -> impl Iterator<Item = Key> {
        self.keys.into_iter().map(|bytes| Key(bytes.into()))
    }

    pub fn footprint(&self) -> usize {
        self.bytes
    }
}
