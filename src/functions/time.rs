//! Functions that make timestamps, take them apart and write them.

use jiff::civil::DateTime;

use super::UnitRule;
use super::{Arguments, Function};
use crate::kernel::OpError;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::time::{NANOS_PER_SECOND, TimeFormat, TimeRules, timestamp_from_unix};
use crate::value::{Decimal, Exact, Ratio, SignedDuration, Timestamp, TypeSet as T, TypeTag, Value, Zone};

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("seconds(d)", &[T::DURATION], T::FLOAT)
            .with_units(UnitRule::Duration)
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
            "The year, in a zone such as `Europe/Oslo` or `+02:00`. The default is that of `--zone`, or UTC.",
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
        Function::new("date(t[, zone])", &[T::TIMESTAMP, T::STRING], T::STRING)
            .doc(
                "The day, as text.",
                "date(timestamp('2024-02-29T23:30:00Z'), '+01:00')",
                "'2024-03-01' string",
            )
            .optional_last()
            .running(|mut arguments| Ok(clock(&mut arguments)?.date().to_string().into())),
        Function::new("format_time(t, format[, zone])", &[T::TIMESTAMP, T::STRING, T::STRING], T::STRING)
            .doc(
                "A time as text, in a format that `timestamp` takes.",
                "format_time(timestamp(0), '%d.%m.%Y %H:%M')",
                "'01.01.1970 00:00' string",
            )
            .optional_last()
            .running(format_time),
        Function::new(Function::NOW, &[], T::TIMESTAMP)
            .doc(
                "The instant at which the command, or the entry in the REPL, began.",
                "now() - timestamp('2024-03-01T11:00:00Z') > duration('15m')",
                "true bool",
            )
            .impure()
            .running(|arguments| arguments.time.now().map(Value::from).ok_or_else(no_clock)),
    ]
}

/// Declares a function that gives one part of a timestamp's date or time.
fn part(usage: &'static str, of: fn(DateTime) -> i16) -> Function {
    Function::new(usage, &[T::TIMESTAMP, T::STRING], T::INT)
        .optional_last()
        .running(move |mut arguments| Ok(of(clock(&mut arguments)?).into()))
}

/// The first argument as the clocks show it, in the zone that the second names, or else in the engine's.
fn clock(arguments: &mut Arguments<'_, '_>) -> Result<DateTime, OpError> {
    let named = named_zone(arguments, 1)?;
    Ok(named.as_ref().unwrap_or(arguments.time.zone()).0.to_datetime(arguments[0].to().unwrap_or_default()))
}

/// The zone that the argument at `index` names, if the call has that argument.
fn named_zone(arguments: &mut Arguments<'_, '_>, index: usize) -> Result<Option<Zone>, OpError> {
    if arguments.values.len() <= index {
        return Ok(None);
    }
    // A name may have to be looked up on disk.
    arguments.budget.spend(100)?;
    Ok(Some(Zone::named(arguments.paid_text(index)?)?))
}

/// Implements `timestamp(x[, format[, zone]])`.
pub(super) fn timestamp(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let format = (arguments.values.len() > 1).then(|| arguments.paid_text(1)).transpose()?;
    let (format, zone) = (format.map(TimeFormat::parse).transpose()?, named_zone(&mut arguments, 2)?);
    let rules = arguments.time.rules(None);
    let rules =
        TimeRules { zone: zone.as_ref().map(Ok).or(rules.zone), format: format.as_ref().map(Ok), ..rules };
    let digits;
    let text = match (&arguments.values[0], Exact::of(&arguments.values[0])) {
        (Value::String(_), _) => arguments.paid_text(0)?,
        (_, Some(seconds)) if format.is_none() => {
            return timestamp_from_unix(&seconds)
                .map(Value::from)
                .ok_or(OpError::Overflow(TypeTag::TIMESTAMP));
        }
        (number, Some(_)) => {
            digits = number.plain().to_string();
            &digits
        }
        (instant, None) => return Ok(instant.clone()),
    };
    let written = rules.written(text)?;
    arguments.budget.has_assumed_utc |= rules.assumes_utc(written);
    Ok(rules.instant(written, text)?.into())
}

fn format_time(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    /// The most bytes of text for each byte of a pattern, which `%255Y` comes near.
    const MAX_GROWTH: usize = 64;
    arguments.budget.build(arguments.text(1).len().saturating_mul(MAX_GROWTH))?;
    let (format, named) = (TimeFormat::parse(arguments.text(1))?, named_zone(&mut arguments, 2)?);
    let zone = named.as_ref().unwrap_or(arguments.time.zone());
    Ok(format.write(arguments[0].to().unwrap_or_default(), zone)?.into())
}

fn no_clock() -> OpError {
    Diagnostic::new(ErrorKind::Invalid, "the host has not said what time it is")
        .with_help("it can do so with `Engine::set_now` or `Registry::set_now`")
        .into()
}
