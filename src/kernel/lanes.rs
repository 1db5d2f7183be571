//! Loops over lanes of words, with AVX2 where the processor has it.
//!
//! Turning AVX2 on with a build flag would tie the binary to processors that have it, so it is chosen at run time.

use super::{FALLBACK, LaneWords, Word};

/// Runs `work` with AVX2 if the processor has it. That takes effect only in code that is inlined into `work`.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(avx2, work);
    }
    work()
}

/// Writes `function(left[row], right[row])` to each row of `out`.
#[inline(always)]
pub(crate) fn zip(
    left: &LaneWords,
    right: &LaneWords,
    out: &mut LaneWords,
    function: impl Fn(Word, Word) -> Word,
) {
    vectorized(
        #[inline(always)]
        move || plain_zip(left, right, out, function),
    );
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
#[inline(always)]
pub(crate) fn map(words: &LaneWords, out: &mut LaneWords, function: impl Fn(Word) -> Word) -> usize {
    vectorized(
        #[inline(always)]
        move || {
            plain_zip(words, words, out, |word, _| function(word));
            out.iter().filter(|&&word| word == FALLBACK).count()
        },
    )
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
