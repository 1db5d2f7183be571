//! Loops over columns of words.

use super::Word;

#[inline(always)]
pub(super) fn zip(left: &[Word], right: &[Word], out: &mut [Word], function: impl Fn(Word, Word) -> Word) {
    for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
        *out = function(left, right);
    }
}
