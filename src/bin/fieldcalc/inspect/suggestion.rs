//! Puts together a `map` command that works on the inspected file.

use std::path::Path;

use fieldcalc::stream::{ColumnSummary, Inspection, Packing};
use fieldcalc::{Type, Value, Zone};

use crate::shell;

/// The most readings that the command selects.
const MAX_READINGS: usize = 3;

/// A command, and what its user should know about it.
pub struct Suggestion {
    /// The command for a shell. There is none for a file without columns.
    pub command: Option<String>,
    /// The options in the command that say how to read the file.
    pub options: Vec<String>,
    pub notes: Vec<String>,
}

impl Suggestion {
    /// `options` are those that `inspect` was given, and that `map` needs as well.
    pub fn of(found: &Inspection, path: &Path, mut options: Vec<(&'static str, String)>) -> Suggestion {
        let has_zone = options.iter().any(|(option, _)| *option == "--zone");
        let mut notes = Vec::new();
        let mut add = |option, value: &str| {
            if !options.iter().any(|(given, _)| *given == option) {
                options.push((option, value.to_owned()));
            }
        };
        if let Some(Packing::Spreadsheet { sheet, sheets, .. }) = &found.packing
            && sheets.len() > 1
        {
            add("--sheet", sheet);
        }
        if let Some(path) = &found.records_path {
            add("--records", path);
        }
        if found.is_mark_in_doubt {
            let mark = if found.decimal_mark == Some(',') { "comma" } else { "point" };
            add("--decimal", mark);
            notes.push(format!(
                "The numbers allow either decimal mark. Check that `--decimal {mark}` is right."
            ));
        }
        if let Some(order) = found.date_order.filter(|_| found.is_order_in_doubt) {
            add("--dates", order.name());
            notes.push(format!(
                "The dates allow more than one order. Check that `--dates {}` is right.",
                order.name()
            ));
        }

        let is_time = |column: &ColumnSummary| column.value_type == Type::Timestamp;
        let changing =
            found.columns.iter().position(|column| is_time(column) && column.least != column.greatest);
        let is_split = |pair: &[ColumnSummary]| is_time(&pair[0]) && clock_beside(pair).is_some();
        let time = found.columns.windows(2).position(is_split).into_iter().chain(changing).min();
        let time = time.or_else(|| found.columns.iter().position(is_time));
        match time.map(|time| &found.columns[time]) {
            Some(time) if has_zone || !time.has_local_times => {}
            Some(time) if let Some(zone) = zone_in_heading(&time.path[0]) => add("--zone", &zone),
            Some(_) => notes.push(
                "The times have no offset. Add their zone, as in `--zone Europe/Oslo`, or they are read as UTC.".to_owned(),
            ),
            None if found.records == 0 => {}
            None => notes.push(
                "No column has times in a known form. `timestamp(x, '%Y%m%d:%H%M')` reads them by a pattern.".to_owned(),
            ),
        }
        if found.separator.is_some()
            && found.header_line.is_none()
            && !options.iter().any(|(it, _)| *it == "--header")
        {
            notes.push(
                "The first row has a number, a date or a marker. If it is a header all the same, give `--header 1`."
                    .to_owned(),
            );
        }
        let time = time.map(|time| TimeFormula::of(&found.columns[time..], has_zone));
        let columns: Vec<String> =
            time.iter().flat_map(TimeFormula::arguments).chain(readings(found)).collect();
        let file = (path != "-").then(|| ("-i", path.to_string_lossy().into_owned()));
        let options =
            file.into_iter().chain(options).flat_map(|(option, value)| match value.starts_with('-') {
                true if option != "--missing" && option != "--zone" => vec![format!("{option}={value}")],
                _ => vec![option.to_owned(), value],
            });
        let options: Vec<String> = options.collect();
        let words =
            ["fieldcalc", "map"].into_iter().chain(options.iter().chain(&columns).map(String::as_str));
        Suggestion { command: (!columns.is_empty()).then(|| shell::command(words)), options, notes }
    }
}

/// The zone that a heading such as `Time (UTC)` or `Date Time, GMT-07:00` names.
fn zone_in_heading(heading: &str) -> Option<String> {
    let heading = heading.to_ascii_uppercase();
    let is_word_start =
        |&(at, _): &(usize, &str)| !heading[..at].ends_with(|c: char| c.is_ascii_alphabetic());
    let (at, _) = heading.match_indices("UTC").chain(heading.match_indices("GMT")).find(is_word_start)?;
    let rest = heading[at + 3..].trim_start();
    let offset = &rest[..rest.find(|c| !matches!(c, '+' | '-' | ':' | '0'..='9')).unwrap_or(rest.len())];
    let zone = match offset.len() {
        0 => "UTC".to_owned(),
        2 => format!("{}0{}:00", &offset[..1], &offset[1..]),
        _ => offset.to_owned(),
    };
    zone.parse::<Zone>().is_ok().then_some(zone)
}

/// The second of `columns`, if it has the time of day for the dates in the first.
fn clock_beside(columns: &[ColumnSummary]) -> Option<&ColumnSummary> {
    let is_clock = |value: &Value| {
        let text = value.as_str().unwrap_or_default();
        let is_hour = |digits: &str| digits.parse::<u8>().is_ok_and(|hour| hour <= 24);
        match (text.split_once(':'), text.split_once('-')) {
            (Some((hour, rest)), _) => is_hour(hour) && rest.starts_with(|c: char| c.is_ascii_digit()),
            // Markets write their hours as `00 - 01`.
            (_, Some((start, end))) => {
                [start.trim(), end.trim()].iter().all(|it| it.len() == 2 && is_hour(it))
            }
            _ => false,
        }
    };
    let is_date_only = columns[0].sample.as_ref().is_some_and(|sample| !sample.contains(':'));
    columns.get(1).filter(|next| is_date_only && is_clock(&next.least) && is_clock(&next.greatest))
}

/// How the time of each record is computed.
struct TimeFormula {
    name: String,
    call: String,
    /// Whether some records have no time that can be read.
    may_fail: bool,
    /// Whether a time may be one that the clocks showed twice, which only `--time` can settle.
    may_repeat: bool,
}

impl TimeFormula {
    /// The time in the first of `columns`, with the time of day from the second if it has that.
    fn of(columns: &[ColumnSummary], has_zone: bool) -> TimeFormula {
        let (date, clock) = (&columns[0], clock_beside(columns));
        let call = match (clock, date.time_format) {
            (Some(clock), None) => format!("timestamp({} + ' ' + {})", date.expression, clock.expression),
            (Some(clock), Some("%Y%m%d")) => {
                format!("timestamp(date({}) + ' ' + {})", date.expression, clock.expression)
            }
            (_, Some(format)) => format!("timestamp({}, '{format}')", date.expression),
            (None, None) => format!("timestamp({})", date.expression),
        };
        // Only a column that was read whole, and in its zone, is known to have no such time.
        let is_unknown = has_zone && date.has_local_times && (clock.is_some() || date.time_format.is_some());
        TimeFormula {
            name: if date.path.len() == 1 && clock.is_none() { &date.expression } else { "Timestamp" }
                .to_owned(),
            call,
            may_fail: date.missing + date.misfits.0 + clock.map_or(0, |clock| clock.missing) > 0,
            may_repeat: is_unknown || clock.unwrap_or(date).has_repeated_hour,
        }
    }

