//! The aggregates, and what each of them keeps of one group. Two states can be merged, so that each thread may sum up a
//! part of the records.

use std::cmp::Ordering;

use super::amount::{ADDABLE, Amount, mixed, not_a_number, rounded};
use super::digits::Digits;
use super::interval::{Interval, Measure, Rise};
use super::total::IntervalTotal;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{ErrorValue, Ratio, Timestamp, TypeSet, Value, compare};

/// About what an error takes, beside its message.
const BYTES_PER_ERROR: usize = 300;

/// One call of an aggregate, with its options.
#[derive(Clone, Debug)]
pub(crate) enum Aggregate {
    Count,
    Sum,
    Mean,
    /// The least or the greatest reading: the one that compares in this way with all others.
    Extreme(Ordering),
    Median,
    StandardDeviation,
    First,
    Last,
    /// The total of the intervals. If they may be split, that of whole numbers is a float.
    Total {
        measure: Measure,
        may_split: bool,
    },
    /// The total of the intervals, for each second that they cover.
    TimeMean(Measure),
}

/// What one aggregate keeps of one group.
#[derive(Clone)]
pub(crate) struct AggregateState(pub(super) Kept);

#[derive(Clone)]
pub(super) enum Kept {
    Count(u64),
    Sum(Amount, u64),
    /// The sum of the readings, the sum of their squares, and their number.
    Spread(Box<(Amount, Digits, u64)>),
    /// The best reading so far, or null, and the types of all readings.
    Best(Value, TypeSet),
    Timed(Option<TimedReading>),
    All(Vec<Value>),
    Intervals(Box<IntervalTotal>),
    /// The first error that a record of the group has had. It has been reported with that record, and has no place.
    Failed(ErrorValue),
}

/// The first or the last reading so far.
#[derive(Clone)]
pub(super) struct TimedReading {
    pub reading: Value,
    pub time: Timestamp,
    /// Whether another reading has the same time and differs.
    pub is_tied: bool,
    /// Whether the records came from several processes, so that their order cannot break a tie.
    pub is_unordered: bool,
}

impl Aggregate {
    pub fn start(&self) -> AggregateState {
        AggregateState(match self {
            Aggregate::Count => Kept::Count(0),
            Aggregate::Sum | Aggregate::Mean => Kept::Sum(Amount::default(), 0),
            Aggregate::Extreme(_) => Kept::Best(Value::Null, TypeSet::NEVER),
            Aggregate::Median => Kept::All(Vec::new()),
            Aggregate::StandardDeviation => Kept::Spread(Box::default()),
            Aggregate::First | Aggregate::Last => Kept::Timed(None),
            Aggregate::Total { .. } | Aggregate::TimeMean(_) => Kept::Intervals(Box::default()),
        })
    }

    /// What is measured between the readings, if this aggregate adds up intervals rather than readings.
    #[inline]
    pub fn measure(&self) -> Option<&Measure> {
        let (Aggregate::Total { measure, .. } | Aggregate::TimeMean(measure)) = self else { return None };
        Some(measure)
    }

    /// The types that a reading may have.
    #[inline]
    pub fn takes(&self) -> TypeSet {
        match self {
            Aggregate::Count | Aggregate::First | Aggregate::Last => TypeSet::VALUE,
            Aggregate::Extreme(_) => ADDABLE | TypeSet::TIMESTAMP | TypeSet::STRING,
            Aggregate::Sum | Aggregate::Mean | Aggregate::Median => ADDABLE,
            _ => TypeSet::NUMBER,
        }
    }

    /// Fails if `reading` has none of those types.
    #[inline]
    pub fn check(&self, reading: &Value) -> Result<(), Diagnostic> {
        if self.takes().has(reading.tag()) { Ok(()) } else { Err(not_a_number(reading)) }
    }

