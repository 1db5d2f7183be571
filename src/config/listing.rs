//! Finds the fields in a config. They are in a list or in an object of names, either at the top or under `Fields`.

use std::sync::Arc;

use super::entry::{ConfigKey, FieldEntry, UNKNOWN_KEY_BYTES};
use super::layout::Layout;
use super::table::Table;
use crate::document::loose::{DecimalMark, ReadRules};
use crate::document::{Document, EntryKind, EntryRole, Node, Path, PathFinder, Tree, comparable};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Place};
use crate::spec::{Mismatch, Spec, Tag, kept, tag};
use crate::value::{CustomTypes, MemoryBudget, UnionMember, Value};

/// In an object of names, an object that has one of these keys is a field. Any other object is a field's value.
pub(super) const FIELD_DEFINING_KEYS: [ConfigKey; 4] =
    [ConfigKey::Type, ConfigKey::Val, ConfigKey::Expr, ConfigKey::Path];

/// The top-level keys of a config, not yet interpreted.
#[derive(Default)]
pub(super) struct TopKeys {
    pub fields: Tree,
    pub scaled: Tree,
    pub schema: Tree,
    pub unknown: Tree,
}

impl TopKeys {
    /// The description that reads the known keys and ignores the rest.
    fn known_keys() -> Tag<TopKeys> {
        tag::<TopKeys>()
            .any_case()
            .child("$schema", kept(), |top| &top.schema, |top| &mut top.schema)
            .child("Scaled", kept(), |top| &top.scaled, |top| &mut top.scaled)
            .child("Fields", kept(), |top| &top.fields, |top| &mut top.fields)
    }

    /// The description that keeps the unknown keys too.
    pub fn spec() -> Tag<TopKeys> {
        TopKeys::known_keys().rest(|top| &top.unknown, |top| &mut top.unknown)
    }

    /// Whether `key` cannot be a field's name at the top of a config.
    pub fn reserves(key: &str) -> bool {
        ["Fields", "Scaled", "$schema"].iter().any(|word| word.eq_ignore_ascii_case(key.trim()))
    }
}

/// One parsed config, together with where and in which form it lists its fields.
pub(super) struct Listing {
    pub document: Arc<Document>,
    pub layout: Layout,
    /// The config's `Scaled`, if it has one.
    pub scaled: Option<bool>,
    /// An object of the other top-level keys.
    pub unknown: Tree,
    /// The index of the node that [`Listing::holder`] returns.
    holder: u32,
    pub form: ListingForm,
    /// `None` for JSON and XML.
    pub table: Option<Table>,
}

/// The form in which a config lists its fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListingForm {
    /// A list of fields, each with a `Name`.
    List,
    /// A single field in place of a list, which is how XML writes a list of one.
    Lone,
    /// An object whose keys are the names of the fields.
    Names {
        /// Whether that object is the top of the config, where some keys are reserved.
        is_top: bool,
    },
}

/// One field in a config.
pub(super) struct ListedField<'a> {
    pub node: Node<'a>,
    /// Whether the field's name is its key in an object of names.
    pub is_keyed: bool,
    /// Whether the node is just the value, as in `"Volts": 230`, and not an object with keys such as `Val`.
    pub is_bare: bool,
}

impl Listing {
    /// Finds where `document` lists its fields, and reads its top-level keys.
    pub fn find(
        document: Arc<Document>,
        layout: Layout,
        table: Option<Table>,
        memory: &MemoryBudget<'_>,
    ) -> Result<Listing, Mismatch> {
        let top = document.top();
        let has_keys = top.kind() == EntryKind::Object || top.is_empty_element();
        let mut keys = if has_keys { TopKeys::known_keys().read(top)? } else { TopKeys::default() };
        if layout.fields.is_none() && !keys.fields.is_omitted() {
            // The keys are copied once more, when configs are merged.
            memory
                .take(3 * UNKNOWN_KEY_BYTES * top.members().count())
                .map_err(|limit| limit.at(top.opening()))?;
            keys = TopKeys::spec().read(top)?;
        }
        let holder = match (&layout.fields, keys.fields.node()) {
            _ if table.is_some() => top,
            (Some(path), _) => node_at_path(&document, path)?,
            (None, fields) => fields.unwrap_or(top),
        };
        let (holder, form) = form_of(holder, &layout)?;
        let holder = holder.index;
        let mut unknown = Tree::object([("$schema", keys.schema)]);
        unknown.merge(keys.unknown);
        let scaled =
            keys.scaled.node().map(|node| read_bool(node).map_err(|fault| Mismatch::at(node, fault)));
        let scaled = scaled.transpose()?.flatten();
        Ok(Listing { document, layout, scaled, unknown, holder, form, table })
    }

