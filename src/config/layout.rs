//! Layouts, which say where a document keeps its fields and their keys.

use indexmap::IndexMap;

use super::entry::{ConfigKey, FieldEntry};
use crate::document::{EntryKind, Node, Path, Tree};
use crate::report::{Diagnostic, ErrorKind, Faults, abridged, nearest};
use crate::spec::{Mismatch, Spec, Spellings, Tag, kept, tag};
use crate::value::{CustomTypes, UnionMember};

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
    /// What `keys` becomes in a config that has a frame. In any other, the keys of frames are turned off.
    keys_with_frames: Vec<Spellings>,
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
        Layout { is_foreign: false, ..Layout::of_keys(|key, _| key.spellings()) }
    }

    /// The native layout, but with each key written as an XML attribute where that is possible.
    pub fn native_as_attributes() -> Layout {
        let with_attribute = |key: ConfigKey, _| {
            let mut spellings = key.spellings();
            spellings.paths.insert(0, Path::key(&format!("@{}", key.name())));
            spellings
        };
        Layout { is_foreign: false, ..Layout::of_keys(with_attribute) }
    }

    /// Makes a foreign layout. `spellings` gives the paths of a key, and is told whether the config has a frame.
    fn of_keys(spellings: impl Fn(ConfigKey, bool) -> Spellings) -> Layout {
        let without_frames = |key| match key {
            ConfigKey::Frame(_) => Spellings { paths: Vec::new(), are_synonyms: false },
            _ => spellings(key, false),
        };
        let keys = Vec::from_iter(ConfigKey::all().map(without_frames));
        let keys_with_frames = Vec::from_iter(ConfigKey::all().map(|key| spellings(key, true)));
        let has_nested_keys =
            keys_with_frames.iter().flat_map(|key| &key.paths).any(|path| path.steps().len() > 1);
        Layout {
            fields: None,
            item: item_of(&keys),
            keys,
            keys_with_frames,
            types: IndexMap::new(),
            is_foreign: true,
            has_nested_keys,
        }
    }

    /// Gives the keys of frames their meaning.
    pub fn enable_frame_keys(&mut self) {
        self.keys.clone_from(&self.keys_with_frames);
        self.item = item_of(&self.keys);
    }

    /// Whether the keys of frames have their meaning.
    pub fn has_frame_keys(&self) -> bool {
        self.enabled_keys().any(|key| matches!(key, ConfigKey::Frame(_)))
    }

    /// The keys that are not turned off.
    pub fn enabled_keys(&self) -> impl Iterator<Item = ConfigKey> {
        ConfigKey::all().filter(|&key| self.path_of(key).is_some())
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
        let paths_of = |key| match (key, written.keys[key].node().map(paths).transpose()) {
            // A stored layout may have such a key with a meaning of its own, and must still load.
            (ConfigKey::Frame(_), Err(_)) => Ok(None),
            (_, paths) => paths,
        };
        let stated: Vec<_> = ConfigKey::all().map(paths_of).collect::<Result<_, _>>()?;
        let stated_paths = |has_frame: bool| {
            stated
                .iter()
                .take(if has_frame { usize::MAX } else { ConfigKey::plain().count() })
                .flatten()
                .flatten()
        };
        // A key that the layout does not mention keeps its native name, unless another key's path uses that name.
        let is_taken = |native: &Path, has_frame| {
            let same = |path: &Path| {
                path.to_string().trim_start_matches('@').eq_ignore_ascii_case(&native.to_string())
            };
            stated_paths(has_frame).any(same)
        };
        // If every path starts with an index, each item is a list. It then has no keys to look up by native name.
        let starts_with_index = |path: &Path| path.steps().first().is_some_and(|step| step.index().is_some());
        let is_row = stated[ConfigKey::Name.index()].iter().flatten().any(starts_with_index)
            && stated_paths(false).all(starts_with_index);
        let spellings = |key: ConfigKey, has_frame| match &stated[key.index()] {
            Some(paths) => Spellings { paths: paths.clone(), are_synonyms: false },
            None => {
                let mut native = key.spellings();
                native.paths.retain(|path| key == ConfigKey::Name || !(is_taken(path, has_frame) || is_row));
                native
            }
        };
        let fields = written.fields.node().filter(|node| !node.is_null());
        Ok(Layout {
            fields: fields.map(path).transpose()?,
            types: written.types.node().map(type_names).transpose()?.unwrap_or_default(),
            ..Layout::of_keys(spellings)
        })
    }

    /// Where `key` is written in an item, unless it is turned off.
    pub fn path_of(&self, key: ConfigKey) -> Option<&Path> {
        self.keys[key.index()].paths.first()
    }

    /// Whether an item's member called `name` holds `key`.
    pub fn is_named(&self, key: ConfigKey, name: &str) -> bool {
        starts_at(&self.keys[key.index()], name)
    }

    /// The number of steps in the layout's longest path.
    pub fn depth(&self) -> usize {
        let paths = self.keys_with_frames.iter().flat_map(|spellings| &spellings.paths).chain(&self.fields);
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
        node.members().any(|member| keys.iter().any(|&key| self.is_named(key, member.key())))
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

    /// Whether the document's type `name` is that of a frame.
    pub fn is_frame_type(&self, name: &str, custom: &CustomTypes) -> bool {
        let ours = if self.types.is_empty() { name.trim() } else { self.our_type(name.trim()).trim() };
        // Each text of a config comes here, so most must be turned away before the table of all types is searched.
        matches!(ours.as_bytes(), [b'h' | b'H' | b'b' | b'B' | b'r' | b'R', ..])
            && matches!(UnionMember::named(ours, custom), Some(UnionMember::Frame(_)))
    }

    pub fn is_text_type(&self, name: &str) -> bool {
        UnionMember::named(self.our_type(name.trim()), &CustomTypes::default()) == Some(UnionMember::String)
    }

    /// The type names that the layout translates.
    pub fn their_types(&self) -> impl Iterator<Item = &str> {
        self.types.keys().map(String::as_str).filter(|&name| name != "*")
    }
}

/// The description of an item that has each [`ConfigKey`] at the paths in `keys`.
fn item_of(keys: &[Spellings]) -> Tag<FieldEntry> {
    let unknown = tag::<FieldEntry>().any_case().rest(|entry| &entry.unknown, |entry| &mut entry.unknown);
    let placed = ConfigKey::all().zip(keys).filter(|(_, spellings)| !spellings.paths.is_empty());
    placed.fold(unknown, |item, (key, spellings)| {
        item.child_at_any(spellings.clone(), kept(), move |entry| &entry[key], move |entry| &mut entry[key])
    })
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
