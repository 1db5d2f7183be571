//! Examines the records of the first MiB, for the traits of each column and the conventions of the file.

use index_vec::{IndexVec, index_vec};

use super::dates::OrderFinder;
use super::mark::{MarkFinder, MarkRole};
use super::seconds::Lookalike;
use crate::stream::cell::{CellKind, TimeCell, is_code};
use crate::stream::description::{ColumnTraits, Conventions, Description, Suffixes};
use crate::stream::input::{Chunk, SAMPLE_BYTES};
use crate::stream::json::KeyTree;
use crate::stream::markers::AddedMarkers;
use crate::stream::needs::OrderedAsText;
use crate::stream::options::Options;
use crate::stream::record::ChunkText;
use crate::stream::scan::{RecordSyntax, ScannedBatch};
use crate::stream::token::{Token, TokenIndex, TokenKind};
use crate::value::time::ClockPair;

/// What has to be found out about one column.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColumnRole {
    pub mark: MarkRole,
    /// Whether it matters if the column holds numbers or text.
    pub has_traits: bool,
    /// Whether its cells are compared with each other by what the whole column holds.
    pub is_measured: bool,
    /// Whether its cells are written to JSON, as strings if they are codes.
    pub may_be_code: bool,
    /// Whether its cells may be read as times, or as parts of them.
    pub may_be_time: bool,
    /// Whether its cells may be read as dates in the file's order.
    pub may_be_date: bool,
    /// Whether a number in it is read as Unix seconds.
    pub has_seconds: bool,
    pub ordered_as_text: OrderedAsText,
}

impl ColumnRole {
    /// The role of a column that has both uses.
    pub fn and(self, other: ColumnRole) -> ColumnRole {
        ColumnRole {
            mark: self.mark.max(other.mark),
            has_traits: self.has_traits || other.has_traits,
            is_measured: self.is_measured || other.is_measured,
            may_be_code: self.may_be_code || other.may_be_code,
            may_be_time: self.may_be_time || other.may_be_time,
            may_be_date: self.may_be_date || other.may_be_date,
            has_seconds: self.has_seconds || other.has_seconds,
            ordered_as_text: self.ordered_as_text.max(other.ordered_as_text),
        }
    }
}

/// The state of examining the first chunks of an input.
pub struct Sampler {
    records: ScannedBatch,
    /// The number of bytes that have been examined.
    examined: usize,
    /// Whether every member of a JSON record is read, as it is for an inspection.
    reads_all_members: bool,
    findings: Findings,
}

struct Findings {
    roles: IndexVec<TokenIndex, ColumnRole>,
    markers: AddedMarkers,
    traits: IndexVec<TokenIndex, ColumnTraits>,
    /// For each column of Unix seconds that has had a cell, what else all its cells could be.
    lookalikes: IndexVec<TokenIndex, Option<Option<Lookalike>>>,
    mark: MarkFinder,
    /// `None` if no date is read, or the order has been given.
    order: Option<OrderFinder>,
}

impl Sampler {
    /// `description` has what earlier inputs have shown of the columns. `needs_order` says that no date order has been given.
    pub fn new(
        description: &Description,
        syntax: &RecordSyntax,
        roles: IndexVec<TokenIndex, ColumnRole>,
        options: &Options,
        needs_order: bool,
    ) -> Sampler {
        let needs_order = needs_order && roles.iter().any(|role| role.may_be_date);
        let reads_all_members = roles.get(KeyTree::ROOT).is_some_and(|record| record.may_be_date);
        let findings = Findings {
            markers: options.markers.clone(),
            traits: roles.indices().map(|column| description.traits_of(column)).collect(),
            lookalikes: index_vec![None; roles.len()],
            mark: MarkFinder::new(options.mark, description),
            order: needs_order.then(OrderFinder::default),
            roles,
        };
        Sampler {
            records: ScannedBatch::new(syntax.with_members(needs_order)),
            examined: 0,
            reads_all_members,
            findings,
        }
    }

    /// Whether the sample has been examined to its end.
    pub fn is_done(&self) -> bool {
        self.examined >= SAMPLE_BYTES
    }

    /// Examines the records of `chunk` that start within the first MiB.
    pub fn examine(&mut self, chunk: &mut Chunk) {
        let Some(left) = SAMPLE_BYTES.checked_sub(self.examined).filter(|&left| left > 0) else { return };
        chunk.is_in_sample = true;
        let text = ChunkText::of(chunk, "");
        self.records.start_chunk();
        while self.records.scan_batch(&text) && self.records.get(0).bytes.start < left {
            let records = (0..self.records.len()).map(|record| self.records.get(record));
            for record in records.filter(|record| record.bytes.start < left && record.scan_error.is_none()) {
                let columns = record.tokens.iter_enumerated().take(self.findings.roles.len());
                columns.for_each(|(column, &token)| self.findings.examine(token, column, &text.text));
                for (position, member) in record.members.iter().enumerate() {
                    self.findings.examine_date(
                        member.value,
                        record.tokens.len() + position,
                        self.reads_all_members,
                        &text.text,
                    );
                }
            }
        }
        self.examined += chunk.bytes.len();
        if self.is_done() {
            self.conclude();
        }
    }

