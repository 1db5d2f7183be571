//! Loops over lanes of words, with AVX2 where the processor has it.
//!
//! This file has the crate's only `unsafe` call. Turning AVX2 on with a build flag would tie the binary to processors
//! that have it, and there is no safe way to choose at run time. `docs/performance.md` shows what AVX2 gains.
#![allow(unsafe_code)]

use super::{LaneWords, Word};

/// Writes `function(left[row], right[row])` to each row of `out`. The loop uses AVX2 if the processor has it.
#[inline(always)]
pub(crate) fn zip(
    left: &LaneWords,
    right: &LaneWords,
    out: &mut LaneWords,
    function: impl Fn(Word, Word) -> Word,
) {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(
            left: &LaneWords,
            right: &LaneWords,
            out: &mut LaneWords,
            function: impl Fn(Word, Word) -> Word,
        ) {
            plain_loop(left, right, out, function);
        }
        // SAFETY: all that `with_avx2` asks of its caller is AVX2, which has just been detected.
        return unsafe { with_avx2(left, right, out, function) };
    }
    plain_loop(left, right, out, function);
}

/// The loop itself. It is always inlined, so that it is compiled with the target features of its caller.
#[inline(always)]
fn plain_loop(
    left: &LaneWords,
    right: &LaneWords,
    out: &mut LaneWords,
    function: impl Fn(Word, Word) -> Word,
) {
    for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
        *out = function(left, right);
    }
}

#[cfg(test)]
mod tests {
    use super::{plain_loop, zip};
    use crate::kernel::{BLOCK_ROWS, LaneWords};

    #[test]
    fn the_loop_that_is_chosen_gives_what_the_plain_one_does() {
        let [left, right]: [LaneWords; 2] =
            [3.5, 0.1].map(|step| std::array::from_fn(|row| (row as f64 * step).to_bits()));
        let multiply = |left, right| (f64::from_bits(left) * f64::from_bits(right)).to_bits();
        let (mut chosen, mut plain) = ([0; BLOCK_ROWS], [0; BLOCK_ROWS]);
        zip(&left, &right, &mut chosen, multiply);
        plain_loop(&left, &right, &mut plain, multiply);
        assert_eq!((chosen, f64::from_bits(plain[10])), (plain, 35.0));
    }
}
