//! Of each record that is held twice, because its time lies in the repeated hour, keeps the one that the order calls for.
//! The part of the filter that needs no look-back function applies after that.

use index_vec::IndexVec;

use super::position::{key_of, passes, time_of};
use crate::report::{Diagnostic, ErrorKind};
use crate::series::{ClockOrder, KeyBuffer, KeyIndex, KeyTable, SEVERAL_METERS_HELP, Settled};
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::held::{HeldRecords, RecordForm};
use crate::stream::options::OnError;
use crate::stream::series_plan::{SeriesPlan, SlotIndex};
use crate::value::time::Pass;
use crate::value::{Timestamp, Value};

/// The order of the times, for each way in which the records could be split into meters.
///
/// A key of `--by` may name a meter, whose clock is its own, or a tariff, which changes along one clock. So the records are
/// split by as few of those keys as their times allow.
#[derive(Default)]
pub struct Settler {
    /// From the coarsest split to the finest, without those that the times have ruled out.
    splits: Vec<Split>,
}

/// The order of the times of the records that have the same values in some `slots`.
#[derive(Default)]
struct Split {
    slots: Vec<SlotIndex>,
    buffer: KeyBuffer,
    keys: KeyTable,
    orders: IndexVec<KeyIndex, ClockOrder>,
    /// The bytes that the orders hold beyond their own size.
    held: usize,
    /// Whether it has put a record in another pass through the hour than a finer split would have.
    has_overruled: bool,
}

/// One record's time: its two instants, which are the same outside the repeated hour.
#[derive(Clone, Copy)]
struct RecordTime {
    earlier: Timestamp,
    later: Timestamp,
    passes: bool,
}

/// What one split makes of a record.
struct Finding {
    settled: Settled,
    /// Whether the record cannot come from the same clock as those before it.
    is_conflict: bool,
}

impl Split {
    /// The splits by `--per` alone, with each key of `--by`, and with all of them.
    fn all(plan: &SeriesPlan) -> Vec<Split> {
        let by: Vec<SlotIndex> = plan.by.iter().copied().filter(|slot| !plan.per.contains(slot)).collect();
        let mut added: Vec<&[SlotIndex]> =
            std::iter::once(&[][..]).chain(by.chunks(1)).chain([&by[..]]).collect();
        added.dedup();
        added
            .into_iter()
            .map(|keys| Split { slots: [&plan.per, keys].concat(), ..Split::default() })
            .collect()
    }

    #[inline(always)]
    fn take(&mut self, plan: &SeriesPlan, held: &HeldRecords, row: usize, time: RecordTime) -> Finding {
        let RecordTime { earlier, later, passes } = time;
        let key = match self.slots[..] {
            [] => KeyIndex::new(0),
            _ => self.keys.find_or_add(key_of(&mut self.buffer, &self.slots, held, row)).0,
        };
        if key == self.orders.len() {
            self.orders.push(ClockOrder::default());
        }
        let (before, order) = (self.orders[key].footprint(), &mut self.orders[key]);
        // With no earlier time to go by, two records at one time are two meters, unless `--per` has named the meters.
        let starts_twice = || plan.per.is_empty() && earlier != later && order.has_only_begun_at(earlier);
        let is_conflict = passes && (order.is_contradicted_by(earlier, later) || starts_twice());
        let settled = if earlier == later {
            order.note(earlier, passes);
            Settled::default()
        } else {
            order.settle(earlier, later, passes)
        };
        self.held = (self.held + order.footprint()).saturating_sub(before);
        Finding { settled, is_conflict: is_conflict || settled.is_third }
    }

    fn footprint(&self) -> usize {
        self.keys.footprint() + size_of_val(&*self.orders.raw) + self.held
    }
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
        if self.splits.is_empty() {
            self.splits = Split::all(plan);
        }
        let mut kept = Vec::with_capacity(held.records.len());
        for row in
            (0..held.records.len()).filter(|&row| held.records[row].form != RecordForm::Repeated(Pass::Later))
        {
            output.records = held.records[row].number;
            let chosen = self.choose(plan, &held, row, output);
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
        held: &HeldRecords,
        row: usize,
        output: &mut ChunkOutput,
    ) -> usize {
        let Ok(earlier) = time_of(plan, held, row) else { return row };
        let is_wanted = |row: usize| {
            plan.early_filter.iter().all(|&(slot, _)| *held.slots[slot].value(row) == Value::Bool(true))
        };
        let time = match held.records[row].form {
            RecordForm::Repeated(_) => {
                let later = time_of(plan, held, row + 1).unwrap_or(earlier);
                RecordTime { earlier, later, passes: is_wanted(row) || is_wanted(row + 1) }
            }
            _ => RecordTime { earlier, later: earlier, passes: is_wanted(row) },
        };
        let Some(finest) = self.splits.last_mut().map(|split| split.take(plan, held, row, time)) else {
            return row;
        };
        let mut settled = finest.settled;
        for coarser in (0..self.splits.len() - 1).rev() {
            match self.splits[coarser].take(plan, held, row, time) {
                // A conflict that all the keys do not explain is a repeated record, and rules nothing out.
                Finding { is_conflict: true, .. } if !finest.is_conflict => {
                    if self.splits.remove(coarser).has_overruled {
                        output.warn(WarningTopic::ThirdTime, || meters_shown_late().at(held.place(row)));
                    }
                }
                finding => {
                    self.splits[coarser].has_overruled |= finding.settled.is_later != settled.is_later;
                    settled = finding.settled
                }
            }
        }
        if settled.is_third {
            output.warn(WarningTopic::ThirdTime, || shown_thrice().at(held.place(row)));
        }
        row + usize::from(settled.is_later)
    }

    pub fn footprint(&self) -> usize {
        self.splits.iter().map(Split::footprint).sum()
    }
}

fn shown_thrice() -> Diagnostic {
    Diagnostic::warning(
        ErrorKind::Invalid,
        "this is the third record with a time that the clocks showed twice",
    )
    .with_help(SEVERAL_METERS_HELP)
}

fn meters_shown_late() -> Diagnostic {
    Diagnostic::warning(
        ErrorKind::Invalid,
        "the keys have clocks of their own, so an earlier record may be in the wrong one of the hours that were shown twice",
    )
    .with_help(SEVERAL_METERS_HELP)
}
