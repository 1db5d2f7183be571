//! Writes cells in JSON.

use crate::batch::Cell;
use crate::kernel::Word;
use crate::stream::cell::{MarkEvidence, is_marker_word, mark_evidence, wrapped_text};
use crate::stream::json::{number, push_compact};
use crate::stream::markers::AddedMarkers;
use crate::stream::token::{Token, TokenKind};
use crate::value::float::{self, PointZero};
use crate::value::{TypeTag, Zone, write_json_string};

/// How the kept cells of one CSV column are written as JSON.
#[derive(Clone, Copy, Default)]
pub struct KeptCell {
    /// Whether `1.234` is surely a fraction, and so can be written as a number: in any cell, and in one without quotes.
    pub has_point: bool,
    pub has_point_if_bare: bool,
    /// Whether the column holds codes, which are all written as strings.
    pub is_code: bool,
    /// Whether a word such as `N/A` means no reading.
    pub markers_mean_null: bool,
}

/// Appends the same text that `Value::json` gives for the cell's value.
#[inline(always)]
pub fn push_cell(out: &mut String, cell: Cell<'_>, zone: &Zone) {
    match cell {
        Cell::Word(word, tag) => push_word(out, word, tag),
        Cell::Text(text) => push_text(out, text),
        // Writing to a string cannot fail.
        Cell::Other(value) => drop(value.in_zone(zone).write_json(out)),
        Cell::Null | Cell::Missing | Cell::Fallback => out.push_str("null"),
    }
}

#[inline(always)]
pub fn push_word(out: &mut String, word: Word, tag: TypeTag) {
    match tag {
        TypeTag::FLOAT => drop(float::write(out, f64::from_bits(word), PointZero::Always)),
        TypeTag::INT => out.push_str(itoa::Buffer::new().format(word as i64)),
        TypeTag::UINT => out.push_str(itoa::Buffer::new().format(word)),
        _ => out.push_str(if word == 1 { "true" } else { "false" }),
    }
}

#[inline]
fn push_text(out: &mut String, text: &str) {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) & (byte != b'"') & (byte != b'\\');
    if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
        out.push('"');
        out.push_str(text);
        out.push('"');
    } else {
        let _ = write_json_string(out, text);
    }
}

/// Appends a kept value as written. A CSV cell becomes a number if JSON would read it as that same number. An empty
/// cell and a marker become null, `true` and `false` become bools, and any other cell becomes a string.
#[inline]
pub fn push_token(out: &mut String, token: Token, chunk: &str, kept: KeptCell, markers: &AddedMarkers) {
    let has_point = kept.has_point || (kept.has_point_if_bare && token.kind == TokenKind::Bare);
    match token.kind {
        TokenKind::Absent | TokenKind::Null => out.push_str("null"),
        TokenKind::Bool | TokenKind::Number | TokenKind::Text | TokenKind::Escaped => {
            out.push_str(token.written(chunk))
        }
        TokenKind::Nested => push_compact(out, token.written(chunk)),
        TokenKind::Bare | TokenKind::Quoted => match &*token.text(chunk) {
            cell if cell.is_empty() || (kept.markers_mean_null && is_marker_word(cell)) => {
                out.push_str("null")
            }
            cell if !markers.is_empty() && markers.has(cell, None) => out.push_str("null"),
            cell if let Some(text) = wrapped_text(cell) => push_text(out, text),
            cell if kept.is_code => push_text(out, cell),
            cell @ ("true" | "false") => out.push_str(cell),
            cell if number(cell.as_bytes(), 0) == Some(cell.len())
                && (has_point || mark_evidence(cell) != MarkEvidence::Ambiguous) =>
            {
                out.push_str(cell);
            }
            cell => push_text(out, cell),
        },
    }
}
