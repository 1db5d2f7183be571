//! Arranges the fields of a registry as one document.

use super::describe::{Describer, optional_bool};
use super::entry::{ConfigKey, FieldEntry};
use super::footprint;
use super::layout::Layout;
use super::listing::{FIELD_DEFINING_KEYS, TopKeys};
use crate::document::{Format, Path, PathSegment, Spacing, Tree, TreeMember, TreeSize, table};
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, Faults, abridged};
use crate::schema::Declaration;
use crate::spec::{Mismatch, Spec};
use crate::value::name::for_message;
use crate::value::{Limit, MemoryBudget, Value};

/// The registry and the options of one export.
pub(super) struct Exporter<'a> {
    pub registry: &'a Registry,
    pub format: Format,
    pub is_compact: bool,
    pub layout: &'a Layout,
    pub memory: &'a MemoryBudget<'a>,
}

/// Running totals over the fields that have been written so far.
struct ExportTotals {
    /// The number of values in all those fields, and the depth of the deepest field.
    size: TreeSize,
    /// The number of empty list items that indices in the layout's paths have required.
    padding: usize,
    /// The keys that the layout has no place for, and that no warning has mentioned yet.
    unplaced: Vec<ConfigKey>,
}

impl Exporter<'_> {
    /// Writes the whole document. First it builds an outline with a placeholder for each field. Each field's tree is then
    /// made only when the writer reaches it.
    pub fn text(&self, faults: &mut Faults) -> Result<String, Mismatch> {
        let mut totals = ExportTotals {
            size: TreeSize { values: 0, depth: 0 },
            padding: self.check_padding(self.layout.fields.as_ref().map_or(0, Path::padding))?,
            unplaced: ConfigKey::all().skip(1).filter(|&key| self.layout.path_of(key).is_none()).collect(),
        };
        let path = if self.is_table() { Some(Path::default()) } else { self.path_of_fields() };
        // Only an object at the top has a place for `Scaled`.
        let has_top = |path: &Path| path.steps().first().is_some_and(|step| step.index().is_none());
        let scaled = self.registry.stated_mode().filter(|_| path.as_ref().is_none_or(has_top));
        let outline = match &path {
            Some(path) => self.foreign_outline(path, scaled, faults),
            None => self.native_outline(scaled)?,
        };

        let describer = Describer {
            layout: self.layout,
            registry: self.registry,
            is_compact: self.is_compact,
            is_table: self.is_table(),
            scaled,
        };
        let (mut fields, mut fatal_fault) = (self.registry.declarations(), None);
        let mut next_field = |bytes| {
            let next = fields.next().filter(|_| fatal_fault.is_none());
            let made =
                next.map(|(field, value)| self.field(&describer, field, &value, bytes, &mut totals, faults));
            made.and_then(|made| made.map_err(|fault| fatal_fault = Some(fault)).ok()).unwrap_or_default()
        };
        let spacing = if self.is_compact { Spacing::None } else { Spacing::Indented };
        let text = match self.is_table() {
            true => {
                let paths = ConfigKey::all().filter_map(|key| self.layout.path_of(key)?.steps().first());
                table::write(
                    paths.map(PathSegment::name),
                    self.registry.declarations().map(|_| next_field(0)),
                )
            }
            false => outline.render(self.format, spacing, Some(&mut next_field))? + "\n",
        };
        fatal_fault.map_or(Ok(()), Err)?;
        let TreeSize { values, depth } = outline.size(totals.size.depth);
        self.check_loads(Limit::ConfigBytes, text.len())?;
        self.check_loads(Limit::ConfigValues, values + totals.size.values)?;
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

    /// Builds the document for a layout that has its fields at `path`, with a placeholder for each field.
    fn foreign_outline(&self, path: &Path, scaled: Option<bool>, faults: &mut Faults) -> Tree {
        let holder = if self.is_table() { "a table" } else { "the layout" };
        if self.registry.stated_mode() == Some(true) && scaled.is_none() {
            let warning =
                Diagnostic::warning(ErrorKind::Invalid, format!("{holder} has no place for `Scaled`"));
            faults.push(warning.with_help("ask for scaled values when you load the result"));
        }
        if let Some(lost) =
            self.registry.stored_config().unknown.members().iter().find(|it| it.key != "$schema")
        {
            let message =
                format!("{holder} has no place for `{}`, at the top of the config", abridged(&lost.key));
            faults.push(Diagnostic::warning(ErrorKind::Invalid, message));
        }
        let mut tree = self.fields().nested(path.steps());
        let mut scaled_path = Path::default();
        if self.is_xml() {
            scaled_path.push(path.steps()[0].text());
        }
        scaled_path.push("@Scaled");
        tree.merge(optional_bool(scaled).nested(scaled_path.steps()));
        tree
    }

    /// Builds the document in the shape of a native config, with a placeholder for each field.
    fn native_outline(&self, scaled: Option<bool>) -> Result<Tree, Mismatch> {
        let (schema, mut unknown): (Vec<TreeMember>, Vec<TreeMember>) = self
            .registry
            .stored_config()
            .unknown
            .members()
            .iter()
            .cloned()
            .partition(|member| member.key == "$schema");
        // The formulas may rely on units that only an option has turned on.
        if self.registry.definitions.units.is_on {
            unknown.retain(|member| !member.key.trim().eq_ignore_ascii_case(super::unit_keys::CHECK));
            let check = Tree::object([(super::unit_keys::CHECK, optional_bool(Some(true)))]);
            unknown.splice(0..0, check.members().iter().cloned());
        }
        let mut fields = self.fields();
        if self.is_xml() && !self.is_keyed() {
            fields = Tree::object([("Field", fields)]);
        }
        let is_unwrapped = self.is_compact
            && !self.layout.is_foreign
            && unknown.is_empty()
            && !fields.members().iter().any(|member| TopKeys::reserves(&member.key));
        let schema = schema.into_iter().next().map(|member| member.tree).unwrap_or_default();
        let mut top = TopKeys {
            schema,
            scaled: optional_bool(scaled),
            unknown: Tree::of_members(unknown),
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

    /// Builds a list or an object of names, with a placeholder for each field.
    fn fields(&self) -> Tree {
        let fields = self.registry.declarations();
        match self.is_keyed() {
            true => Tree::object(fields.map(|(field, _)| (&*field.name, Tree::later()))),
            false => Tree::list(fields.map(|_| Tree::later())),
        }
    }

    /// Builds the tree of the next field, after `bytes` of text have been written. A fault that concerns only this
    /// field is added to `faults`, whereas `Err` ends the export.
    fn field(
        &self,
        describer: &Describer<'_>,
        field: &Declaration,
        value: &Value,
        bytes: usize,
        totals: &mut ExportTotals,
        faults: &mut Faults,
    ) -> Result<Tree, Mismatch> {
        self.check_loads(Limit::ConfigBytes, bytes)?;
        footprint::check_field(field, value, bytes, self.memory)?;
        let Ok(entry) = describer.entry(field, value).map_err(|fault| faults.push(fault)) else {
            return Ok(Tree::omitted());
        };
        for key in totals.unplaced.extract_if(.., |key| !entry[*key].is_omitted()) {
            let message = format!(
                "the layout has no place for `{}`, which {} has",
                key.name(),
                for_message(&field.name)
            );
            faults.push(Diagnostic::warning(ErrorKind::Invalid, message));
        }
        totals.padding = self.check_padding(totals.padding.saturating_add(self.layout.padding(&entry)))?;
        let tree = if self.is_keyed() {
            keyed_field(entry, value, self.layout)
        } else {
            self.layout.item.write(&entry)
        }?;
        let TreeSize { values, depth } = tree.size(0);
        totals.size = TreeSize { values: totals.size.values + values, depth: totals.size.depth.max(depth) };
        Ok(tree)
    }

    /// Fails if loading the export would exceed `limit`. That can happen when the export is longer or deeper than the
    /// config that was loaded.
    fn check_loads(&self, limit: Limit, amount: usize) -> Result<(), Diagnostic> {
        self.memory.limits.check(limit, amount).map_err(|fault| fault.about("the export would not load"))
    }

    /// Fails if there would be too many empty list items. A high index in a layout asks for that many of them, so they
    /// are counted before they are made.
    fn check_padding(&self, items: usize) -> Result<usize, Diagnostic> {
        let checked = self.memory.limits.check(Limit::ConfigValues, items);
        checked.map(|()| items).map_err(|fault| fault.about("the layout's indices are too high"))
    }

    fn is_table(&self) -> bool {
        self.format == Format::Csv
    }

    fn is_xml(&self) -> bool {
        self.format == Format::Xml
    }

    /// Whether the fields are written as an object of names, and not as a list.
    fn is_keyed(&self) -> bool {
        let is_compact_json = self.is_compact && self.format == Format::Json && !self.layout.is_foreign;
        is_compact_json || self.layout.path_of(ConfigKey::Name).is_none()
    }
}

/// Builds the tree of a field in an object of names. That is just its value, if it has no other keys and the value
/// cannot be mistaken for a field's keys.
pub(super) fn keyed_field(mut entry: FieldEntry, value: &Value, layout: &Layout) -> Result<Tree, Mismatch> {
    entry[ConfigKey::Name] = Tree::omitted();
    let has_keys = !entry.unknown.is_omitted()
        || ConfigKey::all().any(|key| key != ConfigKey::Val && !entry[key].is_omitted());
    let looks_like_keys =
        matches!(value, Value::Record(record) if record.iter().any(|(key, _)| layout.is_key(key)));
    if FIELD_DEFINING_KEYS.iter().all(|&key| entry[key].is_omitted()) {
        entry[ConfigKey::Val] = Tree::null();
    }
    if has_keys || looks_like_keys {
        layout.item.write(&entry)
    } else {
        Ok(std::mem::take(&mut entry[ConfigKey::Val]))
    }
}
