//! Loops over columns of words, with AVX2 where the processor has it.
//!
//! This is the crate's one `unsafe` call. A build flag would tie the binary to such processors, and a safe way to
//! choose at run time does not exist. `docs/performance.md` has what it gains.
#![allow(unsafe_code)]

use super::Word;

/// Runs `work`, which must be inlined to gain anything, compiled for the widest vectors at hand.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: all that `with_avx2` asks of its caller is AVX2, which has just been detected.
        return unsafe { with_avx2(work) };
    }
    work()
}

#[inline(always)]
pub(crate) fn zip(left: &[Word], right: &[Word], out: &mut [Word], function: impl Fn(Word, Word) -> Word) {
    vectorized(
        #[inline(always)]
        || {
            for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
                *out = function(left, right);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_length_gives_what_a_plain_loop_does() {
        for length in 0..70u64 {
            let (left, right): (Vec<_>, Vec<_>) = (0..length).map(|at| (at * 3, at + 7)).unzip();
            let mut out = vec![0; left.len()];
            super::zip(&left, &right, &mut out, |left, right| left * right);
            assert!((0..length).map(|at| at * 3 * (at + 7)).eq(out));
        }
    }
}
