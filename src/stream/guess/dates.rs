//! Finds the order of day, month and year in a file, from its own dates.

use jiff::civil::Date;

use crate::stream::cell::date_in;
use crate::stream::description::{Basis, Conventions};
use crate::value::DateOrder::{self, Dmy, Mdy, Ymd};
use crate::value::time::{DateConventions, DateStyle, DateText};

/// Finds the one order in which all dates of a file exist.
#[derive(Default)]
pub struct OrderFinder {
    /// For each order, whether some date does not exist in it, and whether some date with points does not.
    is_excluded: [bool; 3],
    is_excluded_by_points: [bool; 3],
    /// For each order, the days between each date and the one above it, in all.
    distance: [i64; 3],
    /// Whether a time has `AM` or `PM`, as is usual where the month comes first.
    has_half_days: bool,
    /// Whether a date that is read has a year of two digits.
    reads_short_years: bool,
    /// The last date of each column, in each order.
    last: Vec<[Option<Date>; 3]>,
    /// Whether a date that is read has had several readings, and no order of its own.
    has_ambiguous: bool,
    /// The orders that rows have been read with. They do not change any more.
    settled: Option<DateConventions>,
}

impl OrderFinder {
    #[inline]
    pub fn examines(&self, cell: &str) -> bool {
        may_depend_on_order(cell.as_bytes()) && self.settled.is_none()
    }

    pub fn examine(&mut self, cell: &str, column: usize, is_read: bool) {
        let Some(date) = date_with_order(cell) else { return };
        // In a column that is not read, `25-10-11` may as well be a part number.
        self.reads_short_years |= is_read && date.has_short_year;
        if date.has_short_year && !self.reads_short_years {
            return;
        }
        let readings = DateOrder::ALL.map(|order| date.reading(order));
        self.last.resize(self.last.len().max(column + 1), [None; 3]);
        for (order, (reading, last)) in readings.into_iter().zip(self.last[column]).enumerate() {
            self.is_excluded[order] |= reading.is_none();
            self.is_excluded_by_points[order] |= reading.is_none() && date.style == DateStyle::Points;
            self.distance[order] +=
                reading.zip(last).map_or(0, |(one, other)| one.duration_since(other).as_hours().abs() / 24);
        }
        self.last[column] = readings;
        self.has_half_days |= date.clock.ends_with(['m', 'M']);
        self.has_ambiguous |= is_read && date.date(DateConventions::default()).is_none();
    }

    /// The order that is not excluded and in which the dates lie closest together.
    fn closest(&self, is_excluded: [bool; 3]) -> Option<DateOrder> {
        DateOrder::ALL
            .into_iter()
            .filter(|&order| !is_excluded[order as usize])
            .min_by_key(|&order| (self.distance[order as usize], self.has_half_days && order != Mdy))
    }

    fn orders(&self) -> DateConventions {
        let is_possible = |order: DateOrder| !self.is_excluded[order as usize];
        self.settled.unwrap_or(DateConventions {
            points: match self.is_excluded_by_points[Dmy as usize] {
                true => self.closest(self.is_excluded_by_points),
                false => Some(Dmy),
            },
            // A year of two digits may nearly always come first, so that reading alone is no reason to refuse a file.
            slashes: self.closest(self.is_excluded).filter(|_| !(is_possible(Dmy) && is_possible(Mdy))),
            suffix: None,
        })
    }

    pub fn write_to(&self, conventions: &mut Conventions) {
        conventions.dates = self.orders();
        let is_shown = [Dmy, Mdy].iter().any(|&order| self.is_excluded_by_points[order as usize]);
        let may_start_with_year = !self.is_excluded_by_points[Ymd as usize]
            && 4 * self.distance[Ymd as usize] < self.distance[Dmy as usize];
        conventions.basis_of_points = match conventions.dates.points {
            Some(Dmy) if may_start_with_year && self.reads_short_years => Basis::Doubtful,
            _ if is_shown => Basis::Certain,
            _ => Basis::Assumed,
        };
        conventions.basis_of_slashes = if self.is_guess() { Basis::Doubtful } else { Basis::Certain };
    }

    /// Whether an order has been chosen although the year could stand at either end.
    fn is_guess(&self) -> bool {
        let [dmy, mdy, ymd] = [Dmy, Mdy, Ymd].map(|order| !self.is_excluded[order as usize]);
        ymd && dmy != mdy
    }

    /// Whether a date with two readings has been met, and later rows may still show the order.
    pub fn is_in_doubt(&self) -> bool {
        self.has_ambiguous
            && self.settled.is_none()
            && !self.is_excluded[Dmy as usize]
            && !self.is_excluded[Mdy as usize]
    }

    /// Keeps the order from changing, if rows that depend on it are about to be read.
    pub fn settle_if_used(&mut self) {
        if self.has_ambiguous && !self.is_in_doubt() {
            self.conclude();
        }
    }

    pub fn conclude(&mut self) {
        self.settled = Some(self.orders());
    }

    /// If an order is needed and not certain, takes the one in which the dates lie closest together, and returns it.
    pub fn assume_likeliest(&mut self) -> Option<DateOrder> {
        let orders = self.orders();
        let likeliest = orders.slashes.or(self.closest(self.is_excluded)).unwrap_or(Dmy);
        let is_needed = self.has_ambiguous && (orders.slashes.is_none() || self.is_guess());
        is_needed.then(|| self.settled = Some(orders.with_order(likeliest))).map(|()| likeliest)
    }

    /// The order that the dates have, if the sample has any in which it matters.
    pub fn shown(&self) -> Option<DateOrder> {
        let orders = self.orders();
        orders.slashes.or(orders.points.filter(|_| !self.has_ambiguous)).filter(|_| !self.last.is_empty())
    }
}

/// Whether `cell` starts as a date does whose order matters: with one or two digits, and a separator.
#[inline]
pub fn may_depend_on_order(cell: &[u8]) -> bool {
    let is_separator = |byte: &u8| matches!(byte, b'/' | b'-' | b'.' | b' ');
    match cell.trim_ascii_start() {
        [b'0'..=b'9', b'0'..=b'9', separator, rest @ ..] | [b'0'..=b'9', separator, rest @ ..]
            if is_separator(separator) =>
        {
            rest.iter().take(3).any(is_separator)
        }
        _ => false,
    }
}

/// The date that `cell` starts with, unless it is written so that it shows its own order.
pub fn date_with_order(cell: &str) -> Option<DateText<'_>> {
    date_in(cell).filter(|date| date.style != DateStyle::Unmistakable)
}
