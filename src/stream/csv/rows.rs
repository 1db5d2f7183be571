//! Splits CSV text into rows and cells.

use std::ops::Range;

use crate::stream::bytes::{find, is_line_end, skip};
use crate::stream::token::{ScanError, Token, TokenKind};

/// A header must have fewer cells than this. A row never gets more tokens, so their memory is bounded.
pub const TOO_MANY_CELLS: usize = 1_000_000;

/// How the cells of a file are separated.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: u8,
    /// Whether the header has a space after each separator. If so, spaces around a cell are not part of it.
    pub is_padded: bool,
}

/// How a cell that starts with a quote ends.
enum QuoteEnd {
    /// The cell is closed. `end` is just after its closing quote, and `next` is at the separator or line end.
    Closed { end: usize, next: usize },
    /// Other text follows the quote at this offset.
    Broken(usize),
    /// The bytes end before that is known. Once there are more, the search can resume at this offset.
    Open(usize),
}

/// Finds the end of a quoted cell, searching from the offset `at` inside it. `is_complete` says that no more bytes will
/// come.
#[inline]
fn find_quote_end(bytes: &[u8], mut at: usize, separator: u8, is_complete: bool) -> QuoteEnd {
    loop {
        at = find(bytes, at, [b'"'], 0);
        if at == bytes.len() {
            return QuoteEnd::Open(at);
        }
        let next = skip(bytes, at + 1, |byte| byte == b' ');
        match bytes.get(next) {
            Some(b'"') if next == at + 1 => at += 2,
            Some(&byte) if byte != separator && !is_line_end(byte) => return QuoteEnd::Broken(at),
            None if !is_complete => return QuoteEnd::Open(at),
            _ => return QuoteEnd::Closed { end: at + 1, next },
        }
    }
}

/// Whether bytes that are yet to come may close the quote at `opening`.
pub fn is_open(bytes: &[u8], opening: usize, separator: u8) -> bool {
    matches!(find_quote_end(bytes, opening + 1, separator, false), QuoteEnd::Open(_))
}

/// Whether a row is no record. One with a `""` is not blank: that is how a record with no readings is written.
#[inline(always)]
pub fn is_blank_row(cells: &[Token], text: &str) -> bool {
    cells.iter().all(|cell| cell.kind == TokenKind::Bare && cell.is_blank_cell(text))
}

impl Dialect {
    /// Finds the next row from `at` on that is not blank, and adds its cells to `cells`. Returns the row's bytes, and
    /// its error if it has one. `width` is the number of cells in the header.
    #[inline]
    pub fn next_row(
        self,
        text: &str,
        mut at: usize,
        width: usize,
        cells: &mut Vec<Token>,
    ) -> Option<(Range<usize>, Option<ScanError>)> {
        let is_filled = |cell: &Token| !cell.is_blank_cell(text);
        let first = cells.len();
        loop {
            let start = Some(skip(text.as_bytes(), at, is_line_end)).filter(|&start| start < text.len())?;
            let (end, scan_error) = self.split(text.as_bytes(), start, cells);
            if !is_blank_row(&cells[first..], text) {
                let extra = cells[first..].iter().skip(width).find(|cell| is_filled(cell));
                return Some((start..end, scan_error.or(extra.map(|cell| ScanError::ExtraCell(cell.start)))));
            }
            cells.truncate(first);
            at = end + 1;
        }
    }

