//! Edits the text of a config in place, so that its comments and formatting survive.

use std::collections::HashMap;
use std::ops::Range;

use super::entry::{ConfigKey, FieldEntry};
use super::exporter::keyed_field;
use super::listing::{ListedField, Listing, ListingForm};
use super::splice_table::{Edit, TableSplicer};
use crate::document::{EntryKind, FileEncoding, Format, Node, Spacing, Tree, TreeMember};
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::Declaration;
use crate::spec::{Mismatch, Spec};
use crate::value::Value;

/// A field that has to be saved, because the configs do not have its present value or formula.
pub(super) struct Change<'a> {
    pub field: &'a Declaration,
    pub value: Value,
    /// Whether no config has the field at all.
    pub is_new: bool,
}

/// The keys that can change after a load. A `Type` is needed where the new value no longer implies it.
const CHANGEABLE_KEYS: [ConfigKey; 4] =
    [ConfigKey::Type, ConfigKey::Val, ConfigKey::Expr, ConfigKey::ExprScaled];

/// Returns the text of `listing` with `changes` made. `encoding` is that of its file, and `describe` gives the keys of
/// a changed field.
pub(super) fn splice(
    listing: &Listing,
    encoding: FileEncoding,
    changes: &[Change<'_>],
    describe: impl Fn(&Change<'_>) -> Result<FieldEntry, Diagnostic>,
) -> Result<String, Mismatch> {
    let mut items = HashMap::new();
    for item in listing.items() {
        items.insert(item.name(&listing.entry(&item)?)?.0, item);
    }
    let mut splicer = Splicer { listing, text: listing.document.source.text(), edits: Vec::new() };
    let mut table = listing.table.as_ref().map(|table| TableSplicer::new(listing, &table.header));
    let mut additions = Vec::new();
    for change in changes {
        let mut entry = describe(change)?;
        if !change.is_new {
            entry = changeable_part(entry);
        }
        match (items.get(&change.field.name), &mut table) {
            (Some(item), Some(table)) => {
                table.write(Some(item.node), &differences(&listing.entry(item)?, entry))?
            }
            (None, Some(table)) => table.write(None, &entry)?,
            (Some(item), None) => splicer.update(item, entry, &change.value)?,
            (None, None) => additions.push(splicer.new_item(entry, change)?),
        }
    }
    splicer.append(&additions)?;
    splicer.edits.extend(table.into_iter().flat_map(TableSplicer::finish));
    if listing.document.format == Format::Xml && !encoding.is_unicode() {
        splicer.edits.iter_mut().for_each(|(_, text)| *text = with_references(text));
    }
    Ok(splicer.finish())
}

/// Replaces the non-ASCII characters in XML text and attribute values by character references, because programs
/// disagree on what else a legacy encoding holds. Names are left as they are, since a name cannot hold a reference.
fn with_references(xml: &str) -> String {
    let (mut is_in_tag, mut is_quoted) = (false, false);
    let pieces = xml.chars().map(|c| {
        match c {
            '<' | '>' => is_in_tag = c == '<',
            '"' => is_quoted ^= is_in_tag,
            _ => {}
        }
        if c.is_ascii() || (is_in_tag && !is_quoted) { c.to_string() } else { format!("&#{};", u32::from(c)) }
    });
    pieces.collect()
}

/// Keeps only the name and the keys that can change. A field with no value or formula gets a null `Val`, which clears
/// the old one.
fn changeable_part(mut whole: FieldEntry) -> FieldEntry {
    let mut part = FieldEntry::default();
    for key in CHANGEABLE_KEYS.into_iter().chain([ConfigKey::Name]) {
        part[key] = std::mem::take(&mut whole[key]);
    }
    if part[ConfigKey::Val].is_omitted() && part[ConfigKey::Expr].is_omitted() {
        part[ConfigKey::Val] = Tree::null();
    }
    part
}

/// The keys that must be written to turn the entry `old` into `new`. One that must go is null.
fn differences(old: &FieldEntry, mut new: FieldEntry) -> FieldEntry {
    new[ConfigKey::Name] = Tree::omitted();
    if old.stated(ConfigKey::Type).is_some() {
        new[ConfigKey::Type] = Tree::omitted();
    }
    for key in [ConfigKey::Val, ConfigKey::Expr] {
        if new[key].is_omitted() && old.stated(key).is_some() {
            new[key] = Tree::null();
        }
    }
    new
}

/// A collector of edits to the text of one config.
struct Splicer<'a> {
    listing: &'a Listing,
    text: &'a str,
    edits: Vec<Edit>,
}

impl Splicer<'_> {
    /// Edits a field that the config already has. Single keys are replaced or added if possible, and otherwise the
    /// whole item is rewritten.
    fn update(&mut self, item: &ListedField<'_>, new: FieldEntry, value: &Value) -> Result<(), Mismatch> {
        let mut old = self.listing.entry(item)?;
        if item.is_bare {
            let tree = keyed_field(new, value, &self.listing.layout)?;
            let edit = self.replacement(item.node, &tree).ok_or_else(|| cannot_edit(item.node))?;
            self.edits.push(edit);
            return Ok(());
        }
        let new = differences(&old, new);
        let changed = CHANGEABLE_KEYS.into_iter().filter(|&key| !new[key].is_omitted());
        let edits = changed.clone().map(|key| match old[key].node() {
            Some(node) => self.replacement(node, &new[key]),
            None => self.insertion(item.node, key, &new[key]),
        });
        if let Some(edits) = edits.collect::<Option<Vec<_>>>() {
            self.edits.extend(edits);
            return Ok(());
        }
        changed.for_each(|key| old[key] = new[key].clone());
        self.rewrite(item.node, &self.listing.layout.item.write(&old)?)
    }

    /// Returns the edit that replaces `node` by `tree`. There is none if a comment would be lost, or if in XML either
    /// of them is more than plain text.
    fn replacement(&self, node: Node<'_>, tree: &Tree) -> Option<Edit> {
        let range = node.content().span().range();
        let is_plain = node.content().kind() == EntryKind::Bare && !self.text[range.clone()].starts_with('<');
        let text = tree.render_in_place(node.document.format).filter(|_| !node.is_xml() || is_plain)?;
        (!self.has_comments(range.clone())).then_some((range, text))
    }

    /// Returns the edit that adds a key after the last one of a JSON object. There is none for XML or a nested path.
    fn insertion(&self, object: Node<'_>, key: ConfigKey, tree: &Tree) -> Option<Edit> {
        let [step] = self.listing.layout.path_of(key)?.steps() else { return None };
        let end = object.members().last().filter(|_| !object.is_xml())?.span().end as usize;
        let member = TreeMember::child(step.name(), tree.clone()).render(object.document.format).ok()?;
        Some((end..end, format!(", {member}")))
    }

    /// Replaces a whole item. Fails if it has comments or is not an object.
    fn rewrite(&mut self, node: Node<'_>, tree: &Tree) -> Result<(), Mismatch> {
        let range = node.span().range();
        if self.has_comments(range.clone()) || node.kind() != EntryKind::Object {
            return Err(cannot_edit(node));
        }
        self.edits.push((range, self.render(node.is_xml().then(|| node.key()), tree)?));
        Ok(())
    }

    /// Renders the text for a field that this config does not have yet.
    fn new_item(&self, entry: FieldEntry, change: &Change<'_>) -> Result<String, Mismatch> {
        let (holder, layout) = (self.listing.holder(), &self.listing.layout);
        match self.listing.form {
            ListingForm::Names { .. } => {
                self.render(Some(&change.field.name), &keyed_field(entry, &change.value, layout)?)
            }
            _ => self.render(holder.is_xml().then(|| holder.key()), &layout.item.write(&entry)?),
        }
    }

    fn render(&self, key: Option<&str>, tree: &Tree) -> Result<String, Mismatch> {
        let format = self.listing.document.format;
        Ok(match key {
            Some(key) => TreeMember::child(key, tree.clone()).render(format),
            None => tree.render(format, Spacing::OneLine, None),
        }?)
    }

    /// Adds `items` after the last field. Each goes on a line of its own, unless the fields so far are on one line.
    fn append(&mut self, items: &[String]) -> Result<(), Mismatch> {
        if items.is_empty() {
            return Ok(());
        }
        let holder = self.listing.holder();
        let (whole, last) = (holder.span().range(), holder.parts().last());
        let closing = match (holder.is_xml(), self.listing.form) {
            (true, ListingForm::Names { .. }) => {
                self.text[whole.clone()].rfind("</").map(|at| whole.start + at)
            }
            (true, _) => Some(whole.end),
            (false, ListingForm::Lone) => None,
            (false, _) => Some(whole.end - 1),
        };
        let closing = closing.ok_or_else(|| cannot_edit(holder))?;
        let end = self.text[..closing].trim_end().len();
        let model = if self.listing.form == ListingForm::Lone { Some(holder) } else { last };
        let is_one_line =
            !self.text[if holder.is_xml() { 0 } else { whole.start }..closing].contains(['\n', '\r']);
        let gap = if is_one_line { " ".to_owned() } else { self.line_start(model.unwrap_or(holder)) };
        let comma = if holder.is_xml() { "" } else { "," };
        if let Some(after) = last.map(|last| last.span().end as usize)
            && !holder.is_xml()
            && !self.text[after..].trim_start().starts_with(',')
        {
            self.edits.push((after..after, comma.to_owned()));
        }
        self.edits.push((end..end, format!("{gap}{}", items.join(&format!("{comma}{gap}")))));
        Ok(())
    }

    /// The text that starts a new line: the file's kind of line end, and the indentation of the line on which `node`
    /// starts.
    fn line_start(&self, node: Node<'_>) -> String {
        let line_end = ["\r\n", "\r"].into_iter().find(|end| self.text.contains(end)).unwrap_or("\n");
        let line = self.text[..node.span().start as usize].rsplit(['\n', '\r']).next().unwrap_or_default();
        format!("{line_end}{}", &line[..line.len() - line.trim_start().len()])
    }

    fn has_comments(&self, range: Range<usize>) -> bool {
        self.listing.document.format.has_comments(&self.text[range])
    }

    /// Applies the edits, and returns the new text.
    fn finish(mut self) -> String {
        self.edits.sort_by_key(|(range, _)| range.start);
        let (mut out, mut copied) = (String::with_capacity(self.text.len()), 0);
        for (range, text) in &self.edits {
            out.extend([&self.text[copied..range.start.max(copied)], text]);
            copied = range.end.max(copied);
        }
        out + &self.text[copied..]
    }
}

/// The mismatch for a change that cannot be written at `node`.
fn cannot_edit(node: Node<'_>) -> Mismatch {
    let message =
        "nothing was saved: the change cannot be written here without losing a comment or the file's shape";
    Mismatch::at(node, Diagnostic::new(ErrorKind::Invalid, message).with_help("save to another file"))
}
