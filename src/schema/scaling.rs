//! `scaled = raw × multiplier × 10^exponent ÷ divisor + offset`, worked out from the digits and rounded once.

mod exact;
mod linear;
mod terms;

use linear::{Fraction, Linear, fraction_of_digits, fraction_of_word, millionths};
pub(crate) use terms::Scalings;
use terms::{Digits, Term, Terms};

use super::{Position, Schema, Slot, Typing};
use crate::kernel::FieldIndex;
use crate::kernel::{FAULT, Slots, Word, small_whole, value_of};
use crate::value::{Exact, Tag, TypeSet, Value};

const EXPONENT: usize = Position::Exponent as usize;
const DIVISOR: usize = Position::Divisor as usize;

/// It does not know its field, so that fields with the same factors can share one.
#[derive(Debug)]
pub(crate) struct Scaling {
    terms: Terms,
    /// Where the factors are whole numbers that keep a whole field whole: whether one is negative.
    whole_with_sign: Option<bool>,
    /// The types of the raw and the scaled word.
    words: Option<(Tag, Tag)>,
    /// All the factors, where none is a field, or all but the exponent, where only that is one.
    fixed: Option<Linear>,
}

impl Scaling {
    /// `word` is the type of the field's raw words.
    fn new(terms: Terms, word: Option<Tag>) -> Scaling {
        let literal = |position: usize| match &terms[position] {
            None => Some(Position::ALL[position].neutral().into()),
            Some(Term::Number(Digits(number))) => Some(number.clone()),
            Some(Term::Field(..)) => None,
        };
        let literals: [Option<Exact>; 4] = [0, 1, 2, 3].map(literal);
        let sign = |position: usize| {
            literals[position].as_ref().filter(|number| number.is_whole()).map(Exact::is_negative)
        };
        let whole_with_sign = sign(0)
            .zip(sign(3))
            .filter(|_| terms[EXPONENT].is_none() && terms[DIVISOR].is_none())
            .map(|(a, b)| a || b);
        let fraction = |position: usize| {
            literals[position].as_ref().map_or((position == EXPONENT).then_some((0, 1)), fraction_of_digits)
        };
        let fixed = all_four(fraction).and_then(Linear::of);

        let mut scaling = Scaling { terms, whole_with_sign, words: None, fixed };
        scaling.words = word.filter(|&raw| raw != Tag::BOOL).map(|raw| (raw, scaling.result(raw)));
        scaling
    }

    /// The same scaling for words of other types: that of the raw value, and then that of each factor that is a field.
    pub fn for_words(&self, tags: &[Tag]) -> Scaling {
        let (mut terms, mut tags) = (self.terms.clone(), tags.iter().copied());
        let raw = tags.next();
        for term in &mut terms {
            if let Some(Term::Field(_, tag)) = term {
                *tag = tags.next();
            }
        }
        Scaling::new(terms, raw)
    }

    /// The fields that are factors.
    pub fn fields(&self) -> impl Iterator<Item = FieldIndex> {
        self.terms
            .iter()
            .filter_map(|term| if let Some(Term::Field(index, _)) = term { Some(*index) } else { None })
    }

    /// Whether it changes any number.
    pub fn has_effect(&self) -> bool {
        self.terms.iter().zip(Position::ALL.map(Position::neutral)).any(|(term, neutral)| match term {
            Some(Term::Number(Digits(number))) => *number != neutral.into(),
            other => other.is_some(),
        })
    }

    /// The type that a raw value of the type `raw` is scaled to.
    fn result(&self, raw: Tag) -> Tag {
        match (raw, self.whole_with_sign) {
            (Tag::DECIMAL, _) => Tag::DECIMAL,
            (Tag::UINT, Some(false)) => Tag::UINT,
            (Tag::INT | Tag::UINT, Some(_)) => Tag::INT,
            _ => Tag::FLOAT,
        }
    }

    pub fn typing(&self, raw: Typing) -> Typing {
        let types: TypeSet =
            (raw.types & TypeSet::NUMBER).iter().map(|tag| TypeSet::of(self.result(tag))).collect();
        Typing { types, usual: raw.usual.map(|tag| self.result(tag)).or(types.only()) }.or_null()
    }

    /// The type of what `word` gives.
    pub fn word_type(&self) -> Option<Tag> {
        self.words.map(|(_, scaled)| scaled)
    }

    /// Whether the scaled word is a float that a whole raw word alone settles.
    #[inline]
    pub fn is_kept(&self) -> bool {
        self.fixed.is_some()
            && !matches!(self.terms[EXPONENT], Some(Term::Field(..)))
            && matches!(self.words, Some((Tag::INT | Tag::UINT, Tag::FLOAT)))
    }

    /// The scaled word, or `FAULT` where machine arithmetic is not enough. `reading` gives the word of a factor.
    #[inline(always)]
    pub fn word(&self, raw: Word, reading: impl Fn(FieldIndex) -> Word) -> Word {
        match self.usual_word(raw, &reading) {
            Some(word) => word,
            None => self.any_word(raw, reading).unwrap_or(FAULT),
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
            _ => self.any_word(raw, |_| FAULT).unwrap_or(FAULT),
        }
    }

    #[inline(always)]
    fn usual_word(&self, raw: Word, reading: &impl Fn(FieldIndex) -> Word) -> Option<Word> {
        let (Some(fixed), Some((from, Tag::FLOAT))) = (&self.fixed, self.words) else { return None };
        match self.terms[EXPONENT] {
            Some(Term::Field(exponent, tag)) => {
                fixed.of_whole(small_whole(raw, from)?, small_whole(reading(exponent), tag?)?)
            }
            _ if from == Tag::FLOAT => fixed.of_whole(millionths(f64::from_bits(raw))?, -6),
            _ => fixed.of_whole(small_whole(raw, from)?, 0),
        }
    }

    #[inline(never)]
    fn any_word(&self, raw: Word, reading: impl Fn(FieldIndex) -> Word) -> Option<Word> {
        let (from, to) = self.words?;

        match (self.fixed, &self.terms[EXPONENT]) {
            (_, Some(Term::Field(..))) | (None, _) => self.current(reading)?.apply(raw, from, to),
            (Some(fixed), _) => fixed.apply(raw, from, to),
        }
    }

    #[inline(never)]
    fn current(&self, reading: impl Fn(FieldIndex) -> Word) -> Option<Linear> {
        Linear::of(all_four(|position| match &self.terms[position] {
            None => Some((Position::ALL[position].neutral(), 1)),
            Some(Term::Number(Digits(number))) => fraction_of_digits(number),
            Some(Term::Field(index, tag)) => fraction_of_word(reading(*index), (*tag)?),
        })?)
    }

    #[inline]
    pub fn value(&self, field: &Slot, schema: &Schema, slots: &Slots, steps: &mut usize) -> Value {
        let reading = |index| slots.words[Slot::word_at(index)];
        match (self.word(reading(field.index), reading), self.word_type()) {
            (FAULT, _) | (_, None) => {
                let factor = |factor: FieldIndex| schema.fields[factor].reading(slots);
                self.exactly((&field.reading(slots), field.written(slots)), field, schema, &factor, steps)
                    .unwrap_or_else(|absent| absent)
            }
            (word, Some(tag)) => value_of(word, tag),
        }
    }
}

fn all_four(term: impl Fn(usize) -> Option<Fraction>) -> Option<[Fraction; 4]> {
    Some([term(0)?, term(1)?, term(2)?, term(3)?])
}
