//! `Mapper`, the public entry point: it collects the options, and starts the stages of a run.

use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;

use super::aliases::{Aliases, Mentions};
use super::binding::wanted_names;
use super::compile::{MapSources, SeriesSources};
use super::inspect::Inspection;
use super::job::{Job, Precedents};
use super::open::{Opened, OpenedInputs};
use super::options::Options;
use super::program::RecordProgram;
use super::tally::Tally;
use super::{Failure, Format, OnError, Summary, threads};
use crate::config::Input;
use crate::document::Path;
use crate::document::loose::DecimalMark;
use crate::registry::Registry;
use crate::report::{Diagnostic, Error};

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
    pub(super) sources: Arc<MapSources>,
    pub(super) options: Options,
}

impl Mapper {
    /// Creates a mapper that computes `columns` from each record and from `fields`.
    ///
    /// A column is `NAME = EXPR`, or an expression that is named by its text. It can use the columns before it.
    pub fn new(fields: &Registry, columns: impl IntoIterator<Item = impl Into<String>>) -> Mapper {
        let columns = columns.into_iter().map(Into::into).collect();
        Mapper {
            sources: Arc::new(MapSources {
                fields: fields.clone(),
                columns,
                filter: None,
                series: SeriesSources::default(),
            }),
            options: Options { name: "<input>".to_owned(), ..Options::default() },
        }
    }

    /// Writes only the records for which `condition` is true. The condition can use the computed columns. If there are
    /// none, the input's columns are kept.
    pub fn filter(mut self, condition: impl Into<String>) -> Mapper {
        self.options.keeps_input |= self.sources.columns.is_empty();
        Arc::make_mut(&mut self.sources).filter = Some(condition.into());
        self
    }

    /// Sets the name that reports give the input of [`Mapper::run`].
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

    /// Sets the format of the output, unless the input's is of the same family. CSV and TSV are one family, and JSON and
    /// JSON Lines the other. [`Mapper::output_format`] overrides this.
    pub fn output_family(mut self, format: Format) -> Mapper {
        self.options.output_family = Some(format);
        self
    }

    /// Starts CSV and TSV output with a byte-order mark, by which Excel knows that it is UTF-8.
    pub fn bom(mut self, has_bom: bool) -> Mapper {
        self.options.has_bom = has_bom;
        self
    }

    /// Sets the encoding of the input by its label, such as `shift_jis`. By default it is UTF-8, UTF-16 or Windows-1252,
    /// as its bytes show. A run fails if the label is unknown.
    pub fn encoding(mut self, label: impl Into<String>) -> Mapper {
        self.options.encoding = Some(label.into());
        self
    }

