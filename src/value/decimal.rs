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

/// Up to 10 to the power of the most places that a decimal has.
const POWERS_OF_TEN: [u128; 29] = {
    let (mut powers, mut exponent) = ([1; 29], 1);
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

#[inline]
fn from_digits(digits: Option<i128>, places: u32) -> Option<Decimal> {
    Decimal::try_from_i128_with_scale(digits?, places).ok()
}

/// The decimal nearest to `digits` with these `places`, which keeps as many of them as fit. Like
/// [`Ratio::to_decimal`], it is `None` for a number that is too large or would round to zero.
#[inline]
fn nearest_to_digits(digits: i128, places: u32) -> Option<Decimal> {
    from_digits(Some(digits), places).or_else(|| {
        let size = digits.unsigned_abs();
        let fewest =
            size.checked_ilog10()?.saturating_sub(28).max(places.saturating_sub(Decimal::MAX_SCALE)).max(1);
        (fewest..=places.min(Decimal::MAX_SCALE)).take(2).find_map(|dropped| {
            let divisor = POWERS_OF_TEN[dropped as usize];
            let kept = size / divisor;
            let rounded = Some(rounded_to_even(kept, size - kept * divisor, divisor)).filter(|&it| it > 0)?;
            from_digits(Some(digits.signum() * rounded.cast_signed()), places - dropped)
        })
    })
}

/// Rounds a quotient by the `rest` that its `divisor` has left. A tie goes to the even number.
fn rounded_to_even(quotient: u128, rest: u128, divisor: u128) -> u128 {
    quotient + u128::from(2 * rest + quotient % 2 > divisor)
}

/// The sum, if 128 bits hold it before it is rounded.
pub(crate) fn add(left: Decimal, right: Decimal) -> Option<Decimal> {
    let places = left.scale().max(right.scale());
    let aligned = |number: Decimal| match places - number.scale() {
        0 => Some(number.mantissa()),
        zeros => number.mantissa().checked_mul(POWERS_OF_TEN[zeros as usize].cast_signed()),
    };
    let digits = aligned(left).zip(aligned(right)).and_then(|(left, right)| left.checked_add(right));
    nearest_to_digits(digits?, places)
}

pub(crate) fn negate(number: Decimal) -> Decimal {
    // `rust_decimal` would print a negated zero as `-0`.
    if number.is_zero() { number } else { -number }
}

/// The product, if 128 bits hold it before it is rounded.
pub(crate) fn multiply(left: Decimal, right: Decimal) -> Option<Decimal> {
    let places = left.scale() + right.scale();
    nearest_to_digits(left.mantissa().checked_mul(right.mantissa())?, places)
}

/// The quotient as [`quotient`] rounds it, by long division in 128 bits. That takes a divisor of at most 64 bits.
pub(crate) fn divide(left: Decimal, right: Decimal) -> Option<Decimal> {
    const END: u128 = 1 << 96;
    let divisor = u128::from(u64::try_from(right.mantissa().unsigned_abs()).ok()?);
    let (mut rest, mut places) = (left.mantissa().unsigned_abs(), left.scale() as i32 - right.scale() as i32);
    let mut digits = rest.checked_div(divisor)?;
    rest -= digits * divisor;
    while (rest != 0 || places < 0) && places < Decimal::MAX_SCALE as i32 && digits <= END / 10 {
        // Any 28 digits fit, and the rest can take 19 more. Whether a 29th fits is seen from the result.
        let room = 28_u32.saturating_sub(digits.checked_ilog10().map_or(0, |log| log + 1)).clamp(1, 19);
        let step = room.min((Decimal::MAX_SCALE as i32 - places).unsigned_abs());
        let shifted = rest * POWERS_OF_TEN[step as usize];
        let more = shifted / divisor;
        (digits, rest) = (digits * POWERS_OF_TEN[step as usize] + more, shifted - more * divisor);
        places += step as i32;
    }
    digits = rounded_to_even(digits, rest, divisor);
    if digits == 0 && !left.is_zero() {
        return None;
    }
    let sign = if left.is_sign_negative() == right.is_sign_negative() { 1 } else { -1 };
    from_digits(Some(sign * digits.cast_signed()), places.try_into().ok()?).map(|number| number.normalize())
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    /// Decimals of every length, and those at the edges of rounding and of the range.
    fn decimals() -> impl Strategy<Value = Decimal> {
        let any_length = (any::<i128>(), 32..128_u32).prop_map(|(bits, shift)| bits >> shift);
        let edges = prop::sample::select(vec![
            1,
            2,
            3,
            5,
            10,
            15,
            25,
            (1 << 96) - 1,
            (1 << 96) / 10,
            10_i128.pow(28) - 1,
        ]);
        (prop_oneof![any_length, edges], 0..=28_u32)
            .prop_map(|(digits, places)| Decimal::from_i128_with_scale(digits, places))
    }

    proptest! {
        #![proptest_config(Config { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_quick_forms_give_the_digits_that_fractions_do(left in decimals(), right in decimals()) {
            let (fractions, [a, b]) = (|| (Ratio::from(left), Ratio::from(right)), [left.scale(), right.scale()]);
            let pairs = [
                (add(left, right), (fractions().0 + fractions().1).to_decimal(a.max(b))),
                (multiply(left, right), (fractions().0 * fractions().1).to_decimal(a + b)),
                (divide(left, right), fractions().0.checked_div(fractions().1).as_ref().and_then(quotient)),
            ];
            for (quick, exact) in pairs.into_iter().filter(|(quick, _)| quick.is_some()) {
                prop_assert_eq!(quick.map(|it| it.to_string()), exact.map(|it| it.to_string()));
            }
        }
    }
}
