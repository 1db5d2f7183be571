//! `Chunk`, the piece of the input that one worker takes.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use index_vec::IndexVec;

use crate::report::Diagnostic;
use crate::stream::description::{Conventions, PassedOver};
use crate::stream::token::TokenIndex;

/// A piece of the input that holds whole records, with all that a worker needs to read it without the other chunks.
#[derive(Default)]
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub start: StreamPosition,
    pub content: ChunkContent,
    pub conventions: Arc<Conventions>,
    /// The offset of the input's first character that was read as Windows-1252, if it is in this chunk.
    pub first_windows_1252: Option<usize>,
    /// Whether the chunk starts within the first MiB of records.
    pub is_in_sample: bool,
    /// Where the columns stand, if a later header has changed that.
    pub column_order: Option<Arc<ColumnOrder>>,
    /// This is set if the chunk is a single row at the end of a table, and that row has no time.
    pub may_be_totals: Option<MayBeTotals>,
}

/// Where the columns of a table's first header stand in the rows under a later one.
pub struct ColumnOrder {
    pub positions: IndexVec<TokenIndex, Option<usize>>,
    /// The number of cells in the later header.
    pub width: usize,
    /// The headings that only the first header has, and those that only the later one has.
    pub lacking: Vec<String>,
    pub added: Vec<String>,
}

impl ColumnOrder {
    pub fn is_unchanged(&self) -> bool {
        self.width == self.positions.len()
            && self.positions.iter_enumerated().all(|(column, &from)| from == Some(column.index()))
    }
}

/// A row that has the totals of its table if its numbers say so.
#[derive(Clone)]
pub struct MayBeTotals {
    pub lines: RangeInclusive<usize>,
    /// Whether no later row of the table has a reading.
    pub is_final: bool,
    /// Whether it has a label, such as `Total`.
    pub is_labelled: bool,
}

/// What the bytes of a chunk hold.
#[derive(Default)]
pub enum ChunkContent {
    /// Records that are separated by line ends: JSON Lines, or rows of CSV.
    #[default]
    Lines,
    /// JSON values at these ranges: the items of an array, or objects that follow each other.
    Items(Vec<Range<usize>>),
    /// The start of one record that exceeds the limit on length.
    TooLarge,
    /// No bytes. The chunk only signals that the input ended inside its array or a comment.
    CutShort,
    /// No bytes. The chunk only signals that these lines were not records.
    PassedOver(PassedOver),
    /// No bytes. The chunk only carries a warning about JSON documents that gave no records.
    Unread(Diagnostic),
}

impl Chunk {
    pub fn passing_over(lines: PassedOver) -> Chunk {
        Chunk { content: ChunkContent::PassedOver(lines), ..Chunk::default() }
    }

    pub fn cutter(&self) -> Cutter<'_> {
        Cutter { chunk: self, offset: 0, position: self.start }
    }

    /// Joins two chunks of lines.
    pub fn followed_by(mut self, next: Chunk) -> Chunk {
        self.first_windows_1252 =
            self.first_windows_1252.or(next.first_windows_1252.map(|at| self.bytes.len() + at));
        self.bytes.extend(next.bytes);
        self
    }

    /// Removes the lines from the offset `at` on, and returns them.
    pub fn split_off(&mut self, at: usize) -> Chunk {
        let first_windows_1252 =
            self.first_windows_1252.take_if(|guessed| *guessed >= at).map(|guessed| guessed - at);
        let bytes = self.bytes.split_off(at);
        let (start, column_order) = (self.start.after(&self.bytes), self.column_order.clone());
        Chunk { bytes, start, first_windows_1252, column_order, ..Chunk::default() }
    }
}

/// Cuts a chunk of lines into several, from its start to its end.
pub struct Cutter<'c> {
    chunk: &'c Chunk,
    offset: usize,
    position: StreamPosition,
}

impl Cutter<'_> {
    /// The bytes up to the offset `end` as a chunk whose columns are in this `order`, unless there are none.
    pub fn take_to(&mut self, end: usize, order: &Option<Arc<ColumnOrder>>) -> Option<Chunk> {
        let (range, start) = (self.offset..end, self.position);
        self.skip_to(end);
        let first_windows_1252 =
            self.chunk.first_windows_1252.filter(|at| range.contains(at)).map(|at| at - range.start);
        let bytes = self.chunk.bytes[range].to_vec();
        (!bytes.is_empty()).then(|| Chunk {
            bytes,
            start,
            first_windows_1252,
            column_order: order.clone(),
            ..Chunk::default()
        })
    }

    /// Drops the bytes up to the offset `end`, and returns their lines.
    pub fn skip_to(&mut self, end: usize) -> RangeInclusive<usize> {
        let first = self.position.lines + 1;
        self.position = self.position.after(&self.chunk.bytes[self.offset..end]);
        self.offset = end;
        first..=self.position.lines + 1
    }
}

/// A position in the stream, as reports need it: by line and character.
#[derive(Clone, Copy, Debug, Default)]
pub struct StreamPosition {
    /// The number of whole lines before the position.
    pub lines: usize,
    /// The number of characters before the position on its own line.
    pub characters: usize,
    /// Whether the last byte was `\r`, so that a `\n` right after it is part of the same line end.
    follows_return: bool,
}

impl StreamPosition {
    /// Whether the line end that may come next closes a line that has begun, and so is not a blank line.
    pub fn is_before_line_end(self) -> bool {
        self.characters > 0 || self.follows_return
    }

    /// The offset at which the line with this `number` starts in `bytes`, which follow this position.
    pub fn offset_of_line(self, number: usize, bytes: &[u8]) -> Option<usize> {
        let mut at = usize::from(self.follows_return && bytes.first() == Some(&b'\n'));
        for _ in self.lines + 1..number {
            at += memchr::memchr2(b'\n', b'\r', &bytes[at..])?;
            at += if bytes[at..].starts_with(b"\r\n") { 2 } else { 1 };
        }
        Some(at)
    }

    /// The position after `bytes`. A line ends in `\n`, `\r` or both.
    pub fn after(self, bytes: &[u8]) -> StreamPosition {
        let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else { return self };
        let line_feeds =
            memchr::memchr_iter(b'\n', bytes).count() - usize::from(self.follows_return && first == b'\n');
        let returns =
            memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n')).count();
        let (before, tail) = match memchr::memrchr2(b'\n', b'\r', bytes) {
            Some(end) => (0, &bytes[end + 1..]),
            None => (self.characters, bytes),
        };
        let characters = before + tail.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        StreamPosition { lines: self.lines + line_feeds + returns, characters, follows_return: last == b'\r' }
    }
}
