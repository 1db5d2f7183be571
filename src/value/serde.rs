//! Connects values to serde.
//!
//! This file makes `Value` itself `Serialize` and `Deserialize`. `from_rust` turns any `Serialize` type into a value,
//! and `into_rust` turns a value into any `Deserialize` type.

mod from_rust;
mod into_rust;

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

pub(crate) use from_rust::from_rust;
pub(crate) use into_rust::EntryAccess;

use super::{Exact, Limit, Limits, Value};
use crate::report::{Diagnostic, ErrorKind, abridged};

/// The key that marks a number when serde_json's `arbitrary_precision` feature is on. serde_json then passes each
/// number as a map from this key to its digits.
const DIGITS_KEY: &str = "$serde_json::private::Number";

/// A diagnostic, wrapped so that it can implement serde's error traits.
#[derive(Debug)]
pub(crate) struct SerdeError(pub Diagnostic);

impl fmt::Display for SerdeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.message())
    }
}

impl std::error::Error for SerdeError {}

impl ser::Error for SerdeError {
    fn custom<T: fmt::Display>(message: T) -> SerdeError {
        SerdeError(Diagnostic::new(ErrorKind::Invalid, message.to_string()))
    }
}

impl de::Error for SerdeError {
    fn custom<T: fmt::Display>(message: T) -> SerdeError {
        ser::Error::custom(message)
    }

    fn invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> SerdeError {
        SerdeError(match found {
            de::Unexpected::Unit => {
                Diagnostic::new(ErrorKind::Missing, format!("there is no reading to make {expected} from"))
            }
            _ => Diagnostic::new(ErrorKind::Type, format!("expected {expected}, found {}", abridged(found))),
        })
    }

    fn missing_field(name: &'static str) -> SerdeError {
        SerdeError(Diagnostic::new(
            ErrorKind::Name,
            format!("there is no field {}", super::name::for_message(name)),
        ))
    }
}

/// A decimal, a timestamp, a duration and bytes are written as text, which loses nothing. An error value fails.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Null => serializer.serialize_none(),
            Value::Bool(truth) => serializer.serialize_bool(*truth),
            Value::Int(whole) => serializer.serialize_i64(*whole),
            Value::Uint(whole) => serializer.serialize_u64(*whole),
            Value::Float(number) if number.is_finite() => serializer.serialize_f64(*number + 0.0),
            Value::Float(number) => Value::from(*number).serialize(serializer),
            Value::Decimal(number) => serializer.collect_str(number),
            Value::String(text) => serializer.serialize_str(text),
            Value::Timestamp(instant) => serializer.collect_str(instant),
            Value::Duration(span) => serializer.collect_str(span),
            Value::Bytes(bytes) => serializer.collect_str(bytes),
            Value::List(items) => serializer.collect_seq(items),
            Value::Record(record) => serializer.collect_map(record.iter()),
            Value::Custom(custom) => custom.written().serialize(serializer),
            Value::Error(error) => Err(ser::Error::custom(error)),
        }
    }
}

/// A whole number is an `int`, or a `uint` if only that holds it. NaN and infinity become error values.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        ValueVisitor(0).deserialize(deserializer)
    }
}

/// The serde visitor that builds a value. It holds the current nesting depth.
#[derive(Clone, Copy)]
struct ValueVisitor(usize);

impl ValueVisitor {
    /// The visitor for one level deeper. Fails if that passes the default limit on nesting.
    fn one_deeper(self) -> Result<ValueVisitor, Diagnostic> {
        Limits::default().check(Limit::Nesting, self.0 + 1).map(|()| ValueVisitor(self.0 + 1))
    }
}

impl<'de> DeserializeSeed<'de> for ValueVisitor {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_as_is {
    ($($method:ident $rust:ty),*) => {$(
        fn $method<E>(self, plain: $rust) -> Result<Value, E> {
            Ok(plain.into())
        }
    )*};
}

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    visit_as_is!(visit_bool bool, visit_i64 i64, visit_f32 f32, visit_f64 f64, visit_str &str);

    fn visit_u64<E>(self, whole: u64) -> Result<Value, E> {
        Ok(int_or_uint(whole))
    }

    fn visit_i128<E>(self, whole: i128) -> Result<Value, E> {
        Ok(parse_number(&whole.to_string()))
    }

    fn visit_u128<E>(self, whole: u128) -> Result<Value, E> {
        Ok(parse_number(&whole.to_string()))
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Value, D::Error> {
        self.deserialize(inner)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Value, D::Error> {
        self.deserialize(inner)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let one_deeper = self.one_deeper().map_err(de::Error::custom)?;
        std::iter::from_fn(|| items.next_element_seed(one_deeper).transpose()).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = map.next_key::<String>()? {
            if key == DIGITS_KEY {
                return Ok(parse_number(&map.next_value::<String>()?));
            }
            entries.push((key, map.next_value_seed(self.one_deeper().map_err(de::Error::custom)?)?));
        }
        Ok(Value::record(entries))
    }
}

/// Makes an `int` if the number fits one, and otherwise a `uint`.
fn int_or_uint(whole: u64) -> Value {
    i64::try_from(whole).map_or(Value::Uint(whole), Value::Int)
}

/// Parses a JSON number into an `int`, a `uint` or a `float`. One that does not fit becomes an `overflow` error.
fn parse_number(digits: &str) -> Value {
    let number = match digits.contains(['.', 'e', 'E']) {
        true => Exact::parse(digits).ok().and_then(|exact| exact.to_float()).map(Value::Float),
        false => digits.parse().ok().and_then(Value::whole),
    };
    number.unwrap_or_else(|| {
        Diagnostic::new(ErrorKind::Overflow, format!("{} does not fit a number of 64 bits", abridged(digits)))
            .into()
    })
}
