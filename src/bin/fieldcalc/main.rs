//! The `fieldcalc` command line. It uses only the library's public API.

mod console;
mod eval;
mod export;
mod fields;
mod hints;
mod load;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use console::{ColorChoice, Console, Outcome};

/// Evaluates expressions over typed fields. A result is right, or it is an error that says why.
#[derive(Parser)]
#[command(version, after_help = "Example:\n  fieldcalc eval -c examples/basic.json 'Alpha + Gamma'")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When reports have colours. `auto` honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", global = true)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    Eval(eval::Eval),
    Fields(fields::Fields),
    Export(export::Export),
}

impl Command {
    fn run(self, console: &mut Console) -> Outcome {
        match self {
            Command::Eval(eval) => eval.run(console),
            Command::Fields(fields) => fields.run(console),
            Command::Export(export) => export.run(console),
        }
    }
}

fn main() -> ExitCode {
    let mut definition = Cli::command();
    let arguments = load::with_command_first(std::env::args_os().collect(), &definition);
    let arguments = eval::with_sources_last(arguments, &definition);
    let parsed = definition
        .try_get_matches_from_mut(arguments)
        .and_then(|mut found| Cli::from_arg_matches_mut(&mut found));
    let cli = parsed.unwrap_or_else(|usage| usage.exit());
    let mut console = Console::new(cli.color);
    let outcome = cli.command.run(&mut console);
    console.finish(outcome)
}
