//! `fieldcalc map`: computes columns for every record of a stream.

mod records;
mod rows;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fieldcalc::stream::{Failure, Format, Mapper, OnError, Summary};
use fieldcalc::{Diagnostic, ErrorKind, Registry, Value};
use rows::RowOutput;

use crate::console::{CommandResult, Console};
use crate::load::Load;

/// Compute columns for every record of a stream
#[derive(Args)]
#[command(after_help = "Example:\n  fieldcalc map -c examples/meter.json -i examples/readings.jsonl \
                        Time 'Power = Volts * Amps' --where 'Power > 100'")]
pub struct MapArgs {
    /// `NAME = EXPR`, or an expression, which is named by its text. It can use the columns before it
    #[arg(value_name = "COLUMN", required_unless_present = "keep")]
    columns: Vec<String>,
    /// Write only the records for which this is true
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    filter: Option<String>,
    /// The records [default: standard input]
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Replace this file, all at once [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of the input [default: told from its start]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    from: Option<FormatChoice>,
    /// The format of the output [default: that of the input]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<FormatChoice>,
    /// Pass the input's columns on, as written
    #[arg(long)]
    keep: bool,
    /// What becomes of a record that gives an error
    #[arg(long, value_name = "ACTION", default_value = "null")]
    on_error: ErrorChoice,
    /// The decimal mark of numbers in text [default: told from the file's numbers]
    #[arg(long, value_name = "MARK")]
    decimal: Option<MarkChoice>,
    /// Write text to CSV as it is, even where a spreadsheet would run it as a formula
    #[arg(long)]
    verbatim: bool,
    /// The threads that compute [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    load: Load,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatChoice {
    #[value(alias = "ndjson")]
    Jsonl,
    Json,
    Csv,
    Tsv,
}

#[derive(Clone, Copy, ValueEnum)]
enum ErrorChoice {
    Null,
    Skip,
    Stop,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MarkChoice {
    #[value(aliases = [".", "dot"])]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl MapArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        let [input, output] =
            [&self.input, &self.output].map(|path| path.as_deref().filter(|&path| path != "-"));
        if input.is_none() && self.load.reads_stdin() {
            let fault = Diagnostic::new(
                ErrorKind::Invalid,
                "standard input cannot hold both the fields and the records",
            );
            return Err(fault.with_help("name the file of records with -i").into());
        }
        let fields = self.load.load_and_leak(console)?;
        let mut rows = RowOutput::open(output)?;
        let (records, progress) = records::open(input, !rows.is_terminal())?;
        let (color, is_quiet) = (console.color, console.is_quiet);
        let report = |fault: &Diagnostic| {
            if !(is_quiet && fault.is_warning()) {
                progress.suspend(|| drop(io::stderr().write_all(fault.render(color).as_bytes())))
            }
        };
        let result = self.mapper(fields, input).run(records, &mut rows, report);
        progress.finish_and_clear();

        let is_whole = result.as_ref().is_ok_and(|summary| !summary.is_stopped());
        match result {
            Ok(summary) => report_summary(&summary, console)?,
            Err(Failure::Refused(error)) => console.refuse(&error)?,
            Err(Failure::Input(error)) => return Err(error.into()),
            Err(Failure::Output(error)) => return Err(rows.failed(error)),
            Err(other) => return Err(Diagnostic::new(ErrorKind::Invalid, other.to_string()).into()),
        }
        rows.finish(is_whole, console)
    }

    fn mapper(&self, fields: &Registry, input: Option<&Path>) -> Mapper {
        let on_error = match self.on_error {
            ErrorChoice::Null => OnError::Null,
            ErrorChoice::Skip => OnError::Skip,
            ErrorChoice::Stop => OnError::Stop,
        };
        let name = input.map_or("<stdin>".into(), Path::to_string_lossy);
        let mut mapper = Mapper::new(fields, &self.columns)
            .name(name)
            .keep(self.keep)
            .on_error(on_error)
            .verbatim(self.verbatim);
        mapper = self.filter.iter().fold(mapper, Mapper::filter);
        mapper = self.from.map(Format::from).into_iter().fold(mapper, Mapper::input_format);
        mapper = self.to.map(Format::from).into_iter().fold(mapper, Mapper::output_format);
        mapper = self.threads.into_iter().fold(mapper, Mapper::threads);
        self.decimal.map(|mark| mark == MarkChoice::Comma).into_iter().fold(mapper, Mapper::decimal_comma)
    }
}

impl From<FormatChoice> for Format {
    fn from(choice: FormatChoice) -> Format {
        match choice {
            FormatChoice::Jsonl => Format::JsonLines,
            FormatChoice::Json => Format::Json,
            FormatChoice::Csv => Format::Csv,
            FormatChoice::Tsv => Format::Tsv,
        }
    }
}

/// Notes whether any record failed, and prints the count of unreported errors and the hint about scaling.
fn report_summary(summary: &Summary, console: &mut Console) -> CommandResult {
    console.has_failed |= summary.errors() > 0;
    let counts: Vec<String> = summary.unreported().map(|(kind, count)| format!("{count} {kind}")).collect();
    if !counts.is_empty() {
        let (errors, records) = (summary.errors(), summary.records());
        console.tell(&format!("{errors} errors in {records} records; not shown: {}\n", counts.join(", ")))?;
    }
    console.hint(&Value::Null, summary.unscaled_field())
}
