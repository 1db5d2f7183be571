//! `Diagnostic`, which describes one fault or warning as data, and the kinds of error.

use std::fmt;

use super::{Location, Place, printable};

/// The category of a fault or an error value. It displays as the name that `error_kind` gives in an expression.
///
/// ```
/// use fieldcalc::{ErrorKind, Registry};
///
/// let fields = Registry::from_json(r#"{"Volts": 230, "Amps": 0}"#)?;
/// let error = fields.eval("Volts / Amps")?.into_result().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::DivisionByZero);
/// assert_eq!(error.kind().to_string(), "division_by_zero");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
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
///
/// ```
/// use fieldcalc::{ErrorKind, Registry};
///
/// let fields = Registry::from_json(r#"{"Volts": 230}"#)?;
/// let error = fields.compile("Volst * 2").unwrap_err();
/// let fault = &error.diagnostics()[0];
/// assert_eq!(fault.kind(), ErrorKind::Name);
/// assert_eq!(fault.help(), Some("did you mean `Volts`?"));
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct Diagnostic(pub(super) Box<DiagnosticParts>);

/// The contents of a [`Diagnostic`]. They are boxed so that a `Result` with a diagnostic in it stays small.
#[derive(Clone, Debug)]
pub(super) struct DiagnosticParts {
    pub kind: ErrorKind,
    pub is_warning: bool,
    /// Whether a `missing` error is about an item or a key that was looked for, rather than about a null.
    pub is_failed_lookup: bool,
    pub message: String,
    pub place: Option<Place>,
    /// A few words that are drawn under `place`. The default is "here".
    pub label: Option<String>,
    pub help: Option<String>,
    /// Other places that help to explain the fault, each with its label.
    pub related: Vec<(Place, String)>,
    pub notes: Vec<String>,
}

impl Diagnostic {
    /// Creates a fault that has no location.
    ///
    /// ```
    /// use fieldcalc::{Diagnostic, ErrorKind};
    ///
    /// let fault = Diagnostic::new(ErrorKind::User, "the meter is offline").with_help("check its cable");
    /// assert_eq!(fault.to_string(), "user error: the meter is offline (check its cable)");
    /// ```
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(DiagnosticParts {
            kind,
            is_warning: false,
            is_failed_lookup: false,
            message: message.into(),
            place: None,
            label: None,
            help: None,
            related: Vec::new(),
            notes: Vec::new(),
        }))
    }

    /// Adds advice on how to fix the fault.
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

    /// Advice on how to fix the fault.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where the fault is in its source text, if it has a place there.
    pub fn location(&self) -> Option<Location> {
        self.0.place.as_ref().map(Place::location)
    }

    /// Creates the error for a state that our own code should have ruled out. A debug build, and so every test, panics
    /// here instead.
    #[cold]
    #[track_caller]
    pub(crate) fn broken_invariant(what: &str) -> Diagnostic {
        debug_assert!(false, "broken invariant: {what}");
        Diagnostic::new(ErrorKind::Internal, format!("{what}; this is a bug in fieldcalc"))
    }

    pub(crate) fn warning(kind: ErrorKind, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(kind, message).into_warning()
    }

    /// Creates the `missing` error for an item or a key that is not there.
    pub(crate) fn failed_lookup(message: impl Into<String>) -> Diagnostic {
        let mut fault = Diagnostic::new(ErrorKind::Missing, message);
        fault.0.is_failed_lookup = true;
        fault
    }

    #[cfg(feature = "stream")]
    pub(crate) fn is_failed_lookup(&self) -> bool {
        self.0.is_failed_lookup
    }

    pub(crate) fn into_warning(mut self) -> Diagnostic {
        self.0.is_warning = true;
        self
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// Sets the place, unless the fault has one already. The place that is set first is where the fault arose.
    pub(crate) fn at(mut self, place: impl Into<Option<Place>>) -> Diagnostic {
        self.0.place = self.0.place.or(place.into());
        self
    }

    /// Makes `place` the main place. The previous one, where the fault arose, becomes the first related place.
    #[cfg(feature = "stream")]
    pub(crate) fn with_main_place(mut self, place: Place, label: &str) -> Diagnostic {
        let old_label = self.0.label.replace(label.to_owned()).unwrap_or_else(|| "here".to_owned());
        let old = self.0.place.replace(place).map(|old| (old, old_label));
        self.0.related.splice(..0, old);
        self
    }

    /// Drops the related places, help and notes if `earlier` has the same kind and all the same ones. That keeps a
    /// series of similar reports short.
    #[cfg(feature = "stream")]
    pub(crate) fn without_context_of(mut self, earlier: &Diagnostic) -> Diagnostic {
        let context = |fault: &Diagnostic| {
            let places: Vec<_> = fault.0.related.iter().map(|(place, _)| place.location()).collect();
            (fault.kind(), places, fault.0.help.clone(), fault.0.notes.clone())
        };
        if context(&self) == context(earlier) {
            (self.0.related, self.0.help, self.0.notes) = Default::default();
        }
        self
    }

    /// Replaces some words of the message.
    #[cfg(feature = "stream")]
    pub(crate) fn replacing(mut self, words: &str, with: &str) -> Diagnostic {
        self.0.message = self.0.message.replace(words, with);
        self
    }

    /// Sets the few words that are drawn under the main place.
    pub(crate) fn with_label(mut self, label: impl Into<String>) -> Diagnostic {
        self.0.label = Some(label.into());
        self
    }

    pub(crate) fn with_help_if(self, help: Option<String>) -> Diagnostic {
        help.into_iter().fold(self, Diagnostic::with_help)
    }

    /// Adds another place that helps to explain the fault. Does nothing if `place` is `None`.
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
