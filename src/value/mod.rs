//! Values and their types: how they are held, read from text, converted, compared and printed.
//!
//! Rust values, and the text of numbers, times and type names, go in. `Value`s come out, and go back to Rust types,
//! text or JSON. Nothing is lost silently on either way: a number is exact, is rounded once, or gives an error. The
//! `Limits`, and the budgets that count work and memory against them, are here too.
//!
//! This folder imports only from `report`. It knows nothing of fields, expressions or files.

mod budget;
mod bytes;
mod collections;
mod compare;
mod convert;
mod custom;

pub(crate) mod decimal;
mod declared;
pub(crate) mod duration;
mod error;
mod exact;
pub(crate) mod float;
pub(crate) mod float_total;
mod frame_type;
mod json;
mod limits;
pub(crate) mod name;
mod number;
mod print;
mod quote;
mod ratio;
pub(crate) mod serde;
pub(crate) mod time;
mod types;

use std::sync::Arc;

pub(crate) use budget::{MemoryBudget, StepBudget};
pub use bytes::Bytes;
pub(crate) use bytes::hex;
pub(crate) use collections::Extent;
pub use collections::{List, Record};
pub(crate) use compare::{compare, compare_whole_with_float};
pub use convert::{FromValue, IntoValue};
pub use custom::{Custom, CustomType};
pub(crate) use custom::{CustomEntry, CustomTypes};
pub(crate) use declared::{Declared, UnionMember};
pub use error::ErrorValue;
pub(crate) use exact::{Exact, NotANumber};
pub(crate) use frame_type::{FrameType, NotAFrame, base64};
pub(crate) use jiff::{SignedDuration, Timestamp};
pub(crate) use json::write_json_string;
pub(crate) use limits::Limit;
pub use limits::Limits;
pub use print::InZone;
#[cfg(feature = "stream")]
pub(crate) use print::push_start;
pub(crate) use ratio::Ratio;
pub(crate) use rust_decimal::Decimal;
pub use time::{DateOrder, Zone};
pub use types::Type;
pub(crate) use types::{TypeSet, TypeTag};

/// A value of the language. It may be an error value, which says why there is no result.
///
/// It displays as the command line shows it: `25 float`. [`plain`](Value::plain), [`literal`](Value::literal) and
/// [`json`](Value::json) give the other forms. Two values are equal if `==` finds them equal in an expression, so
/// numbers compare by value across types. Clones share their contents.
///
/// ```
/// use fieldcalc::Value;
///
/// let volts = Value::from(230.0);
/// assert_eq!(volts.to_string(), "230 float");
/// assert_eq!(volts, Value::Int(230));
/// assert!(Value::from(f64::NAN).is_error());
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value {
    /// No reading.
    #[default]
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A signed whole number.
    Int(i64),
    /// An unsigned whole number.
    Uint(u64),
    /// A finite float. Build one with `Value::from`, which turns NaN and infinity into errors.
    Float(f64),
    /// A number with exact decimal places.
    Decimal(Decimal),
    /// Text.
    String(Arc<str>),
    /// An instant.
    Timestamp(Timestamp),
    /// A signed span of time.
    Duration(SignedDuration),
    /// Values of any type.
    List(List),
    /// Named values, in order.
    Record(Record),
    /// A value of a host's own type.
    Custom(Custom),
    /// What went wrong, where, and the fields that it came through.
    Error(ErrorValue),
    /// Binary data, such as a frame.
    Bytes(Bytes),
}

impl Value {
    /// The value's type.
    pub fn type_of(&self) -> Type {
        match self {
            Value::Custom(custom) => Type::Custom(custom.type_name()),
            builtin => builtin.tag().builtin_type(),
        }
    }

    /// Whether this is [`Value::Null`].
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    /// Whether this is a [`Value::Error`].
    #[inline]
    pub fn is_error(&self) -> bool {
        matches!(self, Value::Error(_))
    }

    /// Turns an error value into `Err`, for use with `?`.
    ///
    /// # Errors
    ///
    /// Fails if this is a [`Value::Error`]. Null is not an error.
    ///
    /// ```
    /// let fields = fieldcalc::Registry::from_json(r#"{"Volts": 230, "Amps": null}"#)?;
    /// assert!(fields.eval("Volts * 2")?.into_result().is_ok());
    /// assert!(fields.eval("Volts * Amps")?.into_result().is_err());
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    #[inline]
    pub fn into_result(self) -> Result<Value, ErrorValue> {
        match self {
            Value::Error(error) => Err(error),
            value => Ok(value),
        }
    }

    /// The text of a [`Value::String`].
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Value::String(text) => Some(text),
            _ => None,
        }
    }

    /// Whether this is null or a `missing` error, which is what `??` replaces.
    pub(crate) fn is_absent(&self) -> bool {
        self.is_null()
            || matches!(self, Value::Error(error) if error.kind() == crate::report::ErrorKind::Missing)
    }

    /// Normalises a value that comes from a host: a NaN or infinite float becomes an error value, and a decimal `-0`
    /// becomes `0`. The variants are public, so a host can build such values. Any code that takes a host's value must
    /// call this.
    #[inline]
    pub(crate) fn normalized(self) -> Value {
        match self {
            Value::Float(number) => Value::from(number),
            Value::Decimal(number) => Value::from(number),
            other => other,
        }
    }
}
