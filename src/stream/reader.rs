//! Reads one input as its description says, and hands out its records in chunks.

use std::collections::VecDeque;
use std::sync::Arc;

use index_vec::IndexVec;

use super::buffer_pool::BufferPool;
use super::description::{Conventions, Description};
use super::guess::{ColumnRole, FooterFinder, RepeatFinder, Sampler};
use super::input::{Chunk, ChunkReader, Patience};
use super::options::Options;
use super::scan::RecordSyntax;
use super::token::TokenIndex;
use crate::report::Diagnostic;

/// An input that has been read up to its first record.
pub struct OpenInput {
    pub description: Description,
    pub chunks: ChunkReader,
    pub repeats: Option<RepeatFinder>,
    pub footer: Option<FooterFinder>,
    /// What has to be said about the top of the input.
    pub warnings: Vec<Diagnostic>,
}

/// Hands out the chunks of an input, each with the conventions that the sample has shown by then.
pub struct RecordReader {
    chunks: ChunkReader,
    repeats: Option<RepeatFinder>,
    footer: Option<FooterFinder>,
    pub sampler: Sampler,
    /// The chunks that have been examined, but not yet handed out.
    ahead: VecDeque<Chunk>,
    conventions: Arc<Conventions>,
    /// How the input has ended, once it has. A fault is handed out after the chunks before it.
    end: Option<Result<(), Diagnostic>>,
}

impl OpenInput {
    /// Reads the sample, and completes the description from it. `needs_order` says that no date order has been given.
    pub fn sample(
        self,
        syntax: &RecordSyntax,
        roles: IndexVec<TokenIndex, ColumnRole>,
        options: &Options,
        needs_order: bool,
    ) -> (Description, RecordReader) {
        let OpenInput { mut description, chunks, repeats, footer, .. } = self;
        let sampler = Sampler::new(&description, syntax, roles, options, needs_order);
        let mut reader = RecordReader {
            chunks,
            repeats,
            footer,
            sampler,
            ahead: VecDeque::new(),
            conventions: Arc::default(),
            end: None,
        };
        while !reader.sampler.is_done() && reader.read(Patience::SampleOnly) {}
        reader.peek(0);
        description.columns = reader.sampler.traits();
        (description, reader)
    }
}

impl RecordReader {
    /// Returns the next chunk. It waits for more input only while it has no whole record, or while a number or a date
    /// that is read is in doubt.
    pub fn next(&mut self) -> Result<Option<Chunk>, Diagnostic> {
        self.peek(0);
        let Some(chunk) = self.ahead.pop_front() else {
            return self.end.replace(Ok(())).unwrap_or(Ok(())).map(|()| None);
        };
        let conventions = self.sampler.conventions();
        if conventions != *self.conventions {
            self.conventions = Arc::new(conventions);
        }
        Ok(Some(Chunk { conventions: Arc::clone(&self.conventions), ..chunk }))
    }

    /// Looks ahead without taking a chunk. A `distance` of 0 is the chunk that `next` would return.
    pub fn peek(&mut self, distance: usize) -> Option<&Chunk> {
        while (self.ahead.len() <= distance || self.sampler.is_in_doubt()) && self.read(Patience::Waits) {}
        self.ahead.get(distance)
    }

    /// The chunks that have been read and not yet handed out. At the start, those are the sample.
    pub fn chunks_ahead(&self) -> impl Iterator<Item = &Chunk> {
        self.ahead.iter()
    }

    /// The pool to which the bytes of a chunk should be returned once it is done.
    pub fn buffer_pool(&self) -> BufferPool {
        self.chunks.buffer.buffer_pool.clone()
    }

    /// The name of the input's encoding, as far as it has been read.
    pub fn encoding(&self) -> &'static str {
        self.chunks.buffer.encoding()
    }

    /// Reads one more chunk, and returns whether there was one.
    fn read(&mut self, patience: Patience) -> bool {
        if self.end.is_some() {
            return false;
        }
        let (next, end) = match self.chunks.next(patience) {
            Ok(Some(chunk)) => (Some(chunk), None),
            Ok(None) if !self.chunks.buffer.has_ended() => return false,
            end => (None, Some(end.map(drop))),
        };
        for mut chunk in self.without_other_rows(next, end.as_ref()) {
            self.sampler.examine(&mut chunk);
            self.ahead.push_back(chunk);
        }
        self.end = end;
        if self.end.is_some() {
            self.sampler.conclude();
        }
        self.end.is_none()
    }

    /// The parts of the `next` chunk, or at the `end` those that were held back, with headers and footers set apart.
    fn without_other_rows(
        &mut self,
        next: Option<Chunk>,
        end: Option<&Result<(), Diagnostic>>,
    ) -> Vec<Chunk> {
        let mut chunks = Vec::new();
        match (&mut self.repeats, next) {
            (Some(repeats), Some(next)) => repeats.pass(next, &mut chunks),
            (Some(repeats), None) => repeats.finish(&mut chunks),
            (None, next) => chunks.extend(next),
        }
        let Some(footer) = &mut self.footer else { return chunks };
        let mut passed = Vec::new();
        for chunk in chunks {
            footer.pass(chunk, &mut passed);
        }
        match end {
            Some(Ok(())) => footer.finish(&mut passed),
            Some(Err(_)) => footer.release(&mut passed),
            None => {}
        }
        passed
    }
}
