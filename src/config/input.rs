//! `Input`, which says where a config, a layout or data comes from, and reads it.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::document::{DecodedText, FileEncoding, OLE, ZIP, decode};
use crate::report::{Diagnostic, ErrorKind, Source};
use crate::value::{Limit, Limits};

/// A JSON or XML document or a table for a [`Loader`](crate::Loader), or the records of a stream. Nothing is read until
/// it is needed.
///
/// ```
/// use fieldcalc::{Input, Loader};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("meter.json");
/// std::fs::write(&path, r#"{"Volts": 230}"#)?;
/// let fields = Loader::new()
///     .config(Input::file(&path))
///     .config(Input::text("defaults", r#"{"Amps": 0}"#))
///     .data(Input::reader("reading", &br#"{"Amps": 2}"#[..]))
///     .load()?;
/// assert_eq!(fields.eval("Volts * Amps")?.to_string(), "460 int");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Input(InputSource);

/// Where the text of an [`Input`] comes from.
#[derive(Clone)]
enum InputSource {
    File(PathBuf),
    Text(Arc<Source>),
    Stream(Arc<ReadOnce>),
}

/// A reader and the outcome of reading it. A reader gives its bytes only once, so the outcome is kept for later loads.
struct ReadOnce {
    name: String,
    reader: Mutex<Box<dyn Read + Send>>,
    outcome: OnceLock<Result<DecodedText, Diagnostic>>,
}

impl Input {
    /// A file, which each load reads anew.
    pub fn file(path: impl Into<PathBuf>) -> Input {
        Input(InputSource::File(path.into()))
    }

    /// A document that is already in memory. Reports use `name` as its file name.
    pub fn text(name: &str, text: &str) -> Input {
        Input::named(Some(name), text)
    }

    /// A document from a reader, in any encoding that a file may have. It is read only once, however often it is
    /// loaded, and only one stream can take it. Reports use `name` as its file name.
    pub fn reader(name: &str, reader: impl Read + Send + 'static) -> Input {
        let reader = Mutex::new(Box::new(reader) as Box<dyn Read + Send>);
        Input(InputSource::Stream(Arc::new(ReadOnce {
            name: name.to_owned(),
            reader,
            outcome: OnceLock::new(),
        })))
    }

    pub(super) fn named(name: Option<&str>, text: &str) -> Input {
        Input::of_source(Source::new(name, text.trim_start_matches('\u{feff}')))
    }

    pub(super) fn of_source(source: Arc<Source>) -> Input {
        Input(InputSource::Text(source))
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match &self.0 {
            InputSource::File(path) => Some(path),
            _ => None,
        }
    }

    pub(super) fn read(&self, limits: &Limits) -> Result<DecodedText, Diagnostic> {
        match &self.0 {
            InputSource::Text(source) => Ok(DecodedText {
                source: Arc::clone(source),
                encoded: FileEncoding::UTF_8,
                warning: None,
                sheets: Vec::new(),
            }),
            InputSource::File(path) => {
                let name = path.display().to_string();
                let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
                let size = file
                    .metadata()
                    .map_or(0, |metadata| usize::try_from(metadata.len()).unwrap_or(usize::MAX));
                read_all(&name, file, size, limits)
            }
            InputSource::Stream(stream) => {
                let read = || {
                    let mut reader = stream.reader.lock().unwrap_or_else(PoisonError::into_inner);
                    read_all(&stream.name, &mut *reader, 0, limits)
                };
                stream.outcome.get_or_init(read).clone()
            }
        }
    }
}

#[cfg(feature = "stream")]
impl Input {
    /// Opens the input for a stream. Returns its name, its bytes, and whether those may pause as a pipe does.
    pub(crate) fn open(&self) -> Result<(String, Box<dyn Read + Send>, bool), Diagnostic> {
        Ok(match &self.0 {
            InputSource::Text(source) => {
                let name = source.name().unwrap_or_default().to_owned();
                (name, Box::new(std::io::Cursor::new(source.text().to_owned())), false)
            }
            InputSource::File(path) => {
                let name = path.display().to_string();
                let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
                let may_pause = !file.metadata().is_ok_and(|about| about.is_file());
                (name, Box::new(file), may_pause)
            }
            InputSource::Stream(stream) => {
                let mut reader = stream.reader.lock().unwrap_or_else(PoisonError::into_inner);
                (stream.name.clone(), std::mem::replace(&mut reader, Box::new(std::io::empty())), true)
            }
        })
    }
}

/// Reads and decodes all of `reader`, within the size limit. `expected_bytes` is its size if known, and otherwise 0.
fn read_all(
    name: &str,
    reader: impl Read,
    expected_bytes: usize,
    limits: &Limits,
) -> Result<DecodedText, Diagnostic> {
    let check = |size| limits.check(Limit::ConfigBytes, size).map_err(|fault| fault.about(name));
    check(expected_bytes)?;
    let mut bytes = Vec::with_capacity(expected_bytes);
    reader
        .take(limits.config_bytes as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(name, &error))?;
    check(bytes.len())?;
    if !bytes.starts_with(ZIP) && !bytes.starts_with(OLE) {
        return decode(name, bytes);
    }
    let sheets = sheets_of(name, bytes, limits).map_err(|fault| fault.about(name))?;
    Ok(DecodedText { source: Arc::clone(&sheets[0]), encoded: FileEncoding::UTF_8, warning: None, sheets })
}

/// Each sheet of a spreadsheet as CSV. There is at least one.
#[cfg(feature = "spreadsheets")]
fn sheets_of(name: &str, bytes: Vec<u8>, limits: &Limits) -> Result<Vec<Arc<Source>>, Diagnostic> {
    let (mut workbook, mut total_bytes) = (crate::document::Workbook::open(bytes, limits)?, 0);
    let count = workbook.sheet_names().len();
    let sheet = |index| {
        let csv = workbook.csv(index, &|_, _| false)?.bytes;
        total_bytes += csv.len();
        limits.check(Limit::ConfigBytes, total_bytes)?;
        Ok(Source::new(
            Some(&format!("{name}[{}]", workbook.sheet_names()[index])),
            String::from_utf8_lossy(&csv),
        ))
    };
    (0..count).map(sheet).collect()
}

#[cfg(not(feature = "spreadsheets"))]
fn sheets_of(_: &str, _: Vec<u8>, _: &Limits) -> Result<Vec<Arc<Source>>, Diagnostic> {
    Err(Diagnostic::new(ErrorKind::Invalid, "a spreadsheet needs the `spreadsheets` feature of fieldcalc"))
}

fn unreadable(name: &str, error: &std::io::Error) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, format!("cannot read {name}: {error}"))
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            InputSource::File(path) => f.debug_tuple("File").field(path).finish(),
            InputSource::Text(source) => {
                f.debug_tuple("Text").field(&source.name().unwrap_or_default()).finish()
            }
            InputSource::Stream(stream) => f.debug_tuple("Reader").field(&stream.name).finish(),
        }
    }
}
