//! Holds every record against the guesses that were made from the sample.
//!
//! Scanned records go in, and reports come out. In each worker, a watch looks at one column for one of the `topics` or `doubts`. It
//! gives a clue for the first cell that relies on a guess, and for the first that refutes one. The `ledger` takes the
//! clues of all workers and inputs in order, and reports a guess that has both. This folder changes no value.

mod clue;
mod doubts;
mod ledger;
mod topics;

use std::sync::Arc;

use clue::{Clue, Topic, WatchedCell};
use doubts::{Labels, TextOrder};
use index_vec::IndexVec;
pub use ledger::{Ledger, PlacedClue};
use smallvec::SmallVec;
use topics::{Codes, Marks, NumbersOrText, Offsets, Orders, OutputMark, Seconds};

use super::cell::CellKind;
use super::description::{Basis, Conventions, Description};
use super::guess::{ColumnRole, MarkRole, MarkScope};
use super::needs::OrderedAsText;
use super::options::Options;
use super::record::ChunkText;
use super::scan::ScannedBatch;
use super::token::{Token, TokenIndex, TokenKind};
use crate::document::loose::DecimalMark;

/// What there is to watch in one input.
pub struct WatchPlan {
    pub roles: IndexVec<TokenIndex, ColumnRole>,
    /// What reports call each column, and by what it is known in other inputs.
    pub names: IndexVec<TokenIndex, Arc<str>>,
    /// What the sample has shown.
    pub conventions: Conventions,
    /// Whether dates are read, and their order has not been given.
    pub guesses_order: bool,
    /// The decimal mark of the output, if the input may turn out to have the other one.
    pub output_mark: Option<DecimalMark>,
    /// Whether the run has other inputs. What is certain for this one may then refute a guess about those.
    pub has_other_inputs: bool,
}

/// A clue, and where in a batch it was found.
pub struct Sighting {
    pub record: usize,
    pub token: Token,
    pub column: TokenIndex,
    pub clue: Clue,
}

/// All the watches of one worker.
pub struct Watches<'j> {
    options: &'j Options,
    all: Vec<Box<dyn Look>>,
}

impl<'j> Watches<'j> {
    pub fn new(plan: &WatchPlan, input: &Description, options: &'j Options) -> Watches<'j> {
        let mut watches = Watches { options, all: Vec::new() };
        let is_open = |is_certain: bool| plan.has_other_inputs || !is_certain;
        let scope = MarkScope::of(input);
        let date_column = input.kinds.position(|&kind| kind == CellKind::Date);
        for (column, role) in plan.roles.iter_enumerated() {
            let traits = input.traits_of(column);
            let has_dates = role.may_be_date || input.kinds.get(column) == Some(&CellKind::Date);
            let guesses_mark =
                role.mark.needs_mark() && scope != MarkScope::Nothing && options.mark.is_none();
            let is_mark_certain = plan.conventions.mark_of(column).basis == Basis::Certain;
            let has_numbers_in_output =
                options.keeps_input || !matches!(role.mark, MarkRole::Unread | MarkRole::None);
            watches.add(column, (plan.guesses_order && has_dates).then(|| Orders::new(role.may_be_date)));
            watches.add(column, (guesses_mark && is_open(is_mark_certain)).then(|| Marks::new(scope)));
            watches.add(column, plan.output_mark.filter(|_| has_numbers_in_output).map(OutputMark::new));
            watches.add(column, role.may_be_time.then(|| Offsets::new(traits)));
            watches.add(column, role.has_seconds.then(|| Seconds::new(traits)));
            let is_kind_open = role.has_traits && is_open(traits.has_number_or_date);
            watches.add(column, is_kind_open.then(|| NumbersOrText::new(traits, role.is_measured)));
            watches.add(column, (role.may_be_code && is_open(traits.has_code)).then(|| Codes::new(traits)));
            // A label that is read as a time is an error of its own.
            watches.add(column, (date_column == Some(column) && !role.has_seconds).then(Labels::default));
            let ordered = role.ordered_as_text;
            watches.add(column, (ordered != OrderedAsText::None).then(|| TextOrder::new(ordered)));
        }
        watches
    }

    fn add(&mut self, column: TokenIndex, topic: Option<impl Topic + 'static>) {
        if let Some(topic) = topic {
            self.all.push(Box::new(Watch { column, topic, found: SmallVec::new() }));
        }
    }

    /// The new clues in a batch of `records`, in their order.
    pub fn look(&mut self, records: &ScannedBatch, text: &ChunkText<'_>) -> Vec<Sighting> {
        let mut batch = Batch { records, text, options: self.options, sightings: Vec::new() };
        self.all.retain_mut(|watch| watch.look(&mut batch));
        batch.sightings.sort_by_key(|sighting| sighting.record);
        batch.sightings
    }
}

struct Batch<'b> {
    records: &'b ScannedBatch,
    text: &'b ChunkText<'b>,
    options: &'b Options,
    sightings: Vec<Sighting>,
}

/// A watch of any topic. It is asked once for a batch, so that the loop over the cells is compiled for each topic.
trait Look {
    /// Adds the new clues in the batch, and returns whether there is anything left to watch for.
    fn look(&mut self, batch: &mut Batch<'_>) -> bool;
}

struct Watch<T> {
    column: TokenIndex,
    topic: T,
    /// The clues that have been given. Each is given once.
    found: SmallVec<[Clue; 2]>,
}

impl<T: Topic> Look for Watch<T> {
    fn look(&mut self, batch: &mut Batch<'_>) -> bool {
        let chunk = batch.text.text.as_bytes();
        batch.records.for_each_token(
            self.column,
            #[inline(always)]
            |record, token| {
                if self.topic.may_have_clue(token.inner(chunk), token.kind) {
                    self.examine(record, token, batch);
                }
            },
        );
        !self.topic.is_done()
    }
}

impl<T: Topic> Watch<T> {
    #[inline(never)]
    fn examine(&mut self, record: usize, token: Token, batch: &mut Batch<'_>) {
        let (text, conventions) = (token.text(&batch.text.text), &*batch.text.chunk.conventions);
        let mark = conventions.mark_of(self.column);
        if !(token.is_text() || token.kind == TokenKind::Number)
            || batch.options.markers.has(&text, mark.mark)
        {
            return;
        }
        for clue in self.topic.clues(WatchedCell { text: text.trim(), mark, conventions }) {
            if !self.found.contains(&clue) {
                self.found.push(clue);
                batch.sightings.push(Sighting { record, token, column: self.column, clue });
            }
        }
    }
}
