//! Recognises the rows of units that loggers and inverters write under the header.

use super::rows::{Body, Row};
use crate::stream::cell::{CellKind, looks_like_hex};

pub const MAX_UNIT_ROWS: usize = 5;

/// Units that are common in exports, in lower case and without spaces. They may have a prefix, and be combined.
const UNITS: [&str; 66] = [
    "w", "wh", "va", "vah", "var", "varh", "v", "volt", "volts", "a", "amp", "amps", "ah", "hz", "ohm", "ω",
    "watt", "watts", "wp", "j", "btu", "therm", "therms", "ccf", "m", "meter", "meters", "in", "ft", "l",
    "gal", "g", "t", "s", "sec", "min", "h", "hr", "hour", "d", "day", "%", "%rh", "°", "°c", "°f", "℃", "c",
    "f", "k", "deg", "degc", "degf", "degrees", "pa", "bar", "psi", "mmhg", "ppm", "ppb", "lux", "lx", "db",
    "dbm", "rpm", "mph",
];

/// Whether `text` is a common unit, such as `kWh`, `m/s` or `Deg C`, or stands in brackets.
fn is_unit(text: &str) -> bool {
    let text: String = text.to_lowercase().split_whitespace().collect();
    let is_known = |part: &str| {
        let part = part.trim_end_matches(['^', '-', '1', '2', '3', '²', '³']);
        let unprefixed = part.strip_prefix(['k', 'm', 'g', 'h', 'c', 'µ', 'μ', 'u']);
        UNITS.contains(&part) || unprefixed.is_some_and(|unit| UNITS.contains(&unit))
    };
    matches!(text.as_bytes(), [b'[', .., b']'] | [b'(', .., b')'])
        || (text.split(['/', '·', '*']).all(is_known) && !looks_like_hex(&text))
}

/// Whether a cell would be out of place in a unit row or a footer: it is a number, a date, a time of day, or a marker other
/// than a dash.
pub fn belongs_in_record(cell: &str, kind: CellKind) -> bool {
    kind.is_value() || kind == CellKind::Clock || (kind == CellKind::Marker && !cell.contains('-'))
}

/// Whether `row` has a unit above a column of numbers.
pub fn has_unit(row: &Row, body: &Body) -> bool {
    body.above_numbers(row).any(|(text, kind)| *kind == CellKind::Text && is_unit(text))
}

/// Whether most cells of `row` are units.
pub fn is_mostly_units(row: &Row) -> bool {
    2 * row.cells.iter().filter(|(text, _)| is_unit(text)).count() > row.filled()
}

/// Whether `rows`, which are all that has arrived under the header, may be unit rows.
pub fn may_be_unit_rows(rows: &[Row]) -> bool {
    rows.len() <= MAX_UNIT_ROWS
        && !rows.iter().any(Row::has_values)
        && rows.iter().any(|row| row.cells.iter().any(|(text, _)| is_unit(text)))
}

/// How many of the `rows` under the header are unit rows, or comments.
pub fn unit_rows(rows: &[Row], body: &Body) -> usize {
    let is_record = |row: &Row| {
        // A unit row may have `none` or `n/a` for a column without a unit, so a marker counts only where none has one.
        let belongs = |(text, kind): &(String, CellKind)| {
            belongs_in_record(text, *kind) && !(*kind == CellKind::Marker && has_unit(row, body))
        };
        row.cells.iter().any(belongs)
    };
    let run = &rows[..rows.iter().take(MAX_UNIT_ROWS).take_while(|row| !is_record(row)).count()];
    // A row that has only gaps where the numbers stand is a record without readings.
    let has_text = |row: &Row| body.above_numbers(row).any(|(_, kind)| *kind == CellKind::Text);
    match run.iter().any(|row| has_unit(row, body)) {
        true => run.iter().rposition(has_text).map_or(0, |last| last + 1),
        false => run.iter().take_while(|row| body.width > 1 && row.is_comment()).count(),
    }
}
