//! Which derived fields read which fields, and an order in which to compute them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::schema::SchemaField;
use crate::value::name;

/// The derived fields that wait to be computed: the rank of each, lowest first, and its index.
pub(super) type StaleFields = BinaryHeap<Reverse<(usize, FieldIndex)>>;

#[derive(Clone, Default)]
pub(crate) struct Graph {
    /// For each field, the derived fields that read it.
    dependants: IndexVec<FieldIndex, Vec<FieldIndex>>,
    /// For each field, a number higher than that of every field that it reads.
    ranks: IndexVec<FieldIndex, usize>,
}

impl Graph {
    /// The graph of `count` fields without a cycle.
    pub fn of<'a>(count: usize, reads_of: impl Fn(FieldIndex) -> &'a [FieldIndex]) -> Graph {
        let mut graph = Graph { dependants: index_vec![Vec::new(); count], ranks: index_vec![0; count] };
        let derived = (0..count).map(FieldIndex::new).filter(|&field| !reads_of(field).is_empty());
        for field in sorted(count, derived, &reads_of, |_| {}) {
            graph.link(field, reads_of(field));
        }
        graph
    }

    pub fn push(&mut self) {
        self.dependants.push(Vec::new());
        self.ranks.push(0);
    }

    /// Notes what a field reads. The ranks of those that read it stay as they are.
    pub fn link(&mut self, field: FieldIndex, reads: &[FieldIndex]) {
        for &read in reads {
            self.dependants[read].push(field);
            self.ranks[field] = self.ranks[field].max(self.ranks[read] + 1);
        }
    }

    /// Notes that a field reads `new` in place of `old`, both in rising order. It gives the steps that this took.
    pub fn relink(&mut self, field: FieldIndex, old: &[FieldIndex], new: &[FieldIndex]) -> usize {
        let mut steps = 0;
        for &read in old.iter().filter(|read| new.binary_search(read).is_err()) {
            steps += self.dependants[read].len() / 32;
            self.dependants[read].retain(|&dependant| dependant != field);
        }
        let mut waiting = StaleFields::new();
        let followers: Vec<_> =
            std::iter::successors(Some(field), |&last| self.next(last, &mut waiting)).collect();
        let added: Vec<_> = new.iter().copied().filter(|read| old.binary_search(read).is_err()).collect();
        self.link(field, &added);
        for &follower in &followers {
            for &dependant in &self.dependants[follower] {
                self.ranks[dependant] = self.ranks[dependant].max(self.ranks[follower] + 1);
            }
        }
        steps + followers.len()
    }

    /// The next field to compute now that `last` has changed. Each comes once, after all that it reads.
    #[inline]
    pub(super) fn next(&self, last: FieldIndex, waiting: &mut StaleFields) -> Option<FieldIndex> {
        waiting.extend(self.dependants[last].iter().map(|&field| Reverse((self.ranks[field], field))));
        let first @ Reverse((_, field)) = waiting.pop()?;
        while waiting.peek() == Some(&first) {
            waiting.pop();
        }
        Some(field)
    }

    #[inline]
    pub fn dependants(&self, field: FieldIndex) -> &[FieldIndex] {
        &self.dependants[field]
    }
}

/// The fields that `starts` lead to, each after those that it reads. Each cycle that is met goes to `on_cycle`.
pub(crate) fn sorted<'a>(
    count: usize,
    starts: impl IntoIterator<Item = FieldIndex>,
    reads_of: impl Fn(FieldIndex) -> &'a [FieldIndex],
    mut on_cycle: impl FnMut(&[FieldIndex]),
) -> Vec<FieldIndex> {
    #[derive(Clone, Copy)]
    enum VisitState {
        New,
        /// With its position on the path.
        Open(usize),
        Done,
    }
    let (mut marks, mut order) =
        (IndexVec::<FieldIndex, _>::from_vec(vec![VisitState::New; count]), Vec::new());
    let (mut path, mut ahead) = (Vec::new(), Vec::<std::slice::Iter<'_, FieldIndex>>::new());
    let mut starts = starts.into_iter();
    loop {
        let next = ahead.last_mut().map_or_else(|| starts.next(), |reads| reads.next().copied());
        match next.map(|field| (field, marks[field])) {
            Some((field, VisitState::New)) => {
                marks[field] = VisitState::Open(path.len());
                path.push(field);
                ahead.push(reads_of(field).iter());
            }
            Some((_, VisitState::Open(position))) => on_cycle(&path[position..]),
            Some((_, VisitState::Done)) => {}
            None => {
                let Some(field) = path.pop() else { return order };
                ahead.pop();
                marks[field] = VisitState::Done;
                order.push(field);
            }
        }
    }
}

/// The error for fields that each read the next, the last one reading the first.
pub(crate) fn cycle<'a>(members: &[FieldIndex], field: impl Fn(FieldIndex) -> &'a SchemaField) -> Diagnostic {
    const LISTED: usize = 20;
    let spelled = |&member: &FieldIndex| abridged(name::spelled(field(member).name()));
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
