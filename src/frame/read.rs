//! Takes a value out of a frame.

use super::bcd;
use super::placement::{Content, Placement};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::value::{Decimal, TypeTag, Value, float, hex};

/// What the fast path finds at a place.
pub(crate) enum QuickRead {
    /// The 64 bits of a value of the type [`Placement::tag`].
    Word(u64),
    NoReading,
    /// The frame ends before the field does.
    Short,
    /// Anything else, for which [`Placement::read`] gives the value or the error.
    Other,
}

impl Placement {
    /// The type of the values at this place.
    pub fn tag(&self) -> TypeTag {
        match self.content {
            Content::Bool => TypeTag::BOOL,
            Content::Signed => TypeTag::INT,
            Content::Unsigned => TypeTag::UINT,
            Content::Decimal => TypeTag::DECIMAL,
            Content::Float32 | Content::Float64 => TypeTag::FLOAT,
            Content::Text => TypeTag::STRING,
            Content::Bytes => TypeTag::BYTES,
        }
    }

    /// The raw value at this place. A fault says what is wrong with the bytes, but not where they are.
    pub fn read(&self, frame: &[u8]) -> Result<Value, Diagnostic> {
        let Some(bytes) = frame.get(self.bytes.clone()) else { return Err(self.short_frame(frame)) };
        if !self.content.is_number() {
            return self.read_sequence(bytes);
        }
        let bits = self.bits_of(bytes);
        if let Some((_, marker)) = self.patterns.iter().find(|(pattern, _)| *pattern == bits) {
            return Ok(marker.clone());
        }
        let fault = |kind, what: &str| Diagnostic::new(kind, format!("the bytes {} {what}", hex(bytes)));
        let value = match self.content {
            Content::Bool => Some(Value::Bool(bits != 0)),
            Content::Float32 | Content::Float64 => match self.float(bits) {
                number if number.is_infinite() => return Err(fault(ErrorKind::Overflow, "are infinity")),
                number => Some(if number.is_nan() { Value::Null } else { Value::Float(number) }),
            },
            _ if self.is_bcd && bcd::decode(bits).is_none() => {
                return Err(fault(ErrorKind::Invalid, "are not BCD: a digit is above 9"));
            }
            Content::Signed => self.whole(bits).and_then(|whole| whole.try_into().ok()).map(Value::Int),
            Content::Unsigned => self.whole(bits).and_then(|whole| whole.try_into().ok()).map(Value::Uint),
            _ => {
                self.whole(bits).and_then(|it| Decimal::try_from_i128_with_scale(it, 0).ok()).map(Value::from)
            }
        };
        let wanted = || self.tag().builtin_type().with_article();
        value.ok_or_else(|| {
            fault(ErrorKind::Overflow, &format!("make a number that does not fit {}", wanted()))
        })
    }

    /// Reads a number or a bool without making a `Value` or a message.
    #[inline(always)]
    pub fn read_quickly(&self, frame: &[u8]) -> QuickRead {
        let Some(bytes) = frame.get(self.bytes.clone()) else { return QuickRead::Short };
        if let (Content::Signed | Content::Unsigned, ..=8, false, []) =
            (self.content, bytes.len(), self.is_bcd, &self.patterns[..])
        {
            // With its bits at the top of a word, one more shift drops those below it and brings in the sign.
            let (top, unused) = (
                (self.order.number(bytes) as u64) << (64 - self.bits.end),
                64 + self.bits.start - self.bits.end,
            );
            return QuickRead::Word(if self.content == Content::Signed {
                (top.cast_signed() >> unused).cast_unsigned()
            } else {
                top >> unused
            });
        }
        let bits = self.bits_of(bytes);
        let word = match self.content {
            _ if self.patterns.iter().any(|(pattern, _)| *pattern == bits) => None,
            Content::Bool => Some((bits != 0).into()),
            Content::Signed => self.whole(bits).and_then(|it| i64::try_from(it).ok()).map(i64::cast_unsigned),
            Content::Unsigned => self.whole(bits).and_then(|whole| whole.try_into().ok()),
            Content::Float32 | Content::Float64 => match self.float(bits) {
                number if number.is_nan() => return QuickRead::NoReading,
                number => number.is_finite().then(|| number.to_bits()),
            },
            Content::Decimal | Content::Text | Content::Bytes => None,
        };
        word.map_or(QuickRead::Other, QuickRead::Word)
    }

