//! The exact total of intervals, and of parts of intervals.

use super::amount::{Amount, rounded};
use super::digits::Digits;
use super::interval::{Interval, seconds_between};
use crate::report::Diagnostic;
use crate::value::{Exact, Ratio, SignedDuration, Timestamp, TypeSet, Value};

/// Parts of intervals of this many different lengths are kept as exact fractions. One series has at most two in a period.
/// The common denominator of thousands would take too long to compute, so further parts are rounded to `SPARE_PLACES`.
const MAX_FRACTIONS: usize = 16;
/// The decimal places that such a part keeps beyond those of its readings. No float or decimal has as many.
const SPARE_PLACES: i32 = 50;

/// What the intervals of one group add up to.
#[derive(Clone, Default)]
pub(crate) struct IntervalTotal {
    /// The total of the whole intervals. It has no types until something has been added.
    pub(super) whole: Amount,
    /// For each length of an interval that has been split, the total of its parts times that length in seconds.
    pub(super) fractions: Vec<(SignedDuration, Digits)>,
    /// The seconds that the intervals and their parts cover.
    pub(super) covered: Digits,
}

impl IntervalTotal {
    /// Adds the part of `interval` from `from` to `to`.
    pub(super) fn add(
        &mut self,
        interval: &Interval,
        from: Timestamp,
        to: Timestamp,
    ) -> Result<(), Diagnostic> {
        self.covered += &seconds_between(from, to);
        if (from, to) == (interval.start, interval.end) {
            self.whole.add(&interval.amount()?);
        } else {
            let part = interval.part_times_seconds(from, to)?;
            self.whole.types = self.whole.types | part.types;
            self.add_fraction(interval.end.duration_since(interval.start), &part.digits);
        }
        Ok(())
    }

    /// Adds the `amount` of a whole interval, for a total that is not divided by its seconds.
    #[inline(always)]
    pub(super) fn add_whole(&mut self, amount: &Amount) {
        self.whole.add(amount);
    }

    fn add_fraction(&mut self, length: SignedDuration, part: &Digits) {
        if let Some((_, total)) = self.fractions.iter_mut().find(|(known, _)| *known == length) {
            *total += part;
        } else if self.fractions.len() < MAX_FRACTIONS {
            self.fractions.reserve_exact(1);
            self.fractions.push((length, part.clone()));
        } else {
            let exponent = part.to_exact().exponent - SPARE_PLACES;
            let coefficient = (fraction(length, part) * Ratio::power_of_ten(-exponent)).rounded();
            self.whole.digits += &Digits::Long(Box::new(Exact { coefficient, exponent }));
        }
    }

    pub(super) fn merge(&mut self, other: IntervalTotal) {
        self.whole.add(&other.whole);
        self.covered += &other.covered;
        other.fractions.iter().for_each(|(length, part)| self.add_fraction(*length, part));
    }

    /// The bytes that it holds beyond its own size.
    pub(super) fn footprint(&self) -> usize {
        self.fractions.len() * size_of::<(SignedDuration, Digits)>()
    }

    /// The total, or null if nothing has been added. With `is_fractional`, that of whole numbers is a float.
    pub(super) fn value(&self, is_fractional: bool) -> Result<Value, Diagnostic> {
        let types = if is_fractional { self.whole.types | TypeSet::FLOAT } else { self.whole.types };
        match () {
            _ if self.whole.types.is_empty() => Ok(Value::Null),
            _ if self.fractions.is_empty() => Amount { types, ..self.whole.clone() }.value(),
            _ => rounded(&self.exact(), types),
        }
    }

    /// The total for each second that it covers, or null if it covers none.
    pub(super) fn per_second(&self) -> Result<Value, Diagnostic> {
        let mean = self.exact().checked_div(self.covered.to_ratio());
        mean.map_or(Ok(Value::Null), |mean| rounded(&mean, self.whole.types))
    }

    fn exact(&self) -> Ratio {
        let parts = self.fractions.iter().map(|(length, part)| fraction(*length, part));
        parts.fold(self.whole.digits.to_ratio(), |total, part| total + part)
    }
}

/// `part` divided by the seconds of `length`. An interval that has been split is never empty.
fn fraction(length: SignedDuration, part: &Digits) -> Ratio {
    part.to_ratio().checked_div(Digits::seconds(length.as_nanos()).to_ratio()).unwrap_or(0.into())
}