    /// Adds the cells of the row at `start` to `cells`. Returns the offset of the row's end, and the first error in its
    /// quoting or its number of cells.
    #[inline]
    pub fn split(self, bytes: &[u8], start: usize, cells: &mut Vec<Token>) -> (usize, Option<ScanError>) {
        let most_cells = cells.len() + TOO_MANY_CELLS;
        let (mut at, mut scan_error) = (start, None);
        loop {
            let first = skip(bytes, at, |byte| byte == b' ');
            let quoted = (bytes.get(first) == Some(&b'"'))
                .then(|| find_quote_end(bytes, first + 1, self.separator, true));
            let next = if let Some(QuoteEnd::Closed { end, next }) = quoted {
                cells.push(Token { kind: TokenKind::Quoted, start: first, end });
                next
            } else {
                let next = find(bytes, first, [self.separator, b'\n', b'\r'], 0);
                if let Some(broken) = quoted {
                    scan_error = scan_error.or(self.scan_error(bytes, first, &broken));
                }
                cells.push(match self.is_padded {
                    true => Token {
                        kind: TokenKind::Bare,
                        start: first,
                        end: first + bytes[first..next].trim_ascii_end().len(),
                    },
                    false => Token { kind: TokenKind::Bare, start: at, end: next },
                });
                next
            };
            if bytes.get(next) != Some(&self.separator) {
                return (next, scan_error);
            }
            at = next + 1;
            if cells.len() == most_cells {
                scan_error = scan_error.or(cells.pop().map(|cell| ScanError::ExtraCell(cell.start)));
            }
        }
    }

    /// The error for a cell that starts with the quote at `opening`, but is not properly closed.
    #[cold]
    fn scan_error(self, bytes: &[u8], opening: usize, closing: &QuoteEnd) -> Option<ScanError> {
        match *closing {
            // Many programs write tabs without any quoting, so there a stray quote is text.
            _ if self.separator == b'\t' => None,
            QuoteEnd::Broken(at) if !bytes[opening..at].iter().copied().any(is_line_end) => {
                Some(ScanError::AfterQuote(at))
            }
            _ => Some(ScanError::UnclosedQuote(opening)),
        }
    }
}

/// Finds the end of the last whole row in the input so far, by the rules of [`Dialect::split`].
pub struct RowEnds {
    separator: u8,
    /// The offset up to which the window has been searched.
    searched: usize,
    /// The offset of the opening quote, while the search is inside a quoted cell.
    opening: Option<usize>,
}

impl RowEnds {
    pub fn new(separator: u8) -> RowEnds {
        RowEnds { separator, searched: 0, opening: None }
    }

    pub fn restart(&mut self) {
        *self = RowEnds::new(self.separator);
    }

    /// Returns the length of the whole rows at the start of `window`, which the caller then removes.
    ///
    /// `is_full` says that the window is longer than a record may be. If its first row then has a quote that is still
    /// open, that quote is taken never to close.
    pub fn split(&mut self, window: &[u8], is_full: bool) -> usize {
        let (mut length, rest) = (0, &window[self.searched..]);
        if self.opening.is_none() && memchr::memchr(b'"', rest).is_none() {
            length = memchr::memrchr2(b'\n', b'\r', rest).map_or(0, |end| self.searched + end + 1);
            self.searched = window.len();
        }
        loop {
            if let Some(opening) = self.opening {
                match find_quote_end(window, self.searched, self.separator, false) {
                    QuoteEnd::Closed { next, .. } => self.searched = next,
                    QuoteEnd::Open(at) if !is_full || length > 0 => {
                        self.searched = at;
                        break;
                    }
                    _ => self.searched = opening + 1,
                }
                self.opening = None;
            }
            let at = find(window, self.searched, *b"\"\n\r", 0);
            self.searched = window.len().min(at + 1);
            match window.get(at) {
                Some(b'"') => self.opening = Some(at).filter(|&at| self.starts_cell(&window[..at])),
                Some(_) => length = at + 1,
                None => break,
            }
        }
        self.searched -= length;
        self.opening = self.opening.map(|opening| opening - length);
        length
    }

    /// Whether a quote that follows the bytes `before` is at the start of a cell, spaces aside.
    fn starts_cell(&self, before: &[u8]) -> bool {
        before
            .iter()
            .rfind(|&&byte| byte != b' ')
            .is_none_or(|&byte| byte == self.separator || is_line_end(byte))
    }
}
