//! Recognises a footer: the last few rows of a table, if they follow a blank row and have no number and no date.

use std::collections::VecDeque;
use std::mem;

use super::rows::{line_end_length, split_rows, text_of};
use crate::stream::bytes::is_line_end;
use crate::stream::cell::{CellKind, belongs_in_record};
use crate::stream::description::PassedOver;
use crate::stream::input::{Chunk, ChunkContent, SAMPLE_BYTES};
use crate::stream::token::{Token, TokenKind};

const MAX_FOOTER_ROWS: usize = 10;

/// Holds back the end of the input for as long as it may be a footer.
pub struct FooterFinder {
    separator: u8,
    /// A blank row, and the rows after it.
    held: Option<Chunk>,
}

/// A blank row and all rows after it, none of which has a number or a date. It is a footer if the input ends there.
struct Tail {
    /// The offset of the blank row.
    start: usize,
    /// Where the rows after the blank one start and end, if there are any.
    rows: Option<(usize, usize)>,
    /// The number of those rows.
    count: usize,
}

impl FooterFinder {
    pub fn new(separator: u8) -> FooterFinder {
        FooterFinder { separator, held: None }
    }

    /// Takes the next chunk, and returns what is now known to be records.
    pub fn pass(&mut self, mut chunk: Chunk) -> [Option<Chunk>; 2] {
        if !matches!(chunk.content, ChunkContent::Lines) {
            return [self.held.take(), Some(chunk)];
        }
        if let Some(held) = self.held.take() {
            chunk = held.followed_by(chunk);
        }
        if let Some(tail) = self.tail(&chunk) {
            // No footer is this long, and what is held must stay small.
            let is_long = chunk.bytes.len() - tail.start > SAMPLE_BYTES;
            self.held = (!is_long).then(|| chunk.split_off(tail.start));
        }
        [None, Some(chunk).filter(|chunk| !chunk.bytes.is_empty())]
    }

    /// Gives up the rows that are held back. They are records after all, if the input fails before its end.
    pub fn release(&mut self) -> Option<Chunk> {
        self.held.take()
    }

    /// Ends the input. Returns the footer, if there is one.
    pub fn finish(&mut self) -> Option<Chunk> {
        let mut held = self.held.take()?;
        let (first, last) = self.tail(&held)?.rows?;
        let bytes = mem::take(&mut held.bytes);
        let [first, last] = [first, last].map(|offset| held.start.after(&bytes[..offset]).lines + 1);
        Some(Chunk {
            content: ChunkContent::PassedOver(PassedOver::Footer(first..=last)),
            ..Chunk::default()
        })
    }

    /// The longest end of `chunk` that may be a footer.
    fn tail(&self, chunk: &Chunk) -> Option<Tail> {
        let bytes = &chunk.bytes[..];
        let is_of_record = |cell: String| CellKind::of(&cell).is_value() || belongs_in_record(&cell);
        let has_values = |cells: &[Token]| cells.iter().map(|&cell| text_of(cell, bytes)).any(is_of_record);
        // Nearly every chunk ends with a record, and one look at its last line shows that.
        let end = bytes.iter().rposition(|&byte| !is_line_end(byte)).map_or(0, |last| last + 1);
        let last_line = memchr::memrchr2(b'\n', b'\r', &bytes[..end]).map_or(0, |before| before + 1);
        let mut ends_with_record = false;
        split_rows(&bytes[..end], last_line, self.separator, true, |_, cells| {
            ends_with_record = has_values(cells);
            false
        });
        if ends_with_record && matches!(&bytes[end..], b"" | b"\n" | b"\r" | b"\r\n") {
            return None;
        }

        let mut tails = VecDeque::<Tail>::new();
        let first = if chunk.start.is_before_line_end() { line_end_length(bytes) } else { 0 };
        split_rows(bytes, first, self.separator, true, |row, cells| {
            if cells.iter().all(|cell| cell.kind == TokenKind::Bare && cell.start == cell.end) {
                tails.retain(|tail| tail.count > 0);
                tails.push_back(Tail { start: row.start, rows: None, count: 0 });
            } else if !tails.is_empty() {
                for tail in &mut tails {
                    tail.rows = Some((tail.rows.map_or(row.start, |(first, _)| first), row.end));
                    tail.count += 1;
                }
                let is_record = has_values(cells);
                tails.retain(|tail| !is_record && tail.count <= MAX_FOOTER_ROWS);
            }
            true
        });
        tails.pop_front()
    }
}