    /// Whether the place holds the text or the bytes of `value`. Telling that allocates nothing, unlike reading them.
    pub fn holds(&self, frame: &[u8], value: &Value) -> bool {
        let Some(bytes) = frame.get(self.bytes.clone()) else { return false };
        let mut found = self.order.highest_first(bytes);
        match value {
            Value::String(text) if self.is_bcd => {
                found.flat_map(|byte| [byte >> 4, byte & 15]).map(|digit| b'0' + digit).eq(text.bytes())
            }
            Value::String(text) => found.by_ref().take(text.len()).eq(text.bytes()) && found.all(is_padding),
            Value::Bytes(own) => found.eq(own.iter().copied()),
            _ => false,
        }
    }

    /// The bytes at this place, as far as the frame has them.
    pub fn bytes_in<'f>(&self, frame: &'f [u8]) -> &'f [u8] {
        &frame[self.bytes.start.min(frame.len())..self.bytes.end.min(frame.len())]
    }

    pub(super) fn short_frame(&self, frame: &[u8]) -> Diagnostic {
        let (has, needs) = (frame.len(), self.bytes.end);
        let message = match self.register {
            Some(_) if has % 2 == 0 => {
                format!("the field needs {} registers, but the frame has {}", needs.div_ceil(2), has / 2)
            }
            _ => format!("the field needs {needs} bytes, but the frame has {has}"),
        };
        // An address such as 30001 in a frame that starts at 0 almost always means that `First` was left out.
        let lacks_first = self.register.is_some_and(|it| it > 1000 && it as usize == self.bytes.start / 2);
        Diagnostic::new(ErrorKind::Missing, message).with_help_if(
            lacks_first.then(|| "give the frame `First`, the address of its first register".to_owned()),
        )
    }

    #[inline(always)]
    fn bits_of(&self, bytes: &[u8]) -> u128 {
        self.order.number(bytes) >> self.bits.start & self.mask()
    }

    /// The whole number that `bits` stand for. It is `None` for bad BCD, and for one that is far too large.
    #[inline(always)]
    fn whole(&self, bits: u128) -> Option<i128> {
        let unused = 128 - (self.bits.end - self.bits.start);
        match self.content {
            _ if self.is_bcd => bcd::decode(bits).map(u128::cast_signed),
            Content::Unsigned => bits.try_into().ok(),
            _ => Some((bits << unused).cast_signed() >> unused),
        }
    }

    /// The float that `bits` stand for. One of 32 bits is taken by its shortest digits.
    #[inline]
    fn float(&self, bits: u128) -> f64 {
        match self.content {
            Content::Float32 => float::widened(f32::from_bits(bits as u32)),
            _ => f64::from_bits(bits as u64),
        }
    }

    fn read_sequence(&self, bytes: &[u8]) -> Result<Value, Diagnostic> {
        let mut sequence: Vec<u8> = self.order.highest_first(bytes).collect();
        let refused = |what: &str| {
            Diagnostic::new(ErrorKind::Invalid, format!("the bytes {} are not {what}", abridged(hex(bytes))))
        };
        if self.content == Content::Bytes {
            return Ok(Value::Bytes(sequence.into()));
        }
        if self.is_bcd {
            let digits =
                Some(hex(&sequence).to_string()).filter(|it| it.bytes().all(|digit| digit.is_ascii_digit()));
            return digits.map(Value::from).ok_or_else(|| refused("BCD: a digit is above 9"));
        }
        sequence.truncate(sequence.iter().rposition(|&byte| !is_padding(byte)).map_or(0, |last| last + 1));
        str::from_utf8(&sequence).map(Value::from).map_err(|_| refused("UTF-8"))
    }
}

fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | b' ')
}
