//! Holds the text of a script, and reads it from a file or any other reader.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use crate::document::decode;
use crate::report::{Diagnostic, Error, ErrorKind, Source};
use crate::value::{Limit, Limits};

/// The text of a script, and the name that reports give it.
///
/// ```
/// use fieldcalc::{Registry, Script};
///
/// let error = Registry::new().check(&Script::named("bill.fc", "Energy * 0.32")).unwrap_err();
/// assert_eq!(error.diagnostics()[0].location().unwrap().file(), Some("bill.fc"));
/// ```
#[derive(Clone)]
pub struct Script {
    pub(super) source: Arc<Source>,
    /// The warning that the text's encoding had to be guessed, if it had to be.
    pub(super) warning: Option<Diagnostic>,
}

impl Script {
    /// A script without a name.
    pub fn new(text: impl Into<String>) -> Script {
        Script { source: Source::new(None, text), warning: None }
    }

    /// A script whose reports name `file`.
    pub fn named(file: &str, text: impl Into<String>) -> Script {
        Script { source: Source::new(Some(file), text), warning: None }
    }

    /// Reads a script in any encoding that a config may have. Its reports name `file`.
    ///
    /// ```
    /// use fieldcalc::{Registry, Script};
    ///
    /// let mut fields = Registry::from_json(r#"{"Volts": 230}"#)?;
    /// let script = Script::read("double.fc", "Volts * 2".as_bytes(), fields.engine().limits())?;
    /// assert_eq!(fields.start(&script)?.next(), Some(460.into()));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the reader fails, or if its bytes are not text. Reading stops with a `limit` error as soon as the text
    /// is sure to be longer than [`Limits::source_bytes`].
    pub fn read(file: &str, reader: impl Read, limits: &Limits) -> Result<Script, Error> {
        // UTF-16 takes at most twice the bytes of UTF-8, and a byte order mark adds up to three.
        let most_bytes = limits.source_bytes.saturating_mul(2).saturating_add(3);
        let mut bytes = Vec::new();
        reader
            .take((most_bytes as u64).saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|error| Diagnostic::new(ErrorKind::Invalid, format!("cannot read {file}: {error}")))?;
        if bytes.len() > most_bytes {
            return Err(Limit::SourceBytes.exceeded(limits.source_bytes).about(file).into());
        }
        let decoded = decode(file, bytes)?;
        Ok(Script { source: decoded.source, warning: decoded.warning })
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script")
            .field("file", &self.source.name())
            .field("text", &self.source.text())
            .finish()
    }
}
