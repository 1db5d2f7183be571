//! A number of one type, seen as another.

use super::{Exact, Value, decimal};

impl Value {
    /// An `int` or a `uint`, widened to hold either.
    #[inline]
    pub(crate) fn as_whole(&self) -> Option<i128> {
        match *self {
            Value::Int(whole) => Some(whole.into()),
            Value::Uint(whole) => Some(whole.into()),
            _ => None,
        }
    }

    /// A whole number as an `int`, or as a `uint` where only that holds it.
    pub(crate) fn whole(whole: i128) -> Option<Value> {
        i64::try_from(whole).map(Value::Int).or_else(|_| u64::try_from(whole).map(Value::Uint)).ok()
    }

    /// The number, if it is whole, whatever its type.
    pub(crate) fn to_whole(&self) -> Option<i128> {
        match *self {
            Value::Float(number) => (number.fract() == 0.0 && number.abs() < 1e38).then_some(number as i128),
            Value::Decimal(number) => Exact::from(number).to_whole(),
            _ => self.as_whole(),
        }
    }

    /// The float nearest to any number.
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
