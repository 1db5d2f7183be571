//! The four ways in which a frame is written down: hex, base64, a list of registers and a list of bytes.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_PAD_INDIFFERENT, URL_SAFE_PAD_INDIFFERENT};

use super::{Bytes, Value};
use crate::report::abridged;

/// The `Type` of a frame. The value of each is [`Bytes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameType {
    Hex,
    Base64,
    Registers,
    Bytes,
}

/// Why a text or a list is not a frame. It displays as the end of a sentence.
#[derive(Debug)]
pub(crate) enum NotAFrame {
    NotHex(char),
    OddDigits,
    NotBase64,
    /// An item of a list, as it is written, and the number of bits that it must fit.
    BadItem(String, u32),
    LeadingZero(String),
    HalfRegister,
    OtherType,
}

/// The value of each hex digit. Every other byte has a value above 15.
static HEX_DIGITS: [u8; 256] = {
    let (mut values, mut byte) = ([u8::MAX; 256], 0);
    while byte < 256 {
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            values[byte] = value as u8;
        }
        byte += 1;
    }
    values
};

impl FrameType {
    /// The frame that `value` stands for: bytes as they are, a list of whole numbers, or text in this type's form.
    pub fn convert(self, value: &Value) -> Result<Bytes, NotAFrame> {
        let mut bytes = Vec::new();
        match value {
            Value::Bytes(bytes) => return self.check_length(bytes.len()).map(|()| bytes.clone()),
            Value::String(text) => self.decode(text, &mut bytes)?,
            Value::List(items) => items
                .iter()
                .try_for_each(|item| self.push_item(item.to_whole(), || item.for_message(), &mut bytes))?,
            _ => return Err(NotAFrame::OtherType),
        }
        Ok(bytes.into())
    }

    pub fn check_length(self, length: usize) -> Result<(), NotAFrame> {
        if self == FrameType::Registers && length % 2 == 1 { Err(NotAFrame::HalfRegister) } else { Ok(()) }
    }

    /// Appends the bytes that `text` spells to `out`. After a failure, `out` may have some of them.
    #[inline]
    pub fn decode(self, text: &str, out: &mut Vec<u8>) -> Result<(), NotAFrame> {
        let text = text.trim_ascii();
        match self {
            _ if text == EMPTY => Ok(()),
            FrameType::Base64 => decode_base64(text, out),
            FrameType::Registers => self.decode_list(text, out),
            FrameType::Bytes if text.starts_with('[') || text.contains(',') => self.decode_list(text, out),
            FrameType::Hex | FrameType::Bytes => decode_hex(text, out),
        }
    }

    /// The frame as a config holds it: a list of registers, or text.
    pub fn written(self, bytes: &Bytes) -> Value {
        match (self, bytes.registers()) {
            _ if bytes.is_empty() => EMPTY.into(),
            (FrameType::Registers, Some(registers)) => registers.collect(),
            (FrameType::Base64, _) => base64(bytes).into(),
            _ => bytes.to_string().into(),
        }
    }

    /// Reads whole numbers with commas, semicolons or spaces between them, and perhaps brackets around them.
    fn decode_list(self, text: &str, out: &mut Vec<u8>) -> Result<(), NotAFrame> {
        let inner = text.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(text).trim_ascii();
        for part in inner.split_terminator([',', ';']) {
            // An empty item would move every later one to the wrong address.
            let gap = part.trim_ascii().is_empty().then_some("");
            for item in part.split_ascii_whitespace().chain(gap) {
                let whole = match item.as_bytes() {
                    [b'0', b'x' | b'X', ..] => u64::from_str_radix(&item[2..], 16).ok().map(i128::from),
                    [b'0', b'0'..=b'9', ..] => return Err(NotAFrame::LeadingZero(abridged(item))),
                    _ => item.parse::<i64>().ok().map(i128::from),
                };
                self.push_item(whole, || format!("'{}'", abridged(item)), out)?;
            }
        }
        Ok(())
    }

    /// Appends one register or byte, which may be written as signed or as unsigned.
    fn push_item(
        self,
        whole: Option<i128>,
        shown: impl FnOnce() -> String,
        out: &mut Vec<u8>,
    ) -> Result<(), NotAFrame> {
        match (self, whole) {
            (FrameType::Registers, Some(word @ -0x8000..=0xffff)) => out.extend((word as u16).to_be_bytes()),
            (FrameType::Registers, _) => return Err(NotAFrame::BadItem(shown(), 16)),
            (_, Some(byte @ -0x80..=0xff)) => out.push(byte as u8),
            _ => return Err(NotAFrame::BadItem(shown(), 8)),
        }
        Ok(())
    }
}

/// A frame of no bytes. Empty text cannot stand for it, because that means no reading.
const EMPTY: &str = "[]";

/// `bytes` in the standard alphabet of base64, with padding.
pub(crate) fn base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

fn decode_base64(text: &str, out: &mut Vec<u8>) -> Result<(), NotAFrame> {
    let start = out.len();
    if STANDARD_PAD_INDIFFERENT.decode_vec(text, out).is_ok() {
        return Ok(());
    }
    out.truncate(start);
    let unwrapped = text.replace(['\r', '\n'], "");
    let engine = if text.contains(['-', '_']) { URL_SAFE_PAD_INDIFFERENT } else { STANDARD_PAD_INDIFFERENT };
    engine.decode_vec(unwrapped, out).map_err(|_| NotAFrame::NotBase64)
}

#[inline]
fn decode_hex(text: &str, out: &mut Vec<u8>) -> Result<(), NotAFrame> {
    if push_hex_pairs(text, out) {
        return Ok(());
    }
    for group in text.split(|c: char| c.is_ascii_whitespace() || matches!(c, ':' | '-')) {
        let digits = group.strip_prefix("0x").or(group.strip_prefix("0X")).unwrap_or(group);
        if !push_hex_pairs(digits, out) {
            let stranger = digits.chars().find(|c| !c.is_ascii_hexdigit());
            return Err(stranger.map_or(NotAFrame::OddDigits, NotAFrame::NotHex));
        }
    }
    Ok(())
}

/// Appends the bytes of `digits` if it holds nothing but pairs of hex digits, and returns whether it does.
#[inline]
fn push_hex_pairs(digits: &str, out: &mut Vec<u8>) -> bool {
    let ((pairs, rest), start) = (digits.as_bytes().as_chunks::<2>(), out.len());
    let mut all_values = 0;
    out.extend(pairs.iter().map(|pair| {
        let [high, low] = pair.map(|digit| HEX_DIGITS[usize::from(digit)]);
        all_values |= high | low;
        high << 4 | low
    }));
    let is_hex = all_values < 16 && rest.is_empty();
    if !is_hex {
        out.truncate(start);
    }
    is_hex
}

impl fmt::Display for NotAFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NotAFrame::NotHex(stranger) => write!(f, "{stranger:?} is not a hex digit"),
            NotAFrame::OddDigits => f.write_str("each byte needs two hex digits"),
            NotAFrame::NotBase64 => f.write_str("it is not base64, or it is cut short"),
            NotAFrame::BadItem(item, bits) => write!(f, "{item} is not a whole number of {bits} bits"),
            NotAFrame::LeadingZero(item) => {
                write!(f, "{item} has a leading zero, so it may be hex without `0x`")
            }
            NotAFrame::HalfRegister => f.write_str("an odd number of bytes does not make whole registers"),
            NotAFrame::OtherType => f.write_str("a frame is text, a list of whole numbers, or bytes"),
        }
    }
}
