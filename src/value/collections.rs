//! Lists and records. Each knows its size and depth, so that a limit is checked without a walk.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use indexmap::IndexMap;

use super::{Limit, Limits, Value};

/// What a value would take if nothing in it were shared.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub bytes: usize,
    pub depth: usize,
}

impl Extent {
    /// What a list, and a record, take before they hold anything.
    pub const LIST: usize = 64;
    pub const RECORD: usize = 192;
    /// What a key takes beside its text: a pointer, a hash and a place in the index.
    pub const KEY: usize = 48;

    /// That of a collection which takes `own` bytes itself.
    pub fn empty(own: usize) -> Extent {
        Extent { bytes: own, depth: 1 }
    }

    /// That of this collection with one more item.
    #[inline]
    pub fn with(self, key_bytes: usize, item: Extent) -> Extent {
        let bytes = self.bytes.saturating_add(Value::BYTES + key_bytes).saturating_add(item.bytes);
        Extent { bytes, depth: self.depth.max(item.depth + 1) }
    }

    /// The extent of a collection of `items`, or the error that stands in its place: the leftmost error among the
    /// items, or a depth at which dropping the value would not be safe.
    fn around<'a>(own: usize, items: impl Iterator<Item = (usize, &'a Value)>) -> Result<Extent, Value> {
        let mut extent = Extent::empty(own);
        for (key_bytes, item) in items {
            match item {
                Value::Error(_) => return Err(item.clone()),
                Value::Float(number) if !number.is_finite() => return Err(Value::from(*number)),
                _ => {}
            }
            extent = extent.with(key_bytes, item.extent());
        }
        if extent.depth > Limits::DEEPEST {
            return Err(Limit::Nesting.exceeded(Limits::DEEPEST).into());
        }
        Ok(extent)
    }
}

/// The items of a [`Value::List`]. It dereferences to a slice. To build one, collect into a [`Value`].
#[derive(Clone)]
pub struct List(Arc<(Box<[Value]>, Extent)>);

impl Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0.0
    }
}

impl<'a> IntoIterator for &'a List {
    type Item = &'a Value;
    type IntoIter = std::slice::Iter<'a, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

/// The entries of a [`Value::Record`], in order. To build one, use [`Value::record`].
#[derive(Clone)]
pub struct Record(Arc<(Entries, Extent)>);

type Entries = IndexMap<Arc<str>, Value, foldhash::fast::RandomState>;

impl Record {
    /// The value under `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.0.get(&*super::name::normalized(key))
    }

    /// The keys and values, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.0.iter().map(|(key, value)| (&**key, value))
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.0.0.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl Value {
    /// What one item of a list takes, apart from its contents.
    pub(crate) const BYTES: usize = size_of::<Value>();

    /// A record of `entries`, or the first error among them. Of a repeated key, the last value counts.
    pub fn record<K: AsRef<str>, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
        let entry = |(key, value): (K, V)| (super::name::normalized(key.as_ref()).into(), value.into());
        let entries: Entries = entries.into_iter().map(entry).collect();
        match Extent::around(
            Extent::RECORD,
            entries.iter().map(|(key, value)| (Extent::KEY + key.len(), value)),
        ) {
            Ok(extent) => Value::Record(Record(Arc::new((entries, extent)))),
            Err(error) => error,
        }
    }

    #[inline]
    pub(crate) fn extent(&self) -> Extent {
        match self {
            Value::String(text) => Extent { bytes: text.len(), depth: 0 },
            Value::List(list) => list.0.1,
            Value::Record(record) => record.0.1,
            _ => Extent::default(),
        }
    }
}

/// A list of the items, or the first error among them.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        let items: Box<[Value]> = items.into_iter().map(Into::into).collect();
        match Extent::around(Extent::LIST, items.iter().map(|item| (0, item))) {
            Ok(extent) => Value::List(List(Arc::new((items, extent)))),
            Err(error) => error,
        }
    }
}
