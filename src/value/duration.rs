//! Durations from text.
//!
//! jiff knows the notations and the units. It is given whole numbers only, because it refuses a fraction of a day and
//! cuts off what is finer than a nanosecond.

use std::ops::Range;

use jiff::{Span, SpanRelativeTo};

use super::time::duration_from_nanos;
use super::{Exact, Ratio, SignedDuration};
use crate::report::{Diagnostic, ErrorKind, abridged};

/// No duration has more numbers than there are units.
const MOST_NUMBERS: usize = 10;

/// Reads `1h30m`, ISO 8601, or days and a clock as Python prints them. A day is 24 hours. Months and years have no
/// fixed length, and are refused.
pub(crate) fn parse_duration(text: &str) -> Result<SignedDuration, Diagnostic> {
    let refused = |why: &str, help: &str| {
        Diagnostic::new(ErrorKind::Invalid, format!("'{}' {why}", abridged(text))).with_help(help)
    };
    if has_comma_in_doubt(text) {
        return Err(refused(
            "has two readings: its comma may group thousands",
            "leave the comma out, or write a point",
        ));
    }
    let nanos = match DaysAndClock::of(text.trim()) {
        Some(parts) if parts.is_in_doubt() => {
            let help = "give the clock a sign of its own, as in '-1 day +23:59:59'";
            return Err(refused("has two readings: its minus may belong to the days alone", help));
        }
        Some(DaysAndClock { days, clock, .. }) => {
            nanos_of(days).zip(nanos_of(clock)).map(|(days, clock)| days + clock)
        }
        None => nanos_of(text.trim()),
    };
    nanos.as_ref().and_then(duration_from_nanos).ok_or_else(|| {
        refused("is not a duration", "write it as in '1h30m' or 'PT90M', in weeks or smaller units")
    })
}

/// `-1 day, 23:59:59` from Python, or `-1 days +23:59:59` from pandas and PostgreSQL. Each part has its own sign.
struct DaysAndClock<'a> {
    days: &'a str,
    has_comma: bool,
    clock: &'a str,
}

impl<'a> DaysAndClock<'a> {
    fn of(text: &'a str) -> Option<DaysAndClock<'a>> {
        let (start, clock) = text.rsplit_once([' ', ',']).filter(|(_, clock)| clock.contains(':'))?;
        let days = start.trim_end_matches([' ', ',']);
        let count = days.trim_end_matches('s').strip_suffix("day")?.trim_end();
        let has_comma = text[days.len()..text.len() - clock.len()].contains(',');
        count.parse::<i64>().is_ok().then_some(DaysAndClock { days, has_comma, clock })
    }

    /// Programs disagree on whether `-1 day 23:59:59` is one second or two days.
    fn is_in_doubt(&self) -> bool {
        self.days.starts_with('-')
            && !self.has_comma
            && !self.clock.starts_with(['+', '-'])
            && self.clock.contains(|digit| matches!(digit, '1'..='9'))
    }
}

/// The exact nanoseconds of a text in one of jiff's notations.
fn nanos_of(text: &str) -> Option<Ratio> {
    let numbers = unusual_numbers(text)?;
    // The text with 1 for the chosen one of those numbers and 0 for the others. The width stays, for a clock's sake.
    let with_one = |chosen: Option<usize>| {
        let mut plain = text.to_owned();
        for (index, number) in numbers.iter().enumerate().rev() {
            let width = text[number.clone()].find(['.', ',']).unwrap_or(1);
            plain.replace_range(number.clone(), &format!("{:0width$}", u8::from(chosen == Some(index))));
        }
        whole_nanos(&plain)
    };
    let others = with_one(None)?;
    numbers.iter().enumerate().try_fold(Ratio::from(others), |total, (index, number)| {
        let (amount, unit) =
            (Exact::parse(&text[number.clone()].replace(',', ".")).ok()?, with_one(Some(index))? - others);
        let is_clock = text[..number.start].ends_with(':');
        let is_in_range = !is_clock || Ratio::from(&amount).compare(&60.into()).is_lt();
        is_in_range.then(|| total + Ratio::from(&amount) * unit.into())
    })
}

fn whole_nanos(text: &str) -> Option<i128> {
    let with_days = || text.parse::<Span>()?.to_duration(SpanRelativeTo::days_are_24_hours());
    text.parse().or_else(|_| with_days()).ok().map(|span: SignedDuration| span.as_nanos())
}

/// The numbers that have a fraction, or a sign within ISO 8601, as Java writes `PT-1M-30S`.
fn unusual_numbers(text: &str) -> Option<Vec<Range<usize>>> {
    let (bytes, is_iso) = (text.as_bytes(), text.trim_start_matches(['+', '-']).starts_with(['P', 'p']));
    let after_digits =
        |start: usize| start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (mut numbers, mut at) = (Vec::new(), 0);
    while let Some(start) = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit()) {
        at = after_digits(start);
        let has_fraction = matches!(bytes[at..], [b'.' | b',', b'0'..=b'9', ..]);
        let has_sign = is_iso && text[..start].ends_with('-');
        at = if has_fraction { after_digits(at + 1) } else { at };
        numbers.extend((has_fraction || has_sign).then_some(start - usize::from(has_sign)..at));
        // In `1.02:03:04` the point follows a number of days.
        if numbers.len() > MOST_NUMBERS || (has_fraction && text[at..].starts_with([':', '.'])) {
            return None;
        }
    }
    Some(numbers)
}

/// The comma of `1,500ms` is surely a decimal mark only in ISO 8601 and on a clock.
fn has_comma_in_doubt(text: &str) -> bool {
    let in_doubt = |number: &str| {
        number.trim_end_matches(',').split_once(',').is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
        })
    };
    !text.contains(['P', 'p', ':']) && text.split(|c: char| !c.is_ascii_digit() && c != ',').any(in_doubt)
}
