//! Reads and writes times by a `strftime` pattern. jiff does the work, and this adds what Python's patterns can do.

use std::borrow::Cow;

use jiff::fmt::strtime::{self, BrokenDownTime, Meridiem};
use jiff::tz::Offset;

use super::written::WrittenTime;
use super::zone::{Zone, is_valid_offset};
use crate::report::abridged;
use crate::value::Timestamp;

/// Writes `instant` as the clocks of `zone` show it. `Err` says in words what is wrong with the pattern.
pub(super) fn write(pattern: &str, instant: Timestamp, zone: &Zone) -> Result<String, String> {
    let pattern: Cow<'_, str> = match pattern.contains(['c', 'x']) {
        true => pieces(pattern).map(spelled_out).collect(),
        false => pattern.into(),
    };
    strtime::format(&*pattern, &instant.to_zoned_datetime(zone.0.clone())).map_err(abridged)
}

/// Reads `text`. `Err` says in words what does not fit.
pub(super) fn read(pattern: &str, text: &str) -> Result<WrittenTime, String> {
    let mut parts = match strtime::parse(pattern, text) {
        Ok(parts) if parts.meridiem().is_none() || !has_hour_of_day(pattern) => parts,
        _ => parts_by_fitted_pattern(pattern, text)?,
    };
    if let Some(instant) = parts.timestamp() {
        return Ok(WrittenTime::of_instant(instant));
    }
    if parts.offset().is_some_and(|offset| !is_valid_offset(offset)) {
        return Err("an offset is less than 24 hours".to_owned());
    }
    if parts.offset().is_none()
        && let Some(zone) = parts.iana_time_zone()
    {
        let zone = Zone::named(zone).map_err(|fault| fault.message().to_owned())?;
        let instant = WrittenTime::local(parts.to_datetime().map_err(abridged)?).instant(&zone, None, text);
        return instant.map(WrittenTime::of_instant).map_err(|fault| fault.message().to_owned());
    }
    // jiff takes two digits for `%Y` too, and would put the time in the first century.
    if parts.year().is_some_and(|year| (0..1000).contains(&year) && !text.contains(&format!("{year:04}"))) {
        return Err("`%Y` is a year of four digits, and `%y` one of two".to_owned());
    }
    // A month or a year without a day, as in a table of totals, stands for its first day.
    let week = parts.iso_week().or(parts.sunday_based_week()).or(parts.monday_based_week());
    let goes_by_week = week.is_some() && (parts.weekday().is_some() || parts.month().is_none());
    if parts.day().is_none() && parts.day_of_year().is_none() && !goes_by_week {
        parts.set_month(parts.month().or(Some(1))).and_then(|()| parts.set_day(Some(1))).map_err(abridged)?;
    }
    let clock = parts.to_datetime().map_err(abridged)?;
    Ok(WrittenTime { clock, offset: parts.offset(), is_date_only: parts.hour().is_none() })
}

/// Cuts a pattern into its directives, such as `%-d`, and the text between them.
fn pieces(mut pattern: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = match pattern.strip_prefix('%') {
            Some(rest) => rest.find(|c: char| c == '%' || c.is_ascii_alphabetic()).map(|letter| letter + 2),
            None => pattern.find('%'),
        };
        let (piece, rest) = pattern.split_at(end.unwrap_or(pattern.len()));
        pattern = rest;
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

/// What a directive for the date of a locale stands for in C and Python, unless a program has set another locale.
fn spelled_out(piece: &str) -> &str {
    match piece {
        "%c" => "%a %b %e %H:%M:%S %Y",
        "%x" => "%m/%d/%y",
        _ => piece,
    }
}

/// Whether the pattern counts the hours to 24.
fn has_hour_of_day(pattern: &str) -> bool {
    pieces(pattern).any(|piece| piece.starts_with('%') && piece.ends_with(['H', 'k', 'R', 'T', 'X', 'c']))
}

/// Reads the directives that jiff refuses or takes too loosely. Each is replaced by what matches the text at its place.
fn parts_by_fitted_pattern(pattern: &str, text: &str) -> Result<BrokenDownTime, String> {
    let (mut fitted, mut rest) = (String::new(), text);
    let (mut zone, mut half_day) = (None, None);
    let counts_to_24 = has_hour_of_day(pattern);
    for piece in pieces(pattern) {
        let letters = &rest[..rest.bytes().take_while(u8::is_ascii_alphabetic).count()];
        let piece = match (piece, rest.as_bytes()) {
            ("%X", _) => "%H:%M:%S",
            ("%r", _) => "%I:%M:%S %p",
            ("%z" | "%:z", [b'Z', ..]) => zone.insert("Z"),
            ("%z", [_, _, _, b':', ..]) => "%:z",
            ("%Z", _) if !letters.is_empty() => zone.insert(letters),
            ("%p" | "%P", _) if counts_to_24 && let Some((word, half)) = half_day_at(rest) => {
                half_day = Some(half);
                word
            }
            _ => spelled_out(piece),
        };
        let (_, length) = BrokenDownTime::parse_prefix(piece, rest).map_err(abridged)?;
        rest = rest.get(length..).unwrap_or_default();
        fitted.push_str(piece);
    }
    let mut parts = strtime::parse(&fitted, text).map_err(abridged)?;
    if let Some(half) = half_day {
        if matches!((half, parts.hour()), (Meridiem::AM, Some(13..)) | (Meridiem::PM, Some(0))) {
            return Err("its hour does not lie in that half of the day".to_owned());
        }
        parts.set_meridiem(Some(half));
    }
    match zone.filter(|_| parts.offset().is_none()) {
        Some(name) if ["Z", "UTC", "GMT"].iter().any(|utc| utc.eq_ignore_ascii_case(name)) => {
            parts.set_offset(Some(Offset::UTC));
        }
        Some(name) => {
            return Err(format!("`{}` may mean several zones, so it needs an offset", abridged(name)));
        }
        None => {}
    }
    Ok(parts)
}

/// The `AM` or `PM` that `text` starts with.
fn half_day_at(text: &str) -> Option<(&str, Meridiem)> {
    let word = text.get(..2)?;
    let halves = [("am", Meridiem::AM), ("pm", Meridiem::PM)];
    halves.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, half)| (word, half))
}
