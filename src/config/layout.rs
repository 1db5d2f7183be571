//! Layouts, which say where a document keeps its fields and their keys.

use indexmap::IndexMap;

use super::entry::{ConfigKey, FieldEntry};
use crate::document::{EntryKind, Node, Path, Tree};
use crate::report::{Diagnostic, ErrorKind, Faults, abridged, nearest};
use crate::spec::{Mismatch, Spec, Spellings, Tag, kept, tag};

/// A description of where a document keeps its fields and their keys. The native layout is that of fieldcalc's own
/// configs. A foreign layout comes from a layout file, and describes someone else's documents.
#[derive(Debug)]
pub(super) struct Layout {
    /// The path to the list of fields. With `None`, the list is looked for where a native config has it.
    pub fields: Option<Path>,
    /// The description that reads and writes one item of that list, which is one field.
    pub item: Tag<FieldEntry>,
    /// For each [`ConfigKey`], its paths within an item. A key that is turned off has no paths.
    keys: Vec<Spellings>,
    /// Maps the document's type names to ours. The key `*` matches all other names.
    types: IndexMap<String, String>,
    pub is_foreign: bool,
    /// Whether the path of some key has more than one step.
    pub has_nested_keys: bool,
}

/// The keys of a layout file, not yet interpreted.
#[derive(Default)]
struct LayoutFile {
    fields: Tree,
    types: Tree,
    keys: FieldEntry,
}

impl Layout {
    /// The layout of fieldcalc's own configs.
    pub fn native() -> Layout {
        Layout { is_foreign: false, ..Layout::of_keys(ConfigKey::all().map(ConfigKey::spellings).collect()) }
    }

    /// The native layout, but with each key written as an XML attribute where that is possible.
    pub fn native_as_attributes() -> Layout {
        let with_attribute = |key: ConfigKey| {
            let mut spellings = key.spellings();
            spellings.paths.insert(0, Path::key(&format!("@{}", key.name())));
            spellings
        };
        Layout { is_foreign: false, ..Layout::of_keys(ConfigKey::all().map(with_attribute).collect()) }
    }

    /// Makes a foreign layout from the paths of each [`ConfigKey`], in order.
    fn of_keys(keys: Vec<Spellings>) -> Layout {
        let mut item =
            tag::<FieldEntry>().any_case().rest(|entry| &entry.unknown, |entry| &mut entry.unknown);
        for (key, spellings) in
            ConfigKey::all().zip(&keys).filter(|(_, spellings)| !spellings.paths.is_empty())
        {
            item = item.child_at_any(
                spellings.clone(),
                kept(),
                move |entry| &entry[key],
                move |entry| &mut entry[key],
            );
        }
        let has_nested_keys = keys.iter().flat_map(|key| &key.paths).any(|path| path.steps().len() > 1);
        Layout { fields: None, item, keys, types: IndexMap::new(), is_foreign: true, has_nested_keys }
    }

    /// Reads a layout file.
    pub fn read(top: Node<'_>, faults: &mut Faults) -> Result<Layout, Mismatch> {
        let file = tag::<LayoutFile>()
            .any_case()
            .child("Fields", kept(), |file| &file.fields, |file| &mut file.fields)
            .child("Types", kept(), |file| &file.types, |file| &mut file.types)
            .rest(|file| &file.keys.unknown, |file| &mut file.keys.unknown);
        let add_key = |file: Tag<LayoutFile>, key: ConfigKey| {
            file.child_at_any(
                key.spellings(),
                kept(),
                move |file| &file.keys[key],
                move |file| &mut file.keys[key],
            )
        };
        let written = ConfigKey::all().fold(file, add_key).read(top)?;
        for stray in written.keys.unknown.members().iter().filter_map(|member| member.tree.node()) {
            faults.warn(|| unknown_key_warning(stray));
        }
        let stated: Vec<_> = ConfigKey::all()
            .map(|key| written.keys[key].node().map(paths).transpose())
            .collect::<Result<_, _>>()?;
        // A key that the layout does not mention keeps its native name, unless another key's path uses that name.
        let is_taken = |native: &Path| {
            let same = |path: &Path| {
                path.to_string().trim_start_matches('@').eq_ignore_ascii_case(&native.to_string())
            };
            stated.iter().flatten().flatten().any(same)
        };
        // If every path starts with an index, each item is a list. It then has no keys to look up by native name.
        let starts_with_index = |path: &Path| path.steps().first().is_some_and(|step| step.index().is_some());
        let is_row = stated[ConfigKey::Name as usize].iter().flatten().any(starts_with_index)
            && stated.iter().flatten().flatten().all(starts_with_index);
        let spellings = |(key, paths): (ConfigKey, &Option<Vec<Path>>)| match paths {
            Some(paths) => Spellings { paths: paths.clone(), are_synonyms: false },
            None => {
                let mut native = key.spellings();
                native.paths.retain(|path| key == ConfigKey::Name || !(is_taken(path) || is_row));
                native
            }
        };
        let fields = written.fields.node().filter(|node| !node.is_null());
        Ok(Layout {
            fields: fields.map(path).transpose()?,
            types: written.types.node().map(type_names).transpose()?.unwrap_or_default(),
            ..Layout::of_keys(ConfigKey::all().zip(&stated).map(spellings).collect())
        })
    }

