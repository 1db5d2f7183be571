//! `Mismatch`, the error for a document that disagrees with its description.

use std::fmt;

use crate::document::{Node, OwnedNode};
use crate::report::{Diagnostic, Error, ErrorKind, Faults, abridged};

/// How many faults a mismatch keeps, which is as many as an [`Error`] shows. The rest are counted.
const MAX_KEPT: usize = Faults::SHOWN;

/// The reason why a part could not be read or written. It converts into an [`Error`] with the path, line and column.
///
/// ```
/// use fieldcalc::spec::Mismatch;
///
/// let error = fieldcalc::Error::from(Mismatch::unwritable("a counter cannot be negative"));
/// assert_eq!(error.to_string(), "invalid error: a counter cannot be negative");
/// ```
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// At least one fault, each with the node that it is about. Finding a node's path takes a walk from the root, so
    /// that is put off until the fault is shown.
    faults: Vec<(Option<OwnedNode>, Diagnostic)>,
    omitted: usize,
}

impl Mismatch {
    /// Creates a mismatch for a `node` that the part cannot read. [`Node`] has an example.
    pub fn new(node: Node<'_>, message: impl Into<String>) -> Mismatch {
        Mismatch::at(node, Diagnostic::new(ErrorKind::Invalid, message))
    }

    /// Creates a mismatch for a value that the part cannot write.
    pub fn unwritable(message: impl Into<String>) -> Mismatch {
        Diagnostic::new(ErrorKind::Invalid, message).into()
    }

    pub(crate) fn at(node: Node<'_>, fault: Diagnostic) -> Mismatch {
        Mismatch { faults: vec![(Some(node.into()), fault.at(node.place()))], omitted: 0 }
    }

    pub(crate) fn expected(node: Node<'_>, wanted: &str) -> Mismatch {
        Mismatch::at(node, node.expected(wanted))
    }

    /// The message of the first fault.
    pub(super) fn cause(&self) -> &str {
        self.faults[0].1.message()
    }

    /// Adds this mismatch to those in `found`, so that one report holds them all.
    pub(super) fn add_to(self, found: &mut Option<Mismatch>) {
        let Some(found) = found else { return *found = Some(self) };
        let slots_left = MAX_KEPT - found.faults.len();
        found.omitted += self.omitted + self.faults.len().saturating_sub(slots_left);
        found.faults.extend(self.faults.into_iter().take(slots_left));
    }

    /// Moves the faults into `faults`, each with its path.
    pub(crate) fn report(self, faults: &mut Faults) {
        for (node, fault) in self.faults {
            faults.error(|| with_path(node, fault));
        }
        faults.omit(self.omitted);
    }
}

/// Puts the path of `node` before the message of `fault`.
fn with_path(node: Option<OwnedNode>, fault: Diagnostic) -> Diagnostic {
    match node.map(|owned| owned.node().path()) {
        Some(path) if !path.steps().is_empty() => {
            let steps: Vec<String> = path.to_string().split('/').map(abridged).collect();
            // An index alone would not look like a path.
            let slash = if path.steps()[0].index().is_some() { "/" } else { "" };
            fault.about(format_args!("`{slash}{}`", steps.join("/")))
        }
        _ => fault,
    }
}

impl From<Diagnostic> for Mismatch {
    fn from(fault: Diagnostic) -> Mismatch {
        Mismatch { faults: vec![(None, fault)], omitted: 0 }
    }
}

impl From<Mismatch> for Error {
    fn from(mismatch: Mismatch) -> Error {
        let (mut faults, first) = (Faults::default(), mismatch.faults[0].1.clone());
        mismatch.report(&mut faults);
        faults.finish().err().unwrap_or_else(|| first.into())
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Error::from(self.clone()).fmt(f)
    }
}

impl std::error::Error for Mismatch {}
