//! Runs a stream from its inputs to its output. These are the options and the steps that `map` and `group` share.

mod records;
mod rows;
mod target;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fieldcalc::stream::{Failure, Format, Mapper, OnError, Summary};
use fieldcalc::{Diagnostic, ErrorKind, Registry, SignedDuration, Value};
use rows::RowOutput;
use target::Target;

use crate::console::{CommandResult, Console};
use crate::load::Load;
use crate::reading::ReadArgs;
use crate::script;
use crate::time::parse_span;

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct StreamArgs {
    /// Take only the records for which this is true
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true, help_heading = "Input")]
    filter: Option<String>,
    /// The records: a file, or a pattern such as '2024-*.csv'. It may be repeated [default: standard input]
    #[arg(short, long, value_name = "FILE", help_heading = "Input")]
    input: Vec<PathBuf>,
    /// Replace this file, all at once [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// The format of the output [default: that of the output's name, or else of the input]
    #[arg(long, value_name = "FORMAT", ignore_case = true, help_heading = "Output")]
    to: Option<OutputChoice>,
    /// Start CSV with a byte-order mark, which Excel needs for characters such as °
    #[arg(long, help_heading = "Output")]
    bom: bool,
    /// Run this script first, so that columns can use its functions and variables. It may be repeated
    #[arg(long = "load", value_name = "FILE", help_heading = "Computing")]
    scripts: Vec<PathBuf>,

    /// What becomes of a record that gives an error
    #[arg(long, value_name = "ACTION", default_value = "null", help_heading = "Computing")]
    on_error: ErrorChoice,

    /// Write text to CSV as it is, even where a spreadsheet would run it as a formula
    #[arg(long, help_heading = "Output")]
    verbatim: bool,
    /// The threads that compute [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Computing")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    series: SeriesArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    load: Load,
}

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Series")]
struct SeriesArgs {
    /// The time of each record: a name, or `NAME = EXPR`
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// Records with the same value form one series, such as one meter. It may be repeated
    #[arg(long, value_name = "EXPR")]
    per: Vec<String>,
    /// Sort the records by time first, in memory
    #[arg(long)]
    sort: bool,
    /// The longest interval that increase, rate, integral and time_avg may span, as in 2h
    #[arg(long, value_name = "SPAN", value_parser = parse_span)]
    max_gap: Option<SignedDuration>,
}

#[derive(Clone, Copy, ValueEnum)]
enum OutputChoice {
    #[value(alias = "ndjson")]
    Jsonl,
    Json,
    Csv,
    Tsv,
    Table,
    Svg,
}

impl From<OutputChoice> for Format {
    fn from(choice: OutputChoice) -> Format {
        match choice {
            OutputChoice::Jsonl => Format::JsonLines,
            OutputChoice::Json => Format::Json,
            OutputChoice::Csv => Format::Csv,
            OutputChoice::Tsv => Format::Tsv,
            OutputChoice::Table => Format::Table,
            OutputChoice::Svg => Format::Svg,
        }
    }
}

/// The endings of files in formats that are not written.
const FOREIGN_ENDINGS: [&str; 26] = [
    "png", "jpg", "jpeg", "xlsx", "xlsm", "xlsb", "xls", "ods", "numbers", "parquet", "arrow", "feather",
    "avro", "orc", "sqlite", "xml", "html", "yaml", "yml", "pdf", "gz", "zip", "zst", "xz", "bz2", "7z",
];

#[derive(Clone, Copy, ValueEnum)]
enum ErrorChoice {
    Null,
    Skip,
    Stop,
}

