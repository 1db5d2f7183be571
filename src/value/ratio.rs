//! Exact fractions. A calculation is done on these and rounded only once, at the end.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use num_bigint::{BigInt, BigUint, Sign};

use super::Decimal;
use super::float::MAX_EXACT_WHOLE;

/// An exact fraction with a positive denominator. Arithmetic does not reduce it, because most live for only a few
/// operations.
#[derive(Clone, Debug)]
pub(crate) struct Ratio {
    numerator: BigInt,
    denominator: BigInt,
}

impl Ratio {
    /// The fraction that equals `coefficient × 10^exponent`.
    pub fn of_digits(coefficient: &BigInt, exponent: i32) -> Ratio {
        let power = Ratio::power_of_ten(exponent);
        Ratio { numerator: coefficient * power.numerator, denominator: power.denominator }
    }

    pub fn power_of_ten(exponent: i32) -> Ratio {
        let (power, one) = (BigInt::from(10).pow(exponent.unsigned_abs()), BigInt::from(1));
        match exponent {
            0.. => Ratio { numerator: power, denominator: one },
            _ => Ratio { numerator: one, denominator: power },
        }
    }

    /// The float nearest to `top / bottom`, computed without allocating. Returns `None` if `bottom` is zero or has more
    /// than 72 bits.
    #[inline]
    pub fn quick_float(top: i128, bottom: i128) -> Option<f64> {
        let (dividend, divisor) = (top.unsigned_abs(), bottom.unsigned_abs());
        if divisor == 0 || divisor >> 72 != 0 {
            return None;
        }
        if dividend == 0 || dividend.max(divisor) <= MAX_EXACT_WHOLE.into() {
            return Some(top as i64 as f64 / (bottom as i64 | i64::from(dividend == 0)) as f64);
        }
        // The quotient gets at least 56 bits, more than a float keeps. So its lowest bit is free to record that there
        // was a remainder, which makes the conversion round correctly.
        let shift = dividend.leading_zeros();
        let quotient =
            ((dividend << shift) / divisor) | u128::from(!(dividend << shift).is_multiple_of(divisor));
        let sign = (top.signum() * bottom.signum()) as i8;
        Some(f64::from(sign) * quotient as f64 * f64::from_bits(u64::from(1023 - shift) << 52))
    }

    /// Estimates the steps that it takes to compute this fraction and round it. The estimate has a quadratic term,
    /// because long multiplication takes quadratic time.
    pub fn steps(&self) -> usize {
        let words = ((self.numerator.bits() + self.denominator.bits()) / 64) as usize;
        100 + 4 * words + words * words / 64
    }

    pub fn abs(self) -> Ratio {
        Ratio { numerator: self.numerator.into_parts().1.into(), ..self }
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.sign() == Sign::NoSign
    }

    /// Divides by `divisor`. Returns `None` if that is zero.
    pub fn checked_div(self, divisor: Ratio) -> Option<Ratio> {
        let (sign, magnitude) = divisor.numerator.into_parts();
        let numerator = self.numerator * divisor.denominator;
        let denominator = self.denominator * BigInt::from(magnitude);
        match sign {
            Sign::NoSign => None,
            Sign::Plus => Some(Ratio { numerator, denominator }),
            Sign::Minus => Some(Ratio { numerator: -numerator, denominator }),
        }
    }

    pub fn pow(&self, exponent: u32) -> Ratio {
        Ratio { numerator: self.numerator.pow(exponent), denominator: self.denominator.pow(exponent) }
    }

    /// Like `pow`, for a fraction above zero and an exponent of either sign.
    pub fn signed_pow(&self, exponent: i32) -> Ratio {
        let Ratio { numerator, denominator } = self.pow(exponent.unsigned_abs());
        match exponent {
            0.. => Ratio { numerator, denominator },
            _ => Ratio { numerator: denominator, denominator: numerator },
        }
    }

    /// The same fraction in its lowest terms.
    pub fn reduced(self) -> Ratio {
        let (mut divisor, mut rest) =
            (self.denominator.magnitude().clone(), self.numerator.magnitude().clone());
        while rest != BigUint::ZERO {
            (rest, divisor) = (&divisor % &rest, rest);
        }
        let divisor = BigInt::from(divisor);
        Ratio { numerator: self.numerator / &divisor, denominator: self.denominator / divisor }
    }

    /// The numerator and the denominator, if both fit.
    pub fn to_fraction(&self) -> Option<(i128, i128)> {
        Some((i128::try_from(&self.numerator).ok()?, i128::try_from(&self.denominator).ok()?))
    }

    /// A fraction so near to the square root of this one that both round to the same float. This one must not be negative.
    #[cfg(feature = "stream")]
    pub fn square_root(&self) -> Ratio {
        // The root gets at least 64 bits. Half a unit is added if it is not exact, so that it never looks like a tie.
        let shift = 64 + self.denominator.bits();
        let scaled = &self.numerator << (2 * shift);
        let root = (&scaled / &self.denominator).sqrt();
        let is_exact = &root * &root * &self.denominator == scaled;
        Ratio { numerator: 2 * root + u8::from(!is_exact), denominator: BigInt::from(2) << shift }
    }

