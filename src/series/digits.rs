//! Exact decimal arithmetic that needs no allocation for everyday numbers.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use crate::kernel::linear::millionths;
use crate::value::{Exact, Ratio, float};

/// An exact number.
#[derive(Clone, Debug)]
pub(super) enum Digits {
    /// A coefficient, and the power of ten that it is multiplied by.
    Short(i128, i32),
    Long(Box<Exact>),
}

impl Default for Digits {
    fn default() -> Digits {
        0.into()
    }
}

impl From<i128> for Digits {
    #[inline]
    fn from(whole: i128) -> Digits {
        Digits::Short(whole, 0)
    }
}

impl Digits {
    /// The number that `number` prints as.
    #[inline]
    pub fn of_float(number: f64) -> Digits {
        if let Some(millionths) = millionths(number) {
            return Digits::Short(millionths.into(), -6);
        }
        let (coefficient, exponent) = float::shortest(number);
        Digits::Short(coefficient.into(), exponent)
    }

    /// The seconds in `nanos`. Whole seconds get no decimal places, which keeps products with them short.
    pub fn seconds(nanos: i128) -> Digits {
        match i64::try_from(nanos) {
            Ok(nanos) if nanos % 1_000_000_000 == 0 => i128::from(nanos / 1_000_000_000).into(),
            _ => Digits::Short(nanos, -9),
        }
    }

    pub fn to_exact(&self) -> Exact {
        match self {
            &Digits::Short(coefficient, exponent) => Exact { coefficient: coefficient.into(), exponent },
            Digits::Long(exact) => (**exact).clone(),
        }
    }

    pub fn to_ratio(&self) -> Ratio {
        Ratio::from(&self.to_exact())
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Digits::Short(coefficient, _) => *coefficient < 0,
            Digits::Long(exact) => exact.is_negative(),
        }
    }

    /// The number as an `i128`, if it is whole and fits.
    #[inline]
    pub fn to_whole(&self) -> Option<i128> {
        if let Digits::Short(whole, 0) = self { Some(*whole) } else { self.to_exact().to_whole() }
    }

    /// The float nearest to this number divided by `divisor`, if that can be found without long arithmetic.
    #[inline]
    pub fn quick_quotient(&self, divisor: &Digits) -> Option<f64> {
        let (top, bottom, _) = self.aligned_with(divisor)?;
        Ratio::quick_float(top, bottom)
    }

    /// The coefficients of both numbers for the lower of their exponents, and that exponent, if they fit.
    #[inline]
    fn aligned_with(&self, other: &Digits) -> Option<(i128, i128, i32)> {
        let (&Digits::Short(left, own), &Digits::Short(right, others)) = (self, other) else { return None };
        if own == others {
            return Some((left, right, own));
        }
        let power = 10i128.checked_pow(own.abs_diff(others))?;
        match own < others {
            true => Some((left, right.checked_mul(power)?, own)),
            false => Some((left.checked_mul(power)?, right, others)),
        }
    }

    fn of_exact(exact: Exact) -> Digits {
        match i128::try_from(&exact.coefficient) {
            Ok(coefficient) => Digits::Short(coefficient, exact.exponent),
            Err(_) => Digits::Long(Box::new(exact)),
        }
    }
}

impl Add for &Digits {
    type Output = Digits;

    #[inline]
    fn add(self, other: &Digits) -> Digits {
        let short = self.aligned_with(other);
        short
            .and_then(|(left, right, exponent)| Some(Digits::Short(left.checked_add(right)?, exponent)))
            .unwrap_or_else(|| Digits::of_exact(self.to_exact().plus(other.to_exact())))
    }
}

impl AddAssign<&Digits> for Digits {
    #[inline(always)]
    fn add_assign(&mut self, other: &Digits) {
        match (&mut *self, other) {
            (Digits::Short(left, own), Digits::Short(right, others))
                if own == others
                    && let Some(sum) = left.checked_add(*right) =>
            {
                *left = sum
            }
            _ => *self = &*self + other,
        }
    }
}

impl Neg for &Digits {
    type Output = Digits;

    #[inline]
    fn neg(self) -> Digits {
        match self {
            &Digits::Short(coefficient, exponent) if coefficient != i128::MIN => {
                Digits::Short(-coefficient, exponent)
            }
            _ => self * &(-1).into(),
        }
    }
}

impl Sub for &Digits {
    type Output = Digits;

    #[inline]
    fn sub(self, other: &Digits) -> Digits {
        self + &-other
    }
}

impl Mul for &Digits {
    type Output = Digits;

    fn mul(self, other: &Digits) -> Digits {
        if let (Digits::Short(left, own), Digits::Short(right, others)) = (self, other)
            && let Some(product) = left.checked_mul(*right)
        {
            return Digits::Short(product, own + others);
        }
        let (left, right) = (self.to_exact(), other.to_exact());
        Digits::of_exact(Exact {
            coefficient: left.coefficient * right.coefficient,
            exponent: left.exponent + right.exponent,
        })
    }
}