    /// Adds a reading that would pass `check`.
    #[inline]
    pub fn add(&self, state: &mut AggregateState, reading: &Value, time: Timestamp) {
        match &mut state.0 {
            Kept::Count(count) => *count += 1,
            Kept::Sum(total, count) => {
                Amount::of(reading, ADDABLE).iter().for_each(|amount| total.add(amount));
                *count += 1;
            }
            Kept::Spread(spread) => {
                let ((total, squares, count), amount) =
                    (&mut **spread, Amount::of(reading, ADDABLE).unwrap_or_default());
                total.add(&amount);
                (*squares, *count) = (&*squares + &(&amount.digits * &amount.digits), *count + 1);
            }
            Kept::Best(best, types) => {
                *types = *types | TypeSet::of(reading.tag());
                if best.is_null()
                    || matches!(self, &Aggregate::Extreme(wanted) if compare(reading, best) == Some(wanted))
                {
                    *best = reading.clone();
                }
            }
            Kept::Timed(kept) => self.add_timed(
                kept,
                TimedReading { reading: reading.clone(), time, is_tied: false, is_unordered: false },
            ),
            Kept::All(values) => values.push(reading.clone()),
            Kept::Intervals(_) | Kept::Failed(_) => {}
        }
    }

    /// The same as `add` for a float, which is much quicker for the commonest aggregates.
    #[inline(always)]
    pub fn add_float(&self, state: &mut AggregateState, reading: f64, time: Timestamp) {
        match (&mut state.0, self) {
            (Kept::Sum(total, count), _) => {
                total.add(&Amount { digits: Digits::of_float(reading), types: TypeSet::FLOAT });
                *count += 1;
            }
            (Kept::Best(Value::Float(best), _), &Aggregate::Extreme(wanted)) => {
                if reading.partial_cmp(best) == Some(wanted) {
                    *best = reading;
                }
            }
            (Kept::Intervals(_), _) => {}
            _ => self.add(state, &Value::Float(reading), time),
        }
    }

    /// Of readings with the same time, the order of the records decides.
    #[inline]
    fn add_timed(&self, kept: &mut Option<TimedReading>, mut later: TimedReading) {
        if let Some(known) = kept.as_mut().filter(|known| known.time == later.time) {
            later.is_tied |= known.is_tied || known.reading != later.reading;
            known.is_tied = later.is_tied;
        }
        if kept.as_ref().is_none_or(|known| (later.time < known.time) == matches!(self, Aggregate::First)) {
            *kept = Some(later);
        }
    }

    /// Adds what `later` has kept of records that come after those of `state`.
    pub fn merge(&self, state: &mut AggregateState, later: AggregateState) {
        match (&mut state.0, later.0) {
            (Kept::Failed(_), _) | (_, Kept::Timed(None) | Kept::Best(Value::Null, _)) => {}
            (_, Kept::Failed(error)) => state.0 = Kept::Failed(error),
            (Kept::Count(count), Kept::Count(more)) => *count += more,
            (Kept::Sum(total, count), Kept::Sum(amount, more)) => {
                total.add(&amount);
                *count += more;
            }
            (Kept::Spread(spread), Kept::Spread(more)) => {
                spread.0.add(&more.0);
                (spread.1, spread.2) = (&spread.1 + &more.1, spread.2 + more.2);
            }
            (Kept::Best(_, types), Kept::Best(best, more)) => {
                *types = *types | more;
                self.add(state, &best, Timestamp::UNIX_EPOCH);
            }
            (Kept::Timed(kept), Kept::Timed(Some(later))) => self.add_timed(kept, later),
            (Kept::All(values), Kept::All(more)) => values.extend(more),
            (Kept::Intervals(total), Kept::Intervals(more)) => total.merge(*more),
            _ => state.fail(&Diagnostic::broken_invariant("an aggregate has the state of another")),
        }
    }

    /// The result for a group. `Err` is an error that no record has had, and so is still to be reported.
    pub fn finish(&self, state: AggregateState) -> Result<Value, Diagnostic> {
        match (self, state.0) {
            (_, Kept::Failed(error)) => Ok(error.into()),
            (_, Kept::Count(count)) => Ok(Value::whole(count.into()).unwrap_or_default()),
            (_, Kept::Sum(_, 0)) => Ok(Value::Null),
            (Aggregate::Mean, Kept::Sum(total, count)) => total.divided_by(&i128::from(count).into()),
            (_, Kept::Sum(total, _)) => total.value(),
            (_, Kept::Spread(spread)) => standard_deviation(*spread),
            (_, Kept::Best(best, types)) => of_one_kind(types).map(|()| best),
            (_, Kept::Timed(Some(kept))) if kept.is_tied && kept.is_unordered => Err(tied(kept.time)),
            (_, Kept::Timed(kept)) => Ok(kept.map_or(Value::Null, |kept| kept.reading)),
            (_, Kept::All(values)) => median(values),
            (Aggregate::Total { may_split, .. }, Kept::Intervals(total)) => total.value(*may_split),
            (_, Kept::Intervals(total)) => total.per_second(),
        }
    }
}

