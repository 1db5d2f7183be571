//! Parses durations.
//!
//! The jiff crate knows the notations and the units. It is given whole numbers only, because it refuses a fraction of a
//! day and truncates whatever is finer than a nanosecond. Fractions are computed exactly here.

use std::ops::Range;

use jiff::{Span, SpanRelativeTo};

use super::time::duration_from_nanos;
use super::{Exact, Ratio, SignedDuration};
use crate::report::{Diagnostic, ErrorKind, abridged};

/// The most numbers that a duration can have, which is one for each unit.
const MAX_NUMBERS: usize = 10;

/// Reads `1h30m`, ISO 8601, or days and a clock as Python prints them. A day is 24 hours. Months and years have no
/// fixed length, and are refused.
pub(crate) fn parse_duration(text: &str) -> Result<SignedDuration, Diagnostic> {
    let refused = |why: &str, help: &str| {
        Diagnostic::new(ErrorKind::Invalid, format!("'{}' {why}", abridged(text))).with_help(help)
    };
    if has_ambiguous_comma(text) {
        return Err(refused(
            "has two readings: its comma may group thousands",
            "leave the comma out, or write a point",
        ));
    }
    let nanos = match DaysAndClock::of(text.trim()) {
        Some(parts) if parts.has_ambiguous_sign() => {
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

/// A duration that is written as days and a clock time, each with its own sign. Python writes `-1 day, 23:59:59`, and
/// pandas and PostgreSQL write `-1 days +23:59:59`.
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

    /// Whether it is unclear if the minus applies to the clock too. Programs disagree on whether `-1 day 23:59:59` is
    /// minus one second or almost minus two days.
    fn has_ambiguous_sign(&self) -> bool {
        self.days.starts_with('-')
            && !self.has_comma
            && !self.clock.starts_with(['+', '-'])
            && self.clock.contains(|digit| matches!(digit, '1'..='9'))
    }
}

/// The exact nanoseconds of a duration in one of jiff's notations.
///
/// Each number that jiff cannot take is first replaced by 0, which gives the total of the other numbers. It is then
/// replaced by 1, which shows the length of its unit, and the number is multiplied by that length exactly.
fn nanos_of(text: &str) -> Option<Ratio> {
    let numbers = fractional_or_signed_numbers(text)?;
    // Parses the text with 1 for the chosen number and 0 for the rest of `numbers`. Each keeps the width of its whole
    // part, because a clock needs two digits.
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

/// Parses a duration that has only whole numbers with jiff, and returns its nanoseconds.
fn whole_nanos(text: &str) -> Option<i128> {
    let with_days = || text.parse::<Span>()?.to_duration(SpanRelativeTo::days_are_24_hours());
    text.parse().or_else(|_| with_days()).ok().map(|span: SignedDuration| span.as_nanos())
}

/// Finds the numbers that jiff is not given: those with a fraction, and those with their own sign within ISO 8601, as
/// in Java's `PT-1M-30S`. Returns `None` if the text cannot be a duration.
fn fractional_or_signed_numbers(text: &str) -> Option<Vec<Range<usize>>> {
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
        // In `1.02:03:04` the point follows a number of days and starts no fraction, so the text is refused.
        if numbers.len() > MAX_NUMBERS || (has_fraction && text[at..].starts_with([':', '.'])) {
            return None;
        }
    }
    Some(numbers)
}

/// Whether a comma might either group thousands or be a decimal mark, as in `1,500ms`. In ISO 8601 and on a clock it is
/// always a decimal mark.
fn has_ambiguous_comma(text: &str) -> bool {
    let is_ambiguous = |number: &str| {
        number.trim_end_matches(',').split_once(',').is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
        })
    };
    !text.contains(['P', 'p', ':']) && text.split(|c: char| !c.is_ascii_digit() && c != ',').any(is_ambiguous)
}
