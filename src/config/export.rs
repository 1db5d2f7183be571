//! Writes a registry as a config: full or compact, as JSON, XML or CSV, in our layout or another.

use std::fmt;
use std::io::Write;

use super::exporter::Exporter;
use super::layout::Layout;
use super::open::open_layout;
use super::{Input, footprint, read_back};
use crate::document::{AtomicFile, Format};
use crate::registry::Registry;
use crate::report::{Diagnostic, Error, ErrorKind, Faults};
use crate::schema::SchemaField;
use crate::value::{Limits, MemoryBudget};

/// The options for [`Registry::export`]. The default is the full form, as JSON.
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

    /// Writes JSON, XML or CSV.
    pub fn format(self, format: Format) -> Export {
        Export { format, ..self }
    }

    /// Writes the shortest form that loads back the same.
    pub fn compact(self, compact: bool) -> Export {
        Export { compact, ..self }
    }

    /// Writes the fields in the shape that `layout` describes, for someone else's program to read.
    ///
    /// ```
    /// use fieldcalc::{Export, Input, Registry};
    ///
    /// let fields = Registry::from_json(r#"{"Volts": 230}"#)?;
    /// let layout = Input::text("layout", r#"{"Fields": "points", "Name": "id", "Val": "reading"}"#);
    /// let exported = fields.export(&Export::new().layout(layout).compact(true))?;
    /// assert_eq!(exported.text().trim(), r#"{"points":[{"id":"Volts","reading":230}]}"#);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn layout(self, layout: Input) -> Export {
        Export { layout: Some(layout), ..self }
    }
}

/// The text of a config that [`Registry::export`] wrote, with any warnings. It displays as that text.
///
/// ```
/// use fieldcalc::{Export, Registry};
///
/// let exported = Registry::from_json(r#"{"Volts": 230}"#)?.export(&Export::new())?;
/// assert!(exported.warnings().is_empty());
/// assert_eq!(Registry::from_json(exported.text())?.get("Volts")?.to_string(), "230 int");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct Exported {
    text: String,
    warnings: Vec<Diagnostic>,
    limits: Limits,
}

impl Exported {
    /// The text, which ends with a line end.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Warnings about anything that the layout has no place for, or that would not load back through it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes the text to a file, as an [`AtomicFile`].
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be written, or if it exists and has comments, which replacing it would lose.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let old = AtomicFile::replaces(path).then(|| Input::file(path).read(&self.limits).ok()).flatten();
        if old.is_some_and(|old| Format::of(old.source.text()).has_comments(old.source.text())) {
            let message = format!("{} has comments, which writing over it would lose", path.display());
            let help = "write to another file, or remove this one first";
            return Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(help).into());
        }
        replace_file(path, self.text().as_bytes())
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

/// Replaces the file at `path` with `bytes`, atomically.
pub(super) fn replace_file(path: &std::path::Path, bytes: &[u8]) -> Result<(), Error> {
    let written =
        AtomicFile::create(path).and_then(|mut file| file.write_all(bytes).and_then(|()| file.commit()));
    written.map_err(|error| Diagnostic::new(ErrorKind::Invalid, error.to_string()).into())
}

impl Registry {
    /// Writes the fields with their present raw values, as a config that loads back the same.
    ///
    /// Unknown keys are kept, and a script's variables are left out. [`Export`] has an example.
    ///
    /// # Errors
    ///
    /// The export fails if:
    ///
    /// - a field holds the error of a lenient load, because its value would be lost;
    /// - a value would not load back as its type, such as a decimal in a field of the type `any`;
    /// - the layout cannot be read, or has no name for a field's type;
    /// - the export, or loading its result, would exceed one of the [`Limits`];
    /// - the format is XML, and the `xml` feature is off or the layout gives no single root element.
    pub fn export(&self, options: &Export) -> Result<Exported, Error> {
        let (mut faults, limits) = (Faults::default(), *self.engine().limits());
        let memory = MemoryBudget::new(&limits);
        footprint::take_registry(self, &memory)?;
        let foreign = options.layout.as_ref().map(|input| open_layout(input, &memory, &mut faults));
        let (layout, file) = match foreign {
            Some(opened) => opened.unzip(),
            None if options.compact && options.format == Format::Xml => {
                (Some(Layout::native_as_attributes()), None)
            }
            None => (Some(Layout::native()), None),
        };
        let (format, is_compact) = (options.format, options.compact);
        let text = layout.map(|mut layout| {
            if self.definitions.schema.fields.iter().any(SchemaField::is_frame) {
                layout.enable_frame_keys();
            }
            Exporter { registry: self, format, is_compact, layout: &layout, memory: &memory }
                .text(&mut faults)
        });
        let (text, mut warnings) = (text.transpose()?.unwrap_or_default(), faults.finish()?);
        if (file.is_some() || format == Format::Csv) && warnings.is_empty() {
            warnings.extend(read_back::trial_load(
                self,
                &text,
                file.as_ref().map(|file| &file.source),
                &memory,
            ));
        }
        Ok(Exported { text, warnings, limits })
    }
}