    fn arguments(&self) -> Vec<String> {
        let TimeFormula { name, call, .. } = self;
        let shown = if self.may_fail { format!("{name} = try({name}, null)") } else { name.clone() };
        match (self.may_repeat, self.may_fail) {
            (true, _) => vec!["--time".to_owned(), format!("{name} = {call}"), shown],
            (_, true) => vec![format!("{name} = try({call}, null)")],
            _ => vec![format!("{name} = {call}")],
        }
    }
}

/// The first columns of numbers that change, or else of other numbers, or else any.
fn readings(found: &Inspection) -> impl Iterator<Item = String> {
    let rank = |column: &ColumnSummary| match column.value_type {
        Type::Int | Type::Uint | Type::Float => 2 + u8::from(column.least != column.greatest),
        Type::Timestamp | Type::Null => 0,
        _ => 1,
    };
    let has_time = found.columns.iter().any(|column| column.value_type == Type::Timestamp);
    let best = found.columns.iter().map(rank).max().filter(|&best| best > 0 || !has_time);
    let column = |column: &ColumnSummary| match (column.path.len(), column.missing) {
        // A record may lack the object that a key is looked up in.
        (2.., 1..) => format!("{} ?? null", column.expression),
        _ => column.expression.clone(),
    };
    found.columns.iter().filter(move |column| Some(rank(column)) == best).take(MAX_READINGS).map(column)
}
