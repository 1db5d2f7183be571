//! A chunk as text, and one record of it as reports point into it.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use crate::report::{Diagnostic, Place, Source};
use crate::stream::input::Chunk;

pub struct ChunkText<'c> {
    pub chunk: &'c Chunk,
    name: &'c str,
    /// It has the offsets of the chunk, with a `?` for each byte that is not UTF-8.
    pub text: Cow<'c, str>,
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

    /// The first byte in `range` that is not UTF-8.
    #[inline]
    pub fn bad_byte(&self, range: &Range<usize>) -> Option<usize> {
        let first = self.bad_bytes.partition_point(|&byte| byte < range.start);
        self.bad_bytes.get(first).copied().filter(|&byte| byte < range.end)
    }

    #[inline]
    pub fn record(&self, range: Range<usize>) -> RecordText<'_> {
        RecordText { within: self, range, source: OnceCell::new() }
    }
}

pub struct RecordText<'t> {
    pub within: &'t ChunkText<'t>,
    pub range: Range<usize>,
    /// Made only for a report.
    source: OnceCell<Arc<Source>>,
}

impl<'t> RecordText<'t> {
    /// The text that the offsets of tokens count in.
    #[inline]
    pub fn chunk(&self) -> &'t str {
        &self.within.text
    }

    pub fn source(&self) -> &Arc<Source> {
        self.source.get_or_init(|| {
            let ChunkText { chunk, name, text, .. } = self.within;
            let start = chunk.start.after(&chunk.bytes[..self.range.start]);
            let record = &text[self.range.start..text.ceil_char_boundary(self.range.end)];
            Source::part(name, record, start.lines, start.characters)
        })
    }

    /// The place of a `range` of the chunk.
    pub fn place(&self, range: Range<usize>) -> Place {
        self.source().place(range.start - self.range.start..range.end - self.range.start)
    }

    /// `fault` with its place in this record, wherever it arose.
    pub fn blamed(&self, fault: Diagnostic) -> Diagnostic {
        let is_here = fault.place().is_some_and(|place| Arc::ptr_eq(&place.as_saved().source, self.source()));
        self.numbered(if is_here {
            fault
        } else {
            fault.within(self.place(self.range.clone()), "in this record")
        })
    }

    /// `fault`, which is in this record, with its line before its message.
    pub fn numbered(&self, fault: Diagnostic) -> Diagnostic {
        let line = fault.location().map_or(0, |location| location.line());
        fault.about(format_args!("line {line}"))
    }
}
