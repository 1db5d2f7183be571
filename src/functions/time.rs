//! Functions that read the parts of timestamps and durations.

use jiff::civil::DateTime;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;

use super::Function;
use crate::kernel::OpError;
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::value::time::{NANOS_PER_SECOND, is_valid_offset};
use crate::value::{Decimal, Ratio, SignedDuration, Timestamp, TypeSet as T, Value};

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("seconds(d)", &[T::DURATION], T::FLOAT)
            .doc("The length of a duration in seconds.", "seconds(duration('1m30s'))", "90 float")
            .costing(50)
            .running(|arguments| {
                let nanos = arguments[0].to::<SignedDuration>().map_or(0, |span| span.as_nanos());
                Ok((Ratio::from(nanos) * Ratio::power_of_ten(-9)).to_float().into())
            }),
        Function::new("unix(t)", &[T::TIMESTAMP], T::INT | T::DECIMAL)
            .doc(
                "Seconds since 1970: an int, or a decimal if there is a fraction.",
                "unix(timestamp('1970-01-02'))",
                "86400 int",
            )
            .running(|arguments| {
                let nanos = arguments[0].to::<Timestamp>().map_or(0, Timestamp::as_nanosecond);
                Ok(match nanos % NANOS_PER_SECOND {
                    0 => Value::Int((nanos / NANOS_PER_SECOND) as i64),
                    _ => Decimal::from_i128_with_scale(nanos, 9).normalize().into(),
                })
            }),
        part("year(t[, zone])", |time| time.year()).doc(
            "The year, in UTC or in a zone such as `Europe/Oslo` or `+02:00`.",
            "year(timestamp('2024-12-31T23:30:00Z'), '+01:00')",
            "2025 int",
        ),
        part("month(t[, zone])", |time| time.month().into()).doc(
            "The month, from 1.",
            "month(timestamp('2024-03-01'))",
            "3 int",
        ),
        part("day(t[, zone])", |time| time.day().into()).doc(
            "The day of the month.",
            "day(timestamp('2024-03-01'))",
            "1 int",
        ),
        part("hour(t[, zone])", |time| time.hour().into()).doc(
            "The hour, 0 to 23.",
            "hour(timestamp(45296))",
            "12 int",
        ),
        part("minute(t[, zone])", |time| time.minute().into()).doc(
            "The minute.",
            "minute(timestamp(45296))",
            "34 int",
        ),
        part("second(t[, zone])", |time| time.second().into()).doc(
            "The second.",
            "second(timestamp(45296))",
            "56 int",
        ),
        part("weekday(t[, zone])", |time| time.weekday().to_monday_one_offset().into()).doc(
            "The day of the week: 1 is Monday, and 7 Sunday.",
            "weekday(timestamp('2024-03-03'))",
            "7 int",
        ),
    ]
}

/// Declares a function that gives one part of a timestamp's date or time, in UTC or in the zone that the call names.
fn part(usage: &'static str, of: fn(DateTime) -> i16) -> Function {
    Function::new(usage, &[T::TIMESTAMP, T::STRING], T::INT).optional_last().running(move |arguments| {
        let zone = match arguments.values.get(1) {
            // A name may have to be looked up on disk.
            Some(_) => arguments
                .budget
                .spend(100 + arguments.text(1).len())
                .map_err(OpError::from)
                .and_then(|()| zone(arguments.text(1)))?,
            None => TimeZone::UTC,
        };
        Ok(of(zone.to_datetime(arguments[0].to().unwrap_or_default())).into())
    })
}

fn zone(name: &str) -> Result<TimeZone, OpError> {
    if name.eq_ignore_ascii_case("UTC") || name == "Z" {
        return Ok(TimeZone::UTC);
    }
    // A time zone database has these names too, but they are refused. They either depend on the machine, or mean
    // "unknown" and would silently count as UTC.
    const NOT_REAL_ZONES: [&str; 4] = ["localtime", "posixrules", "Factory", "Etc/Unknown"];
    let found = match name.starts_with(['+', '-']) {
        true => {
            let zone = DateTimeParser::new().parse_time_zone(name).ok();
            zone.filter(|zone| zone.to_fixed_offset().is_ok_and(is_valid_offset))
        }
        false if NOT_REAL_ZONES.iter().any(|known| known.eq_ignore_ascii_case(name)) => None,
        false => super::zones::named(name),
    };
    found.ok_or_else(|| {
        let help = match cfg!(feature = "time-zones") {
            true => "write it as in 'Europe/Oslo' or '+02:00'",
            false => "write an offset such as '+02:00'; named zones need the feature `time-zones`",
        };
        Diagnostic::new(ErrorKind::Invalid, format!("unknown time zone '{}'", abridged(name)))
            .with_help(help)
            .into()
    })
}
