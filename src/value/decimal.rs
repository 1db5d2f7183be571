//! Decimal arithmetic that is exact, or rounded once, half to even.
//!
//! The `rust_decimal` crate holds the values. Its own operators panic, or silently underflow to zero, so they are not
//! used. The work is done on 128-bit integers where those suffice, and on fractions where they do not.

use super::{Decimal, Exact, Ratio, Value};

/// The decimal that equals `number`, if there is one. A float counts as its shortest digits, so 0.1 is one tenth.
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

/// The decimal nearest to `number`. Returns `None` if the value is not a number, or is out of a decimal's range.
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

/// Rounds a fraction as the result of a division is rounded: to every place that fits, without trailing zeros.
pub(crate) fn quotient(fraction: &Ratio) -> Option<Decimal> {
    fraction.to_decimal(Decimal::MAX_SCALE).map(|number| number.normalize())
}

/// Computes `base ^ exponent`. If the exponent is negative, the base must not be zero.
pub(crate) fn power(base: Decimal, exponent: i128) -> Option<Decimal> {
    /// Up to this exponent, the power is computed exactly before it is rounded.
    const MAX_EXACT_EXPONENT: u128 = 400;
    let count = exponent.unsigned_abs();
    let raised = match count {
        ..=MAX_EXACT_EXPONENT => Ratio::from(base).pow(count as u32),
        _ => large_power(base, count)?,
    };
    if exponent < 0 {
        return quotient(&Ratio::from(1).checked_div(raised)?);
    }
    raised.to_decimal(u32::try_from(count).unwrap_or(u32::MAX).saturating_mul(base.scale()))
}

/// Computes `base ^ count` for a large `count`, by squaring and multiplying. Each step is rounded to 100 places, which
/// leaves 20 digits to spare even for the largest exponent. Returns `None` once the power is out of range.
fn large_power(base: Decimal, count: u128) -> Option<Ratio> {
    let (scale_factor, [tiny, huge]) = (Ratio::power_of_ten(100), [-30, 30].map(Ratio::power_of_ten));
    let mut raised = Ratio::from(1);
    for bit in (0..=count.ilog2()).rev() {
        raised = raised.pow(2);
        if count >> bit & 1 == 1 {
            raised = raised * base.abs().into();
        }
        if !base.is_zero() && (raised.compare(&tiny).is_lt() || raised.compare(&huge).is_gt()) {
            return None;
        }
        raised = Ratio::from((raised * scale_factor.clone()).rounded()).checked_div(scale_factor.clone())?;
    }
    Some(if base.is_sign_negative() && count % 2 == 1 { raised * Ratio::from(-1) } else { raised })
}
