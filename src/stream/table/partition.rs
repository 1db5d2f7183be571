//! What a run needs if the table is spread over several: sums that can travel, and a check of each series' times.

use std::sync::Arc;

use index_vec::IndexVec;

use super::plan::TablePlan;
use super::reports::TableError;
use crate::batch::Cell;
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::series::{Decoder, Encoder, Groups, KeyBuffer, KeyIndex, KeyTable, SEVERAL_METERS_HELP};
use crate::stream::chunk_output::Sums;
use crate::stream::held::HeldRecords;
use crate::stream::series::{key_of, time_of};
use crate::stream::series_plan::SeriesPlan;
use crate::value::{Timestamp, Value};

/// What one run has summed up of one group. The bytes mean something only to the same version of this library.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PartialSum {
    /// Bytes that are the same in all parts of the group, and in no other's.
    pub group: Vec<u8>,
    /// The group's period and keys, and the state of each aggregate.
    pub state: Vec<u8>,
}

impl PartialSum {
    pub(super) fn all_of(Sums { mut groups, .. }: Sums, plan: &SeriesPlan) -> Vec<PartialSum> {
        let (mut buffer, aggregates) =
            (KeyBuffer::default(), plan.groups.as_ref().map_or(0, |it| it.calls.len()));
        let order = groups.in_order();
        let part = |group| {
            let ((start, keys), mut state) = (groups.identity(group), Encoder::default());
            state.value(&start.into());
            let key = buffer.key_of(keys.iter().take(plan.by.len()).map(Cell::of));
            let identity = [&state.0[..], key.as_bytes()].concat();
            keys.iter().for_each(|key| state.value(key));
            (0..aggregates).for_each(|position| groups.update(group, position, |_, kept| state.state(kept)));
            PartialSum { group: identity, state: state.0 }
        };
        order.into_iter().map(part).collect()
    }

    /// The groups that some `states` make together, or `None` if one of them does not fit `plan`.
    pub(super) fn sums_of<'s>(states: impl IntoIterator<Item = &'s [u8]>, plan: &SeriesPlan) -> Option<Sums> {
        let (of_groups, mut buffer) = (plan.groups.as_ref()?, KeyBuffer::default());
        let mut groups = Groups::new(Arc::clone(&of_groups.aggregates));
        for state in states {
            let mut state = Decoder(state);
            let start = state.timestamp()?;
            let keys = of_groups.key_slots.iter().map(|_| state.value()).collect::<Option<Box<[Value]>>>()?;
            let key =
                groups.key(buffer.key_of(keys.iter().take(plan.by.len()).map(Cell::of)), || keys.clone());
            let group = groups.group(start, key);
            for (position, aggregate) in of_groups.aggregates.iter().enumerate() {
                let more = state.state(aggregate)?;
                groups.update(group, position, |aggregate, kept| aggregate.merge(kept, more));
            }
            state.0.is_empty().then_some(())?;
        }
        Some(Sums { groups, passed_over: vec![0; of_groups.calls.len()] })
    }
}

/// The latest time of each series.
#[derive(Default)]
pub struct SeriesTimes {
    buffer: KeyBuffer,
    keys: KeyTable,
    latest: IndexVec<KeyIndex, Timestamp>,
}

impl SeriesTimes {
    /// Fails at a record that has the time of the one before it in its series. Which of the two comes first is a matter of
    /// chance, so no setting lets the run go on.
    pub fn check(
        &mut self,
        plan: &TablePlan,
        series: &SeriesPlan,
        held: &HeldRecords,
    ) -> Result<(), TableError> {
        for row in 0..held.records.len() {
            let has_key =
                series.per.iter().all(|&slot| held.slots[slot].error(row).is_none_or(|it| it.is_gap()));
            let Some(time) = time_of(series, held, row).ok().filter(|_| has_key) else { continue };
            match self.keys.find_or_add(key_of(&mut self.buffer, &series.per, held, row)) {
                (_, true) => _ = self.latest.push(time),
                (key, false) if std::mem::replace(&mut self.latest[key], time) == time => {
                    let zone = plan.program.time_settings().zone();
                    let keys = series
                        .per
                        .iter()
                        .map(|&slot| format!(" {}", abridged(held.slots[slot].value(row).plain())));
                    let keys: String = keys.collect();
                    let message =
                        format!("two records of the series{keys} have the same time, {}", zone.display(time));
                    let fault = Diagnostic::new(ErrorKind::Invalid, message).with_help(SEVERAL_METERS_HELP);
                    return Err(TableError { row: Some(held.records[row].number), ..fault.into() });
                }
                _ => {}
            }
        }
        Ok(())
    }
}
