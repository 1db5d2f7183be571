//! The text that has been read but not yet handed on.

use std::io::Read;

use super::Chunk;
use super::decode::TextDecoder;
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::buffer_pool::BufferPool;

/// The most that is read at once, and so the usual size of a chunk.
const BLOCK: usize = 128 << 10;

/// A spot in the stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct StreamPosition {
    /// The whole lines before it.
    pub lines: usize,
    /// The characters before it on its line.
    pub characters: usize,
    follows_return: bool,
}

impl StreamPosition {
    /// The position after `bytes`. A line ends in `\n`, `\r` or both.
    pub fn after(self, bytes: &[u8]) -> StreamPosition {
        let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else { return self };
        let feeds =
            memchr::memchr_iter(b'\n', bytes).count() - usize::from(self.follows_return && first == b'\n');
        let returns =
            memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n')).count();
        let (before, tail) = match memchr::memrchr2(b'\n', b'\r', bytes) {
            Some(end) => (0, &bytes[end + 1..]),
            None => (self.characters, bytes),
        };
        let characters = before + tail.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        StreamPosition { lines: self.lines + feeds + returns, characters, follows_return: last == b'\r' }
    }
}

pub struct InputBuffer {
    pub buffer_pool: BufferPool,
    decoder: TextDecoder,
    name: String,
    bytes: Vec<u8>,
    start: usize,
    position: StreamPosition,
    has_ended: bool,
    has_told_of_guess: bool,
}

impl InputBuffer {
    pub fn new(input: Box<dyn Read + Send>, name: &str) -> InputBuffer {
        InputBuffer {
            buffer_pool: BufferPool::default(),
            decoder: TextDecoder::new(input, BLOCK),
            name: name.to_owned(),
            bytes: Vec::new(),
            start: 0,
            position: StreamPosition::default(),
            has_ended: false,
            has_told_of_guess: false,
        }
    }

    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Reads once more.
    pub fn fill(&mut self) -> Result<(), Diagnostic> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        let has_more = self.decoder.read_into(&mut self.bytes).map_err(|error| {
            Diagnostic::new(ErrorKind::Invalid, format!("cannot read {}: {error}", self.name))
        })?;
        self.has_ended = !has_more;
        Ok(())
    }

    /// Reads until `judge` has seen enough of the start. It must answer once it is told that this is all.
    pub fn look<T>(
        &mut self,
        limit: usize,
        judge: impl Fn(&[u8], bool) -> Option<T>,
    ) -> Result<T, Diagnostic> {
        loop {
            let seen = self.pending().len();
            let is_all = |buffer: &InputBuffer| buffer.has_ended || buffer.pending().len() > limit.max(BLOCK);
            if let Some(answer) = judge(self.pending(), is_all(self)) {
                return Ok(answer);
            }
            self.fill()?;
            // The judge starts anew each time, so it is asked less often as the text grows.
            while seen > BLOCK && self.pending().len() < 2 * seen && !is_all(self) {
                self.fill()?;
            }
        }
    }

    pub fn take(&mut self, length: usize) -> Chunk {
        let (mut bytes, start) = (self.buffer_pool.take(), self.position);
        bytes.extend_from_slice(&self.pending()[..length]);
        let is_new_guess = self.decoder.is_guessing() && !self.has_told_of_guess;
        let first_guessed = is_new_guess.then(|| bytes.iter().position(|byte| !byte.is_ascii())).flatten();
        self.has_told_of_guess |= first_guessed.is_some();
        self.pass(length);
        Chunk { bytes, start, first_guessed, ..Chunk::default() }
    }

    pub fn pass(&mut self, length: usize) {
        self.position = self.position.after(&self.pending()[..length]);
        self.start += length;
    }
}
