//! Buffers the text that has been read but not yet handed out, and tracks its position in the stream.

use std::ops::RangeInclusive;

use encoding_rs::Encoding;

use super::chunk::StreamPosition;
use super::decode::TextDecoder;
use super::{Chunk, SampledInput};
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::buffer_pool::BufferPool;

/// The most bytes that are read at once, and so the typical size of a chunk.
const READ_SIZE: usize = 128 << 10;

/// The decoded input that has not yet been split into chunks.
pub struct InputBuffer {
    pub buffer_pool: BufferPool,
    decoder: TextDecoder,
    name: String,
    bytes: Vec<u8>,
    /// The offset in `bytes` at which the pending text starts.
    start: usize,
    /// The position of the pending text in the stream.
    position: StreamPosition,
    has_ended: bool,
    /// Whether a chunk has been marked as having the first character that was read as Windows-1252.
    has_marked_guess: bool,
}

impl InputBuffer {
    /// Without an `encoding`, the input shows its own.
    pub fn new(input: SampledInput, encoding: Option<&'static Encoding>, name: &str) -> InputBuffer {
        InputBuffer {
            buffer_pool: BufferPool::default(),
            decoder: TextDecoder::new(input, encoding, READ_SIZE),
            name: name.to_owned(),
            bytes: Vec::new(),
            start: 0,
            position: StreamPosition::default(),
            has_ended: false,
            has_marked_guess: false,
        }
    }

    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether `fill` would neither wait for a pipe nor fail.
    pub fn is_ready(&self) -> bool {
        self.decoder.input.is_ready()
    }

    /// The position of the pending text.
    pub fn position(&self) -> StreamPosition {
        self.position
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn encoding(&self) -> &'static str {
        self.decoder.encoding().name()
    }

    /// Drops the text before the line with this `number`. Returns the lines that have been dropped, from the first to
    /// the last that is not blank.
    pub fn skip_to_line(&mut self, number: usize) -> Result<Option<RangeInclusive<usize>>, Diagnostic> {
        let mut dropped: Option<RangeInclusive<usize>> = None;
        while self.position.lines + 1 < number {
            let (pending, position) = (self.pending(), self.position);
            let length = position.offset_of_line(number, pending).unwrap_or(pending.len());
            let is_content = |byte: &u8| !byte.is_ascii_whitespace() && !b",;|".contains(byte);
            let ends = pending[..length]
                .iter()
                .position(is_content)
                .zip(pending[..length].iter().rposition(is_content));
            if let Some(ends) = ends {
                let [first, last] =
                    <[usize; 2]>::from(ends).map(|at| position.after(&pending[..at]).lines + 1);
                dropped = Some(dropped.map_or(first, |lines| *lines.start())..=last);
            }
            self.discard(length);
            if self.pending().is_empty() {
                if self.has_ended {
                    break;
                }
                self.fill()?;
            }
        }
        Ok(dropped)
    }

    /// Reads from the input once, and adds the result to the pending text.
    pub fn fill(&mut self) -> Result<(), Diagnostic> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        let has_more = self.decoder.read_into(&mut self.bytes).map_err(|error| {
            Diagnostic::new(ErrorKind::Invalid, format!("cannot read {}: {error}", self.name))
        })?;
        self.has_ended = !has_more;
        Ok(())
    }

    /// Reads until `decide` returns an answer for the pending text.
    ///
    /// The second argument of `decide` is true once the input has ended or the text exceeds `limit`. It must answer
    /// then.
    pub fn read_until_decided<T>(
        &mut self,
        limit: usize,
        decide: impl Fn(&[u8], bool) -> Option<T>,
    ) -> Result<T, Diagnostic> {
        while self.is_ready() && !self.has_ended && self.pending().len() < READ_SIZE {
            self.fill()?;
        }
        loop {
            let seen = self.pending().len();
            let is_complete =
                |buffer: &InputBuffer| buffer.has_ended || buffer.pending().len() > limit.max(READ_SIZE);
            if let Some(answer) = decide(self.pending(), is_complete(self)) {
                return Ok(answer);
            }
            self.fill()?;
            // `decide` starts from the beginning each time, so a long text is doubled before it is asked again.
            while seen > READ_SIZE && self.pending().len() < 2 * seen && !is_complete(self) {
                self.fill()?;
            }
        }
    }

    /// Removes the first `length` pending bytes, and returns them as a chunk.
    pub fn take(&mut self, length: usize) -> Chunk {
        let (mut bytes, start) = (self.buffer_pool.take(), self.position);
        bytes.extend_from_slice(&self.pending()[..length]);
        let is_new_guess = self.decoder.is_guessing() && !self.has_marked_guess;
        let first_windows_1252 =
            is_new_guess.then(|| bytes.iter().position(|byte| !byte.is_ascii())).flatten();
        self.has_marked_guess |= first_windows_1252.is_some();
        self.discard(length);
        Chunk { bytes, start, first_windows_1252, ..Chunk::default() }
    }

    /// Drops the first `length` pending bytes.
    pub fn discard(&mut self, length: usize) {
        self.position = self.position.after(&self.pending()[..length]);
        self.start += length;
    }
}
