//! Plain exact arithmetic, which shares no code with the library's.

use std::cmp::Ordering;

use fieldcalc::{Decimal, ErrorKind, Type, Value};
use num_bigint::BigInt;

/// A numerator, and a positive denominator.
#[derive(Clone, Debug)]
pub struct Fraction(BigInt, BigInt);

impl From<i128> for Fraction {
    fn from(whole: i128) -> Fraction {
        Fraction(whole.into(), 1.into())
    }
}

fn ten_to(power: u32) -> BigInt {
    BigInt::from(10).pow(power)
}

impl Fraction {
    /// The true value of a number. That of a float is what its bits say.
    pub fn of(value: &Value) -> Fraction {
        let Value::Float(mut number) = *value else { return Fraction::of_digits(value) };
        let mut doublings = 0;
        while number.fract() != 0.0 {
            (number, doublings) = (number * 2.0, doublings + 1);
        }
        Fraction(format!("{number:.0}").parse().unwrap(), BigInt::from(1) << doublings)
    }

    /// The value of the digits that a number prints.
    pub fn of_digits(value: &Value) -> Fraction {
        let text = value.plain().to_string();
        let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        let (digits, power): (BigInt, i32) =
            (mantissa.replace('.', "").parse().unwrap(), power.parse::<i32>().unwrap() - places);
        Fraction(digits * ten_to(power.max(0) as u32), ten_to(power.min(0).unsigned_abs()))
    }

    pub fn plus(&self, other: &Fraction) -> Fraction {
        Fraction(&self.0 * &other.1 + &other.0 * &self.1, &self.1 * &other.1)
    }

    pub fn minus(&self, other: &Fraction) -> Fraction {
        self.plus(&Fraction(-&other.0, other.1.clone()))
    }

    pub fn times(&self, other: &Fraction) -> Fraction {
        Fraction(&self.0 * &other.0, &self.1 * &other.1)
    }

    pub fn over(&self, other: &Fraction) -> Option<Fraction> {
        let sign = other.0.cmp(&BigInt::ZERO) as i8;
        (sign != 0).then(|| Fraction(&self.0 * &other.1 * sign, &self.1 * &other.0 * sign))
    }

    pub fn power(&self, exponent: i8) -> Fraction {
        let raised =
            Fraction(self.0.pow(exponent.unsigned_abs().into()), self.1.pow(exponent.unsigned_abs().into()));
        if exponent < 0 { Fraction::from(1).over(&raised).unwrap() } else { raised }
    }

    pub fn abs(&self) -> Fraction {
        Fraction(self.0.magnitude().clone().into(), self.1.clone())
    }

    pub fn floor(&self) -> Fraction {
        let rest = (&self.0 % &self.1 + &self.1) % &self.1;
        Fraction((&self.0 - rest) / &self.1, 1.into())
    }

    pub fn compare(&self, other: &Fraction) -> Ordering {
        (&self.0 * &other.1).cmp(&(&other.0 * &self.1))
    }

    pub fn to_whole(&self) -> Option<BigInt> {
        (&self.0 % &self.1 == BigInt::ZERO).then(|| &self.0 / &self.1)
    }

    /// The standard library reads any number of digits to the nearest float. A last 1 stands for all that follow.
    pub fn to_float(&self) -> Result<Value, ErrorKind> {
        let places = (60 + self.1.bits()).min(1100) as u32;
        let scaled = &self.0 * ten_to(places);
        let digits =
            format!("{}{}e-{}", &scaled / &self.1, u8::from(&scaled % &self.1 != BigInt::ZERO), places + 1);
        Value::from(digits.parse::<f64>().unwrap()).into_result().map_err(|error| error.kind())
    }

    /// Rounds half to even, to as many places as fit.
    pub fn to_decimal(&self) -> Result<Value, ErrorKind> {
        let rounded = |places: u32| {
            let above_half =
                self.times(&Fraction(ten_to(places), 1.into())).plus(&Fraction(1.into(), 2.into()));
            let is_odd_tie = above_half.to_whole().is_some_and(|whole| whole.bit(0));
            let digits = above_half.floor().0 - u8::from(is_odd_tie);
            Decimal::try_from_i128_with_scale(digits.try_into().ok()?, places).ok()
        };
        let nearest =
            (0..=28).rev().find_map(rounded).filter(|nearest| !nearest.is_zero() || self.0 == BigInt::ZERO);
        nearest.map(Value::from).ok_or(ErrorKind::Overflow)
    }

    pub fn to_type(&self, wanted: Type) -> Result<Value, ErrorKind> {
        let whole = || self.to_whole().unwrap();
        match wanted {
            Type::Int => i64::try_from(whole()).map(Value::from).map_err(|_| ErrorKind::Overflow),
            Type::Uint => u64::try_from(whole()).map(Value::from).map_err(|_| ErrorKind::Overflow),
            Type::Float => self.to_float(),
            _ => self.to_decimal(),
        }
    }
}
