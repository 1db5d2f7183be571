//! Scaling in machine arithmetic. It gives the exact answer, or none.

use crate::kernel::{FALLBACK, Word, small_whole};
use crate::value::float::{self, EXACT_WHOLES};
use crate::value::{Exact, Ratio, TypeTag};

/// A numerator, and a positive denominator.
pub(super) type Fraction = (i128, i128);

pub(super) fn fraction_of_digits(number: &Exact) -> Option<Fraction> {
    with_exponent(i128::try_from(&number.coefficient).ok()?, number.exponent.into())
}

/// The digits of a word, those of a float being its shortest.
#[inline]
pub(super) fn fraction_of_word(word: Word, tag: TypeTag) -> Option<Fraction> {
    match tag {
        _ if word == FALLBACK => None,
        TypeTag::INT => Some(((word as i64).into(), 1)),
        TypeTag::UINT => Some((word.into(), 1)),
        TypeTag::FLOAT => fraction_of_float(f64::from_bits(word)),
        _ => None,
    }
}

/// A float in millionths, if that is all its digits. Up to 15 digits that read back as it are its shortest.
#[inline(always)]
pub(super) fn millionths(number: f64) -> Option<i64> {
    let guess = (number * 1e6 + 0.5f64.copysign(number)) as i64;
    (guess.unsigned_abs() < 1_000_000_000_000_000 && guess as f64 / 1e6 == number).then_some(guess)
}

fn fraction_of_float(number: f64) -> Option<Fraction> {
    let (digits, exponent) = float::shortest(Some(number).filter(|number| number.is_finite())?);
    with_exponent(digits.into(), exponent.into())
}

fn with_exponent(digits: i128, exponent: i128) -> Option<Fraction> {
    let power = 10i128.checked_pow(exponent.unsigned_abs().try_into().ok()?)?;
    if exponent < 0 { Some((digits, power)) } else { Some((digits.checked_mul(power)?, 1)) }
}

/// Where both sides of a division are floats exactly, it rounds once.
#[inline(always)]
fn quotient(top: i64, bottom: i64) -> Option<Word> {
    (top.unsigned_abs().max(bottom as u64) <= EXACT_WHOLES).then(|| (top as f64 / bottom as f64).to_bits())
}

/// `(raw × times + plus) ÷ over`, with `over` above zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct WholeScaling {
    times: i64,
    plus: i64,
    over: i64,
}

impl WholeScaling {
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

    /// The usual case: the float for a small whole `raw`, with `10^exponent` for one more factor of it.
    #[inline(always)]
    pub fn of_whole(&self, raw: i64, exponent: i64) -> Option<Word> {
        const POWERS: [i64; 10] =
            [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];
        let power = *POWERS.get(usize::try_from(exponent.unsigned_abs()).ok()?)?;
        let (up, down) = if exponent < 0 { (1, power) } else { (power, 1) };
        let top = raw.checked_mul(self.times)?.checked_mul(up)?.checked_add(self.plus.checked_mul(down)?)?;
        quotient(top, self.over.checked_mul(down)?)
    }

    /// A raw word of the type `from`, scaled to one of the type `to`.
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

    #[inline(never)]
    fn apply_wide(self, raw: Word, from: TypeTag, to: TypeTag) -> Option<Word> {
        // A float and its digits round alike when both are halved or doubled, so the digits are not needed.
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
