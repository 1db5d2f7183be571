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
    /// The extent of a collection of `items`, or the error that stands in its place: the leftmost error among the
    /// items, or a depth at which dropping the value would not be safe.
    fn around<'a>(items: impl Iterator<Item = (usize, &'a Value)>) -> Result<Extent, Value> {
        let mut extent = Extent { bytes: 0, depth: 1 };
        for (key_bytes, item) in items {
            match item {
                Value::Error(_) => return Err(item.clone()),
                Value::Float(number) if !number.is_finite() => return Err(Value::from(*number)),
                _ => {}
            }
            let inner = item.extent();
            extent.bytes = extent.bytes.saturating_add(Value::BYTES + key_bytes).saturating_add(inner.bytes);
            extent.depth = extent.depth.max(inner.depth + 1);
        }
        if extent.depth > Limits::DEEPEST {
            return Err(Limit::Nesting.exceeded(Limits::DEEPEST).into());
        }
        Ok(extent)
    }
}

/// The items of a [`Value::List`]. It dereferences to a slice. To build one, collect into a [`Value`].
#[derive(Clone)]
pub struct List(Arc<(Vec<Value>, Extent)>);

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
pub struct Record(Arc<(IndexMap<Arc<str>, Value>, Extent)>);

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
        let entries: IndexMap<Arc<str>, Value> = entries.into_iter().map(entry).collect();
        // A key also takes a pointer, a hash and a place in the index.
        match Extent::around(entries.iter().map(|(key, value)| (key.len() + 2 * Value::BYTES, value))) {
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
        let items: Vec<Value> = items.into_iter().map(Into::into).collect();
        match Extent::around(items.iter().map(|item| (0, item))) {
            Ok(extent) => Value::List(List(Arc::new((items, extent)))),
            Err(error) => error,
        }
    }
}
