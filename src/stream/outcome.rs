//! How a run ended.

use std::collections::BTreeMap;
use std::{fmt, io};

use crate::report::{Diagnostic, Error, ErrorKind};

/// What a run did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub(super) records: u64,
    pub(super) written: u64,
    pub(super) reported: u64,
    pub(super) unreported: BTreeMap<ErrorKind, u64>,
    pub(super) is_stopped: bool,
    pub(super) unscaled: Option<String>,
}

impl Summary {
    /// The records that were read, malformed ones included.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// The records that were written.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// All errors, reported or not. One that several columns share through an earlier column counts once.
    pub fn errors(&self) -> u64 {
        self.reported + self.unreported.values().sum::<u64>()
    }

    /// The errors past the first few, counted by kind.
    pub fn unreported(&self) -> impl Iterator<Item = (ErrorKind, u64)> {
        self.unreported.iter().map(|(&kind, &count)| (kind, count))
    }

    /// Whether [`OnError::Stop`](super::OnError::Stop) ended the run.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// A field whose scaling a column left out, though nobody chose a mode.
    pub fn unscaled_field(&self) -> Option<&str> {
        self.unscaled.as_deref()
    }
}

/// Why a run gave no result.
#[derive(Debug)]
#[non_exhaustive]
pub enum Failure {
    /// A column or the filter is at fault, or names what neither the fields nor any record has. In JSON, that is
    /// known only once all records have been written.
    Refused(Error),
    /// The input cannot be read.
    Input(Error),
    /// The output cannot be written.
    Output(io::Error),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Refused(error) | Failure::Input(error) => error.fmt(f),
            Failure::Output(error) => write!(f, "cannot write the output: {error}"),
        }
    }
}

impl std::error::Error for Failure {}

impl From<Diagnostic> for Failure {
    fn from(fault: Diagnostic) -> Failure {
        Failure::Input(fault.into())
    }
}