    /// Says which line of a table is its header, counting from 1, or with `None` that it has none.
    ///
    /// ```
    /// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["Unit = column_2"]).header(None);
    /// let mut output = Vec::new();
    /// mapper.run("Volts,V\nAmps,A\n".as_bytes(), &mut output, |_| {})?;
    /// assert_eq!(output, b"Unit\nV\nA\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn header(mut self, line: Option<NonZeroUsize>) -> Mapper {
        self.options.header_line = Some(line);
        self
    }

    /// Says on which line the records of a table start, counting from 1.
    pub fn first_row(mut self, line: NonZeroUsize) -> Mapper {
        self.options.first_row = Some(line);
        self
    }

    /// Names the sheet of a spreadsheet to read. By default it is the first one that has the columns.
    pub fn sheet(mut self, name: impl Into<String>) -> Mapper {
        self.options.sheet = Some(name.into());
        self
    }

    /// Makes the records the items of the list at `path` in a JSON document, as in `energy/values`.
    ///
    /// ```
    /// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["w"]).records("data");
    /// let reply = r#"{"page": 1, "data": [{"w": 5}, {"w": 7}]}"#;
    /// assert_eq!(mapper.run(reply.as_bytes(), std::io::sink(), |_| {})?.records(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn records(mut self, path: &str) -> Mapper {
        self.options.records = Some(Path::parse(path));
        self
    }

    /// Adds a marker that means no reading, such as `-9999`, to the usual ones such as `N/A`.
    pub fn missing(mut self, marker: &str) -> Mapper {
        self.options.markers.push(marker);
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
        self.options.keeps_input =
            keeps || (self.sources.columns.is_empty() && self.sources.filter.is_some());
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
        output: impl Write,
        report: impl FnMut(&Diagnostic),
    ) -> Result<Summary, Failure> {
        self.run_all([Input::reader(&self.options.name, input)], output, report)
    }

    /// Reads `inputs` one after the other, as one stream. Each has its own header, and columns are matched by name. The
    /// first input that is not empty decides the form of the output.
    ///
    /// ```
    /// use fieldcalc::Input;
    ///
    /// let months = [Input::text("march.csv", "Day,kWh\n31,8\n"), Input::text("april.csv", "kWh,Day\n9,1\n")];
    /// let mut output = Vec::new();
    /// fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["kWh"]).run_all(months, &mut output, |_| {})?;
    /// assert_eq!(output, b"kWh\n8\n9\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails as [`Mapper::run`] does. A name that no input has is found only after all records have been written.
    pub fn run_all(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        mut output: impl Write,
        mut report: impl FnMut(&Diagnostic),
    ) -> Result<Summary, Failure> {
        let most_threads = self.sources.most_threads().map_err(|limit| Failure::Refused(limit.into()))?;
        let threads = self.options.threads.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, usize::from).min(most_threads);
        let keeps_input = self.options.keeps_input && self.sources.series.by.is_none();
        let (options, fields) = (&Options { keeps_input, ..self.options.for_rows() }, &self.sources.fields);
        let mut mentions = Mentions::default();
        let draft = self.compile(&Aliases::default(), &mut mentions);
        let wanted = match &draft {
            Ok(program) => wanted_names(program, options),
            // The header may give a column the unit whose lack is the fault.
            Err(_) if mentions.may_gain_units(&fields.definitions) => mentions.wanted_names(&options.markers),
            Err(faults) => return Err(Failure::Refused(faults.clone())),
        };
        let mut inputs = OpenedInputs::new(inputs.into_iter(), options, wanted, fields);
        let may_have_aliases = mentions.may_be_aliases(&fields.definitions);
        let first = if may_have_aliases { inputs.next().transpose()? } else { None };
        let header = first.as_ref().and_then(|first| first.input.description.header.as_ref());
        let aliases =
            header.map(|header| Aliases::of(&mentions, header, &fields.definitions)).unwrap_or_default();
        let program =
            if aliases.is_empty() { draft } else { self.compile(&aliases, &mut Mentions::default()) };
        let program = Arc::new(program.map_err(Failure::Refused)?);
        program.warnings.iter().for_each(&mut report);

        let mut tally = Tally::new(&program, fields, &self.options, &mut output, &mut report);
        let (mut inputs, mut precedents) = (first.map(Ok).into_iter().chain(inputs), Precedents::default());
        while let Some(opened) = (!tally.is_stopped()).then(|| inputs.next()).flatten() {
            let Opened { input, is_alone, json_sample } = opened?;
            if let Some(header) = input.description.header.as_ref().filter(|_| may_have_aliases && !is_alone)
            {
                aliases
                    .check_later(&mentions, header, &fields.definitions)
                    .map_err(|fault| fault.about(&input.description.name))?;
            }
            tally.names.json_sample.extend(json_sample);
            let (job, reader) = Job::new(&program, options, input, &mut precedents, is_alone)?;
            let job = Arc::new(job);
            tally.start_input(&job, is_alone)?;
            threads::run(&job, reader, threads, &mut tally)?;
        }
        tally.finish()
    }

    fn compile(&self, aliases: &Aliases, mentions: &mut Mentions) -> Result<RecordProgram, Error> {
        let format = self.options.output_format;
        let mut program = self.sources.compile(format == Some(Format::Svg), aliases, mentions)?;
        if let Some(Format::Table | Format::Svg) = format {
            program.show_units();
        }
        Ok(program)
    }

    /// Reads `input` to its end, and describes it: how it is laid out, and what each of its columns holds. Only the
    /// options for reading count, and the limits and time settings of the fields. See [`Inspection`] for an example.
    ///
    /// # Errors
    ///
    /// Fails with [`Failure::Input`] if the input cannot be read, or its header cannot be used.
    pub fn inspect(&self, input: &Input) -> Result<Inspection, Failure> {
        Ok(Inspection::of(input, &self.options, &self.sources.fields)?)
    }
}
