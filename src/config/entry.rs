//! One field as a document holds it, with its keys found but not yet interpreted.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::document::{EntryRole, Node, Path, Tree};
use crate::frame::FrameKey;
use crate::report::Place;
use crate::schema::FactorKind;
use crate::spec::Spellings;

/// A key that a field may have in a config. The variants are in the order in which the keys are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ConfigKey {
    Name,
    Type,
    Val,
    Multiplier,
    Exponent,
    Divisor,
    Offset,
    Missing,
    Constant,
    Expr,
    ExprScaled,
    Path,
    Unit,
    Description,
    /// A key that has a meaning only in a config with a frame.
    Frame(FrameKey),
}

impl ConfigKey {
    /// The keys of any config with their names, in the order of the variants.
    const PLAIN: [(ConfigKey, &str); 14] = [
        (ConfigKey::Name, "Name"),
        (ConfigKey::Type, "Type"),
        (ConfigKey::Val, "Val"),
        (ConfigKey::Multiplier, "Multiplier"),
        (ConfigKey::Exponent, "Exponent"),
        (ConfigKey::Divisor, "Divisor"),
        (ConfigKey::Offset, "Offset"),
        (ConfigKey::Missing, "Missing"),
        (ConfigKey::Constant, "Constant"),
        (ConfigKey::Expr, "Expr"),
        (ConfigKey::ExprScaled, "ExprScaled"),
        (ConfigKey::Path, "Path"),
        (ConfigKey::Unit, "Unit"),
        (ConfigKey::Description, "Description"),
    ];
    pub const FACTORS: [ConfigKey; 4] =
        [ConfigKey::Multiplier, ConfigKey::Exponent, ConfigKey::Divisor, ConfigKey::Offset];

    /// The keys that have a meaning in any config.
    pub fn plain() -> impl Iterator<Item = ConfigKey> {
        ConfigKey::PLAIN.into_iter().map(|(key, _)| key)
    }

    /// The plain keys, and then those of frames.
    pub fn all() -> impl Iterator<Item = ConfigKey> {
        ConfigKey::plain().chain(FrameKey::ALL.map(ConfigKey::Frame))
    }

    /// The key's position among [`all`](ConfigKey::all).
    #[inline]
    pub fn index(self) -> usize {
        match self {
            ConfigKey::Name => 0,
            ConfigKey::Type => 1,
            ConfigKey::Val => 2,
            ConfigKey::Multiplier => 3,
            ConfigKey::Exponent => 4,
            ConfigKey::Divisor => 5,
            ConfigKey::Offset => 6,
            ConfigKey::Missing => 7,
            ConfigKey::Constant => 8,
            ConfigKey::Expr => 9,
            ConfigKey::ExprScaled => 10,
            ConfigKey::Path => 11,
            ConfigKey::Unit => 12,
            ConfigKey::Description => 13,
            ConfigKey::Frame(key) => ConfigKey::PLAIN.len() + key as usize,
        }
    }

    pub fn name(self) -> &'static str {
        if let ConfigKey::Frame(key) = self { key.name() } else { ConfigKey::PLAIN[self.index()].1 }
    }

    /// The key that holds a factor.
    pub fn of_factor(kind: FactorKind) -> ConfigKey {
        ConfigKey::FACTORS[kind as usize]
    }

    /// The names that the key may have in a native config. `Val` may also be `Value`, or an element's text.
    pub fn spellings(self) -> Spellings {
        let others: &[&str] = if self == ConfigKey::Val { &["Value", EntryRole::CONTENT_KEY] } else { &[] };
        Spellings {
            paths: [self.name()].iter().chain(others).copied().map(Path::key).collect(),
            are_synonyms: true,
        }
    }
}

/// The estimated bytes of a field's `StoredFieldParts`, which hold what only configs need.
const EXTRAS_BYTES: usize = 128;
/// The estimated bytes that keeping one unknown key takes.
pub(super) const UNKNOWN_KEY_BYTES: usize = 120;

/// One field of a config, after its name has been read.
pub(super) struct NamedEntry {
    pub name: Arc<str>,
    /// Where the name is in the config.
    pub place: Place,
    pub entry: FieldEntry,
}

/// The keys of one field, as a tree for each [`ConfigKey`]. The tree of an absent key is omitted. A key that was read
/// from a document is kept as a node, so it still has its place.
#[derive(Debug, Default)]
pub(super) struct FieldEntry {
    /// The trees are boxed, because an entry is moved several times during a load.
    trees: Box<[Tree; ConfigKey::PLAIN.len()]>,
    /// The trees of the frame keys, which most fields do not have.
    frame_trees: Option<Box<[Tree; FrameKey::ALL.len()]>>,
    /// An object of the field's other keys.
    pub unknown: Tree,
}

