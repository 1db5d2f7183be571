//! Converts a numeric value to a whole number or a float, whichever numeric type it has.

use super::{Exact, Value, decimal};

impl Value {
    /// The number in an `int` or a `uint`, as an `i128` so that either fits. Any other type gives `None`.
    #[inline]
    pub(crate) fn as_whole(&self) -> Option<i128> {
        match *self {
            Value::Int(whole) => Some(whole.into()),
            Value::Uint(whole) => Some(whole.into()),
            _ => None,
        }
    }

    /// Makes an `int` of a whole number, or a `uint` if it is too large for an `int`. `None` if it fits neither.
    pub(crate) fn whole(whole: i128) -> Option<Value> {
        i64::try_from(whole).map(Value::Int).or_else(|_| u64::try_from(whole).map(Value::Uint)).ok()
    }

    /// The value as an `i128`, if it is a number of any type that has no fraction and fits. So `3.0` gives 3.
    pub(crate) fn to_whole(&self) -> Option<i128> {
        match *self {
            Value::Float(number) => (number.fract() == 0.0 && number.abs() < 1e38).then_some(number as i128),
            Value::Decimal(number) => Exact::from(number).to_whole(),
            _ => self.as_whole(),
        }
    }

    /// The float nearest to this value, if it is a number of any type.
    pub(crate) fn to_nearest_float(&self) -> Option<f64> {
        match *self {
            Value::Float(number) => Some(number),
            Value::Int(whole) => Some(whole as f64),
            Value::Uint(whole) => Some(whole as f64),
            Value::Decimal(number) => Some(decimal::to_float(number)),
            _ => None,
        }
    }

    /// The float that equals this number, if there is one.
    #[cold]
    pub(crate) fn to_equal_float(&self) -> Option<f64> {
        self.to_nearest_float().filter(|&nearest| nearest.is_finite() && Value::Float(nearest) == *self)
    }

    pub(crate) fn is_number(&self) -> bool {
        super::TypeSet::NUMBER.has(self.tag())
    }
}
