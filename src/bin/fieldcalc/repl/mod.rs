//! `fieldcalc repl`: evaluates what the user enters, line by line.
//!
//! An entry, which is a script or a `:` command, goes in, and replies come out. A `Session` turns the one into the
//! other, and never touches the terminal. `terminal` and `piped` each read entries for a `Session`, and show its
//! replies.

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
const LAST_RESULT: &str = "_";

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
        self.load.check_stdin_read_once(&["-".into()])?;
        let session = Session::open(self.load)?;
        console.zone = session.fields.engine().zone().clone();
        console.warn(session.fields.warnings())?;
        warn_of_samples(&session.fields, console)?;
        if io::stdin().is_terminal() && io::stdout().is_terminal() {
            terminal::run(session, console)
        } else {
            piped::run(session, console)
        }
    }
}
