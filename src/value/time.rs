//! Timestamps and durations from text and numbers.

use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use jiff::{SpanRelativeTo, civil};

use super::{Exact, Ratio, SignedDuration, Timestamp};
use crate::report::{Diagnostic, ErrorKind, abridged};

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Reads RFC 3339, also with a space for `T`. A date alone, or a time without an offset, is in UTC.
pub(crate) fn parse_timestamp(text: &str) -> Result<Timestamp, Diagnostic> {
    let read = || {
        let pieces = Pieces::parse(text.trim()).ok()?;
        let offset = match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
            (Some(offset), _) => offset,
            (None, None) => Offset::UTC,
            (None, Some(_)) => return None,
        };
        offset.to_timestamp(pieces.date().to_datetime(pieces.time().unwrap_or(civil::Time::midnight()))).ok()
    };
    read().ok_or_else(|| unreadable(text, "timestamp").with_help("write it as in '2024-03-01T12:00:00Z'"))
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
