//! Finds the start of a range of times, such as `2024-01-13 22:00-23:00`, and tells a range from an offset.

use super::date::{DateText, Suffix};
use crate::report::{Diagnostic, ErrorKind, abridged};

const DASHES: [char; 3] = ['-', '–', '—'];
const MINUTES_PER_DAY: i32 = 24 * 60;

/// A time of day, with the text that follows it.
#[derive(Clone, Copy)]
struct Clock<'t> {
    /// The minute of the day, or of the half day if `is_pm` is known.
    minute: i32,
    second: Option<&'t str>,
    has_two_hour_digits: bool,
    is_pm: Option<bool>,
    rest: &'t str,
}

impl<'t> Clock<'t> {
    /// Reads `H:MM`, `HH:MM` or `HH:MM:SS` from the start of `text`, and an `AM` or `PM` after it.
    fn leading(text: &'t str) -> Option<Clock<'t>> {
        let digits = |text: &'t str| text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let (hour, rest) = digits(text);
        let (minute, rest) = digits(rest.strip_prefix(':')?);
        let (second, rest) = rest.strip_prefix(':').map(digits).map_or((None, rest), |it| (Some(it.0), it.1));
        let has_word =
            |word: &str| rest.trim_start().get(..2).is_some_and(|it| it.eq_ignore_ascii_case(word));
        let is_pm = (has_word("am") || has_word("pm")).then(|| has_word("pm"));
        let is_clock = hour.len() <= 2 && minute.len() == 2 && second.is_none_or(|it| it.len() == 2);
        let (hours, minutes) = (hour.parse::<u8>().ok()?, minute.parse::<u8>().ok()?);
        let minute = i32::from(hours) * 60 + i32::from(minutes);
        (is_clock && minutes < 60 && minute <= MINUTES_PER_DAY).then(|| Clock {
            minute,
            second,
            has_two_hour_digits: hour.len() == 2,
            is_pm,
            rest: if is_pm.is_some() { &rest.trim_start()[2..] } else { rest },
        })
    }

    /// The first clock in `text`, and the text before it.
    fn first_in(text: &'t str) -> Option<(&'t str, Clock<'t>)> {
        let before = text[..text.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit());
        Some((before, Clock::leading(&text[before.len()..])?))
    }
}

/// Two times of day with a dash between them. The second is the end of a range, or an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClockPair {
    /// The minute of the day that each shows.
    pub first: i32,
    pub second: i32,
    /// What the second one is, if its own form shows that.
    pub certain: Option<Suffix>,
    /// Whether a `T` stands before the first, as it does in ISO 8601.
    pub is_iso: bool,
}

impl ClockPair {
    #[cfg(feature = "stream")]
    pub fn of(text: &str) -> Option<ClockPair> {
        ClockPair::with_clocks(with_colons(text).as_deref().unwrap_or(text)).map(|(pair, ..)| pair)
    }

    fn with_clocks(text: &str) -> Option<(ClockPair, Clock<'_>, Clock<'_>)> {
        let (date, first) = Clock::first_in(text)?;
        let after_dash = first.rest.trim_start().strip_prefix(DASHES)?;
        let second = Clock::leading(after_dash.trim_start())?;
        let zone = second.rest.trim();
        let has_own_zone = zone.starts_with(['+', '-']) || ["Z", "UTC", "GMT"].contains(&zone);
        let has_form_of_offset = first.rest.trim_start().starts_with('-')
            && !after_dash.starts_with(' ')
            && second.has_two_hour_digits
            && second.is_pm.is_none()
            && !has_own_zone;
        let is_iso = date.ends_with(['T', 't']);
        let certain = match (first.second, second.second) {
            _ if !has_form_of_offset => Some(Suffix::EndOfRange),
            (_, Some("00" | "59")) => Some(Suffix::EndOfRange),
            (None, None) => (!is_offset_of_a_zone(second.minute)).then_some(Suffix::EndOfRange),
            // A time with seconds may have the odd offset of a local mean time, and RFC 3339 allows any offset.
            (Some(_), None) if second.minute > 12 * 60 && !is_iso => Some(Suffix::EndOfRange),
            _ => Some(Suffix::Offset),
        };
        Some((ClockPair { first: first.minute, second: second.minute, certain, is_iso }, first, second))
    }

