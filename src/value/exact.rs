//! Numbers exactly as they are written, before they are rounded to a type.

use std::fmt;

use num_bigint::{BigInt, Sign};

use super::{Decimal, Ratio, Value, float};

/// An exact number, `coefficient × 10^exponent`. It keeps its decimal places as written, so 1.10 is 110 × 10^-2.
#[derive(Clone, Debug)]
pub(crate) struct Exact {
    pub coefficient: BigInt,
    pub exponent: i32,
}

/// The reason why a text cannot be parsed as an [`Exact`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotANumber {
    Malformed,
    /// The number has more significant digits than [`Exact::MAX_DIGITS`].
    TooLong,
    /// The number is far outside the range of every type, as `1e999999999` and `1e-999` are.
    OutOfRange,
}

impl Exact {
    /// The most significant digits that a number may have, because arithmetic on them takes quadratic time. The exact
    /// expansion of a float has at most 767.
    pub const MAX_DIGITS: usize = 1000;
    /// The largest power of ten, positive or negative, that a number may reach. A float's range lies within it.
    const MAX_POWER_OF_TEN: i64 = 400;

    /// Reads an optional sign, then digits with an optional point and exponent, or `0x`, `0o` or `0b` digits.
    pub fn parse(text: &str) -> Result<Exact, NotANumber> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let magnitude = match digits.as_bytes() {
            [b'0', b'x' | b'X', rest @ ..] => Exact::parse_radix(rest, 16),
            [b'0', b'o' | b'O', rest @ ..] => Exact::parse_radix(rest, 8),
            [b'0', b'b' | b'B', rest @ ..] => Exact::parse_radix(rest, 2),
            _ => Exact::parse_decimal(digits),
        }?;
        Ok(if text.starts_with('-') {
            Exact { coefficient: -magnitude.coefficient, ..magnitude }
        } else {
            magnitude
        })
    }

    fn parse_radix(digits: &[u8], radix: u32) -> Result<Exact, NotANumber> {
        if digits.is_empty() || !digits.iter().all(|&digit| char::from(digit).is_digit(radix)) {
            return Err(NotANumber::Malformed);
        }
        if digits.len() > Exact::MAX_DIGITS / 4 {
            return Err(NotANumber::OutOfRange);
        }
        let coefficient = BigInt::parse_bytes(digits, radix).ok_or(NotANumber::Malformed)?;
        Ok(Exact { coefficient, exponent: 0 })
    }

    fn parse_decimal(text: &str) -> Result<Exact, NotANumber> {
        let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let power_digits = power.strip_prefix(['+', '-']).unwrap_or(power);
        let count = whole.len() + fraction.len();
        if count == 0
            || power_digits.is_empty()
            || ![whole, fraction, power_digits].into_iter().all(all_digits)
        {
            return Err(NotANumber::Malformed);
        }
        let power = power.parse().unwrap_or(if power.starts_with('-') { i32::MIN } else { i32::MAX });
        let exponent = i64::from(power) - fraction.len() as i64;
        let digits = || whole.bytes().chain(fraction.bytes()).map(|digit| digit - b'0');
        let significant = digits().skip_while(|&digit| digit == 0).count();
        if significant == 0 {
            return Ok(Exact {
                coefficient: BigInt::ZERO,
                exponent: exponent.clamp(-Exact::MAX_POWER_OF_TEN, 0) as i32,
            });
        }
        if (exponent + significant as i64).abs() > Exact::MAX_POWER_OF_TEN {
            return Err(NotANumber::OutOfRange);
        }
        let coefficient = match significant {
            ..=19 => digits().fold(0u64, |sum, digit| sum * 10 + u64::from(digit)).into(),
            20..=Exact::MAX_DIGITS => BigInt::from_radix_be(Sign::Plus, &digits().collect::<Vec<_>>(), 10)
                .ok_or(NotANumber::Malformed)?,
            _ => return Err(NotANumber::TooLong),
        };
        Ok(Exact { coefficient, exponent: exponent as i32 })
    }

    /// Converts a numeric value. A float counts as its shortest digits, so 0.1 is one tenth.
    pub fn of(value: &Value) -> Option<Exact> {
        match *value {
            Value::Float(number) if number.is_finite() => {
                let (digits, exponent) = float::shortest(number);
                Some(Exact { coefficient: digits.into(), exponent })
            }
            Value::Decimal(number) => Some(number.into()),
            _ => value.as_whole().map(Exact::from),
        }
    }

    /// Adds `other`. The sum has as many decimal places as the operand that has more.
    pub fn plus(self, other: Exact) -> Exact {
        let exponent = self.exponent.min(other.exponent);
        let aligned =
            |number: Exact| number.coefficient * BigInt::from(10).pow(number.exponent.abs_diff(exponent));
        Exact { coefficient: aligned(self) + aligned(other), exponent }
    }

    pub fn is_zero(&self) -> bool {
        self.coefficient.sign() == Sign::NoSign
    }

    pub fn is_negative(&self) -> bool {
        self.coefficient.sign() == Sign::Minus
    }

    pub fn is_whole(&self) -> bool {
        if i64::try_from(&self.coefficient).is_ok() && self.exponent < 0 {
            return self.to_whole().is_some();
        }
        self.exponent >= 0 || Ratio::from(self).compare(&Ratio::from(self).truncated().into()).is_eq()
    }

    /// The number of places after the point, as written.
    pub fn places(&self) -> u32 {
        self.exponent.min(0).unsigned_abs()
    }

    /// The number as an `i128`, if it is whole and fits.
    pub fn to_whole(&self) -> Option<i128> {
        if let (Ok(digits), -18..=0) = (i64::try_from(&self.coefficient), self.exponent) {
            let unit = 10i64.pow(self.places());
            return (digits % unit == 0).then(|| (digits / unit).into());
        }
        Ratio::from(self).to_whole()
    }

    /// The nearest float, unless the number is too large for one, or so small that it would become zero.
    pub fn to_float(&self) -> Option<f64> {
        let small = i64::try_from(&self.coefficient)
            .ok()
            .and_then(|digits| float::nearest_fast(digits, self.exponent));
        small.or_else(|| {
            Some(Ratio::from(self).to_float()).filter(|&x| x.is_finite() && (x != 0.0 || self.is_zero()))
        })
    }

    /// The decimal that equals this number, if there is one. It keeps the trailing zeros, as far as they fit.
    pub fn to_decimal(&self) -> Option<Decimal> {
        if let Some(same) = i128::try_from(&self.coefficient).ok().filter(|_| self.exponent <= 0)
            && let Ok(same) = Decimal::try_from_i128_with_scale(same, self.places())
        {
            return Some(same);
        }
        self.to_nearest_decimal().filter(|&nearest| Exact::from(nearest) == *self)
    }

    /// The nearest decimal, unless the number is too large for one, or so small that it would become zero.
    pub fn to_nearest_decimal(&self) -> Option<Decimal> {
        Ratio::from(self).to_decimal(self.places())
    }
}

