//! Puts together a `map` command that works on the inspected file.

use std::path::Path;

use fieldcalc::stream::{ColumnSummary, Inspection, Packing};
use fieldcalc::{Type, Value};

use crate::shell;

/// The most readings that the command selects.
const MAX_READINGS: usize = 3;

/// A command, and what its user should know about it.
pub struct Suggestion {
    /// The command for a shell. There is none for a file without columns.
    pub command: Option<String>,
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

        let time = found.columns.iter().position(|column| column.value_type == Type::Timestamp);
        if time.is_some_and(|time| found.columns[time].has_local_times) && !has_zone {
            notes.push("The times have no offset. Add their zone, as in `--zone Europe/Oslo`, or they are read as UTC.".to_owned());
        }
        let columns: Vec<String> = time
            .map(|time| time_column(&found.columns[time..], has_zone))
            .into_iter()
            .chain(readings(found))
            .collect();
        let file = (path != "-").then(|| ("-i", path.to_string_lossy().into_owned()));
        let options =
            file.into_iter().chain(options).flat_map(|(option, value)| match value.starts_with('-') {
                true if option != "--missing" && option != "--zone" => vec![format!("{option}={value}")],
                _ => vec![option.to_owned(), value],
            });
        let words = ["fieldcalc", "map"].map(String::from).into_iter().chain(options);
        Suggestion { command: (!columns.is_empty()).then(|| shell::command(words.chain(columns))), notes }
    }
}

/// The column that gives the time in the first of `columns`, with the time of day from the second if it has that.
fn time_column(columns: &[ColumnSummary], has_zone: bool) -> String {
    let is_clock = |value: &Value| {
        let (hour, rest) = value.as_str().and_then(|text| text.split_once(':')).unwrap_or_default();
        hour.parse::<u8>().is_ok_and(|hour| hour <= 24) && rest.starts_with(|c: char| c.is_ascii_digit())
    };
    let date = &columns[0];
    let is_date_only = date.sample.as_ref().is_some_and(|sample| !sample.contains(':'));
    let clock =
        columns.get(1).filter(|next| is_date_only && is_clock(&next.least) && is_clock(&next.greatest));
    let call = match (clock, date.time_format) {
        (Some(clock), None) => format!("timestamp({} + ' ' + {})", date.expression, clock.expression),
        (Some(clock), Some("%Y%m%d")) => {
            format!("timestamp(date({}) + ' ' + {})", date.expression, clock.expression)
        }
        (_, Some(format)) => format!("timestamp({}, '{format}')", date.expression),
        (None, None) => format!("timestamp({})", date.expression),
    };
    // With a zone, a time that the clocks showed twice fails too. Only a column that was read whole is known not to.
    let may_fail = date.missing + date.misfits.0 + clock.map_or(0, |clock| clock.missing) > 0
        || (has_zone && (clock.is_some() || date.time_format.is_some()));
    let name = if date.path.len() == 1 && clock.is_none() { &date.expression } else { "Timestamp" };
    if may_fail { format!("{name} = try({call}, null)") } else { format!("{name} = {call}") }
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
