//! Decimal arithmetic that is exact, or rounded once, half to even.
//!
//! `rust_decimal` holds the values. Its own operators panic, or underflow to zero in silence, so the work is done
//! on 128-bit digits where they suffice and on fractions where they do not.

use super::{Decimal, Exact, Ratio, Value};

/// The decimal that equals a number, a float by its shortest digits.
pub(crate) fn exactly(number: &Value) -> Option<Decimal> {
    match *number {
        Value::Decimal(number) => Some(number),
        Value::Int(whole) => Some(whole.into()),
        Value::Uint(whole) => Some(whole.into()),
        Value::Float(number) => {
            let (digits, exponent) = super::float::shortest(number);
            let zeros = 10i128.checked_pow(exponent.max(0) as u32)?;
            from_digits(i128::from(digits).checked_mul(zeros), exponent.min(0).unsigned_abs())
        }
        _ => None,
    }
}

/// The decimal nearest to a number.
pub(crate) fn of(number: &Value) -> Option<Decimal> {
    exactly(number).or_else(|| Exact::of(number)?.to_nearest_decimal())
}

/// The nearest float.
pub(crate) fn to_float(number: Decimal) -> f64 {
    Exact::from(number).to_float().unwrap_or_default()
}

fn from_digits(digits: Option<i128>, places: u32) -> Option<Decimal> {
    Decimal::try_from_i128_with_scale(digits?, places).ok()
}

/// The sum, if it needs no rounding.
pub(crate) fn add(left: Decimal, right: Decimal) -> Option<Decimal> {
    let places = left.scale().max(right.scale());
    let aligned = |number: Decimal| number.mantissa().checked_mul(10i128.pow(places - number.scale()));
    let digits = aligned(left).zip(aligned(right)).and_then(|(left, right)| left.checked_add(right));
    from_digits(digits, places)
}

pub(crate) fn negate(number: Decimal) -> Decimal {
    // `rust_decimal` would print a negated zero as `-0`.
    if number.is_zero() { number } else { -number }
}

/// The product, if it needs no rounding.
pub(crate) fn multiply(left: Decimal, right: Decimal) -> Option<Decimal> {
    let places = left.scale() + right.scale();
    from_digits(left.mantissa().checked_mul(right.mantissa()), places)
}

/// A fraction as a quotient is written: with every place that fits, and no trailing zeros.
pub(crate) fn quotient(fraction: &Ratio) -> Option<Decimal> {
    fraction.to_decimal(Decimal::MAX_SCALE).map(|number| number.normalize())
}

/// `base ^ exponent`, for a base that is not zero where the exponent is negative.
pub(crate) fn power(base: Decimal, exponent: i128) -> Option<Decimal> {
    /// Up to this exponent the power is worked out in full.
    const IN_FULL: u128 = 400;
    let count = exponent.unsigned_abs();
    let raised = match count {
        ..=IN_FULL => Ratio::from(base).pow(count as u32),
        _ => long_power(base, count)?,
    };
    if exponent < 0 {
        return quotient(&Ratio::from(1).over(raised)?);
    }
    raised.to_decimal(u32::try_from(count).unwrap_or(u32::MAX).saturating_mul(base.scale()))
}

/// Squares and multiplies with 100 places, which leaves 20 digits to spare after the longest exponent.
fn long_power(base: Decimal, count: u128) -> Option<Ratio> {
    let (one, [tiny, huge]) = (Ratio::power_of_ten(100), [-30, 30].map(Ratio::power_of_ten));
    let mut raised = Ratio::from(1);
    for bit in (0..=count.ilog2()).rev() {
        raised = raised.pow(2);
        if count >> bit & 1 == 1 {
            raised = raised * base.abs().into();
        }
        if !base.is_zero() && (raised.compare(&tiny).is_lt() || raised.compare(&huge).is_gt()) {
            return None;
        }
        raised = Ratio::from((raised * one.clone()).rounded()).over(one.clone())?;
    }
    Some(if base.is_sign_negative() && count % 2 == 1 { raised * Ratio::from(-1) } else { raised })
}
