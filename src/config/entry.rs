//! One field as a document holds it: its keys, not yet interpreted.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::document::{EntryRole, Node, Path, Tree};
use crate::report::Place;
use crate::schema::FactorKind;
use crate::spec::Spellings;

/// The keys of a field, in the order in which they are written.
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
}

impl ConfigKey {
    pub const ALL: [(ConfigKey, &str); 14] = [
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

    pub fn all() -> impl Iterator<Item = ConfigKey> {
        ConfigKey::ALL.into_iter().map(|(key, _)| key)
    }

    pub fn name(self) -> &'static str {
        ConfigKey::ALL[self as usize].1
    }

    /// The key that holds a factor.
    pub fn of_factor(kind: FactorKind) -> ConfigKey {
        [ConfigKey::Multiplier, ConfigKey::Exponent, ConfigKey::Divisor, ConfigKey::Offset][kind as usize]
    }

    /// How our own configs spell the key. `Val` may be an element's text too.
    pub fn spellings(self) -> Spellings {
        let others: &[&str] = if self == ConfigKey::Val { &["Value", EntryRole::CONTENT_KEY] } else { &[] };
        Spellings {
            paths: [self.name()].iter().chain(others).copied().map(Path::key).collect(),
            are_synonyms: true,
        }
    }
}

/// About the memory of what only a config needs of a field, and of one unknown key in that.
const EXTRAS: usize = 128;
pub(super) const UNKNOWN_KEY: usize = 120;

/// One field of a config, with its name read.
pub(super) struct NamedEntry {
    pub name: Arc<str>,
    pub place: Place,
    pub entry: FieldEntry,
}

/// A tree for each key. Those that were read are kept as nodes, with their places.
#[derive(Debug, Default)]
pub(super) struct FieldEntry {
    /// Boxed, because an entry is moved several times on its way.
    trees: Box<[Tree; ConfigKey::ALL.len()]>,
    pub unknown: Tree,
}

impl FieldEntry {
    /// The node under `key`, unless it is absent or says nothing: null, or blank text.
    ///
    /// A bare `NaN` is null too, except as a factor. There it is a calculation gone wrong, and must not count as 1.
    #[inline]
    pub fn stated(&self, key: ConfigKey) -> Option<Node<'_>> {
        let is_factor = matches!(
            key,
            ConfigKey::Multiplier | ConfigKey::Exponent | ConfigKey::Divisor | ConfigKey::Offset
        );
        self[key].node().filter(|node| match node.is_null() {
            true => is_factor && node.is_nan(),
            false => node.text().is_none_or(|text| !text.trim().is_empty()),
        })
    }

    /// About the memory that its value, markers, paths and unknown keys take once they are read.
    pub fn footprint(&self) -> usize {
        const STEP: usize = 80;
        let steps = |path: Node<'_>| path.text().map_or(0, |text| text.matches('/').count() + 2);
        let paths = self[ConfigKey::Path].node().map_or(0, |node| {
            EXTRAS + node.footprint() + STEP * (steps(node) + node.parts().map(steps).sum::<usize>())
        });
        let values = [ConfigKey::Val, ConfigKey::Missing]
            .into_iter()
            .filter_map(|key| self[key].node())
            .map(Node::footprint);
        values.sum::<usize>() + paths + self.unknown_footprint()
    }

    pub fn unknown_footprint(&self) -> usize {
        if self.unknown.is_omitted() { 0 } else { EXTRAS + UNKNOWN_KEY * self.unknown.branches().len() }
    }

    /// Takes over the keys of a later config. A value replaces a formula, and a formula a value.
    pub fn override_with(&mut self, mut later: FieldEntry) {
        for (key, rival) in [(ConfigKey::Val, ConfigKey::Expr), (ConfigKey::Expr, ConfigKey::Val)] {
            if later.stated(key).is_some() {
                self[rival] = Tree::omitted();
            }
        }
        if !later[ConfigKey::Expr].is_omitted() {
            self[ConfigKey::ExprScaled] = Tree::omitted();
        }
        for key in ConfigKey::all() {
            if !later[key].is_omitted() {
                self[key] = std::mem::take(&mut later[key]);
            }
        }
        override_keys(&mut self.unknown, &later.unknown);
    }
}

/// Adds the keys of the object `later` to the object `earlier`, replacing those that it has.
pub(super) fn override_keys(earlier: &mut Tree, later: &Tree) {
    if !later.branches().is_empty() {
        let branches = earlier.branches().iter().chain(later.branches());
        let latest: IndexMap<_, _> = branches
            .map(|branch| ((&branch.key, branch.role == EntryRole::Attribute), branch.clone()))
            .collect();
        *earlier = Tree::of_branches(latest.into_values().collect());
    }
}

impl Index<ConfigKey> for FieldEntry {
    type Output = Tree;

    #[inline]
    fn index(&self, key: ConfigKey) -> &Tree {
        &self.trees[key as usize]
    }
}

impl IndexMut<ConfigKey> for FieldEntry {
    #[inline]
    fn index_mut(&mut self, key: ConfigKey) -> &mut Tree {
        &mut self.trees[key as usize]
    }
}
