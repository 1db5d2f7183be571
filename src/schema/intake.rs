//! Which bare words a field takes as readings, worked out once, so that setting one needs no `Value`.

use smallvec::SmallVec;

use crate::kernel::{FAULT, Word, is_sound, small_whole};
use crate::value::float::EXACT_WHOLES;
use crate::value::{Declared, Member, Tag, Value};

/// It may turn away a word that would fit. `Slot::fit` has the last say.
#[derive(Clone, Debug)]
pub(crate) enum Intake {
    /// Every word of this type.
    All(Tag),
    /// Whole numbers within a range, but for those that mean no reading.
    Wholes {
        low: i64,
        high: i64,
        markers: SmallVec<[i64; 2]>,
    },
    /// Floats up to a size, but for those that mean no reading.
    Floats {
        largest: f64,
        markers: SmallVec<[f64; 2]>,
    },
    Nothing,
}

impl Intake {
    pub fn of(declared: &Declared, word: Option<Tag>, missing: &[Value]) -> Intake {
        let ([member], Some(tag)) = (declared.members(), word) else { return Intake::Nothing };
        match (member, member.range()) {
            (
                Member::Any
                | Member::Bool
                | Member::Int { bits: 64 }
                | Member::Uint { bits: 64 }
                | Member::Float { bits: 64 },
                _,
            ) if missing.is_empty() => Intake::All(tag),
            (_, Some((low, high))) => Intake::Wholes {
                low: low as i64,
                high: i64::try_from(high).unwrap_or(i64::MAX),
                markers: missing.iter().filter_map(|marker| marker.to_whole()?.try_into().ok()).collect(),
            },
            (Member::Float { bits }, _) => Intake::Floats {
                largest: if *bits == 64 { f64::MAX } else { f32::MAX.into() },
                markers: missing.iter().filter_map(Value::to_nearest_float).collect(),
            },
            _ => Intake::Nothing,
        }
    }

    /// The reading for a word of the type `tag`, or `FAULT`.
    #[inline(always)]
    pub fn reading(&self, word: Word, tag: Tag) -> Word {
        let whole = small_whole(word, tag);
        let float = || match whole {
            Some(whole) => (whole.unsigned_abs() <= EXACT_WHOLES).then_some(whole as f64),
            None => (tag == Tag::FLOAT).then(|| f64::from_bits(word)),
        };
        let taken = match self {
            Intake::All(own) if *own == tag => Some(word).filter(|&word| is_sound(word, tag)),
            Intake::All(Tag::INT) => whole.map(|_| word),
            Intake::All(Tag::UINT) => whole.filter(|&whole| whole >= 0).map(|_| word),
            Intake::All(Tag::FLOAT) => float().map(f64::to_bits),
            Intake::Wholes { low, high, markers } => whole
                .filter(|whole| (low..=high).contains(&whole) && markers.iter().all(|marker| marker != whole))
                .map(|_| word),
            Intake::Floats { largest, markers } => float()
                .filter(|float| float.abs() <= *largest && markers.iter().all(|marker| marker != float))
                .map(f64::to_bits),
            Intake::All(_) | Intake::Nothing => None,
        };
        taken.unwrap_or(FAULT)
    }
}
