//! The steps that read a field: they take it out of its frame, turn its raw words into readings, and scale those.

use smallvec::SmallVec;

use super::mask::Absent;
use super::registers::Register;
use super::{LaneView, RowMask};
use crate::frame::{Placement, QuickRead};
use crate::kernel::{FALLBACK, LaneWords, Word, is_value, is_word_type, lanes, value_of};
use crate::schema::{Scaling, SchemaField};
use crate::value::TypeTag;

/// A row falls back for longer text or a larger result, so that time and memory stay bounded for a whole block.
pub(super) const MAX_BYTES: usize = 4096;

/// Checks the `given` words of the type `tag` against the field's range, and turns its markers into null. A `scaling` that
/// has a form in floats is applied in the same pass.
pub(super) fn accept(
    field: &SchemaField,
    scaling: Option<&Scaling>,
    (words, absent): (&LaneWords, Absent),
    tag: TypeTag,
    out: &mut Register,
) {
    let (low, span) = field.plain_wholes.for_words(tag);
    let plain = move |word: Word| if word.wrapping_sub(low) < span { word } else { FALLBACK };
    let failures = match scaling.and_then(Scaling::in_floats) {
        Some(&in_floats) => lanes::map(words, &mut out.words, move |word| in_floats.apply(plain(word))),
        None => lanes::map(words, &mut out.words, plain),
    };
    out.absent = absent;
    if failures == absent.rows().count() {
        return;
    }
    for row in RowMask::of_words(&out.words, |word| word == FALLBACK) & !absent.rows() {
        match field.accepted.reading(words[row], tag) {
            FALLBACK
                if is_value(words[row], tag)
                    && field.declaration.missing.contains(&value_of(words[row], tag)) =>
            {
                out.absent.null.insert(row)
            }
            reading => out.words[row] = scaling.map_or(reading, |it| it.scale_word(reading, |_| FALLBACK)),
        }
    }
}

/// `words(0)` gives the field's readings, of which the rows `absent` have none. The numbers from 1 on give each of its
/// factors that is a field.
pub(super) fn scale<'a>(
    scaling: &Scaling,
    words: impl Fn(usize) -> &'a LaneWords,
    absent: RowMask,
    out: &mut LaneWords,
) {
    if let Some(&in_floats) = scaling.in_floats()
        && lanes::map(words(0), out, move |raw| in_floats.apply(raw)) == absent.count()
    {
        return;
    }
    let factors: SmallVec<[_; 4]> =
        scaling.fields().zip(1..).map(|(field, operand)| (field, words(operand))).collect();
    for (row, (out, &raw)) in out.iter_mut().zip(words(0)).enumerate() {
        *out = scaling.scale_word(raw, |wanted| {
            factors.iter().find(|(field, _)| *field == wanted).map_or(FALLBACK, |(_, words)| words[row])
        });
    }
}

/// Takes the raw values at a place out of `frames`.
pub(super) fn extract(placement: &Placement, frames: &LaneView<'_>, out: &mut Register, rows: RowMask) {
    let tag = placement.tag();
    out.clear(Some(tag));
    out.absent = frames.absent;
    for row in rows & !frames.absent.rows() {
        let Some(frame) = frames.bytes(row) else { continue };
        if is_word_type(tag) || frame.len() < placement.bytes.end {
            match placement.read_quickly(frame) {
                QuickRead::Word(word) => out.words[row] = word,
                QuickRead::NoReading => out.absent.null.insert(row),
                QuickRead::Short => out.absent.missing.insert(row),
                QuickRead::Other => {}
            }
        } else if let Some(Ok(value)) = (placement.bytes.len() <= MAX_BYTES).then(|| placement.read(frame)) {
            out.put(row, value, Some(tag));
        }
    }
}
