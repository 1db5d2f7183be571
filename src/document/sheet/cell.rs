//! The content of one cell, and how it is written in CSV.

use std::borrow::Cow;
use std::fmt::{self, Write};

use calamine::{CellErrorType, ExcelDateTime};
use jiff::civil::{self, DateTime, Time};
use jiff::{SignedDuration, Span, SpanRelativeTo, Unit};

use super::format::NumberFormat;
use crate::value::float::{self, PointZero};

const MILLIS_PER_DAY: i64 = 86_400_000;

/// The serial number that Excel gives to 29 February 1900, a day that never was.
const FALSE_LEAP_DAY: i64 = 60;

/// A cell that shows only a clock counts hours up to this many days. A larger number is a date whose format hides it.
const MAX_CLOCK_DAYS: f64 = 10_000.0;

/// What a cell holds. Text is borrowed where it can be, because a million cells may share one long string.
pub enum Content<'a> {
    Text(Cow<'a, str>),
    Number(f64),
    /// A number that is shown in percent, so that 0.75 stands for 75%.
    Percent(f64),
    Bool(bool),
    /// A date and time, rounded to the millisecond.
    Date(DateTime),
    /// A time of day, in milliseconds.
    Time(i64),
    /// An elapsed time, in milliseconds.
    Duration(i64),
}

/// How the cells of one column are written.
#[derive(Clone, Copy, Default)]
pub struct ColumnStyle {
    /// Whether a date gets its time of day.
    pub shows_time: bool,
    /// Whether 75% is written as 75, and not as 0.75.
    pub counts_percent: bool,
}

impl<'a> Content<'a> {
    pub fn from_error(error: &CellErrorType) -> Content<'a> {
        Content::Text(match error {
            // This is the one error that calamine does not spell as Excel does.
            CellErrorType::GettingData => "#GETTING_DATA".into(),
            _ => error.to_string().into(),
        })
    }

    pub fn from_number(number: f64, format: NumberFormat) -> Content<'a> {
        if format.is_percent { Content::Percent(number) } else { Content::Number(number) }
    }

    /// Reads a serial number, which counts days. One that is out of range for its format stays a number.
    pub fn from_serial(cell: &ExcelDateTime, format: NumberFormat, is_1904: bool) -> Content<'a> {
        let serial = cell.as_f64();
        let millis = (serial * MILLIS_PER_DAY as f64).round() as i64;
        let content = match serial {
            -1e7..1e7 if cell.is_duration() => Some(Content::Duration(millis)),
            0.0..1.0 => Some(Content::Time(millis)),
            1.0..MAX_CLOCK_DAYS if format.is_clock_only => Some(Content::Time(millis)),
            1.0..1e7 => date_from_serial(millis, is_1904),
            _ => None,
        };
        content.unwrap_or(Content::Number(serial))
    }

    /// Reads a date, a time or a duration in ISO 8601. Anything else stays text, for the CSV reader to judge.
    pub fn from_iso(text: &str) -> Content<'a> {
        let local = text.trim().trim_end_matches('Z');
        let millis = |duration: SignedDuration| duration.as_millis_f64().round() as i64;
        let date = || local.parse::<DateTime>().ok()?.round(Unit::Millisecond).ok().map(Content::Date);
        let time = || Some(Time::midnight().duration_until(local.parse().ok()?));
        let duration = || local.parse::<Span>().ok()?.to_duration(SpanRelativeTo::days_are_24_hours()).ok();
        let clock = || match millis(duration().or_else(time)?) {
            millis @ 0..MILLIS_PER_DAY => Some(Content::Time(millis)),
            millis => Some(Content::Duration(millis)),
        };
        date().or_else(clock).unwrap_or_else(|| Content::Text(text.to_owned().into()))
    }

    /// Rounds a time to the nearest second, and returns by how many milliseconds that has moved it.
    pub fn round_to_second(&mut self) -> i64 {
        let to_nearest = |millis: i64| (millis + 500).div_euclid(1000) * 1000 - millis;
        match self {
            Content::Date(date) => {
                let shift = to_nearest(date.millisecond().into());
                *date = date.saturating_add(SignedDuration::from_millis(shift));
                shift.abs()
            }
            Content::Time(millis) | Content::Duration(millis) => {
                let shift = to_nearest(*millis % 1000);
                *millis = millis.saturating_add(shift);
                shift.abs()
            }
            _ => 0,
        }
    }

    /// Writes the content as one CSV field.
    pub fn write(&self, out: &mut impl Write, style: ColumnStyle) -> fmt::Result {
        match *self {
            Content::Text(ref text) => write_text(out, text),
            // The point is moved in the digits, because 0.07 times 100 is not 7 in floats.
            Content::Percent(share) if style.counts_percent => {
                float::write(out, format!("{share}e2").parse().unwrap_or(share), PointZero::WhereNeeded)
            }
            Content::Number(number) | Content::Percent(number) => {
                float::write(out, number, PointZero::WhereNeeded)
            }
            Content::Bool(value) => write!(out, "{value}"),
            Content::Date(date) if style.shows_time => {
                write!(out, "{} ", date.date())?;
                write_clock(out, Time::midnight().duration_until(date.time()).as_millis() as i64, 2)
            }
            Content::Date(date) => write!(out, "{}", date.date()),
            Content::Time(millis) => write_clock(out, millis, 2),
            Content::Duration(millis) => write_clock(out, millis, 1),
        }
    }
}

fn date_from_serial<'a>(millis: i64, is_1904: bool) -> Option<Content<'a>> {
    let epoch = match millis / MILLIS_PER_DAY {
        _ if is_1904 => civil::date(1904, 1, 1),
        ..FALSE_LEAP_DAY => civil::date(1899, 12, 31),
        // Written as Excel shows it, this fails when it is read as a date. Either neighbour would pass unnoticed.
        FALSE_LEAP_DAY => return Some(Content::Text("1900-02-29".into())),
        _ => civil::date(1899, 12, 30),
    };
    epoch.at(0, 0, 0, 0).checked_add(SignedDuration::from_millis(millis)).ok().map(Content::Date)
}

/// Text that has a point and a digit gets quotes too. They tell the reader that its decimal mark is that of whoever typed
/// it, whereas a number always has a point.
fn write_text(out: &mut impl Write, text: &str) -> fmt::Result {
    let bytes = text.as_bytes();
    let may_be_number = bytes.contains(&b'.') && bytes.iter().any(u8::is_ascii_digit);
    if memchr::memchr3(b',', b'\r', b'\n', bytes).is_none() && !bytes.contains(&b'"') && !may_be_number {
        return out.write_str(text);
    }
    // Where two quoted pieces meet, they make the doubled quote that stands for one.
    text.split('"').try_for_each(|piece| write!(out, "\"{piece}\""))
}

fn write_clock(out: &mut impl Write, millis: i64, hour_digits: usize) -> fmt::Result {
    let sign = if millis < 0 { "-" } else { "" };
    let (seconds, fraction) = (millis.unsigned_abs() / 1000, millis.unsigned_abs() % 1000);
    write!(out, "{sign}{:0hour_digits$}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    if fraction == 0 { Ok(()) } else { write!(out, ".{fraction:03}") }
}
