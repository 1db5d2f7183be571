//! `scaled = raw × multiplier × 10^exponent ÷ divisor + offset`, worked out from the digits and rounded once.

mod exact;
mod linear;

use std::sync::Arc;

use linear::{Fraction, Linear, fraction_of_digits, fraction_of_word, millionths, small_whole};

use super::{Amount, Factor, Schema, Slot, Typing};
use crate::kernel::{FAULT, Slots, Word, value_of};
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{Exact, Tag, TypeSet, Value, name};

const KEYS: [&str; 4] = ["Multiplier", "Exponent", "Divisor", "Offset"];
const EXPONENT: usize = 1;
const DIVISOR: usize = 2;
/// What each factor is when it is left out.
const NEUTRAL: [i128; 4] = [1, 0, 1, 0];

#[derive(Debug)]
pub(crate) struct Scaling {
    terms: [Option<Term>; 4],
    /// Where the factors are whole numbers that keep a whole field whole: whether one is negative.
    whole_with_sign: Option<bool>,
    /// The field's index, and the types of its raw and scaled words.
    words: Option<(usize, Tag, Tag)>,
    /// All the factors, where none is a field, or all but the exponent, where only that is one.
    fixed: Option<Linear>,
    /// A raw float whose digits as written are not its shortest.
    written: Option<(f64, Exact)>,
}

#[derive(Debug)]
enum Term {
    Number(Exact),
    Field(usize, Option<Tag>),
}

impl Scaling {
    /// The scaling that `field` declares. It is `None` without factors, and for a non-number with neutral ones.
    pub fn of(field: &Slot, schema: &Schema) -> Result<Option<Arc<Scaling>>, Diagnostic> {
        let Some(factors) = &field.declaration.factors else { return Ok(None) };
        let mut terms = [None, None, None, None];
        for (position, factor) in factors.all().into_iter().enumerate() {
            let Some(factor) = factor else { continue };
            let refused = |fault: Diagnostic| {
                fault
                    .about(format_args!("{} of {}", KEYS[position], name::cited(field.name())))
                    .at(factor.place.clone())
            };
            terms[position] = Term::of(factor, position, field, schema).map_err(refused)?;
        }
        if terms.iter().all(Option::is_none) {
            return Ok(None);
        }
        let literal = |position: usize| match &terms[position] {
            None => Some(NEUTRAL[position].into()),
            Some(Term::Number(number)) => Some(number.clone()),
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
        let written = field
            .declaration
            .written
            .as_deref()
            .and_then(|digits| Some((digits.to_float()?, digits.clone())));
        let mut scaling = Scaling { terms, whole_with_sign, words: None, fixed, written };
        scaling.words =
            field.word.filter(|&raw| raw != Tag::BOOL).map(|raw| (field.index, raw, scaling.result(raw)));
        Ok(Some(Arc::new(scaling)))
    }

    /// The fields that are factors.
    pub fn fields(&self) -> impl Iterator<Item = usize> {
        self.terms
            .iter()
            .filter_map(|term| if let Some(Term::Field(index, _)) = term { Some(*index) } else { None })
    }

    /// Every field whose word `word` may ask for.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        self.words.map(|(own, ..)| own).into_iter().chain(self.fields())
    }