    /// What the second clock is, in a column whose other cells show `of_column`.
    pub fn suffix(self, of_column: Option<Suffix>) -> Suffix {
        // Some programs write UTC as `-00:00`, but the last range of a day is far more common.
        let alone = if self.second == 0 { Suffix::EndOfRange } else { Suffix::Offset };
        self.certain.or(of_column).unwrap_or(alone)
    }

    /// Whether `next` would be a range of the same length, or the one that follows on, and has another suffix.
    #[cfg(feature = "stream")]
    pub fn is_range_like(self, next: ClockPair) -> bool {
        let length = |pair: ClockPair| (pair.second - pair.first).rem_euclid(MINUTES_PER_DAY);
        self.second != next.second && (length(self) == length(next) || self.second == next.first)
    }
}

/// Whether the clocks of some zone have been this many minutes behind UTC since 1975.
fn is_offset_of_a_zone(minutes: i32) -> bool {
    const HALF_HOURS: [i32; 5] = [150, 210, 270, 510, 570];
    (minutes <= 12 * 60 && minutes % 60 == 0) || HALF_HOURS.contains(&minutes)
}

/// `text` with colons in the two clocks that it ends with, if those are written as in `0400-0500` or `04 - 05`.
pub(super) fn with_colons(text: &str) -> Option<String> {
    let without_digits = |text| str::trim_end_matches(text, |c: char| c.is_ascii_digit());
    let up_to_second = without_digits(text);
    let up_to_dash = up_to_second.trim_end().strip_suffix(DASHES)?.trim_end();
    let date = without_digits(up_to_dash);
    let (first, second) = (&up_to_dash[date.len()..], &text[up_to_second.len()..]);
    let dash = &up_to_second[up_to_dash.len()..];
    match (first.len(), second.len()) {
        _ if !(date.is_empty() || date.ends_with(char::is_whitespace)) || date.contains(':') => None,
        // No program writes a time and its offset as bare hours, so the spaces make this a range for certain.
        (2, 2) => Some(format!("{date}{first}:00 - {second}:00")),
        (4, 4) => {
            Some(format!("{date}{}:{}{dash}{}:{}", &first[..2], &first[2..], &second[..2], &second[2..]))
        }
        _ => None,
    }
}

/// The start of `text`, if it is a date with a range of clock times, as in `2024-01-13 22:00-23:00`.
pub(super) fn start_of_clock_range(
    text: &str,
    of_column: Option<Suffix>,
) -> Result<Option<String>, Diagnostic> {
    let Some((pair, first, second)) = ClockPair::with_clocks(text) else { return Ok(None) };
    match pair.suffix(of_column) {
        Suffix::Offset => return Ok(None),
        Suffix::Unknown => return Err(range_or_offset(text)),
        Suffix::EndOfRange => {}
    }
    let half_day = match (first.is_pm, second.is_pm) {
        // `11:00-12:00 PM` starts before noon, and `1:00-2:00 PM` after it.
        (None, Some(ends_after_noon)) => {
            let is_same_half = first.minute % (12 * 60) <= second.minute % (12 * 60);
            if ends_after_noon == is_same_half { " PM" } else { " AM" }
        }
        _ => "",
    };
    Ok(Some([&text[..text.len() - first.rest.len()], half_day, second.rest].concat()))
}

#[cold]
fn range_or_offset(text: &str) -> Diagnostic {
    let message =
        format!("'{}' has two readings: a range of times, and a time with an offset", abridged(text));
    Diagnostic::new(ErrorKind::Invalid, message)
        .with_help("cut off the end of a range with `slice(…, 0, -6)`; a format with `%z` reads an offset")
}

/// The start of `text`, if it is two whole times with a dash, a slash or `to` between them. A zone that only the second has
/// holds for both.
pub(super) fn start_of_whole_range(text: &str) -> Option<String> {
    let (_, first) = Clock::first_in(text)?;
    let signs = first.rest.match_indices(|c| c == '/' || DASHES.contains(&c)).take(3);
    let mut separators = first.rest.match_indices(" to ").take(1).chain(signs);
    separators.find_map(|(at, separator)| {
        let (own_zone, end) = (&first.rest[..at], first.rest[at + separator.len()..].trim_start());
        let end = DateText::of(end)?;
        let shared_zone = Clock::leading(end.clock).map_or("", |clock| clock.rest);
        let zone = if own_zone.trim().is_empty() { shared_zone } else { own_zone.trim_end() };
        Some([&text[..text.len() - first.rest.len()], zone].concat())
    })
}