impl Ratio {
    /// Converts a numeric value. A float counts as its shortest digits, and a value that is not a number as zero.
    pub fn of(number: &Value) -> Ratio {
        Exact::of(number).as_ref().map_or(0.into(), Ratio::from)
    }
}

impl From<&Exact> for Ratio {
    fn from(number: &Exact) -> Ratio {
        Ratio::of_digits(&number.coefficient, number.exponent)
    }
}

impl From<i128> for Exact {
    fn from(whole: i128) -> Exact {
        Exact { coefficient: whole.into(), exponent: 0 }
    }
}

impl From<Decimal> for Exact {
    fn from(number: Decimal) -> Exact {
        Exact { coefficient: number.mantissa().into(), exponent: -(number.scale() as i32) }
    }
}

/// Compares by value, so 1.10 equals 1.1.
impl PartialEq for Exact {
    fn eq(&self, other: &Exact) -> bool {
        match self.exponent == other.exponent {
            true => self.coefficient == other.coefficient,
            false => Ratio::from(self).compare(&other.into()).is_eq(),
        }
    }
}

/// Writes a JSON number with the same digits.
impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative() { "-" } else { "" };
        let (digits, places) = (self.coefficient.magnitude().to_string(), self.places() as usize);
        match self.exponent {
            0 => write!(f, "{sign}{digits}"),
            ..0 if places <= digits.len() + 28 => {
                let padded = format!("{digits:0>width$}", width = places + 1);
                let (whole, fraction) = padded.split_at(padded.len() - places);
                write!(f, "{sign}{whole}.{fraction}")
            }
            exponent => write!(f, "{sign}{digits}e{exponent}"),
        }
    }
}