impl AggregateState {
    /// Makes the result an error, unless it is one already.
    pub fn fail(&mut self, cause: &Diagnostic) {
        if !matches!(self.0, Kept::Failed(_)) {
            self.0 = Kept::Failed(match cause.message() {
                "" => ErrorValue::kind_only(cause.kind()),
                message => ErrorValue::new(cause.kind(), message),
            });
        }
    }

    /// Adds the part of `interval` from `from` to `to`.
    pub fn add_interval(&mut self, interval: &Interval, from: Timestamp, to: Timestamp) {
        if let Kept::Intervals(total) = &mut self.0
            && let Err(error) = total.add(interval, from, to)
        {
            self.fail(&error);
        }
    }

    /// Adds a whole interval of a counter.
    #[inline(always)]
    pub fn add_rise(&mut self, rise: &Rise) {
        if let Kept::Intervals(total) = &mut self.0 {
            total.add_whole(&Amount {
                digits: Digits::Short(rise.digits.into(), rise.exponent),
                types: rise.types,
            });
        }
    }

    /// The bytes that the state holds beyond its own size.
    #[inline(always)]
    pub fn footprint(&self) -> usize {
        match &self.0 {
            Kept::Spread(spread) => size_of_val(&**spread),
            Kept::Best(reading, _) | Kept::Timed(Some(TimedReading { reading, .. })) => {
                reading.extent().bytes
            }
            Kept::Failed(error) => match error.diagnostic().message().len() {
                0 => 0,
                length => BYTES_PER_ERROR + length,
            },
            Kept::All(values) => values.capacity() * size_of::<Value>(),
            Kept::Intervals(total) => size_of::<IntervalTotal>() + total.footprint(),
            _ => 0,
        }
    }
}

fn tied(time: Timestamp) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, format!("two different readings have the same time, {time}"))
        .with_help("a partitioned table has no order to choose by; tell their meters apart with `--by`")
}

fn of_one_kind(types: TypeSet) -> Result<(), Diagnostic> {
    let is_one = types.is_empty() || types.is_surely(TypeSet::NUMBER) || types.only().is_some();
    if is_one { Ok(()) } else { Err(mixed(types)) }
}

fn median(mut values: Vec<Value>) -> Result<Value, Diagnostic> {
    let types: TypeSet = values.iter().map(|value| TypeSet::of(value.tag())).collect();
    of_one_kind(types)?;
    // A float is compared with a whole number by its binary value, but with a decimal by its digits. One order needs
    // one rule.
    let order = |left: &Value, right: &Value| match types.overlaps(TypeSet::FLOAT)
        && types.overlaps(TypeSet::DECIMAL)
    {
        true => Ratio::of(left).compare(&Ratio::of(right)),
        false => compare(left, right).unwrap_or(Ordering::Equal),
    };
    let count = values.len();
    if count == 0 {
        return Ok(Value::Null);
    }
    let (lower, middle, _) = values.select_nth_unstable_by(count / 2, order);
    match lower.iter().max_by(|left, right| order(left, right)).filter(|_| count.is_multiple_of(2)) {
        Some(below) => {
            let mut pair = Amount { types, ..Amount::of(below, ADDABLE)? };
            pair.add(&Amount::of(middle, ADDABLE)?);
            pair.divided_by(&2.into())
        }
        None => Ok(middle.clone()),
    }
}

/// The standard deviation of a sample, from the exact sums of its readings and of their squares.
fn standard_deviation((total, squares, count): (Amount, Digits, u64)) -> Result<Value, Diagnostic> {
    let count = i128::from(count);
    let spread = &(&squares * &count.into()) - &(&total.digits * &total.digits);
    let variance = spread.to_ratio().checked_div(Ratio::from(count) * (count - 1).into());
    variance.map_or(Ok(Value::Null), |variance| rounded(&variance.square_root(), TypeSet::FLOAT))
}
