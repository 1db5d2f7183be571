//! Numbers and bools as bare 64-bit words.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::OpError;
use crate::value::{Exact, TypeSet, TypeTag, Value};

/// The bits of an `int`, `uint`, `float` or `bool`. Which of them is known when the expression is compiled.
pub(crate) type Word = u64;

/// Stands where there is no usual value: a null, an error, or a result of another type. It spreads to the root, and
/// the general evaluator then finds the true result.
///
/// As a float it is NaN, and any float that is not finite counts as a fault too, so `+`, `-` and `*` need no test.
/// The one whole number with these bits is merely slower.
pub(crate) const FALLBACK: Word = 0x7ffa_d1e7_c0de_5ca1;

/// How many rows a batch program takes through its steps at a time. With so few, the processor overlaps several steps,
/// and reads every input column in the meantime. With 512 it waits for memory in one step and computes in the next,
/// which takes twice as long.
pub(crate) const BLOCK_ROWS: usize = 64;

/// One word for each row of a block.
pub(crate) type LaneWords = [Word; BLOCK_ROWS];

index_vec::define_index_type! {
    /// The position of a field in its schema, and so of its value in the slots.
    pub(crate) struct FieldIndex = u32;
}

/// The current values of a registry's fields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slots {
    /// Two for each field: its reading, and that reading as a float.
    pub words: Vec<Word>,
    /// One for each field. It counts only while the field's reading is `FALLBACK`.
    pub values: IndexVec<FieldIndex, Value>,
    /// The digits as written of scaled floats that had more of them than a float keeps, by field. The reading of such
    /// a field is `FALLBACK`, so that the compiled path leaves it alone. An entry counts only while that is so.
    pub written: BTreeMap<FieldIndex, Exact>,
}

pub(crate) fn is_word_type(tag: TypeTag) -> bool {
    matches!(tag, TypeTag::INT | TypeTag::UINT | TypeTag::FLOAT | TypeTag::BOOL)
}

/// Whether `word` is a value of the type `tag`.
#[inline]
pub(crate) fn is_value(word: Word, tag: TypeTag) -> bool {
    if tag == TypeTag::FLOAT { f64::is_value(word) } else { word != FALLBACK }
}

/// Whether some word of a chunk is not sound. It has only additions and bit operations, which vectorise anywhere.
#[inline]
pub(crate) fn has_fallback(words: &LaneWords, tag: TypeTag) -> bool {
    const EXPONENT: Word = 0x7ff << 52;
    let top_bits = match tag {
        // One more than the highest exponent carries into the top bit.
        TypeTag::FLOAT => words.iter().fold(0, |all, word| all | ((word & EXPONENT) + (1 << 52))),
        // Only zero borrows from a top bit that it does not have.
        _ => words.iter().map(|word| word ^ FALLBACK).fold(0, |all, gap| all | (gap.wrapping_sub(1) & !gap)),
    };
    top_bits >> 63 == 1
}

/// The word of a number or bool, and `FALLBACK` for any other value.
#[inline]
pub(crate) fn word_of(value: &Value) -> Word {
    match *value {
        Value::Float(number) => number.to_bits(),
        Value::Int(whole) => whole as Word,
        Value::Uint(whole) => whole,
        Value::Bool(truth) => truth.into(),
        _ => FALLBACK,
    }
}

/// The value of a sound word.
#[inline]
pub(crate) fn value_of(word: Word, tag: TypeTag) -> Value {
    match tag {
        TypeTag::FLOAT => Value::Float(f64::from_bits(word)),
        TypeTag::INT => Value::Int(word as i64),
        TypeTag::UINT => Value::Uint(word),
        _ => Value::Bool(word == 1),
    }
}

/// A word that is a whole number within the range of an int. Up to there, an int and a uint have the same word.
#[inline(always)]
pub(crate) fn small_whole(word: Word, tag: TypeTag) -> Option<i64> {
    (word != FALLBACK && (tag == TypeTag::INT || (tag == TypeTag::UINT && word as i64 >= 0)))
        .then_some(word as i64)
}

/// An operand of a kernel.
pub(crate) trait KernelOperand: Copy + 'static {
    const TAG: TypeTag;

    fn of_word(word: Word) -> Self;

    #[inline(always)]
    fn is_value(word: Word) -> bool {
        word != FALLBACK
    }
}

/// A float operand that is not tested, because the function turns NaN and infinity into NaN or infinity again.
#[derive(Clone, Copy)]
pub(crate) struct UncheckedFloat(pub f64);

macro_rules! scalar {
    ($rust:ty, $tag:ident, |$word:pat_param| $read:expr $(, sound if $sound:expr)?) => {
        impl KernelOperand for $rust {
            const TAG: TypeTag = TypeTag::$tag;

            #[inline(always)]
            fn of_word($word: Word) -> $rust {
                $read
            }

            $(#[inline(always)]
            fn is_value(word: Word) -> bool {
                $sound(word)
            })?
        }
    };
}

scalar!(i64, INT, |word| word as i64);
scalar!(u64, UINT, |word| word);
scalar!(bool, BOOL, |word| word == 1, sound if |word| word <= 1);
scalar!(f64, FLOAT, |word| f64::from_bits(word), sound if |word| f64::from_bits(word).is_finite());
scalar!(UncheckedFloat, FLOAT, |word| UncheckedFloat(f64::from_bits(word)), sound if |_| true);
scalar!((), NULL, |_| {}, sound if |_| true);

/// The result of a kernel.
pub(crate) trait KernelResult: 'static {
    const EXPECTED: TypeTag;
    const TYPES: TypeSet = TypeSet::of(Self::EXPECTED);

    fn word(self) -> Word;
    fn value(self) -> Result<Value, OpError>;
}

macro_rules! outcome {
    ($($rust:ty => $variant:ident),*) => {$(
        impl KernelResult for $rust {
            const EXPECTED: TypeTag = <$rust>::TAG;

            #[inline(always)]
            fn word(self) -> Word {
                self as Word
            }

            #[inline]
            fn value(self) -> Result<Value, OpError> {
                Ok(Value::$variant(self))
            }
        }
    )*};
}

outcome!(i64 => Int, u64 => Uint, bool => Bool);

impl KernelResult for f64 {
    const EXPECTED: TypeTag = TypeTag::FLOAT;

    #[inline(always)]
    fn word(self) -> Word {
        self.to_bits()
    }

    #[inline]
    fn value(self) -> Result<Value, OpError> {
        match self {
            _ if self.is_finite() => Ok(Value::Float(self)),
            _ if self.is_nan() => Err(OpError::Domain("has no real value")),
            _ => Err(OpError::Overflow(TypeTag::FLOAT)),
        }
    }
}

impl<T: KernelResult> KernelResult for Result<T, OpError> {
    const EXPECTED: TypeTag = T::EXPECTED;
    const TYPES: TypeSet = T::TYPES;

    #[inline(always)]
    fn word(self) -> Word {
        self.map_or(FALLBACK, T::word)
    }

    #[inline]
    fn value(self) -> Result<Value, OpError> {
        self?.value()
    }
}
