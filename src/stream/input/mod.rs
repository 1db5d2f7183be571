//! Splits the input into chunks of whole records.
//!
//! Bytes in any supported encoding go in. Chunks of UTF-8 come out. This folder is told how records
//! are set apart, and finds where they end. It leaves it to the workers to scan them and to read their values.

mod buffer;
mod chunk;
mod decode;
mod gzip;
mod list;
mod sample;

pub use buffer::InputBuffer;
pub use chunk::{Chunk, ChunkContent, ColumnOrder, MayBeTotals, StreamPosition};
pub use gzip::Gunzip;
use list::ListSeeker;
pub use sample::{Reader, SAMPLE_BYTES, SampledInput};

use super::bytes::{is_line_end, line_end};
use super::csv::RowEnds;
use super::json::ItemEnds;
use crate::document::Path;
use crate::report::Diagnostic;

/// Of a record that exceeds the limit on length, this many bytes are kept for its report.
const SHOWN_BYTES: usize = 200;

/// How long to wait for a chunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// Give up where the sample of a pipe ends.
    SampleOnly,
    Waits,
}

/// Finds where records end. Each variant remembers how far it has searched, so that a long record is searched only
/// once.
enum RecordSplitter {
    Lines {
        searched: usize,
    },
    Rows(RowEnds),
    Items(ItemEnds),
    /// The records are the items of a list inside a document, and the reader is outside that list.
    OutsideList,
}

/// Reads the input, and hands it out as chunks.
pub struct ChunkReader {
    pub buffer: InputBuffer,
    splitter: RecordSplitter,
    /// The most bytes that one record may have.
    limit: usize,
    /// Whether the rest of a record that exceeds the limit is being dropped.
    is_skipping: bool,
    list: Option<ListSeeker>,
}

impl ChunkReader {
    /// A reader of lines, unless it is told otherwise. `limit` is the most bytes that one record may have.
    pub fn new(buffer: InputBuffer, limit: usize) -> ChunkReader {
        ChunkReader {
            buffer,
            splitter: RecordSplitter::Lines { searched: 0 },
            limit,
            is_skipping: false,
            list: None,
        }
    }

    /// Makes the records the rows of a table.
    pub fn split_rows(&mut self, separator: u8) {
        self.splitter = RecordSplitter::Rows(RowEnds::new(separator));
    }

    /// Makes the records JSON values: those at the top, or the items of the list at `path`.
    pub fn split_items(&mut self, path: Option<Path>) {
        self.list = path.map(ListSeeker::new);
        self.splitter = match self.list {
            Some(_) => RecordSplitter::OutsideList,
            None => RecordSplitter::Items(ItemEnds::default()),
        };
    }

    /// Splits the next chunk off the buffer, and reads more input until there is one, as far as `patience` allows.
    pub fn next(&mut self, patience: Patience) -> Result<Option<Chunk>, Diagnostic> {
        loop {
            self.enter_list();
            if self.is_skipping {
                self.skip_oversized();
            }
            // The window is at most one byte longer than a record may be. That way, whether a record is found to be too
            // large does not depend on the sizes of the pieces in which the input arrives.
            let pending = self.buffer.pending();
            let window = &pending[..pending.len().min(self.limit.saturating_add(1))];
            let (is_full, has_ended) = (window.len() > self.limit, self.buffer.has_ended());
            if !self.is_skipping {
                let (length, content) = self.splitter.split(window, is_full, has_ended && !is_full);
                if length > 0 {
                    return Ok(Some(Chunk { content, ..self.buffer.take(length) }));
                }
                if is_full && !matches!(self.splitter, RecordSplitter::OutsideList) {
                    return Ok(Some(self.start_of_oversized()));
                }
            }
            if has_ended {
                let last = match (&self.splitter, self.list.take()) {
                    (RecordSplitter::Items(ends), _) => ends.is_open().then_some(ChunkContent::CutShort),
                    (_, Some(list)) => list.finish(self.buffer.name())?,
                    _ => None,
                };
                self.splitter = RecordSplitter::Lines { searched: 0 };
                return Ok(last.map(|content| Chunk { content, ..self.buffer.take(0) }));
            }
            if patience == Patience::SampleOnly && !self.buffer.is_ready() {
                return Ok(None);
            }
            self.buffer.fill()?;
        }
    }

    /// If the records are in a list inside a document, and the reader is outside it, moves on to the next such list.
    fn enter_list(&mut self) {
        if matches!(&self.splitter, RecordSplitter::Items(ends) if ends.has_closed) {
            self.splitter = RecordSplitter::OutsideList;
        }
        if let (RecordSplitter::OutsideList, Some(list)) = (&self.splitter, &mut self.list)
            && list.seek(&mut self.buffer)
        {
            self.splitter = RecordSplitter::Items(ItemEnds::of_inner_list());
        }
    }

    /// Makes a chunk from the start of a record that exceeds the limit. The rest of that record is dropped as it
    /// arrives.
    fn start_of_oversized(&mut self) -> Chunk {
        let mut chunk = self.buffer.take(self.limit + 1);
        self.is_skipping = true;
        match &mut self.splitter {
            RecordSplitter::Lines { searched } => *searched = 0,
            RecordSplitter::Rows(ends) => ends.restart(),
            RecordSplitter::Items(ends) => ends.forget(&chunk.bytes),
            RecordSplitter::OutsideList => {}
        }
        chunk.bytes = chunk.bytes[..chunk.bytes.len().min(SHOWN_BYTES)].to_vec();
        let first_windows_1252 = chunk.first_windows_1252.map(|_| 0);
        Chunk { content: ChunkContent::TooLarge, first_windows_1252, ..chunk }
    }

    /// Drops the bytes of an oversized record that have arrived, and stops skipping if its end is among them.
    fn skip_oversized(&mut self) {
        let pending = self.buffer.pending();
        let end = match &mut self.splitter {
            RecordSplitter::Items(ends) => ends.skip_item(pending),
            _ => Some(line_end(pending, 0)).filter(|&end| end < pending.len()),
        };
        self.is_skipping = end.is_none();
        self.buffer.discard(end.unwrap_or(pending.len()));
    }
}

impl RecordSplitter {
    /// Returns the length of the whole records at the start of `window`, and what they are. `is_full` says that the
    /// window is longer than a record may be, and `is_last` that the input ends with it.
    fn split(&mut self, window: &[u8], is_full: bool, is_last: bool) -> (usize, ChunkContent) {
        let length = match self {
            RecordSplitter::Items(ends) => {
                let (length, items) = ends.split(window, is_last);
                return (length, ChunkContent::Items(items));
            }
            RecordSplitter::OutsideList => 0,
            _ if is_last => window.len(),
            RecordSplitter::Rows(ends) => ends.split(window, is_full),
            RecordSplitter::Lines { searched } => {
                let last = window[*searched..].iter().rposition(|&byte| is_line_end(byte));
                let length = last.map_or(0, |last| *searched + last + 1);
                *searched = window.len() - length;
                length
            }
        };
        (length, ChunkContent::Lines)
    }
}