    /// Whether a number or a time that is read has two readings, and later rows may still settle that.
    pub fn is_in_doubt(&self) -> bool {
        let Findings { mark, order, traits, .. } = &self.findings;
        let has_open_suffix = || !self.is_done() && traits.iter().any(|column| column.suffixes.is_in_doubt());
        mark.is_in_doubt() || order.as_ref().is_some_and(OrderFinder::is_in_doubt) || has_open_suffix()
    }

    /// Ends the sample.
    pub fn conclude(&mut self) {
        self.findings.mark.conclude();
        self.findings.order.iter_mut().for_each(OrderFinder::conclude);
        self.examined = SAMPLE_BYTES;
    }

    /// The conventions for the rows that are about to be read.
    pub fn conventions(&mut self) -> Conventions {
        self.findings.order.iter_mut().for_each(OrderFinder::settle_if_used);
        self.conventions_so_far()
    }

    pub fn conventions_so_far(&self) -> Conventions {
        let mut conventions = Conventions::default();
        self.findings.mark.write_to(&mut conventions);
        if let Some(order) = &self.findings.order {
            order.write_to(&mut conventions);
        }
        conventions.dates.suffix =
            Suffixes::of_all(self.findings.traits.iter().map(|column| column.suffixes));
        conventions
    }

    pub fn traits(&self) -> IndexVec<TokenIndex, ColumnTraits> {
        self.findings.traits.clone()
    }

    /// What else than Unix seconds all the times of `column` could be.
    pub fn lookalike(&self, column: TokenIndex) -> Option<Lookalike> {
        *self.findings.lookalikes.get(column)?.as_ref()?
    }

    pub fn mark_finder(&mut self) -> &mut MarkFinder {
        &mut self.findings.mark
    }

    pub fn order_finder(&mut self) -> Option<&mut OrderFinder> {
        self.findings.order.as_mut()
    }
}

impl Findings {
    #[inline]
    fn examine(&mut self, token: Token, column: TokenIndex, chunk: &str) {
        let role = self.roles[column];
        if self.mark.examines(token.kind, role.mark) {
            self.mark.examine((&token.text(chunk), token.kind), column, role.mark);
        }
        self.examine_date(token, column.index(), role.may_be_date, chunk);
        if role.has_traits {
            self.examine_traits(token, column, chunk);
        }
        if role.may_be_time && token.is_text() {
            self.examine_time(&token.text(chunk), column, role);
        } else if role.may_be_time && token.kind == TokenKind::Nested {
            // A formula may read any string of a nested object as a time.
            let pairs = token.written(chunk).split('"').filter_map(ClockPair::of);
            pairs.for_each(|pair| self.traits[column].suffixes.add(pair));
        }
        if role.has_seconds && self.lookalikes[column] != Some(None) {
            self.examine_seconds(token, column, chunk);
        }
    }

    #[inline]
    fn examine_date(&mut self, token: Token, column: usize, is_read: bool, chunk: &str) {
        if let Some(order) = self.order.as_mut().filter(|_| token.is_text())
            && let cell = token.text(chunk)
            && order.examines(&cell)
        {
            order.examine(&cell, column, is_read);
        }
    }

    fn examine_time(&mut self, cell: &str, column: TokenIndex, role: ColumnRole) {
        let traits = &mut self.traits[column];
        traits.has_date = traits.has_date || (role.has_seconds && TimeCell::of(cell) == TimeCell::Date);
        if let Some(pair) = ClockPair::of(cell) {
            traits.suffixes.add(pair);
        }
    }

    fn examine_traits(&mut self, token: Token, column: TokenIndex, chunk: &str) {
        let traits = &mut self.traits[column];
        traits.has_number_or_date |= token.kind == TokenKind::Number;
        if !token.is_text() {
            return;
        }
        let cell = token.text(chunk);
        traits.has_code = traits.has_code || is_code(&cell);
        let may_be_value = || cell.bytes().any(|byte| byte.is_ascii_digit());
        if !traits.has_number_or_date
            && (!traits.has_text || may_be_value())
            && !self.markers.has(&cell, None)
        {
            let kind = CellKind::of(&cell);
            (traits.has_number_or_date, traits.has_text) =
                (kind.is_value(), traits.has_text || kind.is_text());
        }
    }

    fn examine_seconds(&mut self, token: Token, column: TokenIndex, chunk: &str) {
        let cell = token.text(chunk);
        if token.kind == TokenKind::Null || matches!(CellKind::of(&cell), CellKind::Empty | CellKind::Marker)
        {
            return;
        }
        let lookalike = Lookalike::of(&cell, token.kind == TokenKind::Number);
        let known = self.lookalikes[column].get_or_insert(lookalike);
        known.take_if(|known| Some(*known) != lookalike);
    }
}
