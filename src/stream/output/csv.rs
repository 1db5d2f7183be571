//! Writes cells in CSV and TSV.

use super::json;
use crate::batch::Cell;
use crate::stream::bytes::find;
use crate::stream::cell::spells_number;
use crate::stream::json::{number, push_compact};
use crate::stream::token::{Token, TokenKind};
use crate::value::{Value, Zone};

/// The settings for writing CSV or TSV.
#[derive(Clone, Copy)]
pub struct CsvStyle {
    pub separator: u8,
    /// Whether numbers are written with a decimal comma. The separator is never a comma then.
    pub has_comma: bool,
    /// Whether text is written unchanged, even where a spreadsheet would run it as a formula.
    pub is_verbatim: bool,
    /// Whether the cells come from a spreadsheet, where text that starts with `=` was only text.
    pub is_from_spreadsheet: bool,
    /// Whether there is only one column. The header then does not show the separator, so text with any possible
    /// separator in it is quoted.
    pub is_single_column: bool,
}

impl CsvStyle {
    #[inline(always)]
    pub fn push_cell(self, out: &mut String, cell: Cell<'_>, zone: &Zone) {
        match cell {
            Cell::Word(word, tag) => self.push_number(out, |out| json::push_word(out, word, tag)),
            Cell::Text(text) => self.push_guarded(out, text),
            Cell::Other(value) => self.push_other(out, &value, zone),
            Cell::Null | Cell::Missing | Cell::Fallback => {}
        }
    }

    /// Appends the text of a cell of the input. A number with a sign is no formula, however it is written.
    #[inline]
    pub fn push_selected(self, out: &mut String, text: &str) {
        match text.trim_start_matches(' ').as_bytes() {
            // A decimal comma needs no quotes, not even in a single column.
            _ if self.is_single_column
                && self.separator != b','
                && text.contains(',')
                && spells_number(text) =>
            {
                CsvStyle { is_single_column: false, ..self }.push_text(out, text)
            }
            signed @ [b'-' | b'+', ..] if number(signed, 1) == Some(signed.len()) || spells_number(text) => {
                self.push_text(out, text)
            }
            _ => self.push_guarded(out, text),
        }
    }

    /// Puts the first cell of the row at `start` in quotes if all its cells are blank, or it would be read as no row.
    #[inline]
    pub(super) fn quote_if_blank(self, out: &mut String, start: usize) {
        if out.as_bytes()[start..].iter().all(|&byte| byte == self.separator || byte.is_ascii_whitespace()) {
            let first_end =
                out[start..].find(char::from(self.separator)).map_or(out.len(), |end| start + end);
            out.insert(first_end, '"');
            out.insert(start, '"');
        }
    }

    /// Appends the number that `write` writes, with the decimal mark of this file.
    #[inline(always)]
    fn push_number(self, out: &mut String, write: impl FnOnce(&mut String)) {
        let start = out.len();
        write(out);
        if self.has_comma
            && let Some(point) = out[start..].find('.')
        {
            out.replace_range(start + point..=start + point, ",");
        }
    }

    fn push_other(self, out: &mut String, value: &Value, zone: &Zone) {
        match value {
            Value::Decimal(_) => self.push_number(out, |out| _ = value.in_zone(zone).write_json(out)),
            // A time may start with a minus, but needs no guard: it holds nothing that a spreadsheet could run.
            Value::Timestamp(instant) => self.push_text(out, &zone.display(*instant).to_string()),
            Value::Duration(span) => self.push_text(out, &span.to_string()),
            Value::Bytes(bytes) => self.push_text(out, &bytes.to_string()),
            Value::Custom(custom) => self.push_cell(out, Cell::of(&custom.written()), zone),
            _ => self.push_text(out, &value.in_zone(zone).json().to_string()),
        }
    }

    /// Appends a kept value. A CSV cell stays as it was. Other text has not been in a CSV file before, so it is
    /// guarded against being run as a formula.
    #[inline]
    pub fn push_token(self, out: &mut String, token: Token, chunk: &str) {
        match token.kind {
            TokenKind::Absent | TokenKind::Null => {}
            TokenKind::Bare | TokenKind::Quoted if self.is_from_spreadsheet => {
                self.push_selected(out, &token.text(chunk))
            }
            TokenKind::Bool | TokenKind::Number | TokenKind::Quoted => out.push_str(token.written(chunk)),
            TokenKind::Bare => self.push_text(out, token.written(chunk)),
            TokenKind::Text | TokenKind::Escaped => self.push_guarded(out, &token.text(chunk)),
            TokenKind::Nested => {
                let mut compact = String::new();
                push_compact(&mut compact, token.written(chunk));
                self.push_text(out, &compact);
            }
        }
    }

    /// Appends text, with an apostrophe before it if a spreadsheet would run it as a formula.
    #[inline]
    pub fn push_guarded(self, out: &mut String, text: &str) {
        let is_formula = match text.trim_start_matches(' ').as_bytes() {
            signed @ [b'-' | b'+', ..] => number(signed, 1) != Some(signed.len()),
            [b'=' | b'@' | b'\t' | b'\r' | b'\n', ..] => true,
            _ => false,
        };
        if is_formula && !self.is_verbatim {
            self.push_text(out, &format!("'{text}"))
        } else {
            self.push_text(out, text)
        }
    }

    /// Appends text, in quotes if it needs them.
    #[inline]
    fn push_text(self, out: &mut String, text: &str) {
        let is_special = find(text.as_bytes(), 0, [self.separator, b'"', b'\n', b'\r'], 0) < text.len();
        if is_special || (self.is_single_column && text.contains([',', ';', '|', '\t'])) {
            push_quoted(out, text)
        } else {
            out.push_str(text)
        }
    }
}

pub fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    for part in text.split_inclusive('"') {
        out.push_str(part);
        out.extend(part.ends_with('"').then_some('"'));
    }
    out.push('"');
}
