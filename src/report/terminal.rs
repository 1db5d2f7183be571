//! Prepares untrusted text for messages: escapes its control characters, shortens it, and joins lists.

use std::borrow::Cow;
use std::fmt::{Display, Write};

/// Whether `c` is a character that a terminal would obey, or one that reorders or breaks the line around it.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control characters written as escapes, so that a terminal shows them and does not obey them.
///
/// ```
/// assert_eq!(fieldcalc::printable("a\x1b[2J\n"), r"a\u{1b}[2J\n");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut clean = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_unprintable(c) { clean.extend(c.escape_default()) } else { clean.push(c) }
    }
    Cow::Owned(clean)
}

/// Returns the start of `text`, short enough to quote in a message. The rest is never even formatted.
pub(crate) fn abridged(text: impl Display) -> String {
    const MAX_BYTES: usize = 60;
    /// A writer that keeps the first `MAX_BYTES` bytes and then fails, which stops the formatting.
    struct Prefix(String);
    impl Write for Prefix {
        fn write_str(&mut self, part: &str) -> std::fmt::Result {
            let fits = part.floor_char_boundary(MAX_BYTES - self.0.len());
            self.0.push_str(&part[..fits]);
            if fits < part.len() { Err(std::fmt::Error) } else { Ok(()) }
        }
    }
    let mut prefix = Prefix(String::new());
    if write!(prefix, "{text}").is_err() {
        prefix.0.push('…');
    }
    prefix.0
}

/// Joins items as a sentence lists them: `a, b or c`.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}
