//! Adds each held record to its group, and each interval between two readings to the periods that it touches.

mod plain;

use std::borrow::Cow;
use std::sync::Arc;

use index_vec::IndexVec;

use super::position::{Position, check_key, key_of, passes, report, time_of};
use crate::report::{Diagnostic, ErrorKind};
use crate::series::{
    Aggregate, GroupIndex, Groups, Interval, KeyBuffer, KeyIndex, LastReading, PeriodFinder, Rise,
};
use crate::stream::chunk_output::{ChunkOutput, Sums, WarningTopic};
use crate::stream::held::HeldRecords;
use crate::stream::options::OnError;
use crate::stream::program::RecordProgram;
use crate::stream::series_plan::{GroupPlan, SeriesPlan};
use crate::value::{ErrorValue, Limit, Limits, Timestamp, Value};

/// The words of a refusal for lack of memory.
pub const PURPOSE: &str = "to hold the groups";
pub const ADVICE: &str = "each key in each period is a group, and `median` keeps all its readings";

/// The reading that each record has for `count()`.
const COUNTED: Cow<'static, Value> = Cow::Owned(Value::Bool(true));

pub struct Summing<'p> {
    plan: &'p SeriesPlan,
    groups: &'p GroupPlan,
    limits: &'p Limits,
    on_error: OnError,
    sums: Sums,
    buffer: KeyBuffer,
    /// One finder for the records and one for the intervals, since the two are often in different periods.
    periods: Option<[PeriodFinder; 2]>,
    /// For each aggregate that adds up intervals, its position, and the last reading of each series.
    last_readings: Vec<(usize, IndexVec<KeyIndex, LastReading>)>,
    /// Whether an interval might join records with different keys by mistake, and if so the key of the last record.
    watched_key: Option<Option<KeyIndex>>,
    /// The intervals that the current record ends, and its errors. Each has the position of its aggregate, if it has one.
    intervals: Vec<(usize, Interval)>,
    errors: Vec<(Option<usize>, ErrorValue)>,
    /// For each item of `last_readings`, by how much the current record's counter has risen.
    rises: Vec<Rise>,
}

/// One held record, on its way into the groups.
#[derive(Clone, Copy)]
struct Record<'h> {
    held: &'h HeldRecords,
    row: usize,
    time: &'h Result<Timestamp, ErrorValue>,
    position: Option<&'h Position>,
}

impl<'p> Summing<'p> {
    pub fn new(
        program: &'p RecordProgram,
        plan: &'p SeriesPlan,
        groups: &'p GroupPlan,
        on_error: OnError,
    ) -> Summing<'p> {
        let of_intervals =
            (0..groups.calls.len()).filter(|&position| groups.aggregates[position].measure().is_some());

