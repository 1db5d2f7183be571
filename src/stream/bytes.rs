//! Searches bytes where the match is expected within a few of them, so that calling `memchr` would cost more than it
//! saves.

/// A word with 1 in each of its bytes. Multiplying it by a byte repeats that byte eight times.
pub const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH_BITS: u64 = ONES << 7;

/// The offset of the first byte from `start` on that is one of `wanted` or less than `below`, or else the length of
/// `bytes`. It tests eight bytes at a time.
#[inline(always)]
pub fn find<const N: usize>(bytes: &[u8], start: usize, wanted: [u8; N], below: u8) -> usize {
    // Sets the high bit of the first byte that is less than `bound`, and of none before it.
    let less = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word;
    let mut at = start;
    while let Some(eight) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let word = u64::from_le_bytes(*eight);
        let equal = wanted.iter().fold(0, |hits, &byte| hits | less(word ^ (ONES * u64::from(byte)), 1));
        let hits = (equal | less(word, below)) & HIGH_BITS;
        if hits != 0 {
            return at + hits.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    skip(bytes, at, |byte| byte >= below && !wanted.contains(&byte))
}

/// Sets the high bit of each byte of `values` that is above 9. A byte after one that is above 137 may get it too.
#[inline(always)]
pub fn non_digits(values: u64) -> u64 {
    (values.wrapping_add(ONES * (0x80 - 10)) | values) & HIGH_BITS
}

/// The offset of the first byte from `start` on that is not a digit, or else the length of `bytes`.
#[inline(always)]
pub fn skip_digits(bytes: &[u8], start: usize) -> usize {
    let mut at = start;
    while let Some(eight) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let others = non_digits(u64::from_le_bytes(*eight) ^ (ONES * u64::from(b'0')));
        if others != 0 {
            return at + others.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    skip(bytes, at, |byte| byte.is_ascii_digit())
}

/// The offset of the first byte from `start` on for which `skipped` is false, or else the length of `bytes`.
#[inline(always)]
pub fn skip(bytes: &[u8], start: usize, skipped: impl Fn(u8) -> bool) -> usize {
    let mut at = start;
    while bytes.get(at).is_some_and(|&byte| skipped(byte)) {
        at += 1;
    }
    at
}

#[inline(always)]
pub fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The offset of the first line end from `start` on, or else the length of `bytes`.
#[inline]
pub fn line_end(bytes: &[u8], start: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |found| start + found)
}

/// Whether `bytes` starts with `start`. Up to 32 bytes are compared as two pieces that may overlap.
#[inline(always)]
pub fn starts_with(bytes: &[u8], start: &[u8]) -> bool {
    let Some(bytes) = bytes.get(..start.len()) else { return false };
    match start.len() {
        0 => true,
        1 => bytes[0] == start[0],
        4..8 => has_same_ends::<4>(bytes, start),
        8..=16 => has_same_ends::<8>(bytes, start),
        17..=32 => has_same_ends::<16>(bytes, start),
        _ => bytes == start,
    }
}

#[inline(always)]
fn has_same_ends<const N: usize>(one: &[u8], other: &[u8]) -> bool {
    one.first_chunk::<N>() == other.first_chunk() && one.last_chunk::<N>() == other.last_chunk()
}
