//! Works out a field's place from its keys and its type, and refuses a place that cannot be right.

use std::ops::Range;

use super::keys::{FrameKey, FrameKeys};
use super::order::ByteOrder;
use super::placement::{Content, Placement};
use crate::report::Diagnostic;
use crate::value::{Declared, UnionMember, Value};

const MAX_NUMBER_BYTES: usize = 16;
/// No field ends further into its frame than this. Setting a field may have to make a frame that reaches it.
const MAX_FRAME_BYTES: usize = 1 << 20;

impl Placement {
    /// The place of a field that has these `keys`, this type and these `markers`, in a frame with the keys `of_frame`.
    pub fn resolve(
        keys: &FrameKeys,
        declared: &Declared,
        markers: &[Value],
        of_frame: &FrameKeys,
    ) -> Result<Placement, Diagnostic> {
        if keys.has(FrameKey::First) {
            return Err(
                keys.fault(FrameKey::First, "`First` is a key of the frame, not of a field inside it")
            );
        }
        let (content, type_bits) = content_of(declared).ok_or_else(|| {
            keys.fault(FrameKey::Byte, format!("a field inside a frame cannot have the type `{declared}`"))
                .with_help("give it a `Type` such as `uint16`, `float32`, `bool` or `string`; a formula can convert that")
        })?;
        let (start, length) = (start_of(keys, of_frame)?, length_of(keys, content, type_bits, declared)?);
        let bytes = start..start.saturating_add(length);
        if bytes.end > MAX_FRAME_BYTES {
            let message = format!("the field ends beyond the limit of {MAX_FRAME_BYTES} bytes for a frame");
            let help = keys
                .has(FrameKey::Register)
                .then_some("the frame's `First` is the address of its first register");
            return Err(keys.fault(FrameKey::Byte, message).with_help_if(help.map(str::to_owned)));
        }
        let bits = bits_of(keys, content, length)?;
        let mut placement = Placement {
            order: order_of(keys, of_frame, content, length)?,
            content: float_of_width(keys, content, bits.len())?,
            register: keys.number(FrameKey::Register),
            is_bcd: keys.has(FrameKey::Encoding),
            patterns: Vec::new(),
            bytes,
            bits,
        };
        if placement.is_bcd
            && matches!(content, Content::Bool | Content::Float32 | Content::Float64 | Content::Bytes)
        {
            return Err(keys
                .fault(FrameKey::Encoding, format!("BCD holds a whole number or digits, not `{declared}`")));
        }
        placement.patterns = markers
            .iter()
            .filter_map(|marker| Some((placement.pattern_of(marker)?, marker.clone())))
            .collect();
        Ok(placement)
    }

    /// The bits that `marker` spells, if it cannot be a value at this place. In twelve signed bits that is so for
    /// `0x800`, in BCD for `0xFFFF`, and in a float for the bits of infinity.
    fn pattern_of(&self, marker: &Value) -> Option<u128> {
        if !self.content.is_number() || self.bits_for(marker).is_ok() {
            return None;
        }
        let digits = || marker.as_str()?.trim().strip_prefix('0')?.strip_prefix(['x', 'X']);
        let whole = marker.to_whole().or_else(|| i128::from_str_radix(digits()?, 16).ok())?;
        let fits = matches!(whole >> (self.bits.len() - 1), -1..=1);
        fits.then(|| whole as u128 & self.mask())
    }
}

/// What a value of the type is made of, and how many bits it has if the type says so.
fn content_of(declared: &Declared) -> Option<(Content, Option<u8>)> {
    Some(match *declared.members() {
        [UnionMember::Bool] => (Content::Bool, None),
        [UnionMember::Int { bits }] => (Content::Signed, Some(bits)),
        [UnionMember::Uint { bits }] => (Content::Unsigned, Some(bits)),
        [UnionMember::Float { bits: 32 }] => (Content::Float32, Some(32)),
        [UnionMember::Float { bits }] => (Content::Float64, Some(bits)),
        [UnionMember::Decimal] => (Content::Decimal, None),
        [UnionMember::String] => (Content::Text, None),
        [UnionMember::Frame(_)] => (Content::Bytes, None),
        _ => return None,
    })
}

