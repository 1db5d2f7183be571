//! The entry to streams.

use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;

use super::compile::MapSources;
use super::input::ChunkReader;
use super::job::Job;
use super::options::Options;
use super::tally::Tally;
use super::{Failure, Format, OnError, Summary, threads};
use crate::document::loose::DecimalMark;
use crate::registry::Registry;
use crate::report::Diagnostic;

/// Columns to compute for each record, and how to read and write the records.
///
/// Each record is a data document for the fields. A field that it lacks has no reading, unless the field is
/// constant. A name that no field has is read from the record, and typed by its value.
#[derive(Clone, Debug)]
#[must_use = "a mapper does nothing until `run`"]
pub struct Mapper {
    sources: Arc<MapSources>,
    options: Options,
}

impl Mapper {
    /// A column is `NAME = EXPR`, or an expression that is named by its text. It can use the columns before it.
    pub fn new(fields: &Registry, columns: impl IntoIterator<Item = impl Into<String>>) -> Mapper {
        let columns = columns.into_iter().map(Into::into).collect();
        Mapper {
            sources: Arc::new(MapSources { fields: fields.clone(), columns, filter: None }),
            options: Options { name: "<input>".to_owned(), ..Options::default() },
        }
    }

    /// Writes only the records for which `condition` is true. It can use the columns.
    pub fn filter(mut self, condition: impl Into<String>) -> Mapper {
        Arc::make_mut(&mut self.sources).filter = Some(condition.into());
        self
    }

    /// What reports call the input.
    pub fn name(mut self, name: impl Into<String>) -> Mapper {
        self.options.name = name.into();
        self
    }

    /// The format of the input. By default its start tells.
    pub fn input_format(mut self, format: Format) -> Mapper {
        self.options.from = Some(format);
        self
    }

    /// The format of the output. By default it is that of the input.
    pub fn output_format(mut self, format: Format) -> Mapper {
        self.options.to = Some(format);
        self
    }

    /// Passes the input's columns on, as written. A computed column of the same name takes the place of one.
    pub fn keep(mut self, keeps: bool) -> Mapper {
        self.options.keeps = keeps;
        self
    }

    /// The threads that compute, at most 64. The default is one for each core. Output and reports are the same for
    /// any number.
    pub fn threads(mut self, threads: NonZeroUsize) -> Mapper {
        self.options.threads = Some(threads);
        self
    }

    /// What becomes of a record that gives an error.
    pub fn on_error(mut self, on_error: OnError) -> Mapper {
        self.options.on_error = on_error;
        self
    }

    /// Says whether numbers in text have a decimal comma or a point. By default a CSV file's own numbers tell.
    pub fn decimal_comma(mut self, is_comma: bool) -> Mapper {
        self.options.mark = Some(if is_comma { DecimalMark::Comma } else { DecimalMark::Point });
        self
    }

    /// Writes text to CSV as it is, even where a spreadsheet would run it as a formula.
    pub fn verbatim(mut self, is_verbatim: bool) -> Mapper {
        self.options.is_verbatim = is_verbatim;
        self
    }

    /// Reads `input` to its end, and writes a row for each record. Neither side needs a buffer.
    ///
    /// Rows are flushed as soon as the input pauses. `report` is given the warnings and the first five errors, in
    /// the order of the input; the location of each is that of its record. The input is `'static` because a run
    /// that ends early does not wait for a thread that is blocked on reading it.
    ///
    /// # Errors
    ///
    /// See [`Failure`]. An error in a record is not one: the [`Summary`] counts those.
    pub fn run(
        &self,
        input: impl Read + Send + 'static,
        mut output: impl Write,
        mut report: impl FnMut(&Diagnostic),
    ) -> Result<Summary, Failure> {
        let most_threads = self.sources.most_threads().map_err(|limit| Failure::Refused(limit.into()))?;
        let program = self.sources.compile().map_err(Failure::Refused)?;
        program.warnings.iter().for_each(&mut report);
        let mut feed = ChunkReader::open(Box::new(input), &self.options, &program)?;

        let job = Arc::new(Job::new(&self.sources, program, &self.options, &mut feed)?);
        let mut tally = Tally::start(&job, &mut output, &mut report)?;
        let threads = self.options.threads.or_else(|| std::thread::available_parallelism().ok());
        threads::run(&job, feed, threads.map_or(1, usize::from).min(most_threads), &mut tally)?;
        tally.finish()
    }
}
