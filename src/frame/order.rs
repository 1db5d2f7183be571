//! The order in which a frame holds the bytes of one value.

/// A byte order. Its letters name the bytes of a number from the highest, `A`, in the order in which they are sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    /// `ABCD`
    #[default]
    Big,
    /// `DCBA`
    Little,
    /// `CDAB`: the 16-bit words are in reverse.
    WordsReversed,
    /// `BADC`: the two bytes of each word are swapped.
    BytesSwapped,
}

impl ByteOrder {
    /// Each order with its names. The first name of an order is the one that is written.
    pub const NAMES: [(&str, ByteOrder); 6] = [
        ("big", ByteOrder::Big),
        ("little", ByteOrder::Little),
        ("ABCD", ByteOrder::Big),
        ("DCBA", ByteOrder::Little),
        ("CDAB", ByteOrder::WordsReversed),
        ("BADC", ByteOrder::BytesSwapped),
    ];

    pub fn name(self) -> &'static str {
        ByteOrder::NAMES.iter().find(|&&(_, order)| order == self).map_or("big", |(name, _)| name)
    }

    pub fn needs_even_length(self) -> bool {
        matches!(self, ByteOrder::WordsReversed | ByteOrder::BytesSwapped)
    }

    /// Where a value of `length` bytes has the byte of this `rank`. The highest byte has the rank 0.
    #[inline(always)]
    pub fn position(self, rank: usize, length: usize) -> usize {
        match self {
            ByteOrder::Big => rank,
            ByteOrder::Little => length - 1 - rank,
            ByteOrder::WordsReversed => (length - 1 - rank) ^ 1,
            ByteOrder::BytesSwapped => rank ^ 1,
        }
    }

    /// The number that up to 16 `bytes` make.
    #[inline(always)]
    pub fn number(self, bytes: &[u8]) -> u128 {
        // Nearly every value has one of these lengths, for which the processor swaps the bytes at once.
        match (self, bytes) {
            (_, &[byte]) => byte.into(),
            (ByteOrder::Big | ByteOrder::WordsReversed, &[a, b]) | (_, &[b, a]) => {
                u16::from_be_bytes([a, b]).into()
            }
            (ByteOrder::Big, &[a, b, c, d]) | (ByteOrder::Little, &[d, c, b, a]) => {
                u32::from_be_bytes([a, b, c, d]).into()
            }
            (ByteOrder::WordsReversed, &[c, d, a, b]) | (ByteOrder::BytesSwapped, &[b, a, d, c]) => {
                u32::from_be_bytes([a, b, c, d]).into()
            }
            _ => self.highest_first(bytes).fold(0, |number, byte| number << 8 | u128::from(byte)),
        }
    }

    #[inline]
    pub fn highest_first(self, bytes: &[u8]) -> impl Iterator<Item = u8> {
        (0..bytes.len()).map(move |rank| bytes[self.position(rank, bytes.len())])
    }

    /// Fills `out` with the bytes of `highest_first`, in this order.
    pub fn arrange(self, highest_first: impl Iterator<Item = u8>, out: &mut [u8]) {
        let length = out.len();
        (0..length).zip(highest_first).for_each(|(rank, byte)| out[self.position(rank, length)] = byte);
    }
}
