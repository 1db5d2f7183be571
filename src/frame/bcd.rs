//! Binary-coded decimal, in which each four bits are one decimal digit.

/// The number that the digits in `bits` make, unless one of them is above 9.
#[inline]
pub(super) fn decode(bits: u128) -> Option<u128> {
    (0..(128 - bits.leading_zeros()).div_ceil(4)).rev().try_fold(0, |number, place| {
        let digit = bits >> (4 * place) & 15;
        (digit < 10).then_some(number * 10 + digit)
    })
}

/// The digits of `number`, unless it has more than 32.
pub(super) fn encode(number: u128) -> Option<u128> {
    let (bits, rest) =
        (0..32).fold((0, number), |(bits, rest), place| (bits | (rest % 10) << (4 * place), rest / 10));
    (rest == 0).then_some(bits)
}
