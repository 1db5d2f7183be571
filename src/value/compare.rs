//! Order and equality of values.

use std::cmp::Ordering;

use super::{Exact, Ratio, Value};

/// Orders two numbers, strings, timestamps or durations. Numbers compare exactly, also across types. Any other pair has
/// no order, and gives `None`.
pub(crate) fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Float(left), Value::Float(right)) => left.partial_cmp(right),
        (Value::Decimal(left), Value::Decimal(right)) => Some(left.cmp(right)),
        (Value::String(left), Value::String(right)) => Some(left.cmp(right)),
        (Value::Timestamp(left), Value::Timestamp(right)) => Some(left.cmp(right)),
        (Value::Duration(left), Value::Duration(right)) => Some(left.cmp(right)),
        (Value::Decimal(number), Value::Int(_) | Value::Uint(_)) => {
            Some(number.cmp(&super::decimal::of(right)?))
        }
        (Value::Decimal(number), _) => Some(Ratio::from(*number).compare(&Ratio::from(&Exact::of(right)?))),
        (Value::Int(_) | Value::Uint(_), Value::Float(right)) => {
            Some(compare_whole_with_float(left.as_whole()?, *right))
        }
        (Value::Float(_), Value::Int(_) | Value::Uint(_)) | (_, Value::Decimal(_)) => {
            compare(right, left).map(Ordering::reverse)
        }
        _ => Some(left.as_whole()?.cmp(&right.as_whole()?)),
    }
}

/// Compares an `int` or `uint` with a finite float exactly.
#[inline]
pub(crate) fn compare_whole_with_float(whole: i128, float: f64) -> Ordering {
    let rounded = if whole < 0 { whole as i64 as f64 } else { whole as u64 as f64 };
    // Rounding never reverses an order, so only a tie needs a closer look. The float is then a whole number, and the
    // two can be compared as integers.
    match rounded.partial_cmp(&float) {
        Some(Ordering::Equal) | None => whole.cmp(&(float as i128)),
        Some(order) => order,
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) => true,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::List(left), Value::List(right)) => left[..] == right[..],
            (Value::Record(left), Value::Record(right)) => {
                left.len() == right.len() && left.iter().all(|(key, value)| right.get(key) == Some(value))
            }
            (Value::Bytes(left), Value::Bytes(right)) => left == right,
            (Value::Custom(left), Value::Custom(right)) => left == right,
            (Value::Error(left), Value::Error(right)) => left == right,
            _ => compare(self, other).is_some_and(Ordering::is_eq),
        }
    }
}
