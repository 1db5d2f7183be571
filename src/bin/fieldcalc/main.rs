//! The `fieldcalc` command line.
//!
//! Arguments, files and standard input go in. Results go to standard output, reports go to standard error, and the exit
//! status says whether anything failed. Each command has a file of its own, and `console` decides how things are shown.
//! The binary uses only the library's public API, so it can do nothing that another host could not.

mod arguments;
mod check;
mod completions;
mod console;
mod eval;
mod export;
mod fields;
mod group;
mod hints;
mod inspect;
mod json;
mod load;
mod map;
mod reading;
mod repl;
mod run;
mod samples;
mod script;
mod shell;
mod signals;
mod stream;
mod table;
mod text;
mod time;
mod wrap;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use console::{ColorChoice, CommandResult, Console};

const EXAMPLES: &str = "\
Without a command, an expression is evaluated, or else the REPL opens.
Options may stand before a command or after it. `fieldcalc COMMAND --help` lists them.

Examples:
  fieldcalc '1500 W * 2 h -> kWh'
  fieldcalc eval -c examples/basic.json 'Alpha + Gamma'
  fieldcalc run -c examples/bill.json examples/bill.fc
  fieldcalc repl -c examples/meter.json
  fieldcalc check -c examples/meter.json examples/alarm.fc
  fieldcalc fields -c examples/meter.json
  fieldcalc export -c examples/meter.json --to xml
  fieldcalc map -i examples/readings.csv 'Power = Volts * Amps'
  fieldcalc group -i examples/readings.csv 'Peak = max(Amps)'
  fieldcalc inspect examples/portal.csv
  fieldcalc completions bash";

/// Evaluate expressions over typed fields. A result is right, or it is an error that says why
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// When reports have colours. `auto` honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", global = true, help_heading = "Reports")]
    color: ColorChoice,
    /// Show no warnings or hints. Errors are still reported
    #[arg(long, global = true, help_heading = "Reports")]
    quiet: bool,
    #[command(flatten)]
    repl: repl::ReplArgs,
}

#[derive(Subcommand)]
enum Command {
    Eval(eval::EvalArgs),
    Run(run::RunArgs),
    Repl(repl::ReplArgs),
    Check(check::CheckArgs),
    Fields(fields::FieldsArgs),
    Export(export::ExportArgs),
    Map(map::MapArgs),
    Group(group::GroupArgs),
    Inspect(inspect::InspectArgs),
    Completions(completions::CompletionsArgs),
}

impl Command {
    fn run(self, console: &mut Console) -> CommandResult {
        match self {
            Command::Eval(eval) => eval.run(console),
            Command::Run(run) => run.run(console),
            Command::Repl(repl) => repl.run(console),
            Command::Check(check) => check.run(console),
            Command::Fields(fields) => fields.run(console),
            Command::Export(export) => export.run(console),
            Command::Map(map) => map.run(console),
            Command::Group(group) => group.run(console),
            Command::Inspect(inspect) => inspect.run(console),
            Command::Completions(completions) => completions.run(Cli::command(), console),
        }
    }
}

fn main() -> ExitCode {
    let mut definition = Cli::command();
    let arguments = arguments::reorder(std::env::args_os().collect(), &definition);
    let parsed = definition
        .try_get_matches_from_mut(arguments)
        .and_then(|mut found| Cli::from_arg_matches_mut(&mut found));
    let cli = match parsed {
        Ok(cli) => cli,
        Err(usage) => return arguments::show_usage(&usage),
    };
    let mut console = Console::new(cli.color, cli.quiet);
    let outcome = cli.command.unwrap_or(Command::Repl(cli.repl)).run(&mut console);
    console.finish(outcome)
}
