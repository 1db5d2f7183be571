//! Timestamps and durations from text and numbers.

use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use jiff::{SpanRelativeTo, civil};

use super::{Exact, Ratio, SignedDuration, Timestamp, date};
use crate::report::{Diagnostic, ErrorKind, abridged};

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Reads RFC 3339, also with a space for `T`; Unix seconds; or a date whose day and month cannot be confused. A
/// date alone, or a time without an offset, is in UTC.
pub(crate) fn parse_timestamp(text: &str) -> Result<Timestamp, Diagnostic> {
    let text = text.trim();
    let is_number = text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && Exact::parse(text).is_ok();
    // Of digits alone, only `20240301` is a date.
    if let Some(instant) = iso_timestamp(text).filter(|_| !is_number || text.len() == 8) {
        return Ok(instant);
    }
    if is_number {
        return timestamp_from_digits(text);
    }
    let readings: Vec<Timestamp> =
        date::iso_readings(text).iter().filter_map(|iso| iso_timestamp(iso)).collect();
    let fault = match readings[..] {
        [only] => return Ok(only),
        [one, other] if one == other => return Ok(one),
        [one, other] => {
            let [one, other] = [one, other].map(|instant| instant.strftime("%F"));
            Diagnostic::new(
                ErrorKind::Invalid,
                format!("'{}' has two readings: {one} and {other}", abridged(text)),
            )
        }
        _ if Pieces::parse(text).is_ok_and(|pieces| pieces.date().year().abs() == 9999) => Diagnostic::new(
            ErrorKind::Invalid,
            format!(
                "'{}' lies outside the range of timestamps, which ends with {}",
                abridged(text),
                Timestamp::MAX
            ),
        ),
        _ => unreadable(text, "timestamp"),
    };
    Err(fault.with_help("write it as in '2024-03-01T12:00:00Z'"))
}

fn iso_timestamp(text: &str) -> Option<Timestamp> {
    let pieces = Pieces::parse(text).ok()?;
    let offset = match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
        (Some(offset), _) => offset,
        (None, None) => Offset::UTC,
        (None, Some(_)) => return None,
    };
    offset.to_timestamp(pieces.date().to_datetime(pieces.time().unwrap_or(civil::Time::midnight()))).ok()
}

/// Reads Unix seconds.
pub(crate) fn timestamp_from_digits(digits: &str) -> Result<Timestamp, Diagnostic> {
    Exact::parse(digits).ok().and_then(|seconds| timestamp_from_unix(&seconds)).ok_or_else(|| {
        unreadable(digits, "timestamp").with_help("a number counts seconds since 1970, not milliseconds")
    })
}

/// Reads `1h30m` or ISO 8601. A day is 24 hours. Months and years have no fixed length, and are refused.
pub(crate) fn parse_duration(text: &str) -> Result<SignedDuration, Diagnostic> {
    let with_days = || text.trim().parse::<jiff::Span>()?.to_duration(SpanRelativeTo::days_are_24_hours());
    text.trim().parse().or_else(|_| with_days()).map_err(|_| {
        unreadable(text, "duration").with_help("write it as in '1h30m' or 'PT90M', in weeks or smaller units")
    })
}

fn unreadable(text: &str, what: &str) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, format!("'{}' is not a {what}", abridged(text)))
}

/// A number of nanoseconds, to the nearest one.
pub(crate) fn duration_from_nanos(nanos: &Ratio) -> Option<SignedDuration> {
    SignedDuration::try_from_nanos_i128(nanos.rounded().try_into().ok()?)
}

pub(crate) fn duration_from_seconds(seconds: &Exact) -> Option<SignedDuration> {
    duration_from_nanos(&(Ratio::from(seconds) * NANOS_PER_SECOND.into()))
}

pub(crate) fn timestamp_from_unix(seconds: &Exact) -> Option<Timestamp> {
    Timestamp::UNIX_EPOCH.checked_add(duration_from_seconds(seconds)?).ok()
}
