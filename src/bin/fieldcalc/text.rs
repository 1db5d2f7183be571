//! Prepares text for a person to read.

use std::fmt::{self, Display};
use std::io::{self, Write};

use fieldcalc::{Value, Zone, printable};

/// Writes text for a terminal. Control characters become escapes, except for line ends and tabs, which are harmless.
pub fn write_safely(out: &mut impl Write, text: &str) -> io::Result<()> {
    text.split_inclusive(['\n', '\t']).try_for_each(|part| {
        let line = part.trim_end_matches(['\n', '\t']);
        write!(out, "{}{}", printable(line), &part[line.len()..])
    })
}

/// The first `bytes` of a text that may be megabytes long, and whether they are all of it.
pub fn start_of(text: impl Display, bytes: usize) -> (String, bool) {
    let mut start = io::Cursor::new(vec![0; bytes].into_boxed_slice());
    let is_whole = write!(start, "{text}").is_ok();
    let written = &start.get_ref()[..start.position() as usize];
    (written.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned(), is_whole)
}

/// A count with its noun in the right number: `1 field`, `2 fields`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Displays a result with its unit before its type, as in `8.9 kW float`. Only numbers and lists have one.
pub fn with_unit<'a>(value: &'a Value, unit: Option<&'a str>, zone: &'a Zone) -> impl Display {
    fmt::from_fn(move |f| {
        match unit.filter(|_| {
            matches!(
                value,
                Value::Int(_) | Value::Uint(_) | Value::Float(_) | Value::Decimal(_) | Value::List(_)
            )
        }) {
            Some(unit) => write!(f, "{} {unit} {}", value.plain(), value.type_of()),
            None => write!(f, "{}", value.in_zone(zone)),
        }
    })
}
