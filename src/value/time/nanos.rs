//! Makes timestamps and durations from exact numbers.

use crate::value::{Exact, Ratio, SignedDuration, Timestamp};

pub(crate) const NANOS_PER_SECOND: i128 = 1_000_000_000;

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
