//! Numbers as their digits say, before any type rounds them.

use std::fmt;

use num_bigint::{BigInt, Sign};

use super::{Decimal, Ratio, Value, float};

/// `coefficient × 10^exponent`. It keeps the places as written: 1.10 is 110 × 10^-2.
#[derive(Clone, Debug)]
pub(crate) struct Exact {
    pub coefficient: BigInt,
    pub exponent: i32,
}

/// Why a text is no [`Exact`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotANumber {
    Malformed,
    /// More than [`Exact::MOST_DIGITS`].
    TooLong,
    /// Far outside what any type holds, as `1e999999999` and `1e-999` are.
    OutOfRange,
}

impl Exact {
    /// Arithmetic on digits is quadratic, so their count is bounded. A float's exact expansion has at most 767.
    pub const MOST_DIGITS: usize = 1000;
    /// The largest power of ten, and the smallest, that a number may reach. A float's range lies within it.
    const WIDEST: i64 = 400;

    /// Reads an optional sign, then digits with an optional point and exponent, or `0x`, `0o` or `0b` digits.
    pub fn parse(text: &str) -> Result<Exact, NotANumber> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let magnitude = match digits.as_bytes() {
            [b'0', b'x' | b'X', rest @ ..] => Exact::in_radix(rest, 16),
            [b'0', b'o' | b'O', rest @ ..] => Exact::in_radix(rest, 8),
            [b'0', b'b' | b'B', rest @ ..] => Exact::in_radix(rest, 2),
            _ => Exact::in_tens(digits),
        }?;
        Ok(if text.starts_with('-') {
            Exact { coefficient: -magnitude.coefficient, ..magnitude }
        } else {
            magnitude
        })
    }

    fn in_radix(digits: &[u8], radix: u32) -> Result<Exact, NotANumber> {
        if digits.is_empty() || !digits.iter().all(|&digit| char::from(digit).is_digit(radix)) {
            return Err(NotANumber::Malformed);
        }
        if digits.len() > Exact::MOST_DIGITS / 4 {
            return Err(NotANumber::OutOfRange);
        }
        let coefficient = BigInt::parse_bytes(digits, radix).ok_or(NotANumber::Malformed)?;
        Ok(Exact { coefficient, exponent: 0 })
    }

    fn in_tens(text: &str) -> Result<Exact, NotANumber> {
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
                exponent: exponent.clamp(-Exact::WIDEST, 0) as i32,
            });
        }
        if (exponent + significant as i64).abs() > Exact::WIDEST {
            return Err(NotANumber::OutOfRange);
        }
        let coefficient = match significant {
            ..=19 => digits().fold(0u64, |sum, digit| sum * 10 + u64::from(digit)).into(),
            20..=Exact::MOST_DIGITS => BigInt::from_radix_be(Sign::Plus, &digits().collect::<Vec<_>>(), 10)
                .ok_or(NotANumber::Malformed)?,
            _ => return Err(NotANumber::TooLong),
        };
        Ok(Exact { coefficient, exponent: exponent as i32 })
    }

    /// The digits of a number. Those of a float are its shortest, so 0.1 is one tenth.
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

    /// The sum, with the places of the operand that has more.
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

    /// The number, if it is whole and not huge.
    pub fn to_whole(&self) -> Option<i128> {
        if let (Ok(digits), -18..=0) = (i64::try_from(&self.coefficient), self.exponent) {
            let unit = 10i64.pow(self.places());
            return (digits % unit == 0).then(|| (digits / unit).into());
        }
        Ratio::from(self).to_whole()
    }

    /// The nearest float, unless the number is too large for one, or so small that it would become zero.
    pub fn to_float(&self) -> Option<f64> {
        let small =
            i64::try_from(&self.coefficient).ok().and_then(|digits| float::compose(digits, self.exponent));
        small.or_else(|| {
            Some(Ratio::from(self).to_float()).filter(|&x| x.is_finite() && (x != 0.0 || self.is_zero()))
        })
    }

    /// The decimal with these very digits, if there is one. Zeros that have no room are dropped.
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
    /// The digits of a number, those of a float being its shortest. Any other value counts as zero.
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

/// By value: 1.10 equals 1.1.
impl PartialEq for Exact {
    fn eq(&self, other: &Exact) -> bool {
        match self.exponent == other.exponent {
            true => self.coefficient == other.coefficient,
            false => Ratio::from(self).compare(&other.into()).is_eq(),
        }
    }
}

/// A JSON number with the same digits.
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
