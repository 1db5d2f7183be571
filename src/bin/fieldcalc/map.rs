//! `fieldcalc map`: computes columns for every record of a stream.

use clap::Args;

use crate::console::{CommandResult, Console};
use crate::stream::StreamArgs;

/// Compute columns for every record of a stream
#[derive(Args)]
#[command(after_help = "Examples:
  fieldcalc map -i examples/readings.csv --keep 'Power = Volts * Amps'
  fieldcalc map -i examples/counter.csv Time 'Used = delta(Reading)' --to table
  fieldcalc map -c examples/meter.json -i examples/readings.jsonl Time Power --where 'Power > 100'")]
pub struct MapArgs {
    /// `NAME = EXPR`, or an expression, which is named by its text. It can use the columns before it
    #[arg(value_name = "COLUMN", required_unless_present_any = ["keep", "filter"])]
    columns: Vec<String>,
    /// Pass the input's columns on, as written. So does --where with no column
    #[arg(long, help_heading = "Output")]
    keep: bool,
    #[command(flatten)]
    stream: StreamArgs,
}

impl MapArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        self.stream.run(&self.columns, |mapper| mapper.keep(self.keep), console)
    }
}
