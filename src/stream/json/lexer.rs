//! Recognises the tokens of JSON. As in a config, comments and a bare `NaN` are allowed.

use crate::stream::bytes::{find, line_end, skip, skip_digits};
use crate::stream::token::TokenKind;

/// The offset after the spaces and comments at `start`.
#[inline(always)]
pub fn skip_space(bytes: &[u8], start: usize) -> usize {
    match bytes.get(start) {
        // Many programs write one space after each `:` and `,`.
        Some(b' ') if bytes.get(start + 1).is_some_and(|&next| next > b' ' && next != b'/') => start + 1,
        Some(&byte) if byte <= b' ' || byte == b'/' => skip_some_space(bytes, start),
        _ => start,
    }
}

fn skip_some_space(bytes: &[u8], mut at: usize) -> usize {
    loop {
        at = skip(bytes, at, |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
        at = match &bytes[at..] {
            [b'/', b'/', ..] => line_end(bytes, at),
            [b'/', b'*', rest @ ..] if let Some(length) = memchr::memmem::find(rest, b"*/") => {
                at + length + 4
            }
            _ => return at,
        };
    }
}

/// The kind and the end of the scalar at `start`, if there is one.
#[inline(always)]
pub fn scalar(bytes: &[u8], start: usize) -> Option<(TokenKind, usize)> {
    let word = |word: &[u8], kind| bytes[start..].starts_with(word).then_some((kind, start + word.len()));
    match bytes.get(start)? {
        b'"' => string(bytes, start),
        b't' => word(b"true", TokenKind::Bool),
        b'f' => word(b"false", TokenKind::Bool),
        b'n' => word(b"null", TokenKind::Null),
        b'N' => word(b"NaN", TokenKind::Null),
        _ => number(bytes, start).map(|end| (TokenKind::Number, end)),
    }
}

/// The kind and the end of the string whose quote is at `start`.
#[inline(always)]
pub fn string(bytes: &[u8], start: usize) -> Option<(TokenKind, usize)> {
    let (mut kind, mut at) = (TokenKind::Text, start + 1);
    loop {
        at = find(bytes, at, [b'"', b'\\'], b' ');
        at += match bytes[at..] {
            [b'"', ..] => return Some((kind, at + 1)),
            [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => 6,
            _ => return None,
        };
        kind = TokenKind::Escaped;
    }
}

/// The end of the number at `start`.
#[inline(always)]
pub fn number(bytes: &[u8], start: usize) -> Option<usize> {
    let digits = |from| Some(skip_digits(bytes, from)).filter(|&end| end > from);
    let first = start + usize::from(bytes.get(start) == Some(&b'-'));
    let mut at = if bytes.get(first) == Some(&b'0') { first + 1 } else { digits(first)? };
    if bytes.get(at) == Some(&b'.') {
        at = digits(at + 1)?;
    }
    if let Some(b'e' | b'E') = bytes.get(at) {
        at = digits(at + 1 + usize::from(matches!(bytes.get(at + 1), Some(b'+' | b'-'))))?;
    }
    Some(at)
}

/// Appends a well-formed list or object to `out`, as strict JSON on one line. Its numbers and strings stay as written.
pub fn push_compact(out: &mut String, json: &str) {
    let (bytes, mut at) = (json.as_bytes(), 0);
    while at < bytes.len() {
        let (kind, end) = scalar(bytes, at).unwrap_or((TokenKind::Nested, at + 1));
        let next = skip_space(bytes, end);
        match (kind, bytes[at], bytes.get(next)) {
            (TokenKind::Null, ..) => out.push_str("null"),
            (_, b',', Some(b']' | b'}')) => {}
            _ => out.push_str(&json[at..end]),
        }
        at = next;
    }
}
