//! The library's `Error`, and the collector that gathers all the faults of one stage into it.

use std::fmt;

use super::{Color, Diagnostic, ErrorKind};

/// The faults that were found before anything ran: a bad config, bad syntax, an unknown name or a certain type error.
///
/// It holds the first 20 faults and a count of the rest. What goes wrong while running is an
/// [`ErrorValue`](crate::ErrorValue) instead.
///
/// ```
/// use fieldcalc::{ErrorKind, Registry};
///
/// let config = r#"{"Volts": {"Type": "uint8", "Val": 300}, "Amps": {"Type": "uint8", "Val": -1}}"#;
/// let error = Registry::from_json(config).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Invalid);
/// assert_eq!(error.diagnostics().len(), 2);
/// ```
#[derive(Clone)]
pub struct Error(Box<ErrorParts>);

/// The contents of an [`Error`]. They are boxed so that a `Result` with an error in it stays small.
#[derive(Clone)]
struct ErrorParts {
    /// The faults that are shown. There is at least one.
    diagnostics: Vec<Diagnostic>,
    /// How many more faults were only counted.
    omitted: usize,
}

impl Error {
    /// The kind of the first fault.
    pub fn kind(&self) -> ErrorKind {
        self.first().kind()
    }

    /// The faults, in the order in which they appear in the text. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// How many more faults were found than [`diagnostics`](Error::diagnostics) holds.
    pub fn omitted(&self) -> usize {
        self.0.omitted
    }

    /// Draws a report of every fault with its source underlined. The report is safe to write to a terminal.
    ///
    /// ```
    /// use fieldcalc::{Color, Registry};
    ///
    /// let error = Registry::new().compile("Volts * 2").unwrap_err();
    /// let report = error.render(Color::Off);
    /// assert!(report.starts_with("error[name]"));
    /// assert!(report.contains("1 │ Volts * 2"));
    /// ```
    pub fn render(&self, color: Color) -> String {
        let mut report: String = self.diagnostics().iter().map(|fault| fault.render(color)).collect();
        if self.omitted() > 0 {
            report += &format!("and {} more\n", self.omitted());
        }
        report
    }

    /// Passes each fault through `revise`, which may change it or drop it. `revise` must keep the first fault, because
    /// an error is never empty.
    pub(crate) fn filter_map_faults(mut self, revise: impl FnMut(Diagnostic) -> Option<Diagnostic>) -> Error {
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

// `unwrap`, and a `main` that returns `Result`, print the `Debug` form. So it is as readable as the `Display` form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The result of a stage that collects ordinary faults in [`Faults`] and goes on. `Err` is a fault that ends the stage
/// at once, such as an exceeded limit, after which further faults would not be worth reading.
pub(crate) type FatalResult<T> = Result<T, Diagnostic>;

/// A collector for the faults and warnings of one stage. Its cost is bounded, however many there are.
#[derive(Default)]
pub(crate) struct Faults {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// How many faults were counted but not kept.
    omitted: usize,
    detail: Detail,
}

/// How much work goes into describing a fault.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Detail {
    #[default]
    Full,
    /// Faults are described, but without advice that takes a search through every name.
    WithoutAdvice,
    /// Faults are counted and never described.
    CountOnly,
}

impl Faults {
    /// How many faults, and how many warnings, are kept. Further faults are counted, and further warnings dropped.
    pub const SHOWN: usize = 20;

    /// Creates a collector that only counts faults. It is for a pass whose faults a later pass will find again.
    pub fn count_only() -> Faults {
        Faults { detail: Detail::CountOnly, ..Faults::default() }
    }

    /// Chooses whether faults get costly advice, such as a "did you mean" that takes a search through every name.
    pub fn with_advice(self, is_wanted: bool) -> Faults {
        Faults { detail: if is_wanted { Detail::Full } else { Detail::WithoutAdvice }, ..self }
    }

    pub fn wants_advice(&self) -> bool {
        self.detail == Detail::Full
    }

    /// Adds a fault or a warning.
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

    /// Adds all the faults of `error`, including its count of omitted ones.
    pub fn absorb(&mut self, error: Error) {
        self.omitted += error.0.omitted;
        error.0.diagnostics.into_iter().for_each(|fault| self.push(fault));
    }

    /// The number of faults so far. Warnings do not count.
    pub fn count(&self) -> usize {
        self.errors.len() + self.omitted
    }

    /// Returns the faults as an error if there are any, and otherwise the warnings. The faults are sorted by file, and
    /// then by their position in it.
    pub fn finish(self) -> Result<Vec<Diagnostic>, Error> {
        let Faults { mut errors, warnings, omitted, .. } = self;
        if errors.is_empty() {
            return Ok(warnings);
        }
        let mut files = Vec::new();
        errors.sort_by_cached_key(|fault| {
            let place = fault.place()?.in_original_file();
            let file = std::sync::Arc::as_ptr(&place.source);
            if !files.contains(&file) {
                files.push(file);
            }
            Some((files.iter().position(|&seen| seen == file), place.span.start))
        });
        Err(Error(Box::new(ErrorParts { diagnostics: errors, omitted })))
    }
}
