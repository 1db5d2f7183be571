//! Of each record that is held twice, because its time lies in the repeated hour, keeps the one that the order calls for.

use index_vec::IndexVec;

use super::position::{key_of, time_of};
use crate::report::{Diagnostic, ErrorKind};
use crate::series::{ClockOrder, KeyBuffer, KeyIndex, KeyTable};
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::held::{HeldRecords, RecordForm};
use crate::stream::series_plan::SeriesPlan;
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
    pub fn settle(&mut self, plan: &SeriesPlan, held: HeldRecords, output: &mut ChunkOutput) -> HeldRecords {
        if !plan.may_repeat_hour {
            return held;
        }
        let mut slots = plan.per.clone();
        slots.extend(plan.by.iter().filter(|slot| !plan.per.contains(slot)));
        let mut dropped = Vec::new();
        for (row, record) in held.records.iter().enumerate() {
            let is_second = matches!(record.form, RecordForm::Repeated { pass: Pass::Later, .. });
            let Some(time) = time_of(plan, &held, row).ok().filter(|_| !is_second) else { continue };
            let (key, is_new) = self.keys.find_or_add(key_of(&mut self.buffer, &slots, &held, row));
            self.orders.extend(is_new.then(ClockOrder::default));
            let order = &mut self.orders[key];
            if record.form == RecordForm::Usual {
                order.pass(time);
                continue;
            }
            let (before, settled) =
                (order.footprint(), order.settle(time, time_of(plan, &held, row + 1).unwrap_or(time)));
            self.held = (self.held + order.footprint()).saturating_sub(before);
            if settled.is_third {
                output.records = record.number;
                output.warn(WarningTopic::ThirdTime, || shown_thrice().at(held.place(row)));
            }
            let is_rejected = |row: usize| {
                matches!(held.records[row].form, RecordForm::Repeated { passes_filter: false, .. })
            };
            let chosen = row + usize::from(settled.is_later);
            dropped.extend([row, row + 1].into_iter().filter(|&row| row != chosen || is_rejected(row)));
        }
        if dropped.is_empty() {
            return held;
        }
        let mut settled = held.with_same_room();
        let kept = (0..held.records.len()).filter(|row| dropped.binary_search(row).is_err());
        kept.for_each(|row| settled.push_from(&held, row));
        settled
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
    .with_help("if the records are of several meters, name the column that tells them apart with `--per`")
}
