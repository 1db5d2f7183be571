//! Chooses the range of an axis, and the places and labels of its ticks.

use jiff::ZonedDateTime;

use crate::series::{Period, PeriodFinder};
use crate::value::float::{self, PointZero};
use crate::value::{SignedDuration, Timestamp, Zone};

pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<Tick>,
}

pub struct Tick {
    pub at: f64,
    pub label: String,
    /// A second line, such as the year under a month. It is empty where it would only repeat itself.
    pub context: String,
}

/// How far `value` lies on the way from `low` to `high`. Halving first keeps the largest floats from overflowing.
pub fn share(value: f64, low: f64, high: f64) -> f64 {
    if high > low { (value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0) } else { 0.5 }
}

/// A step between the ticks of a time axis: a period, how many of those may make a step, and the number that must then be a
/// multiple for the tick to look round. After these come the patterns of the two lines of its label.
type TimeStep =
    (&'static str, &'static [usize], Option<fn(&ZonedDateTime) -> i16>, &'static str, &'static str);

const DATE: &str = "%-d %b %Y";
const TIME_STEPS: [TimeStep; 8] = [
    ("1ms", &[1, 10, 100], Some(ZonedDateTime::millisecond), "%H:%M:%S%.3f", DATE),
    ("1s", &[1, 2, 5, 10, 15, 30], Some(|time| time.second().into()), "%H:%M:%S", DATE),
    ("1min", &[1, 2, 5, 10, 15, 30], Some(|time| time.minute().into()), "%H:%M", DATE),
    ("1h", &[1, 2, 3, 6, 12], Some(|time| time.hour().into()), "%H:%M", DATE),
    ("day", &[1, 2, 3], None, "%-d %b", "%Y"),
    ("week", &[1, 2], None, "%-d %b", "%Y"),
    ("month", &[1, 2, 3, 6], Some(|time| (time.month() - 1).into()), "%b", "%Y"),
    ("year", &[1, 2, 5, 10, 20, 50, 100, 500, 2000], Some(ZonedDateTime::year), "%Y", ""),
];
const MAX_TIME_TICKS: usize = 12;

impl Axis {
    /// An axis that holds `low` and `high`, and ends on round numbers.
    pub fn of_numbers(low: f64, high: f64, steps: f64) -> Axis {
        // A curve that does not move still needs a range, and ticks must differ in the digits that a float has.
        let size = low.abs().max(high.abs());
        let least = if low == high { (size / 10.0).max(f64::from(size == 0.0)) } else { size * 1e-13 };
        let rough = ((high / steps - low / steps).max(least / steps)).max(1e-300);
        let exponent = rough.log10().floor() as i32;
        let digit =
            [1, 2, 5].into_iter().find(|&digit| float::nearest(digit, exponent) >= rough).unwrap_or(10);
        let step = float::nearest(digit, exponent);
        let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
        let (first, last) =
            if first == last { (first - i64::from(low != 0.0), last + 1) } else { (first, last) };
        let values = (first..=last)
            .map(|count| float::nearest(count * digit, exponent))
            .filter(|value| value.is_finite());
        let ticks: Vec<Tick> =
            values.map(|at| Tick { at, label: number_label(at), context: String::new() }).collect();
        let ends = ticks.iter().map(|tick| tick.at);
        Axis { low: ends.clone().fold(low, f64::min), high: ends.fold(high, f64::max), ticks }
    }

    /// An axis from `low` to `high`, in seconds since 1970. Its ticks are no closer than the periods of `every`.
    pub fn of_times(low: f64, high: f64, every: Option<Period>, zone: &Zone) -> Axis {
        let (start, end) = (instant(low), instant(high));
        let count_of = |period: Period| PeriodFinder::new(period, zone).count_between(start, end);
        let shortest = every.map_or(0, Period::longest_nanos);
        let step = TIME_STEPS.iter().find_map(|&(period, counts, number, label, context)| {
            let period: Period = period.parse().ok()?;
            let fits = |&&count: &&usize| {
                count_of(period) / count <= MAX_TIME_TICKS
                    && period.longest_nanos() * count as i128 >= shortest
            };
            Some((period, *counts.iter().find(fits)?, number, label, context))
        });
        let mut ticks = Vec::<Tick>::new();
        if let Some((period, count, number, label, context)) = step {
            let (mut periods, mut last_context) = (PeriodFinder::new(period, zone), String::new());
            let first = periods.period_of(start).start;
            let starts = std::iter::successors(Some(first), |&at| {
                Some(periods.period_of(at).end).filter(|&next| next > at)
            });
            for (position, at) in starts.take_while(|&at| at <= end).filter(|&at| at >= start).enumerate() {
                let shown = at.to_zoned_datetime(zone.0.clone());
                if number.map_or(position, |number| number(&shown).unsigned_abs().into()) % count == 0 {
                    let context = shown.strftime(context).to_string();
                    let is_new = std::mem::replace(&mut last_context, context.clone()) != context;
                    let (at, label) = (at.as_duration().as_secs_f64(), shown.strftime(label).to_string());
                    ticks.push(Tick { at, label, context: if is_new { context } else { String::new() } });
                }
            }
        }
        Axis { low, high, ticks }
    }

    /// An axis with a place for each of `labels`, of which at most `room` are written.
    pub fn of_labels(labels: &[&str], room: usize) -> Axis {
        let shown = labels.iter().enumerate().step_by(labels.len().div_ceil(room).max(1));
        let ticks =
            shown.map(|(at, &label)| Tick { at: at as f64, label: label.to_owned(), context: String::new() });
        Axis { low: -0.5, high: labels.len() as f64 - 0.5, ticks: ticks.collect() }
    }
}

/// The instant `seconds` after 1970, or the nearest one that a timestamp can hold.
pub fn instant(seconds: f64) -> Timestamp {
    let since = SignedDuration::try_from_secs_f64(seconds)
        .ok()
        .and_then(|since| Timestamp::from_duration(since).ok());
    since.unwrap_or(if seconds < 0.0 { Timestamp::MIN } else { Timestamp::MAX })
}

/// A number with narrow spaces between its thousands, from 10 000 on.
pub fn number_label(number: f64) -> String {
    let mut label = String::new();
    let _ = float::write(&mut label, number, PointZero::WhereNeeded);
    if (1e4..1e21).contains(&number.abs()) {
        let (first_digit, point) = (usize::from(number < 0.0), label.find('.').unwrap_or(label.len()));
        (first_digit + 1..=point - 3).rev().step_by(3).for_each(|at| label.insert(at, '\u{202f}'));
    }
    label
}
