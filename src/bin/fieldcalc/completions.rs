//! `fieldcalc completions`: prints the completion script for a shell.

use std::io::Write;

use clap::{Args, Command};
use clap_complete::Shell;

use crate::console::{CommandResult, Console};

/// Print the script that makes a shell complete commands and options
#[derive(Args)]
#[command(after_help = "Examples:
  fieldcalc completions bash > ~/.local/share/bash-completion/completions/fieldcalc
  fieldcalc completions fish > ~/.config/fish/completions/fieldcalc.fish")]
pub struct CompletionsArgs {
    shell: Shell,
}

impl CompletionsArgs {
    pub fn run(self, mut definition: Command, console: &mut Console) -> CommandResult {
        // The generator panics if it cannot write, as into a closed pipe, so it writes to memory first.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition, "fieldcalc", &mut script);
        Ok(console.out().write_all(&script)?)
    }
}
