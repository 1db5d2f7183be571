//! Converts floats to their decimal digits and back, and prints them.

use std::fmt;

/// A float can hold every whole number up to this one exactly.
pub(crate) const MAX_EXACT_WHOLE: u64 = 1 << 53;

/// The powers of ten that a float can hold exactly.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];

/// Returns the shortest digits that read back as the finite `number`, and their power of ten. The digits have no
/// trailing zero, so 230.7 gives `(2307, -1)` and 1200.0 gives `(12, 2)`.
pub(crate) fn shortest(number: f64) -> (i64, i32) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(number.abs());
    let (mantissa, power) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut digits =
        whole.bytes().chain(fraction.bytes()).fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
    if digits == 0 {
        return (0, 0);
    }
    let mut exponent = power.parse().unwrap_or(0) - fraction.len() as i32;
    while digits % 10 == 0 {
        digits /= 10;
        exponent += 1;
    }
    (if number < 0.0 { -digits } else { digits }, exponent)
}

/// The float nearest to `digits × 10^exponent`, by a fast path. If the digits and the power of ten are both exact as
/// floats, one multiplication or division rounds correctly. Otherwise this returns `None`.
#[inline]
pub(crate) fn nearest_fast(digits: i64, exponent: i32) -> Option<f64> {
    let power = POWERS_OF_TEN.get(exponent.unsigned_abs() as usize)?;
    let number = (digits.unsigned_abs() <= MAX_EXACT_WHOLE).then_some(digits as f64)?;
    Some(if exponent < 0 { number / power } else { number * power })
}

/// The float nearest `digits × 10^exponent`. It is infinite if the number is too large.
pub(crate) fn nearest(digits: i64, exponent: i32) -> f64 {
    nearest_fast(digits, exponent).unwrap_or_else(|| {
        let mut text = smallvec::SmallVec::<[u8; 64]>::new();
        text.extend_from_slice(itoa::Buffer::new().format(digits).as_bytes());
        text.push(b'e');
        text.extend_from_slice(itoa::Buffer::new().format(exponent).as_bytes());
        str::from_utf8(&text).ok().and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
    })
}

/// Whether a whole float is written with `.0`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PointZero {
    /// A whole float is written as in `25.0`, so that it reads back as a float.
    Always,
    /// A whole float is written without `.0`, as in `25`.
    WhereNeeded,
}

/// Writes a float with its shortest digits, and never as `-0`. Magnitudes from 1e21 up, and below 1e-6, are written
/// with an exponent.
#[inline(always)]
pub(crate) fn write(out: &mut impl fmt::Write, number: f64, point: PointZero) -> fmt::Result {
    // In this range, the zmij crate formats a number just as we want it.
    if !(1e-4..1e15).contains(&number.abs()) {
        return write_extreme(out, number, point);
    }
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(number);
    out.write_str(if point == PointZero::Always { text } else { text.strip_suffix(".0").unwrap_or(text) })
}

/// Writes zero, or a float that is very small or very large.
fn write_extreme(out: &mut impl fmt::Write, number: f64, point: PointZero) -> fmt::Result {
    let whole_suffix = if point == PointZero::Always { ".0" } else { "" };
    match number.abs() {
        0.0 => out.write_char('0').and_then(|()| out.write_str(whole_suffix)),
        size if !size.is_finite() => write!(out, "{number}"),
        size => {
            // Two digit strings may be equally short and equally near. `shortest` picks the one that exact arithmetic
            // uses, and what is printed must agree with that.
            let (digits, exponent) = shortest(size);
            let (sign, digits) = (if number < 0.0 { "-" } else { "" }, digits.to_string());
            let before_point = digits.len() as i32 + exponent;
            let zeros = |count: i32| "0".repeat(count.unsigned_abs() as usize);
            match size {
                1e-6..1.0 => write!(out, "{sign}0.{}{digits}", zeros(before_point)),
                1.0..1e21 if exponent >= 0 => write!(out, "{sign}{digits}{}{whole_suffix}", zeros(exponent)),
                1.0..1e21 => {
                    let (whole, fraction) = digits.split_at(before_point as usize);
                    write!(out, "{sign}{whole}.{fraction}")
                }
                _ => {
                    let (first, rest) = digits.split_at(1);
                    write!(
                        out,
                        "{sign}{first}{}{rest}e{}",
                        if rest.is_empty() { "" } else { "." },
                        before_point - 1
                    )
                }
            }
        }
    }
}

/// The `f64` that has the shortest digits of `number`, so that `230.7f32` gives 230.7 and not 230.6999969482422.
pub(crate) fn widened(number: f32) -> f64 {
    widened_if_short(number)
        .unwrap_or_else(|| zmij::Buffer::new().format(number).parse().unwrap_or(f64::from(number)))
}

/// No two numbers of six digits give the same `f32`. So if `number` rounded to six digits reads back as `number`, those
/// are its shortest digits, and no text is needed to find them.
#[inline]
fn widened_if_short(number: f32) -> Option<f64> {
    let size = f64::from(number.abs());
    let power = POWERS_OF_TEN[..10].iter().take_while(|&power| size * power < 1e6).last()?;
    let rounded = (size * power + 0.5) as i64 as f64 / power;
    (rounded as f32 == number.abs()).then(|| rounded.copysign(number.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcut_for_short_floats_gives_their_shortest_digits() {
        let any_bits = (0..u32::MAX).step_by(40_009).map(f32::from_bits).filter(|number| number.is_finite());
        let readings =
            (0..20_000_000).step_by(997).flat_map(|digits| [1.0, -100.0, 1e7].map(|by| digits as f32 / by));
        for number in any_bits.chain(readings) {
            let printed: f64 = zmij::Buffer::new().format(number).parse().unwrap();
            assert_eq!(widened(number).to_bits(), printed.to_bits(), "{number}");
        }
        assert_eq!(widened_if_short(230.7), Some(230.7));
    }
}
