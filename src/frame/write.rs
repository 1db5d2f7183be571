//! Puts a value into a frame, and leaves every other bit as it is.

use super::bcd;
use super::placement::{Content, Placement};
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{FrameType, Value, float};

/// Why a value has no bits at a place. The text ends a sentence that starts "… does not fit:".
type Misfit = String;

impl Placement {
    /// Writes a raw value of the field's type. No reading is written as the first of `markers` that fits, or else as
    /// NaN. If that fails, `frame` stays as it was.
    pub fn write(&self, frame: &mut [u8], value: &Value, markers: &[Value]) -> Result<(), Diagnostic> {
        if frame.len() < self.bytes.end {
            return Err(self.short_frame(frame));
        }
        let bytes = &mut frame[self.bytes.clone()];
        if value.is_null() && markers.iter().any(|marker| self.write_bytes(bytes, marker).is_ok()) {
            return Ok(());
        }
        self.write_bytes(bytes, value).map_err(|cause| {
            Diagnostic::new(ErrorKind::Invalid, format!("{} does not fit: {cause}", value.for_message()))
        })
    }

    fn write_bytes(&self, bytes: &mut [u8], value: &Value) -> Result<(), Misfit> {
        if !self.content.is_number() {
            return self.write_sequence(bytes, value);
        }
        let pattern = self.patterns.iter().find(|(_, marker)| marker == value);
        let bits = pattern.map_or_else(|| self.bits_for(value), |(pattern, _)| Ok(*pattern))?;
        let others = self.order.number(bytes) & !(self.mask() << self.bits.start);
        let number = (others | bits << self.bits.start).to_be_bytes();
        self.order.arrange(number.into_iter().skip(16 - bytes.len()), bytes);
        Ok(())
    }

    /// The bits that read back as `value`.
    pub(super) fn bits_for(&self, value: &Value) -> Result<u128, Misfit> {
        match (self.content, value) {
            (Content::Bool, &Value::Bool(truth)) => Ok(truth.into()),
            (Content::Float32, Value::Null) => Ok(f32::NAN.to_bits().into()),
            (Content::Float64, Value::Null) => Ok(f64::NAN.to_bits().into()),
            (Content::Float32, &Value::Float(number)) => narrowed(number).map(|it| it.to_bits().into()),
            (Content::Float64, Value::Float(number)) => Ok(number.to_bits().into()),
            (Content::Signed | Content::Unsigned | Content::Decimal, _) if value.is_number() => {
                let (low, high) = self.range();
                let whole = value.to_whole().filter(|whole| (low..=high).contains(whole));
                let bits =
                    whole.and_then(|it| if self.is_bcd { bcd::encode(it as u128) } else { Some(it as u128) });
                bits.map(|bits| bits & self.mask())
                    .ok_or_else(|| format!("the place holds the whole numbers {low} to {high}"))
            }
            _ => Err(unwritable(value)),
        }
    }

    /// The lowest and the highest whole number that the bits can hold.
    fn range(&self) -> (i128, i128) {
        let (digits, top_bits) = (self.bits.len() as u32 / 4, self.bits.len() % 4);
        match self.content {
            // The top digit may have fewer than four bits, as the tens of a clock's minutes do.
            _ if self.is_bcd => (0, (10_i128.pow(digits) << top_bits) - 1),
            Content::Unsigned => (0, self.mask().try_into().unwrap_or(i128::MAX)),
            _ => (!(self.mask() >> 1).cast_signed(), (self.mask() >> 1).cast_signed()),
        }
    }

    fn write_sequence(&self, bytes: &mut [u8], value: &Value) -> Result<(), Misfit> {
        let length = bytes.len();
        match value {
            Value::String(text) if self.is_bcd => {
                let is_digits = text.len() == 2 * length && text.bytes().all(|digit| digit.is_ascii_digit());
                let packed = FrameType::Hex.convert(value).ok().filter(|_| is_digits);
                let packed =
                    packed.ok_or_else(|| format!("the place holds exactly {} digits", 2 * length))?;
                self.order.arrange(packed.iter().copied(), bytes);
            }
            Value::String(text) if self.content == Content::Text && text.len() <= length => {
                self.order.arrange(text.bytes().chain(std::iter::repeat(0)), bytes);
            }
            Value::Bytes(own) if own.len() == length => self.order.arrange(own.iter().copied(), bytes),
            Value::String(_) | Value::Bytes(_) => {
                return Err(format!("it has {} bytes, and the place has {length}", value.extent().bytes));
            }
            _ => return Err(unwritable(value)),
        }
        Ok(())
    }
}

/// The `f32` that has the digits of `number`, or its very value.
fn narrowed(number: f64) -> Result<f32, Misfit> {
    let nearest = number as f32;
    // The digits were rounded once on their way to 64 bits, so the float that has them may be a neighbour.
    let mut candidates = [nearest, nearest.next_up(), nearest.next_down()].into_iter();
    let found = candidates.find(|&narrow| f64::from(narrow) == number || float::widened(narrow) == number);
    found.ok_or_else(|| match nearest.is_finite() {
        true => format!("the nearest float of 32 bits is {}", Value::from(nearest).plain()),
        false => "it is too large for a float of 32 bits".to_owned(),
    })
}

fn unwritable(value: &Value) -> Misfit {
    match value {
        Value::Null => "the field has no `Missing` value that could stand for it in the frame".to_owned(),
        _ => format!("the place cannot hold {}", value.type_of().with_article()),
    }
}
