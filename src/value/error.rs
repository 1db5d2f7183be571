//! The error value, and the trail of fields that it came through.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::Value;
use crate::report::{Color, Diagnostic, Error, ErrorKind, Place, abridged, printable};

/// How many fields a trail keeps at each end. The ones between are only counted, so that a long chain of derived fields
/// costs no more than a short one.
const KEPT_AT_EACH_END: usize = 8;

/// An error that arose while running, with its place and the fields that it came through.
///
/// An error value spreads through whatever is computed from it.
///
/// ```
/// use fieldcalc::{ErrorKind, Registry};
///
/// let fields = Registry::from_json(r#"{"Volts": 230, "Amps": 0, "Ohms": {"Expr": "Volts / Amps"}}"#)?;
/// let error = fields.eval("Ohms + 1")?.into_result().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::DivisionByZero);
/// assert_eq!(Vec::from_iter(error.trail()), ["Ohms"]);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct ErrorValue(Arc<ErrorTrace>);

/// The contents of an [`ErrorValue`]. Each field in a chain of derived fields holds the error with a trail of its own,
/// so the cause and the trail's entries are shared through `Arc`s.
#[derive(Clone)]
struct ErrorTrace {
    cause: Arc<Diagnostic>,
    trail: Vec<Arc<TrailEntry>>,
    /// How many fields were dropped from the middle of `trail`.
    omitted: usize,
}

/// A field that an error came through, and the place that read it.
struct TrailEntry {
    field: Arc<str>,
    place: Option<Place>,
}

impl ErrorValue {
    /// Creates an error that has no place. If a host function returns it, it gets the place of the call.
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

    /// The fields that the error came through, starting with the one nearest to where it arose. If there are more than
    /// 16, these are the first 8 and the last 8.
    pub fn trail(&self) -> impl Iterator<Item = &str> {
        self.0.trail.iter().map(|entry| &*entry.field)
    }

    /// Draws a report with the source underlined and the trail. The report is safe to write to a terminal.
    pub fn render(&self, color: Color) -> String {
        self.with_trail().render(color)
    }

    /// Returns an error that has a kind but no message or place, for callers that only count errors. Each thread makes
    /// one for each kind and then reuses it.
    pub(crate) fn kind_only(kind: ErrorKind) -> ErrorValue {
        thread_local!(static CACHE: RefCell<BTreeMap<ErrorKind, ErrorValue>> = const { RefCell::new(BTreeMap::new()) });
        CACHE.with_borrow_mut(|cache| cache.entry(kind).or_insert_with(|| ErrorValue::new(kind, "")).clone())
    }

    /// Adds `field` to the trail. `place` is where an expression read that field.
    pub(crate) fn through(mut self, field: &Arc<str>, place: Option<Place>) -> ErrorValue {
        let trace = Arc::make_mut(&mut self.0);
        if trace.trail.len() == 2 * KEPT_AT_EACH_END {
            trace.trail.remove(KEPT_AT_EACH_END);
            trace.omitted += 1;
        }
        trace.trail.push(Arc::new(TrailEntry { field: Arc::clone(field), place }));
        self
    }

    /// Sets the place, unless the error has one already.
    pub(crate) fn at(self, place: impl FnOnce() -> Place) -> ErrorValue {
        if self.0.cause.place().is_some() {
            return self;
        }
        let trace = Arc::unwrap_or_clone(self.0);
        let cause = Arc::new(Arc::unwrap_or_clone(trace.cause).at(place()));
        ErrorValue(Arc::new(ErrorTrace { cause, ..trace }))
    }

    fn trail_text(&self) -> String {
        let mut fields: Vec<String> = self.trail().map(abridged).collect();
        if self.0.omitted > 0 {
            fields.insert(KEPT_AT_EACH_END, format!("({} more)", self.0.omitted));
        }
        fields.join(" → ")
    }

    /// The error as a diagnostic that also points at each field of the trail.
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

    /// Whether the error says only that something had no reading.
    #[cfg(feature = "stream")]
    pub(crate) fn is_gap(&self) -> bool {
        self.kind() == ErrorKind::Missing && !self.diagnostic().is_failed_lookup()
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

// This lets a function that both compiles and evaluates return a single error type.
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
