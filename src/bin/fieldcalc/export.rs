//! `fieldcalc export`: writes the fields as a config.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fieldcalc::Format;

use crate::console::{CommandResult, Console};
use crate::load::{Load, input};
use crate::samples::warn_of_samples;
use crate::signals;

/// Write the fields as a config that loads back the same
#[derive(Args)]
#[command(
    next_help_heading = "Output",
    after_help = "Examples:
  fieldcalc export -c examples/meter.json --to csv
  fieldcalc export -c examples/meter.json --compact --to xml"
)]
pub struct ExportArgs {
    /// Write the shortest form
    #[arg(long)]
    compact: bool,
    /// The format [default: by the output file's ending, else json]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<ExportFormat>,
    /// Write the fields as this layout holds them
    #[arg(long, value_name = "FILE")]
    to_layout: Option<PathBuf>,
    /// Replace this file, atomically, instead of printing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    load: Load,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ExportFormat {
    Json,
    Xml,
    Csv,
}

impl ExportArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        self.load.check_stdin_read_once(self.to_layout.as_slice())?;
        let output = self.output.filter(|path| path.as_path() != "-");
        output.as_deref().into_iter().for_each(signals::expect_to_write);
        let registry = self.load.load_and_leak(console)?;
        warn_of_samples(registry, console)?;
        let format = match self.to {
            Some(ExportFormat::Json) => Format::Json,
            Some(ExportFormat::Xml) => Format::Xml,
            Some(ExportFormat::Csv) => Format::Csv,
            None => output.as_deref().map_or(Format::Json, Format::of_path),
        };
        let mut options = fieldcalc::Export::new().compact(self.compact).format(format);
        if let Some(layout) = &self.to_layout {
            options = options.layout(input(layout));
        }
        let exported = registry.export(&options)?;
        console.warn(exported.warnings())?;
        match output {
            Some(path) => Ok(signals::with_signals_deferred(Some(&path), || exported.save(&path))?),
            None => Ok(console.out().write_all(exported.text().as_bytes())?),
        }
    }
}
