//! Scaling in machine arithmetic. It gives the exact answer, or none.

use crate::kernel::{FAULT, Word};
use crate::value::float::{self, EXACT_WHOLES};
use crate::value::{Exact, Ratio, Tag};

/// A numerator, and a positive denominator.
pub(super) type Fraction = (i128, i128);

pub(super) fn fraction_of_digits(number: &Exact) -> Option<Fraction> {
    with_exponent(i128::try_from(&number.coefficient).ok()?, number.exponent.into())
}

/// The digits of a word, those of a float being its shortest.
#[inline]
pub(super) fn fraction_of_word(word: Word, tag: Tag) -> Option<Fraction> {
    match tag {
        _ if word == FAULT => None,
        Tag::INT => Some(((word as i64).into(), 1)),
        Tag::UINT => Some((word.into(), 1)),
        Tag::FLOAT => fraction_of_float(f64::from_bits(word)),
        _ => None,
    }
}

#[inline]
fn fraction_of_float(number: f64) -> Option<Fraction> {
    // Up to 15 digits that read back as the float are its shortest, and readings seldom have more than 4 places.
    let guess = (number * 1e4 + 0.5f64.copysign(number)) as i64;
    if guess.unsigned_abs() < 1_000_000_000_000_000 && guess as f64 / 1e4 == number {
        return Some((guess.into(), 10_000));
    }
    let (digits, exponent) = float::shortest(Some(number).filter(|number| number.is_finite())?);
    with_exponent(digits.into(), exponent.into())
}

fn with_exponent(digits: i128, exponent: i128) -> Option<Fraction> {
    let power = 10i128.checked_pow(exponent.unsigned_abs().try_into().ok()?)?;
    if exponent < 0 { Some((digits, power)) } else { Some((digits.checked_mul(power)?, 1)) }
}

/// `(raw × times + plus) ÷ over`, with `over` above zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Linear {
    times: i64,
    plus: i64,
    over: i64,
}

impl Linear {
    pub fn of([multiplier, exponent, divisor, offset]: [Fraction; 4]) -> Option<Linear> {
        let narrow = |(top, bottom): Fraction| Some((i64::try_from(top).ok()?, i64::try_from(bottom).ok()?));
        let power = with_exponent(1, (exponent.0 % exponent.1 == 0).then(|| exponent.0 / exponent.1)?)?;
        let (multiplier, power, divisor, offset) =
            (narrow(multiplier)?, narrow(power)?, narrow(divisor)?, narrow(offset)?);
        let top =
            multiplier.0.checked_mul(power.0)?.checked_mul(divisor.1)?.checked_mul(divisor.0.signum())?;
        let bottom = multiplier.1.checked_mul(power.1)?.checked_mul(divisor.0.checked_abs()?)?;
        let over = bottom.checked_mul(offset.1).filter(|&over| over > 0)?;
        Some(Linear { times: top.checked_mul(offset.1)?, plus: offset.0.checked_mul(bottom)?, over })
    }

    /// A raw word of the type `from`, scaled to one of the type `to`.
    #[inline]
    pub fn apply(self, raw: Word, from: Tag, to: Tag) -> Option<Word> {
        // The usual case: both sides of the division are floats exactly, so it rounds once.
        if to == Tag::FLOAT
            && from != Tag::FLOAT
            && (from == Tag::INT || raw as i64 >= 0)
            && raw != FAULT
            && let Some(top) = (raw as i64).checked_mul(self.times).and_then(|top| top.checked_add(self.plus))
            && top.unsigned_abs().max(self.over as u64) <= EXACT_WHOLES
        {
            return Some((top as f64 / self.over as f64).to_bits());
        }
        self.apply_wide(raw, from, to)
    }

    fn apply_wide(self, raw: Word, from: Tag, to: Tag) -> Option<Word> {
        let (top, bottom) = fraction_of_word(raw, from)?;
        let top = top.checked_mul(self.times.into())?.checked_add(bottom.checked_mul(self.plus.into())?)?;
        let bottom = bottom.checked_mul(self.over.into())?;
        match to {
            Tag::FLOAT => Ratio::quick_float(top, bottom).map(f64::to_bits),
            Tag::INT => {
                i64::try_from(if bottom == 1 { top } else { top / bottom }).ok().map(|whole| whole as Word)
            }
            _ => u64::try_from(if bottom == 1 { top } else { top / bottom }).ok(),
        }
    }
}