    pub fn compare(&self, other: &Ratio) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }

    pub fn truncated(&self) -> BigInt {
        &self.numerator / &self.denominator
    }

    pub fn floor(&self) -> BigInt {
        let toward_zero = self.truncated();
        if &toward_zero * &self.denominator > self.numerator { toward_zero - 1 } else { toward_zero }
    }

    /// The nearest whole number. A tie goes to the even one.
    pub fn rounded(&self) -> BigInt {
        let magnitude = nearest_whole(self.numerator.magnitude(), self.denominator.magnitude());
        BigInt::from_biguint(self.numerator.sign(), magnitude)
    }

    /// The fraction as an `i128`, if it is a whole number that fits.
    pub fn to_whole(&self) -> Option<i128> {
        let whole = self.truncated();
        i128::try_from(&whole).ok().filter(|_| &whole * &self.denominator == self.numerator)
    }

    /// The nearest float. It is infinite if the number is too large.
    pub fn to_float(&self) -> f64 {
        let (top, bottom) = (self.numerator.magnitude(), self.denominator.magnitude());
        // The exponent of the quotient's highest bit is either this difference or one less.
        let mut high_exponent = top.bits() as i64 - bottom.bits() as i64;
        let shifted = |by: i64| (top << (-by).max(0), bottom << by.max(0));
        let (aligned_top, aligned_bottom) = shifted(high_exponent);
        high_exponent -= i64::from(aligned_top < aligned_bottom);
        let magnitude = match high_exponent {
            _ if self.is_zero() => 0.0,
            1024.. => f64::INFINITY,
            _ => {
                // This is the exponent of the float's lowest bit. It is -1074 for every subnormal.
                let low_exponent = (high_exponent - 52).max(-1074);
                let (top, bottom) = shifted(low_exponent);
                let mantissa = u64::try_from(nearest_whole(&top, &bottom)).unwrap_or_default();
                // The mantissa is added, so its hidden bit and any carry from rounding go into the exponent.
                f64::from_bits((((low_exponent + 1074) as u64) << 52) + mantissa)
            }
        };
        if self.numerator.sign() == Sign::Minus { -magnitude } else { magnitude }
    }

    /// The nearest decimal with `places` decimal places, or with as many as fit. Returns `None` if the number is too
    /// large, or if it is not zero but would round to zero.
    pub fn to_decimal(&self, places: u32) -> Option<Decimal> {
        // A decimal has at most 29 digits, so the search skips the numbers of places that cannot fit.
        let whole_digits =
            (self.numerator.bits() as i64 - self.denominator.bits() as i64 - 1).max(0) * 3 / 10;
        let max_places = u32::try_from(29 - whole_digits).ok()?.min(places).min(Decimal::MAX_SCALE);
        let fitted = (0..=max_places).rev().find_map(|places| {
            let digits = (self.clone() * Ratio::from(10i128.pow(places))).rounded();
            Decimal::try_from_i128_with_scale(digits.try_into().ok()?, places).ok()
        })?;
        (!fitted.is_zero() || self.is_zero()).then_some(fitted)
    }
}

/// Divides and rounds to the nearest whole number. A tie goes to the even one.
fn nearest_whole(top: &BigUint, bottom: &BigUint) -> BigUint {
    let quotient = top / bottom;
    let twice_remainder: BigUint = (top - &quotient * bottom) << 1;
    let up = twice_remainder > *bottom || (twice_remainder == *bottom && quotient.bit(0));
    quotient + u8::from(up)
}

impl From<BigInt> for Ratio {
    fn from(numerator: BigInt) -> Ratio {
        Ratio { numerator, denominator: 1.into() }
    }
}

impl From<i128> for Ratio {
    fn from(whole: i128) -> Ratio {
        BigInt::from(whole).into()
    }
}

impl From<Decimal> for Ratio {
    fn from(number: Decimal) -> Ratio {
        Ratio { numerator: number.mantissa().into(), denominator: 10i128.pow(number.scale()).into() }
    }
}

impl Add for Ratio {
    type Output = Ratio;

    fn add(self, other: Ratio) -> Ratio {
        let numerator = self.numerator * &other.denominator + other.numerator * &self.denominator;
        Ratio { numerator, denominator: self.denominator * other.denominator }
    }
}

impl Sub for Ratio {
    type Output = Ratio;

    fn sub(self, other: Ratio) -> Ratio {
        self.add(Ratio { numerator: -other.numerator, ..other })
    }
}

impl Mul for Ratio {
    type Output = Ratio;

    fn mul(self, other: Ratio) -> Ratio {
        Ratio {
            numerator: self.numerator * other.numerator,
            denominator: self.denominator * other.denominator,
        }
    }
}
