//! Sums up what the cells of one column hold.

use std::cmp::Ordering;

use jiff::tz::Offset;

use super::markers::MarkerFinder;
use super::night::NightWatch;
use crate::batch::Cell;
use crate::document::Scalar;
use crate::stream::cell::{is_code, is_marker_word, wrapped_text};
use crate::stream::description::ColumnTraits;
use crate::stream::markers::AddedMarkers;
use crate::stream::reading::{CellRules, FastRead};
use crate::stream::token::{Token, TokenIndex, TokenKind};
use crate::value::name::quoted_if_needed;
use crate::value::time::{DateConventions, Pass, TimeFormat, TimeRules, TimeSettings};
use crate::value::{Type, Value, compare};

/// What one column of an input holds. See [`Inspection`](super::Inspection) for an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ColumnSummary {
    /// The name of the column. For a value inside a JSON object, the keys that lead to it follow.
    pub path: Vec<String>,
    /// The column as an expression reads it, such as `"Energy (Wh)"` or `meter.volts`.
    pub expression: String,
    /// The type of most of its cells. It is null if none has a reading.
    pub value_type: Type,
    /// The format that `timestamp(…)` needs, if the cells are times that look like numbers.
    pub time_format: Option<&'static str>,
    /// Whether the column has times without an offset.
    pub has_local_times: bool,
    /// Whether its local times, or times of day, seem to go through the hour that the clocks show twice. Only
    /// [`Mapper::time`](crate::stream::Mapper::time) can read those.
    pub has_repeated_hour: bool,
    /// The numbers that probably mean no reading, such as -9999 among temperatures.
    pub likely_markers: Vec<Value>,
    /// The number of records that have no reading here.
    pub missing: u64,
    /// The number of cells that have another type, and the first of them.
    pub misfits: (u64, Value),
    /// The least of its values, or null.
    pub least: Value,
    /// The greatest of its values, or null.
    pub greatest: Value,
    /// The first cell that has a reading, as it is written.
    pub sample: Option<String>,
}

/// The values of one type in a column.
#[derive(Default)]
struct Extent {
    count: u64,
    least: Value,
    greatest: Value,
    first: Value,
}

impl Extent {
    fn add(&mut self, value: &Value) {
        self.count += 1;
        for (end, wanted) in [(&mut self.least, Ordering::Less), (&mut self.greatest, Ordering::Greater)] {
            if self.count == 1 || compare(value, end) == Some(wanted) {
                *end = value.clone();
            }
        }
        if self.count == 1 {
            self.first = value.clone();
        }
    }

    /// Adds text. It takes no allocation unless it is a new end.
    fn add_text(&mut self, text: &str) {
        match self.least.as_str().zip(self.greatest.as_str()) {
            Some((least, greatest)) if (least..=greatest).contains(&text) => self.count += 1,
            _ => self.add(&text.into()),
        }
    }
}

/// The state of summing up one column.
#[derive(Default)]
pub struct ColumnTally {
    path: Vec<String>,
    pub token: TokenIndex,
    has_code: bool,
    has_fraction: bool,
    has_local_times: bool,
    night: NightWatch,
    /// Whether a time is one that the clocks of its zone have shown twice.
    has_time_shown_twice: bool,
    marker_finder: MarkerFinder,
    /// The number of empty cells, and of markers such as `N/A`.
    empty: u64,
    markers: u64,
    numbers: Extent,
    times: Extent,
    bools: Extent,
    lists: Extent,
    /// The cells that are none of the above, and all cells that are not empty, each as text.
    texts: Extent,
    written: Extent,
    sample: Option<String>,
}

impl ColumnTally {
    /// `keys` lead from the column called `name` to a value inside it.
    pub fn new(name: String, keys: Vec<String>, token: TokenIndex, traits: ColumnTraits) -> ColumnTally {
        let path = std::iter::once(name).chain(keys).collect();
        ColumnTally { path, token, has_code: traits.has_code, ..ColumnTally::default() }
    }

    pub fn add(&mut self, token: Token, chunk: &str, rules: &CellRules<'_>, markers: &AddedMarkers) {
        let text = token.text(chunk);
        let scalar = match token.scalar(&text) {
            Some(Scalar::Bare(cell)) if let Some(id) = wrapped_text(cell) => {
                self.has_code = true;
                Scalar::Text(id)
            }
            scalar => scalar.unwrap_or(Scalar::Text(&text)),
        };
        let cell = if let Scalar::Text(inner) = scalar { inner } else { &*text };
        if scalar == Scalar::Null || cell.trim().is_empty() || markers.has(cell, rules.mark) {
            self.empty += 1;
            return;
        }
        self.written.add_text(cell);
        if is_marker_word(cell) {
            self.markers += 1;
            return;
        }
        self.sample.get_or_insert_with(|| cell.to_owned());
        self.has_code |= token.kind == TokenKind::Text && self.written.count < 10_000 && is_code(cell);
        let time = || {
            let written = rules.written_time(scalar).ok()?;
            let in_first_pass =
                || TimeRules { pass: Some(Pass::Earlier), ..rules.time }.instant(written, cell);
            let instant = rules.time.instant(written, cell).ok();
            Some((written, instant.or_else(|| in_first_pass().ok())?.into(), instant.is_none()))
        };
        let plain = FastRead::NUMBERS.read(token, chunk, rules.mark).and_then(Cell::into_value);
        match plain.map_or_else(|| rules.number(scalar), Ok) {
            _ if token.kind == TokenKind::Nested => self.lists.add_text(cell),
            Ok(number) if number.is_number() => {
                self.has_fraction |= matches!(number, Value::Float(_));
                self.numbers.add(&number);
                self.marker_finder.add(&number);
            }
            Ok(truth @ Value::Bool(_)) => self.bools.add(&truth),
            // `1.2.10` is more likely a version, and no other date is that short.
            _ if cell.len() < "1.12.24 ".len() && cell.contains('.') => self.texts.add_text(cell),
            _ if let Some((written, instant, is_shown_twice)) =
                cell.contains(|c: char| c.is_ascii_digit()).then(time).flatten() =>
            {
                self.has_local_times |= written.offset.is_none();
                self.has_time_shown_twice |= is_shown_twice;
                self.times.add(&instant);
                if let Ok(clock) = Offset::UTC.to_timestamp(written.clock)
                    && written.offset.is_none()
                    && cell.contains(':')
                {
                    self.night.add(clock.as_second());
                }
            }
            _ => {
                self.texts.add_text(cell);
                second_of_day(cell).into_iter().for_each(|second| self.night.add(second));
            }
        }
    }

