//! Tracks which derived fields read which fields, and gives an order in which to compute them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::schema::SchemaField;
use crate::value::name;

/// A queue of the derived fields that have to be computed again, as `(rank, index)`, with the lowest rank first.
pub(super) type StaleFields = BinaryHeap<Reverse<(usize, FieldIndex)>>;

/// The dependency graph of the fields.
#[derive(Clone, Default)]
pub(crate) struct Graph {
    /// For each field, the derived fields that read it.
    dependants: IndexVec<FieldIndex, Vec<FieldIndex>>,
    /// For each field, a number that is higher than the rank of every field that it reads.
    ranks: IndexVec<FieldIndex, usize>,
}

impl Graph {
    /// Builds the graph of `count` fields, which must have no cycle.
    pub fn of<'a>(count: usize, reads_of: impl Fn(FieldIndex) -> &'a [FieldIndex]) -> Graph {
        let mut graph = Graph { dependants: index_vec![Vec::new(); count], ranks: index_vec![0; count] };
        let derived = (0..count).map(FieldIndex::new).filter(|&field| !reads_of(field).is_empty());
        for field in dependency_order(count, derived, &reads_of, |_| {}) {
            graph.link(field, reads_of(field));
        }
        graph
    }

    /// Adds a field that reads nothing yet.
    pub fn push(&mut self) {
        self.dependants.push(Vec::new());
        self.ranks.push(0);
    }

    /// Records what `field` reads, and raises its rank above theirs. The ranks of its own dependants are not updated.
    pub fn link(&mut self, field: FieldIndex, reads: &[FieldIndex]) {
        for &read in reads {
            self.dependants[read].push(field);
            self.ranks[field] = self.ranks[field].max(self.ranks[read] + 1);
        }
    }

    /// Records that `field` reads `new` in place of `old`, and updates the ranks of all that depend on it. Both lists
    /// must be in rising order. Returns the steps that this took.
    pub fn relink(&mut self, field: FieldIndex, old: &[FieldIndex], new: &[FieldIndex]) -> usize {
        let mut steps = 0;
        for &read in old.iter().filter(|read| new.binary_search(read).is_err()) {
            steps += self.dependants[read].len() / 32;
            self.dependants[read].retain(|&dependant| dependant != field);
        }
        let mut stale = StaleFields::new();
        let affected: Vec<_> =
            std::iter::successors(Some(field), |&last| self.next(last, &mut stale)).collect();
        let added: Vec<_> = new.iter().copied().filter(|read| old.binary_search(read).is_err()).collect();
        self.link(field, &added);
        for &source in &affected {
            for &dependant in &self.dependants[source] {
                self.ranks[dependant] = self.ranks[dependant].max(self.ranks[source] + 1);
            }
        }
        steps + affected.len()
    }

    /// Queues the dependants of `last`, which has just changed, and returns the next field to compute. Over repeated
    /// calls, each field comes once, and after every stale field that it reads.
    #[inline]
    pub(super) fn next(&self, last: FieldIndex, stale: &mut StaleFields) -> Option<FieldIndex> {
        stale.extend(self.dependants[last].iter().map(|&field| Reverse((self.ranks[field], field))));
        let first @ Reverse((_, field)) = stale.pop()?;
        while stale.peek() == Some(&first) {
            stale.pop();
        }
        Some(field)
    }

    #[inline]
    pub fn dependants(&self, field: FieldIndex) -> &[FieldIndex] {
        &self.dependants[field]
    }
}

/// Sorts `starts` and all the fields that they read, directly or not, so that each field comes after those that it
/// reads. `count` is the number of fields. `on_cycle` is called with the members of each cycle that is met.
pub(crate) fn dependency_order<'a>(
    count: usize,
    starts: impl IntoIterator<Item = FieldIndex>,
    reads_of: impl Fn(FieldIndex) -> &'a [FieldIndex],
    mut on_cycle: impl FnMut(&[FieldIndex]),
) -> Vec<FieldIndex> {
    #[derive(Clone, Copy)]
    enum VisitState {
        New,
        /// The field is being visited, and has this position in `path`.
        Open(usize),
        Done,
    }
    let (mut states, mut order) =
        (IndexVec::<FieldIndex, _>::from_vec(vec![VisitState::New; count]), Vec::new());
    let (mut path, mut unvisited_reads) = (Vec::new(), Vec::<std::slice::Iter<'_, FieldIndex>>::new());
    let mut starts = starts.into_iter();
    loop {
        let next = unvisited_reads.last_mut().map_or_else(|| starts.next(), |reads| reads.next().copied());
        match next.map(|field| (field, states[field])) {
            Some((field, VisitState::New)) => {
                states[field] = VisitState::Open(path.len());
                path.push(field);
                unvisited_reads.push(reads_of(field).iter());
            }
            Some((_, VisitState::Open(position))) => on_cycle(&path[position..]),
            Some((_, VisitState::Done)) => {}
            None => {
                let Some(field) = path.pop() else { return order };
                unvisited_reads.pop();
                states[field] = VisitState::Done;
                order.push(field);
            }
        }
    }
}

/// The fault for a cycle, in which each of `members` reads the next, and the last reads the first.
pub(crate) fn cycle_fault<'a>(
    members: &[FieldIndex],
    field: impl Fn(FieldIndex) -> &'a SchemaField,
) -> Diagnostic {
    const LISTED: usize = 20;
    let spelled = |&member: &FieldIndex| abridged(name::quoted_if_needed(field(member).name()));
    let mut names: Vec<String> = members.iter().take(LISTED).map(spelled).collect();
    if members.len() > LISTED {
        names.push(format!("({} more)", members.len() - LISTED));
    }
    let message = format!("a derived field depends on itself: {} → {}", names.join(" → "), names[0]);
    let fault = Diagnostic::new(ErrorKind::Cycle, message).at(field(members[0]).declaration.place.clone());
    members[1..].iter().take(4).fold(fault, |fault, &member| {
        fault.with_related(field(member).declaration.place.clone(), "part of the cycle")
    })
}
