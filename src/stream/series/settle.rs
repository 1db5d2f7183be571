//! Of each record that is held twice, because its time lies in the repeated hour, keeps the one that the order calls for.
//! The part of the filter that needs no look-back function applies after that.

use index_vec::IndexVec;

use super::position::{key_of, passes, time_of};
use crate::report::{Diagnostic, ErrorKind};
use crate::series::{ClockOrder, KeyBuffer, KeyIndex, KeyTable, SEVERAL_METERS_HELP};
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::held::{HeldRecords, RecordForm};
use crate::stream::options::OnError;
use crate::stream::series_plan::{SeriesPlan, SlotIndex};
use crate::value::Value;
use crate::value::time::Pass;

/// The order of the times of the records that have the same `--per` and `--by` values.
#[derive(Default)]
pub struct Settler {
    buffer: KeyBuffer,
    keys: KeyTable,
    orders: IndexVec<KeyIndex, ClockOrder>,
    /// The bytes that the orders hold beyond their own size.
    held: usize,
}

impl Settler {
    /// Returns the records that go on.
    pub fn settle(
        &mut self,
        plan: &SeriesPlan,
        held: HeldRecords,
        on_error: OnError,
        output: &mut ChunkOutput,
    ) -> HeldRecords {
        if !plan.may_repeat_hour {
            return held;
        }
        let mut slots = plan.per.clone();
        slots.extend(plan.by.iter().filter(|slot| !plan.per.contains(slot)));
        let mut kept = Vec::with_capacity(held.records.len());
        for row in
            (0..held.records.len()).filter(|&row| held.records[row].form != RecordForm::Repeated(Pass::Later))
        {
            output.records = held.records[row].number;
            let chosen = self.choose(plan, &slots, &held, row, output);
            if passes(&plan.early_filter, plan, &held, chosen, output) {
                kept.push(chosen);
            } else if output.errors > 0 && on_error == OnError::Stop {
                output.is_stopped = true;
                break;
            }
        }
        if kept.len() == held.records.len() {
            return held;
        }
        let mut settled = HeldRecords::new(plan.slot_count);
        kept.into_iter().for_each(|row| settled.push_from(&held, row));
        settled
    }

    /// Takes note of the time of the record at `row`. Returns that row, or the next if the record is held twice and its
    /// later instant is meant.
    #[inline]
    fn choose(
        &mut self,
        plan: &SeriesPlan,
        slots: &[SlotIndex],
        held: &HeldRecords,
        row: usize,
        output: &mut ChunkOutput,
    ) -> usize {
        let Ok(time) = time_of(plan, held, row) else { return row };
        let (key, is_new) = self.keys.find_or_add(key_of(&mut self.buffer, slots, held, row));
        if is_new {
            self.orders.push(ClockOrder::default());
        }
        let (before, order) = (self.orders[key].footprint(), &mut self.orders[key]);
        let is_wanted = |row: usize| {
            plan.early_filter.iter().all(|&(slot, _)| *held.slots[slot].value(row) == Value::Bool(true))
        };
        let settled = match held.records[row].form {
            RecordForm::Repeated(_) => Some(order.settle(
                time,
                time_of(plan, held, row + 1).unwrap_or(time),
                is_wanted(row) || is_wanted(row + 1),
            )),
            _ => {
                order.note(time, is_wanted(row));
                None
            }
        };
        self.held = (self.held + order.footprint()).saturating_sub(before);
        let Some(settled) = settled else { return row };
        if settled.is_third {
            output.warn(WarningTopic::ThirdTime, || shown_thrice().at(held.place(row)));
        }
        row + usize::from(settled.is_later)
    }

    pub fn footprint(&self) -> usize {
        self.keys.footprint() + size_of_val(&*self.orders.raw) + self.held
    }
}

fn shown_thrice() -> Diagnostic {
    Diagnostic::warning(
        ErrorKind::Invalid,
        "this is the third record with a time that the clocks showed twice",
    )
    .with_help(SEVERAL_METERS_HELP)
}
