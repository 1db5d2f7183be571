//! Writes a registry as a config: full or compact, JSON or XML, in our layout or another.

use std::fmt;
use std::io::Write;

use super::exporter::Exporter;
use super::layout::Layout;
use super::open::open_layout;
use super::{Input, footprint, read_back};
use crate::document::{AtomicFile, Format};
use crate::registry::Registry;
use crate::report::{Diagnostic, Error, ErrorKind, Faults};
use crate::value::{Limits, MemoryBudget};

/// How [`Registry::export`] writes a config. The default is the full form, as JSON.
///
/// ```
/// use fieldcalc::{Export, Registry};
///
/// let fields = Registry::from_json(r#"[{"name": "Alpha", "type": "double", "value": "15"}]"#)?;
/// assert_eq!(fields.export(&Export::new().compact(true))?.text(), "{\"Alpha\":15.0}\n");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Export {
    format: Format,
    compact: bool,
    layout: Option<Input>,
}

impl Export {
    /// The full form, as JSON.
    pub fn new() -> Export {
        Export::default()
    }

    /// Writes JSON or XML.
    pub fn format(self, format: Format) -> Export {
        Export { format, ..self }
    }

    /// Writes the shortest form that loads back the same.
    pub fn compact(self, compact: bool) -> Export {
        Export { compact, ..self }
    }

    /// Writes the fields as a layout says.
    pub fn layout(self, layout: Input) -> Export {
        Export { layout: Some(layout), ..self }
    }
}

/// A config as text. It displays as that text.
#[derive(Clone)]
pub struct Exported {
    text: String,
    warnings: Vec<Diagnostic>,
    limits: Limits,
}

impl Exported {
    /// The text, with a line end.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What the layout has no place for, or would not read back.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes the text to a file, as an [`AtomicFile`]. A config that has comments is refused, not replaced.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let old = AtomicFile::replaces(path).then(|| Input::file(path).read(&self.limits).ok()).flatten();
        if old.is_some_and(|old| Format::of(old.source.text()).has_comments(old.source.text())) {
            let message = format!("{} has comments, which writing over it would lose", path.display());
            let help = "write to another file, or remove this one first";
            return Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(help).into());
        }
        replace(path, self.text().as_bytes())
    }
}

impl fmt::Display for Exported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

impl fmt::Debug for Exported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exported").field("text", &self.text()).field("warnings", &self.warnings).finish()
    }
}

pub(super) fn replace(path: &std::path::Path, bytes: &[u8]) -> Result<(), Error> {
    let written =
        AtomicFile::create(path).and_then(|mut file| file.write_all(bytes).and_then(|()| file.commit()));
    written.map_err(|error| Diagnostic::new(ErrorKind::Invalid, error.to_string()).into())
}

impl Registry {
    /// The fields with their present raw values, as a config that loads back the same.
    ///
    /// Unknown keys are kept, and a script's variables are left out. A field that holds the error of a lenient load
    /// is refused, because its value would be lost.
    pub fn export(&self, options: &Export) -> Result<Exported, Error> {
        let (mut faults, limits) = (Faults::default(), *self.engine().limits());
        let memory = MemoryBudget::new(&limits);
        footprint::take_registry(self, &memory)?;
        let foreign = options.layout.as_ref().map(|input| open_layout(input, &memory, &mut faults));
        let (layout, file) = match foreign {
            Some(opened) => opened.unzip(),
            None if options.compact && options.format == Format::Xml => {
                (Some(Layout::own_as_attributes()), None)
            }
            None => (Some(Layout::own()), None),
        };
        let (format, is_compact) = (options.format, options.compact);
        let text = layout.map(|layout| {
            Exporter { registry: self, format, is_compact, layout: &layout, memory: &memory }
                .text(&mut faults)
        });
        let (text, mut warnings) = (text.transpose()?.unwrap_or_default(), faults.finish()?);
        if let Some(file) = file.filter(|_| warnings.is_empty()) {
            warnings.extend(read_back::through_layout(self, &text, &file.source, &memory));
        }
        Ok(Exported { text, warnings, limits })
    }
}
