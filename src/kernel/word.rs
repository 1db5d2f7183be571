//! Numbers and bools as bare 64-bit words.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::{Chunk, Fault};
use crate::value::{Exact, Tag, TypeSet, Value};

/// The bits of an `int`, `uint`, `float` or `bool`. Which of them is known when the expression is compiled.
pub(crate) type Word = u64;

/// Stands where there is no usual value: a null, an error, or a result of another type. It spreads to the root, and
/// the general evaluator then finds the true result.
///
/// As a float it is NaN, and any float that is not finite counts as a fault too, so `+`, `-` and `*` need no test.
/// The one whole number with these bits is merely slower.
pub(crate) const FAULT: Word = 0x7ffa_d1e7_c0de_5ca1;

index_vec::define_index_type! {
    /// The position of a field in its schema, and so of its value in the slots.
    pub(crate) struct FieldIndex = u32;
}

/// The current values of a registry's fields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slots {
    /// Two for each field: its reading, and that reading as a float.
    pub words: Vec<Word>,
    /// One for each field. It counts only while the field's reading is `FAULT`.
    pub values: IndexVec<FieldIndex, Value>,
    /// The digits as written of scaled floats that had more of them than a float keeps, by field. The reading of such
    /// a field is `FAULT`, so that the compiled path leaves it alone. An entry counts only while that is so.
    pub written: BTreeMap<FieldIndex, Exact>,
}

pub(crate) fn is_word_type(tag: Tag) -> bool {
    matches!(tag, Tag::INT | Tag::UINT | Tag::FLOAT | Tag::BOOL)
}

/// Whether `word` is a value of the type `tag`.
#[inline]
pub(crate) fn is_sound(word: Word, tag: Tag) -> bool {
    if tag == Tag::FLOAT { f64::is_sound(word) } else { word != FAULT }
}

/// Whether some word of a chunk is not sound. It has only additions and bit operations, which vectorise anywhere.
#[inline]
pub(crate) fn has_fault(words: &Chunk, tag: Tag) -> bool {
    const EXPONENT: Word = 0x7ff << 52;
    let top_bits = match tag {
        // One more than the highest exponent carries into the top bit.
        Tag::FLOAT => words.iter().fold(0, |all, word| all | ((word & EXPONENT) + (1 << 52))),
        // Only zero borrows from a top bit that it does not have.
        _ => words.iter().map(|word| word ^ FAULT).fold(0, |all, gap| all | (gap.wrapping_sub(1) & !gap)),
    };
    top_bits >> 63 == 1
}

/// The word of a number or bool, and `FAULT` for any other value.
#[inline]
pub(crate) fn word_of(value: &Value) -> Word {
    match *value {
        Value::Float(number) => number.to_bits(),
        Value::Int(whole) => whole as Word,
        Value::Uint(whole) => whole,
        Value::Bool(truth) => truth.into(),
        _ => FAULT,
    }
}

/// The value of a sound word.
#[inline]
pub(crate) fn value_of(word: Word, tag: Tag) -> Value {
    match tag {
        Tag::FLOAT => Value::Float(f64::from_bits(word)),
        Tag::INT => Value::Int(word as i64),
        Tag::UINT => Value::Uint(word),
        _ => Value::Bool(word == 1),
    }
}

/// A word that is a whole number within the range of an int. Up to there, an int and a uint have the same word.
#[inline(always)]
pub(crate) fn small_whole(word: Word, tag: Tag) -> Option<i64> {
    (word != FAULT && (tag == Tag::INT || (tag == Tag::UINT && word as i64 >= 0))).then_some(word as i64)
}

/// An operand of a kernel.
pub(crate) trait Scalar: Copy + 'static {
    const TAG: Tag;

    fn of_word(word: Word) -> Self;

    #[inline(always)]
    fn is_sound(word: Word) -> bool {
        word != FAULT
    }
}

/// A float operand that is not tested, because the function turns NaN and infinity into NaN or infinity again.
#[derive(Clone, Copy)]
pub(crate) struct Carried(pub f64);

macro_rules! scalar {
    ($rust:ty, $tag:ident, |$word:pat_param| $read:expr $(, sound if $sound:expr)?) => {
        impl Scalar for $rust {
            const TAG: Tag = Tag::$tag;

            #[inline(always)]
            fn of_word($word: Word) -> $rust {
                $read
            }

            $(#[inline(always)]
            fn is_sound(word: Word) -> bool {
                $sound(word)
            })?
        }
    };
}

scalar!(i64, INT, |word| word as i64);
scalar!(u64, UINT, |word| word);
scalar!(bool, BOOL, |word| word == 1, sound if |word| word <= 1);
scalar!(f64, FLOAT, |word| f64::from_bits(word), sound if |word| f64::from_bits(word).is_finite());
scalar!(Carried, FLOAT, |word| Carried(f64::from_bits(word)), sound if |_| true);
scalar!((), NULL, |_| {}, sound if |_| true);

/// The result of a kernel.
pub(crate) trait Outcome: 'static {
    const USUAL: Tag;
    const TYPES: TypeSet = TypeSet::of(Self::USUAL);

    fn word(self) -> Word;
    fn value(self) -> Result<Value, Fault>;
}

macro_rules! outcome {
    ($($rust:ty => $variant:ident),*) => {$(
        impl Outcome for $rust {
            const USUAL: Tag = <$rust>::TAG;

            #[inline(always)]
            fn word(self) -> Word {
                self as Word
            }

            #[inline]
            fn value(self) -> Result<Value, Fault> {
                Ok(Value::$variant(self))
            }
        }
    )*};
}

outcome!(i64 => Int, u64 => Uint, bool => Bool);

impl Outcome for f64 {
    const USUAL: Tag = Tag::FLOAT;

    #[inline(always)]
    fn word(self) -> Word {
        self.to_bits()
    }

    #[inline]
    fn value(self) -> Result<Value, Fault> {
        match self {
            _ if self.is_finite() => Ok(Value::Float(self)),
            _ if self.is_nan() => Err(Fault::Domain("has no real value")),
            _ => Err(Fault::Overflow(Tag::FLOAT)),
        }
    }
}

impl<T: Outcome> Outcome for Result<T, Fault> {
    const USUAL: Tag = T::USUAL;
    const TYPES: TypeSet = T::TYPES;

    #[inline(always)]
    fn word(self) -> Word {
        self.map_or(FAULT, T::word)
    }

    #[inline]
    fn value(self) -> Result<Value, Fault> {
        self?.value()
    }
}
