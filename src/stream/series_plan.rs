//! What is computed after the workers, if the records are series or are summed up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use index_vec::IndexVec;

use crate::batch::{Calculation, InputIndex, OutputIndex};
use crate::eval::Program;
use crate::report::Place;
use crate::series::{Aggregate, LookBack, Period};

index_vec::define_index_type! {
    /// The position of a slot, which holds one piece of a formula for each record of a batch.
    pub struct SlotIndex = u32;
}

pub struct SeriesPlan {
    pub slot_count: usize,
    /// The slot of each output of the workers' calculation. The time, if there is one, is its first output.
    pub first_slots: IndexVec<OutputIndex, SlotIndex>,
    /// The time of each record, and its formula.
    pub time: Option<(SlotIndex, Place)>,
    /// The keys of the series, and their names.
    pub per: Vec<SlotIndex>,
    pub per_names: Vec<Arc<str>>,
    /// The keys of the groups.
    pub by: Vec<SlotIndex>,
    /// Whether a time may lie in an hour that the clocks show twice.
    pub may_repeat_hour: bool,
    pub is_sorted: bool,
    pub levels: Vec<Level>,
    /// The part of the filter that needs a look-back function.
    pub filter: Option<HeldFilter>,
    /// The other part, if the workers compute it but do not apply it. They do not where the hour may repeat, because a
    /// record that is left out still shows the order of the times.
    pub early_filter: Option<HeldFilter>,
    /// The slot of each column that is written.
    pub columns: IndexVec<OutputIndex, SlotIndex>,
    pub groups: Option<GroupPlan>,
    /// Whether the run has reported all the errors that it will. Until then, a worker cannot know which of its errors
    /// will be reported, and words them all.
    pub has_enough_reports: Arc<AtomicBool>,
    /// Whether the records are the rows of a table. Having no reading is then no error, and the caller writes the rows.
    pub is_of_table: bool,
}

/// The slot of a condition, and its formula.
pub type HeldFilter = (SlotIndex, Arc<Program>);

/// Calls of look-back functions whose arguments are known, and the formulas that need no later call.
pub struct Level {
    pub calls: Vec<LookBackCall>,
    pub formulas: Formulas,
}

/// A calculation that reads slots and fills others.
pub struct Formulas {
    pub calculation: Calculation,
    pub inputs: IndexVec<InputIndex, SlotIndex>,
    pub outputs: IndexVec<OutputIndex, SlotIndex>,
}

pub struct LookBackCall {
    pub function: LookBack,
    pub argument: SlotIndex,
    pub result: SlotIndex,
    pub place: Place,
}

pub struct AggregateCall {
    /// `None` for `count()`.
    pub argument: Option<SlotIndex>,
    pub result: SlotIndex,
    pub place: Place,
    /// Whether it only repeats the call in an earlier column, to read its cell in another way.
    pub is_copy: bool,
}

pub struct GroupPlan {
    pub every: Option<Period>,
    pub aggregates: Arc<[Aggregate]>,
    /// The call of each aggregate.
    pub calls: Vec<AggregateCall>,
    /// The slots that a group takes from the first record with its key: the keys, in each way that they are read.
    pub key_slots: Vec<SlotIndex>,
    /// The columns, as formulas over the period, the keys and the aggregates.
    pub formulas: Formulas,
}

impl GroupPlan {
    pub fn new(
        every: Option<Period>,
        (aggregates, calls): (Arc<[Aggregate]>, Vec<AggregateCall>),
        formulas: Formulas,
        by: &[SlotIndex],
        time: Option<SlotIndex>,
    ) -> GroupPlan {
        let is_other_key = |slot: &&SlotIndex| {
            !by.contains(slot) && Some(**slot) != time && calls.iter().all(|call| call.result != **slot)
        };
        let key_slots = by.iter().chain(formulas.inputs.iter().filter(is_other_key)).copied().collect();
        GroupPlan { every, aggregates, calls, key_slots, formulas }
    }

    /// Whether an aggregate adds up the intervals between readings.
    pub fn has_intervals(&self) -> bool {
        self.aggregates.iter().any(|aggregate| aggregate.measure().is_some())
    }
}

impl SeriesPlan {
    /// Whether anything is computed from the record before.
    pub fn looks_back(&self) -> bool {
        !self.levels.is_empty() || self.groups.as_ref().is_some_and(GroupPlan::has_intervals)
    }

    /// Whether anything is computed over the interval between two records.
    pub fn has_intervals(&self) -> bool {
        self.levels.iter().flat_map(|level| &level.calls).any(|call| call.function.spans_records())
            || self.groups.as_ref().is_some_and(GroupPlan::has_intervals)
    }

    /// Whether each worker can sum up its own chunks, because no record depends on those before it.
    pub fn sums_in_workers(&self) -> bool {
        self.groups.is_some() && !self.looks_back() && !self.is_sorted && !self.may_repeat_hour
    }

    /// Whether the ordered stage applies any part of the filter.
    #[inline]
    pub fn has_filter(&self) -> bool {
        self.filter.is_some() || self.early_filter.is_some()
    }

    /// Whether errors are only counted from now on.
    #[inline]
    pub fn is_kind_only(&self) -> bool {
        self.has_enough_reports.load(Ordering::Relaxed)
    }

    /// Whether a `missing` error needs no words, because it will be passed over or only counted.
    #[inline]
    pub fn skips_wording_of_missing(&self) -> bool {
        (self.groups.is_some() && !self.has_filter()) || self.is_of_table || self.is_kind_only()
    }
}