impl FieldEntry {
    /// The node under `key`, unless the key is absent, null or blank text.
    ///
    /// A bare `NaN` counts as null too, except in a factor. There it comes from a calculation that went wrong, so it is
    /// returned to be reported, and does not count as 1.
    #[inline]
    pub fn stated(&self, key: ConfigKey) -> Option<Node<'_>> {
        let is_factor = ConfigKey::FACTORS.contains(&key);
        self[key].node().filter(|node| match node.is_null() {
            true => is_factor && node.is_nan(),
            false => node.text().is_none_or(|text| !text.trim().is_empty()),
        })
    }

    /// The keys that the entry may have.
    #[inline]
    pub fn keys(&self) -> impl Iterator<Item = ConfigKey> + use<> {
        ConfigKey::all().take(if self.frame_trees.is_some() { usize::MAX } else { ConfigKey::PLAIN.len() })
    }

    /// Estimates the memory that the field's value, markers, paths and unknown keys will take once they are read.
    pub fn footprint(&self) -> usize {
        const PATH_STEP_BYTES: usize = 80;
        let steps = |path: Node<'_>| path.text().map_or(0, |text| text.matches('/').count() + 2);
        let paths = self[ConfigKey::Path].node().map_or(0, |node| {
            EXTRAS_BYTES
                + node.footprint()
                + PATH_STEP_BYTES * (steps(node) + node.parts().map(steps).sum::<usize>())
        });
        let values = [ConfigKey::Val, ConfigKey::Missing]
            .into_iter()
            .filter_map(|key| self[key].node())
            .map(Node::footprint);
        values.sum::<usize>() + paths + self.unknown_footprint()
    }

    pub fn unknown_footprint(&self) -> usize {
        if self.unknown.is_omitted() {
            0
        } else {
            EXTRAS_BYTES + UNKNOWN_KEY_BYTES * self.unknown.members().len()
        }
    }

    /// Overrides this entry's keys with those that a later config gives. A value also replaces a formula, and a formula
    /// replaces a value.
    pub fn override_with(&mut self, mut later: FieldEntry) {
        for (key, rival) in [(ConfigKey::Val, ConfigKey::Expr), (ConfigKey::Expr, ConfigKey::Val)] {
            if later.stated(key).is_some() {
                self[rival] = Tree::omitted();
            }
        }
        if !later[ConfigKey::Expr].is_omitted() {
            self[ConfigKey::ExprScaled] = Tree::omitted();
        }
        for key in later.keys() {
            if !later[key].is_omitted() {
                self[key] = std::mem::take(&mut later[key]);
            }
        }
        override_keys(&mut self.unknown, &later.unknown);
    }
}

/// The value of `key` among the `unknown` keys of a field or a config, in any letter case. The last one counts.
pub(super) fn unknown_value<'t>(unknown: &'t Tree, key: &str) -> Option<Node<'t>> {
    unknown.members().iter().rfind(|member| member.key.trim().eq_ignore_ascii_case(key))?.tree.node()
}

/// Adds the keys of the object `later` to the object `earlier`. Where both have a key, the value in `later` wins.
pub(super) fn override_keys(earlier: &mut Tree, later: &Tree) {
    if !later.members().is_empty() {
        let members = earlier.members().iter().chain(later.members());
        let latest: IndexMap<_, _> = members
            .map(|member| ((&member.key, member.role == EntryRole::Attribute), member.clone()))
            .collect();
        *earlier = Tree::of_members(latest.into_values().collect());
    }
}

impl Index<ConfigKey> for FieldEntry {
    type Output = Tree;

    #[inline]
    fn index(&self, key: ConfigKey) -> &Tree {
        static OMITTED: Tree = Tree::OMITTED;
        match key {
            ConfigKey::Frame(key) => self.frame_trees.as_ref().map_or(&OMITTED, |trees| &trees[key as usize]),
            _ => &self.trees[key.index()],
        }
    }
}

impl IndexMut<ConfigKey> for FieldEntry {
    #[inline]
    fn index_mut(&mut self, key: ConfigKey) -> &mut Tree {
        match key {
            ConfigKey::Frame(key) => &mut self.frame_trees.get_or_insert_default()[key as usize],
            _ => &mut self.trees[key.index()],
        }
    }
}
