//! Makes a value of anything that is `Serialize`.

use serde::Serialize;
use serde::ser::{self, Serializer};

use super::{DIGITS_KEY, SerdeError, ValueVisitor, by_value, of_digits};
use crate::report::Diagnostic;
use crate::value::{Value, name};

/// What serde_json calls the text of a `RawValue`.
const RAW_KEY: &str = "$serde_json::private::RawValue";

pub(crate) fn from_rust<T: Serialize + ?Sized>(rust: &T) -> Result<Value, Diagnostic> {
    ValueSerializer { depth: ValueVisitor(0), is_in_map: false }.make(rust).map_err(|refusal| refusal.0)
}

#[derive(Clone, Copy)]
struct ValueSerializer {
    depth: ValueVisitor,
    /// A map, such as a JSON object, has no types to go by, so its whole numbers are typed by their value.
    is_in_map: bool,
}

impl ValueSerializer {
    fn make<T: Serialize + ?Sized>(self, rust: &T) -> Result<Value, SerdeError> {
        rust.serialize(self)?.into_result().map_err(|error| SerdeError(error.diagnostic().clone()))
    }

    fn gather(
        self,
        is_in_map: bool,
        variant: Option<&'static str>,
    ) -> Result<CompoundSerializer, SerdeError> {
        let maker = ValueSerializer { depth: self.depth.below().map_err(SerdeError)?, is_in_map };
        Ok(CompoundSerializer { maker, variant, keys: Vec::new(), values: Vec::new() })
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
        Ok(if self.is_in_map { by_value(whole) } else { whole.into() })
    }

    fn serialize_i128(self, whole: i128) -> Result<Value, SerdeError> {
        Ok(of_digits(&whole.to_string()))
    }

    fn serialize_u128(self, whole: u128) -> Result<Value, SerdeError> {
        Ok(of_digits(&whole.to_string()))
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
        self.make(inner)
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
        self.make(inner)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        inner: &T,
    ) -> Result<Value, SerdeError> {
        let mut gathered = self.gather(false, None)?;
        gathered.entry(variant, inner)?;
        gathered.record()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<CompoundSerializer, SerdeError> {
        self.gather(self.is_in_map, None)
    }

    fn serialize_tuple(self, _: usize) -> Result<CompoundSerializer, SerdeError> {
        self.gather(false, None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<CompoundSerializer, SerdeError> {
        self.gather(false, None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<CompoundSerializer, SerdeError> {
        self.gather(false, Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<CompoundSerializer, SerdeError> {
        self.gather(true, None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<CompoundSerializer, SerdeError> {
        self.gather(false, None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<CompoundSerializer, SerdeError> {
        self.gather(false, Some(variant))
    }
}

/// The items of a list, or the entries of a record, so far.
struct CompoundSerializer {
    maker: ValueSerializer,
    /// The variant of an enum that holds them.
    variant: Option<&'static str>,
    keys: Vec<String>,
    values: Vec<Value>,
}

impl CompoundSerializer {
    fn item<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), SerdeError> {
        let key = self.keys.get(self.values.len());
        let named = |SerdeError(fault)| {
            SerdeError(key.into_iter().fold(fault, |fault, key| fault.about(name::cited(key))))
        };
        self.values.push(self.maker.make(item).map_err(named)?);
        Ok(())
    }

    fn entry<T: Serialize + ?Sized>(&mut self, key: &str, value: &T) -> Result<(), SerdeError> {
        self.keys.push(key.to_owned());
        self.item(value)
    }

    fn list(self) -> Result<Value, SerdeError> {
        Ok(within(self.variant, self.values.into()))
    }

    fn record(self) -> Result<Value, SerdeError> {
        Ok(match (&self.keys[..], &self.values[..]) {
            ([key], [Value::String(digits)]) if key == DIGITS_KEY => of_digits(digits),
            ([key], _) if key == RAW_KEY => return Err(ser::Error::custom("raw JSON must be parsed first")),
            _ => within(self.variant, Value::record(self.keys.iter().zip(self.values))),
        })
    }
}

fn within(variant: Option<&str>, inner: Value) -> Value {
    match variant {
        Some(variant) => Value::record([(variant, inner)]),
        None => inner,
    }
}

macro_rules! gathering {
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

gathering! {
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
        self.keys.push(self.maker.make(key)?.plain().to_string());
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), SerdeError> {
        self.item(value)
    }

    fn end(self) -> Result<Value, SerdeError> {
        self.record()
    }
}
