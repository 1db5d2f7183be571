//! Gives a chunk as text, and gives reports their places in one of its records.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use super::input::Chunk;
use crate::report::{Diagnostic, Place, Source};

/// A chunk whose bytes have been checked as UTF-8.
pub struct ChunkText<'c> {
    pub chunk: &'c Chunk,
    /// The name that reports give the input.
    name: &'c str,
    /// The chunk's text. Each byte that is not UTF-8 is replaced by `?`, so offsets are the same as in the chunk.
    pub text: Cow<'c, str>,
    /// The offset of each sequence of bytes that is not UTF-8, in rising order.
    bad_bytes: Vec<usize>,
}

impl<'c> ChunkText<'c> {
    pub fn of(chunk: &'c Chunk, name: &'c str) -> ChunkText<'c> {
        if let Ok(text) = str::from_utf8(&chunk.bytes) {
            return ChunkText { chunk, name, text: Cow::Borrowed(text), bad_bytes: Vec::new() };
        }
        let (mut text, mut bad_bytes) = (String::with_capacity(chunk.bytes.len()), Vec::new());
        for part in chunk.bytes.utf8_chunks() {
            text += part.valid();
            bad_bytes.extend(part.invalid().first().map(|_| text.len()));
            text.extend(part.invalid().iter().map(|_| '?'));
        }
        ChunkText { chunk, name, text: Cow::Owned(text), bad_bytes }
    }

    pub fn has_bad_bytes(&self) -> bool {
        !self.bad_bytes.is_empty()
    }

    /// The first byte in `range` that is not UTF-8.
    #[inline]
    pub fn bad_byte(&self, range: &Range<usize>) -> Option<usize> {
        let first = self.bad_bytes.partition_point(|&byte| byte < range.start);
        self.bad_bytes.get(first).copied().filter(|&byte| byte < range.end)
    }

    #[inline]
    pub fn record(&self, range: Range<usize>) -> RecordText<'_> {
        RecordText { chunk_text: self, range, source: OnceCell::new() }
    }
}

/// One record of a chunk, which reports can point into.
pub struct RecordText<'t> {
    pub chunk_text: &'t ChunkText<'t>,
    pub range: Range<usize>,
    /// The record as a `Source`. It is made only when a report needs it, since that takes a count of lines.
    source: OnceCell<Arc<Source>>,
}

impl<'t> RecordText<'t> {
    /// The text of the whole chunk, which the offsets of tokens refer to.
    #[inline]
    pub fn chunk(&self) -> &'t str {
        &self.chunk_text.text
    }

    pub fn source(&self) -> &Arc<Source> {
        self.source.get_or_init(|| {
            let ChunkText { chunk, name, text, .. } = self.chunk_text;
            let start = chunk.start.after(&chunk.bytes[..self.range.start]);
            let record = &text[self.range.start..text.ceil_char_boundary(self.range.end)];
            Source::part(name, record, start.lines, start.characters)
        })
    }

    /// The place of a `range` of the chunk.
    pub fn place(&self, range: Range<usize>) -> Place {
        self.source().place(range.start - self.range.start..range.end - self.range.start)
    }

    /// Makes `fault` point at this record, even if it arose in a column's expression, and adds the line number.
    pub fn locate(&self, fault: Diagnostic) -> Diagnostic {
        let is_here =
            fault.place().is_some_and(|place| Arc::ptr_eq(&place.in_original_file().source, self.source()));
        self.with_line_number(if is_here {
            fault
        } else {
            fault.with_main_place(self.place(self.range.clone()), "in this record")
        })
    }

    /// Puts the line number before the message of a `fault` whose place is in this record.
    pub fn with_line_number(&self, fault: Diagnostic) -> Diagnostic {
        let line = fault.location().map_or(0, |location| location.line());
        fault.about(format_args!("line {line}"))
    }
}
