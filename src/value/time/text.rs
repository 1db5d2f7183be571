//! Reads a time whose format nobody has stated: ISO 8601, Unix seconds, or a date and time as people write them.

use jiff::civil::{Date, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::date::DateText;
use super::written::out_of_range;
use super::zone::is_valid_offset;
use super::{DateConventions, WrittenTime, duration_from_seconds, timestamp_from_unix};
use crate::report::{Diagnostic, ErrorKind, abridged, listed};
use crate::value::Exact;

const HOW_TO_WRITE: &str = "write it as in '2024-03-01T12:00:00Z'";

/// Reads RFC 3339, also with a space for `T`; Unix seconds; or a date that has one reading, or whose order is known.
pub(super) fn parse(text: &str, orders: DateConventions) -> Result<WrittenTime, Diagnostic> {
    let is_number = text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && Exact::parse(text).is_ok();
    match text.len() {
        _ if !is_number => {}
        8 if starts_with_year(text) => {}
        8 if text == "99991231" => return Err(out_of_range(text)),
        _ => return unix_seconds(text),
    }
    // The look at the fifth byte spares the other forms a parse that would fail.
    if !matches!(text.as_bytes(), [_, b'.' | b'/' | b'-', ..] | [_, _, b'.' | b'/' | b'-', ..])
        && let Some(time) = iso(text)
    {
        return Ok(time);
    }
    let unreadable = || unreadable(text).with_help(HOW_TO_WRITE);
    let written = DateText::of(text).ok_or_else(unreadable)?;
    match (written.date(orders), &written.dates()[..]) {
        (Some(date), _) => with_clock(date, written.clock).ok_or_else(unreadable),
        (None, []) => {
            let message =
                format!("'{}' is not a timestamp: its date falls on another weekday", abridged(text));
            Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(HOW_TO_WRITE))
        }
        (None, dates) if with_clock(dates[0], written.clock).is_none() => Err(unreadable()),
        (None, dates) => Err(order_unknown(text, &written, dates)),
    }
}

#[cold]
fn order_unknown(text: &str, written: &DateText<'_>, dates: &[Date]) -> Diagnostic {
    let count = if dates.len() == 2 { "two" } else { "three" };
    let readings = listed(dates.iter().map(Date::to_string), "and");
    let possible = super::DateOrder::ALL.into_iter().filter(|&order| written.reading(order).is_some());
    let options = listed(possible.map(|order| format!("`--dates {}`", order.name())), "or");
    Diagnostic::new(ErrorKind::Invalid, format!("'{}' has {count} readings: {readings}", abridged(text)))
        .with_help(format!("give {options}, or {HOW_TO_WRITE}"))
}

/// Whether `digits` start with a likely year, and so may be a date such as `20240301` rather than a count of seconds.
fn starts_with_year(digits: &str) -> bool {
    ["19", "20", "21"].iter().any(|century| digits.starts_with(century))
        && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads Unix seconds. Digits that are more likely a date with a time are refused.
pub(super) fn unix_seconds(digits: &str) -> Result<WrittenTime, Diagnostic> {
    /// The Unix seconds of 31 December 9999.
    const LAST_DAY: std::ops::Range<i128> = 253_402_214_400..253_402_300_800;
    let give = |format| {
        format!("give its format, as in `timestamp(x, '{format}')`, or as the `TimeFormat` of a field")
    };
    match digits.len() {
        12 if starts_with_year(digits) => {
            let message = format!("'{digits}' has two readings: a date with a time, and Unix seconds");
            return Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(give("%Y%m%d%H%M")));
        }
        14 if starts_with_year(digits) => return Err(unreadable(digits).with_help(give("%Y%m%d%H%M%S"))),
        _ => {}
    }
    let seconds = Exact::parse(digits).ok();
    seconds.as_ref().and_then(timestamp_from_unix).map(WrittenTime::of_instant).ok_or_else(|| {
        let unit = match digits.len() {
            16 => "unix_us",
            19 => "unix_ns",
            _ => "unix_ms",
        };
        match seconds.as_ref().and_then(Exact::to_whole) {
            Some(whole) if LAST_DAY.contains(&whole) => out_of_range(digits),
            _ => unreadable(digits)
                .with_help(format!("a number counts seconds since 1970, not milliseconds; {}", give(unit))),
        }
    })
}

fn unreadable(text: &str) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, format!("'{}' is not a timestamp", abridged(text)))
}

