//! The value that a record has for one input, and what may have to be said about it.

use std::ops::Range;

use crate::value::{Exact, Value};

/// The value of one input in one record.
pub struct InputValue {
    /// A value that fits the field, or an error value.
    pub value: Value,
    /// The exact digits of a float in a field with scaling, if it was written with more than a float keeps.
    pub digits: Option<Exact>,
    pub remark: Option<Remark>,
}

/// Something about a value that gets a warning.
pub enum Remark {
    /// The value was taken from inside an object, under this key, which has this range in the chunk.
    Unwrapped(String, Range<usize>),
    /// The value is a time without an offset, and was taken as UTC.
    AssumedUtc,
    /// The value is text that spells a number, and `+` joins it with other such text.
    JoinedNumbers,
    /// The value is text that spells a number or a time, and is ordered against text that does not.
    OrderedAsText,
}

impl From<Value> for InputValue {
    fn from(value: Value) -> InputValue {
        InputValue { value, digits: None, remark: None }
    }
}