    /// Whether it changes any number.
    pub fn has_effect(&self) -> bool {
        self.terms.iter().zip(NEUTRAL).any(|(term, neutral)| match term {
            Some(Term::Number(number)) => *number != neutral.into(),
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
        self.words.map(|(_, _, scaled)| scaled)
    }

    /// Whether the scaled word is a float that a whole raw word alone settles.
    #[inline]
    pub fn is_kept(&self) -> bool {
        self.fixed.is_some()
            && !matches!(self.terms[EXPONENT], Some(Term::Field(..)))
            && matches!(self.words, Some((_, Tag::INT | Tag::UINT, Tag::FLOAT)))
    }

    /// The scaled word, or `FAULT` where machine arithmetic is not enough. `reading` gives the word of a field.
    #[inline(always)]
    pub fn word(&self, reading: impl Fn(usize) -> Word) -> Word {
        match self.usual_word(&reading) {
            Some(word) => word,
            None => self.any_word(reading).unwrap_or(FAULT),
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
            _ => self.any_word(|_| raw).unwrap_or(FAULT),
        }
    }

    #[inline(always)]
    fn usual_word(&self, reading: &impl Fn(usize) -> Word) -> Option<Word> {
        let (Some(fixed), Some((index, from, Tag::FLOAT))) = (&self.fixed, self.words) else { return None };
        match self.terms[EXPONENT] {
            Some(Term::Field(exponent, tag)) => {
                fixed.of_whole(small_whole(reading(index), from)?, small_whole(reading(exponent), tag?)?)
            }
            _ if from == Tag::FLOAT && self.written.is_none() => {
                fixed.of_whole(millionths(f64::from_bits(reading(index)))?, -6)
            }
            _ => fixed.of_whole(small_whole(reading(index), from)?, 0),
        }
    }

    #[inline(never)]
    fn any_word(&self, reading: impl Fn(usize) -> Word) -> Option<Word> {
        let (index, from, to) = self.words?;
        let raw = reading(index);
        if self.written.as_ref().is_some_and(|(float, _)| float.to_bits() == raw) {
            return None;
        }
        match (self.fixed, &self.terms[EXPONENT]) {
            (_, Some(Term::Field(..))) | (None, _) => self.current(reading)?.apply(raw, from, to),
            (Some(fixed), _) => fixed.apply(raw, from, to),
        }
    }

    #[inline(never)]
    fn current(&self, reading: impl Fn(usize) -> Word) -> Option<Linear> {
        Linear::of(all_four(|position| match &self.terms[position] {
            None => Some((NEUTRAL[position], 1)),
            Some(Term::Number(number)) => fraction_of_digits(number),
            Some(Term::Field(index, tag)) => fraction_of_word(reading(*index), (*tag)?),
        })?)
    }

    #[inline]
    pub fn value(&self, field: &Slot, schema: &Schema, slots: &Slots) -> Value {
        match (self.word(|index| slots.words[Slot::word_at(index)]), self.word_type()) {
            (FAULT, _) | (_, None) => self.exactly(field, schema, slots).unwrap_or_else(|absent| absent),
            (word, Some(tag)) => value_of(word, tag),
        }
    }
}

impl Term {
    fn of(
        factor: &Factor,
        position: usize,
        field: &Slot,
        schema: &Schema,
    ) -> Result<Option<Term>, Diagnostic> {
        let invalid = |message: String| Err(Diagnostic::new(ErrorKind::Invalid, message));
        let is_number = |field: &Slot| {
            field.typing.types.overlaps(TypeSet::NUMBER) || field.typing.types.present().is_empty()
        };
        match (&factor.amount, position) {
            (Amount::Number(number), _) if !is_number(field) && *number == NEUTRAL[position].into() => {
                Ok(None)
            }
            _ if !is_number(field) => invalid("only a number can be scaled".to_owned()),
            (Amount::Number(number), DIVISOR) if number.is_zero() => {
                invalid("it must not be zero".to_owned())
            }
            (Amount::Number(number), EXPONENT) if !number.is_whole() => {
                invalid(format!("{number} is not whole"))
            }
            (Amount::Number(number), _) => Ok(Some(Term::Number(number.clone()))),
            (Amount::Field(other), _) => match schema.find(other) {
                Some(other) if is_number(other) => Ok(Some(Term::Field(other.index, other.word))),
                Some(other) => invalid(format!("{} is not a number", name::cited(other.name()))),
                None => Err(Diagnostic::new(
                    ErrorKind::Name,
                    format!("{} is neither a number nor a field", name::cited(other)),
                )),
            },
        }
    }
}

fn all_four(term: impl Fn(usize) -> Option<Fraction>) -> Option<[Fraction; 4]> {
    Some([term(0)?, term(1)?, term(2)?, term(3)?])
}
