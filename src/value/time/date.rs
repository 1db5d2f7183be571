//! Finds the ways to read a date as people write it: `03/04/2024` has two, and `4 March 2024` has one.

use jiff::civil::Date;
use smallvec::SmallVec;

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

/// The order of day, month and year in a date that could be read in more than one way.
///
/// ```
/// use fieldcalc::{DateOrder, Engine, Registry};
///
/// let fields = Registry::with_engine(Engine::new().set_date_order(DateOrder::Dmy));
/// assert_eq!(fields.eval("month(timestamp('03/04/2024'))")?.to_string(), "4 int");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

impl DateOrder {
    pub(crate) const ALL: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

    /// The order as `--dates` takes it, such as `dmy`.
    pub fn name(self) -> &'static str {
        ["dmy", "mdy", "ymd"][self as usize]
    }
}

/// How a date is written, which decides what is assumed of its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DateStyle {
    /// Numbers with points between them.
    Points,
    /// Numbers with slashes, dashes or spaces between them.
    Slashes,
    /// The month is a word, or the year has four digits and comes first.
    Unmistakable,
}

/// What the `-05:00` is in `04:00-05:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Suffix {
    Offset,
    EndOfRange,
    /// The file has columns of both kinds, and the text may come from either.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    Unknown,
}

/// What is known of how a file writes its dates: the order for each style of date, and what follows a clock time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DateConventions {
    pub points: Option<DateOrder>,
    pub slashes: Option<DateOrder>,
    pub suffix: Option<Suffix>,
}

impl DateConventions {
    pub fn with_order(self, order: DateOrder) -> DateConventions {
        DateConventions { points: Some(order), slashes: Some(order), ..self }
    }

    /// The order of the dates that have this `style`.
    pub fn order_of(self, style: DateStyle) -> Option<DateOrder> {
        match style {
            DateStyle::Points => self.points,
            DateStyle::Slashes => self.slashes,
            // Spreadsheets write `13-Apr-24` with the day first in every country.
            DateStyle::Unmistakable => {
                self.slashes.filter(|&it| it == DateOrder::Ymd).or(Some(DateOrder::Dmy))
            }
        }
    }
}

impl Default for DateConventions {
    /// Those who write points write the day first.
    fn default() -> DateConventions {
        DateConventions { points: Some(DateOrder::Dmy), slashes: None, suffix: None }
    }
}

/// A text that starts with a date which exists in at least one order.
pub(crate) struct DateText<'t> {
    /// The date in each order of `DateOrder::ALL`, if it exists in that order.
    readings: [Option<Date>; 3],
    pub style: DateStyle,
    /// Whether the year has two digits.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    pub has_short_year: bool,
    /// The weekday that the text names, from 1 for Monday.
    weekday: Option<usize>,
    /// The text after the date: the time of day and the offset, or nothing.
    pub clock: &'t str,
}

