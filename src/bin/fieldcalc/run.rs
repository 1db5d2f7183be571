//! `fieldcalc run`: runs a script from a file.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::console::{CommandResult, Console, ResultForm};
use crate::load::Load;
use crate::script;

/// Run a script
#[derive(Args)]
#[command(after_help = "Examples:
  fieldcalc run -c examples/bill.json examples/bill.fc
  fieldcalc run -c examples/bill.json examples/bill.fc --json")]
pub struct RunArgs {
    /// The script; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    form: ResultForm,
    #[command(flatten)]
    load: Load,
}

impl RunArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        console.form = self.form;
        self.load.check_stdin_read_once(std::slice::from_ref(&self.file))?;
        let fields = self.load.load_and_leak(console)?;
        match script::read(&self.file, fields) {
            Ok(script) => console.run(fields.start(&script)),
            Err(error) => script::report_unread(&error, console),
        }
    }
}