    pub fn finish(self, settings: &TimeSettings) -> ColumnSummary {
        let number_type = match &self.numbers.greatest {
            _ if self.has_fraction => Type::Float,
            greatest => greatest.type_of(),
        };
        let kinds = [
            (Type::String, &self.texts),
            (Type::List, &self.lists),
            (Type::Bool, &self.bools),
            (number_type, &self.numbers),
            (Type::Timestamp, &self.times),
        ];
        let readings: u64 = kinds.iter().map(|(_, extent)| extent.count).sum();
        let (mut value_type, mut extent) =
            kinds.into_iter().max_by_key(|(_, extent)| extent.count).unwrap_or(kinds[0]);
        let is_other = |(other, extent): &&(Type, &Extent)| *other != value_type && extent.count > 0;
        let mut misfits = (
            readings - extent.count,
            kinds.iter().find(is_other).map(|(_, it)| it.first.clone()).unwrap_or_default(),
        );
        let mut missing = self.empty + self.markers;
        let as_times = self.as_times(settings).filter(|_| self.numbers.count == readings);
        if readings == 0 {
            value_type = Type::Null;
        } else if value_type == Type::String
            || (self.has_code && as_times.is_none() && value_type == number_type)
        {
            // Among text without numbers, a marker is text too.
            missing -= if self.numbers.count + self.times.count == 0 { self.markers } else { 0 };
            (value_type, extent, misfits) = (Type::String, &self.written, (0, Value::Null));
        }
        let (time_format, [least, greatest]) = match as_times {
            Some((format, ends)) => {
                value_type = Type::Timestamp;
                (Some(format), ends)
            }
            None if matches!(value_type, Type::List | Type::Bool) => (None, Default::default()),
            None => (None, [extent.least.clone(), extent.greatest.clone()]),
        };
        let steps: Vec<String> = self.path.iter().map(|step| quoted_if_needed(step).to_string()).collect();
        ColumnSummary {
            expression: steps.join("."),
            has_local_times: self.has_local_times
                || time_format.is_some_and(|format| !format.starts_with("unix")),
            has_repeated_hour: self.has_time_shown_twice || self.night.has_repeated_hour(),
            likely_markers: if value_type == number_type { self.marker_finder.likely() } else { Vec::new() },
            path: self.path,
            value_type,
            time_format,
            missing,
            misfits,
            least,
            greatest,
            sample: self.sample,
        }
    }

    /// If the column's numbers look like times: their format, and the least and the greatest of them.
    fn as_times(&self, settings: &TimeSettings) -> Option<(&'static str, [Value; 2])> {
        const TIME_WORDS: [&str; 10] =
            ["time", "date", "stamp", "epoch", "day", "datum", "zeit", "tijd", "yyyy", "column_1"];
        let name = self.path.last()?.to_lowercase();
        let is_named_so =
            ["t", "ts", "dt", "utc"].contains(&&*name) || TIME_WORDS.iter().any(|word| name.contains(word));
        let ends = [&self.numbers.least, &self.numbers.greatest].map(|end| end.plain().to_string());
        let in_format = |name: &'static str| {
            let format = TimeFormat::parse(name).ok()?;
            let rules =
                TimeRules { format: Some(Ok(&format)), ..settings.rules(None, DateConventions::default()) };
            let read = |digits: &String| {
                let written =
                    rules.written(digits).ok().filter(|it| (1990..2060).contains(&it.clock.year()))?;
                rules.instant(written, digits).ok().map(Value::from)
            };
            Some((name, [read(&ends[0])?, read(&ends[1])?]))
        };
        let compact = match ends.each_ref().map(String::len) {
            [8, 8] => Some("%Y%m%d"),
            [10, 10] => Some("%Y%m%d%H"),
            [12, 12] => Some("%Y%m%d%H%M"),
            [14, 14] => Some("%Y%m%d%H%M%S"),
            _ => None,
        };
        // `DayTotal` and `Runtime` count too, so a serial must also be called a date or a time and nothing else.
        let is_serial =
            ["date", "time", "datetime", "timestamp", "datum"].contains(&&*name.replace(['/', ' ', '_'], ""));
        let formats = compact
            .into_iter()
            .chain(["unix", "unix_ms", "unix_us", "unix_ns"])
            .chain(is_serial.then_some("excel"));
        formats.filter(|_| is_named_so).find_map(in_format)
    }
}

/// The time of day that `cell` starts with, in seconds.
fn second_of_day(cell: &str) -> Option<i64> {
    let (hour, rest) = cell.trim().split_once(':')?;
    let (hour, minute) = (hour.parse::<u8>().ok()?, rest.get(..2)?.parse::<u8>().ok()?);
    let second = rest.get(2..5).and_then(|it| it.strip_prefix(':')?.parse::<u8>().ok()).unwrap_or(0);
    Some(i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second))
}
