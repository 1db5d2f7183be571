//! `fieldcalc inspect`: shows how a file of records is laid out, and what its columns hold.

mod facts;
mod report;
mod starter;
mod suggestion;

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use fieldcalc::printable;
use fieldcalc::stream::Mapper;
use suggestion::Suggestion;

use crate::console::{CommandResult, Console, Stop};
use crate::load::{Load, input};
use crate::reading::ReadArgs;
use crate::shell;

/// Show how a file of records is laid out, what its columns hold, and a command that reads it
#[derive(Args)]
#[command(after_help = "Examples:
  fieldcalc inspect examples/portal.csv
  fieldcalc inspect examples/portal.csv --starter")]
pub struct InspectArgs {
    /// The file [default: standard input]
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The same as FILE, for those who are used to `map`
    #[arg(short, long, value_name = "FILE", conflicts_with = "file", hide = true)]
    input: Option<PathBuf>,
    /// Print what was found as one JSON object
    #[arg(long)]
    json: bool,
    /// Print a config with a field for each column
    #[arg(long, conflicts_with = "json")]
    starter: bool,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    load: Load,
}

impl InspectArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        let path = self.file.or(self.input).unwrap_or_else(|| "-".into());
        self.load.check_stdin_read_once(std::slice::from_ref(&path))?;
        let fields = self.load.load_and_leak(console)?;
        let mapper = self.reading.apply_to(Mapper::new(fields, [""; 0]));
        let found = mapper.inspect(&input(&path)).map_err(Stop::from)?;

        let given = [self.reading.given(), self.load.time_options.clone()].concat();
        let (suggestion, zone) = (Suggestion::of(&found, &path, given), fields.engine().zone());
        let out = console.out();
        match (self.json, self.starter) {
            (true, _) => writeln!(out, "{}", facts::of(&found, &suggestion).in_zone(zone).json())?,
            (_, true) => starter::write(out, &found, &self.reading.missing)?,
            _ => report::write(out, &found, &suggestion, zone)?,
        }
        // A config cannot hold these options, and it would give no readings without them.
        if self.starter && suggestion.options.iter().any(|word| word.starts_with("--")) {
            let hint = format!(
                "hint: use it as in: fieldcalc map -c CONFIG {} --keep",
                shell::command(&suggestion.options)
            );
            console.advise(&format!("{}\n", printable(&hint)))?;
        }
        Ok(())
    }
}
