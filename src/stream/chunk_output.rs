//! Collects what a worker produces for a chunk: rows, reports and counts.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};

use super::guess::ColumnSums;
use super::held::HeldRecords;
use super::input::MayBeTotals;
use super::json::KeySample;
use super::watch::PlacedClue;
use crate::batch::InputIndex;
use crate::report::{Diagnostic, ErrorKind};
use crate::series::Groups;

/// The number of errors that a run reports. Each `ChunkOutput` describes up to as many, because its worker cannot know
/// how many errors came before.
pub const MAX_REPORTED: u64 = 5;

/// What a warning is about. A run gives at most one warning for each topic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WarningTopic {
    /// The input is read as Windows-1252.
    Encoding,
    /// The header stands again, as it was or with other columns.
    RepeatedHeader { is_changed: bool },
    /// A row of totals is passed over.
    Totals,
    /// A row that may have totals counts as a record.
    SuspectedTotals,
    /// A footer is passed over, or a JSON document that lacks the list of records.
    PassedOver,
    /// A time without an offset is taken as UTC.
    Zone,
    /// `+` joins two texts that spell numbers.
    JoinedNumbers,
    /// A number or a time is ordered against other text.
    OrderedAsText,
    /// A row has fewer cells than the header.
    ShortRow,
    /// A default hid a key that is probably misspelled.
    NearKey,
    /// A clock time of the repeated hour has come a third time.
    ThirdTime,
    /// Two records that follow each other in the one series have the same time.
    SameTime,
    /// A row of a table has no time to be summed up by.
    NoTime,
    /// An interval joins records with different keys.
    JoinedKeys,
    /// Aggregates have passed over records with no reading.
    NoReading,
    /// Columns of `group` are empty because an aggregate is null.
    NoResult,

    /// The value of this input was taken out of an object.
    Unwrapped(InputIndex),
}

impl WarningTopic {
    /// Whether each input gets this warning anew, because it is about a guess for that input alone.
    pub fn is_repeated_per_input(self) -> bool {
        use WarningTopic::*;
        matches!(self, Encoding | RepeatedHeader { .. } | Totals | SuspectedTotals | PassedOver)
    }
}

/// An error or a warning, worded and ready to be reported.
pub enum Report {
    Error(Diagnostic),
    Warning(WarningTopic, Diagnostic),
}

/// The rows, reports and counts for a chunk, or for a part of one if its output is long.
#[derive(Default)]
pub struct ChunkOutput {
    pub rows: String,
    pub records: u64,
    pub written: u64,
    pub errors: u64,
    /// The reports, each with the number of records that had been counted when it arose.
    pub reports: Vec<(u64, Report)>,
    /// What the first of these records has to do with the guesses about the input.
    pub clues: Vec<PlacedClue>,
    /// The sums of the records' columns, and whether a new table starts with them or they may be its totals.
    pub column_sums: ColumnSums,
    pub starts_table: bool,
    pub may_be_totals: Option<MayBeTotals>,
    /// What the ordered stage is to go on with: the records themselves, or their sums.
    pub held: Option<HeldRecords>,
    pub sums: Option<Box<Sums>>,
    /// The fault that ends the run, if the ordered stage needs more memory than the limit.
    pub refusal: Option<Diagnostic>,
    /// The errors that were only counted, by kind.
    pub undescribed: BTreeMap<ErrorKind, u64>,
    /// Whether any record was well formed.
    pub has_readable_record: bool,
    /// For each input, whether any record had it.
    pub is_present: IndexVec<InputIndex, bool>,
    /// The keys of JSON records that the worker met for the first time.
    pub keys: KeySample,
    /// Whether an error ended the run here, under `OnError::Stop`.
    pub is_stopped: bool,
    /// Whether earlier chunks have given all the errors that are reported.
    pub has_enough_reports: bool,
    /// The topics that have a warning in `reports`.
    topics: BTreeSet<WarningTopic>,
}

/// What some records have been summed up to.
pub struct Sums {
    pub groups: Groups,
    /// For each aggregate, the number of records in which it has had no reading.
    pub passed_over: Vec<u64>,
}

impl ChunkOutput {
    /// Adds what the ordered stage has made of this output's records. The reports of both come in the order of the records.
    pub fn absorb(&mut self, later: ChunkOutput) {
        (self.rows, self.written, self.refusal) =
            (later.rows, later.written, self.refusal.take().or(later.refusal));
        self.reports.extend(later.reports);
        self.reports.sort_by_key(|&(record, _)| record);
        if later.is_stopped {
            (self.is_stopped, self.records) = (true, later.records);
            self.reports.retain(|&(record, _)| record <= later.records);
            self.undescribed.clear();
        }
        later
            .undescribed
            .into_iter()
            .for_each(|(kind, count)| *self.undescribed.entry(kind).or_default() += count);
    }

    /// Creates an empty output for a program with this many `inputs`. `buffer` is an empty buffer to hold the rows.
    pub fn new(inputs: usize, buffer: Vec<u8>) -> ChunkOutput {
        ChunkOutput {
            rows: String::from_utf8(buffer).unwrap_or_default(),
            is_present: index_vec![false; inputs],
            ..ChunkOutput::default()
        }
    }

    /// Whether enough errors have been described, so that further ones are only counted by their kind.
    #[inline]
    pub fn is_kind_only(&self) -> bool {
        self.has_enough_reports || self.errors >= MAX_REPORTED
    }

    /// Counts an error, and calls `describe` only if it may be reported.
    pub fn error(&mut self, kind: ErrorKind, describe: impl FnOnce() -> Diagnostic) {
        if self.is_kind_only() {
            return self.count_errors(kind, 1);
        }
        self.reports.push((self.records, Report::Error(describe())));
        self.errors += 1;
    }

    /// Counts errors without describing them.
    pub fn count_errors(&mut self, kind: ErrorKind, count: usize) {
        *self.undescribed.entry(kind).or_default() += count as u64;
        self.errors += count as u64;
    }

    /// Adds a warning, unless this output has one on the same topic.
    pub fn warn(&mut self, topic: WarningTopic, describe: impl FnOnce() -> Diagnostic) {
        if self.topics.insert(topic) {
            self.reports.push((self.records, Report::Warning(topic, describe())));
        }
    }
}
