//! Converts a value into any Rust type that is `Deserialize`. Numbers must fit exactly.

use serde::de::value::{MapAccessDeserializer, SeqDeserializer};
use serde::de::{DeserializeSeed, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

use super::SerdeError;
use crate::report::Error;
use crate::value::{ErrorValue, FromValue, Record, Value, name};

/// The serde deserializer whose input is a [`Value`].
pub(crate) struct ValueDeserializer(pub Value);

impl From<ErrorValue> for SerdeError {
    fn from(error: ErrorValue) -> SerdeError {
        SerdeError(Error::from(error).first().clone())
    }
}

impl ValueDeserializer {
    fn number<T: FromValue>(self) -> Result<T, SerdeError> {
        Ok(if let Value::Custom(custom) = self.0 { custom.written().to() } else { self.0.to() }?)
    }
}

fn entries_of(record: &Record) -> EntryAccess<'_, impl Iterator<Item = (&str, Value)>> {
    EntryAccess::new(record.iter().map(|(key, value)| (key, value.clone())))
}

macro_rules! deserialize_numbers {
    ($($method:ident $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SerdeError> {
            visitor.$visit(self.number()?)
        }
    )*};
}

impl<'de> Deserializer<'de> for ValueDeserializer {
    type Error = SerdeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SerdeError> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(truth) => visitor.visit_bool(truth),
            Value::Int(whole) => visitor.visit_i64(whole),
            Value::Uint(whole) => visitor.visit_u64(whole),
            Value::Float(number) => visitor.visit_f64(number),
            Value::Decimal(number) => visitor.visit_string(number.to_string()),
            Value::String(text) => visitor.visit_str(&text),
            Value::Timestamp(instant) => visitor.visit_string(instant.to_string()),
            Value::Duration(span) => visitor.visit_string(span.to_string()),
            Value::List(items) => {
                SeqDeserializer::new(items.iter().cloned().map(ValueDeserializer)).deserialize_any(visitor)
            }
            Value::Bytes(bytes) => SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor),
            Value::Record(record) => visitor.visit_map(entries_of(&record)),
            Value::Custom(custom) => ValueDeserializer(custom.written()).deserialize_any(visitor),
            Value::Error(error) => Err(error.into()),
        }
    }

    deserialize_numbers!(deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32, deserialize_i64 visit_i64);
    deserialize_numbers!(deserialize_u8 visit_u8, deserialize_u16 visit_u16, deserialize_u32 visit_u32, deserialize_u64 visit_u64);
    deserialize_numbers!(deserialize_f32 visit_f32, deserialize_f64 visit_f64);

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SerdeError> {
        match &self.0 {
            // A formula that reads a dead sensor gives a `missing` error. Here that counts as no reading, as it does
            // for `??`.
            absent if absent.is_absent() => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, SerdeError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, SerdeError> {
        match &self.0 {
            Value::String(variant) => visitor.visit_enum(variant.into_deserializer()),
            Value::Record(record) if record.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries_of(record)))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SerdeError> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i128 u128 char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier
    }
}

impl IntoDeserializer<'_, SerdeError> for ValueDeserializer {
    type Deserializer = ValueDeserializer;

    fn into_deserializer(self) -> ValueDeserializer {
        self
    }
}

/// A sequence of named values that serde reads as a map. A fault in a value is prefixed with its name.
pub(crate) struct EntryAccess<'a, I> {
    rest: I,
    current: (&'a str, Value),
}

impl<'a, I: Iterator<Item = (&'a str, Value)>> EntryAccess<'a, I> {
    pub fn new(rest: I) -> EntryAccess<'a, I> {
        EntryAccess { rest, current: ("", Value::Null) }
    }
}

impl<'de, 'a, I: Iterator<Item = (&'a str, Value)>> MapAccess<'de> for EntryAccess<'a, I> {
    type Error = SerdeError;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, SerdeError> {
        let Some(next) = self.rest.next() else { return Ok(None) };
        self.current = next;
        seed.deserialize(self.current.0.into_deserializer()).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, SerdeError> {
        let (key, value) = std::mem::take(&mut self.current);
        seed.deserialize(ValueDeserializer(value))
            .map_err(|SerdeError(fault)| SerdeError(fault.about(name::for_message(key))))
    }
}
