//! Decides which bare words a field accepts as readings, so that setting a field does not need to build a `Value`.

use smallvec::SmallVec;

use crate::kernel::{FALLBACK, Word, is_value, small_whole};
use crate::value::float::MAX_EXACT_WHOLE;
use crate::value::{Declared, TypeTag, UnionMember, Value};

/// A quick test, worked out once for each field, of whether a word is a valid reading for it.
///
/// The test may reject a word that would fit. `SchemaField::fit` then decides.
#[derive(Clone, Debug)]
pub(crate) enum AcceptedWords {
    /// Every word of this type.
    All(TypeTag),
    /// Whole numbers from `low` to `high`, except for the markers.
    Wholes { low: i64, high: i64, markers: SmallVec<[i64; 2]> },
    /// Floats whose absolute value is at most `largest`, except for the markers.
    Floats { largest: f64, markers: SmallVec<[f64; 2]> },
    /// No word, so every value takes the slower way.
    Nothing,
}

/// A range of whole numbers that a field accepts, with no marker in it. Markers nearly always lie at the ends of a type's
/// range, so one comparison is enough for nearly every reading.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PlainWholes {
    low: i64,
    end: i64,
}

impl PlainWholes {
    /// The lowest word of the type `tag` that is in the range, and how many there are from it on.
    #[inline(always)]
    pub fn for_words(self, tag: TypeTag) -> (Word, Word) {
        let low = match tag {
            TypeTag::INT => self.low,
            TypeTag::UINT => self.low.max(0),
            _ => self.end,
        };
        (low as Word, self.end.max(low).abs_diff(low))
    }
}

impl AcceptedWords {
    pub fn plain_wholes(&self) -> PlainWholes {
        // `FALLBACK` lies above this.
        const END: i64 = 1 << 62;
        match self {
            AcceptedWords::All(TypeTag::INT) => PlainWholes { low: i64::MIN, end: END },
            AcceptedWords::All(TypeTag::UINT) => PlainWholes { low: 0, end: END },
            AcceptedWords::Wholes { low, high, markers } => PlainWholes {
                low: markers
                    .iter()
                    .filter(|&&marker| marker <= 0)
                    .map(|marker| marker + 1)
                    .fold(*low, i64::max),
                end: markers
                    .iter()
                    .copied()
                    .filter(|&marker| marker > 0)
                    .fold(END.min(high.saturating_add(1)), i64::min),
            },
            _ => PlainWholes::default(),
        }
    }

    pub fn of(declared: &Declared, word: Option<TypeTag>, missing: &[Value]) -> AcceptedWords {
        let ([member], Some(tag)) = (declared.members(), word) else { return AcceptedWords::Nothing };
        match (member, member.range()) {
            (
                UnionMember::Any
                | UnionMember::Bool
                | UnionMember::Int { bits: 64 }
                | UnionMember::Uint { bits: 64 }
                | UnionMember::Float { bits: 64 },
                _,
            ) if missing.is_empty() => AcceptedWords::All(tag),
            (_, Some((low, high))) => AcceptedWords::Wholes {
                low: low as i64,
                high: i64::try_from(high).unwrap_or(i64::MAX),
                markers: missing.iter().filter_map(|marker| marker.to_whole()?.try_into().ok()).collect(),
            },
            (UnionMember::Float { bits }, _) => AcceptedWords::Floats {
                largest: if *bits == 64 { f64::MAX } else { f32::MAX.into() },
                markers: missing.iter().filter_map(Value::to_nearest_float).collect(),
            },
            _ => AcceptedWords::Nothing,
        }
    }

    /// Converts a word of the type `tag` to the word of the field's reading. Gives `FALLBACK` if it is not accepted.
    #[inline(always)]
    pub fn reading(&self, word: Word, tag: TypeTag) -> Word {
        let whole = small_whole(word, tag);
        let float = || match whole {
            Some(whole) => (whole.unsigned_abs() <= MAX_EXACT_WHOLE).then_some(whole as f64),
            None => (tag == TypeTag::FLOAT).then(|| f64::from_bits(word)),
        };
        let taken = match self {
            AcceptedWords::All(own) if *own == tag => Some(word).filter(|&word| is_value(word, tag)),
            AcceptedWords::All(TypeTag::INT) => whole.map(|_| word),
            AcceptedWords::All(TypeTag::UINT) => whole.filter(|&whole| whole >= 0).map(|_| word),
            AcceptedWords::All(TypeTag::FLOAT) => float().map(f64::to_bits),
            AcceptedWords::Wholes { low, high, markers } => whole
                .filter(|whole| (low..=high).contains(&whole) && markers.iter().all(|marker| marker != whole))
                .map(|_| word),
            AcceptedWords::Floats { largest, markers } => float()
                .filter(|float| float.abs() <= *largest && markers.iter().all(|marker| marker != float))
                .map(f64::to_bits),
            AcceptedWords::All(_) | AcceptedWords::Nothing => None,
        };
        taken.unwrap_or(FALLBACK)
    }
}
