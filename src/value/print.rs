//! Prints values, both as text for people and as literals that an expression reads back.

use std::fmt::{self, Write};

use jiff::fmt::friendly::{Direction, SpanPrinter};

use super::float::{self, PointZero};
use super::quote::write_quoted;
use super::{Value, Zone, name};
use crate::report::{abridged, printable};

/// The printer for durations. It writes `-1h 30m`, where jiff's default would write `1h 30m ago`.
static DURATION_PRINTER: SpanPrinter = SpanPrinter::new().direction(Direction::Sign);

impl Value {
    /// The value without its type or quotes: `25`, `on`. Text is written as it is, control characters included.
    ///
    /// ```
    /// use fieldcalc::Value;
    ///
    /// assert_eq!(format!("{} {}", Value::from(230.0).plain(), Value::from("V").plain()), "230 V");
    /// ```
    pub fn plain(&self) -> impl fmt::Display {
        self.in_zone(Zone::utc()).plain()
    }

    /// The value as an expression that gives it back: `25.0`, `19.99d`, `'on'`.
    ///
    /// A custom value has no literal, and is written as it displays.
    ///
    /// ```
    /// use fieldcalc::Value;
    ///
    /// assert_eq!(Value::from(230.0).literal().to_string(), "230.0");
    /// assert_eq!(Value::from("kWh").literal().to_string(), "'kWh'");
    /// ```
    pub fn literal(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| write_literal(f, self, Zone::utc()))
    }

    /// The value for printing, with the offset of `zone` in each of its timestamps. See [`InZone`] for an example.
    pub fn in_zone<'a>(&'a self, zone: &'a Zone) -> InZone<'a> {
        InZone { value: self, zone }
    }

    /// Formats the value for a message: shortened, and in quotes if it is a string.
    pub(crate) fn for_message(&self) -> String {
        match self {
            Value::String(_) => abridged(self.literal()),
            _ => abridged(self.plain()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.in_zone(Zone::utc()).fmt(f)
    }
}

/// A value that prints as it does by itself, except that its timestamps have the offset of a zone.
///
/// ```
/// let (time, zone) = (fieldcalc::Value::from(fieldcalc::Timestamp::UNIX_EPOCH), "+01:00".parse()?);
/// assert_eq!(time.in_zone(&zone).to_string(), "1970-01-01T01:00:00+01:00 timestamp");
/// assert_eq!(time.in_zone(&zone).json().to_string(), r#""1970-01-01T01:00:00+01:00""#);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct InZone<'a> {
    pub(super) value: &'a Value,
    pub(super) zone: &'a Zone,
}

impl InZone<'_> {
    /// The value as [`Value::plain`] writes it.
    pub fn plain(self) -> impl fmt::Display {
        fmt::from_fn(move |f| match self.value {
            Value::Uint(whole) => write!(f, "{whole}"),
            Value::Float(number) => float::write(f, *number, PointZero::WhereNeeded),
            Value::Decimal(number) => write!(f, "{number}"),
            Value::String(text) => f.write_str(text),
            Value::Timestamp(instant) => write!(f, "{}", self.zone.display(*instant)),
            Value::Duration(span) => f.write_str(&DURATION_PRINTER.duration_to_string(span)),
            Value::Custom(custom) => write!(f, "{custom}"),
            Value::Error(error) => write!(f, "{error}"),
            other => write_literal(f, other, self.zone),
        })
    }
}

impl fmt::Display for InZone<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value {
            Value::Error(error) => write!(f, "{error}"),
            value @ (Value::String(_) | Value::Custom(_)) => {
                write!(f, "{} {}", value.literal(), value.type_of())
            }
            value => write!(f, "{} {}", self.plain(), value.type_of()),
        }
    }
}

fn write_literal(f: &mut fmt::Formatter<'_>, value: &Value, zone: &Zone) -> fmt::Result {
    match value {
        Value::List(items) => {
            f.write_char('[')?;
            for (index, item) in items.iter().enumerate() {
                f.write_str(if index > 0 { ", " } else { "" })?;
                write_literal(f, item, zone)?;
            }
            f.write_char(']')
        }
        Value::Record(record) => {
            f.write_char('{')?;
            for (index, (key, item)) in record.iter().enumerate() {
                write!(f, "{}{}: ", if index > 0 { ", " } else { "" }, name::quoted_if_needed(key))?;
                write_literal(f, item, zone)?;
            }
            f.write_char('}')
        }
        scalar => write_scalar_literal(f, scalar, zone),
    }
}

// This is a separate function so that the stack frame of the recursive `write_literal` stays small.
fn write_scalar_literal(f: &mut fmt::Formatter<'_>, value: &Value, zone: &Zone) -> fmt::Result {
    match value {
        Value::Bool(truth) => write!(f, "{truth}"),
        Value::Int(whole) => write!(f, "{whole}"),
        Value::Uint(whole) => write!(f, "{whole}u"),
        Value::Float(number) => float::write(f, *number, PointZero::Always),
        Value::Decimal(number) => write!(f, "{number}d"),
        Value::String(text) => write_quoted(f, text, '\''),
        Value::Bytes(bytes) => write!(f, "bytes('{bytes}')"),
        Value::Timestamp(instant) => write!(f, "timestamp('{}')", zone.display(*instant)),
        Value::Duration(span) => write!(f, "duration('{}')", DURATION_PRINTER.duration_to_string(span)),
        Value::Custom(custom) => f.write_str(&printable(&custom.to_string())),
        Value::Error(error) => write!(f, "error({})", Value::from(error.diagnostic().message()).literal()),
        Value::Null | Value::List(_) | Value::Record(_) => f.write_str("null"),
    }
}

/// Appends the first `length` bytes of `text`. A short text is copied with a fixed size and then cut, because a copy
/// whose size varies takes a call and often a mispredicted branch.
#[cfg(feature = "stream")]
#[inline(always)]
pub(crate) fn push_start(out: &mut String, text: &str, length: usize) {
    const SHORT: usize = 16;
    match text.get(..SHORT) {
        Some(start) if length <= SHORT => {
            out.push_str(start);
            out.truncate(out.len() - SHORT + length);
        }
        _ => out.push_str(&text[..length]),
    }
}
