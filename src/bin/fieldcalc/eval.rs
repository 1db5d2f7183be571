//! `fieldcalc eval`

use std::ffi::OsString;

use clap::{Arg, Args, Command};
use fieldcalc::Script;

use crate::console::{Console, Form, Outcome};
use crate::load::Load;

const EXAMPLES: &str = "\
Examples:
  fieldcalc eval -c examples/basic.json 'Alpha + Gamma' '-Alpha + 1'
  fieldcalc eval -c examples/meter.json --why PowerFactor";

/// Run each argument as a script, in one scope
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Eval {
    /// An expression, or statements with `;` between them
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,
    /// Show the values, promotions and scaling behind each result
    #[arg(long)]
    why: bool,
    #[command(flatten)]
    form: Form,
    #[command(flatten)]
    load: Load,
}

impl Eval {
    pub fn run(self, console: &mut Console) -> Outcome {
        console.form = self.form;
        let mut fields = self.load.registry()?;
        console.warn(fields.warnings())?;
        let show = if self.why { Console::run_explained } else { Console::run };
        self.sources.into_iter().try_for_each(|source| show(console, fields.start(&Script::new(source))))
    }
}

/// Moves the sources of `eval`, or the columns of `map`, behind a `--`.
///
/// `-Alpha + 1` is a source, and an option may follow it. Clap allows one or the other, but not both.
pub fn with_sources_last(arguments: Vec<OsString>, cli: &Command) -> Vec<OsString> {
    let name = if arguments.get(1).is_some_and(|word| word == "map") { "map" } else { "eval" };
    let Some(command) = cli.find_subcommand(name) else { return arguments };
    let options: Vec<&Arg> = cli.get_arguments().chain(command.get_arguments()).collect();
    let mut rest = arguments.into_iter();
    let (mut front, mut sources) = (Vec::from_iter(rest.next()), None::<Vec<OsString>>);
    while let Some(argument) = rest.next() {
        let text = argument.to_str().unwrap_or_default();
        match (values_after(text, &options), &mut sources) {
            (_, Some(sources)) if text == "--" => sources.extend(rest.by_ref()),
            (Some(count), _) => front.extend(std::iter::once(argument).chain(rest.by_ref().take(count))),
            (None, Some(sources)) => sources.push(argument),
            (None, None) if text == name => {
                front.push(argument);
                sources = Some(Vec::new());
            }
            (None, None) => front.extend(std::iter::once(argument).chain(rest.by_ref())),
        }
    }
    front.extend(sources.into_iter().flat_map(|sources| std::iter::once("--".into()).chain(sources)));
    front
}

/// How many of the following arguments belong to `argument`, if it is an option.
fn values_after(argument: &str, options: &[&Arg]) -> Option<usize> {
    let takes_value = |option: &&Arg| option.get_action().takes_values();
    let (name, has_value) = argument.split_once('=').map_or((argument, false), |(name, _)| (name, true));
    let last = if let Some(long) = name.strip_prefix("--") {
        // An unknown one is left for clap to refuse, unless it cannot be meant as an option.
        (long.len() > 1
            && long.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-')
            && !long.starts_with('-'))
        .then_some(())?;
        options.iter().find(|option| option.get_long() == Some(long))
    } else if name == "-h" {
        None
    } else {
        let shorts = name
            .strip_prefix('-')?
            .chars()
            .map(|short| options.iter().find(|option| option.get_short() == Some(short)));
        let shorts: Vec<&&Arg> = shorts.collect::<Option<_>>()?;
        let (last, others) = shorts.split_last()?;
        (!others.iter().copied().any(takes_value)).then_some(Some(*last))?
    };
    Some(usize::from(!has_value && last.is_some_and(takes_value)))
}
