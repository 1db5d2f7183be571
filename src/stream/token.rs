//! Tokens, which say where the values of a record are in a chunk. JSON and CSV records are both scanned into these.

use std::borrow::Cow;
use std::ops::Range;

use index_vec::IndexSlice;

use crate::document::Scalar;

index_vec::define_index_type! {
    /// The position of a token among those of one record.
    ///
    /// In CSV it is the number of the column. In JSON it is also the index of a node of the `KeyTree`.
    pub struct TokenIndex = usize;
    DEFAULT = TokenIndex::new(0);
}

/// The tokens of one record.
pub type RecordTokens = IndexSlice<TokenIndex, [Token]>;

/// How a value is written in the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TokenKind {
    /// The record does not have this value.
    #[default]
    Absent,
    Null,
    Bool,
    Number,
    /// A JSON string without escapes.
    Text,
    /// A JSON string with at least one backslash escape.
    Escaped,
    /// A JSON list or object.
    Nested,
    /// A CSV cell without quotes.
    Bare,
    /// A CSV cell in double quotes.
    Quoted,
}

/// One value of a record, as a range of bytes in its chunk. The range includes any quotes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

    /// The value exactly as it is written, with its quotes and escapes.
    #[inline]
    pub fn written(self, chunk: &str) -> &str {
        &chunk[self.range()]
    }

    /// The bytes between the value's quotes, or all of them if it has none.
    #[inline(always)]
    pub fn inner(self, chunk: &[u8]) -> &[u8] {
        let quote =
            usize::from(matches!(self.kind, TokenKind::Text | TokenKind::Escaped | TokenKind::Quoted));
        &chunk[self.start + quote..self.end - quote]
    }

    /// The value without its quotes and escapes.
    #[inline(always)]
    pub fn text(self, chunk: &str) -> Cow<'_, str> {
        match self.kind {
            TokenKind::Text => Cow::Borrowed(&chunk[self.start + 1..self.end - 1]),
            TokenKind::Escaped | TokenKind::Quoted => self.unescaped(chunk),
            _ => Cow::Borrowed(self.written(chunk)),
        }
    }

    /// The text of a cell or a JSON string, if it stands in the chunk as it is.
    #[inline(always)]
    pub fn plain_text(self, chunk: &str) -> Option<&str> {
        match (self.kind, self.text(chunk)) {
            (TokenKind::Bare | TokenKind::Quoted | TokenKind::Text, Cow::Borrowed(text)) => Some(text),
            _ => None,
        }
    }

    fn unescaped(self, chunk: &str) -> Cow<'_, str> {
        let inner = &chunk[self.start + 1..self.end - 1];
        match self.kind {
            // Decoding fails only for half of a surrogate pair. The text is then returned borrowed, which is how
            // `scalar` recognises the failure.
            TokenKind::Escaped => {
                serde_json::from_str(self.written(chunk)).map_or(Cow::Borrowed(inner), Cow::Owned)
            }
            _ if inner.as_bytes().contains(&b'"') => Cow::Owned(inner.replace("\"\"", "\"")),
            _ => Cow::Borrowed(inner),
        }
    }

    /// The token as a scalar. `text` must be what [`Token::text`] returned for it. The result is `None` for a list or
    /// an object, and for a string with a `\u` escape that is half of a surrogate pair.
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

    /// Whether this is a cell or a JSON string, whose text may spell something else.
    #[inline]
    pub fn is_text(self) -> bool {
        matches!(self.kind, TokenKind::Text | TokenKind::Escaped | TokenKind::Bare | TokenKind::Quoted)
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

/// The reason why a record cannot be read. The numbers are offsets in the chunk.
///
/// It holds no message, so it is cheap to make. `reports::malformed` words it if it is to be reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScanError {
    /// The record is not valid JSON.
    Json,
    /// The bracket at this offset exceeds the limit on nesting.
    TooDeep(usize),
    NotAnObject,
    /// A key that is read occurs twice. The offsets are the start and the end of the second one.
    RepeatedKey(usize, usize),
    UnclosedQuote(usize),
    /// Text follows the quote that closes a cell.
    AfterQuote(usize),
    /// The row has more cells than the header.
    ExtraCell(usize),
    /// The byte at this offset is not valid in the input's encoding.
    Encoding(usize),
    /// The record exceeds the limit on its length.
    TooLarge,
}
