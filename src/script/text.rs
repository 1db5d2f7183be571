//! The text of a script, and reading it.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use crate::document::decode;
use crate::report::{Diagnostic, Error, ErrorKind, Source};
use crate::value::{Limit, Limits};

/// The text of a script, and the name that reports give it.
#[derive(Clone)]
pub struct Script {
    pub(super) source: Arc<Source>,
    /// Says that the encoding is a guess.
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
    /// # Errors
    ///
    /// The reader fails, or its bytes are not text. Reading stops, with a `limit` error, where the text is sure to
    /// be longer than [`Limits::source_bytes`].
    pub fn read(file: &str, reader: impl Read, limits: &Limits) -> Result<Script, Error> {
        // UTF-16 takes at most twice the bytes of UTF-8, and a mark.
        let most = limits.source_bytes.saturating_mul(2).saturating_add(3);
        let mut bytes = Vec::new();
        reader
            .take((most as u64).saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|error| Diagnostic::new(ErrorKind::Invalid, format!("cannot read {file}: {error}")))?;
        if bytes.len() > most {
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
