//! Loops over columns of words, with AVX2 where the processor has it.
//!
//! This is the crate's one `unsafe` call. A build flag would tie the binary to such processors, and a safe way to
//! choose at run time does not exist. `docs/performance.md` has what it gains.
#![allow(unsafe_code)]

use super::{LaneWords, Word};

/// `function` of each row, compiled for the widest vectors at hand.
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
            each(left, right, out, function);
        }
        // SAFETY: all that `with_avx2` asks of its caller is AVX2, which has just been detected.
        return unsafe { with_avx2(left, right, out, function) };
    }
    each(left, right, out, function);
}

#[inline(always)]
fn each(left: &LaneWords, right: &LaneWords, out: &mut LaneWords, function: impl Fn(Word, Word) -> Word) {
    for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
        *out = function(left, right);
    }
}

#[cfg(test)]
mod tests {
    use super::{each, zip};
    use crate::kernel::{BLOCK_ROWS, LaneWords};

    #[test]
    fn the_loop_that_is_chosen_gives_what_the_plain_one_does() {
        let [left, right]: [LaneWords; 2] =
            [3.5, 0.1].map(|step| std::array::from_fn(|row| (row as f64 * step).to_bits()));
        let multiply = |left, right| (f64::from_bits(left) * f64::from_bits(right)).to_bits();
        let (mut chosen, mut plain) = ([0; BLOCK_ROWS], [0; BLOCK_ROWS]);
        zip(&left, &right, &mut chosen, multiply);
        each(&left, &right, &mut plain, multiply);
        assert_eq!((chosen, f64::from_bits(plain[10])), (plain, 35.0));
    }
}
