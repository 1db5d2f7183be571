//! What a worker made of a run of records.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};

use crate::batch::InputIndex;
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::json::KeySample;

/// How many errors are reported. A batch describes as many, because it cannot know of those before it.
pub const REPORTED: u64 = 5;

/// What a warning is about. A run gives one for each topic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WarningTopic {
    Encoding,
    Mark,
    ShortRow,
    NearKey,
    /// The value of this input was taken out of an object.
    Unwrapped(InputIndex),
}

pub enum Note {
    Error(Diagnostic),
    Warning(WarningTopic, Diagnostic),
}

#[derive(Default)]
pub struct ChunkOutput {
    pub rows: String,
    pub records: u64,
    pub written: u64,
    pub errors: u64,
    pub notes: Vec<Note>,
    pub undescribed: BTreeMap<ErrorKind, u64>,
    /// Whether a record was well formed, and for each input whether one had it.
    pub has_readable_record: bool,
    pub is_present: IndexVec<InputIndex, bool>,
    pub keys: KeySample,
    pub is_stopped: bool,
    topics: BTreeSet<WarningTopic>,
}

impl ChunkOutput {
    /// `buffer` is an empty buffer for the rows.
    pub fn new(inputs: usize, buffer: Vec<u8>) -> ChunkOutput {
        ChunkOutput {
            rows: String::from_utf8(buffer).unwrap_or_default(),
            is_present: index_vec![false; inputs],
            ..ChunkOutput::default()
        }
    }

    /// Whether errors are only counted from now on.
    #[inline]
    pub fn is_kind_only(&self) -> bool {
        self.errors >= REPORTED
    }

    pub fn error(&mut self, kind: ErrorKind, describe: impl FnOnce() -> Diagnostic) {
        if self.is_kind_only() {
            return self.count_errors(kind, 1);
        }
        self.notes.push(Note::Error(describe()));
        self.errors += 1;
    }

    /// Counts errors without describing them.
    pub fn count_errors(&mut self, kind: ErrorKind, count: usize) {
        *self.undescribed.entry(kind).or_default() += count as u64;
        self.errors += count as u64;
    }

    pub fn warn(&mut self, topic: WarningTopic, describe: impl FnOnce() -> Diagnostic) {
        if self.topics.insert(topic) {
            self.notes.push(Note::Warning(topic, describe()));
        }
    }
}
