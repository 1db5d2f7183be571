//! The options about times, which every command takes.

use clap::{Args, ValueEnum};
use fieldcalc::{DateOrder, Diagnostic, Engine, Registry, Timestamp, Zone};

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Time")]
pub struct TimeArgs {
    /// The zone of times that have no offset, and of results, as in Europe/Oslo or +01:00 [default: UTC]
    #[arg(long, value_name = "ZONE", value_parser = parse_zone, allow_hyphen_values = true)]
    zone: Option<Zone>,
    /// The order of day, month and year in a date such as 03/04/2024
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    dates: Option<OrderChoice>,
    /// What `now()` gives [default: the time at which the command began]
    #[arg(long, value_name = "TIME")]
    pub now: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum OrderChoice {
    Dmy,
    Mdy,
    Ymd,
}

impl TimeArgs {
    /// An engine with these settings. `Err` says why `--now` is not a time.
    pub fn engine(&self) -> Result<Engine, String> {
        let mut engine = Engine::new();
        if let Some(zone) = &self.zone {
            engine.set_zone(zone.clone());
        }
        if let Some(choice) = self.dates {
            engine.set_date_order(match choice {
                OrderChoice::Dmy => DateOrder::Dmy,
                OrderChoice::Mdy => DateOrder::Mdy,
                OrderChoice::Ymd => DateOrder::Ymd,
            });
        }
        let now = self.now.as_ref().map_or_else(|| Ok(Timestamp::now()), |text| parse_time(text, &engine));
        engine.set_now(
            now.map_err(|fault| format!("invalid value for '--now <TIME>': {}", with_help(&fault)))?,
        );
        Ok(engine)
    }
}

fn parse_zone(name: &str) -> Result<Zone, String> {
    name.parse().map_err(|error: fieldcalc::Error| error.diagnostics().iter().map(with_help).collect())
}

/// Reads `text` as `timestamp(…)` does, in the zone and the date order of `engine`.
fn parse_time(text: &str, engine: &Engine) -> Result<Timestamp, Diagnostic> {
    let call = format!("timestamp({})", fieldcalc::Value::from(text).literal());
    let time = Registry::with_engine(engine).eval(&call).map_err(|error| error.diagnostics()[0].clone())?;
    time.to().map_err(|error| error.diagnostic().clone())
}

fn with_help(fault: &Diagnostic) -> String {
    fault.help().map_or_else(|| fault.message().to_owned(), |help| format!("{}; {help}", fault.message()))
}
