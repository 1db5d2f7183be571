//! Writes values as JSON, with all their digits.

use std::fmt::{self, Write};

use super::float::{self, PointZero};
use super::quote::write_escaped;
use super::{InZone, Value, Zone};

impl Value {
    /// The value as JSON. Whole numbers and decimals keep all their digits, timestamps are RFC 3339, durations are
    /// ISO 8601, bytes are hex, and an error is `null`.
    ///
    /// ```
    /// let meter = fieldcalc::Value::record([("Counter", Some(u64::MAX)), ("Volts", None)]);
    /// assert_eq!(meter.json().to_string(), r#"{"Counter":18446744073709551615,"Volts":null}"#);
    /// ```
    pub fn json(&self) -> impl fmt::Display {
        self.in_zone(Zone::utc()).json()
    }
}

impl InZone<'_> {
    /// The value as [`Value::json`] writes it.
    pub fn json(self) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write_json(f))
    }

    pub(crate) fn write_json(self, out: &mut impl Write) -> fmt::Result {
        match self.value {
            Value::List(items) => {
                out.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    out.write_str(if index > 0 { "," } else { "" })?;
                    item.in_zone(self.zone).write_json(out)?;
                }
                out.write_char(']')
            }
            Value::Record(record) => {
                out.write_char('{')?;
                for (index, (key, item)) in record.iter().enumerate() {
                    out.write_str(if index > 0 { "," } else { "" })?;
                    write_json_string(out, key)?;
                    out.write_char(':')?;
                    item.in_zone(self.zone).write_json(out)?;
                }
                out.write_char('}')
            }
            Value::Custom(custom) => custom.written().in_zone(self.zone).write_json(out),
            Value::String(text) => write_json_string(out, text),
            Value::Float(number) if number.is_finite() => float::write(out, *number, PointZero::Always),
            Value::Timestamp(instant) => write!(out, "\"{}\"", self.zone.display(*instant)),
            Value::Duration(span) => write!(out, "\"{span}\""),
            Value::Bytes(bytes) => write!(out, "\"{bytes}\""),
            Value::Bool(_) | Value::Int(_) | Value::Uint(_) | Value::Decimal(_) => {
                write!(out, "{}", self.plain())
            }
            Value::Null | Value::Error(_) | Value::Float(_) => out.write_str("null"),
        }
    }
}

/// Writes a JSON string. Unlike serde_json it also escapes DEL, C1 and bidirectional controls, which terminals obey.
pub(crate) fn write_json_string(out: &mut impl Write, text: &str) -> fmt::Result {
    write_escaped(out, text, '"', |c, escapes| match c {
        '"' | '\\' | '\n' | '\r' | '\t' => escapes.extend(c.escape_default()),
        _ => {
            escapes.push_str("\\u");
            escapes.extend(
                [12, 8, 4, 0]
                    .into_iter()
                    .filter_map(|shift| char::from_digit(u32::from(c) >> shift & 15, 16)),
            );
        }
    })
}
