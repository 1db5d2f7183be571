//! Reads and writes times in a stated format: a `strftime` pattern, a count since 1970, or a spreadsheet's serial.

use std::sync::Arc;

use jiff::civil::{self, DateTime};

use super::{WrittenTime, Zone, duration_from_nanos, pattern};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::value::{Exact, Ratio, SignedDuration, Timestamp, Value};

/// The day from which spreadsheets count, for every date from March 1900 on.
const EXCEL_EPOCH: DateTime = civil::datetime(1899, 12, 30, 0, 0, 0, 0);
const MILLIS_PER_DAY: i64 = 86_400_000;
/// The serial of 29 February 1900. That day did not exist, but spreadsheets count it.
const EXCEL_LEAP_DAY: i64 = 60;

/// The second argument of `timestamp` and `format_time`, or a field's `TimeFormat`.
#[derive(Clone, Debug)]
pub(crate) enum TimeFormat {
    Pattern(Arc<str>),
    /// A count since 1970, in units of ten to this power of nanoseconds.
    Unix(i32),
    /// Days since the end of 1899, with the time of day as a fraction. It has no offset.
    Excel,
}

impl TimeFormat {
    /// Whether it has a place for an offset, which then cannot be taken for the end of a range.
    #[cfg(feature = "stream")]
    pub fn has_offset(&self) -> bool {
        matches!(self, TimeFormat::Pattern(pattern) if pattern.contains("%z") || pattern.contains("%:z"))
    }

    pub fn parse(text: &str) -> Result<TimeFormat, Diagnostic> {
        Ok(match text {
            "unix" => TimeFormat::Unix(9),
            "unix_ms" => TimeFormat::Unix(6),
            "unix_us" => TimeFormat::Unix(3),
            "unix_ns" => TimeFormat::Unix(0),
            "excel" => TimeFormat::Excel,
            _ if text.contains('%') => TimeFormat::Pattern(text.into()),
            _ => {
                let message = format!("'{}' is not a time format", abridged(text));
                return Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(
                    "write a pattern such as '%d.%m.%Y %H:%M', or 'unix', 'unix_ms', 'unix_us', 'unix_ns' or 'excel'",
                ));
            }
        })
    }

    /// Whether a time in this format is a number.
    pub fn is_numeric(&self) -> bool {
        !matches!(self, TimeFormat::Pattern(_))
    }

    /// Reads `text`. A number must have a point as its decimal mark, and no other separators.
    pub fn read(&self, text: &str) -> Result<WrittenTime, Diagnostic> {
        let unreadable = |cause: String| {
            Diagnostic::new(ErrorKind::Invalid, format!("'{}' is not a timestamp {cause}", abridged(text)))
        };
        let count = || Exact::parse(text).ok().map(|count| Ratio::from(&count));
        match self {
            TimeFormat::Pattern(pattern) => pattern::read(pattern, text).map_err(|cause| {
                unreadable(format!("in the format '{}'", abridged(pattern))).with_note(cause)
            }),
            TimeFormat::Unix(power) => count()
                .and_then(|count| duration_from_nanos(&(count * Ratio::power_of_ten(*power))))
                .and_then(|span| Timestamp::UNIX_EPOCH.checked_add(span).ok())
                .map(WrittenTime::of_instant)
                .ok_or_else(|| unreadable("as a count since 1970".to_owned())),
            TimeFormat::Excel => count()
                .and_then(|days| {
                    of_serial(days, text.split_once('.').map_or(0, |(_, fraction)| fraction.len()))
                })
                .ok_or_else(|| unreadable("as a spreadsheet's count of days".to_owned())),
        }
    }

    /// Writes `instant` as the clocks of `zone` show it.
    pub fn write(&self, instant: Timestamp, zone: &Zone) -> Result<String, Diagnostic> {
        let unwritable = |cause: String| {
            Diagnostic::new(ErrorKind::Invalid, format!("the time cannot be written in this format: {cause}"))
        };
        match self {
            TimeFormat::Pattern(pattern) => pattern::write(pattern, instant, zone).map_err(unwritable),
            TimeFormat::Unix(power) => {
                let count = crate::value::Decimal::from_i128_with_scale(
                    instant.as_nanosecond(),
                    power.unsigned_abs(),
                );
                Ok(count.normalize().to_string())
            }
            TimeFormat::Excel => {
                let millis = zone.0.to_datetime(instant).duration_since(EXCEL_EPOCH).as_millis();
                if millis < i128::from((EXCEL_LEAP_DAY + 1) * MILLIS_PER_DAY) {
                    return Err(unwritable("spreadsheets disagree on the days before March 1900".to_owned()));
                }
                Ok(Value::from(millis as f64 / MILLIS_PER_DAY as f64).plain().to_string())
            }
        }
    }
}

/// Reads a spreadsheet's count of days, which is written with this many decimal `places`. It is rounded to the millisecond,
/// which is all that a spreadsheet keeps.
fn of_serial(days: Ratio, places: usize) -> Option<WrittenTime> {
    let millis = i64::try_from((days * i128::from(MILLIS_PER_DAY).into()).rounded()).ok()?;
    // An export cuts the digits short, so 02:00 becomes .083333, which would fall in the hour before.
    let past_minute = (millis.checked_add(30_000)?).rem_euclid(60_000) - 30_000;
    let is_cut_minute =
        (5..8).contains(&places) && 2 * past_minute.abs() * 10_i64.pow(places as u32) <= MILLIS_PER_DAY;
    let millis = if is_cut_minute { millis - past_minute } else { millis };
    let millis = match millis.div_euclid(MILLIS_PER_DAY) {
        ..=0 | EXCEL_LEAP_DAY => return None,
        1..EXCEL_LEAP_DAY => millis + MILLIS_PER_DAY,
        _ => millis,
    };
    let clock = EXCEL_EPOCH.checked_add(SignedDuration::from_millis(millis)).ok()?;
    Some(WrittenTime { is_date_only: millis % MILLIS_PER_DAY == 0, ..WrittenTime::local(clock) })
}
