//! Mixed lanes, in which each row is an int or a float. Many programs write 230.0 as `230`, beside `230.5`.
//!
//! A float has its usual word, and an int is packed into a NaN. An operation on such a lane is computed twice, once on
//! its ints and once on floats, and each row then takes the result for the types that it has.

use super::mask::Absent;
use super::{Cell, RowMask};
use crate::kernel::{FALLBACK, LaneWords, Word, is_value, lanes};
use crate::value::TypeTag;

/// The bits of a word that hold a packed int. A float holds any such int exactly.
const INT_BITS: u32 = 48;
/// The other bits of a packed int. They make a NaN that differs from `FALLBACK`.
const PACKED: Word = 0xfffb;

/// The word of an int in a mixed lane, or `FALLBACK` if the int is too large for one.
#[inline(always)]
pub(crate) fn packed(int: Word) -> Word {
    let word = PACKED << INT_BITS | int & ((1 << INT_BITS) - 1);
    if unpacked(word) == int { word } else { FALLBACK }
}

#[inline(always)]
fn unpacked(word: Word) -> Word {
    ((word << (Word::BITS - INT_BITS)) as i64 >> (Word::BITS - INT_BITS)) as Word
}

#[inline(always)]
fn is_packed(word: Word) -> bool {
    word >> INT_BITS == PACKED
}

/// The number that a word of a mixed lane holds, if it holds one.
#[inline(always)]
pub(super) fn cell<'a>(word: Word) -> Option<Cell<'a>> {
    match () {
        _ if is_packed(word) => Some(Cell::Word(unpacked(word), TypeTag::INT)),
        _ => is_value(word, TypeTag::FLOAT).then_some(Cell::Word(word, TypeTag::FLOAT)),
    }
}

#[inline(always)]
pub(super) fn as_float(word: Word) -> f64 {
    if is_packed(word) { unpacked(word) as i64 as f64 } else { f64::from_bits(word) }
}

/// The rows of a mixed lane that hold an int.
pub(super) fn int_rows(words: &LaneWords) -> RowMask {
    lanes::vectorized(
        #[inline(always)]
        || RowMask::of_words(words, is_packed),
    )
}

/// Takes the ints out of a mixed lane. Its other rows fall back.
pub(super) fn ints(words: &LaneWords, out: &mut LaneWords) {
    lanes::zip(words, words, out, |word, _| if is_packed(word) { unpacked(word) } else { FALLBACK });
}

/// Makes every number of a mixed lane a float.
pub(super) fn floats(words: &LaneWords, out: &mut LaneWords) {
    *out = *words;
    int_rows(words).for_each(|row| out[row] = as_float(words[row]).to_bits());
}

/// Takes `int_rows` from the result on ints, and the other rows from that on floats. If `is_mixed`, the first of these
/// holds ints and the second floats. Otherwise both have one type. Returns the absent rows.
pub(super) fn merge(
    int_rows: RowMask,
    (on_ints, absent_on_ints): (&LaneWords, Absent),
    (on_floats, absent_on_floats): (&LaneWords, Absent),
    is_mixed: bool,
    out: &mut LaneWords,
) -> Absent {
    // A NaN that came out of arithmetic must not pass for a packed int.
    lanes::zip(
        on_floats,
        on_floats,
        out,
        move |word, _| {
            if is_mixed && is_packed(word) { FALLBACK } else { word }
        },
    );
    int_rows.for_each(|row| out[row] = if is_mixed { packed(on_ints[row]) } else { on_ints[row] });
    absent_on_ints.within(int_rows) | absent_on_floats.within(!int_rows)
}
