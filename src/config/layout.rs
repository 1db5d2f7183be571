//! How a document holds its fields: our own way, or someone else's.

use indexmap::IndexMap;

use super::entry::{ConfigKey, FieldEntry};
use crate::document::{EntryKind, Node, Path, Tree};
use crate::report::{Diagnostic, ErrorKind, Faults, abridged, nearest};
use crate::spec::{Mismatch, Spec, Spellings, Tag, kept, tag};

#[derive(Debug)]
pub(super) struct Layout {
    /// The way to the list of fields. `None` looks for it where our own configs have it.
    pub fields: Option<Path>,
    /// Reads and writes one field.
    pub item: Tag<FieldEntry>,
    /// Where each key stands in an item. One that is turned off has no paths.
    keys: Vec<Spellings>,
    /// Their type names, to ours.
    types: IndexMap<String, String>,
    pub is_foreign: bool,
    /// Whether some key stands deeper in an item than its own members.
    pub has_nested_keys: bool,
}

/// A layout as its file has it.
#[derive(Default)]
struct LayoutFile {
    fields: Tree,
    types: Tree,
    keys: FieldEntry,
}

impl Layout {
    /// The layout of our own configs.
    pub fn own() -> Layout {
        Layout { is_foreign: false, ..Layout::of_keys(ConfigKey::all().map(ConfigKey::spellings).collect()) }
    }

    /// Our own layout, with each key written as an XML attribute where it can be.
    pub fn own_as_attributes() -> Layout {
        let spelled = |key: ConfigKey| {
            let mut spellings = key.spellings();
            spellings.paths.insert(0, Path::key(&format!("@{}", key.name())));
            spellings
        };
        Layout { is_foreign: false, ..Layout::of_keys(ConfigKey::all().map(spelled).collect()) }
    }

    fn of_keys(keys: Vec<Spellings>) -> Layout {
        let mut item =
            tag::<FieldEntry>().any_case().rest(|entry| &entry.unknown, |entry| &mut entry.unknown);
        for (key, spellings) in
            ConfigKey::all().zip(&keys).filter(|(_, spellings)| !spellings.paths.is_empty())
        {
            item = item.spelled(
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
            file.spelled(
                key.spellings(),
                kept(),
                move |file| &file.keys[key],
                move |file| &mut file.keys[key],
            )
        };
        let written = ConfigKey::all().fold(file, add_key).read(top)?;
        for stray in written.keys.unknown.branches().iter().filter_map(|branch| branch.tree.node()) {
            faults.warn(|| stray_key(stray));
        }
        let stated: Vec<_> = ConfigKey::all()
            .map(|key| written.keys[key].node().map(paths).transpose())
            .collect::<Result<_, _>>()?;
        let is_taken = |own: &Path| {
            let same =
                |path: &Path| path.to_string().trim_start_matches('@').eq_ignore_ascii_case(&own.to_string());
            stated.iter().flatten().flatten().any(same)
        };
        // An item that is a list has no keys.
        let is_position = |path: &Path| path.steps().first().is_some_and(|step| step.index().is_some());
        let is_row = stated[ConfigKey::Name as usize].iter().flatten().any(is_position)
            && stated.iter().flatten().flatten().all(is_position);
        let spellings = |(key, paths): (ConfigKey, &Option<Vec<Path>>)| match paths {
            Some(paths) => Spellings { paths: paths.clone(), are_synonyms: false },
            None => {
                let mut own = key.spellings();
                own.paths.retain(|path| key == ConfigKey::Name || !(is_taken(path) || is_row));
                own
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

    /// The steps of its longest path.
    pub fn depth(&self) -> usize {
        let paths = self.keys.iter().flat_map(|spellings| &spellings.paths).chain(&self.fields);
        paths.map(|path| path.steps().len()).max().unwrap_or(0)
    }

    /// The empty items that writing `entry` puts before the indices in its paths.
    pub fn padding(&self, entry: &FieldEntry) -> usize {
        let paths =
            ConfigKey::all().filter(|&key| !entry[key].is_omitted()).filter_map(|key| self.path_of(key));
        paths.map(Path::padding).fold(0, usize::saturating_add)
    }

    /// Whether `node` is an object with one of `keys`.
    pub fn has_key(&self, node: Node<'_>, keys: &[ConfigKey]) -> bool {
        node.members().any(|member| keys.iter().any(|&key| starts_at(&self.keys[key as usize], member.key())))
    }

    /// Whether `name` is a key of an item.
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

fn starts_at(spellings: &Spellings, key: &str) -> bool {
    let mut firsts = spellings.paths.iter().filter_map(|path| path.steps().first());
    firsts.any(|step| step.name().eq_ignore_ascii_case(key.trim().trim_start_matches('@')))
}

fn stray_key(node: Node<'_>) -> Option<Diagnostic> {
    let known = ConfigKey::all().map(ConfigKey::name).chain(["Fields", "Types"]);
    let message = format!("`{}` is no key of a layout, and has no effect", abridged(node.key()));
    let help = nearest(node.key(), known).map(|meant| format!("did you mean `{meant}`?"));
    let warning = Diagnostic::warning(ErrorKind::Name, message).at(node.key_place()).with_help_if(help);
    (node.key() != "$schema").then_some(warning)
}

fn path(node: Node<'_>) -> Result<Path, Mismatch> {
    // With its leading slash a path is a JSON Pointer to the letter, in which a space is part of a key.
    let parse = |text: &str| Path::parse(if text.starts_with('/') { text } else { text.trim() });
    node.text().map(parse).ok_or_else(|| Mismatch::expected(node, "a path"))
}

/// One path, a list of them, or null for none.
pub(super) fn paths(node: Node<'_>) -> Result<Vec<Path>, Mismatch> {
    match node.kind() {
        EntryKind::Null => Ok(Vec::new()),
        EntryKind::List => node.parts().map(path).collect(),
        _ => Ok(vec![path(node)?]),
    }
}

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
