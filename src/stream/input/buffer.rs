//! Buffers the text that has been read but not yet handed out, and tracks its position in the stream.

use std::io::Read;

use super::Chunk;
use super::decode::TextDecoder;
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::buffer_pool::BufferPool;

/// The most bytes that are read at once, and so the typical size of a chunk.
const READ_SIZE: usize = 128 << 10;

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
    pub fn new(input: Box<dyn Read + Send>, name: &str) -> InputBuffer {
        InputBuffer {
            buffer_pool: BufferPool::default(),
            decoder: TextDecoder::new(input, READ_SIZE),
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
        let first_guessed = is_new_guess.then(|| bytes.iter().position(|byte| !byte.is_ascii())).flatten();
        self.has_marked_guess |= first_guessed.is_some();
        self.discard(length);
        Chunk { bytes, start, first_guessed, ..Chunk::default() }
    }

    /// Drops the first `length` pending bytes.
    pub fn discard(&mut self, length: usize) {
        self.position = self.position.after(&self.pending()[..length]);
        self.start += length;
    }
}
