//! Adds floats exactly, so that a total does not depend on their order and cannot overflow on the way.

use num_bigint::BigInt;

use super::{Ratio, StepBudget, Value};
use crate::report::Diagnostic;

/// What adding one float to a wide integer costs.
const WIDE_STEPS: usize = 5;

/// The float nearest to the total of floats and whole numbers, divided by `count`. It is infinite if that is too large.
pub(crate) fn divided(items: &[Value], count: usize, budget: &mut StepBudget<'_>) -> Result<f64, Diagnostic> {
    match in_two_floats(terms(items)) {
        Some([high, low]) if count == 1 => Ok(high + low),
        Some([high, 0.0]) => Ok(high / count as f64),
        Some(pair) => budget.spend(2 * WIDE_STEPS).map(|()| in_wide_integer(pair.into_iter(), count)),
        None => budget.spend(items.len() * WIDE_STEPS).map(|()| in_wide_integer(terms(items), count)),
    }
}

/// Floats with the same total as `items`. A large whole number takes two.
fn terms(items: &[Value]) -> impl Iterator<Item = f64> + Clone {
    items.iter().flat_map(|item| {
        let nearest = item.to_nearest_float().unwrap_or_default();
        let rest = item.as_whole().map(|whole| (whole - nearest as i128) as f64);
        std::iter::once(nearest).chain(rest.filter(|&rest| rest != 0.0))
    })
}

/// The total as a rounded sum and what its roundings left out, if two floats can hold it exactly. They usually can.
fn in_two_floats(mut terms: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    terms.try_fold([0.0; 2], |[high, low], term| {
        let (high, left_out) = sum_and_error(high, term);
        let (low, lost) = sum_and_error(low, left_out);
        // An overflow makes this NaN.
        (lost == 0.0).then_some([high, low])
    })
}

/// Knuth's two-sum: the rounded sum, and exactly what the rounding took away.
fn sum_and_error(left: f64, right: f64) -> (f64, f64) {
    let sum = left + right;
    let right_part = sum - left;
    (sum, (left - (sum - right_part)) + (right - right_part))
}

fn in_wide_integer(terms: impl Iterator<Item = f64> + Clone, count: usize) -> f64 {
    let parts = terms.filter(|&term| term != 0.0).map(binary_parts);
    let lowest = parts.clone().map(|(_, exponent)| exponent).fold(0, i32::min);
    let total: BigInt = parts.map(|(mantissa, exponent)| BigInt::from(mantissa) << (exponent - lowest)).sum();
    Ratio::from(total).over((BigInt::from(count) << -lowest).into()).map_or(0.0, |share| share.to_float())
}

/// A finite float as `mantissa × 2^exponent`.
fn binary_parts(number: f64) -> (i64, i32) {
    let (bits, fraction) = (number.abs().to_bits() >> 52, number.to_bits() & ((1 << 52) - 1));
    let mantissa = (fraction | u64::from(bits > 0) << 52) as i64;
    (if number < 0.0 { -mantissa } else { mantissa }, bits.max(1) as i32 - 1075)
}
