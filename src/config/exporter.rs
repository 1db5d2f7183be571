//! Arranges the fields of a registry as one document.

use super::describe::{Describer, flag};
use super::entry::{Entry, Key};
use super::layout::Layout;
use super::listing::{MARKS_OF_A_FIELD, Top};
use crate::document::{Branch, Format, Path, Tree};
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, Faults};
use crate::spec::{Mismatch, Spec};
use crate::value::name::cited;
use crate::value::{Limit, Value};

pub(super) struct Exporter<'a> {
    pub registry: &'a Registry,
    pub format: Format,
    pub is_compact: bool,
    pub layout: &'a Layout,
}

impl Exporter<'_> {
    pub fn document(&self, faults: &mut Faults) -> Result<Tree, Mismatch> {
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
        let is_unwrapped = self.is_compact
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
        let describer = Describer { layout: self.layout, custom, is_compact: self.is_compact, scaled };
        let mut unplaced: Vec<Key> =
            Key::all().skip(1).filter(|&key| self.layout.path_of(key).is_none()).collect();
        let mut padding = self.check_padding(self.layout.fields.as_ref().map_or(0, Path::padding))?;
        let (mut items, mut members) = (Vec::new(), Vec::new());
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
            match self.is_keyed() {
                true => members.push(Branch::child(&*field.name, keyed(entry, &value, self.layout)?)),
                false => items.push(self.layout.item.write(&entry)?),
            }
        }
        Ok(if self.is_keyed() { Tree::of_branches(members) } else { Tree::list(items) })
    }

    /// A high index in a layout asks for that many empty items, so they are counted before they are made.
    fn check_padding(&self, items: usize) -> Result<usize, Diagnostic> {
        let checked = self.registry.engine().limits().check(Limit::ConfigValues, items);
        checked.map(|()| items).map_err(|fault| fault.about("the layout's indices are too high"))
    }

    fn is_xml(&self) -> bool {
        self.format == Format::Xml
    }

    fn is_keyed(&self) -> bool {
        let is_compact_json = self.is_compact && !self.is_xml() && !self.layout.is_foreign;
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
