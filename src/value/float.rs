//! Floats and their decimal digits.

use std::fmt;

/// Every whole number up to this is a float.
pub(crate) const EXACT_WHOLES: u64 = 1 << 53;

/// The powers of ten that are floats.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];

/// The shortest digits that read back as a finite `number`, and their power of ten. They end in no zero.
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

/// The float nearest `digits × 10^exponent`, where one operation on two exact floats gives it.
#[inline]
pub(crate) fn compose(digits: i64, exponent: i32) -> Option<f64> {
    let power = POWERS_OF_TEN.get(exponent.unsigned_abs() as usize)?;
    let number = (digits.unsigned_abs() <= EXACT_WHOLES).then_some(digits as f64)?;
    Some(if exponent < 0 { number / power } else { number * power })
}

/// The float nearest `digits × 10^exponent`. It is infinite if the number is too large.
pub(crate) fn nearest(digits: i64, exponent: i32) -> f64 {
    compose(digits, exponent).unwrap_or_else(|| {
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
    Always,
    WhereNeeded,
}

/// Writes the shortest digits, with an exponent from 1e21 up and below 1e-6, and never `-0`.
pub(crate) fn write(out: &mut impl fmt::Write, number: f64, point: PointZero) -> fmt::Result {
    let whole_end = if point == PointZero::Always { ".0" } else { "" };
    match number.abs() {
        0.0 => write!(out, "0{whole_end}"),
        // Here zmij lays the digits out as we do.
        1e-4..1e15 => {
            let mut buffer = zmij::Buffer::new();
            let text = buffer.format_finite(number);
            out.write_str(if point == PointZero::Always {
                text
            } else {
                text.strip_suffix(".0").unwrap_or(text)
            })
        }
        size if !size.is_finite() => write!(out, "{number}"),
        size => {
            // Two sets of digits may be equally short and near. The ones that print must be those that are computed with.
            let (digits, exponent) = shortest(size);
            let (sign, digits) = (if number < 0.0 { "-" } else { "" }, digits.to_string());
            let before_point = digits.len() as i32 + exponent;
            let zeros = |count: i32| "0".repeat(count.unsigned_abs() as usize);
            match size {
                1e-6..1.0 => write!(out, "{sign}0.{}{digits}", zeros(before_point)),
                1.0..1e21 if exponent >= 0 => write!(out, "{sign}{digits}{}{whole_end}", zeros(exponent)),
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
