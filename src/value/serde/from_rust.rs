//! Converts any Rust type that is `Serialize` into a value.

use serde::Serialize;
use serde::ser::{self, Serializer};

use super::{DIGITS_KEY, SerdeError, ValueVisitor, int_or_uint, parse_number};
use crate::report::Diagnostic;
use crate::value::{Value, name};

/// The key under which serde_json passes the text of a `RawValue`.
const RAW_KEY: &str = "$serde_json::private::RawValue";

pub(crate) fn from_rust<T: Serialize + ?Sized>(rust: &T) -> Result<Value, Diagnostic> {
    ValueSerializer { depth: ValueVisitor(0), is_in_map: false }.value_of(rust).map_err(|error| error.0)
}

/// The serde serializer whose output is a [`Value`].
#[derive(Clone, Copy)]
struct ValueSerializer {
    /// The nesting depth, which is counted and limited as it is for deserializing.
    depth: ValueVisitor,
    /// Whether the value is inside a map. A map such as a JSON object has no meaningful Rust types, so a `u64` in it
    /// becomes an `int` if it fits one.
    is_in_map: bool,
}

impl ValueSerializer {
    /// Serializes `rust`, and turns an error value into `Err`.
    fn value_of<T: Serialize + ?Sized>(self, rust: &T) -> Result<Value, SerdeError> {
        rust.serialize(self)?.into_result().map_err(|error| SerdeError(error.diagnostic().clone()))
    }

    /// Starts a list or a record, one level deeper.
    fn start_compound(
        self,
        is_in_map: bool,
        variant: Option<&'static str>,
    ) -> Result<CompoundSerializer, SerdeError> {
        let item_serializer =
            ValueSerializer { depth: self.depth.one_deeper().map_err(SerdeError)?, is_in_map };
        Ok(CompoundSerializer { item_serializer, variant, keys: Vec::new(), values: Vec::new() })
    }
}

macro_rules! serialize_as_is {
    ($($method:ident $rust:ty),*) => {$(
        fn $method(self, plain: $rust) -> Result<Value, SerdeError> {
            Ok(plain.into())
        }
    )*};
}

impl Serializer for ValueSerializer {
    type Ok = Value;
    type Error = SerdeError;
    type SerializeSeq = CompoundSerializer;
    type SerializeTuple = CompoundSerializer;
    type SerializeTupleStruct = CompoundSerializer;
    type SerializeTupleVariant = CompoundSerializer;
    type SerializeMap = CompoundSerializer;
    type SerializeStruct = CompoundSerializer;
    type SerializeStructVariant = CompoundSerializer;

    serialize_as_is!(serialize_bool bool, serialize_str &str, serialize_f32 f32, serialize_f64 f64);
    serialize_as_is!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64);
    serialize_as_is!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32);

    fn serialize_u64(self, whole: u64) -> Result<Value, SerdeError> {
        Ok(if self.is_in_map { int_or_uint(whole) } else { whole.into() })
    }

    fn serialize_i128(self, whole: i128) -> Result<Value, SerdeError> {
        Ok(parse_number(&whole.to_string()))
    }

    fn serialize_u128(self, whole: u128) -> Result<Value, SerdeError> {
        Ok(parse_number(&whole.to_string()))
    }

    fn serialize_char(self, c: char) -> Result<Value, SerdeError> {
        Ok(c.to_string().into())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value, SerdeError> {
        Ok(bytes.iter().copied().collect())
    }

    fn serialize_none(self) -> Result<Value, SerdeError> {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, inner: &T) -> Result<Value, SerdeError> {
        self.value_of(inner)
    }

    fn serialize_unit(self) -> Result<Value, SerdeError> {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Value, SerdeError> {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<Value, SerdeError> {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        inner: &T,
    ) -> Result<Value, SerdeError> {
        self.value_of(inner)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        inner: &T,
    ) -> Result<Value, SerdeError> {
        let mut compound = self.start_compound(false, None)?;
        compound.entry(variant, inner)?;
        compound.record()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<CompoundSerializer, SerdeError> {
        self.start_compound(self.is_in_map, None)
    }

    fn serialize_tuple(self, _: usize) -> Result<CompoundSerializer, SerdeError> {
        self.start_compound(false, None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<CompoundSerializer, SerdeError> {
        self.start_compound(false, None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<CompoundSerializer, SerdeError> {
        self.start_compound(false, Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<CompoundSerializer, SerdeError> {
        self.start_compound(true, None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<CompoundSerializer, SerdeError> {
        self.start_compound(false, None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<CompoundSerializer, SerdeError> {
        self.start_compound(false, Some(variant))
    }
}

/// A list or a record that is being built, with its items or entries so far.
struct CompoundSerializer {
    /// The serializer for each item.
    item_serializer: ValueSerializer,
    /// The enum variant that holds the items, if there is one.
    variant: Option<&'static str>,
    keys: Vec<String>,
    values: Vec<Value>,
}

impl CompoundSerializer {
    fn item<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), SerdeError> {
        let key = self.keys.get(self.values.len());
        let named = |SerdeError(fault)| {
            SerdeError(key.into_iter().fold(fault, |fault, key| fault.about(name::for_message(key))))
        };
        self.values.push(self.item_serializer.value_of(item).map_err(named)?);
        Ok(())
    }

    fn entry<T: Serialize + ?Sized>(&mut self, key: &str, value: &T) -> Result<(), SerdeError> {
        self.keys.push(key.to_owned());
        self.item(value)
    }

    fn list(self) -> Result<Value, SerdeError> {
        Ok(wrap_in_variant(self.variant, self.values.into()))
    }

    fn record(self) -> Result<Value, SerdeError> {
        Ok(match (&self.keys[..], &self.values[..]) {
            ([key], [Value::String(digits)]) if key == DIGITS_KEY => parse_number(digits),
            ([key], _) if key == RAW_KEY => return Err(ser::Error::custom("raw JSON must be parsed first")),
            _ => wrap_in_variant(self.variant, Value::record(self.keys.iter().zip(self.values))),
        })
    }
}

/// Wraps the contents of an enum variant in a record whose one key is the variant's name.
fn wrap_in_variant(variant: Option<&str>, inner: Value) -> Value {
    match variant {
        Some(variant) => Value::record([(variant, inner)]),
        None => inner,
    }
}

/// Implements serde's traits for compound values, by naming the methods that add an item and that finish.
macro_rules! compound_traits {
    ($($trait:ident: $method:ident($($key:ident)?) => $add:ident, $end:ident;)*) => {$(
        impl ser::$trait for CompoundSerializer {
            type Ok = Value;
            type Error = SerdeError;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<(), SerdeError> {
                self.$add($($key,)? value)
            }

            fn end(self) -> Result<Value, SerdeError> {
                self.$end()
            }
        }
    )*};
}

compound_traits! {
    SerializeSeq: serialize_element() => item, list;
    SerializeTuple: serialize_element() => item, list;
    SerializeTupleStruct: serialize_field() => item, list;
    SerializeTupleVariant: serialize_field() => item, list;
    SerializeStruct: serialize_field(key) => entry, record;
    SerializeStructVariant: serialize_field(key) => entry, record;
}

impl ser::SerializeMap for CompoundSerializer {
    type Ok = Value;
    type Error = SerdeError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), SerdeError> {
        self.keys.push(self.item_serializer.value_of(key)?.plain().to_string());
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), SerdeError> {
        self.item(value)
    }

    fn end(self) -> Result<Value, SerdeError> {
        self.record()
    }
}
