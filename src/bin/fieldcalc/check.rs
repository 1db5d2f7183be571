//! `fieldcalc check`: checks the config and scripts without running anything.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::console::{CommandResult, Console};
use crate::load::Load;
use crate::script;
use crate::text::counted;

/// Check the config and scripts, and run nothing
#[derive(Args)]
#[command(
    after_help = "Examples:\n  fieldcalc check -c examples/meter.json\n  fieldcalc check -c examples/bill.json examples/bill.fc"
)]
pub struct CheckArgs {
    /// A script, which is checked on its own against the config; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Print each fault as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: Load,
}

impl CheckArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        console.form.json = self.json;
        self.load.check_stdin_read_once(&self.files)?;
        let fields = self.load.load_and_leak(console)?;
        let values = fields.fields().map(|field| (field.name(), field.scaled()));
        let has_bad_fields = self.load.is_lenient && console.tell_errors(values, "has no value")?;
        console.warn(&fields.doubtful_places())?;
        for file in &self.files {
            match script::read(file, fields).map(|script| fields.check(&script)) {
                Ok(Ok(warnings)) => console.warn(&warnings)?,
                Ok(Err(faults)) => console.refuse(&faults)?,
                Err(error) => script::report_unread(&error, console)?,
            }
        }
        if console.has_failed || has_bad_fields || !io::stderr().is_terminal() {
            return Ok(());
        }
        let (fields, scripts) =
            (counted(fields.fields().len(), "field"), counted(self.files.len(), "script"));
        console.tell(&format!("no faults in {fields} and {scripts}\n"))
    }
}