impl StreamArgs {
    /// Computes `columns`, with a mapper that `prepare` has given the command's own options.
    pub fn run(
        &self,
        columns: &[String],
        prepare: impl FnOnce(Mapper) -> Mapper,
        console: &mut Console,
    ) -> CommandResult {
        records::refuse_files_among(columns, !self.input.is_empty())?;
        let output = self.output.as_deref().filter(|&path| path != "-");
        let inputs = records::paths(&self.input, &Target::of(output), console)?;
        if inputs.iter().any(|path| path == "-") && self.load.reads_stdin() {
            let fault = Diagnostic::new(
                ErrorKind::Invalid,
                "standard input cannot hold both the fields and the records",
            );
            return Err(fault.with_help("name the file of records with -i").into());
        }
        self.load.check_stdin_read_once(&[&inputs[..], &self.scripts].concat())?;
        let fields = self.load.load_and_leak(console)?;
        for path in &self.scripts {
            if !run_script(path, fields, console)? {
                return Ok(());
            }
        }
        let mapper = self.with_output_format(self.apply_to(prepare(Mapper::new(fields, columns))), output)?;
        let mut rows = RowOutput::open(output)?;
        let (records, progress) = records::open(inputs, !rows.is_terminal());
        let (color, is_quiet) = (console.color, console.is_quiet);
        let report = |fault: &Diagnostic| {
            if !(is_quiet && fault.is_warning()) {
                progress.suspend(|| drop(io::stderr().write_all(fault.render(color).as_bytes())))
            }
        };
        let result = mapper.run_all(records, &mut rows, report);
        progress.finish_and_clear();

        let is_whole = result.as_ref().is_ok_and(|summary| !summary.is_stopped());
        match result {
            Ok(summary) => report_summary(&summary, console)?,
            Err(Failure::Refused(error)) => console.refuse(&error)?,

            Err(Failure::Output(error)) => return Err(rows.failed(error)),
            Err(other) => return Err(other.into()),
        }
        rows.finish(is_whole, console)
    }

    fn apply_to(&self, mapper: Mapper) -> Mapper {
        let on_error = match self.on_error {
            ErrorChoice::Null => OnError::Null,
            ErrorChoice::Skip => OnError::Skip,
            ErrorChoice::Stop => OnError::Stop,
        };
        let mapper = mapper.on_error(on_error).verbatim(self.verbatim).bom(self.bom).sort(self.series.sort);
        let mapper = self.series.time.iter().fold(mapper, Mapper::time);
        let mapper = self.series.per.iter().fold(mapper, Mapper::per);
        let mapper = self.series.max_gap.into_iter().fold(mapper, Mapper::max_gap);
        let mapper = self.filter.iter().fold(mapper, Mapper::filter);
        self.reading.apply_to(self.threads.into_iter().fold(mapper, Mapper::threads))
    }

    /// Gives `mapper` the format that `--to` names, or else the one that the name of the `output` promises.
    fn with_output_format(&self, mapper: Mapper, output: Option<&Path>) -> Result<Mapper, Diagnostic> {
        let ending = output.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match (self.to, &*ending) {
            (Some(format), _) => mapper.output_format(format.into()),
            (_, "csv") => mapper.output_family(Format::Csv),
            (_, "json") => mapper.output_family(Format::Json),
            (_, "tsv") => mapper.output_format(Format::Tsv),
            (_, "jsonl" | "ndjson") => mapper.output_format(Format::JsonLines),
            (_, "svg") => mapper.output_format(Format::Svg),
            _ if FOREIGN_ENDINGS.contains(&&*ending) => {
                return Err(Diagnostic::new(
                    ErrorKind::Invalid,
                    format!("fieldcalc does not write .{ending} files"),
                )
                .with_help(
                    "end the name in .csv, .tsv, .json, .jsonl or .svg, or choose the format with `--to`",
                ));
            }
            _ => mapper,
        })
    }
}

/// Runs the script of a `--load`, and returns whether it ran without an error. Its other results are not shown.
fn run_script(path: &Path, fields: &mut Registry, console: &mut Console) -> CommandResult<bool> {
    let script = script::read(path, fields)?;
    let mut run = match fields.start(&script) {
        Ok(run) => run,
        Err(faults) => return console.refuse(&faults).map(|()| false),
    };
    let error = run.find(Value::is_error);
    console.warn(run.warnings())?;
    error.iter().try_for_each(|error| console.show(error, None)).map(|()| error.is_none())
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
