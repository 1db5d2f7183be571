//! Writes a registry as a config: full or compact, JSON or XML, in our layout or another.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use super::Input;
use super::describe::{Describer, flag};
use super::entry::{Entry, Key};
use super::layout::Layout;
use super::listing::{MARKS_OF_A_FIELD, Top};
use super::loader::open_layout;
use crate::document::{AtomicFile, Branch, Document, Format, Path, Role, Spacing, Tree};
use crate::registry::Registry;
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Source};
use crate::spec::{Mismatch, Spec};
use crate::value::name::cited;
use crate::value::{Limit, Limits, Value};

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
    source: Arc<Source>,
    warnings: Vec<Diagnostic>,
    limits: Limits,
}

impl Exported {
    /// The text, with a line end.
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// What the layout has no place for.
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
        let layout = match &options.layout {
            Some(input) => open_layout(input, &limits, &mut faults).map(|(layout, _)| layout),
            None if options.compact && options.format == Format::Xml => Some(Layout::own_as_attributes()),
            None => Some(Layout::own()),
        };
        let tree = match layout {
            Some(layout) => Exporter { registry: self, options, layout: &layout }.document(&mut faults)?,
            None => Tree::omitted(),
        };
        let warnings = faults.finish()?;
        let spacing = if options.compact { Spacing::None } else { Spacing::Indented };
        let source = Source::new(Some("export"), tree.render(options.format, spacing)? + "\n");
        drop(tree);
        // A form with more words or levels than the one that was loaded may pass a limit.
        Document::parse(Arc::clone(&source), options.format, &limits)
            .map_err(|fault| fault.about("the export would not load"))?;
        Ok(Exported { source, warnings, limits })
    }
}

struct Exporter<'a> {
    registry: &'a Registry,
    options: &'a Export,
    layout: &'a Layout,
}

impl Exporter<'_> {
    fn document(&self, faults: &mut Faults) -> Result<Tree, Mismatch> {
        let Some(path) = &self.layout.fields else { return self.own_document(faults) };
        let path = match path.steps() {
            [] if self.is_xml() => Path::parse("Fields/Field"),
            [_] if self.is_xml() => Path::parse(&format!("Config/{path}")),
            _ => path.clone(),
        };
        let mode = self.registry.stated_mode();
        let has_top = path.steps().first().is_some_and(|step| step.index().is_none());
        if mode == Some(true) && !has_top {
            let warning = Diagnostic::warning(ErrorKind::Invalid, "the layout has no place for `Scaled`");
            faults.push(warning.with_help("ask for scaled values when you load the result"));
        }
        let scaled = mode.filter(|_| has_top);
        let mut tree = self.fields(scaled, faults)?.nested(path.steps());
        let mut scaled_path = Path::default();
        if self.is_xml() {
            scaled_path.push(path.steps()[0].text());
        }
        scaled_path.push("@Scaled");
        tree.merge(flag(scaled).nested(scaled_path.steps()));
        Ok(tree)
    }

    fn own_document(&self, faults: &mut Faults) -> Result<Tree, Mismatch> {
        let scaled = self.registry.stated_mode();
        let (schema, unknown): (Vec<Branch>, Vec<Branch>) = self
            .registry
            .stored()
            .unknown
            .branches()
            .iter()
            .cloned()
            .partition(|branch| branch.key == "$schema");
        let mut fields = self.fields(scaled, faults)?;
        if self.is_xml() && !self.is_keyed() {
            fields = Tree::object([("Field", fields)]);
        }
        let is_unwrapped = self.options.compact
            && !self.layout.is_foreign
            && unknown.is_empty()
            && !fields.branches().iter().any(|branch| Top::reserves(&branch.key));
        let schema = schema.into_iter().next().map(|branch| branch.tree).unwrap_or_default();
        let mut top =
            Top { schema, scaled: flag(scaled), unknown: Tree::of_branches(unknown), ..Top::default() };
        if !is_unwrapped {
            top.fields = std::mem::take(&mut fields);
        }
        let mut tree = Top::spec().write(&top)?;
        tree.merge(fields);
        Ok(if self.is_xml() {
            Tree::object([(if is_unwrapped { "Fields" } else { "Config" }, tree)])
        } else {
            tree
        })
    }

    /// A list of the fields, or an object of their names.
    fn fields(&self, scaled: Option<bool>, faults: &mut Faults) -> Result<Tree, Mismatch> {
        let custom = self.registry.engine().custom_types();
        let describer = Describer { layout: self.layout, custom, is_compact: self.options.compact, scaled };
        let mut unplaced: Vec<Key> =
            Key::all().skip(1).filter(|&key| self.layout.path_of(key).is_none()).collect();
        let mut padding = self.check_padding(self.layout.fields.as_ref().map_or(0, Path::padding))?;
        let mut branches = Vec::new();
        for (field, value) in self.registry.declarations() {
            let entry = match describer.entry(field, &value) {
                Ok(entry) => entry,
                Err(fault) => {
                    faults.push(fault);
                    continue;
                }
            };
            for key in unplaced.extract_if(.., |key| !entry[*key].is_omitted()) {
                let message =
                    format!("the layout has no place for `{}`, which {} has", key.name(), cited(&field.name));
                faults.push(Diagnostic::warning(ErrorKind::Invalid, message));
            }
            padding = self.check_padding(padding.saturating_add(self.layout.padding(&entry)))?;
            let tree = if self.is_keyed() {
                keyed(entry, &value, self.layout)
            } else {
                self.layout.item.write(&entry)
            }?;
            branches.push(Branch { key: field.name.to_string(), role: Role::Child, tree });
        }
        Ok(if self.is_keyed() {
            Tree::of_branches(branches)
        } else {
            Tree::list(branches.into_iter().map(|it| it.tree))
        })
    }

    /// A high index in a layout asks for that many empty items, so they are counted before they are made.
    fn check_padding(&self, items: usize) -> Result<usize, Diagnostic> {
        let checked = self.registry.engine().limits().check(Limit::ConfigValues, items);
        checked.map(|()| items).map_err(|fault| fault.about("the layout's indices are too high"))
    }

    fn is_xml(&self) -> bool {
        self.options.format == Format::Xml
    }

    fn is_keyed(&self) -> bool {
        let is_compact_json = self.options.compact && !self.is_xml() && !self.layout.is_foreign;
        is_compact_json || self.layout.path_of(Key::Name).is_none()
    }
}

/// A field as it stands in an object of names: only its value, if that says all.
pub(super) fn keyed(mut entry: Entry, value: &Value, layout: &Layout) -> Result<Tree, Mismatch> {
    entry[Key::Name] = Tree::omitted();
    let has_keys =
        !entry.unknown.is_omitted() || Key::all().any(|key| key != Key::Val && !entry[key].is_omitted());
    let looks_like_keys =
        matches!(value, Value::Record(record) if record.iter().any(|(key, _)| layout.is_key(key)));
    if MARKS_OF_A_FIELD.iter().all(|&key| entry[key].is_omitted()) {
        entry[Key::Val] = Tree::null();
    }
    if has_keys || looks_like_keys {
        layout.item.write(&entry)
    } else {
        Ok(std::mem::take(&mut entry[Key::Val]))
    }
}
