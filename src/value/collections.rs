//! Lists and records. Each stores its size and depth, so that limits are checked without walking its contents.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use indexmap::IndexMap;

use super::{Limit, Limits, Value};

/// The size and nesting depth of a value. A part that is shared is counted each time that it occurs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub bytes: usize,
    pub depth: usize,
}

impl Extent {
    /// The bytes of an empty list.
    pub const LIST: usize = 64;
    /// The bytes of an empty record.
    pub const RECORD: usize = 192;
    /// The bytes that a record's key takes besides its text: a pointer, a hash and a slot in the index.
    pub const KEY: usize = 48;

    /// The extent of an empty collection that takes `own_bytes` itself.
    pub fn empty(own_bytes: usize) -> Extent {
        Extent { bytes: own_bytes, depth: 1 }
    }

    /// The extent of this collection after one more item is added, under a key that takes `key_bytes`.
    #[inline]
    pub fn with(self, key_bytes: usize, item: Extent) -> Extent {
        let bytes = self.bytes.saturating_add(Value::BYTES + key_bytes).saturating_add(item.bytes);
        Extent { bytes, depth: self.depth.max(item.depth + 1) }
    }

    /// Computes the extent of a collection of `items`, each given with the bytes of its key.
    ///
    /// `Err` is the error value that replaces the whole collection. That is the first error among the items, or a
    /// `limit` error if the collection is so deep that dropping it could overflow the stack.
    fn of_items<'a>(
        own_bytes: usize,
        items: impl Iterator<Item = (usize, &'a Value)>,
    ) -> Result<Extent, Value> {
        let mut extent = Extent::empty(own_bytes);
        for (key_bytes, item) in items {
            match item {
                Value::Error(_) => return Err(item.clone()),
                Value::Float(number) if !number.is_finite() => return Err(Value::from(*number)),
                _ => {}
            }
            extent = extent.with(key_bytes, item.extent());
        }
        if extent.depth > Limits::MAX_DEPTH {
            return Err(Limit::Nesting.exceeded(Limits::MAX_DEPTH).into());
        }
        Ok(extent)
    }
}

/// The items of a [`Value::List`]. It dereferences to a slice. To build one, collect into a [`Value`].
///
/// ```
/// use fieldcalc::{List, Value};
///
/// let volts: Value = [229.5, 230.7, 231.0].into_iter().collect();
/// let phases: List = volts.to()?;
/// assert_eq!(phases.len(), 3);
/// assert_eq!(phases[1], Value::from(230.7));
/// # Ok::<(), fieldcalc::Error>(())
/// ```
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
///
/// ```
/// use fieldcalc::{Record, Value};
///
/// let meter: Record = Value::record([("Volts", 230.7), ("Amps", 1.5)]).to()?;
/// assert_eq!(meter.get("Amps"), Some(&Value::from(1.5)));
/// assert_eq!(Vec::from_iter(meter.iter().map(|(key, _)| key)), ["Volts", "Amps"]);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct Record(Arc<(Entries, Extent)>);

/// The keys and values of a record, in the order in which they were added.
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
    /// The bytes that one item of a list takes, not counting what it holds on the heap.
    pub(crate) const BYTES: usize = size_of::<Value>();

    /// Builds a record of `entries`. If a key is repeated, its last value is kept. If any value that is kept is an
    /// error, the result is the first such error.
    ///
    /// ```
    /// let meter = fieldcalc::Value::record([("Volts", 230), ("Amps", 2), ("Volts", 231)]);
    /// assert_eq!(meter.to_string(), "{Volts: 231, Amps: 2} record");
    /// ```
    pub fn record<K: AsRef<str>, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
        let entry = |(key, value): (K, V)| (super::name::normalized(key.as_ref()).into(), value.into());
        let entries: Entries = entries.into_iter().map(entry).collect();
        match Extent::of_items(
            Extent::RECORD,
            entries.iter().map(|(key, value)| (Extent::KEY + key.len(), value)),
        ) {
            Ok(extent) => Value::Record(Record(Arc::new((entries, extent)))),
            Err(error) => error,
        }
    }

    /// The size and depth of the value's contents. They are zero for anything but a string, bytes, a list or a record.
    #[inline]
    pub(crate) fn extent(&self) -> Extent {
        match self {
            Value::String(text) => Extent { bytes: text.len(), depth: 0 },
            Value::Bytes(bytes) => Extent { bytes: bytes.len(), depth: 0 },
            Value::List(list) => list.0.1,
            Value::Record(record) => record.0.1,
            _ => Extent::default(),
        }
    }
}

/// Collects the items into a list. If any item is an error, the result is the first such error.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        let items: Box<[Value]> = items.into_iter().map(Into::into).collect();
        match Extent::of_items(Extent::LIST, items.iter().map(|item| (0, item))) {
            Ok(extent) => Value::List(List(Arc::new((items, extent)))),
            Err(error) => error,
        }
    }
}
