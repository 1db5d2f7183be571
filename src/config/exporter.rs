//! Arranges the fields of a registry as one document.

use super::describe::{Describer, flag};
use super::entry::{ConfigKey, FieldEntry};
use super::footprint;
use super::layout::Layout;
use super::listing::{MARKS_OF_A_FIELD, TopKeys};
use crate::document::{Format, Path, Spacing, Tree, TreeMember, TreeSize};
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, Faults, abridged};
use crate::schema::Declaration;
use crate::spec::{Mismatch, Spec};
use crate::value::name::cited;
use crate::value::{Limit, MemoryBudget, Value};

pub(super) struct Exporter<'a> {
    pub registry: &'a Registry,
    pub format: Format,
    pub is_compact: bool,
    pub layout: &'a Layout,
    pub memory: &'a MemoryBudget<'a>,
}

/// What the fields that have been written add up to.
struct ExportTotals {
    /// All their values, and the depth of the deepest.
    size: TreeSize,
    padding: usize,
    /// The keys that the layout has no place for, and that no warning has named.
    unplaced: Vec<ConfigKey>,
}

impl Exporter<'_> {
    pub fn text(&self, faults: &mut Faults) -> Result<String, Mismatch> {
        let mut written = ExportTotals {
            size: TreeSize { values: 0, depth: 0 },
            padding: self.check_padding(self.layout.fields.as_ref().map_or(0, Path::padding))?,
            unplaced: ConfigKey::all().skip(1).filter(|&key| self.layout.path_of(key).is_none()).collect(),
        };
        let path = self.path_of_fields();
        // Only an object at the top has a place for `Scaled`.
        let has_top = |path: &Path| path.steps().first().is_some_and(|step| step.index().is_none());
        let scaled = self.registry.stated_mode().filter(|_| path.as_ref().is_none_or(has_top));
        let frame = match &path {
            Some(path) => self.foreign_frame(path, scaled, faults),
            None => self.own_frame(scaled)?,
        };

        let describer =
            Describer { layout: self.layout, registry: self.registry, is_compact: self.is_compact, scaled };
        let (mut fields, mut halt) = (self.registry.declarations(), None);
        let mut supply = |bytes| {
            let next = fields.next().filter(|_| halt.is_none());
            let made =
                next.map(|(field, value)| self.field(&describer, field, &value, bytes, &mut written, faults));
            made.and_then(|made| made.map_err(|fault| halt = Some(fault)).ok()).unwrap_or_default()
        };
        let spacing = if self.is_compact { Spacing::None } else { Spacing::Indented };
        let text = frame.render(self.format, spacing, Some(&mut supply))? + "\n";
        halt.map_or(Ok(()), Err)?;
        let TreeSize { values, depth } = frame.size(written.size.depth);
        self.check_loads(Limit::ConfigBytes, text.len())?;
        self.check_loads(Limit::ConfigValues, values + written.size.values)?;
        self.check_loads(Limit::Nesting, depth)?;
        Ok(text)
    }

    /// Where the layout puts the fields, with the root element that XML needs.
    fn path_of_fields(&self) -> Option<Path> {
        self.layout.fields.as_ref().map(|path| match path.steps() {
            [] if self.is_xml() && self.is_keyed() => Path::parse("Fields"),
            [] if self.is_xml() => Path::parse("Fields/Field"),
            [_] if self.is_xml() => Path::parse(&format!("Config/{path}")),
            _ => path.clone(),
        })
    }

    /// The document, with each field left for later.
    fn foreign_frame(&self, path: &Path, scaled: Option<bool>, faults: &mut Faults) -> Tree {
        if self.registry.stated_mode() == Some(true) && scaled.is_none() {
            let warning = Diagnostic::warning(ErrorKind::Invalid, "the layout has no place for `Scaled`");
            faults.push(warning.with_help("ask for scaled values when you load the result"));
        }
        if let Some(lost) = self.registry.stored().unknown.branches().iter().find(|it| it.key != "$schema") {
            let message =
                format!("the layout has no place for `{}`, at the top of the config", abridged(&lost.key));
            faults.push(Diagnostic::warning(ErrorKind::Invalid, message));
        }
        let mut tree = self.fields().nested(path.steps());
        let mut scaled_path = Path::default();
        if self.is_xml() {
            scaled_path.push(path.steps()[0].text());
        }
        scaled_path.push("@Scaled");
        tree.merge(flag(scaled).nested(scaled_path.steps()));
        tree
    }

    fn own_frame(&self, scaled: Option<bool>) -> Result<Tree, Mismatch> {
        let (schema, unknown): (Vec<TreeMember>, Vec<TreeMember>) = self
            .registry
            .stored()
            .unknown
            .branches()
            .iter()
            .cloned()
            .partition(|branch| branch.key == "$schema");
        let mut fields = self.fields();
        if self.is_xml() && !self.is_keyed() {
            fields = Tree::object([("Field", fields)]);
        }
        let is_unwrapped = self.is_compact
            && !self.layout.is_foreign
            && unknown.is_empty()
            && !fields.branches().iter().any(|branch| TopKeys::reserves(&branch.key));
        let schema = schema.into_iter().next().map(|branch| branch.tree).unwrap_or_default();
        let mut top = TopKeys {
            schema,
            scaled: flag(scaled),
            unknown: Tree::of_branches(unknown),
            ..TopKeys::default()
        };
        if !is_unwrapped {
            top.fields = std::mem::take(&mut fields);
        }
        let mut tree = TopKeys::spec().write(&top)?;
        tree.merge(fields);
        Ok(if self.is_xml() {
            Tree::object([(if is_unwrapped { "Fields" } else { "Config" }, tree)])
        } else {
            tree
        })
    }

    /// A list of the fields, or an object of their names.
    fn fields(&self) -> Tree {
        let fields = self.registry.declarations();
        match self.is_keyed() {
            true => Tree::object(fields.map(|(field, _)| (&*field.name, Tree::later()))),
            false => Tree::list(fields.map(|_| Tree::later())),
        }
    }

    /// The field that follows `bytes` of text. `Err` ends the export, where a fault of the field alone does not.
    fn field(
        &self,
        describer: &Describer<'_>,
        field: &Declaration,
        value: &Value,
        bytes: usize,
        written: &mut ExportTotals,
        faults: &mut Faults,
    ) -> Result<Tree, Mismatch> {
        self.check_loads(Limit::ConfigBytes, bytes)?;
        footprint::check_field(field, value, bytes, self.memory)?;
        let Ok(entry) = describer.entry(field, value).map_err(|fault| faults.push(fault)) else {
            return Ok(Tree::omitted());
        };
        for key in written.unplaced.extract_if(.., |key| !entry[*key].is_omitted()) {
            let message =
                format!("the layout has no place for `{}`, which {} has", key.name(), cited(&field.name));
            faults.push(Diagnostic::warning(ErrorKind::Invalid, message));
        }
        written.padding = self.check_padding(written.padding.saturating_add(self.layout.padding(&entry)))?;
        let tree =
            if self.is_keyed() { keyed(entry, value, self.layout) } else { self.layout.item.write(&entry) }?;
        let TreeSize { values, depth } = tree.size(0);
        written.size =
            TreeSize { values: written.size.values + values, depth: written.size.depth.max(depth) };
        Ok(tree)
    }

    /// A form with more words or levels than the one that was loaded may pass a limit.
    fn check_loads(&self, limit: Limit, amount: usize) -> Result<(), Diagnostic> {
        self.memory.limits.check(limit, amount).map_err(|fault| fault.about("the export would not load"))
    }

    /// A high index in a layout asks for that many empty items, so they are counted before they are made.
    fn check_padding(&self, items: usize) -> Result<usize, Diagnostic> {
        let checked = self.memory.limits.check(Limit::ConfigValues, items);
        checked.map(|()| items).map_err(|fault| fault.about("the layout's indices are too high"))
    }

    fn is_xml(&self) -> bool {
        self.format == Format::Xml
    }

    fn is_keyed(&self) -> bool {
        let is_compact_json = self.is_compact && !self.is_xml() && !self.layout.is_foreign;
        is_compact_json || self.layout.path_of(ConfigKey::Name).is_none()
    }
}

/// A field as it stands in an object of names: only its value, if that says all.
pub(super) fn keyed(mut entry: FieldEntry, value: &Value, layout: &Layout) -> Result<Tree, Mismatch> {
    entry[ConfigKey::Name] = Tree::omitted();
    let has_keys = !entry.unknown.is_omitted()
        || ConfigKey::all().any(|key| key != ConfigKey::Val && !entry[key].is_omitted());
    let looks_like_keys =
        matches!(value, Value::Record(record) if record.iter().any(|(key, _)| layout.is_key(key)));
    if MARKS_OF_A_FIELD.iter().all(|&key| entry[key].is_omitted()) {
        entry[ConfigKey::Val] = Tree::null();
    }
    if has_keys || looks_like_keys {
        layout.item.write(&entry)
    } else {
        Ok(std::mem::take(&mut entry[ConfigKey::Val]))
    }
}
