//! Recognises numbers that are read as Unix seconds, but are more likely something else.

use crate::stream::cell::number_digits;
use crate::value::time::TimeFormat;

const SECONDS_PER_DAY: f64 = 86_400.0;

/// What a count of seconds could be instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookalike {
    /// A spreadsheet's count of days, such as `45474.5`.
    Serial,
    /// A year and a month, such as `202403`.
    Month,
    /// A date, such as `20240301`.
    Day,
    /// A date and an hour, such as `2024030112`.
    Hour,
}

impl Lookalike {
    /// `is_json_number` says that `cell` is a number in JSON. In text, eight digits are read as a date in any case.
    pub fn of(cell: &str, is_json_number: bool) -> Option<Lookalike> {
        let cell = cell.trim();
        let seconds: f64 = number_digits(&cell.replace(',', "."), None)?.parse().ok()?;
        let lookalike = match cell.len() {
            _ if (0.0..SECONDS_PER_DAY).contains(&seconds) => return Some(Lookalike::Serial),
            6 => Lookalike::Month,
            8 if is_json_number => Lookalike::Day,
            10 => Lookalike::Hour,
            _ => return None,
        };
        let time = TimeFormat::parse(lookalike.format()).ok()?.read(cell).ok()?;
        (1900..2100).contains(&time.clock.year()).then_some(lookalike)
    }

    /// The time format that reads such numbers.
    pub fn format(self) -> &'static str {
        match self {
            Lookalike::Serial => "excel",
            Lookalike::Month => "%Y%m",
            Lookalike::Day => "%Y%m%d",
            Lookalike::Hour => "%Y%m%d%H",
        }
    }
}
