//! The error value.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::Value;
use crate::report::{Color, Diagnostic, Error, ErrorKind, Place, abridged, printable};

/// A trail keeps this many fields at each end and counts the rest, so that a long chain costs no more.
const TRAIL_END: usize = 8;

/// What went wrong while running, with the place where it arose and the fields that it came through.
#[derive(Clone)]
pub struct ErrorValue(Arc<ErrorTrace>);

/// Each field of a chain holds the error with its own trail, so the parts are shared.
#[derive(Clone)]
struct ErrorTrace {
    cause: Arc<Diagnostic>,
    trail: Vec<Arc<TrailEntry>>,
    omitted: usize,
}

/// A field that an error came through, and the place that read it.
struct TrailEntry {
    field: Arc<str>,
    place: Option<Place>,
}

impl ErrorValue {
    /// An error without a place. One that a host function returns gets the place of its call.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> ErrorValue {
        Diagnostic::new(kind, message).into()
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.cause.kind()
    }

    /// The message, place and help.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.cause
    }

    /// The fields that the error came through, from where it arose outward. Of more than 16, the first and the
    /// last 8.
    pub fn trail(&self) -> impl Iterator<Item = &str> {
        self.0.trail.iter().map(|passage| &*passage.field)
    }

    /// A report with the source underlined and the trail, safe to write to a terminal.
    pub fn render(&self, color: Color) -> String {
        self.with_trail().render(color)
    }

    /// An error that is only counted. It says nothing but its kind, and is made once for each thread.
    pub(crate) fn kind_only(kind: ErrorKind) -> ErrorValue {
        thread_local!(static MADE: RefCell<BTreeMap<ErrorKind, ErrorValue>> = const { RefCell::new(BTreeMap::new()) });
        MADE.with_borrow_mut(|made| made.entry(kind).or_insert_with(|| ErrorValue::new(kind, "")).clone())
    }

    /// The error as it comes out of `field`, read at `place`.
    pub(crate) fn through(mut self, field: &Arc<str>, place: Option<Place>) -> ErrorValue {
        let traced = Arc::make_mut(&mut self.0);
        if traced.trail.len() == 2 * TRAIL_END {
            traced.trail.remove(TRAIL_END);
            traced.omitted += 1;
        }
        traced.trail.push(Arc::new(TrailEntry { field: Arc::clone(field), place }));
        self
    }

    /// Sets the place, unless the error has one already.
    pub(crate) fn at(self, place: impl FnOnce() -> Place) -> ErrorValue {
        if self.0.cause.place().is_some() {
            return self;
        }
        let traced = Arc::unwrap_or_clone(self.0);
        let cause = Arc::new(Arc::unwrap_or_clone(traced.cause).at(place()));
        ErrorValue(Arc::new(ErrorTrace { cause, ..traced }))
    }

    fn trail_text(&self) -> String {
        let mut fields: Vec<String> = self.trail().map(abridged).collect();
        if self.0.omitted > 0 {
            fields.insert(TRAIL_END, format!("({} more)", self.0.omitted));
        }
        fields.join(" → ")
    }

    pub(crate) fn with_trail(&self) -> Diagnostic {
        let mut report = self.diagnostic().clone();
        for TrailEntry { field, place } in self.0.trail.iter().map(Arc::as_ref) {
            report = report.with_related(place.clone(), format!("comes through `{}`", abridged(field)));
        }
        if self.0.trail.len() > 1 {
            report.with_note(format!("trail: {}", self.trail_text()))
        } else {
            report
        }
    }
}

impl From<Diagnostic> for ErrorValue {
    fn from(cause: Diagnostic) -> ErrorValue {
        ErrorValue(Arc::new(ErrorTrace { cause: Arc::new(cause), trail: Vec::new(), omitted: 0 }))
    }
}

impl From<Diagnostic> for Value {
    fn from(cause: Diagnostic) -> Value {
        Value::Error(cause.into())
    }
}

impl From<ErrorValue> for Value {
    fn from(error: ErrorValue) -> Value {
        Value::Error(error)
    }
}

// One error type then serves a function that both compiles and evaluates.
impl From<ErrorValue> for Error {
    fn from(error: ErrorValue) -> Error {
        error.with_trail().into()
    }
}

impl PartialEq for ErrorValue {
    fn eq(&self, other: &ErrorValue) -> bool {
        let (ours, theirs) = (self.diagnostic(), other.diagnostic());
        (ours.kind(), ours.message(), ours.location()) == (theirs.kind(), theirs.message(), theirs.location())
            && self.trail().eq(other.trail())
    }
}

impl fmt::Display for ErrorValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.cause)?;
        if self.0.trail.is_empty() {
            Ok(())
        } else {
            write!(f, ", through {}", printable(&self.trail_text()))
        }
    }
}

impl fmt::Debug for ErrorValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ErrorValue {}
