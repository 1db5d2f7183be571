//! Holds the keys that are looked for in each record, and a sample of the keys that records turn out to have.

use std::collections::{BTreeSet, HashMap};

use index_vec::{IndexVec, index_vec};

use crate::document::{Path, comparable};
use crate::stream::token::TokenIndex;
use crate::value::name::normalized;

/// The keys and paths that are read from each record, as a tree.
///
/// The scanner makes one token for each node, so a node and its token have the same index.
#[derive(Clone)]
pub struct KeyTree {
    nodes: IndexVec<TokenIndex, KeyNode>,
    /// The top-level keys that are read by a field's name. Unlike the steps of a path, they match with spaces around
    /// them.
    names: HashMap<Box<str>, TokenIndex>,
}

/// The children of one node.
#[derive(Clone, Default)]
struct KeyNode {
    /// The child for each key, if the value is an object.
    members: HashMap<Box<str>, TokenIndex>,
    /// The child for each position, if the value is a list.
    items: HashMap<usize, TokenIndex>,
}

/// The nodes that one key of a record leads to.
#[derive(Clone, Copy, Default)]
pub struct KeyTarget {
    pub by_path: Option<TokenIndex>,
    pub by_name: Option<TokenIndex>,
}

impl KeyTree {
    /// The node of the record itself.
    pub const ROOT: TokenIndex = TokenIndex::from_raw_unchecked(0);
    pub fn new() -> KeyTree {
        KeyTree { nodes: index_vec![KeyNode::default()], names: HashMap::new() }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Adds the nodes of `path` that are new, and returns the node at its end.
    pub fn add(&mut self, path: &Path) -> TokenIndex {
        path.steps().iter().fold(KeyTree::ROOT, |parent, step| {
            let next = self.nodes.next_idx();
            let node = *self.nodes[parent].members.entry(normalized(step.text()).into()).or_insert(next);
            self.nodes[parent].items.extend(step.index().map(|index| (index, node)));
            self.nodes.extend((node == next).then(KeyNode::default));
            node
        })
    }

    /// Returns the node for the top-level key `name`, and adds it if it is new.
    pub fn add_name(&mut self, name: &str) -> TokenIndex {
        let next = self.nodes.next_idx();
        let node = *self.names.entry(comparable(name).into()).or_insert(next);
        self.nodes.extend((node == next).then(KeyNode::default));
        node
    }

    /// The nodes that `key` leads to, in the object at `parent`.
    pub fn member(&self, parent: TokenIndex, key: &str) -> KeyTarget {
        let by_name = (parent == KeyTree::ROOT).then(|| self.names.get(&*comparable(key)).copied()).flatten();
        KeyTarget { by_path: self.nodes[parent].members.get(&*normalized(key)).copied(), by_name }
    }

    pub fn item(&self, node: TokenIndex, index: usize) -> Option<TokenIndex> {
        self.nodes[node].items.get(&index).copied()
    }

    #[inline]
    pub fn has_members(&self, node: TokenIndex) -> bool {
        !self.nodes[node].members.is_empty()
    }

    pub fn has_items(&self, node: TokenIndex) -> bool {
        !self.nodes[node].items.is_empty()
    }
}

/// A bounded set of the keys that records have, from which a correction is suggested for an unknown name.
///
/// If there are too many, it keeps those that sort first. The result then does not depend on the order in which the
/// threads meet them.
#[derive(Clone, Default)]
pub struct KeySample(BTreeSet<Box<str>>);

impl KeySample {
    const MAX_KEYS: usize = 2000;
    const LONGEST_KEY: usize = 200;

    /// Adds a key, and returns whether it is new and was kept.
    pub fn add(&mut self, key: &str) -> bool {
        let is_past_last = self.0.len() == Self::MAX_KEYS && self.0.last().is_some_and(|last| **last < *key);
        let is_new = key.len() <= Self::LONGEST_KEY && !is_past_last && !self.0.contains(key);
        if is_new && self.0.insert(key.into()) && self.0.len() > Self::MAX_KEYS {
            self.0.pop_last();
        }
        is_new
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(|key| &**key)
    }
}
