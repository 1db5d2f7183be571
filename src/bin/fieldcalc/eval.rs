//! `fieldcalc eval`: runs the expressions and statements that are given as arguments.

use clap::Args;
use fieldcalc::Script;

use crate::console::{CommandResult, Console, ResultForm};
use crate::load::Load;

const EXAMPLES: &str = "\
Examples:
  fieldcalc eval -c examples/basic.json 'Alpha + Gamma' '-Alpha + 1'
  fieldcalc eval -c examples/meter.json --why PowerFactor";

/// Run each argument as a script, in one scope
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct EvalArgs {
    /// An expression, or statements with `;` between them
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,
    /// Show the values, promotions and scaling behind each result
    #[arg(long, help_heading = "Output")]
    why: bool,
    #[command(flatten)]
    form: ResultForm,
    #[command(flatten)]
    load: Load,
}

impl EvalArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        console.form = self.form;
        let fields = self.load.load_and_leak(console)?;
        let show = if self.why { Console::run_explained } else { Console::run };
        self.sources.into_iter().try_for_each(|source| show(console, fields.start(&Script::new(source))))
    }
}