        Summing {
            plan,
            groups,
            limits: program.limits(),
            on_error,
            sums: empty_sums(groups),
            buffer: KeyBuffer::default(),
            periods: groups
                .every
                .map(|every| [(); 2].map(|()| PeriodFinder::new(every, program.time_settings().zone()))),
            last_readings: of_intervals.map(|position| (position, IndexVec::new())).collect(),
            watched_key: (plan.has_intervals() && plan.per.is_empty()).then_some(None),
            intervals: Vec::new(),
            errors: Vec::new(),
            rises: Vec::new(),
        }
    }

    pub fn take_sums(&mut self) -> Sums {
        std::mem::replace(&mut self.sums, empty_sums(self.groups))
    }

    pub fn merge(&mut self, later: Sums) {
        self.sums.groups.merge(later.groups);
        self.sums.passed_over.iter_mut().zip(later.passed_over).for_each(|(count, more)| *count += more);
    }

    pub fn footprint(&self) -> usize {
        let readings: usize =
            self.last_readings.iter().map(|(_, readings)| size_of_val(&*readings.raw)).sum();
        self.sums.groups.footprint() + readings
    }

    /// Adds the records. `positions` is empty if nothing looks back. `Err` is a refusal for lack of memory.
    pub fn add(
        &mut self,
        held: &HeldRecords,
        positions: &[Position],
        output: &mut ChunkOutput,
    ) -> Result<(), Diagnostic> {
        let is_plain = self.is_plain(held);
        if is_plain && self.last_readings.is_empty() {
            self.add_plain(held, output);
            return Ok(());
        }
        for (row, record) in held.records.iter().enumerate() {
            output.records = record.number;
            if is_plain
                && let Some(&Ok((series, time))) = positions.get(row)
                && self.add_rising(held, row, series, time, output)
            {
                continue;
            }
            let (errors, time) = (output.errors, time_of(self.plan, held, row));
            let record = Record { held, row, time: &time, position: positions.get(row) };
            if passes(&self.plan.filter, self.plan, held, row, output) {
                self.add_record(record, output)?;
            } else {
                // The record still ends an interval, which is left out with it.
                self.end_intervals(record);
                self.intervals.clear();
                self.errors.clear();
            }
            if !self.errors.is_empty() {
                self.report_errors(record, output);
            }
            if output.errors > errors && self.on_error == OnError::Stop {
                output.is_stopped = true;
                break;
            }
        }
        Ok(())
    }

    #[inline]
    fn add_record(&mut self, record: Record<'_>, output: &mut ChunkOutput) -> Result<(), Diagnostic> {
        let Record { held, row, .. } = record;
        let has_key = check_key(&self.plan.by, held, row).map_err(|it| self.errors.push((None, it)));
        let time = record.time.as_ref().map_err(|error| self.errors.push((None, error.clone()))).copied();
        let leaves_out_errors = self.on_error != OnError::Null;
        if leaves_out_errors {
            let failed = |position| Some((Some(position), reading(self.groups, position, record).err()?));
            self.errors.extend((0..self.groups.calls.len()).filter_map(failed));
        }
        // The next reading looks back across a record that is left out, so that no usage is lost with it.
        if has_key.is_err()
            || (time.is_err() && self.periods.is_some())
            || (leaves_out_errors && !self.errors.is_empty())
        {
            return Ok(());
        }
        self.end_intervals(record);
        let is_left_out = leaves_out_errors && !self.errors.is_empty();
        if is_left_out {
            self.intervals.retain(|(_, interval)| interval.error().is_none());
            if self.intervals.is_empty() {
                return Ok(());
            }
        }
        let key = self.key_of(held, row, output);
        while let Some((position, interval)) = self.intervals.pop() {
            self.add_interval(position, key, &interval).map_err(|fault| held.locate(row, fault))?;
        }
        if !is_left_out {
            self.add_readings(record, key, time.unwrap_or_default());
        }
        Ok(())
    }

    /// Numbers the key of a record, and warns if an interval joins it with another.
    #[inline(always)]
    fn key_of(&mut self, held: &HeldRecords, row: usize, output: &mut ChunkOutput) -> KeyIndex {
        let shown = |value: Cow<'_, Value>| if value.is_error() { Value::Null } else { value.into_owned() };
        let values =
            || self.groups.key_slots.iter().map(|&slot| shown(held.slots[slot].value(row))).collect();
        let key = self.sums.groups.key(key_of(&mut self.buffer, &self.plan.by, held, row), values);
        if self.watched_key.as_mut().and_then(|last| last.replace(key)).is_some_and(|last| last != key) {
            (self.watched_key, output.records) = (None, held.records[row].number);
            output.warn(WarningTopic::JoinedKeys, || joined_keys().at(held.place(row)));
        }
        key
    }

    #[inline(always)]
    fn group_of(&mut self, key: KeyIndex, time: Timestamp) -> GroupIndex {
        let start =
            self.periods.as_mut().map_or(Timestamp::UNIX_EPOCH, |[periods, _]| periods.period_of(time).start);
        self.sums.groups.group(start, key)
    }

    /// Gives each aggregate of intervals the record's reading, and notes the intervals that those end.
    #[inline]
    fn end_intervals(&mut self, record: Record<'_>) {
        let Some(&Ok((series, time))) = record.position else { return };
        for (position, readings) in &mut self.last_readings {
            let (Ok(Some(value)), Some(measure)) =
                (reading(self.groups, *position, record), self.groups.aggregates[*position].measure())
            else {
                continue;
            };
            readings.resize(readings.len().max(series.index() + 1), LastReading::default());
            let located =
                |fault: Diagnostic| ErrorValue::from(fault.at(self.groups.calls[*position].place.clone()));
            match measure.step(&mut readings[series], &value, time) {
                Ok(None) => {}
                // Such an error goes to the periods of its interval, and not to that of the record.
                Ok(Some(interval)) => {
                    self.errors.extend(interval.error().map(|fault| (None, located(fault.clone()))));
                    self.intervals.push((*position, interval));
                }
                Err(fault) => self.errors.push((Some(*position), located(fault))),
            }
        }
    }

    /// Adds `interval` to the aggregate at `position`, split at the end of each period that it crosses.
    fn add_interval(
        &mut self,
        position: usize,
        key: KeyIndex,
        interval: &Interval,
    ) -> Result<(), Diagnostic> {
        let (groups, mut from) = (&mut self.sums.groups, interval.start);
        loop {
            let period = self
                .periods
                .as_mut()
                .map_or(Timestamp::UNIX_EPOCH..Timestamp::MAX, |[_, it]| it.period_of(from));
            let (group, to) = (groups.group(period.start, key), period.end.min(interval.end));
            groups.update(group, position, |_, state| state.add_interval(interval, from, to));
            let Some([_, periods]) = self.periods.as_ref().filter(|_| to < interval.end) else {
                return Ok(());
            };
            // A gap of more periods than could ever fit is refused before any of them is made.
            let count = if from == interval.start { periods.count_between(from, interval.end) } else { 0 };
            let needed = if count > 1 { count.saturating_mul(groups.bytes_per_group()) } else { 0 };
            self.limits.check(Limit::MemoryBytes, needed).map_err(|fault| gap_too_long(fault, count))?;
            self.limits
                .check(Limit::MemoryBytes, groups.footprint())
                .map_err(|fault| fault.about(PURPOSE).with_note(ADVICE))?;
            from = to;
        }
    }

    #[inline]
    fn add_readings(&mut self, record: Record<'_>, key: KeyIndex, time: Timestamp) {
        let group = self.group_of(key, time);
        let (Sums { groups, passed_over }, plan) = (&mut self.sums, self.groups);
        for (position, passed_over) in passed_over.iter_mut().enumerate() {
            match reading(plan, position, record) {
                Ok(Some(value)) => {
                    groups.update(group, position, |aggregate, state| aggregate.add(state, &value, time))
                }
                Ok(None) => *passed_over += 1,
                Err(error) => self.errors.push((Some(position), error)),
            }
        }
        for (position, error) in &self.errors {
            position.iter().for_each(|&position| {
                groups.update(group, position, |_, state| state.fail(error.diagnostic()))
            });
        }
    }

    /// Reports the record's first error of each kind. One bad cell often fails several aggregates.
    #[cold]
    fn report_errors(&mut self, record: Record<'_>, output: &mut ChunkOutput) {
        for (index, (_, error)) in self.errors.iter().enumerate() {
            if self.errors[..index].iter().all(|(_, earlier)| earlier.kind() != error.kind()) {
                report(error, self.plan, record.held, record.row, output);
            }
        }
        self.errors.clear();
    }
}