fn start_of(keys: &FrameKeys, of_frame: &FrameKeys) -> Result<usize, Diagnostic> {
    let first = of_frame.number(FrameKey::First).unwrap_or(0);
    match (keys.number(FrameKey::Byte), keys.number(FrameKey::Register)) {
        (Some(_), Some(_)) => Err(keys
            .fault(FrameKey::Byte, "a field starts at a `Byte` or at a `Register`, not at both")
            .with_help("for the low byte of a register, give `Bytes` 2 and `Bits` 8")),
        (_, Some(register)) if register < first => Err(keys.fault(
            FrameKey::Register,
            format!("the register {register} lies before the frame's `First`, which is {first}"),
        )),
        (_, Some(register)) => Ok(((register - first) as usize).saturating_mul(2)),
        (byte, None) => Ok(byte.unwrap_or(0) as usize),
    }
}

fn length_of(
    keys: &FrameKeys,
    content: Content,
    type_bits: Option<u8>,
    declared: &Declared,
) -> Result<usize, Diagnostic> {
    let refused = |message: String| Err(keys.fault(FrameKey::Bytes, message));
    match (keys.number(FrameKey::Bytes).map(|bytes| bytes as usize), type_bits) {
        (Some(0), _) => refused("a field has at least one byte".to_owned()),
        (Some(bytes), _) if content.is_number() && bytes > MAX_NUMBER_BYTES => {
            refused(format!("a number has at most {MAX_NUMBER_BYTES} bytes, not {bytes}"))
        }
        (Some(bytes), _) => Ok(bytes),
        (None, Some(bits)) => Ok(usize::from(bits / 8)),
        (None, None) if content == Content::Bool => Ok(if keys.has(FrameKey::Register) { 2 } else { 1 }),
        (None, None) => {
            refused(format!("a field of the type `{declared}` needs `Bytes`, which is its length"))
        }
    }
}

fn bits_of(keys: &FrameKeys, content: Content, length: usize) -> Result<Range<u32>, Diagnostic> {
    let (all, first, count) =
        (8 * length as u32, keys.number(FrameKey::Bit).unwrap_or(0), keys.number(FrameKey::Bits));
    let key = if count.is_some() && first < all { FrameKey::Bits } else { FrameKey::Bit };
    if !content.is_number() && keys.has(key) {
        return Err(keys.fault(key, "only a number or a bool can be a group of bits"));
    }
    let count = count.unwrap_or(if content == Content::Bool { 1 } else { all.saturating_sub(first).max(1) });
    match u64::from(first) + u64::from(count) {
        _ if count == 0 => Err(keys.fault(key, "a field has at least one bit")),
        end if end > u64::from(all) => Err(keys
            .fault(
                key,
                format!(
                    "bit {} lies beyond the field's bytes, which have the bits 0 to {}",
                    end - 1,
                    all - 1
                ),
            )
            .with_help("`Bytes` says how many bytes the bits are taken from")),
        _ => Ok(first..first + count),
    }
}

/// A float is read by the number of its bits, so that `float` can have four bytes. Other content stays as it is.
fn float_of_width(keys: &FrameKeys, content: Content, bits: usize) -> Result<Content, Diagnostic> {
    let key =
        [FrameKey::Bits, FrameKey::Bit].into_iter().find(|&key| keys.has(key)).unwrap_or(FrameKey::Bytes);
    let found = if key == FrameKey::Bytes { format!("{} bytes", bits / 8) } else { format!("{bits} bits") };
    match (content, bits) {
        (Content::Float32 | Content::Float64, 32) => Ok(Content::Float32),
        (Content::Float32, _) => Err(keys.fault(key, format!("a `float32` has 4 bytes, not {found}"))),
        (Content::Float64, _) if bits != 64 => Err(keys
            .fault(key, format!("a float has 4 or 8 bytes, not {found}"))
            .with_help("for a whole number with a `Multiplier`, give a type such as `int32`")),
        _ => Ok(content),
    }
}

fn order_of(
    keys: &FrameKeys,
    of_frame: &FrameKeys,
    content: Content,
    length: usize,
) -> Result<ByteOrder, Diagnostic> {
    let inherited = of_frame.order().filter(|_| content.is_number() && length > 1);
    let order = keys.order().or(inherited).unwrap_or_default();
    if order.needs_even_length() && length % 2 == 1 {
        let whose = if keys.has(FrameKey::Order) { "the order" } else { "the frame's order" };
        let message = format!("{whose} {} needs an even number of bytes, not {length}", order.name());
        return Err(keys.fault(FrameKey::Order, message));
    }
    Ok(if length == 1 { ByteOrder::Big } else { order })
}