/// Parses an ISO 8601 date with an optional time and offset.
pub(super) fn iso(text: &str) -> Option<WrittenTime> {
    // RFC 3339 allows any number of decimal places but jiff only nine, so a longer fraction is rounded here.
    if text.len() > "20240301T120000.123456789".len()
        && let Some((start, rest)) = text.split_once(['.', ','])
        && let places @ 10.. = rest.bytes().take_while(u8::is_ascii_digit).count()
    {
        let second = iso(&[start, ".0", &rest[places..]].concat())?;
        let fraction = Exact::parse(&format!("0.{}", &rest[..places])).ok()?;
        return Some(WrittenTime {
            clock: second.clock.checked_add(duration_from_seconds(&fraction)?).ok()?,
            ..second
        });
    }
    let pieces = Pieces::parse(text).ok()?;
    let offset = match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
        // A `!` in the zone, as in `[!Europe/Oslo]`, demands a check against the offset, which is not made here.
        (Some(offset), zone) if is_valid_offset(offset) && zone.is_none_or(|zone| !zone.is_critical()) => {
            Some(offset)
        }
        (None, None) => None,
        _ => return None,
    };
    let Some(time) = pieces.time() else { return Some(WrittenTime::of_date(pieces.date())) };
    // jiff reads second 60 as 59 in any minute, but a real leap second comes only at the end of a UTC day.
    let is_leap = time.second() == 59
        && text
            .split_once(['T', 't', ' '])
            .is_some_and(|(_, clock)| clock.replace(':', "").get(4..6) == Some("60"));
    let in_utc = || time.wrapping_sub(offset.unwrap_or(Offset::UTC).duration_since(Offset::UTC));
    (!is_leap || (in_utc().hour(), in_utc().minute()) == (23, 59))
        .then(|| WrittenTime { offset, ..WrittenTime::local(pieces.date().to_datetime(time)) })
}

/// Puts a date together with the text after it, such as `2:30 pm` or `14:30:00 CEST+0200`.
fn with_clock(date: Date, clock: &str) -> Option<WrittenTime> {
    let Some((hour, rest)) = clock.split_once(':') else { return Some(WrittenTime::of_date(date)) };
    let is_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let (minutes, rest) = rest.split_at(rest.find(|c| !is_clock(c)).unwrap_or(rest.len()));
    let (hour, rest): (i8, _) = (hour.parse().ok()?, rest.trim().to_ascii_lowercase());
    let half_day = |mark| {
        rest.strip_prefix(mark).filter(|zone: &&str| offset_of(zone).is_some() && !zone.starts_with('t'))
    };
    let (date, hour, zone) = match (half_day("am"), half_day("pm")) {
        // Utilities mark an interval by its end, and so write 24:00.
        (None, None) if hour == 24 && !minutes.contains(|c| matches!(c, '1'..='9')) => {
            (date.tomorrow().ok()?, 0, &*rest)
        }
        (None, None) => (date, hour, &*rest),
        _ if !(1..=12).contains(&hour) => return None,
        (Some(zone), _) => (date, hour % 12, zone),
        (_, Some(zone)) => (date, hour % 12 + 12, zone),
    };
    let two_digits = |digits: &str| digits.parse().ok().filter(|_| digits.len() == 2);
    let (minute, second) = minutes.split_once(':').unwrap_or((minutes, "00"));
    match (offset_of(zone)?, two_digits(minute), two_digits(second)) {
        ("", Some(minute), Some(second @ ..60)) => {
            Some(WrittenTime::local(date.to_datetime(Time::new(hour, minute, second, 0).ok()?)))
        }
        (offset, ..) => iso(&format!("{date}T{hour:02}:{minutes}{offset}")),
    }
}

/// The offset in the lower-case text after a time of day, in the form of ISO 8601. A zone's abbreviation beside an
/// offset is ignored. Alone it is refused, because `CST` or `IST` means several zones.
fn offset_of(zone: &str) -> Option<&str> {
    let is_word = |c: char| c.is_ascii_alphabetic() || c == ' ';
    match zone.trim() {
        "" => Some(""),
        "z" | "utc" | "gmt" => Some("Z"),
        zone if zone.starts_with("z[") => Some(zone),
        // After the offset, `PM` would pass for the abbreviation of a zone.
        zone if matches!(zone.rsplit(|c: char| !c.is_ascii_alphabetic()).next(), Some("am" | "pm")) => None,
        zone => Some(zone.trim_matches(is_word)).filter(|offset| offset.starts_with(['+', '-'])),
    }
}
