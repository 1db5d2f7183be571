//! Where a document and its description disagree.

use std::fmt;

use crate::document::{Fragment, Node};
use crate::report::{Diagnostic, Error, ErrorKind, Faults, abridged};

/// As many as an [`Error`] shows. The rest are counted.
const KEPT: usize = Faults::SHOWN;

/// Why a part could not be read or written. It converts into an [`Error`] with the path, line and column.
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// Never empty. A path costs a walk from the root, so it is found only for the faults that are shown.
    faults: Vec<(Option<Fragment>, Diagnostic)>,
    omitted: usize,
}

impl Mismatch {
    /// The value at `node` is not what the part reads.
    pub fn new(node: Node<'_>, message: impl Into<String>) -> Mismatch {
        Mismatch::at(node, Diagnostic::new(ErrorKind::Invalid, message))
    }

    /// The part cannot write the value that it was given.
    pub fn unwritable(message: impl Into<String>) -> Mismatch {
        Diagnostic::new(ErrorKind::Invalid, message).into()
    }

    pub(crate) fn at(node: Node<'_>, fault: Diagnostic) -> Mismatch {
        Mismatch { faults: vec![(Some(node.into()), fault.at(node.place()))], omitted: 0 }
    }

    pub(crate) fn expected(node: Node<'_>, wanted: &str) -> Mismatch {
        Mismatch::at(node, node.expected(wanted))
    }

    pub(super) fn cause(&self) -> &str {
        self.faults[0].1.message()
    }

    /// Adds this to those found so far, so that one report holds them all.
    pub(super) fn add_to(self, found: &mut Option<Mismatch>) {
        let Some(found) = found else { return *found = Some(self) };
        let places_left = KEPT - found.faults.len();
        found.omitted += self.omitted + self.faults.len().saturating_sub(places_left);
        found.faults.extend(self.faults.into_iter().take(places_left));
    }

    pub(crate) fn report(self, faults: &mut Faults) {
        for (fragment, fault) in self.faults {
            faults.error(|| with_path(fragment, fault));
        }
        faults.omit(self.omitted);
    }
}

fn with_path(fragment: Option<Fragment>, fault: Diagnostic) -> Diagnostic {
    match fragment.map(|fragment| fragment.node().path()) {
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
