//! One fault or warning, as data.

use std::fmt;

use super::{Location, Place, printable};

/// What went wrong. It displays as the name that `error_kind` gives in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Text that is not well formed.
    Syntax,
    /// An unknown field, function or type.
    Name,
    /// A value of a type that the operation does not take.
    Type,
    /// A zero divisor.
    DivisionByZero,
    /// A number that its type cannot hold.
    Overflow,
    /// An argument for which the operation has no answer, as in `sqrt(-1)`.
    Domain,
    /// No reading, or an absent key or index.
    Missing,
    /// A value that cannot be read, or that does not fit its field.
    Invalid,
    /// Derived fields that depend on each other.
    Cycle,
    /// Input or work past one of the [`Limits`](crate::Limits).
    Limit,
    /// Raised by `error`, `assert` or a host function.
    User,
    /// A bug in fieldcalc itself. No input should ever give this.
    Internal,
}

impl ErrorKind {
    /// The kind's name, such as `division_by_zero`.
    pub fn name(self) -> &'static str {
        match self {
            ErrorKind::Syntax => "syntax",
            ErrorKind::Name => "name",
            ErrorKind::Type => "type",
            ErrorKind::DivisionByZero => "division_by_zero",
            ErrorKind::Overflow => "overflow",
            ErrorKind::Domain => "domain",
            ErrorKind::Missing => "missing",
            ErrorKind::Invalid => "invalid",
            ErrorKind::Cycle => "cycle",
            ErrorKind::Limit => "limit",
            ErrorKind::User => "user",
            ErrorKind::Internal => "internal",
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One fault or warning: its kind, message, place and help.
///
/// It displays on one line. [`render`](Diagnostic::render) draws it with the source underlined.
#[derive(Clone)]
pub struct Diagnostic(pub(super) Box<DiagnosticParts>);

#[derive(Clone, Debug)]
pub(super) struct DiagnosticParts {
    pub kind: ErrorKind,
    pub is_warning: bool,
    pub message: String,
    pub place: Option<Place>,
    pub label: Option<String>,
    pub help: Option<String>,
    pub related: Vec<(Place, String)>,
    pub notes: Vec<String>,
}

impl Diagnostic {
    /// A fault without a place.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(DiagnosticParts {
            kind,
            is_warning: false,
            message: message.into(),
            place: None,
            label: None,
            help: None,
            related: Vec::new(),
            notes: Vec::new(),
        }))
    }

    /// Adds advice on how to mend the fault.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Whether this is only a warning, which stops nothing.
    pub fn is_warning(&self) -> bool {
        self.0.is_warning
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Advice on how to mend the fault.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where the fault stands.
    pub fn location(&self) -> Option<Location> {
        self.0.place.as_ref().map(Place::location)
    }

    /// The error for a state that our own code should have ruled out. A debug build, and so every test, panics here.
    #[cold]
    #[track_caller]
    pub(crate) fn broken_invariant(what: &str) -> Diagnostic {
        debug_assert!(false, "broken invariant: {what}");
        Diagnostic::new(ErrorKind::Internal, format!("{what}; this is a bug in fieldcalc"))
    }

    pub(crate) fn warning(kind: ErrorKind, message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::new(kind, message);
        warning.0.is_warning = true;
        warning
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// Sets the place, unless the fault has one already: the first place is where it arose.
    pub(crate) fn at(mut self, place: impl Into<Option<Place>>) -> Diagnostic {
        self.0.place = self.0.place.or(place.into());
        self
    }

    /// Makes `place` the main one. Where the fault arose is shown beside it.
    #[cfg(feature = "stream")]
    pub(crate) fn within(mut self, place: Place, label: &str) -> Diagnostic {
        let old_label = self.0.label.replace(label.to_owned()).unwrap_or_else(|| "here".to_owned());
        let old = self.0.place.replace(place).map(|old| (old, old_label));
        self.0.related.splice(..0, old);
        self
    }

    /// Drops the other places and the advice, where `earlier` has given the same.
    #[cfg(feature = "stream")]
    pub(crate) fn after(mut self, earlier: &Diagnostic) -> Diagnostic {
        let context = |fault: &Diagnostic| {
            let places: Vec<_> = fault.0.related.iter().map(|(place, _)| place.location()).collect();
            (fault.kind(), places, fault.0.help.clone(), fault.0.notes.clone())
        };
        if context(&self) == context(earlier) {
            (self.0.related, self.0.help, self.0.notes) = Default::default();
        }
        self
    }

    /// A few words under the place.
    pub(crate) fn with_label(mut self, label: impl Into<String>) -> Diagnostic {
        self.0.label = Some(label.into());
        self
    }

    pub(crate) fn with_help_if(self, help: Option<String>) -> Diagnostic {
        help.into_iter().fold(self, Diagnostic::with_help)
    }

    /// Points at a second place that bears on the fault.
    pub(crate) fn with_related(
        mut self,
        place: impl Into<Option<Place>>,
        label: impl Into<String>,
    ) -> Diagnostic {
        self.0.related.extend(place.into().map(|place| (place, label.into())));
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.0.notes.push(note.into());
        self
    }

    /// Puts `subject: ` before the message.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Diagnostic {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_warning() { f.write_str("warning") } else { write!(f, "{} error", self.kind()) }?;
        if let Some(location) = self.location() {
            write!(f, " at {location}")?;
        }
        write!(f, ": {}", printable(self.message()))?;
        self.help().map_or(Ok(()), |help| write!(f, " ({})", printable(help)))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Diagnostic({self})")
    }
}

impl std::error::Error for Diagnostic {}
