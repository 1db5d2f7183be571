//! Finds the fields in a config: in a list or an object of names, bare or under `FieldsArgs`.

use std::sync::Arc;

use super::entry::{ConfigKey, FieldEntry, UNKNOWN_KEY};
use super::layout::Layout;
use crate::document::loose::ReadRules;
use crate::document::{Document, EntryKind, EntryRole, Node, Path, PathFinder, Tree, comparable};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Place};
use crate::spec::{Mismatch, Spec, Tag, kept, tag};
use crate::value::{MemoryBudget, UnionMember, Value};

/// In an object of names, an object with one of these keys is a field, and not a value.
pub(super) const MARKS_OF_A_FIELD: [ConfigKey; 4] =
    [ConfigKey::Type, ConfigKey::Val, ConfigKey::Expr, ConfigKey::Path];

/// The keys at the top of a config.
#[derive(Default)]
pub(super) struct TopKeys {
    pub fields: Tree,
    pub scaled: Tree,
    pub schema: Tree,
    pub unknown: Tree,
}

impl TopKeys {
    fn known_keys() -> Tag<TopKeys> {
        tag::<TopKeys>()
            .any_case()
            .child("$schema", kept(), |top| &top.schema, |top| &mut top.schema)
            .child("Scaled", kept(), |top| &top.scaled, |top| &mut top.scaled)
            .child("Fields", kept(), |top| &top.fields, |top| &mut top.fields)
    }

    pub fn spec() -> Tag<TopKeys> {
        TopKeys::known_keys().rest(|top| &top.unknown, |top| &mut top.unknown)
    }

    /// Whether `key` cannot be a field's name at the top of a config.
    pub fn reserves(key: &str) -> bool {
        ["Fields", "Scaled", "$schema"].iter().any(|word| word.eq_ignore_ascii_case(key.trim()))
    }
}

/// One config, and where its fields are.
pub(super) struct Listing {
    pub document: Arc<Document>,
    pub layout: Layout,
    pub scaled: Option<bool>,
    /// An object of the other keys at the top.
    pub unknown: Tree,
    holder: u32,
    pub form: ListingForm,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListingForm {
    List,
    /// One field, where a list could stand.
    Lone,
    Names {
        is_top: bool,
    },
}

/// One field in a config.
pub(super) struct ListedField<'a> {
    pub node: Node<'a>,
    /// Its name is the key that it stands under.
    pub is_keyed: bool,
    /// It is only a value, with no keys of a field around it.
    pub is_bare: bool,
}

impl Listing {
    pub fn find(
        document: Arc<Document>,
        layout: Layout,
        memory: &MemoryBudget<'_>,
    ) -> Result<Listing, Mismatch> {
        let top = document.top();
        let has_keys = top.kind() == EntryKind::Object || top.is_empty_element();
        let mut keys = if has_keys { TopKeys::known_keys().read(top)? } else { TopKeys::default() };
        if layout.fields.is_none() && !keys.fields.is_omitted() {
            // The keys are copied once more, when configs are merged.
            memory.take(3 * UNKNOWN_KEY * top.members().count()).map_err(|limit| limit.at(top.opening()))?;
            keys = TopKeys::spec().read(top)?;
        }
        let holder = match (&layout.fields, keys.fields.node()) {
            (Some(path), _) => follow(&document, path)?,
            (None, fields) => fields.unwrap_or(top),
        };
        let (holder, form) = form_of(holder, &layout)?;
        let holder = holder.index;
        let mut unknown = Tree::object([("$schema", keys.schema)]);
        unknown.merge(keys.unknown);
        let scaled = keys.scaled.node().map(|node| truth(node).map_err(|fault| Mismatch::at(node, fault)));
        let scaled = scaled.transpose()?.flatten();
        Ok(Listing { document, layout, scaled, unknown, holder, form })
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
                is_bare: !self.layout.has_key(node, &MARKS_OF_A_FIELD),
            }),
            _ => Some(ListedField { node, is_keyed: false, is_bare: false }),
        })
    }

    /// Refuses an item whose unknown keys would not fit. Those beside a layout's nested paths are copied whole.
    pub fn make_room(&self, item: &ListedField<'_>, memory: &MemoryBudget<'_>) -> FatalResult<()> {
        match item.node {
            _ if item.is_bare => Ok(()),
            node if self.layout.has_nested_keys => memory.take(2 * node.footprint()),
            node => memory.check(2 * UNKNOWN_KEY * node.members().count()),
        }
        .map_err(|limit| limit.at(item.node.opening()))
    }

    pub fn entry(&self, item: &ListedField<'_>) -> Result<FieldEntry, Mismatch> {
        if !item.is_bare {
            return self.layout.item.read(item.node);
        }
        let mut entry = FieldEntry::default();
        entry[ConfigKey::Val] = Tree::kept(item.node);
        Ok(entry)
    }
}

impl ListedField<'_> {
    /// The field's name, and where it stands.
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

/// A bool as a `Val` may spell it. `None` is null.
pub(super) fn truth(node: Node<'_>) -> Result<Option<bool>, Diagnostic> {
    let value = ReadRules::of(&UnionMember::Bool.into()).node(node, "", &mut Default::default())?;
    Ok((!value.is_null()).then(|| value == Value::Bool(true)))
}

/// The value at `path`. In XML the path may leave out the root element.
pub(super) fn follow<'a>(document: &'a Arc<Document>, path: &Path) -> Result<Node<'a>, Mismatch> {
    let mut finder = PathFinder::default();
    finder.require(document.root(), path.steps()).or_else(|(reached, fault)| {
        // XML writes an empty list as a parent with nothing in it.
        let is_empty_list =
            reached.is_empty_element() && reached.path().steps().len() + 1 == path.steps().len();
        let found = finder.find(document.top(), path.steps())?.or(is_empty_list.then_some(reached));
        found.ok_or_else(|| Mismatch::at(reached, fault))
    })
}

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
            let is_ours = only.key().eq_ignore_ascii_case("Field");
            match only.kind() {
                EntryKind::List if is_ours || only.parts().any(is_field) => {
                    return Ok((only, ListingForm::List));
                }
                EntryKind::Object if is_ours || is_field(only) => return Ok((only, ListingForm::Lone)),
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
