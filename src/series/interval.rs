//! The interval from one reading of a series to the next, and what a counter or a curve amounts to over any part of it.

use super::amount::{ADDABLE, Amount, mixed};
use super::digits::Digits;
use crate::kernel::linear::millionths;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{SignedDuration, Timestamp, TypeSet, TypeTag, Value};

/// What is measured over an interval.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    rule: MeasureRule,
    /// The longest interval that may be measured.
    max_gap: Option<SignedDuration>,
}

#[derive(Clone, Debug)]
enum MeasureRule {
    Difference,
    Increase(AfterDrop),
    /// The area under a straight line between the readings, or under the earlier reading if that is held.
    Area {
        is_held: bool,
    },
}

/// What it means when a counter drops.
#[derive(Clone, Debug)]
enum AfterDrop {
    Invalid,
    Reset,
    /// The counter has rolled over at this number, which is kept as it was given too.
    RollsOver(Digits, Value),
}

/// The last reading of one series, and its time.
#[derive(Clone, Default)]
pub(crate) struct LastReading(Option<(Value, Timestamp)>);

/// The interval between two readings. Without `--time`, it starts and ends at the same instant.
pub(crate) struct Interval {
    pub start: Timestamp,
    pub end: Timestamp,
    pub(super) shape: Result<Shape, Diagnostic>,
}

/// By how much a counter has risen since its last reading, where nothing about that is unusual.
#[derive(Clone, Copy)]
pub(crate) struct Rise {
    pub start: Timestamp,
    pub(super) digits: i64,
    pub(super) exponent: i32,
    pub(super) types: TypeSet,
}

pub(super) enum Shape {
    /// A counter rises by this much, evenly.
    Rise(Amount),
    /// A curve runs straight from one height to another.
    Line(Amount, Digits),
}

impl Measure {
    pub const DIFFERENCE: Measure = Measure { rule: MeasureRule::Difference, max_gap: None };

    /// The increase of a counter. `option` is the second argument of the call.
    pub fn increase(
        option: Option<&Value>,
        max_gap: Option<SignedDuration>,
    ) -> Result<Measure, &'static str> {
        let after_drop = match option {
            None => AfterDrop::Invalid,
            Some(word) if word.as_str() == Some("reset") => AfterDrop::Reset,
            Some(number) => match Amount::of(number, TypeSet::NUMBER) {
                Ok(limit) if (-&limit.digits).is_negative() => {
                    AfterDrop::RollsOver(limit.digits, number.clone())
                }
                _ => return Err("'reset', or the number above 0 at which the counter rolls over"),
            },
        };
        Ok(Measure { rule: MeasureRule::Increase(after_drop), max_gap })
    }

    /// The area under a curve. `option` is the second argument of the call.
    pub fn area(option: Option<&Value>, max_gap: Option<SignedDuration>) -> Result<Measure, &'static str> {
        match option.map(Value::as_str) {
            None | Some(Some("hold")) => {
                Ok(Measure { rule: MeasureRule::Area { is_held: option.is_some() }, max_gap })
            }
            _ => Err("'hold', or left out"),
        }
    }

    /// The type of what is measured between two readings of the type `tag`.
    pub fn type_for(&self, tag: TypeTag) -> TypeTag {
        match (&self.rule, tag) {
            (MeasureRule::Area { .. }, TypeTag::INT | TypeTag::UINT) => TypeTag::FLOAT,
            (MeasureRule::Difference, TypeTag::UINT) => TypeTag::INT,
            (MeasureRule::Difference, TypeTag::TIMESTAMP) => TypeTag::DURATION,
            _ => tag,
        }
    }

    /// Takes the next `reading` of a series, and gives the interval that it ends, unless it is the first. `Err` is for a
    /// value that cannot be a reading, which leaves `last` as it was.
    pub fn step(
        &self,
        last: &mut LastReading,
        reading: &Value,
        time: Timestamp,
    ) -> Result<Option<Interval>, Diagnostic> {
        let wanted = if let MeasureRule::Difference = self.rule {
            ADDABLE | TypeSet::TIMESTAMP
        } else {
            TypeSet::NUMBER
        };
        let later = Amount::of(reading, wanted)?;
        if let MeasureRule::Increase(AfterDrop::RollsOver(limit, given)) = &self.rule
            && !(&later.digits - limit).is_negative()
        {
            let message =
                format!("{} is too high for a counter that rolls over at {}", reading.plain(), given.plain());
            return Err(Diagnostic::new(ErrorKind::Invalid, message));
        }
        let Some((before, start)) = last.0.replace((reading.clone(), time)) else { return Ok(None) };
        let shape = match self.max_gap.map(|longest| (longest, time.duration_since(start))) {
            Some((longest, gap)) if gap > longest => Err(too_long(gap, longest)),
            _ => self.shape(Amount::of(&before, wanted)?, later, [&before, reading]),
        };
        Ok(Some(Interval { start, end: time, shape }))
    }

    /// What `step` would find for a counter that rises and whose readings have few digits. It changes nothing, so the
    /// caller must then [`note`](LastReading::note) the reading.
    #[inline(always)]
    pub fn plain_rise(&self, last: &LastReading, reading: &Value, time: Timestamp) -> Option<Rise> {
        let (MeasureRule::Increase(after_drop), Some((before, start))) = (&self.rule, &last.0) else {
            return None;
        };
        let (earlier, later, exponent) = match (before, reading) {
            (&Value::Float(earlier), &Value::Float(later)) => (millionths(earlier)?, millionths(later)?, -6),
            (&Value::Int(earlier), &Value::Int(later)) => (earlier, later, 0),
            (&Value::Uint(earlier), &Value::Uint(later)) => {
                (earlier.try_into().ok()?, later.try_into().ok()?, 0)
            }
            _ => return None,
        };
        let is_too_high = |limit: &Digits| !(&Digits::Short(later.into(), exponent) - limit).is_negative();
        let is_unusual = matches!(after_drop, AfterDrop::RollsOver(limit, _) if is_too_high(limit))
            || self.max_gap.is_some_and(|longest| time.duration_since(*start) > longest);
        let digits = later.checked_sub(earlier).filter(|&rise| rise >= 0 && !is_unusual)?;
        Some(Rise { start: *start, digits, exponent, types: TypeSet::of(reading.tag()) })
    }

    fn shape(&self, earlier: Amount, later: Amount, values: [&Value; 2]) -> Result<Shape, Diagnostic> {
        let types = earlier.types | later.types;
        let difference = &later.digits - &earlier.digits;
        let digits = match &self.rule {
            _ if !types.is_surely(TypeSet::NUMBER) && types.only().is_none() => return Err(mixed(types)),
            MeasureRule::Area { is_held } => {
                let end = if *is_held { earlier.digits.clone() } else { later.digits };
                return Ok(Shape::Line(Amount { types, ..earlier }, end));
            }
            MeasureRule::Increase(after_drop) if difference.is_negative() => {
                let rise = match after_drop {
                    AfterDrop::Invalid => difference,
                    AfterDrop::Reset => later.digits,
                    AfterDrop::RollsOver(limit, _) => &difference + limit,
                };
                Some(rise).filter(|rise| !rise.is_negative()).ok_or_else(|| dropped(values))?
            }
            // The difference of two uints is an int, so that it may be negative.
            MeasureRule::Difference if types == TypeSet::UINT => {
                return Ok(Shape::Rise(Amount { digits: difference, types: TypeSet::INT }));
            }
            _ => difference,
        };
        Ok(Shape::Rise(Amount { digits, types }))
    }
}

