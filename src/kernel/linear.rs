//! Scales words in machine arithmetic. It gives either the exact answer or none, and the caller then uses `exact`.

use super::word::{FALLBACK, Word, small_whole};
use crate::value::float::{self, MAX_EXACT_WHOLE};
use crate::value::{Exact, Ratio, TypeTag};

/// A numerator, and a positive denominator.
pub(crate) type Fraction = (i128, i128);

pub(crate) fn fraction_of_digits(number: &Exact) -> Option<Fraction> {
    with_exponent(i128::try_from(&number.coefficient).ok()?, number.exponent.into())
}

/// The value of a word as a fraction. A float is taken as its shortest digits, so 0.1 is 1/10.
#[inline]
pub(crate) fn fraction_of_word(word: Word, tag: TypeTag) -> Option<Fraction> {
    match tag {
        _ if word == FALLBACK => None,
        TypeTag::INT => Some(((word as i64).into(), 1)),
        TypeTag::UINT => Some((word.into(), 1)),
        TypeTag::FLOAT => fraction_of_float(f64::from_bits(word)),
        _ => None,
    }
}

/// A float as a whole number of millionths, if it is below a billion and has at most six decimal places. Up to 15
/// digits that read back as the same float must be its shortest digits, so this avoids working those out.
#[inline(always)]
pub(crate) fn millionths(number: f64) -> Option<i64> {
    let guess = (number * 1e6 + 0.5f64.copysign(number)) as i64;
    (guess.unsigned_abs() < 1_000_000_000_000_000 && guess as f64 / 1e6 == number).then_some(guess)
}

fn fraction_of_float(number: f64) -> Option<Fraction> {
    let (digits, exponent) = float::shortest(Some(number).filter(|number| number.is_finite())?);
    with_exponent(digits.into(), exponent.into())
}

/// `digits × 10^exponent` as a fraction, if it fits 128 bits.
fn with_exponent(digits: i128, exponent: i128) -> Option<Fraction> {
    let power = 10i128.checked_pow(exponent.unsigned_abs().try_into().ok()?)?;
    if exponent < 0 { Some((digits, power)) } else { Some((digits.checked_mul(power)?, 1)) }
}

/// The word of the float `top / bottom`, if both numbers are exact as floats. The division is then the only rounding.
#[inline(always)]
fn quotient(top: i64, bottom: i64) -> Option<Word> {
    (top.unsigned_abs().max(bottom as u64) <= MAX_EXACT_WHOLE).then(|| (top as f64 / bottom as f64).to_bits())
}

/// A scaling in the form `(raw × times + plus) ÷ over`, on whole numbers. `over` is above zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WholeScaling {
    times: i64,
    plus: i64,
    over: i64,
}

/// The same scaling in floats, for raw values that are so small that only its division rounds. It has no branch and no
/// conversion that a processor cannot vectorise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FloatScaling {
    times: f64,
    plus: f64,
    over: f64,
    /// The lowest raw value, and how many there are from it on.
    low: Word,
    span: Word,
}

impl FloatScaling {
    /// The word of the scaled float, or `FALLBACK` if `raw` is too large.
    #[inline(always)]
    pub fn apply(&self, raw: Word) -> Word {
        // The last place of this float is 1, so adding a small whole number to its bits adds it to its value.
        const OFFSET: f64 = (3_u64 << 51) as f64;
        let number = f64::from_bits(OFFSET.to_bits().wrapping_add(raw)) - OFFSET;
        let scaled = ((number * self.times + self.plus) / self.over).to_bits();
        if raw.wrapping_sub(self.low) < self.span { scaled } else { FALLBACK }
    }
}

impl WholeScaling {
    /// The scaling for raw words of the whole type `tag`, if its parts are exact as floats.
    pub fn in_floats(self, tag: TypeTag) -> Option<FloatScaling> {
        let room = MAX_EXACT_WHOLE.checked_sub(self.plus.unsigned_abs())?;
        let largest = (room / self.times.unsigned_abs().max(1)).min(1 << 50);
        let low = if tag == TypeTag::INT { largest.wrapping_neg() } else { 0 };
        (self.over as u64 <= MAX_EXACT_WHOLE).then(|| FloatScaling {
            times: self.times as f64,
            plus: self.plus as f64,
            over: self.over as f64,
            low,
            span: largest.wrapping_sub(low) + 1,
        })
    }

