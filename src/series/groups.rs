//! The groups of a run: one for each key and period, with the state of each aggregate.

use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::IndexSet;

use super::aggregate::{Aggregate, AggregateState};
use super::keys::{Key, KeyIndex, KeyTable};
use crate::report::Diagnostic;
use crate::value::{Timestamp, Value};

index_vec::define_index_type! {
    /// The position of a group among those that have appeared.
    pub(crate) struct GroupIndex = usize;
}

/// The groups that some records have made.
pub(crate) struct Groups {
    aggregates: Arc<[Aggregate]>,
    keys: KeyTable,
    of_keys: IndexVec<KeyIndex, KeyEntry>,
    /// The start of the period and the key of each group.
    groups: IndexSet<(Timestamp, KeyIndex), foldhash::fast::RandomState>,
    /// The states of all groups, one group after another.
    states: Vec<AggregateState>,
    /// The bytes that all this takes, the table of keys aside.
    bytes: usize,
}

struct KeyEntry {
    /// The values that the key's first record had.
    values: Box<[Value]>,
    /// The group that was last asked for, with the start of its period. The next record is nearly always in it too.
    latest: Option<(Timestamp, GroupIndex)>,
}

impl Groups {
    pub fn new(aggregates: Arc<[Aggregate]>) -> Groups {
        let (keys, of_keys, groups) = Default::default();
        Groups { aggregates, keys, of_keys, groups, states: Vec::new(), bytes: 0 }
    }

    /// The position of `key`. If it is new, `values` gives what its rows are to show of it.
    #[inline(always)]
    pub fn key(&mut self, key: Key<'_>, values: impl FnOnce() -> Box<[Value]>) -> KeyIndex {
        let (index, is_new) = self.keys.find_or_add(key);
        if is_new {
            let values = values();
            let held: usize = values.iter().map(|value| 2 * size_of::<Value>() + value.extent().bytes).sum();
            self.bytes += size_of::<KeyEntry>() + held;
            self.of_keys.push(KeyEntry { values, latest: None });
        }
        index
    }

    /// The group of `key` in the period that begins at `start`. It is made if it is new.
    #[inline(always)]
    pub fn group(&mut self, start: Timestamp, key: KeyIndex) -> GroupIndex {
        match self.of_keys[key].latest {
            Some((latest, group)) if latest == start => group,
            _ => self.find_or_add_group(start, key),
        }
    }

    #[inline(never)]
    fn find_or_add_group(&mut self, start: Timestamp, key: KeyIndex) -> GroupIndex {
        let (position, is_new) = self.groups.insert_full((start, key));
        if is_new {
            self.states.extend(self.aggregates.iter().map(Aggregate::start));
            self.bytes += self.bytes_per_group();
        }
        self.of_keys[key].latest.insert((start, GroupIndex::new(position))).1
    }

    /// Changes the state of the aggregate at `position` in `group`.
    #[inline(always)]
    pub fn update(
        &mut self,
        group: GroupIndex,
        position: usize,
        change: impl FnOnce(&Aggregate, &mut AggregateState),
    ) {
        let state = &mut self.states[group.index() * self.aggregates.len() + position];
        let before = state.footprint();
        change(&self.aggregates[position], state);
        self.bytes = (self.bytes + state.footprint()).saturating_sub(before);
    }

    /// Adds the groups of records that come after those that made these.
    pub fn merge(&mut self, later: Groups) {
        let entries = later.keys.keys().zip(later.of_keys);
        let keys: IndexVec<KeyIndex, _> =
            entries.map(|(key, entry)| self.key(key, || entry.values)).collect();
        let mut states = later.states.into_iter();
        for (start, key) in later.groups {
            let group = self.group(start, keys[key]);
            for (position, more) in states.by_ref().take(self.aggregates.len()).enumerate() {
                self.update(group, position, |aggregate, state| aggregate.merge(state, more));
            }
        }
    }

    /// The bytes that a new group takes.
    pub fn bytes_per_group(&self) -> usize {
        /// The group's entry in the index, and its place in the order of the rows.
        const BYTES_IN_INDEX: usize = 64;
        let state = |aggregate: &Aggregate| size_of::<AggregateState>() + aggregate.start().footprint();
        BYTES_IN_INDEX + self.aggregates.iter().map(state).sum::<usize>()
    }

    pub fn footprint(&self) -> usize {
        self.bytes + self.keys.footprint()
    }

    /// All groups, in order of time, and then in the order in which their keys first appeared.
    pub fn in_order(&self) -> Vec<GroupIndex> {
        let mut order: Vec<GroupIndex> = (0..self.groups.len()).map(GroupIndex::new).collect();
        order.sort_unstable_by_key(|group| self.groups[group.index()]);
        order
    }

    /// The value at `position` of each key, in the order in which the keys appeared.
    pub fn key_values(&mut self, position: usize) -> impl Iterator<Item = &mut Value> {
        self.of_keys.iter_mut().filter_map(move |entry| entry.values.get_mut(position))
    }

    /// The start of a group's period, and the values of its key.
    pub fn identity(&self, group: GroupIndex) -> (Timestamp, &[Value]) {
        let (start, key) = self.groups[group.index()];
        (start, &self.of_keys[key].values)
    }

    /// Takes the result of the aggregate at `position` in `group`, as `Aggregate::finish` gives it.
    pub fn take_result(&mut self, group: GroupIndex, position: usize) -> Result<Value, Diagnostic> {
        let state = &mut self.states[group.index() * self.aggregates.len() + position];
        self.aggregates[position].finish(std::mem::replace(state, Aggregate::Count.start()))
    }
}
