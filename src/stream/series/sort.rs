//! Holds all records until the input ends, and then hands them out in order of time.

use super::position::time_of;
use crate::stream::held::HeldRecords;
use crate::stream::series_plan::SeriesPlan;
use crate::value::Timestamp;

const BATCH_RECORDS: usize = 4096;

/// A record's place in the order: whether it lacks a time, its time, its batch, and its row in that.
type Rank = (bool, Timestamp, u32, u32);

#[derive(Default)]
pub struct Sorter {
    batches: Vec<HeldRecords>,
    /// The records that are still to be handed out, once they have been sorted.
    order: Option<std::iter::Peekable<std::vec::IntoIter<Rank>>>,
    bytes: usize,
}

impl Sorter {
    pub fn push(&mut self, held: HeldRecords) {
        self.bytes += held.footprint() + held.records.len() * size_of::<Rank>();
        self.batches.push(held);
    }

    /// The next records. Those with the same time keep their order, and those without a time come last.
    pub fn next_batch(&mut self, plan: &SeriesPlan) -> Option<HeldRecords> {
        let batches = &self.batches;
        let order = self.order.get_or_insert_with(|| {
            let mut ranks = Vec::with_capacity(batches.iter().map(|held| held.records.len()).sum());
            for (batch, held) in (0..).zip(batches) {
                let times = (0..held.records.len()).map(|row| time_of(plan, held, row).ok());
                ranks.extend(
                    (0..)
                        .zip(times)
                        .map(|(row, time)| (time.is_none(), time.unwrap_or_default(), batch, row)),
                );
            }
            ranks.sort_unstable();
            ranks.into_iter().peekable()
        });
        // Formulas read dates in the order of the records' file, so a batch has records of one such order only.
        let file_dates = |&(.., batch, row): &Rank| batches[batch as usize].origin(row as usize).file_dates;
        let (mut sorted, first) = (HeldRecords::new(plan.slot_count), file_dates(order.peek()?));
        let next = || order.next_if(|rank| file_dates(rank) == first);
        for (.., batch, row) in std::iter::from_fn(next).take(BATCH_RECORDS) {
            sorted.push_from(&batches[batch as usize], row as usize);
        }
        Some(sorted)
    }

    pub fn footprint(&self) -> usize {
        self.bytes
    }
}
