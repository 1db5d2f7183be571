//! Splits the input into chunks of whole records.
//!
//! Bytes in any supported encoding go in. The format, a CSV file's header, and chunks of UTF-8 come out. This folder
//! finds where records end, but leaves it to the workers to scan them and to read their values.

mod buffer;
mod decode;
#[cfg(feature = "spreadsheets")]
mod sheet;
mod sniff;

use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;

use buffer::InputBuffer;
pub use buffer::StreamPosition;
use sniff::Framing;

use super::buffer_pool::BufferPool;
use super::bytes::{is_line_end, line_end};
use super::csv::{Header, MarkDetector, RowEnds, find_header};
use super::json::ItemEnds;
use super::options::{Format, Options};
use super::reports;
use crate::document::loose::DecimalMark;
use crate::report::{Diagnostic, Source};
use crate::stream::program::RecordProgram;
use crate::value::Limit;

/// Of a record that exceeds the limit on length, this many bytes are kept for its report.
const SHOWN_BYTES: usize = 200;

/// A piece of the input that holds whole records, with all that a worker needs to read it without the other chunks.
#[derive(Default)]
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub start: StreamPosition,
    pub content: ChunkContent,
    /// The decimal mark of numbers in text, if it is known.
    pub mark: Option<DecimalMark>,
    /// The offset of the input's first character that was read as Windows-1252, if it is in this chunk.
    pub first_guessed: Option<usize>,
    /// The bytes of the input's first number that depends on a guess at the decimal mark, if it is in this chunk.
    pub first_in_doubt: Option<Range<usize>>,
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
    UnclosedArray,
}

/// Finds where records end. Each variant remembers how far it has searched, so that a long record is searched only
/// once.
enum RecordSplitter {
    Lines { searched: usize },
    Rows(RowEnds),
    Items(ItemEnds),
}

/// Reads the input, and hands it out as chunks.
pub struct ChunkReader {
    pub format: Format,
    pub header: Option<Header>,
    /// The warning that the header, or text above it, had to be read as Windows-1252.
    pub warning: Option<Diagnostic>,
    buffer: InputBuffer,
    splitter: RecordSplitter,
    /// The most bytes that one record may have.
    limit: usize,
    /// Whether the rest of a record that exceeds the limit is being dropped.
    is_skipping: bool,
    mark_detector: MarkDetector,
    /// The chunks that have been split off, but not yet handed out.
    ahead: VecDeque<Chunk>,
}

impl ChunkReader {
    /// Reads as much of the input as it takes to know the format and the header.
    pub fn open(
        input: Box<dyn Read + Send>,
        options: &Options,
        program: &RecordProgram,
    ) -> Result<ChunkReader, Diagnostic> {
        let limit = program.limits().record_bytes;
        let mut buffer = InputBuffer::new(input, &options.name);
        let framing = buffer.read_until_decided(limit, |start, is_complete| {
            sniff::detect_framing(start, is_complete, options.input_format)
        })?;
        let mut reader = ChunkReader {
            format: framing.format(),
            header: None,
            warning: None,
            buffer,
            splitter: RecordSplitter::Lines { searched: 0 },
            limit,
            is_skipping: false,
            mark_detector: MarkDetector::default(),
            ahead: VecDeque::new(),
        };
        match framing {
            Framing::Lines => {}
            Framing::Objects | Framing::Array => reader.splitter = RecordSplitter::Items(ItemEnds::default()),
            Framing::Rows => reader.read_header(options, program)?,
        }
        reader.mark_detector = MarkDetector::new(options.mark, reader.header.as_ref(), program);
        Ok(reader)
    }

    fn read_header(&mut self, options: &Options, program: &RecordProgram) -> Result<(), Diagnostic> {
        let has_tabs = options.input_format == Some(Format::Tsv);
        let row = self.buffer.read_until_decided(self.limit, |start, is_complete| {
            find_header(start, is_complete, has_tabs, program)
        })?;
        program
            .limits()
            .check(Limit::RecordBytes, row.record.len())
            .map_err(|fault| fault.about(&options.name))?;
        let top = self.buffer.take(row.record.end);
        let source = Source::part(&options.name, &String::from_utf8_lossy(&top.bytes), 0, 0);
        self.warning = top.first_guessed.map(|at| reports::guessed_encoding(source.place(at..at + 1)));
        self.format = if row.separator == b'\t' { Format::Tsv } else { Format::Csv };
        self.splitter = RecordSplitter::Rows(RowEnds::new(row.separator));
        self.header = Some(Header::read(&row, &top.bytes, &source)?);
        Ok(())
    }

    /// Returns the next chunk. It waits for more input only while it has no whole record, or while the decimal mark of
    /// a number such as `1.234` is still in doubt.
    pub fn next(&mut self) -> Result<Option<Chunk>, Diagnostic> {
        self.peek(0)?;
        Ok(self.ahead.pop_front().map(|chunk| {
            let first_in_doubt = chunk.first_in_doubt.filter(|_| self.mark_detector.is_guess);
            Chunk { mark: self.mark_detector.mark(), first_in_doubt, ..chunk }
        }))
    }

    /// Looks ahead without taking a chunk. A `distance` of 0 is the chunk that `next` would return.
    pub fn peek(&mut self, distance: usize) -> Result<Option<&Chunk>, Diagnostic> {
        while self.ahead.len() <= distance || self.mark_detector.is_in_doubt() {
            let Some(mut chunk) = self.split_off_chunk()? else {
                self.mark_detector.conclude();
                break;
            };
            self.mark_detector.examine(&mut chunk);
            self.ahead.push_back(chunk);
        }
        Ok(self.ahead.get(distance))
    }

    /// The pool to which the bytes of a chunk should be returned once it is done.
    pub fn buffer_pool(&self) -> BufferPool {
        self.buffer.buffer_pool.clone()
    }

    /// The decimal mark that the first chunk suggests.
    pub fn likely_mark(&mut self) -> Result<Option<DecimalMark>, Diagnostic> {
        self.peek(0)?;
        Ok(self.mark_detector.likely())
    }

    /// Splits the next chunk off the buffer, and reads more input until there is one.
    fn split_off_chunk(&mut self) -> Result<Option<Chunk>, Diagnostic> {
        loop {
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
                if is_full {
                    return Ok(Some(self.start_of_oversized()));
                }
            }
            if has_ended {
                let is_unclosed = matches!(&mut self.splitter, RecordSplitter::Items(ends) if ends.is_open());
                self.splitter = RecordSplitter::Lines { searched: 0 };
                return Ok(is_unclosed
                    .then(|| Chunk { content: ChunkContent::UnclosedArray, ..self.buffer.take(0) }));
            }
            self.buffer.fill()?;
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
        }
        chunk.bytes = chunk.bytes[..chunk.bytes.len().min(SHOWN_BYTES)].to_vec();
        let first_guessed = chunk.first_guessed.map(|_| 0);
        Chunk { content: ChunkContent::TooLarge, first_guessed, ..chunk }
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
