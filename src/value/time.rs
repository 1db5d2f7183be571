//! Parses timestamps, and makes timestamps and durations from exact numbers.

use jiff::civil;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::{Exact, Ratio, SignedDuration, Timestamp, date};
use crate::report::{Diagnostic, ErrorKind, abridged};

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;
const HOW_TO_WRITE: &str = "write it as in '2024-03-01T12:00:00Z'";

/// Reads RFC 3339, also with a space for `T`; Unix seconds; or a date whose day and month cannot be confused. A
/// date alone, or a time without an offset, is in UTC.
pub(crate) fn parse_timestamp(text: &str) -> Result<Timestamp, Diagnostic> {
    let text = text.trim();
    let is_number = text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && Exact::parse(text).is_ok();
    // Digits that start with a likely year may be a date, such as `20240301`, rather than a count of seconds.
    let has_year = !text.contains('.') && ["19", "20", "21"].iter().any(|century| text.starts_with(century));
    match (is_number, has_year, text.len()) {
        (true, true, 12) => {
            let message = format!("'{text}' has two readings: a date with a time, and Unix seconds");
            return Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(HOW_TO_WRITE));
        }
        (true, ..) if text == "99991231" => return Err(out_of_range(text)),
        (true, true, 8) | (false, ..) => {}
        (true, ..) => return timestamp_from_digits(text),
    }
    if let Some(instant) = iso_timestamp(text) {
        return Ok(instant);
    }
    let candidates = date::iso_candidates(text);
    let instants: Vec<Timestamp> = candidates
        .iter()
        .filter(|(_, weekday_agrees)| *weekday_agrees)
        .filter_map(|(iso, _)| iso_timestamp(iso))
        .collect();
    let fault = match instants[..] {
        [only] => return Ok(only),
        [one, other] if one == other => return Ok(one),
        [one, other] => {
            let [one, other] = [one, other].map(|instant| instant.strftime("%F"));
            Diagnostic::new(
                ErrorKind::Invalid,
                format!("'{}' has two readings: {one} and {other}", abridged(text)),
            )
        }
        _ if is_in_last_year(text)
            || candidates.iter().any(|(iso, weekday_agrees)| *weekday_agrees && is_in_last_year(iso)) =>
        {
            return Err(out_of_range(text));
        }
        _ if !candidates.is_empty() && candidates.iter().all(|(_, weekday_agrees)| !weekday_agrees) => {
            Diagnostic::new(
                ErrorKind::Invalid,
                format!("'{}' is not a timestamp: its date falls on another weekday", abridged(text)),
            )
        }
        _ => unreadable(text, "timestamp"),
    };
    Err(fault.with_help(HOW_TO_WRITE))
}

/// Whether an ISO 8601 text is in the year 9999 or -9999, where the range of timestamps ends.
fn is_in_last_year(iso: &str) -> bool {
    Pieces::parse(iso).is_ok_and(|pieces| pieces.date().year().abs() == 9999)
}

/// The fault for a date outside the range of timestamps. It has special help, because databases write the last day of
/// 9999 for "no end", and the range stops just short of that day.
fn out_of_range(text: &str) -> Diagnostic {
    let (text, last) = (abridged(text), Timestamp::MAX);
    let message = format!("'{text}' lies outside the range of timestamps, which ends with {last}");
    Diagnostic::new(ErrorKind::Invalid, message).with_help(format!(
        "if it stands for \"no end\", give its field `\"Missing\": \"{text}\"` in a config, and it is read as no reading"
    ))
}

/// Parses an ISO 8601 date with an optional time and offset.
fn iso_timestamp(text: &str) -> Option<Timestamp> {
    // RFC 3339 allows any number of decimal places but jiff only nine, so a longer fraction is rounded here.
    if let Some((start, rest)) = text.split_once(['.', ','])
        && let places @ 10.. = rest.bytes().take_while(u8::is_ascii_digit).count()
    {
        let second = iso_timestamp(&[start, ".0", &rest[places..]].concat())?;
        let fraction = Exact::parse(&format!("0.{}", &rest[..places])).ok()?;
        return second.checked_add(duration_from_seconds(&fraction)?).ok();
    }
    let pieces = Pieces::parse(text).ok()?;
    let offset = match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
        // A `!` in the zone, as in `[!Europe/Oslo]`, demands a check against the offset, which is not made here.
        (Some(offset), zone) if is_valid_offset(offset) && zone.is_none_or(|zone| !zone.is_critical()) => {
            offset
        }
        (None, None) => Offset::UTC,
        _ => return None,
    };
    let time = pieces.time().unwrap_or(civil::Time::midnight());
    let instant = offset.to_timestamp(pieces.date().to_datetime(time)).ok()?;
    // jiff reads second 60 as 59 in any minute, but a real leap second comes only at the end of a UTC day.
    let is_leap = time.second() == 59
        && text
            .split_once(['T', 't', ' '])
            .is_some_and(|(_, clock)| clock.replace(':', "").get(4..6) == Some("60"));
    let utc = Offset::UTC.to_datetime(instant);
    (!is_leap || (utc.hour(), utc.minute()) == (23, 59)).then_some(instant)
}

/// Whether RFC 3339 allows `offset`, which must be less than 24 hours. jiff allows up to 26.
pub(crate) fn is_valid_offset(offset: Offset) -> bool {
    offset.seconds().abs() < 24 * 3600
}

/// Reads Unix seconds.
pub(crate) fn timestamp_from_digits(digits: &str) -> Result<Timestamp, Diagnostic> {
    /// The Unix seconds of 31 December 9999.
    const LAST_DAY: std::ops::Range<i128> = 253_402_214_400..253_402_300_800;
    let seconds = Exact::parse(digits).ok();
    seconds.as_ref().and_then(timestamp_from_unix).ok_or_else(|| {
        match seconds.as_ref().and_then(Exact::to_whole) {
            Some(whole) if LAST_DAY.contains(&whole) => out_of_range(digits),
            _ => unreadable(digits, "timestamp")
                .with_help("a number counts seconds since 1970, not milliseconds"),
        }
    })
}

fn unreadable(text: &str, what: &str) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, format!("'{}' is not a {what}", abridged(text)))
}

/// Rounds `nanos` to a duration of whole nanoseconds, with a tie going to the even one. All rounding of timestamps and
/// durations happens here. Returns `None` if the duration is out of range.
pub(crate) fn duration_from_nanos(nanos: &Ratio) -> Option<SignedDuration> {
    SignedDuration::try_from_nanos_i128(nanos.rounded().try_into().ok()?)
}

pub(crate) fn duration_from_seconds(seconds: &Exact) -> Option<SignedDuration> {
    duration_from_nanos(&(Ratio::from(seconds) * NANOS_PER_SECOND.into()))
}

pub(crate) fn timestamp_from_unix(seconds: &Exact) -> Option<Timestamp> {
    Timestamp::UNIX_EPOCH.checked_add(duration_from_seconds(seconds)?).ok()
}
