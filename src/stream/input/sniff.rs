//! Tells the format from the start of the input.

use crate::stream::Format;
use crate::stream::bytes::{line_end, skip};
use crate::stream::json::skip_space;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Lines,
    /// JSON objects that follow each other, each over several lines.
    Objects,
    Array,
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

/// `None` asks for more of the input, which is never more than the first record needs.
pub fn shape(start: &[u8], is_all: bool, given: Option<Format>) -> Option<Framing> {
    match given {
        Some(Format::JsonLines) => return Some(Framing::Lines),
        Some(Format::Json) => return Some(Framing::Array),
        Some(Format::Csv | Format::Tsv) => return Some(Framing::Rows),
        None => {}
    }
    let first = skip_space(start, 0);
    let has_comments = start[..first].contains(&b'/');
    match start[first..] {
        [] | [b'/'] | [b'/', b'*', ..] => is_all.then_some(Framing::Lines),
        [b'{', ..] if has_comments => Some(Framing::Objects),
        [b'{', ..] => objects(start, first).or(is_all.then_some(Framing::Lines)),
        // A title or a header may start with a bracket too, as in `[Time],[Volts]`.
        [b'[', ..] => match start.get(skip_space(start, first + 1)) {
            Some(b'{' | b'[' | b']' | b'"' | b'-' | b'0'..=b'9') => Some(Framing::Array),
            Some(_) if start[first + 1..].trim_ascii_start().starts_with(b"null") => Some(Framing::Array),
            Some(b'/') | None => is_all.then_some(Framing::Array),
            Some(_) => rows(start, first).or(is_all.then_some(Framing::Rows)),
        },
        _ => rows(start, first).or(is_all.then_some(Framing::Rows)),
    }
}

/// Text is a header or a title, unless an object follows: then it is a first record that is malformed.
fn rows(start: &[u8], first: usize) -> Option<Framing> {
    match start[line_end(start, first)..].trim_ascii_start() {
        [] | [b'{'] => None,
        [b'{', b'"' | b' ', ..] => Some(Framing::Lines),
        _ => Some(Framing::Rows),
    }
}

/// A first line that is no whole object is the start of one, unless the next line starts another.
fn objects(start: &[u8], first: usize) -> Option<Framing> {
    let end = Some(line_end(start, first)).filter(|&end| end < start.len())?;
    let count = |byte| memchr::memchr_iter(byte, &start[first..end]).count();
    if start[first..end].trim_ascii_end().ends_with(b"}") && count(b'}') >= count(b'{') {
        return Some(Framing::Lines);
    }
    let next = start.get(skip(start, end, |byte| byte == b'\n' || byte == b'\r'))?;
    Some(if matches!(next, b' ' | b'\t' | b'"' | b'}' | b',') { Framing::Objects } else { Framing::Lines })
}
