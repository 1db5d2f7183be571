//! Where a value stands in a chunk of input. JSON and CSV records both come down to these.

use std::borrow::Cow;
use std::ops::Range;

use crate::document::Scalar;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TokenKind {
    /// The record lacks it.
    #[default]
    Absent,
    Null,
    Bool,
    Number,
    /// A JSON string without escapes.
    Text,
    Escaped,
    /// A JSON list or object.
    Nested,
    /// A cell without quotes.
    Bare,
    Quoted,
}

/// A value as it is written, its quotes included.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token {
    pub kind: TokenKind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    #[inline]
    pub fn written(self, chunk: &str) -> &str {
        &chunk[self.range()]
    }

    /// The value without its quotes and escapes.
    #[inline]
    pub fn text(self, chunk: &str) -> Cow<'_, str> {
        match self.kind {
            TokenKind::Text => Cow::Borrowed(&chunk[self.start + 1..self.end - 1]),
            TokenKind::Escaped | TokenKind::Quoted => self.unescaped(chunk),
            _ => Cow::Borrowed(self.written(chunk)),
        }
    }

    fn unescaped(self, chunk: &str) -> Cow<'_, str> {
        let inner = &chunk[self.start + 1..self.end - 1];
        match self.kind {
            // Only half of a surrogate pair fails here, which `scalar` tells by the borrow.
            TokenKind::Escaped => {
                serde_json::from_str(self.written(chunk)).map_or(Cow::Borrowed(inner), Cow::Owned)
            }
            _ if inner.as_bytes().contains(&b'"') => Cow::Owned(inner.replace("\"\"", "\"")),
            _ => Cow::Borrowed(inner),
        }
    }

    /// The scalar whose `text` this token has. It is `None` for a list or an object, and for a `\u` escape that is
    /// half of a pair.
    #[inline]
    pub fn scalar<'t>(self, text: &'t Cow<'t, str>) -> Option<Scalar<'t>> {
        Some(match (self.kind, text) {
            (TokenKind::Nested, _) | (TokenKind::Escaped, Cow::Borrowed(_)) => return None,
            (TokenKind::Absent | TokenKind::Null, _) => Scalar::Null,
            (TokenKind::Bool, _) => Scalar::Bool(text == "true"),
            (TokenKind::Number, _) => Scalar::Number(text),
            (TokenKind::Text | TokenKind::Escaped, _) => Scalar::Text(text),
            (TokenKind::Bare | TokenKind::Quoted, _) => Scalar::Bare(text),
        })
    }

    /// Whether this is a cell with nothing but spaces in it.
    #[inline]
    pub fn is_blank_cell(self, chunk: &str) -> bool {
        match self.kind {
            TokenKind::Bare => chunk.as_bytes()[self.range()].iter().all(u8::is_ascii_whitespace),
            TokenKind::Quoted => self.end - self.start == 2,
            _ => false,
        }
    }
}

/// Why a record cannot be read, and the byte at fault. It costs nothing until it is described.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScanError {
    Json,
    TooDeep(usize),
    NotAnObject,
    RepeatedKey(usize, usize),
    UnclosedQuote(usize),
    /// Text follows the quote that closes a cell.
    AfterQuote(usize),
    ExtraCell(usize),
    Encoding(usize),
    TooLarge,
}
