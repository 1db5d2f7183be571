//! Adds up a batch that has no errors and no filter, without the checks that each record otherwise gets.

use super::{COUNTED, Summing};
use crate::kernel::value_of;
use crate::series::{GroupIndex, KeyIndex};
use crate::stream::chunk_output::{ChunkOutput, Sums};
use crate::stream::held::HeldRecords;
use crate::stream::series::position::time_of;
use crate::stream::series_plan::SlotIndex;
use crate::stream::slots::SlotColumn;
use crate::value::{Timestamp, TypeSet, TypeTag, Value};

impl Summing<'_> {
    /// Whether no time, key or reading is an error or has a wrong type, as is true of most batches.
    pub(super) fn is_plain(&self, held: &HeldRecords) -> bool {
        let has_only = |slot: SlotIndex, types: TypeSet| held.slots[slot].has_only(types);
        let mut calls = self.groups.calls.iter().zip(&*self.groups.aggregates);
        self.plan.filter.is_none()
            && self.plan.time.iter().all(|&(slot, _)| has_only(slot, TypeSet::TIMESTAMP))
            && self.plan.by.iter().all(|&slot| has_only(slot, TypeSet::ANY))
            && calls
                .all(|(call, it)| call.argument.is_none_or(|slot| has_only(slot, it.takes() | TypeSet::NULL)))
    }

    /// Adds such a batch, if no aggregate adds up intervals. It goes one aggregate at a time, which is faster
    /// than one record at a time.
    pub(super) fn add_plain(&mut self, held: &HeldRecords, output: &mut ChunkOutput) {
        let mut places = Vec::with_capacity(held.records.len());
        for row in 0..held.records.len() {
            let (key, time) =
                (self.key_of(held, row, output), time_of(self.plan, held, row).unwrap_or_default());
            places.push((self.group_of(key, time), time));
        }
        for (position, call) in self.groups.calls.iter().enumerate() {
            let readings = call.argument.map(|slot| &held.slots[slot]);
            for (row, &(group, time)) in places.iter().enumerate() {
                self.add_reading(position, group, readings, row, time);
            }
        }
    }

    /// Adds the reading in a `row` of a plain batch to the aggregate at `position`. `count()` has no `readings`.
    #[inline(always)]
    fn add_reading(
        &mut self,
        position: usize,
        group: GroupIndex,
        readings: Option<&SlotColumn>,
        row: usize,
        time: Timestamp,
    ) {
        let Sums { groups, passed_over } = &mut self.sums;
        if let Some((word, TypeTag::FLOAT)) = readings.and_then(|it| it.word(row)) {
            return groups
                .update(group, position, |it, state| it.add_float(state, f64::from_bits(word), time));
        }
        match &*readings.map_or(COUNTED, |it| it.value(row)) {
            Value::Null => passed_over[position] += 1,
            value => groups.update(group, position, |aggregate, state| aggregate.add(state, value, time)),
        }
    }

    /// Adds a record of a plain batch if each of its counters simply rises within one period. Returns whether it did.
    #[inline(always)]
    pub(super) fn add_rising(
        &mut self,
        held: &HeldRecords,
        row: usize,
        series: KeyIndex,
        time: Timestamp,
        output: &mut ChunkOutput,
    ) -> bool {
        let plan = self.groups;
        let reading = |position: usize| {
            held.slots[plan.calls[position].argument?].word(row).map(|(word, tag)| value_of(word, tag))
        };
        let period =
            self.periods.as_mut().map_or(Timestamp::MIN..Timestamp::MAX, |[it, _]| it.period_of(time));
        self.rises.clear();
        for (position, readings) in &self.last_readings {
            let rise = || {
                plan.aggregates[*position].measure()?.plain_rise(
                    readings.get(series)?,
                    &reading(*position)?,
                    time,
                )
            };
            let Some(rise) = rise().filter(|rise| rise.start >= period.start) else { return false };
            self.rises.push(rise);
        }
        let key = self.key_of(held, row, output);
        let group = self.group_of(key, time);
        for ((position, readings), rise) in self.last_readings.iter_mut().zip(&self.rises) {
            readings[series].note(reading(*position).unwrap_or_default(), time);
            self.sums.groups.update(group, *position, |_, state| state.add_rise(rise));
        }
        if plan.calls.len() > self.rises.len() {
            for (position, call) in plan.calls.iter().enumerate() {
                self.add_reading(position, group, call.argument.map(|slot| &held.slots[slot]), row, time);
            }
        }
        true
    }
}
