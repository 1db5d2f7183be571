//! The options about times, which every command takes.

use clap::{Args, ValueEnum};
use fieldcalc::{DateOrder, Diagnostic, Engine, Error, Registry, SignedDuration, Timestamp, Value};

use crate::reading::name_of;

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Time")]
pub struct TimeArgs {
    /// The zone of times that have no offset, and of results, as in Europe/Oslo or +01:00 [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    zone: Option<String>,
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
    /// An engine with these settings. `Err` says which of them cannot be used, and why.
    pub fn engine(&self) -> Result<Engine, String> {
        let mut engine = Engine::new();
        if let Some(zone) = &self.zone {
            engine.set_zone(
                zone.parse().map_err(|error: Error| invalid("--zone <ZONE>", &error.diagnostics()[0]))?,
            );
        }
        if let Some(choice) = self.dates {
            engine.set_date_order(match choice {
                OrderChoice::Dmy => DateOrder::Dmy,
                OrderChoice::Mdy => DateOrder::Mdy,
                OrderChoice::Ymd => DateOrder::Ymd,
            });
        }
        let now = self.now.as_ref().map_or_else(|| Ok(Timestamp::now()), |text| parse_time(text, &engine));
        engine.set_now(now.map_err(|fault| invalid("--now <TIME>", &fault))?);
        Ok(engine)
    }

    /// The options that say how times are read, if they were given, each with its value.
    pub fn given(&self) -> Vec<(&'static str, String)> {
        let zone = self.zone.clone().map(|zone| ("--zone", zone));
        zone.into_iter().chain(self.dates.map(|order| ("--dates", name_of(order)))).collect()
    }
}

/// Reads `text` as `timestamp(…)` does, in the zone and the date order of `engine`.
fn parse_time(text: &str, engine: &Engine) -> Result<Timestamp, Diagnostic> {
    let call = format!("timestamp({})", Value::from(text).literal());
    let time = Registry::with_engine(engine).eval(&call).map_err(|error| error.diagnostics()[0].clone())?;
    time.to().map_err(|error| error.diagnostic().clone())
}

/// Reads the value of an option as `duration(…)` does. It must have a unit, and be longer than nothing.
pub fn parse_span(text: &str) -> Result<SignedDuration, String> {
    let span = Registry::new()
        .eval(&format!("duration({})", Value::from(text).literal()))
        .ok()
        .and_then(|span| span.to().ok());
    span.filter(|span: &SignedDuration| span.is_positive() && text.trim().parse::<f64>().is_err())
        .ok_or_else(|| "expected a span of time, such as 90s, 15min, 2h or 3d".to_owned())
}

/// The usage error for an `option` whose value has a `fault`.
fn invalid(option: &str, fault: &Diagnostic) -> String {
    format!("invalid value for '{option}': {}", explained(fault))
}

/// The message and the help of `fault` on one line.
pub fn explained(fault: &Diagnostic) -> String {
    format!("{}{}", fault.message(), fault.help().map(|help| format!("; {help}")).unwrap_or_default())
}
