//! Conversions between values and Rust's own types. None of them loses anything in silence.

use std::sync::Arc;

use super::{CustomType, Decimal, ErrorValue, Exact, List, Record, SignedDuration, Timestamp, Type, Value};
use crate::report::{Diagnostic, ErrorKind};

/// A Rust type that a value can become: an argument of a host's closure, or a target of a scan.
///
/// It is implemented for Rust's numbers, `bool`, `String`, `Option`, `Vec`, the types inside a [`Value`], and
/// every [`CustomType`].
pub trait FromValue: Sized {
    /// The type that stands for `Self` in expressions. `None` takes any.
    const TYPE: Option<Type> = None;

    /// Converts `value`, or says why it does not fit. It is given null too, but never an error value.
    fn from_value(value: &Value) -> Result<Self, ErrorValue>;
}

/// What a host's closure may return: anything that converts into a [`Value`], or a `Result` of that.
///
/// An `Err` becomes an error value of kind `user`, unless it is an [`ErrorValue`] already.
pub trait IntoValue {
    /// The type of the value, apart from null and errors. `None` stands for any.
    const TYPE: Option<Type> = None;

    /// Converts `self`.
    fn into_value(self) -> Value;
}

impl Value {
    /// Converts to a Rust type. An error value comes back as `Err`.
    ///
    /// ```
    /// # use fieldcalc::Value;
    /// assert_eq!(Value::from(80).to::<u16>(), Ok(80));
    /// assert_eq!(Value::Null.to::<Option<u16>>(), Ok(None));
    /// assert!(Value::from(70_000).to::<u16>().is_err());
    /// ```
    #[inline]
    pub fn to<T: FromValue>(&self) -> Result<T, ErrorValue> {
        match self {
            Value::Error(error) => Err(error.clone()),
            value => T::from_value(value),
        }
    }
}

/// Why `value` is no `wanted`.
#[cold]
fn misfit(value: &Value, wanted: &str, takes_numbers: bool) -> ErrorValue {
    let (kind, message) = match value {
        Value::Null => (ErrorKind::Missing, format!("there is no reading to make `{wanted}` from")),
        _ if takes_numbers && value.is_number() => {
            let is_fraction = value.to_nearest_float().is_some_and(|number| number.fract() != 0.0);
            let kind = if is_fraction { ErrorKind::Invalid } else { ErrorKind::Overflow };
            (kind, format!("{} does not fit `{wanted}` exactly", value.cited()))
        }
        _ => (ErrorKind::Type, format!("expected `{wanted}`, found {}", value.type_of().described())),
    };
    ErrorValue::new(kind, message)
}

/// Implements the conversions both ways. `$same` is the variant that holds the type, or a wider form of it.
macro_rules! convertible {
    ($($rust:ty as $same:ident, numeric: $numeric:literal, |$value:ident| $from_other:expr;)*) => {$(
        impl FromValue for $rust {
            const TYPE: Option<Type> = Some(Type::$same);

            #[inline]
            fn from_value($value: &Value) -> Result<$rust, ErrorValue> {
                $from_other.ok_or_else(|| misfit($value, stringify!($rust), $numeric))
            }
        }

        impl IntoValue for $rust {
            const TYPE: Option<Type> = Some(Type::$same);

            #[inline]
            fn into_value(self) -> Value {
                self.into()
            }
        }

        impl TryFrom<Value> for $rust {
            type Error = ErrorValue;

            #[inline]
            fn try_from(value: Value) -> Result<$rust, ErrorValue> {
                // A number has nothing to drop, and a hot loop is spared the call that would find that out.
                if matches!(value, Value::$same(_))
                    && matches!(Type::$same, Type::Float | Type::Int | Type::Uint | Type::Bool)
                    && let Ok(converted) = Self::from_value(&value)
                {
                    std::mem::forget(value);
                    return Ok(converted);
                }
                std::hint::cold_path();
                value.to()
            }
        }

        impl TryFrom<&Value> for $rust {
            type Error = ErrorValue;

            #[inline]
            fn try_from(value: &Value) -> Result<$rust, ErrorValue> {
                value.to()
            }
        }
    )*};
}

macro_rules! wholes {
    ($($rust:ty as $same:ident),*) => {$(
        impl From<$rust> for Value {
            #[inline]
            fn from(whole: $rust) -> Value {
                Value::$same(whole as _)
            }
        }

        convertible! {
            $rust as $same, numeric: true,
                |value| match *value {
                    Value::$same(whole) => whole.try_into().ok(),
                    _ => value.to_whole().and_then(|whole| whole.try_into().ok()),
                };
        }
    )*};
}

