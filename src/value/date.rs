//! Rewrites dates as people write them into ISO 8601. Whether a date exists is left to the jiff crate.

use jiff::civil::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The most bytes that the text of a date can have.
const MAX_DATE_BYTES: usize = 80;

/// Returns each way to interpret `text`, in ISO 8601. `03/04/2024` has two, and `4 March 2024 2:30 pm` has one.
///
/// The flag beside each is false if `text` names a weekday on which that date does not fall.
pub(super) fn iso_candidates(text: &str) -> Vec<(String, bool)> {
    if text.len() > MAX_DATE_BYTES {
        return Vec::new();
    }
    let text = text.to_lowercase();
    let (date, clock) = text.split_at(
        text.find(':')
            .map_or(text.len(), |colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    );
    let Some(clock) = iso_clock(clock) else { return Vec::new() };
    let date = date.strip_suffix('t').unwrap_or(date);
    // A leading minus is the sign of a year that comes first. A dash after another separator, as in `4/3/-2024`, might
    // be a sign too, so such a text is refused.
    let (is_negative, date) = date.strip_prefix('-').map_or((false, date), |date| (true, date));
    let has_inner_sign = date.match_indices('-').any(|(at, _)| {
        let before = &date[..at];
        before.is_empty()
            || before.ends_with(['-', '/'])
            || before.strip_suffix('.').is_some_and(|it| it.ends_with(|c: char| c.is_ascii_digit()))
    });
    if has_inner_sign
        || date
            .rsplit_once(" -")
            .is_some_and(|(_, rest)| rest.trim().len() == 4 && number(rest.trim()).is_some())
    {
        return Vec::new();
    }
    let (weekdays, words): (Vec<&str>, Vec<&str>) = date
        .split(|c: char| c.is_whitespace() || matches!(c, '/' | '.' | '-' | ',' | '年' | '月' | '日'))
        .filter(|word| !word.is_empty() && !["at", "of"].contains(word))
        .partition(|word| position(word, &WEEKDAYS).is_some());
    let orders = match words[..] {
        [year, month, day]
            if year.len() == 4 && number(year).is_some() && !year.ends_with(char::is_alphabetic) =>
        {
            vec![(year, month, day)]
        }
        [first, second, year] if year.len() == 4 && !is_negative => {
            vec![(year, second, first), (year, first, second)]
        }
        _ => Vec::new(),
    };
    let to_iso = |(year, month, day): (&str, &str, &str)| {
        let month = position(month, &MONTHS).or_else(|| month.parse().ok())?;
        let sign = if is_negative { "-00" } else { "" };
        let date = format!("{sign}{year}-{month:02}-{:02}", number(day)?);
        let weekday = date.parse::<Date>().ok()?.weekday().to_monday_one_offset() as usize;
        Some((date + &clock, weekdays.iter().all(|word| position(word, &WEEKDAYS) == Some(weekday))))
    };
    orders.into_iter().filter_map(to_iso).collect()
}

/// The position in `names`, counted from 1, of the name that `word` is or abbreviates to three letters or more.
fn position(word: &str, names: &[&str]) -> Option<usize> {
    names.iter().position(|name| word.len() >= 3 && name.starts_with(word)).map(|index| index + 1)
}

/// Parses a number that may be an ordinal: `4` or `4th`.
fn number(word: &str) -> Option<u16> {
    ["st", "nd", "rd", "th"].iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word).parse().ok()
}

/// Rewrites a time of day for ISO 8601, so `2:30 pm` becomes `T14:30`. A text without a time gives the empty string.
fn iso_clock(text: &str) -> Option<String> {
    let Some((hour, rest)) = text.split_once(':') else { return Some(String::new()) };
    let is_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let (minutes, rest) = rest.split_at(rest.find(|c| !is_clock(c)).unwrap_or(rest.len()));
    let (hour, rest): (u8, _) = (hour.parse().ok()?, rest.trim());
    let (hour, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm")) {
        (None, None) => (hour, rest),
        _ if !(1..=12).contains(&hour) => return None,
        (Some(zone), _) => (hour % 12, zone.trim()),
        (_, Some(zone)) => (hour % 12 + 12, zone.trim()),
    };
    let offset = zone.strip_prefix("utc").or_else(|| zone.strip_prefix("gmt")).unwrap_or(zone);
    Some(format!("T{hour:02}:{minutes}{}", offset.trim()))
}
