//! Keeps track of strings and comments in JSON that is searched byte by byte, so that their brackets do not count.

use crate::stream::bytes::is_line_end;

/// The part of JSON's syntax that a search is in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum JsonContext {
    /// Outside any string or comment.
    #[default]
    Structure,
    String,
    /// After a backslash in a string.
    Escape,
    /// After a `/`.
    Slash,
    LineComment,
    BlockComment,
    /// After a `*` in a block comment.
    Star,
    /// In an item that is a number or a bare word, such as `null`.
    Word,
}

impl JsonContext {
    /// The context after `byte`. `None` means that the byte belongs to the structure, which the caller follows.
    #[inline]
    pub fn after(self, byte: u8) -> Option<JsonContext> {
        use JsonContext::{BlockComment, Escape, LineComment, Slash, Star, String, Structure, Word};
        Some(match (self, byte) {
            (String, b'\\') => Escape,
            (String, b'"') | (Star, b'/') => Structure,
            // A string cannot hold a line end, so one that lacks its quote does not swallow the next records.
            (String | LineComment, _) if is_line_end(byte) => Structure,
            (String | Escape, _) => String,
            (Slash, b'/') | (LineComment, _) => LineComment,
            (BlockComment | Star, b'*') => Star,
            (Slash, b'*') | (BlockComment | Star, _) => BlockComment,
            (Structure | Slash, _) | (Word, b',' | b']' | b'{' | b'\n' | b'\r') => return None,
            (Word, _) => Word,
        })
    }

    pub fn is_in_string(self) -> bool {
        matches!(self, JsonContext::String | JsonContext::Escape)
    }
}
