//! Turns a chunk of records into rows of output.

mod batch;
mod fields;
mod record;
mod usual;

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

pub use batch::{Batch, Note, REPORTED, Topic};
use record::{Record, Text};
use usual::Poll;

use super::bytes::{line_end, skip};
use super::input::{Chunk, Content};
use super::job::{Job, Syntax};
use super::options::OnError;
use super::output::Row;
use super::reports;
use super::token::{Flaw, Token};
use crate::registry::records::Sheet;
use crate::report::ErrorKind;
use crate::value::{ErrorValue, Value};

/// Output is handed on once it is this long, so that memory stays bounded whatever the columns give.
const LARGEST_BATCH: usize = 256 << 10;

pub struct Worker<'j> {
    job: &'j Job,
    sheet: Sheet,
    syntax: Syntax,
    tokens: Vec<Token>,
    poll: Poll,
    batch: Batch,
}

impl<'j> Worker<'j> {
    pub fn new(job: &'j Arc<Job>) -> Worker<'j> {
        let (sheet, syntax, inputs) = (job.sheet.clone(), job.syntax.clone(), job.bindings.len());
        Worker {
            job,
            sheet,
            syntax,
            tokens: Vec::new(),
            poll: Poll::new(inputs),
            batch: Batch::new(inputs, Vec::new()),
        }
    }

    /// Gives the results to `hand_on`, in one batch or several, until that breaks.
    pub fn run<B>(
        &mut self,
        chunk: &Chunk,
        mut hand_on: impl FnMut(Batch) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let text = Text::of(chunk, &self.job.options.name);
        let (mut at, mut item, mut guessed) = (0, 0, chunk.first_guessed);
        while !self.batch.is_stopped {
            let next = self.next_record(chunk, &text.text, at, item);
            let range =
                next.as_ref().map_or(chunk.bytes.len()..chunk.bytes.len(), |(range, _)| range.clone());
            if let Some(at) = guessed.take_if(|at| *at < range.end) {
                let around = text.record(if range.contains(&at) { range.clone() } else { at..at + 1 });
                self.batch.warn(Topic::Encoding, || reports::guessed_encoding(around.place(at..at + 1)));
            }
            let Some((_, flaw)) = next else { break };
            (at, item) = (range.end + 1, item + 1);
            let flaw =
                text.bad_byte(&range).filter(|_| flaw != Some(Flaw::TooLarge)).map(Flaw::Encoding).or(flaw);
            self.record(&text.record(range), flaw);
            if self.batch.rows.len() >= LARGEST_BATCH {
                hand_on(self.take_batch())?;
            }
        }
        if let Content::UnclosedArray = chunk.content {
            self.batch.error(ErrorKind::Syntax, || reports::unclosed_array(text.record(0..0).place(0..0)));
            self.batch.is_stopped = self.job.options.on_error == OnError::Stop;
        }
        hand_on(self.take_batch())
    }

    fn take_batch(&mut self) -> Batch {
        if let Syntax::Json(scanner) = &mut self.syntax {
            self.batch.keys = std::mem::take(&mut scanner.new_keys);
        }
        let next = Batch::new(self.job.bindings.len(), self.job.spares.take());
        std::mem::replace(&mut self.batch, next)
    }

    /// The record from the offset `at` on, which is the chunk's `item`th. Its tokens are found as well.
    #[inline]
    fn next_record(
        &mut self,
        chunk: &Chunk,
        text: &str,
        at: usize,
        item: usize,
    ) -> Option<(Range<usize>, Option<Flaw>)> {
        let bytes = text.as_bytes();
        match (&chunk.content, &mut self.syntax) {
            (Content::UnclosedArray, _) => None,
            (Content::TooLarge, _) => (item == 0).then_some((0..bytes.len(), Some(Flaw::TooLarge))),
            (content, Syntax::Json(scanner)) => {
                let range = if let Content::Items(items) = content {
                    items.get(item)?.clone()
                } else {
                    let start = skip(bytes, at, |byte| byte.is_ascii_whitespace());
                    (start < bytes.len()).then(|| start..line_end(bytes, start))?
                };
                Some((range.clone(), scanner.scan(text, range, &mut self.tokens).err()))
            }
            (_, &mut Syntax::Csv { dialect, width }) => dialect.next_row(text, at, width, &mut self.tokens),
        }
    }

    #[inline]
    fn record(&mut self, record: &Record<'_>, flaw: Option<Flaw>) {
        let errors = self.batch.errors;
        self.batch.records += 1;
        let is_wanted = match flaw {
            Some(flaw) => self.malformed(record, flaw),
            None => self.compute(record),
        };
        let members = match &self.syntax {
            Syntax::Json(scanner) if flaw.is_none() => scanner.members.as_deref().unwrap_or_default(),
            _ => &[],
        };
        if let Some(key) = self.job.layout.homeless(members).filter(|_| is_wanted) {
            self.batch.error(ErrorKind::Invalid, || reports::key_without_column(record.place(key.range())));
        }
        match (self.batch.errors > errors, self.job.options.on_error) {
            (true, OnError::Stop) => self.batch.is_stopped = true,
            (false, _) | (true, OnError::Null) if is_wanted => {
                let row = Row {
                    chunk: record.chunk(),
                    tokens: &self.tokens,
                    members,
                    results: &self.sheet.results,
                };
                self.job.layout.push_row(&mut self.batch.rows, row);
                self.batch.written += 1;
            }
            _ => {}
        }
    }

    /// Says whether a row of nulls stands for the record. With a filter, nobody knows that it would pass.
    #[cold]
    fn malformed(&mut self, record: &Record<'_>, flaw: Flaw) -> bool {
        let limits = self.sheet.limits();
        self.batch.error(flaw.kind(), || {
            record.numbered(reports::malformed(flaw, record.source(), record.range.start, limits))
        });
        if !matches!(flaw, Flaw::UnclosedQuote(_) | Flaw::AfterQuote(_) | Flaw::ExtraCell(_)) {
            self.tokens.clear();
        }
        self.sheet.results.fill(Value::Null);
        !self.sheet.has_filter()
    }

    /// Says whether the record passes the filter.
    #[inline]
    fn compute(&mut self, record: &Record<'_>) -> bool {
        if matches!(self.syntax, Syntax::Csv { width, .. } if self.tokens.len() < width) {
            self.batch.warn(Topic::ShortRow, || reports::short_row(record.place(record.range.clone())));
        }
        if let Some(cell) =
            record.within.chunk.first_in_doubt.as_ref().filter(|it| record.range.contains(&it.start))
        {
            self.batch.warn(Topic::Mark, || reports::guessed_mark(record.place(cell.clone())));
        }
        self.read_fields(record);
        let verdict = self.sheet.evaluate(self.batch.is_terse());
        if let Some(warning) = self.sheet.take_near_key() {
            self.batch.warn(Topic::NearKey, || record.blamed(warning));
        }
        match verdict {
            Value::Bool(true) => {}
            Value::Error(error) => {
                self.failed(record, &error);
                return false;
            }
            _ => return false,
        }
        for column in 0..self.sheet.results.len() {
            let results = &self.sheet.results;
            let Value::Error(error) = &results[column] else { continue };
            let has_it =
                |&earlier: &usize| matches!(&results[earlier], Value::Error(it) if it.kind() == error.kind());
            if !self.sheet.columns[column].reads.iter().any(has_it) {
                self.failed(record, &error.clone());
            }
        }
        true
    }

    fn failed(&mut self, record: &Record<'_>, error: &ErrorValue) {
        self.batch.error(error.kind(), || record.blamed(reports::explained(error.with_trail(), &self.sheet)));
    }
}
