//! Binary data as a value.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::Value;

/// The contents of a [`Value::Bytes`], such as a frame. It dereferences to a slice, and displays as hex in lower case.
///
/// ```
/// use fieldcalc::{Bytes, Value};
///
/// let frame = Value::from(&[0x01_u8, 0xfe][..]);
/// assert_eq!(frame.to_string(), "bytes('01fe') bytes");
/// assert_eq!(frame.to::<Bytes>()?[..], [1, 254]);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bytes(Arc<Vec<u8>>);

impl Bytes {
    /// The bytes for changing. They are copied first if a clone shares them.
    pub(crate) fn make_mut(&mut self) -> &mut Vec<u8> {
        Arc::make_mut(&mut self.0)
    }

    /// The bytes as 16-bit registers, each with its high byte first. An odd number of bytes gives `None`.
    pub(crate) fn registers(&self) -> Option<impl Iterator<Item = u16>> {
        let (pairs, rest) = self.as_chunks();
        rest.is_empty().then(|| pairs.iter().copied().map(u16::from_be_bytes))
    }
}

/// Displays `bytes` as hex in lower case.
pub(crate) fn hex(bytes: &[u8]) -> impl fmt::Display {
    fmt::from_fn(move |f| bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}")))
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Bytes {
        Bytes(Arc::new(bytes))
    }
}

/// A slice of bytes is binary data. A `Vec<u8>` is a list, like any other `Vec`.
impl From<&[u8]> for Value {
    fn from(bytes: &[u8]) -> Value {
        Value::Bytes(bytes.to_vec().into())
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        hex(self).fmt(f)
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bytes({self})")
    }
}
