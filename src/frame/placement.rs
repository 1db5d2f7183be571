//! The place of one value in a frame, once it has been checked.

use std::fmt;
use std::ops::Range;

use super::order::ByteOrder;
use crate::value::Value;

/// Where a value lies in its frame, and how it is coded there. It displays as in `registers 40002-40003, CDAB`.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    /// The bytes of the frame that hold the value.
    pub bytes: Range<usize>,
    /// The address of the first register, if the place was given as one.
    pub(super) register: Option<u32>,
    pub(super) order: ByteOrder,
    /// The bits that are taken, of the number that the bytes make. Text and bytes are always taken whole.
    pub(super) bits: Range<u32>,
    pub(super) content: Content,
    pub(super) is_bcd: bool,
    /// The markers that are no value at this place but a pattern of its bits, such as `0xFFFF` in BCD.
    pub(super) patterns: Vec<(u128, Value)>,
}

/// What the bits stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Bool,
    Signed,
    Unsigned,
    /// A signed whole number that is read as a decimal, which holds more than 64 bits.
    Decimal,
    Float32,
    Float64,
    Text,
    Bytes,
}

/// How two places in one frame relate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Overlap {
    None,
    /// One is a group of bits within the other, as a flag is within a status word, or they read the same bits in two
    /// ways.
    Intended,
    /// They read the same bits in the same way.
    Same,
    Partial,
}

impl Content {
    pub fn is_number(self) -> bool {
        !matches!(self, Content::Text | Content::Bytes)
    }
}

impl Placement {
    /// As many one bits as are taken.
    #[inline(always)]
    pub(super) fn mask(&self) -> u128 {
        u128::MAX >> (128 - (self.bits.end - self.bits.start))
    }

    /// Whether only some bits of the bytes are taken.
    fn is_bit_field(&self) -> bool {
        self.content.is_number() && self.bits.len() < 8 * self.bytes.len()
    }

    /// The bits that are taken of the frame's byte at `position`.
    fn bits_at(&self, position: usize) -> u8 {
        let length = self.bytes.len();
        match position.checked_sub(self.bytes.start).filter(|&offset| offset < length) {
            None => 0,
            Some(_) if !self.content.is_number() => u8::MAX,
            // Each order is its own inverse, so the same function gives the rank of the byte at a position.
            Some(offset) => (self.mask() << self.bits.start).to_be_bytes()
                [16 - length + self.order.position(offset, length)],
        }
    }

    pub fn overlap(&self, other: &Placement) -> Overlap {
        let is_within = |inner: &Placement, outer: &Placement| match inner.content.is_number() {
            true => inner.bytes.clone().all(|at| inner.bits_at(at) & !outer.bits_at(at) == 0),
            false => inner.bytes == outer.bytes && !outer.is_bit_field(),
        };
        let mut shared = self.bytes.start.max(other.bytes.start)..self.bytes.end.min(other.bytes.end);
        let coding = |it: &Placement| (it.content, it.order, it.is_bcd);
        let holds_parts =
            |outer: &Placement, inner: &Placement| inner.is_bit_field() || outer.content == Content::Bytes;
        match (is_within(self, other), is_within(other, self)) {
            _ if shared.all(|at| self.bits_at(at) & other.bits_at(at) == 0) => Overlap::None,
            (true, true) if coding(self) == coding(other) => Overlap::Same,
            (true, true) => Overlap::Intended,
            (true, false) if holds_parts(other, self) => Overlap::Intended,
            (false, true) if holds_parts(self, other) => Overlap::Intended,
            _ => Overlap::Partial,
        }
    }
}

impl fmt::Display for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |f: &mut fmt::Formatter<'_>, what: &str, first: usize, count: usize| match count {
            1 => write!(f, "{what} {first}"),
            _ => write!(f, "{what}s {first}-{}", first + count - 1),
        };
        let length = self.bytes.len();
        match self.register {
            Some(register) => range(f, "register", register as usize, length.div_ceil(2))?,
            None => range(f, "byte", self.bytes.start, length)?,
        }
        if self.register.is_some() && length % 2 == 1 {
            f.write_str(if length == 1 { ", high byte" } else { ", without the last byte" })?;
        }
        if self.order != ByteOrder::Big {
            write!(f, ", {}", self.order.name())?;
        }
        if self.is_bit_field() {
            range(f, ", bit", self.bits.start as usize, self.bits.len())?;
        }
        f.write_str(if self.is_bcd { ", bcd" } else { "" })
    }
}