impl LastReading {
    #[inline(always)]
    pub fn note(&mut self, reading: Value, time: Timestamp) {
        self.0 = Some((reading, time));
    }
}

impl Interval {
    /// The error that the interval has in place of an amount, if any.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.shape.as_ref().err()
    }

    pub(super) fn seconds(&self) -> Digits {
        seconds_between(self.start, self.end)
    }

    /// The amount of the whole interval.
    pub(super) fn amount(&self) -> Result<Amount, Diagnostic> {
        Ok(match self.shape.as_ref().map_err(Diagnostic::clone)? {
            Shape::Rise(rise) => rise.clone(),
            Shape::Line(first, last) => {
                let digits = &(&(&first.digits + last) * &self.seconds()) * &HALF;
                Amount { digits, types: first.types | TypeSet::FLOAT }
            }
        })
    }

    /// The amount from `from` to `to`, multiplied by the seconds of the whole interval. That product is exact.
    pub(super) fn part_times_seconds(&self, from: Timestamp, to: Timestamp) -> Result<Amount, Diagnostic> {
        let (height, types) = match self.shape.as_ref().map_err(Diagnostic::clone)? {
            Shape::Rise(rise) => (rise.digits.clone(), rise.types),
            // The area is the length of the part, times the height of the line at its middle.
            Shape::Line(first, last) => {
                let to_middle =
                    &(&seconds_between(self.start, from) + &seconds_between(self.start, to)) * &HALF;
                let climb = &(last - &first.digits) * &to_middle;
                (&(&first.digits * &self.seconds()) + &climb, first.types)
            }
        };
        Ok(Amount { digits: &height * &seconds_between(from, to), types: types | TypeSet::FLOAT })
    }
}

const HALF: Digits = Digits::Short(5, -1);

pub(super) fn seconds_between(start: Timestamp, end: Timestamp) -> Digits {
    Digits::seconds(end.duration_since(start).as_nanos())
}

#[cold]
fn dropped([before, after]: [&Value; 2]) -> Diagnostic {
    let mut help = "if it rolls over, say at which number, as in `increase(x, 2^32)`; \
                    if it starts again from 0, write `increase(x, 'reset')`"
        .to_owned();
    // With `'reset'`, a 0 that only stands for a gap would count the whole counter as usage.
    if after.to::<f64>().is_ok_and(|number| number == 0.0) {
        help += "; if 0 stands for no reading, pass `--missing 0` instead";
    }
    Diagnostic::new(ErrorKind::Invalid, format!("the counter drops from {} to {}", before.plain(), after.plain()))
        .with_help(help)
        .with_note("several meters in one file need `--per`, and a file with the newest first needs `--time` and `--sort`")
}

#[cold]
fn too_long(gap: SignedDuration, longest: SignedDuration) -> Diagnostic {
    Diagnostic::new(
        ErrorKind::Invalid,
        format!("the last reading was {gap:#} before, and `--max-gap` is {longest:#}"),
    )
}
