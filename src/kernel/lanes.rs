//! Loops over lanes of words, with AVX2 where the processor has it.
//!
//! Turning AVX2 on with a build flag would tie the binary to processors that have it, so it is chosen at run time.

use multiversion::multiversion;

use super::{FALLBACK, LaneWords, Word};

/// Runs `work` with AVX2 if the processor has it. That takes effect only in code that is inlined into `work`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn vectorized<T, F: FnOnce() -> T>(work: F) -> T {
    work()
}

/// Writes `function(left[row], right[row])` to each row of `out`.
///
/// The lanes are parameters, and not captured by a closure, so that the compiler knows that they do not overlap.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn zip<F: Fn(Word, Word) -> Word>(
    left: &LaneWords,
    right: &LaneWords,
    out: &mut LaneWords,
    function: F,
) {
    plain_zip(left, right, out, function);
}

#[inline(always)]
fn plain_zip(
    left: &LaneWords,
    right: &LaneWords,
    out: &mut LaneWords,
    function: impl Fn(Word, Word) -> Word,
) {
    for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
        *out = function(left, right);
    }
}

/// Writes `function(words[row])` to each row of `out`, and returns how many of those results are `FALLBACK`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn map<F: Fn(Word) -> Word>(words: &LaneWords, out: &mut LaneWords, function: F) -> usize {
    plain_zip(words, words, out, |word, _| function(word));
    out.iter().filter(|&&word| word == FALLBACK).count()
}

#[cfg(test)]
mod tests {
    use super::{plain_zip, zip};
    use crate::kernel::{BLOCK_ROWS, LaneWords};

    #[test]
    fn the_loop_that_is_chosen_gives_what_the_plain_one_does() {
        let [left, right]: [LaneWords; 2] =
            [3.5, 0.1].map(|step| std::array::from_fn(|row| (row as f64 * step).to_bits()));
        let multiply = |left, right| (f64::from_bits(left) * f64::from_bits(right)).to_bits();
        let (mut chosen, mut plain) = ([0; BLOCK_ROWS], [0; BLOCK_ROWS]);
        zip(&left, &right, &mut chosen, multiply);
        plain_zip(&left, &right, &mut plain, multiply);
        assert_eq!((chosen, f64::from_bits(plain[10])), (plain, 35.0));
    }
}