macro_rules! held_as_they_are {
    ($($rust:ty as $same:ident),*) => {$(
        impl From<$rust> for Value {
            #[inline]
            fn from(inner: $rust) -> Value {
                Value::$same(inner.into())
            }
        }

        convertible! {
            $rust as $same, numeric: false, |value| match value {
                Value::$same(inner) => Some(inner.to_owned()),
                _ => None,
            };
        }
    )*};
}

wholes!(i8 as Int, i16 as Int, i32 as Int, i64 as Int, isize as Int);
wholes!(u8 as Uint, u16 as Uint, u32 as Uint, u64 as Uint, usize as Uint);
held_as_they_are!(bool as Bool, Arc<str> as String, Timestamp as Timestamp, SignedDuration as Duration);
held_as_they_are!(List as List, Record as Record);

convertible! {
    f64 as Float, numeric: true, |value| match *value {
        Value::Float(number) if number.is_finite() => Some(number),
        _ => value.to_equal_float(),
    };
    // Whoever asks for an `f32` has accepted its precision, but not the loss of the whole number.
    f32 as Float, numeric: true, |value| value.to_nearest_float().and_then(|wide| {
        Some(wide as f32).filter(|narrow| narrow.is_finite() && (*narrow != 0.0 || wide == 0.0))
    });
    Decimal as Decimal, numeric: true, |value| match *value {
        Value::Decimal(number) => Some(number),
        _ => Exact::of(value).and_then(|digits| digits.to_decimal()),
    };
    String as String, numeric: false, |value| value.as_str().map(str::to_owned);
}

/// Infinity becomes an `overflow` error, and NaN a `domain` error.
impl From<f64> for Value {
    #[inline]
    fn from(number: f64) -> Value {
        #[cold]
        fn not_finite(number: f64) -> ErrorValue {
            match number.is_nan() {
                true => Diagnostic::new(ErrorKind::Domain, "NaN is not a number").into(),
                false => Diagnostic::new(ErrorKind::Overflow, "infinity is too large for a float").into(),
            }
        }
        if number.is_finite() { Value::Float(number) } else { Value::Error(not_finite(number)) }
    }
}

/// By its shortest digits, so that `230.7f32` is 230.7 and not 230.6999969482422.
impl From<f32> for Value {
    fn from(number: f32) -> Value {
        zmij::Buffer::new().format(number).parse().unwrap_or(f64::from(number)).into()
    }
}

impl From<Decimal> for Value {
    fn from(number: Decimal) -> Value {
        Value::Decimal(if number.is_zero() { number.abs() } else { number })
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::String(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::String(text.into())
    }
}

/// `None` is no reading.
impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(reading: Option<T>) -> Value {
        reading.map_or(Value::Null, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        items.into_iter().collect()
    }
}

impl FromValue for Value {
    fn from_value(value: &Value) -> Result<Value, ErrorValue> {
        Ok(value.clone())
    }
}

impl<T: FromValue> FromValue for Option<T> {
    const TYPE: Option<Type> = T::TYPE;

    fn from_value(value: &Value) -> Result<Option<T>, ErrorValue> {
        if value.is_null() { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    const TYPE: Option<Type> = Some(Type::List);

    fn from_value(value: &Value) -> Result<Vec<T>, ErrorValue> {
        List::from_value(value)?.iter().map(T::from_value).collect()
    }
}

impl<T: CustomType> FromValue for T {
    const TYPE: Option<Type> = Some(Type::Custom(T::NAME));

    fn from_value(value: &Value) -> Result<T, ErrorValue> {
        let held = if let Value::Custom(custom) = value { custom.downcast_ref() } else { None };
        held.cloned().ok_or_else(|| misfit(value, T::NAME, false))
    }
}

impl IntoValue for Value {
    fn into_value(self) -> Value {
        self.admitted()
    }
}

impl IntoValue for &str {
    const TYPE: Option<Type> = Some(Type::String);

    fn into_value(self) -> Value {
        self.into()
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    const TYPE: Option<Type> = T::TYPE;

    fn into_value(self) -> Value {
        self.map_or(Value::Null, T::into_value)
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    const TYPE: Option<Type> = Some(Type::List);

    fn into_value(self) -> Value {
        self.into_iter().map(T::into_value).collect()
    }
}

impl<T: CustomType> IntoValue for T {
    const TYPE: Option<Type> = Some(Type::Custom(T::NAME));

    fn into_value(self) -> Value {
        self.into()
    }
}

impl<T: IntoValue, E: std::fmt::Display + 'static> IntoValue for Result<T, E> {
    const TYPE: Option<Type> = T::TYPE;

    fn into_value(self) -> Value {
        self.map(T::into_value).unwrap_or_else(|failure| {
            let ours = (&failure as &dyn std::any::Any).downcast_ref::<ErrorValue>().cloned();
            ours.unwrap_or_else(|| ErrorValue::new(ErrorKind::User, failure.to_string())).into()
        })
    }
}