    /// Whether a field of this config has the type of a frame.
    pub fn has_frame(&self, custom: &CustomTypes) -> bool {
        let is_frame_type = |name: &str| self.layout.is_frame_type(name, custom);
        let type_of = |item: ListedField<'_>| {
            Some(is_frame_type(self.entry(&item).ok()?[ConfigKey::Type].node()?.text()?))
        };
        // Few configs have such a word at all, and looking for it is much quicker than reading each field.
        self.document.has_text(is_frame_type) && self.items().any(|item| type_of(item) == Some(true))
    }

    pub fn has_decimal_comma(&self) -> bool {
        self.table.as_ref().is_some_and(|table| table.mark == Some(DecimalMark::Comma))
    }

    /// The list or object that holds the fields, or the lone field.
    pub fn holder(&self) -> Node<'_> {
        Node { document: &self.document, index: self.holder }
    }

    pub fn items(&self) -> impl Iterator<Item = ListedField<'_>> {
        let holder = self.holder();
        let lone = (self.form == ListingForm::Lone).then_some(holder);
        let parts = holder.parts().take_while(move |_| lone.is_none());
        lone.into_iter().chain(parts).filter_map(|node| match self.form {
            ListingForm::Names { is_top: true } if TopKeys::reserves(node.key()) => None,
            ListingForm::Names { .. } => Some(ListedField {
                node,
                is_keyed: true,
                is_bare: !self.layout.has_key(node, &FIELD_DEFINING_KEYS),
            }),
            _ => Some(ListedField { node, is_keyed: false, is_bare: false }),
        })
    }

    /// Fails if the unknown keys of `item` might not fit the memory budget. If the layout has nested paths, the keys
    /// beside them are copied whole, so that memory is also counted as taken.
    pub fn check_memory(&self, item: &ListedField<'_>, memory: &MemoryBudget<'_>) -> FatalResult<()> {
        match item.node {
            _ if item.is_bare => Ok(()),
            node if self.layout.has_nested_keys => memory.take(2 * node.footprint()),
            node => memory.check(2 * UNKNOWN_KEY_BYTES * node.members().count()),
        }
        .map_err(|limit| limit.at(item.node.opening()))
    }

    /// Reads the keys of `item`. A bare value becomes the `Val`.
    pub fn entry(&self, item: &ListedField<'_>) -> Result<FieldEntry, Mismatch> {
        if !item.is_bare {
            let mut entry = self.layout.item.read(item.node)?;
            self.table.iter().for_each(|table| table.parse_cells(&mut entry, &self.layout));
            return Ok(entry);
        }
        let mut entry = FieldEntry::default();
        entry[ConfigKey::Val] = Tree::kept(item.node);
        Ok(entry)
    }
}

impl ListedField<'_> {
    /// Reads the field's name, and returns it with its place.
    pub fn name(&self, entry: &FieldEntry) -> Result<(Arc<str>, Place), Mismatch> {
        let (text, place) = match entry[ConfigKey::Name].node() {
            _ if self.is_keyed => (self.node.key(), self.node.key_place()),
            Some(node) => (node.text().ok_or_else(|| Mismatch::expected(node, "a name"))?, node.place()),
            None => {
                let fault = Diagnostic::new(ErrorKind::Missing, "the field has no `Name`");
                return Err(Mismatch::at(self.node, fault));
            }
        };
        match comparable(text) {
            name if name.is_empty() => Err(Mismatch::at(
                self.node,
                Diagnostic::new(ErrorKind::Invalid, "the name is empty").at(place),
            )),
            name => Ok((name.into(), place)),
        }
    }
}

/// Reads a bool in any form that a `Val` may have, such as `"yes"` or 1. Null gives `None`.
pub(super) fn read_bool(node: Node<'_>) -> Result<Option<bool>, Diagnostic> {
    let value = ReadRules::of(&UnionMember::Bool.into()).node(node, "", &mut Default::default())?;
    Ok((!value.is_null()).then(|| value == Value::Bool(true)))
}

/// Finds the value at `path`. In XML the path may leave out the root element.
pub(super) fn node_at_path<'a>(document: &'a Arc<Document>, path: &Path) -> Result<Node<'a>, Mismatch> {
    let mut finder = PathFinder::default();
    finder.require(document.root(), path.steps()).or_else(|(reached, fault)| {
        // XML writes an empty list as a parent with nothing in it.
        let is_empty_list =
            reached.is_empty_element() && reached.path().steps().len() + 1 == path.steps().len();
        let found = finder.find(document.top(), path.steps())?.or(is_empty_list.then_some(reached));
        found.ok_or_else(|| Mismatch::at(reached, fault))
    })
}

/// Works out the form in which `holder` lists its fields. Also returns the node that really holds them, which in XML
/// may be one level further down.
fn form_of<'a>(holder: Node<'a>, layout: &Layout) -> Result<(Node<'a>, ListingForm), Mismatch> {
    let holder = if holder.index == 0 { holder.document.top() } else { holder };
    let is_top = holder.index == holder.document.top().index;
    let is_field = |node: Node<'_>| layout.has_key(node, &[ConfigKey::Name]);
    if holder.kind() == EntryKind::List {
        return Ok((holder, ListingForm::List));
    }
    if holder.is_xml() {
        let is_child =
            |node: &Node<'_>| node.role() == EntryRole::Child && !(is_top && TopKeys::reserves(node.key()));
        let mut children = holder.members().filter(is_child);
        if let (Some(only), None) = (children.next(), children.next()) {
            let is_called_field = only.key().eq_ignore_ascii_case("Field");
            match only.kind() {
                EntryKind::List if is_called_field || only.parts().any(is_field) => {
                    return Ok((only, ListingForm::List));
                }
                EntryKind::Object if is_called_field || is_field(only) => {
                    return Ok((only, ListingForm::Lone));
                }
                _ => {}
            }
        }
    }
    let may_be_lone = layout.fields.is_some() || (holder.is_xml() && !is_top);
    match holder.kind() {
        EntryKind::Object if may_be_lone && is_field(holder) => Ok((holder, ListingForm::Lone)),
        kind if kind == EntryKind::Object || holder.is_empty_element() => {
            Ok((holder, ListingForm::Names { is_top }))
        }
        _ => Err(Mismatch::expected(holder, "a list of fields or an object of names")),
    }
}
