//! Represents numbers and bools as bare 64-bit words, and converts between words and values.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::OpError;
use crate::value::time::TimeOverrides;
use crate::value::{Exact, TypeSet, TypeTag, Value};

/// The bits of an `int`, `uint`, `float` or `bool`. A word does not carry its type, which is fixed when the expression
/// is compiled.
pub(crate) type Word = u64;

/// The word that means "no value of the expected type": a null, an error, or a result of another type. It spreads to
/// the result of the whole expression, and the general evaluator then computes the true result.
///
/// As a float it is a NaN, and every float that is not finite falls back too, so `+`, `-` and `*` need no test. The one
/// whole number that has these bits still gives the right result, but by way of the general evaluator.
pub(crate) const FALLBACK: Word = 0x7ffa_d1e7_c0de_5ca1;

/// How many rows a batch program takes through its steps at a time. With so few rows, the processor overlaps several
/// steps, and fetches from every input column while it computes. With 512 rows it waits for memory in one step and
/// computes in the next, which takes twice as long.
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
    /// Two words for each field: its reading, and then a whole reading as a float. `SchemaField::reading_index` and
    /// `SchemaField::float_index` give their positions.
    pub words: Vec<Word>,
    /// The raw value of each field. An entry is valid only while the word of the field's reading is `FALLBACK`.
    pub values: IndexVec<FieldIndex, Value>,
    /// The original digits of each scaled float field that was written with more digits than a float keeps. The word of
    /// such a field's reading is `FALLBACK`, so that the fast path does not scale the rounded float. An entry is valid
    /// only while that word stays `FALLBACK`.
    pub written: BTreeMap<FieldIndex, Exact>,
    pub times: TimeOverrides,
}

/// Whether a value of this type can be held as a word.
pub(crate) fn is_word_type(tag: TypeTag) -> bool {
    matches!(tag, TypeTag::INT | TypeTag::UINT | TypeTag::FLOAT | TypeTag::BOOL)
}

/// Whether `word` holds a value of the type `tag`. `FALLBACK` does not, and neither does a float that is not finite.
#[inline]
pub(crate) fn is_value(word: Word, tag: TypeTag) -> bool {
    if tag == TypeTag::FLOAT { f64::is_value(word) } else { word != FALLBACK }
}

/// How many words of a lane fail `is_value`.
#[inline]
pub(crate) fn count_fallbacks(words: &LaneWords, tag: TypeTag) -> usize {
    const EXPONENT: Word = 0x7ff << 52;
    super::lanes::vectorized(
        #[inline(always)]
        move || match tag {
            TypeTag::FLOAT => words.iter().filter(|&word| word & EXPONENT == EXPONENT).count(),
            _ => words.iter().filter(|&&word| word == FALLBACK).count(),
        },
    )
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

/// The value that `word` holds as the type `tag`. The word must have passed `is_value`.
#[inline]
pub(crate) fn value_of(word: Word, tag: TypeTag) -> Value {
    match tag {
        TypeTag::FLOAT => Value::Float(f64::from_bits(word)),
        TypeTag::INT => Value::Int(word as i64),
        TypeTag::UINT => Value::Uint(word),
        _ => Value::Bool(word == 1),
    }
}

/// The word as an `i64`, if it is an int, or a uint that is small enough to be one. In that range, an int and a uint
/// have the same word.
#[inline(always)]
pub(crate) fn small_whole(word: Word, tag: TypeTag) -> Option<i64> {
    (word != FALLBACK && (tag == TypeTag::INT || (tag == TypeTag::UINT && word as i64 >= 0)))
        .then_some(word as i64)
}

/// A Rust type that a kernel can take as an operand.
pub(crate) trait KernelOperand: Copy + 'static {
    const TAG: TypeTag;

    fn of_word(word: Word) -> Self;

    /// Whether `word` may be passed to a kernel as this type. If not, the kernel gives `FALLBACK`.
    #[inline(always)]
    fn is_value(word: Word) -> bool {
        word != FALLBACK
    }
}

/// A float operand that skips the test for NaN and infinity. It is for functions that turn those into NaN or infinity
/// again, so that the result still falls back.
#[derive(Clone, Copy)]
pub(crate) struct UncheckedFloat(pub f64);

/// Implements `KernelOperand` from the way to read a word, and optionally a test of whether the word is valid.
macro_rules! kernel_operand {
    ($rust:ty, $tag:ident, |$word:pat_param| $read:expr $(, valid if $is_valid:expr)?) => {
        impl KernelOperand for $rust {
            const TAG: TypeTag = TypeTag::$tag;

            #[inline(always)]
            fn of_word($word: Word) -> $rust {
                $read
            }

            $(#[inline(always)]
            fn is_value(word: Word) -> bool {
                $is_valid(word)
            })?
        }
    };
}

kernel_operand!(i64, INT, |word| word as i64);
kernel_operand!(u64, UINT, |word| word);
kernel_operand!(bool, BOOL, |word| word == 1, valid if |word| word <= 1);
kernel_operand!(f64, FLOAT, |word| f64::from_bits(word), valid if |word| f64::from_bits(word).is_finite());
kernel_operand!(UncheckedFloat, FLOAT, |word| UncheckedFloat(f64::from_bits(word)), valid if |_| true);
kernel_operand!((), NULL, |_| {}, valid if |_| true);

/// A Rust type that a kernel can return.
pub(crate) trait KernelResult: 'static {
    /// The type of the word that `word` gives.
    const EXPECTED: TypeTag;
    /// Every type that `value` may give.
    const TYPES: TypeSet = TypeSet::of(Self::EXPECTED);

    /// The result for the fast path. If it is not a value of the type `EXPECTED`, the word fails `is_value`.
    fn word(self) -> Word;
    /// The result for the general evaluator.
    fn value(self) -> Result<Value, OpError>;
}

macro_rules! kernel_result {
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

kernel_result!(i64 => Int, u64 => Uint, bool => Bool);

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
