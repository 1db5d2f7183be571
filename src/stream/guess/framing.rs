//! Detects the format from the start of the input.

use crate::stream::Format;
use crate::stream::bytes::{line_end, skip};
use crate::stream::json::skip_space;

/// How the records of an input are set apart from each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// One JSON object on each line.
    Lines,
    /// JSON objects that follow each other, each over several lines.
    Objects,
    /// The items of a JSON array.
    Array,
    /// Rows of CSV or TSV.
    Rows,
}

impl Framing {
    pub fn format(self) -> Format {
        match self {
            Framing::Lines | Framing::Objects => Format::JsonLines,
            Framing::Array => Format::Json,
            Framing::Rows => Format::Csv,
        }
    }
}

/// Detects the framing from the `start` of the input, unless the caller has `given` a format.
///
/// `None` asks for more input, but never for more than the first record needs. `is_complete` says that no more will
/// come, and `expects_rows` that the columns are named by position, so that the first line may be a record of CSV.
pub fn detect_framing(
    start: &[u8],
    is_complete: bool,
    given: Option<Format>,
    expects_rows: bool,
) -> Option<Framing> {
    match given {
        Some(Format::JsonLines) => return Some(Framing::Lines),
        Some(Format::Json) => return Some(Framing::Array),
        Some(Format::Csv | Format::Tsv) => return Some(Framing::Rows),
        None | Some(Format::Table | Format::Svg) => {}
    }
    let first = skip_space(start, 0);
    let has_comments = start[..first].contains(&b'/');
    match start[first..] {
        [] | [b'/'] | [b'/', b'*', ..] => is_complete.then_some(Framing::Lines),
        [b'{', ..] if has_comments => Some(Framing::Objects),
        [b'{', ..] => framing_after_brace(start, first).or(is_complete.then_some(Framing::Lines)),
        // A title or a header may start with a bracket too, as in `[Time],[Volts]`.
        [b'[', ..] => match start.get(skip_space(start, first + 1)) {
            Some(b'{' | b'[' | b']' | b'"' | b'-' | b'0'..=b'9') => Some(Framing::Array),
            Some(_) if start[first + 1..].trim_ascii_start().starts_with(b"null") => Some(Framing::Array),
            Some(b'/') | None => is_complete.then_some(Framing::Array),
            Some(_) => framing_after_text(start, first).or(is_complete.then_some(Framing::Rows)),
        },
        _ => framing_after_text(start, first).or((is_complete || expects_rows).then_some(Framing::Rows)),
    }
}

/// Decides for input that does not start like JSON. Its first line is a header or a title, unless a JSON object is on
/// the next line: then the first line is a malformed record of JSON Lines.
fn framing_after_text(start: &[u8], first: usize) -> Option<Framing> {
    match start[line_end(start, first)..].trim_ascii_start() {
        [] | [b'{'] => None,
        [b'{', b'"' | b' ', ..] => Some(Framing::Lines),
        _ => Some(Framing::Rows),
    }
}

/// Decides for input that starts with `{`. A first line that is not a whole object is the start of one that spans
/// several lines, unless the next line starts another record.
fn framing_after_brace(start: &[u8], first: usize) -> Option<Framing> {
    let end = Some(line_end(start, first)).filter(|&end| end < start.len())?;
    let count = |byte| memchr::memchr_iter(byte, &start[first..end]).count();
    if start[first..end].trim_ascii_end().ends_with(b"}") && count(b'}') >= count(b'{') {
        return Some(Framing::Lines);
    }
    let next = start.get(skip(start, end, |byte| byte == b'\n' || byte == b'\r'))?;
    Some(if matches!(next, b' ' | b'\t' | b'"' | b'}' | b',') { Framing::Objects } else { Framing::Lines })
}