/// The record's reading for the aggregate at `position`, or `None` if it has none.
#[inline(always)]
fn reading<'h>(
    plan: &GroupPlan,
    position: usize,
    record: Record<'h>,
) -> Result<Option<Cow<'h, Value>>, ErrorValue> {
    let (aggregate, call) = (&plan.aggregates[position], &plan.calls[position]);
    let value = call.argument.map_or(COUNTED, |slot| record.held.slots[slot].value(record.row));
    match (&*value, aggregate, record.time, record.position) {
        (Value::Null, ..) => Ok(None),
        (Value::Error(error), ..) if error.kind() == ErrorKind::Missing => Ok(None),
        (Value::Error(error), ..)
        | (_, Aggregate::First | Aggregate::Last, Err(error), _)
        | (_, Aggregate::Total { .. } | Aggregate::TimeMean(_), _, Some(Err(error))) => Err(error.clone()),
        _ => {
            aggregate.check(&value).map(|()| Some(value)).map_err(|fault| fault.at(call.place.clone()).into())
        }
    }
}

fn empty_sums(plan: &GroupPlan) -> Sums {
    Sums { groups: Groups::new(Arc::clone(&plan.aggregates)), passed_over: vec![0; plan.calls.len()] }
}

fn joined_keys() -> Diagnostic {
    Diagnostic::warning(
        ErrorKind::Invalid,
        "this reading is compared with the one before it, which has another key",
    )
    .with_help("if each key is a meter of its own, give `--per` the same column as `--by`")
}

fn gap_too_long(fault: Diagnostic, periods: usize) -> Diagnostic {
    fault
        .about(format_args!("the gap before this reading has {periods} periods"))
        .with_note("each of them would get a row; choose a longer `--every`, or keep to one side of the gap with `--where`")
}
