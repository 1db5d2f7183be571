//! Converts a number from one unit to another: from its digits, with an exact factor, and rounded once.

use std::cmp::Ordering;

use super::linear::{WholeScaling, millionths};
use super::op_error::OpError;
use super::word::{FALLBACK, Word, is_value, small_whole};
use crate::value::{Exact, Ratio, TypeSet, TypeTag, Value, decimal};

/// `converted = number × slope + offset`.
#[derive(Debug)]
pub(crate) struct Conversion {
    slope: Ratio,
    offset: Ratio,
    /// The same in machine arithmetic, if its numbers fit.
    on_words: Option<WholeScaling>,
    /// Whether a whole number stays whole.
    is_whole: bool,
}

/// Whether a comparison is true of two operands in this order.
type Holds = fn(Ordering) -> bool;

/// A conversion for words of known types.
#[derive(Clone, Copy)]
pub(crate) struct WordConversion {
    scaling: WholeScaling,
    from: TypeTag,
    to: TypeTag,
    /// For a comparison: its test, and the type of the operand that the converted one is compared with.
    comparison: Option<(Holds, TypeTag)>,
}

impl Conversion {
    pub fn new(slope: Ratio, offset: Ratio) -> Conversion {
        let factors = slope.to_fraction().zip(offset.to_fraction());
        let on_words = factors.and_then(|(slope, offset)| WholeScaling::of([slope, (0, 1), (1, 1), offset]));
        Conversion { is_whole: slope.to_whole().is_some() && offset.is_zero(), on_words, slope, offset }
    }

    /// The type that a number of the type `from` is converted to. Any other type stays.
    pub fn type_after(&self, from: TypeTag) -> TypeTag {
        if TypeSet::WHOLE.has(from) && !self.is_whole { TypeTag::FLOAT } else { from }
    }

    /// The factor, if the conversion is nothing more.
    #[cfg(feature = "stream")]
    pub fn factor(&self) -> Option<&Ratio> {
        self.offset.is_zero().then_some(&self.slope)
    }

    /// The exact result for `number`, which is not rounded at all.
    pub fn exactly(&self, number: &Value) -> Ratio {
        Ratio::of(number) * self.slope.clone() + self.offset.clone()
    }

    /// Converts a number. Null stays null.
    pub fn apply(&self, number: &Value) -> Result<Value, OpError> {
        let (from, to) = (number.tag(), self.type_after(number.tag()));
        let word =
            self.for_words(from).map_or(FALLBACK, |it| it.apply(super::word::word_of(number), FALLBACK));
        let result = match to {
            TypeTag::NULL => return Ok(Value::Null),
            _ if is_value(word, to) => Some(super::word::value_of(word, to)),
            TypeTag::FLOAT => {
                Some(self.exactly(number).to_float()).filter(|it| it.is_finite()).map(Value::Float)
            }
            TypeTag::INT => {
                self.exactly(number).to_whole().and_then(|whole| i64::try_from(whole).ok()).map(Value::Int)
            }
            TypeTag::UINT => {
                self.exactly(number).to_whole().and_then(|whole| u64::try_from(whole).ok()).map(Value::Uint)
            }
            _ if self.is_whole => self
                .exactly(number)
                .to_decimal(Exact::of(number).map_or(0, |it| it.places()))
                .map(Value::Decimal),
            _ => decimal::quotient(&self.exactly(number)).map(Value::Decimal),
        };
        result.ok_or(OpError::Overflow(to))
    }

    /// The conversion of words of the type `from`, if there is one.
    pub fn for_words(&self, from: TypeTag) -> Option<WordConversion> {
        let scaling = self.on_words.filter(|_| (TypeSet::WHOLE | TypeSet::FLOAT).has(from))?;
        Some(WordConversion { scaling, from, to: self.type_after(from), comparison: None })
    }

    /// The comparison of words of the type `other` with converted ones of the type `from`, if there is one.
    pub fn comparing_words(
        &self,
        other: TypeTag,
        from: TypeTag,
        holds: fn(Ordering) -> bool,
    ) -> Option<WordConversion> {
        let conversion = self.for_words(from).filter(|_| (TypeSet::WHOLE | TypeSet::FLOAT).has(other))?;
        Some(WordConversion { to: TypeTag::FLOAT, comparison: Some((holds, other)), ..conversion })
    }
}

impl WordConversion {
    /// The type of the words that `apply` gives.
    pub fn result(&self) -> TypeTag {
        if self.comparison.is_some() { TypeTag::BOOL } else { self.to }
    }

    /// Converts `word`. The usual float, which has few digits, is tried first.
    #[inline(always)]
    pub fn convert(&self, word: Word) -> Word {
        let short = if self.from == TypeTag::FLOAT { millionths(f64::from_bits(word)) } else { None };
        let converted = short.and_then(|digits| self.scaling.of_whole(digits, -6));
        converted
            .or_else(|| is_value(word, self.from).then(|| self.scaling.apply(word, self.from, self.to))?)
            .unwrap_or(FALLBACK)
    }

    /// Converts `word`. For a comparison, this compares `other` with the result.
    #[inline(always)]
    pub fn apply(&self, word: Word, other: Word) -> Word {
        let converted = self.convert(word);
        let Some((holds, tag)) = self.comparison else { return converted };
        let other = match tag {
            _ if !is_value(other, tag) => None,
            TypeTag::FLOAT => Some(f64::from_bits(other)),
            _ => small_whole(other, tag).map(|whole| whole as f64),
        };
        // Rounding never reverses an order. Only two that round alike need exact arithmetic. `FALLBACK` has no order.
        let order = other.and_then(|other| other.partial_cmp(&f64::from_bits(converted)));
        order.filter(|order| order.is_ne()).map_or(FALLBACK, |order| holds(order).into())
    }
}