    /// Combines the four factors. Gives `None` if a part does not fit 64 bits, the divisor is zero or the exponent is
    /// not whole.
    pub fn of([multiplier, exponent, divisor, offset]: [Fraction; 4]) -> Option<WholeScaling> {
        let narrow = |(top, bottom): Fraction| Some((i64::try_from(top).ok()?, i64::try_from(bottom).ok()?));
        let power = with_exponent(1, (exponent.0 % exponent.1 == 0).then(|| exponent.0 / exponent.1)?)?;
        let (multiplier, power, divisor, offset) =
            (narrow(multiplier)?, narrow(power)?, narrow(divisor)?, narrow(offset)?);
        let top =
            multiplier.0.checked_mul(power.0)?.checked_mul(divisor.1)?.checked_mul(divisor.0.signum())?;
        let bottom = multiplier.1.checked_mul(power.1)?.checked_mul(divisor.0.checked_abs()?)?;
        let over = bottom.checked_mul(offset.1).filter(|&over| over > 0)?;
        Some(WholeScaling { times: top.checked_mul(offset.1)?, plus: offset.0.checked_mul(bottom)?, over })
    }

    /// Scales `raw × 10^exponent` to the word of a float, if the numbers are small enough. This is the common case.
    #[inline(always)]
    pub fn of_whole(&self, raw: i64, exponent: i64) -> Option<Word> {
        const POWERS: [i64; 10] =
            [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];
        let power = *POWERS.get(usize::try_from(exponent.unsigned_abs()).ok()?)?;
        let (up, down) = if exponent < 0 { (1, power) } else { (power, 1) };
        let top = raw.checked_mul(self.times)?.checked_mul(up)?.checked_add(self.plus.checked_mul(down)?)?;
        quotient(top, self.over.checked_mul(down)?)
    }

    /// Scales a raw word of the type `from` to a word of the type `to`.
    #[inline(always)]
    pub fn apply(self, raw: Word, from: TypeTag, to: TypeTag) -> Option<Word> {
        let narrow = || match (small_whole(raw, from), to) {
            (Some(raw), TypeTag::FLOAT) => self.of_whole(raw, 0),
            (Some(raw), _) => {
                let top = raw.checked_mul(self.times)?.checked_add(self.plus)?;
                (self.over == 1 && (to == TypeTag::INT || top >= 0)).then_some(top as Word)
            }
            (None, _) if from == TypeTag::FLOAT => self.of_whole(millionths(f64::from_bits(raw))?, -6),
            (None, _) => None,
        };
        narrow().or_else(|| self.apply_wide(raw, from, to))
    }

    /// The rest of `apply`, for numbers that need 128 bits, and for floats with many digits.
    #[inline(never)]
    fn apply_wide(self, raw: Word, from: TypeTag, to: TypeTag) -> Option<Word> {
        // Multiplying by a power of two gives the same float whether it starts from the float or from its digits. In
        // that case the digits need not be worked out.
        let factor = self.times as f64 / self.over as f64;
        let is_power_of_two = factor.to_bits() << 12 == 0 && factor * self.over as f64 == self.times as f64;
        let (number, is_small) =
            (f64::from_bits(raw), self.times.unsigned_abs().max(self.over as u64) < 1 << 26);
        if from == TypeTag::FLOAT
            && self.plus == 0
            && is_power_of_two
            && is_small
            && (1e-290..1e290).contains(&number.abs())
        {
            return Some((number * factor).to_bits());
        }
        let (top, bottom) = fraction_of_word(raw, from)?;
        let top = top.checked_mul(self.times.into())?.checked_add(bottom.checked_mul(self.plus.into())?)?;
        let bottom = bottom.checked_mul(self.over.into())?;
        match to {
            TypeTag::FLOAT => Ratio::quick_float(top, bottom).map(f64::to_bits),
            TypeTag::INT => {
                i64::try_from(if bottom == 1 { top } else { top / bottom }).ok().map(|whole| whole as Word)
            }
            _ => u64::try_from(if bottom == 1 { top } else { top / bottom }).ok(),
        }
    }
}
