//! From bytes to chunks of whole records.

mod buffer;
mod decode;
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

/// This much of a record that is past the limit is kept for its report.
const SHOWN_BYTES: usize = 200;

/// Whole records, and all that a worker needs to read them without their neighbours.
#[derive(Default)]
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub start: StreamPosition,
    pub content: ChunkContent,
    pub mark: Option<DecimalMark>,
    /// The first character that was read as Windows-1252.
    pub first_guessed: Option<usize>,
    /// The first number that was read by a guess at the decimal mark.
    pub first_in_doubt: Option<Range<usize>>,
}

#[derive(Default)]
pub enum ChunkContent {
    /// Records that line ends set apart.
    #[default]
    Lines,
    Items(Vec<Range<usize>>),
    /// The start of a record that is past the limit.
    TooLarge,
    /// Nothing: the input ends within its array or a comment.
    UnclosedArray,
}

/// Finds where records end. Each remembers how far it has looked, so that a long record is searched once.
enum RecordSplitter {
    Lines { searched: usize },
    Rows(RowEnds),
    Items(ItemEnds),
}

/// The input, chunk by chunk.
pub struct ChunkReader {
    pub format: Format,
    pub header: Option<Header>,
    /// Says that the text above the records was read as Windows-1252.
    pub warning: Option<Diagnostic>,
    buffer: InputBuffer,
    cutter: RecordSplitter,
    limit: usize,
    /// The rest of a record that is past the limit is being dropped.
    is_skipping: bool,
    probe: MarkDetector,
    ahead: VecDeque<Chunk>,
}

impl ChunkReader {
    /// Reads as much as it takes to know the format and the header.
    pub fn open(
        input: Box<dyn Read + Send>,
        options: &Options,
        program: &RecordProgram,
    ) -> Result<ChunkReader, Diagnostic> {
        let limit = program.limits().record_bytes;
        let mut buffer = InputBuffer::new(input, &options.name);
        let shape = buffer.look(limit, |start, is_all| sniff::shape(start, is_all, options.from))?;
        let mut feed = ChunkReader {
            format: shape.format(),
            header: None,
            warning: None,
            buffer,
            cutter: RecordSplitter::Lines { searched: 0 },
            limit,
            is_skipping: false,
            probe: MarkDetector::default(),
            ahead: VecDeque::new(),
        };
        match shape {
            Framing::Lines => {}
            Framing::Objects | Framing::Array => feed.cutter = RecordSplitter::Items(ItemEnds::default()),
            Framing::Rows => feed.read_header(options, program)?,
        }
        feed.probe = MarkDetector::new(options.mark, feed.header.as_ref(), program);
        Ok(feed)
    }

    fn read_header(&mut self, options: &Options, program: &RecordProgram) -> Result<(), Diagnostic> {
        let has_tabs = options.from == Some(Format::Tsv);
        let row =
            self.buffer.look(self.limit, |start, is_all| find_header(start, is_all, has_tabs, program))?;
        program
            .limits()
            .check(Limit::RecordBytes, row.record.len())
            .map_err(|fault| fault.about(&options.name))?;
        let top = self.buffer.take(row.record.end);
        let source = Source::part(&options.name, &String::from_utf8_lossy(&top.bytes), 0, 0);
        self.warning = top.first_guessed.map(|at| reports::guessed_encoding(source.place(at..at + 1)));
        self.format = if row.separator == b'\t' { Format::Tsv } else { Format::Csv };
        self.cutter = RecordSplitter::Rows(RowEnds::new(row.separator));
        self.header = Some(Header::read(&row, &top.bytes, &source)?);
        Ok(())
    }

    /// The next chunk. It waits for more input only while it has no whole record, or a number in doubt.
    pub fn next(&mut self) -> Result<Option<Chunk>, Diagnostic> {
        self.peek(0)?;
        Ok(self.ahead.pop_front().map(|chunk| {
            let first_in_doubt = chunk.first_in_doubt.filter(|_| self.probe.is_guess);
            Chunk { mark: self.probe.mark(), first_in_doubt, ..chunk }
        }))
    }

    /// The chunk that is `distance` after the next.
    pub fn peek(&mut self, distance: usize) -> Result<Option<&Chunk>, Diagnostic> {
        while self.ahead.len() <= distance || self.probe.is_in_doubt() {
            let Some(mut chunk) = self.cut()? else {
                self.probe.conclude();
                break;
            };
            self.probe.examine(&mut chunk);
            self.ahead.push_back(chunk);
        }
        Ok(self.ahead.get(distance))
    }

    /// Where the bytes of a chunk go once it is done.
    pub fn buffer_pool(&self) -> BufferPool {
        self.buffer.buffer_pool.clone()
    }

    /// The decimal mark that the first chunk suggests.
    pub fn likely_mark(&mut self) -> Result<Option<DecimalMark>, Diagnostic> {
        self.peek(0)?;
        Ok(self.probe.likely())
    }

    fn cut(&mut self) -> Result<Option<Chunk>, Diagnostic> {
        loop {
            if self.is_skipping {
                self.skip();
            }
            // A record and one byte more: what is found in here does not depend on how the input arrives.
            let pending = self.buffer.pending();
            let window = &pending[..pending.len().min(self.limit.saturating_add(1))];
            let (is_full, has_ended) = (window.len() > self.limit, self.buffer.has_ended());
            if !self.is_skipping {
                let (length, content) = self.cutter.cut(window, is_full, has_ended && !is_full);
                if length > 0 {
                    return Ok(Some(Chunk { content, ..self.buffer.take(length) }));
                }
                if is_full {
                    return Ok(Some(self.refuse()));
                }
            }
            if has_ended {
                let is_unclosed = matches!(&mut self.cutter, RecordSplitter::Items(ends) if ends.is_open());
                self.cutter = RecordSplitter::Lines { searched: 0 };
                return Ok(is_unclosed
                    .then(|| Chunk { content: ChunkContent::UnclosedArray, ..self.buffer.take(0) }));
            }
            self.buffer.fill()?;
        }
    }

    /// The start of a record that is past the limit. The rest of it is dropped as it comes.
    fn refuse(&mut self) -> Chunk {
        let mut chunk = self.buffer.take(self.limit + 1);

        self.is_skipping = true;
        match &mut self.cutter {
            RecordSplitter::Lines { searched } => *searched = 0,
            RecordSplitter::Rows(ends) => ends.restart(),
            RecordSplitter::Items(ends) => ends.forget(&chunk.bytes),
        }
        chunk.bytes = chunk.bytes[..chunk.bytes.len().min(SHOWN_BYTES)].to_vec();
        let first_guessed = chunk.first_guessed.map(|_| 0);
        Chunk { content: ChunkContent::TooLarge, first_guessed, ..chunk }
    }

    fn skip(&mut self) {
        let pending = self.buffer.pending();
        let end = match &mut self.cutter {
            RecordSplitter::Items(ends) => ends.skip_item(pending),
            _ => Some(line_end(pending, 0)).filter(|&end| end < pending.len()),
        };
        self.is_skipping = end.is_none();
        self.buffer.pass(end.unwrap_or(pending.len()));
    }
}

impl RecordSplitter {
    /// The length of the whole records at the start of `window`.
    fn cut(&mut self, window: &[u8], is_full: bool, is_last: bool) -> (usize, ChunkContent) {
        let length = match self {
            RecordSplitter::Items(ends) => {
                let (length, items) = ends.cut(window, is_last);
                return (length, ChunkContent::Items(items));
            }
            _ if is_last => window.len(),
            RecordSplitter::Rows(ends) => ends.cut(window, is_full),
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
