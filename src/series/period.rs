//! `Period`, and where the periods of a zone start and end.

use std::ops::Range;
use std::str::FromStr;

use jiff::ToSpan;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use crate::report::{Diagnostic, Error, ErrorKind, abridged};
use crate::value::duration::parse_duration;
use crate::value::time::NANOS_PER_SECOND;
use crate::value::{Timestamp, Zone};

const NANOS_PER_DAY: i128 = 24 * 3600 * NANOS_PER_SECOND;

/// The length of the periods that [`Mapper::every`](crate::stream::Mapper::every) groups by.
///
/// It is parsed from `day`, `week`, `month` or `year`, or from a span that divides a day, such as `15min` or `1h`. Any
/// other text fails. A week starts on Monday.
///
/// ```
/// use fieldcalc::stream::Period;
///
/// assert_eq!("60min".parse::<Period>()?, "1h".parse()?);
/// assert!("7h".parse::<Period>().is_err());
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Period(Length);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Length {
    /// This many nanoseconds on the clock.
    Clock(i128),
    Day,
    Week,
    Month,
    Year,
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Period, Error> {
        // Other tools write `1M` for a month, so it must not become a minute.
        let text =
            if text.trim_end().ends_with('M') { text.trim().to_owned() } else { text.trim().to_lowercase() };
        let word = text.strip_prefix('1').unwrap_or(&text).trim_start();
        let length = match word {
            "week" | "w" => Length::Week,
            "month" | "mo" => Length::Month,
            "year" | "y" => Length::Year,
            _ => {
                let span = if ["day", "hour", "minute", "second"].contains(&word) {
                    &format!("1 {word}")
                } else {
                    &text
                };
                let has_unit = span.contains(|c: char| c.is_alphabetic() || c == ':')
                    && (!span.ends_with('M') || span.starts_with("PT"));
                match parse_duration(span).ok().filter(|_| has_unit).map(|span| span.as_nanos()) {
                    Some(NANOS_PER_DAY) => Length::Day,
                    Some(nanos @ 1..) if NANOS_PER_DAY % nanos == 0 => Length::Clock(nanos),
                    _ => {
                        let fault = Diagnostic::new(
                            ErrorKind::Invalid,
                            format!("'{}' is not a period", abridged(&text)),
                        );
                        return Err(fault.with_help("give `day`, `week`, `month`, `year`, or a span that divides a day, such as `15min` or `1h`").into());
                    }
                }
            }
        };
        Ok(Period(length))
    }
}

impl Period {
    /// The length of the longest such period, changes of the clocks aside.
    pub(crate) fn longest_nanos(self) -> i128 {
        match self.0 {
            Length::Clock(nanos) => nanos,
            Length::Day => NANOS_PER_DAY,
            Length::Week => 7 * NANOS_PER_DAY,
            Length::Month => 31 * NANOS_PER_DAY,
            Length::Year => 366 * NANOS_PER_DAY,
        }
    }
}

/// Finds the period that an instant lies in.
pub(crate) struct PeriodFinder {
    length: Length,
    zone: TimeZone,
    /// The period that was last found, which the next instant nearly always lies in too.
    latest: Range<Timestamp>,
}

impl PeriodFinder {
    pub fn new(period: Period, zone: &Zone) -> PeriodFinder {
        PeriodFinder { length: period.0, zone: zone.0.clone(), latest: Timestamp::MIN..Timestamp::MIN }
    }

    /// The period that `time` lies in. One that reaches beyond the range of timestamps is cut off there.
    #[inline]
    pub fn period_of(&mut self, time: Timestamp) -> Range<Timestamp> {
        if !self.latest.contains(&time) {
            self.latest = match self.length {
                Length::Clock(span) => self.clock_start(time, span)..self.clock_end(time, span),
                _ => self.calendar_period(time),
            };
        }
        self.latest.clone()
    }

    /// About how many periods lie between two instants, rounded down.
    pub fn count_between(&self, start: Timestamp, end: Timestamp) -> usize {
        usize::try_from(end.duration_since(start).as_nanos() / Period(self.length).longest_nanos())
            .unwrap_or(usize::MAX)
    }

    fn calendar_period(&self, time: Timestamp) -> Range<Timestamp> {
        let date = self.zone.to_datetime(time).date();
        let (first, step) = match self.length {
            Length::Week => (date.saturating_sub(date.weekday().to_monday_zero_offset().days()), 7.days()),
            Length::Month => (date.first_of_month(), 1.month()),
            Length::Year => (date.first_of_year(), 1.year()),
            _ => (date, 1.day()),
        };
        let start = |steps: i64| {
            let date: Option<Date> = first.checked_add(step * steps).ok();
            let beyond_range = if time.as_second() < 0 { Timestamp::MIN } else { Timestamp::MAX };
            date.and_then(|date| self.zone.to_timestamp(date.into()).ok()).unwrap_or(beyond_range)
        };
        // Where the clocks change around midnight, an instant may show the date of a neighbouring period.
        match (start(0), start(1)) {
            (own, _) if time < own => start(-1)..own,
            (_, next) if time >= next && next < Timestamp::MAX => next..start(2),
            (own, next) => own..next,
        }
    }

    /// What the clocks show at the instant `nanos`, as nanoseconds too.
    fn clock(&self, nanos: i128) -> i128 {
        nanos + i128::from(self.zone.to_offset(instant(nanos)).seconds()) * NANOS_PER_SECOND
    }

    /// Whether a period starts at `change`, where the clocks are set: they show a multiple of `span`, or jump over one.
    fn starts_at(&self, change: i128, span: i128) -> bool {
        let shown = self.clock(change);
        shown.rem_euclid(span) == 0 || shown - shown.rem_euclid(span) > self.clock(change - 1)
    }

    fn clock_start(&self, time: Timestamp, span: i128) -> Timestamp {
        let mut at = time.as_nanosecond();
        loop {
            let start = at - self.clock(at).rem_euclid(span);
            let change = self.zone.preceding(instant(at + 1)).next().map(|it| it.timestamp().as_nanosecond());
            match change.filter(|&change| start < change && change <= at) {
                Some(change) if self.starts_at(change, span) => return instant(change),
                Some(change) => at = change - 1,
                None => return instant(start),
            }
        }
    }

    fn clock_end(&self, time: Timestamp, span: i128) -> Timestamp {
        let mut at = time.as_nanosecond();
        loop {
            let end = at - self.clock(at).rem_euclid(span) + span;
            let change = self.zone.following(instant(at)).next().map(|it| it.timestamp().as_nanosecond());
            match change.filter(|&change| at < change && change <= end) {
                Some(change) if self.starts_at(change, span) => return instant(change),
                Some(change) => at = change,
                None => return instant(end),
            }
        }
    }
}

/// The instant `nanos` after 1970, or the nearest one that a timestamp can hold.
fn instant(nanos: i128) -> Timestamp {
    let held = nanos.clamp(Timestamp::MIN.as_nanosecond(), Timestamp::MAX.as_nanosecond());
    Timestamp::from_nanosecond(held).unwrap_or(Timestamp::MAX)
}
