//! Values as text for people, and as literals that read back.

use std::fmt::{self, Write};

use jiff::fmt::friendly::{Direction, SpanPrinter};

use super::float::{self, PointZero};
use super::quote::write_quoted;
use super::{Value, name};
use crate::report::{abridged, printable};

/// Writes `-1h 30m`, where jiff by itself would write `1h 30m ago`.
static DURATIONS: SpanPrinter = SpanPrinter::new().direction(Direction::Sign);

impl Value {
    /// The value without its type or quotes: `25`, `on`. Text is written as it is, control characters included.
    pub fn plain(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| match self {
            Value::Uint(whole) => write!(f, "{whole}"),
            Value::Float(number) => float::write(f, *number, PointZero::WhereNeeded),
            Value::Decimal(number) => write!(f, "{number}"),
            Value::String(text) => f.write_str(text),
            Value::Timestamp(instant) => write!(f, "{instant}"),
            Value::Duration(span) => f.write_str(&DURATIONS.duration_to_string(span)),
            Value::Custom(custom) => write!(f, "{custom}"),
            Value::Error(error) => write!(f, "{error}"),
            _ => write_literal(f, self),
        })
    }

    /// The value as an expression that gives it back: `25.0`, `19.99d`, `'on'`.
    ///
    /// A custom value has no literal, and is written as it displays.
    pub fn literal(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| write_literal(f, self))
    }

    /// The value as a message quotes it.
    pub(crate) fn cited(&self) -> String {
        match self {
            Value::String(_) => abridged(self.literal()),
            _ => abridged(self.plain()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Error(error) => write!(f, "{error}"),
            Value::String(_) | Value::Custom(_) => write!(f, "{} {}", self.literal(), self.type_of()),
            _ => write!(f, "{} {}", self.plain(), self.type_of()),
        }
    }
}

fn write_literal(f: &mut fmt::Formatter<'_>, value: &Value) -> fmt::Result {
    match value {
        Value::List(items) => {
            f.write_char('[')?;
            for (index, item) in items.iter().enumerate() {
                f.write_str(if index > 0 { ", " } else { "" })?;
                write_literal(f, item)?;
            }
            f.write_char(']')
        }
        Value::Record(record) => {
            f.write_char('{')?;
            for (index, (key, item)) in record.iter().enumerate() {
                write!(f, "{}{}: ", if index > 0 { ", " } else { "" }, name::spelled(key))?;
                write_literal(f, item)?;
            }
            f.write_char('}')
        }
        scalar => write_scalar_literal(f, scalar),
    }
}

// Apart from `write_literal`, to keep the frame of the recursion small.
fn write_scalar_literal(f: &mut fmt::Formatter<'_>, value: &Value) -> fmt::Result {
    match value {
        Value::Bool(truth) => write!(f, "{truth}"),
        Value::Int(whole) => write!(f, "{whole}"),
        Value::Uint(whole) => write!(f, "{whole}u"),
        Value::Float(number) => float::write(f, *number, PointZero::Always),
        Value::Decimal(number) => write!(f, "{number}d"),
        Value::String(text) => write_quoted(f, text, '\''),
        Value::Timestamp(instant) => write!(f, "timestamp('{instant}')"),
        Value::Duration(span) => write!(f, "duration('{}')", DURATIONS.duration_to_string(span)),
        Value::Custom(custom) => f.write_str(&printable(&custom.to_string())),
        Value::Error(error) => write!(f, "error({})", Value::from(error.diagnostic().message()).literal()),
        Value::Null | Value::List(_) | Value::Record(_) => f.write_str("null"),
    }
}
