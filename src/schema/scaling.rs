//! Computes `scaled = raw × multiplier × 10^exponent ÷ divisor + offset` from the exact digits, and rounds only once.

mod exact;

mod terms;

pub(crate) use terms::ScalingCache;
use terms::{CheckedFactor, CheckedFactors, WithPlaces};

use super::{FactorKind, StaticType};
use crate::kernel::linear::{
    FloatScaling, Fraction, WholeScaling, fraction_of_digits, fraction_of_word, millionths,
};
use crate::kernel::{FALLBACK, FieldIndex, Word, small_whole};
use crate::value::{Exact, TypeSet, TypeTag};

const EXPONENT: usize = FactorKind::Exponent as usize;
const DIVISOR: usize = FactorKind::Divisor as usize;

/// A field's checked factors, ready to apply. It does not know its field, so fields with the same factors can share
/// one.
#[derive(Debug)]
pub(crate) struct Scaling {
    factors: CheckedFactors,
    /// `Some` if the factors keep a whole number whole: there is only a whole multiplier or offset, and neither is a
    /// field. The bool says whether either is negative, in which case a uint is scaled to an int.
    whole_may_be_negative: Option<bool>,
    /// The types of the raw word and of the scaled word, if the field's numbers are kept as words.
    words: Option<(TypeTag, TypeTag)>,
    /// The factors combined in advance, if they fit 64 bits and no factor other than the exponent is a field. An
    /// exponent that is a field is left out, and applied at each use.
    fixed: Option<WholeScaling>,
    /// The same in floats, if `is_cached` holds.
    in_floats: Option<FloatScaling>,
}

impl Scaling {
    /// Combines the factors. `word` is the type of the field's raw words.
    fn new(factors: CheckedFactors, word: Option<TypeTag>) -> Scaling {
        let literal = |kind: usize| match &factors[kind] {
            None => Some(FactorKind::ALL[kind].neutral().into()),
            Some(CheckedFactor::Number(WithPlaces(number))) => Some(number.clone()),
            Some(CheckedFactor::Field(..)) => None,
        };
        let literals: [Option<Exact>; 4] = [0, 1, 2, 3].map(literal);
        let sign =
            |kind: usize| literals[kind].as_ref().filter(|number| number.is_whole()).map(Exact::is_negative);
        let whole_may_be_negative = sign(0)
            .zip(sign(3))
            .filter(|_| factors[EXPONENT].is_none() && factors[DIVISOR].is_none())
            .map(|(a, b)| a || b);
        let fraction = |kind: usize| {
            literals[kind].as_ref().map_or((kind == EXPONENT).then_some((0, 1)), fraction_of_digits)
        };
        let fixed = all_four(fraction).and_then(WholeScaling::of);

        let mut scaling = Scaling { factors, whole_may_be_negative, words: None, fixed, in_floats: None };
        scaling.words = word.filter(|&raw| raw != TypeTag::BOOL).map(|raw| (raw, scaling.scaled_type(raw)));
        scaling.in_floats =
            fixed.zip(word).filter(|_| scaling.is_cached()).and_then(|(fixed, raw)| fixed.in_floats(raw));
        scaling
    }

    /// Makes a copy of this scaling for words of other types. `tags` has the type of the raw value, followed by the
    /// type of each factor that is a field.
    pub fn for_words(&self, tags: &[TypeTag]) -> Scaling {
        let (mut factors, mut tags) = (self.factors.clone(), tags.iter().copied());
        let raw = tags.next();
        for factor in &mut factors {
            if let Some(CheckedFactor::Field(_, tag)) = factor {
                *tag = tags.next();
            }
        }
        Scaling::new(factors, raw)
    }

    /// The fields that are factors.
    pub fn fields(&self) -> impl Iterator<Item = FieldIndex> {
        self.factors.iter().filter_map(|factor| {
            if let Some(CheckedFactor::Field(index, _)) = factor { Some(*index) } else { None }
        })
    }

    /// Whether the scaling can change a number. It cannot if every factor is neutral.
    pub fn has_effect(&self) -> bool {
        self.factors.iter().zip(FactorKind::ALL.map(FactorKind::neutral)).any(
            |(factor, neutral)| match factor {
                Some(CheckedFactor::Number(WithPlaces(number))) => *number != neutral.into(),
                other => other.is_some(),
            },
        )
    }

