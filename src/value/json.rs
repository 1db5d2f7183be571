//! Values as JSON, with all their digits.

use std::fmt::{self, Write};

use super::Value;
use super::float::{self, Point};
use crate::report::is_unprintable;

impl Value {
    /// The value as JSON. Whole numbers and decimals keep all their digits, timestamps are RFC 3339, durations are
    /// ISO 8601, and an error is `null`.
    pub fn json(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write_json(f))
    }

    pub(crate) fn write_json(&self, out: &mut impl Write) -> fmt::Result {
        match self {
            Value::List(items) => {
                out.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    out.write_str(if index > 0 { "," } else { "" })?;
                    item.write_json(out)?;
                }
                out.write_char(']')
            }
            Value::Record(record) => {
                out.write_char('{')?;
                for (index, (key, item)) in record.iter().enumerate() {
                    out.write_str(if index > 0 { "," } else { "" })?;
                    write_json_string(out, key)?;
                    out.write_char(':')?;
                    item.write_json(out)?;
                }
                out.write_char('}')
            }
            Value::Custom(custom) => custom.written().write_json(out),
            Value::String(text) => write_json_string(out, text),
            Value::Float(number) if number.is_finite() => float::write(out, *number, Point::Always),
            Value::Timestamp(instant) => write!(out, "\"{instant}\""),
            Value::Duration(span) => write!(out, "\"{span}\""),
            Value::Bool(_) | Value::Int(_) | Value::Uint(_) | Value::Decimal(_) => {
                write!(out, "{}", self.plain())
            }
            Value::Null | Value::Error(_) | Value::Float(_) => out.write_str("null"),
        }
    }
}

/// Writes a JSON string. Unlike serde_json it also escapes DEL, C1 and bidirectional controls, which terminals obey.
pub(crate) fn write_json_string(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    let mut written = 0;
    for (at, c) in text.char_indices().filter(|&(_, c)| c == '"' || c == '\\' || is_unprintable(c)) {
        out.write_str(&text[written..at])?;
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => write!(out, "{}", c.escape_default()),
            _ => write!(out, "\\u{:04x}", u32::from(c)),
        }?;
        written = at + c.len_utf8();
    }
    out.write_str(&text[written..])?;
    out.write_char('"')
}