    /// Where `key` is written in an item, unless it is turned off.
    pub fn path_of(&self, key: ConfigKey) -> Option<&Path> {
        self.keys[key as usize].paths.first()
    }

    /// The number of steps in the layout's longest path.
    pub fn depth(&self) -> usize {
        let paths = self.keys.iter().flat_map(|spellings| &spellings.paths).chain(&self.fields);
        paths.map(|path| path.steps().len()).max().unwrap_or(0)
    }

    /// How many empty list items it takes to write `entry`, where its paths have indices. See [`Path::padding`].
    pub fn padding(&self, entry: &FieldEntry) -> usize {
        let paths =
            ConfigKey::all().filter(|&key| !entry[key].is_omitted()).filter_map(|key| self.path_of(key));
        paths.map(Path::padding).fold(0, usize::saturating_add)
    }

    /// Whether `node` is an object with one of `keys`.
    pub fn has_key(&self, node: Node<'_>, keys: &[ConfigKey]) -> bool {
        node.members().any(|member| keys.iter().any(|&key| starts_at(&self.keys[key as usize], member.key())))
    }

    /// Whether an item's member called `name` would be read as one of the field's keys.
    pub fn is_key(&self, name: &str) -> bool {
        self.keys.iter().any(|spellings| starts_at(spellings, name))
    }

    /// Our name for the type that the document calls `theirs`.
    pub fn our_type<'a>(&'a self, theirs: &'a str) -> &'a str {
        let in_any_case =
            || self.types.iter().find(|(name, _)| name.eq_ignore_ascii_case(theirs)).map(|(_, ours)| ours);
        self.types
            .get(theirs)
            .or_else(in_any_case)
            .or_else(|| self.types.get("*"))
            .map_or(theirs, String::as_str)
    }

    /// The type names that the layout translates.
    pub fn their_types(&self) -> impl Iterator<Item = &str> {
        self.types.keys().map(String::as_str).filter(|&name| name != "*")
    }
}

/// Whether one of the paths starts with `key`, regardless of letter case and of `@`.
fn starts_at(spellings: &Spellings, key: &str) -> bool {
    let mut firsts = spellings.paths.iter().filter_map(|path| path.steps().first());
    firsts.any(|step| step.name().eq_ignore_ascii_case(key.trim().trim_start_matches('@')))
}

/// The warning for an unknown key in a layout file. `$schema` gets none.
fn unknown_key_warning(node: Node<'_>) -> Option<Diagnostic> {
    let known = ConfigKey::all().map(ConfigKey::name).chain(["Fields", "Types"]);
    let message = format!("`{}` is no key of a layout, and has no effect", abridged(node.key()));
    let help = nearest(node.key(), known).map(|meant| format!("did you mean `{meant}`?"));
    let warning = Diagnostic::warning(ErrorKind::Name, message).at(node.key_place()).with_help_if(help);
    (node.key() != "$schema").then_some(warning)
}

fn path(node: Node<'_>) -> Result<Path, Mismatch> {
    // A path with a leading slash is a strict JSON Pointer, in which a space is part of a key, so it is not trimmed.
    let parse = |text: &str| Path::parse(if text.starts_with('/') { text } else { text.trim() });
    node.text().map(parse).ok_or_else(|| Mismatch::expected(node, "a path"))
}

/// Reads one path, a list of paths, or null for no path.
pub(super) fn paths(node: Node<'_>) -> Result<Vec<Path>, Mismatch> {
    match node.kind() {
        EntryKind::Null => Ok(Vec::new()),
        EntryKind::List => node.parts().map(path).collect(),
        _ => Ok(vec![path(node)?]),
    }
}

/// Reads the `Types` of a layout file.
fn type_names(node: Node<'_>) -> Result<IndexMap<String, String>, Mismatch> {
    if node.kind() != EntryKind::Object && !node.is_null() && !node.is_empty_element() {
        return Err(Mismatch::expected(node, "an object of type names"));
    }
    node.check_keys()?;
    let pair = |member: Node<'_>| match member.text() {
        Some(ours) => Ok((member.key().trim().to_owned(), ours.to_owned())),
        None => Err(Mismatch::expected(member, "the name of a type")),
    };
    node.members().map(pair).collect()
}