impl<'t> DateText<'t> {
    /// A range of days, such as `01/03/2024 - 31/03/2024`, is its first day, in the orders that both days allow.
    pub fn of(text: &'t str) -> Option<DateText<'t>> {
        if text.len() > MAX_DATE_BYTES {
            return None;
        }
        DateText::of_one_day(text).or_else(|| {
            let mut separators = text.match_indices(['-', '–', '—', '/']).filter(|_| !text.contains(':'));
            separators.find_map(|(at, separator)| {
                let mut first = DateText::of_one_day(text[..at].trim_end())?;
                let last = DateText::of_one_day(text[at + separator.len()..].trim_start())?;
                for (first, last) in first.readings.iter_mut().zip(last.readings) {
                    first.take_if(|first| last.is_none_or(|last| last < *first));
                }
                first.readings.iter().any(Option::is_some).then_some(first)
            })
        })
    }

    fn of_one_day(text: &'t str) -> Option<DateText<'t>> {
        let hour_start = |colon: usize| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let (date, clock) = text.split_at(text.find(':').map_or(text.len(), hour_start));
        let date = date.strip_suffix(['t', 'T']).unwrap_or(date);
        // A leading minus is the sign of a year that comes first.
        let (is_negative, date) = date.strip_prefix('-').map_or((false, date), |date| (true, date));
        let (mut words, mut weekday) = (SmallVec::<[&str; 4]>::new(), None);
        let is_separator =
            |c: char| matches!(c, '/' | '.' | '-' | ',' | '年' | '月' | '日') || c.is_whitespace();
        for word in date.split(is_separator).filter(|word| !word.is_empty()) {
            match position(word, &WEEKDAYS) {
                Some(day) if *weekday.get_or_insert(day) != day => return None,
                None if !["at", "of"].iter().any(|filler| filler.eq_ignore_ascii_case(word)) => {
                    words.push(word)
                }
                _ => {}
            }
        }
        let [first, second, third] = words[..] else { return None };
        if has_inner_sign(date) {
            return None;
        }
        let is_year_first = first.len() == 4 && year(first).is_some();
        let reading = |order| {
            let (year_word, month, day) = match order {
                DateOrder::Dmy if !is_year_first && !is_negative => (third, second, first),
                DateOrder::Mdy if !is_year_first && !is_negative => (third, first, second),
                DateOrder::Ymd if is_year_first || !is_negative => (first, second, third),
                _ => return None,
            };
            let month = position(month, &MONTHS).or_else(|| month.parse().ok())?;
            let year = if is_negative { -year(year_word)? } else { year(year_word)? };
            Date::new(year, month.try_into().ok()?, ordinal(day)?).ok()
        };
        let readings = DateOrder::ALL.map(reading);
        let style = match () {
            _ if is_year_first || [first, second].iter().any(|word| position(word, &MONTHS).is_some()) => {
                DateStyle::Unmistakable
            }
            _ if date.bytes().filter(|&byte| byte == b'.').count() >= 2 => DateStyle::Points,
            _ => DateStyle::Slashes,
        };
        let has_short_year = !is_year_first && third.len() != 4;
        readings.iter().any(Option::is_some).then_some(DateText {
            readings,
            style,
            has_short_year,
            weekday,
            clock,
        })
    }

    /// The date in `order`, if it exists and falls on the weekday that the text names.
    pub fn reading(&self, order: DateOrder) -> Option<Date> {
        let falls_on = |date: &Date, day| date.weekday().to_monday_one_offset() as usize == day;
        self.readings[order as usize].filter(|date| self.weekday.is_none_or(|day| falls_on(date, day)))
    }

    /// The different dates that the text can be.
    pub fn dates(&self) -> SmallVec<[Date; 3]> {
        let mut dates = SmallVec::new();
        for date in DateOrder::ALL.into_iter().filter_map(|order| self.reading(order)) {
            dates.extend((!dates.contains(&date)).then_some(date));
        }
        dates
    }

    /// The date, if the text has only one reading or `orders` chooses one.
    pub fn date(&self, orders: DateConventions) -> Option<Date> {
        orders.order_of(self.style).and_then(|order| self.reading(order)).or_else(|| match self.dates()[..] {
            [only] => Some(only),
            _ => None,
        })
    }
}

/// Whether a dash follows another separator, as in `4/3/-2024`. It might be the sign of the year.
fn has_inner_sign(date: &str) -> bool {
    date.bytes().enumerate().filter(|&(_, byte)| byte == b'-').any(|(at, _)| {
        let (before, after) = (&date[..at], date[at + 1..].trim());
        before.is_empty()
            || before.ends_with(['-', '/'])
            || before.strip_suffix('.').is_some_and(|it| it.ends_with(|c: char| c.is_ascii_digit()))
            || (before.ends_with(' ') && after.len() == 4 && year(after).is_some())
    })
}

/// The position in `names`, counted from 1, of the name that `word` is or abbreviates to three letters or more.
fn position(word: &str, names: &[&str]) -> Option<usize> {
    if word.len() < 3 || word.as_bytes()[0].is_ascii_digit() {
        return None;
    }
    let starts_with_word =
        |name: &&str| name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    names.iter().position(starts_with_word).map(|index| index + 1)
}

/// Parses a year of four digits, or one of two, which lies from 1969 to 2068.
fn year(word: &str) -> Option<i16> {
    let number: i16 = word.parse().ok().filter(|_| word.as_bytes()[0].is_ascii_digit())?;
    match word.len() {
        4 => Some(number),
        2 => Some(number + if number < 69 { 2000 } else { 1900 }),
        _ => None,
    }
}

/// Parses a day that may be an ordinal: `4` or `4th`.
fn ordinal(word: &str) -> Option<i8> {
    let digits = word.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let is_ending = |ending: &&str| ending.eq_ignore_ascii_case(&word[digits.len()..]);
    digits.parse().ok().filter(|_| ["", "st", "nd", "rd", "th"].iter().any(is_ending))
}
