//! The look-back functions, and what each of them remembers of one series.

use std::collections::VecDeque;

use super::amount::{ADDABLE, Amount};
use super::interval::{LastReading, Measure};
use crate::report::Diagnostic;
use crate::value::{Ratio, Timestamp, Value};

/// One call of a look-back function, with its options.
#[derive(Clone, Debug)]
pub(crate) enum LookBack {
    /// The value this many records before.
    Previous(usize),
    Fill,
    RunningTotal,
    /// The amount of the interval since the last reading.
    SinceLast(Measure),
    /// The same for each second. The factor converts it to another unit before it is rounded.
    Rate(Measure, Option<Ratio>),
}

/// What one call remembers of one series.
pub(crate) struct LookBackState(Memory);

enum Memory {
    Values(VecDeque<Value>),
    Value(Value),
    Total(Amount),
    Reading(LastReading),
}

impl LookBack {
    pub fn start(&self) -> LookBackState {
        LookBackState(match self {
            LookBack::Previous(1) | LookBack::Fill => Memory::Value(Value::Null),
            LookBack::Previous(_) => Memory::Values(VecDeque::new()),
            LookBack::RunningTotal => Memory::Total(Amount::default()),
            LookBack::SinceLast(_) | LookBack::Rate(..) => Memory::Reading(LastReading::default()),
        })
    }

    /// Whether the result belongs to the interval between two records.
    pub fn spans_records(&self) -> bool {
        matches!(self, LookBack::SinceLast(_) | LookBack::Rate(..))
    }

    /// Gives the result for the next record of a series, whose argument is `value`. `held` is kept up to date with the
    /// bytes that all states hold beyond their own size.
    pub fn next(
        &self,
        state: &mut LookBackState,
        value: &Value,
        time: Timestamp,
        held: &mut usize,
    ) -> Result<Value, Diagnostic> {
        let reading = if value.is_error() { &Value::Null } else { value };
        let mut swap = |kept: usize, dropped: usize| *held = (*held + kept).saturating_sub(dropped);
        let result = match (self, &mut state.0) {
            (LookBack::Previous(distance), Memory::Values(values)) => {
                values.push_back(reading.clone());
                let oldest = (values.len() > *distance).then(|| values.pop_front()).flatten();
                let bytes = |value: &Value| 2 * size_of::<Value>() + value.extent().bytes;
                swap(bytes(reading), oldest.as_ref().map_or(0, bytes));
                oldest.unwrap_or_default()
            }
            (LookBack::Fill, Memory::Value(last)) if reading.is_null() => last.clone(),
            (_, Memory::Value(last)) => {
                swap(reading.extent().bytes, last.extent().bytes);
                let before = std::mem::replace(last, reading.clone());
                if let LookBack::Fill = self { reading.clone() } else { before }
            }
            (_, Memory::Total(total)) if reading.is_null() && total.types.is_empty() => Value::Null,
            (_, Memory::Total(total)) => {
                if !reading.is_null() {
                    total.add(&Amount::of(reading, ADDABLE)?);
                }
                total.value()?
            }
            _ if reading.is_null() => Value::Null,
            (LookBack::SinceLast(measure), Memory::Reading(last)) => {
                match measure.step(last, reading, time)? {
                    Some(interval) => interval.amount()?.value()?,
                    None => Value::Null,
                }
            }
            (LookBack::Rate(measure, factor), Memory::Reading(last)) => {
                match measure.step(last, reading, time)? {
                    Some(interval) if let Some(factor) = factor => {
                        interval.amount()?.converted_quotient(&interval.seconds(), factor)?
                    }
                    Some(interval) => interval.amount()?.divided_by(&interval.seconds())?,
                    None => Value::Null,
                }
            }
            _ => return Err(Diagnostic::broken_invariant("a look-back function has the state of another")),
        };
        Ok(if value.is_error() { value.clone() } else { result })
    }
}
