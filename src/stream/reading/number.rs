//! Parses plain numbers: those without leading zeros, grouping or an exponent.

use std::ops::Range;

use crate::stream::bytes::{ONES, non_digits};

/// Parses the number at `range` of `bytes`. Returns its digits and its number of decimal places: `-12.50` gives
/// `(-1250, 2)`.
///
/// The bytes before the number are looked at too, so that eight can be taken at once with no branch on its length.
#[inline(always)]
pub fn plain_number(bytes: &[u8], range: Range<usize>, point: u8) -> Option<(i64, i32)> {
    let is_negative = bytes.get(range.start) == Some(&b'-');
    let unsigned = bytes.get(range.start + usize::from(is_negative)..range.end)?;
    match *unsigned {
        [first, ..] if !first.is_ascii_digit() => return None,
        [] | [b'0', b'0'..=b'9', ..] | [.., ..=b'/' | b':'..] => return None,
        _ => {}
    }
    let (digits, places) = match (unsigned.len(), bytes[..range.end].last_chunk::<16>()) {
        (length @ ..=8, Some(window)) => last_digits(*window.last_chunk()?, length, point)?,
        (length @ ..=16, Some(window))
            if let Some((head, None)) = last_digits(*window.first_chunk()?, length - 8, b'0') =>
        {
            let (tail, places) = last_digits(*window.last_chunk()?, 8, point)?;
            (head * if places.is_some() { 10_000_000 } else { 100_000_000 } + tail, places)
        }
        _ => one_by_one(unsigned, point)?,
    };
    Some((if is_negative { -digits } else { digits }, places.unwrap_or(0)))
}

/// The number that the last `length` of eight bytes make, and how many of them follow the `point` if there is one.
#[inline(always)]
fn last_digits(eight: [u8; 8], length: usize, point: u8) -> Option<(i64, Option<i32>)> {
    // Each digit becomes its value, and each byte before the number becomes zero.
    let mut values = (u64::from_le_bytes(eight) ^ (ONES * u64::from(b'0'))) & (u64::MAX << (64 - 8 * length));
    let (others, mut places) = (non_digits(values), None);
    if others != 0 {
        let position = others.trailing_zeros() / 8;
        if !others.is_power_of_two() || (values >> (8 * position)) as u8 != point ^ b'0' {
            return None;
        }
        // The digits before the point move up into its place.
        let (before, after) = ((others >> 7) - 1, !((others << 1).wrapping_sub(1)));
        (values, places) = ((values & before) << 8 | values & after, Some(7 - position as i32));
    }
    // Neighbours are joined three times: into pairs of digits, into fours, and into all eight.
    let pairs = (values.wrapping_mul(10) + (values >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff) as i64, places))
}

/// The same for a number of any length that fits, which starts and ends with a digit.
#[inline(never)]
fn one_by_one(unsigned: &[u8], point: u8) -> Option<(i64, Option<i32>)> {
    const MAX_DIGITS: usize = 18;
    match (unsigned.len() <= MAX_DIGITS).then(|| leading_digits(0, unsigned))? {
        (whole, []) => Some((whole, None)),
        (whole, [mark, fraction @ ..]) => {
            let (digits, rest) = leading_digits(whole, fraction);
            (*mark == point && rest.is_empty()).then_some((digits, Some(fraction.len() as i32)))
        }
    }
}

/// Appends the digits at the start of `bytes` to the number `sum`, and returns it with the bytes that are left.
#[inline(always)]
pub(super) fn leading_digits(mut sum: i64, mut bytes: &[u8]) -> (i64, &[u8]) {
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        (sum, bytes) = (sum * 10 + i64::from(digit - b'0'), rest);
    }
    (sum, bytes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::plain_number;

    proptest! {
        #![proptest_config(Config { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn eight_at_once_give_what_one_by_one_does(
            before in "[0-9.é-]{16}",
            number in "-?[0-9]{0,11}[.]?[0-9]{0,9}|[0-9.,:/é -]{0,12}",
        ) {
            let text = format!("{before}{number}");
            let alone = plain_number(number.as_bytes(), 0..number.len(), b'.');
            prop_assert_eq!(plain_number(text.as_bytes(), before.len()..text.len(), b'.'), alone);
            if let Some((digits, places)) = alone {
                prop_assert_eq!(format!("{digits}e-{places}").parse::<f64>(), number.parse());
            }
        }
    }
}
