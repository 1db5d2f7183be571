//! Adds floats exactly, so that a total does not depend on their order and cannot overflow on the way.

use num_bigint::BigInt;

use super::{Ratio, StepBudget, Value};
use crate::report::Diagnostic;

/// The steps that it costs to add one float to a big integer.
const BIG_INTEGER_STEPS: usize = 5;

/// Adds `items`, which are floats and whole numbers, divides the exact total by `count`, and rounds once. A sum passes
/// 1 as `count`. The result is infinite if it is too large for a float.
pub(crate) fn sum_divided_by(
    items: &[Value],
    count: usize,
    budget: &mut StepBudget<'_>,
) -> Result<f64, Diagnostic> {
    match sum_in_two_floats(terms(items)) {
        Some([high, low]) if count == 1 => Ok(high + low),
        Some([high, 0.0]) => Ok(high / count as f64),
        Some(pair) => {
            budget.spend(2 * BIG_INTEGER_STEPS).map(|()| divide_as_big_integer(pair.into_iter(), count))
        }
        None => {
            budget.spend(items.len() * BIG_INTEGER_STEPS).map(|()| divide_as_big_integer(terms(items), count))
        }
    }
}

/// Returns floats whose exact total is that of `items`. A whole number that no float equals becomes two floats.
fn terms(items: &[Value]) -> impl Iterator<Item = f64> + Clone {
    items.iter().flat_map(|item| {
        let nearest = item.to_nearest_float().unwrap_or_default();
        let rest = item.as_whole().map(|whole| (whole - nearest as i128) as f64);
        std::iter::once(nearest).chain(rest.filter(|&rest| rest != 0.0))
    })
}

/// Adds `terms` into two floats: the rounded sum, and the total of its rounding errors. Returns `None` if the two
/// cannot hold the total exactly, which is rare.
fn sum_in_two_floats(mut terms: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    terms.try_fold([0.0; 2], |[high, low], term| {
        let (high, left_out) = sum_and_error(high, term);
        let (low, lost) = sum_and_error(low, left_out);
        // After an overflow `lost` is NaN, so that case gives `None` too.
        (lost == 0.0).then_some([high, low])
    })
}

/// Knuth's two-sum: the rounded sum, and exactly what the rounding took away.
fn sum_and_error(left: f64, right: f64) -> (f64, f64) {
    let sum = left + right;
    let right_part = sum - left;
    (sum, (left - (sum - right_part)) + (right - right_part))
}

/// Adds `terms` exactly in a big integer, and returns the float nearest to that total divided by `count`.
fn divide_as_big_integer(terms: impl Iterator<Item = f64> + Clone, count: usize) -> f64 {
    let parts = terms.filter(|&term| term != 0.0).map(binary_parts);
    let lowest = parts.clone().map(|(_, exponent)| exponent).fold(0, i32::min);
    let total: BigInt = parts.map(|(mantissa, exponent)| BigInt::from(mantissa) << (exponent - lowest)).sum();
    Ratio::from(total)
        .checked_div((BigInt::from(count) << -lowest).into())
        .map_or(0.0, |share| share.to_float())
}

/// Splits a finite float into a mantissa and an exponent, so that it equals `mantissa × 2^exponent`.
fn binary_parts(number: f64) -> (i64, i32) {
    let (bits, fraction) = (number.abs().to_bits() >> 52, number.to_bits() & ((1 << 52) - 1));
    let mantissa = (fraction | u64::from(bits > 0) << 52) as i64;
    (if number < 0.0 { -mantissa } else { mantissa }, bits.max(1) as i32 - 1075)
}
