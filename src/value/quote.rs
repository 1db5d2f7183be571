//! Writes text in quotes, with escapes.

use std::fmt::{self, Write};

use crate::report::is_unprintable;

/// Writes `text` between two `quote` characters, with the escapes that Rust uses.
pub(super) fn write_quoted(out: &mut impl Write, text: &str, quote: char) -> fmt::Result {
    write_escaped(out, text, quote, |c, escapes| escapes.extend(c.escape_default()))
}

/// Writes `text` between two `quote` characters. `escape` is called to append the escape for each quote, backslash and
/// unprintable character.
#[inline]
pub(super) fn write_escaped(
    out: &mut impl Write,
    text: &str,
    quote: char,
    escape: impl Fn(char, &mut String),
) -> fmt::Result {
    out.write_char(quote)?;
    let mut written = 0;
    // Consecutive escapes are buffered, because one write for each would cost more than making the escape.
    let mut escapes = String::new();
    for (at, c) in text.char_indices().filter(|&(_, c)| c == quote || c == '\\' || is_unprintable(c)) {
        if at > written || escapes.len() > 4096 {
            out.write_str(&escapes)?;
            out.write_str(&text[written..at])?;
            escapes.clear();
        }
        escape(c, &mut escapes);
        written = at + c.len_utf8();
    }
    if !escapes.is_empty() {
        out.write_str(&escapes)?;
    }
    out.write_str(&text[written..])?;
    out.write_char(quote)
}
