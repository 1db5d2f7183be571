//! Conversions between values and Rust's own types. None of them loses anything silently.

use std::sync::Arc;

use super::{
    Bytes, CustomType, Decimal, ErrorValue, Exact, List, Record, SignedDuration, Timestamp, Type, Value,
};
use crate::report::{Diagnostic, ErrorKind};

/// A Rust type that a value can become: an argument of a host's closure, or a target of a scan.
///
/// It is implemented for Rust's numbers, `bool`, `String`, `Option`, `Vec`, the types inside a [`Value`], and
/// every [`CustomType`].
///
/// ```
/// use fieldcalc::{ErrorValue, FromValue, Value};
///
/// struct Volts(f64);
///
/// impl FromValue for Volts {
///     fn from_value(value: &Value) -> Result<Volts, ErrorValue> {
///         value.to().map(Volts)
///     }
/// }
///
/// assert_eq!(Value::from(230).to::<Volts>()?.0, 230.0);
/// # Ok::<(), ErrorValue>(())
/// ```
pub trait FromValue: Sized {
    /// The type that `Self` has in expressions. `None` accepts a value of any type.
    const TYPE: Option<Type> = None;

    /// Converts `value`, which may be null but is never an error value.
    ///
    /// # Errors
    ///
    /// Fails if `value` does not fit `Self`. [`Value::to`] lists the kinds of error that the built-in conversions give.
    fn from_value(value: &Value) -> Result<Self, ErrorValue>;
}

/// A Rust type that a host's closure may return: anything that converts into a [`Value`], or a `Result` of that.
///
/// An `Err` becomes an error value of kind `user`, unless it is an [`ErrorValue`] already.
///
/// ```
/// use fieldcalc::{ErrorKind, IntoValue, Value};
///
/// assert_eq!(Some(230.7).into_value(), Value::Float(230.7));
/// let reading: Result<f64, &str> = Err("the meter is offline");
/// assert_eq!(reading.into_value().into_result().unwrap_err().kind(), ErrorKind::User);
/// ```
pub trait IntoValue {
    /// The type of the value when it is neither null nor an error. `None` means that it may have any type.
    const TYPE: Option<Type> = None;

    /// Converts `self`.
    fn into_value(self) -> Value;
}

impl Value {
    /// Converts the value to a Rust type.
    ///
    /// # Errors
    ///
    /// An error value is returned as `Err`. Otherwise this fails if the value does not fit `T`. With the built-in
    /// conversions, the kind of the error is:
    ///
    /// - `missing` for null, unless `T` is an `Option` or a `Value`;
    /// - `invalid` for a number with a fraction that `T` cannot hold, and `overflow` for any other such number;
    /// - `type` for a value of another type.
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

/// The error for a `value` that cannot be converted to the Rust type called `wanted`.
#[cold]
fn conversion_error(value: &Value, wanted: &str, takes_numbers: bool) -> ErrorValue {
    let (kind, message) = match value {
        Value::Null => (ErrorKind::Missing, format!("there is no reading to make `{wanted}` from")),
        _ if takes_numbers && value.is_number() => {
            let is_fraction = value.to_nearest_float().is_some_and(|number| number.fract() != 0.0);
            let kind = if is_fraction { ErrorKind::Invalid } else { ErrorKind::Overflow };
            (kind, format!("{} does not fit `{wanted}` exactly", value.for_message()))
        }
        _ => (ErrorKind::Type, format!("expected `{wanted}`, found {}", value.type_of().with_article())),
    };
    ErrorValue::new(kind, message)
}

/// Implements the conversions both ways. `$variant` is the variant of `Value` that holds the Rust type, or a wider form
/// of it. `$convert` turns a value into an `Option` of the Rust type.
macro_rules! convertible {
    ($($rust:ty as $variant:ident, numeric: $numeric:literal, |$value:ident| $convert:expr;)*) => {$(
        impl FromValue for $rust {
            const TYPE: Option<Type> = Some(Type::$variant);

            #[inline]
            fn from_value($value: &Value) -> Result<$rust, ErrorValue> {
                $convert.ok_or_else(|| conversion_error($value, stringify!($rust), $numeric))
            }
        }

        impl IntoValue for $rust {
            const TYPE: Option<Type> = Some(Type::$variant);

            #[inline]
            fn into_value(self) -> Value {
                self.into()
            }
        }

        impl TryFrom<Value> for $rust {
            type Error = ErrorValue;

            #[inline]
            fn try_from(value: Value) -> Result<$rust, ErrorValue> {
                // A number or a bool has nothing to drop. Forgetting it saves a hot loop the call to `drop`.
                if matches!(value, Value::$variant(_))
                    && matches!(Type::$variant, Type::Float | Type::Int | Type::Uint | Type::Bool)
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

/// Implements the conversions for integer types, which accept any whole number in their range.
macro_rules! convertible_integers {
    ($($rust:ty as $variant:ident),*) => {$(
        impl From<$rust> for Value {
            #[inline]
            fn from(whole: $rust) -> Value {
                Value::$variant(whole as _)
            }
        }

        convertible! {
            $rust as $variant, numeric: true,
                |value| match *value {
                    Value::$variant(whole) => whole.try_into().ok(),
                    _ => value.to_whole().and_then(|whole| whole.try_into().ok()),
                };
        }
    )*};
}

/// Implements the conversions for types that a variant of `Value` holds directly, and that accept only that variant.
macro_rules! convertible_variants {
    ($($rust:ty as $variant:ident),*) => {$(
        impl From<$rust> for Value {
            #[inline]
            fn from(inner: $rust) -> Value {
                Value::$variant(inner.into())
            }
        }

        convertible! {
            $rust as $variant, numeric: false, |value| match value {
                Value::$variant(inner) => Some(inner.to_owned()),
                _ => None,
            };
        }
    )*};
}

convertible_integers!(i8 as Int, i16 as Int, i32 as Int, i64 as Int, isize as Int);
convertible_integers!(u8 as Uint, u16 as Uint, u32 as Uint, u64 as Uint, usize as Uint);
convertible_variants!(bool as Bool, Arc<str> as String, Timestamp as Timestamp, SignedDuration as Duration);
convertible_variants!(List as List, Record as Record, Bytes as Bytes);

convertible! {
    f64 as Float, numeric: true, |value| match *value {
        Value::Float(number) if number.is_finite() => Some(number),
        _ => value.to_equal_float(),
    };
    // A caller who asks for an `f32` accepts rounding, but not that the number becomes infinite or zero.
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

/// Converts by the shortest digits, so that `230.7f32` is 230.7 and not 230.6999969482422.
impl From<f32> for Value {
    fn from(number: f32) -> Value {
        super::float::widened(number).into()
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
        held.cloned().ok_or_else(|| conversion_error(value, T::NAME, false))
    }
}

impl IntoValue for Value {
    fn into_value(self) -> Value {
        self.normalized()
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
