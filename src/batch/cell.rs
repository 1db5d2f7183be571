//! One value of a column or a lane.

use crate::kernel::{Word, is_word_type, value_of, word_of};
use crate::value::{TypeTag, Value};

/// One row of a lane. Numbers and text need no `Value`, and so no allocation.
pub(crate) enum Cell<'a> {
    Word(Word, TypeTag),
    Text(&'a str),
    /// A value of any other type.
    Other(Value),
    Null,
    /// A `missing` error, whose message has not been made.
    Missing,
    /// The result is not known, and the general evaluator must compute it.
    Fallback,
}

impl<'a> Cell<'a> {
    #[inline(always)]
    pub fn of(value: &'a Value) -> Cell<'a> {
        match value {
            Value::Null => Cell::Null,
            Value::String(text) => Cell::Text(text),
            Value::Error(_) => Cell::Fallback,
            _ if is_word_type(value.tag()) => Cell::Word(word_of(value), value.tag()),
            _ => Cell::Other(value.clone()),
        }
    }

    /// The value, unless it takes the general evaluator to make it.
    #[inline]
    pub fn into_value(self) -> Option<Value> {
        match self {
            Cell::Word(word, tag) => Some(value_of(word, tag)),
            Cell::Text(text) => Some(text.into()),
            Cell::Other(value) => Some(value),
            Cell::Null => Some(Value::Null),
            Cell::Missing | Cell::Fallback => None,
        }
    }
}
