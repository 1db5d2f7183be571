//! The library's error: all the faults that one step found.

use std::fmt;

use super::{Color, Diagnostic, ErrorKind};

/// What was refused before anything ran: a bad config, bad syntax, an unknown name or a certain type error.
///
/// It holds the first 20 faults and a count of the rest.
#[derive(Clone)]
pub struct Error(Box<ErrorParts>);

#[derive(Clone)]
struct ErrorParts {
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    omitted: usize,
}

impl Error {
    /// The kind of the first fault.
    pub fn kind(&self) -> ErrorKind {
        self.first().kind()
    }

    /// The faults, in the order of their text. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// How many more faults there are.
    pub fn omitted(&self) -> usize {
        self.0.omitted
    }

    /// A report of every fault with its source underlined, safe to write to a terminal.
    pub fn render(&self, color: Color) -> String {
        let mut report: String = self.diagnostics().iter().map(|fault| fault.render(color)).collect();
        if self.omitted() > 0 {
            report += &format!("and {} more\n", self.omitted());
        }
        report
    }

    /// The error with each fault changed or dropped. `revise` must keep the first.
    pub(crate) fn revised(mut self, revise: impl FnMut(Diagnostic) -> Option<Diagnostic>) -> Error {
        self.0.diagnostics = self.0.diagnostics.drain(..).filter_map(revise).collect();
        self
    }

    pub(crate) fn first(&self) -> &Diagnostic {
        &self.0.diagnostics[0]
    }
}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Error {
        Error(Box::new(ErrorParts { diagnostics: vec![fault], omitted: 0 }))
    }
}

// Lets `?` and `TryInto` bounds treat a conversion that cannot fail like one that can.
impl From<std::convert::Infallible> for Error {
    fn from(never: std::convert::Infallible) -> Error {
        match never {}
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.first())?;
        self.diagnostics()[1..].iter().try_for_each(|fault| write!(f, "\n{fault}"))?;
        if self.omitted() > 0 { write!(f, "\nand {} more", self.omitted()) } else { Ok(()) }
    }
}

// `unwrap` and a `main` that returns `Result` print this form, so it is the readable one.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// `Err` ends a step that would otherwise collect its faults and go on: what follows a limit is not worth reading.
pub(crate) type FatalResult<T> = Result<T, Diagnostic>;

/// Collects the faults and warnings of one step, at a bounded cost however many there are.
#[derive(Default)]
pub(crate) struct Faults {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    omitted: usize,
    detail: Detail,
}

/// How much work goes into describing a fault.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Detail {
    #[default]
    Full,
    WithoutAdvice,
    CountOnly,
}

impl Faults {
    /// How many faults, and how many warnings, are kept. The rest are counted.
    pub const SHOWN: usize = 20;

    /// Only counts, for a pass whose faults a later one finds again.
    pub fn silent() -> Faults {
        Faults { detail: Detail::CountOnly, ..Faults::default() }
    }

    /// Says whether advice that takes a search through every name is wanted.
    pub fn advising(self, is_wanted: bool) -> Faults {
        Faults { detail: if is_wanted { Detail::Full } else { Detail::WithoutAdvice }, ..self }
    }

    pub fn wants_advice(&self) -> bool {
        self.detail == Detail::Full
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !diagnostic.is_warning() {
            self.error(|| diagnostic);
        } else if self.warnings.len() < Faults::SHOWN {
            self.warnings.push(diagnostic);
        }
    }

    /// Adds a fault that is costly to describe. Past the first 20, `describe` is not called.
    pub fn error(&mut self, describe: impl FnOnce() -> Diagnostic) {
        let is_shown = self.errors.len() < Faults::SHOWN && self.detail != Detail::CountOnly;
        if is_shown { self.errors.push(describe()) } else { self.omitted += 1 }
    }

    /// Adds a warning that is costly to look for. Past the first 20, `look` is not called.
    pub fn warn(&mut self, look: impl FnOnce() -> Option<Diagnostic>) {
        if self.warnings.len() < Faults::SHOWN {
            self.warnings.extend(look());
        }
    }

    /// Counts faults that were never described.
    pub fn omit(&mut self, count: usize) {
        self.omitted += count;
    }

    pub fn absorb(&mut self, error: Error) {
        self.omitted += error.0.omitted;
        error.0.diagnostics.into_iter().for_each(|fault| self.push(fault));
    }

    /// The number of faults so far, warnings aside.
    pub fn count(&self) -> usize {
        self.errors.len() + self.omitted
    }

    /// The warnings, or the faults if there are any. Faults stand in the order of their text, file by file.
    pub fn finish(self) -> Result<Vec<Diagnostic>, Error> {
        let Faults { mut errors, warnings, omitted, .. } = self;
        if errors.is_empty() {
            return Ok(warnings);
        }
        let mut files = Vec::new();
        errors.sort_by_cached_key(|fault| {
            let place = fault.place()?.as_saved();
            let file = std::sync::Arc::as_ptr(&place.source);
            if !files.contains(&file) {
                files.push(file);
            }
            Some((files.iter().position(|&seen| seen == file), place.span.start))
        });
        Err(Error(Box::new(ErrorParts { diagnostics: errors, omitted })))
    }
}