    /// The type that a raw value of the type `raw` is scaled to.
    fn scaled_type(&self, raw: TypeTag) -> TypeTag {
        match (raw, self.whole_may_be_negative) {
            (TypeTag::DECIMAL, _) => TypeTag::DECIMAL,
            (TypeTag::UINT, Some(false)) => TypeTag::UINT,
            (TypeTag::INT | TypeTag::UINT, Some(_)) => TypeTag::INT,
            _ => TypeTag::FLOAT,
        }
    }

    /// The static type of the scaled value, given the static type of the reading.
    pub fn static_type(&self, raw: StaticType) -> StaticType {
        let types: TypeSet =
            (raw.types & TypeSet::NUMBER).iter().map(|tag| TypeSet::of(self.scaled_type(tag))).collect();
        StaticType::new(types, raw.expected.map(|tag| self.scaled_type(tag)).or(types.only())).or_null()
    }

    /// The type of the words that `Scaling::word` gives.
    pub fn word_type(&self) -> Option<TypeTag> {
        self.words.map(|(_, scaled)| scaled)
    }

    /// Whether the slots keep the scaled value. They do if it is a float that depends only on a whole raw word.
    #[inline]
    pub fn is_cached(&self) -> bool {
        self.fixed.is_some()
            && !matches!(self.factors[EXPONENT], Some(CheckedFactor::Field(..)))
            && matches!(self.words, Some((TypeTag::INT | TypeTag::UINT, TypeTag::FLOAT)))
    }

    /// Scales a raw word. Gives `FALLBACK` if machine arithmetic cannot give the exact answer. `reading` gives the word
    /// of a field that is a factor.
    #[inline(always)]
    pub fn scale_word(&self, raw: Word, reading: impl Fn(FieldIndex) -> Word) -> Word {
        match self.common_case_word(raw, &reading) {
            Some(word) => word,
            None => self.any_case_word(raw, reading).unwrap_or(FALLBACK),
        }
    }

    /// The quickest form of the scaling, if it depends only on a whole raw word and gives a float.
    #[inline(always)]
    pub fn in_floats(&self) -> Option<&FloatScaling> {
        self.in_floats.as_ref()
    }

    /// Scales a word in the common case: the factors are in `fixed`, the numbers are small, and the result is a float.
    #[inline(always)]
    fn common_case_word(&self, raw: Word, reading: &impl Fn(FieldIndex) -> Word) -> Option<Word> {
        let (Some(fixed), Some((from, TypeTag::FLOAT))) = (&self.fixed, self.words) else { return None };
        match self.factors[EXPONENT] {
            Some(CheckedFactor::Field(exponent, tag)) => {
                fixed.of_whole(small_whole(raw, from)?, small_whole(reading(exponent), tag?)?)
            }
            _ if from == TypeTag::FLOAT => fixed.of_whole(millionths(f64::from_bits(raw))?, -6),
            _ => fixed.of_whole(small_whole(raw, from)?, 0),
        }
    }

    /// Scales a word in any case that machine arithmetic can handle. It is kept out of line, because it is rarely
    /// needed.
    #[inline(never)]
    fn any_case_word(&self, raw: Word, reading: impl Fn(FieldIndex) -> Word) -> Option<Word> {
        let (from, to) = self.words?;

        match (self.fixed, &self.factors[EXPONENT]) {
            (_, Some(CheckedFactor::Field(..))) | (None, _) => {
                self.with_current_factors(reading)?.apply(raw, from, to)
            }
            (Some(fixed), _) => fixed.apply(raw, from, to),
        }
    }

    /// Combines the factors, with the current reading of each one that is a field.
    #[inline(never)]
    fn with_current_factors(&self, reading: impl Fn(FieldIndex) -> Word) -> Option<WholeScaling> {
        WholeScaling::of(all_four(|kind| match &self.factors[kind] {
            None => Some((FactorKind::ALL[kind].neutral(), 1)),
            Some(CheckedFactor::Number(WithPlaces(number))) => fraction_of_digits(number),
            Some(CheckedFactor::Field(index, tag)) => fraction_of_word(reading(*index), (*tag)?),
        })?)
    }
}

fn all_four(factor: impl Fn(usize) -> Option<Fraction>) -> Option<[Fraction; 4]> {
    Some([factor(0)?, factor(1)?, factor(2)?, factor(3)?])
}
