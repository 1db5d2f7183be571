//! `Mapper`, the public entry point: it collects the options, and starts the stages of a run.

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

/// A builder for a run over a stream: the columns to compute for each record, and how to read and write the records.
///
/// Each record is a data document for the fields. A field that a record lacks has no reading, unless the field is
/// constant. A name that no field has is read from the record, and takes the type of its value there.
///
/// ```
/// let fields = fieldcalc::Registry::from_json(r#"{"Volts": {"Type": "uint16", "Multiplier": 0.1}}"#)?;
/// let mapper = fieldcalc::stream::Mapper::new(&fields, ["Power = scaled(Volts) * Amps"]);
/// let mut output = Vec::new();
/// mapper.run("Volts,Amps\n2307,2\n".as_bytes(), &mut output, |_| {})?;
/// assert_eq!(output, b"Power\n461.4\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a mapper does nothing until `run`"]
pub struct Mapper {
    sources: Arc<MapSources>,
    options: Options,
}

impl Mapper {
    /// Creates a mapper that computes `columns` from each record and from `fields`.
    ///
    /// A column is `NAME = EXPR`, or an expression that is named by its text. It can use the columns before it.
    pub fn new(fields: &Registry, columns: impl IntoIterator<Item = impl Into<String>>) -> Mapper {
        let columns = columns.into_iter().map(Into::into).collect();
        Mapper {
            sources: Arc::new(MapSources { fields: fields.clone(), columns, filter: None }),
            options: Options { name: "<input>".to_owned(), ..Options::default() },
        }
    }

    /// Writes only the records for which `condition` is true. The condition can use the computed columns.
    pub fn filter(mut self, condition: impl Into<String>) -> Mapper {
        Arc::make_mut(&mut self.sources).filter = Some(condition.into());
        self
    }

    /// Sets the name that reports give the input.
    pub fn name(mut self, name: impl Into<String>) -> Mapper {
        self.options.name = name.into();
        self
    }

    /// Sets the format of the input. By default it is detected from the first bytes.
    pub fn input_format(mut self, format: Format) -> Mapper {
        self.options.input_format = Some(format);
        self
    }

    /// Sets the format of the output. By default it is the format of the input.
    pub fn output_format(mut self, format: Format) -> Mapper {
        self.options.output_format = Some(format);
        self
    }

    /// Passes the input's columns on, as written. A computed column replaces the input's column of the same name.
    ///
    /// ```
    /// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["Power = 230 * Amps"]).keep(true);
    /// let mut output = Vec::new();
    /// mapper.run("Meter,Amps\n007,2\n".as_bytes(), &mut output, |_| {})?;
    /// assert_eq!(output, b"Meter,Amps,Power\n007,2,460\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn keep(mut self, keeps: bool) -> Mapper {
        self.options.keeps_input = keeps;
        self
    }

    /// Sets the number of threads that compute, of which at most 64 are used. The default is one for each core. Output
    /// and reports are the same for any number.
    pub fn threads(mut self, threads: NonZeroUsize) -> Mapper {
        self.options.threads = Some(threads);
        self
    }

    /// Sets what to do with a record that gives an error.
    pub fn on_error(mut self, on_error: OnError) -> Mapper {
        self.options.on_error = on_error;
        self
    }

    /// Sets whether numbers in text have a decimal comma or a point. By default the mark is detected from a CSV file's
    /// own numbers.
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
    /// Rows are flushed as soon as the input pauses. `report` is given the warnings and the first five errors, in the
    /// order of the input, and each error has the location of its record. The input is `'static` because a run that
    /// ends early does not wait for a thread that is blocked on reading it.
    ///
    /// ```
    /// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["Ohms = 230 / Amps"]);
    /// let mut lines = Vec::new();
    /// let report = |error: &fieldcalc::Diagnostic| lines.extend(error.location().map(|at| at.line()));
    /// mapper.run("Amps\n2\n0\n".as_bytes(), std::io::sink(), report)?;
    /// assert_eq!(lines, [3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails with [`Failure::Refused`] if a column or the filter has a fault or an unknown name, or if the fields are
    /// too large for the limit on memory. Fails with [`Failure::Input`] if the input cannot be read, its header cannot
    /// be used, or a thread cannot be started. Fails with [`Failure::Output`] if the output cannot be written.
    ///
    /// An error in a record does not fail the run: the [`Summary`] counts those.
    pub fn run(
        &self,
        input: impl Read + Send + 'static,
        mut output: impl Write,
        mut report: impl FnMut(&Diagnostic),
    ) -> Result<Summary, Failure> {
        let most_threads = self.sources.most_threads().map_err(|limit| Failure::Refused(limit.into()))?;
        let program = self.sources.compile().map_err(Failure::Refused)?;
        program.warnings.iter().for_each(&mut report);
        let mut reader = ChunkReader::open(Box::new(input), &self.options, &program)?;

        let job = Arc::new(Job::new(&self.sources, program, &self.options, &mut reader)?);
        let mut tally = Tally::start(&job, &mut output, &mut report)?;
        let threads = self.options.threads.or_else(|| std::thread::available_parallelism().ok());
        threads::run(&job, reader, threads.map_or(1, usize::from).min(most_threads), &mut tally)?;
        tally.finish()
    }
}
