//! `fieldcalc repl`
//!
//! A `Session` turns entries into replies, and knows no terminal. `piped` and `terminal` each feed one.

mod command;
mod complete;
mod help;
mod highlight;
mod history;
mod line;
mod piped;
mod preview;
mod session;
mod terminal;
mod unsaved;

use std::io::{self, IsTerminal};

use clap::Args;

use crate::console::{CommandResult, Console, ResultForm};
use crate::load::Load;
use crate::samples::warn_of_samples;
use session::Session;

/// The variable that holds the last result.
const LAST: &str = "_";

const EXAMPLES: &str = "\
Examples:
  fieldcalc repl -c examples/meter.json
  echo 'Volts * 2' | fieldcalc repl -c examples/meter.json";

/// Evaluate line by line, with editing, completion and history at a terminal
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ReplArgs {
    #[command(flatten)]
    form: ResultForm,
    #[command(flatten)]
    load: Load,
}

impl ReplArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        console.form = self.form;
        console.hints.is_in_repl = true;
        self.load.share_stdin(&["-".into()])?;
        let session = Session::open(self.load)?;
        console.warn(session.fields.warnings())?;
        warn_of_samples(&session.fields, console)?;
        if io::stdin().is_terminal() && io::stdout().is_terminal() {
            terminal::run(session, console)
        } else {
            piped::run(session, console)
        }
    }
}
