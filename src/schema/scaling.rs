//! `scaled = raw × multiplier × 10^exponent ÷ divisor + offset`, worked out from the digits and rounded once.

mod exact;
mod linear;
mod terms;

use linear::{Fraction, WholeScaling, fraction_of_digits, fraction_of_word, millionths};
pub(crate) use terms::ScalingCache;
use terms::{CheckedFactor, CheckedFactors, WithPlaces};

use super::{FactorKind, StaticType};
use crate::kernel::{FALLBACK, FieldIndex, Word, small_whole};
use crate::value::{Exact, TypeSet, TypeTag};

const EXPONENT: usize = FactorKind::Exponent as usize;
const DIVISOR: usize = FactorKind::Divisor as usize;

/// It does not know its field, so that fields with the same factors can share one.
#[derive(Debug)]
pub(crate) struct Scaling {
    terms: CheckedFactors,
    /// Where the factors are whole numbers that keep a whole field whole: whether one is negative.
    whole_with_sign: Option<bool>,
    /// The types of the raw and the scaled word.
    words: Option<(TypeTag, TypeTag)>,
    /// All the factors, where none is a field, or all but the exponent, where only that is one.
    fixed: Option<WholeScaling>,
}

impl Scaling {
    /// `word` is the type of the field's raw words.
    fn new(terms: CheckedFactors, word: Option<TypeTag>) -> Scaling {
        let literal = |kind: usize| match &terms[kind] {
            None => Some(FactorKind::ALL[kind].neutral().into()),
            Some(CheckedFactor::Number(WithPlaces(number))) => Some(number.clone()),
            Some(CheckedFactor::Field(..)) => None,
        };
        let literals: [Option<Exact>; 4] = [0, 1, 2, 3].map(literal);
        let sign =
            |kind: usize| literals[kind].as_ref().filter(|number| number.is_whole()).map(Exact::is_negative);
        let whole_with_sign = sign(0)
            .zip(sign(3))
            .filter(|_| terms[EXPONENT].is_none() && terms[DIVISOR].is_none())
            .map(|(a, b)| a || b);
        let fraction = |kind: usize| {
            literals[kind].as_ref().map_or((kind == EXPONENT).then_some((0, 1)), fraction_of_digits)
        };
        let fixed = all_four(fraction).and_then(WholeScaling::of);

        let mut scaling = Scaling { terms, whole_with_sign, words: None, fixed };
        scaling.words = word.filter(|&raw| raw != TypeTag::BOOL).map(|raw| (raw, scaling.result(raw)));
        scaling
    }

    /// The same scaling for words of other types: that of the raw value, and then that of each factor that is a field.
    pub fn for_words(&self, tags: &[TypeTag]) -> Scaling {
        let (mut terms, mut tags) = (self.terms.clone(), tags.iter().copied());
        let raw = tags.next();
        for term in &mut terms {
            if let Some(CheckedFactor::Field(_, tag)) = term {
                *tag = tags.next();
            }
        }
        Scaling::new(terms, raw)
    }

    /// The fields that are factors.
    pub fn fields(&self) -> impl Iterator<Item = FieldIndex> {
        self.terms.iter().filter_map(|term| {
            if let Some(CheckedFactor::Field(index, _)) = term { Some(*index) } else { None }
        })
    }

    /// Whether it changes any number.
    pub fn has_effect(&self) -> bool {
        self.terms.iter().zip(FactorKind::ALL.map(FactorKind::neutral)).any(|(term, neutral)| match term {
            Some(CheckedFactor::Number(WithPlaces(number))) => *number != neutral.into(),
            other => other.is_some(),
        })
    }

    /// The type that a raw value of the type `raw` is scaled to.
    fn result(&self, raw: TypeTag) -> TypeTag {
        match (raw, self.whole_with_sign) {
            (TypeTag::DECIMAL, _) => TypeTag::DECIMAL,
            (TypeTag::UINT, Some(false)) => TypeTag::UINT,
            (TypeTag::INT | TypeTag::UINT, Some(_)) => TypeTag::INT,
            _ => TypeTag::FLOAT,
        }
    }

    pub fn static_type(&self, raw: StaticType) -> StaticType {
        let types: TypeSet =
            (raw.types & TypeSet::NUMBER).iter().map(|tag| TypeSet::of(self.result(tag))).collect();
        StaticType::new(types, raw.expected.map(|tag| self.result(tag)).or(types.only())).or_null()
    }

    /// The type of what `word` gives.
    pub fn word_type(&self) -> Option<TypeTag> {
        self.words.map(|(_, scaled)| scaled)
    }

    /// Whether the scaled word is a float that a whole raw word alone settles.
    #[inline]
    pub fn is_kept(&self) -> bool {
        self.fixed.is_some()
            && !matches!(self.terms[EXPONENT], Some(CheckedFactor::Field(..)))
            && matches!(self.words, Some((TypeTag::INT | TypeTag::UINT, TypeTag::FLOAT)))
    }

    /// The scaled word, or `FALLBACK` where machine arithmetic is not enough. `reading` gives the word of a factor.
    #[inline(always)]
    pub fn word(&self, raw: Word, reading: impl Fn(FieldIndex) -> Word) -> Word {
        match self.expected_word(raw, &reading) {
            Some(word) => word,
            None => self.any_word(raw, reading).unwrap_or(FALLBACK),
        }
    }

    /// `word`, for a scaling that `is_kept`.
    #[inline(always)]
    pub fn kept(&self, raw: Word) -> Word {
        match &self.fixed {
            Some(fixed)
                if raw as i64 >= 0
                    && let Some(word) = fixed.of_whole(raw as i64, 0) =>
            {
                word
            }
            _ => self.any_word(raw, |_| FALLBACK).unwrap_or(FALLBACK),
        }
    }

    #[inline(always)]
    fn expected_word(&self, raw: Word, reading: &impl Fn(FieldIndex) -> Word) -> Option<Word> {
        let (Some(fixed), Some((from, TypeTag::FLOAT))) = (&self.fixed, self.words) else { return None };
        match self.terms[EXPONENT] {
            Some(CheckedFactor::Field(exponent, tag)) => {
                fixed.of_whole(small_whole(raw, from)?, small_whole(reading(exponent), tag?)?)
            }
            _ if from == TypeTag::FLOAT => fixed.of_whole(millionths(f64::from_bits(raw))?, -6),
            _ => fixed.of_whole(small_whole(raw, from)?, 0),
        }
    }

    #[inline(never)]
    fn any_word(&self, raw: Word, reading: impl Fn(FieldIndex) -> Word) -> Option<Word> {
        let (from, to) = self.words?;

        match (self.fixed, &self.terms[EXPONENT]) {
            (_, Some(CheckedFactor::Field(..))) | (None, _) => self.current(reading)?.apply(raw, from, to),
            (Some(fixed), _) => fixed.apply(raw, from, to),
        }
    }

    #[inline(never)]
    fn current(&self, reading: impl Fn(FieldIndex) -> Word) -> Option<WholeScaling> {
        WholeScaling::of(all_four(|kind| match &self.terms[kind] {
            None => Some((FactorKind::ALL[kind].neutral(), 1)),
            Some(CheckedFactor::Number(WithPlaces(number))) => fraction_of_digits(number),
            Some(CheckedFactor::Field(index, tag)) => fraction_of_word(reading(*index), (*tag)?),
        })?)
    }
}

fn all_four(term: impl Fn(usize) -> Option<Fraction>) -> Option<[Fraction; 4]> {
    Some([term(0)?, term(1)?, term(2)?, term(3)?])
}
