//! `fieldcalc group`: sums the records of a stream up, by key and by period.

use clap::Args;
use fieldcalc::Error;
use fieldcalc::stream::{Mapper, Period};

use crate::console::{CommandResult, Console};
use crate::stream::StreamArgs;
use crate::time::explained;

/// Sum records up, and write one row for each key and period
#[derive(Args)]
#[command(after_help = "Examples:
  fieldcalc group -i examples/readings.csv 'Records = count()' 'Peak = max(Amps)'
  fieldcalc group -i examples/counter.csv --time Time --zone Europe/Oslo --every day 'kWh = increase(Reading)'")]
pub struct GroupArgs {
    /// `NAME = EXPR` over aggregates such as sum(x), count() and increase(x), keys, and the columns before it
    #[arg(value_name = "COLUMN", required_unless_present_any = ["by", "every"])]
    columns: Vec<String>,
    /// A key of the groups: a name, or `NAME = EXPR`. It may be repeated [default: one group]
    #[arg(long, value_name = "COLUMN", help_heading = "Groups")]
    by: Vec<String>,
    /// Group by time as well: day, week, month, year, or a span that divides a day, such as 15min
    #[arg(long, value_name = "PERIOD", value_parser = parse_period, help_heading = "Groups")]
    every: Option<Period>,
    #[command(flatten)]
    stream: StreamArgs,
}

fn parse_period(text: &str) -> Result<Period, String> {
    text.parse().map_err(|error: Error| explained(&error.diagnostics()[0]))
}

impl GroupArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        let grouped = |mapper: Mapper| {
            self.every.into_iter().fold(mapper.group_by(self.by.iter().map(String::as_str)), Mapper::every)
        };
        self.stream.run(&self.columns, grouped, console)
    }
}
