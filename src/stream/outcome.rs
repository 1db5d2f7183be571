//! The outcome of a run: a `Summary` of what it did, or the `Failure` that ended it.

use std::collections::BTreeMap;
use std::{fmt, io};

use crate::report::{Diagnostic, Error, ErrorKind};

/// The counts of records and errors from one [`Mapper::run`](super::Mapper::run).
///
/// ```
/// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["Amps"]).filter("Amps > 1");
/// let summary = mapper.run("Amps\n2\n0\n5\n".as_bytes(), std::io::sink(), |_| {})?;
/// assert_eq!((summary.records(), summary.written(), summary.errors()), (3, 2, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    /// The number of records that were read, malformed ones included.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// The number of records that were written.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// The number of errors, reported or not. An error that spreads from one column to later ones counts once.
    pub fn errors(&self) -> u64 {
        self.reported + self.unreported.values().sum::<u64>()
    }

    /// The errors after the first five, which were not reported, counted by kind.
    pub fn unreported(&self) -> impl Iterator<Item = (ErrorKind, u64)> {
        self.unreported.iter().map(|(&kind, &count)| (kind, count))
    }

    /// Whether [`OnError::Stop`](super::OnError::Stop) ended the run.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// A field with scaling that a column or the filter read raw, if nobody chose a mode.
    ///
    /// The user may have expected the scaled value, so a host can show a hint.
    pub fn unscaled_field(&self) -> Option<&str> {
        self.unscaled.as_deref()
    }
}

/// The error of a [`Mapper::run`](super::Mapper::run) that failed as a whole.
///
/// ```
/// use fieldcalc::stream::{Failure, Mapper};
///
/// let mapper = Mapper::new(&fieldcalc::Registry::new(), ["Vots * 2"]);
/// let outcome = mapper.run("Volts\n230\n".as_bytes(), std::io::sink(), |_| {});
/// assert!(matches!(outcome, Err(Failure::Refused(_))));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Failure {
    /// A column or the filter has a fault, or uses a name that neither the fields nor any record has. With JSON input,
    /// such a name is found only after all records have been written.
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
