//! The keys that are looked for in each record, and those that records turn out to have.

use std::collections::{BTreeSet, HashMap};

use crate::document::{Path, comparable};
use crate::value::name::normalized;

/// The paths that are read, as a tree. The index of a node is that of its token, and the record itself is node 0.
#[derive(Clone)]
pub struct KeyTree {
    nodes: Vec<KeyNode>,
    /// The keys of the record that are read by a field's name. Unlike the steps of a path, they match when trimmed.
    names: HashMap<Box<str>, usize>,
}

#[derive(Clone, Default)]
struct KeyNode {
    members: HashMap<Box<str>, usize>,
    items: HashMap<usize, usize>,
}

/// The nodes that one key of a record leads to.
#[derive(Clone, Copy, Default)]
pub struct KeyTarget {
    pub by_path: Option<usize>,
    pub by_name: Option<usize>,
}

impl KeyTree {
    pub fn new() -> KeyTree {
        KeyTree { nodes: vec![KeyNode::default()], names: HashMap::new() }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node at the end of `path`.
    pub fn add(&mut self, path: &Path) -> usize {
        path.steps().iter().fold(0, |parent, step| {
            let next = self.nodes.len();
            let node = *self.nodes[parent].members.entry(normalized(step.text()).into()).or_insert(next);
            self.nodes[parent].items.extend(step.index().map(|index| (index, node)));
            self.nodes.resize_with(next.max(node + 1), KeyNode::default);
            node
        })
    }

    /// The node of the record's key `name`.
    pub fn add_name(&mut self, name: &str) -> usize {
        let next = self.nodes.len();
        let node = *self.names.entry(comparable(name).into()).or_insert(next);

        self.nodes.resize_with(next.max(node + 1), KeyNode::default);
        node
    }

    /// Where `key` leads from `parent`.
    pub fn member(&self, parent: usize, key: &str) -> KeyTarget {
        let by_name = (parent == 0).then(|| self.names.get(&*comparable(key)).copied()).flatten();
        KeyTarget { by_path: self.nodes[parent].members.get(&*normalized(key)).copied(), by_name }
    }

    pub fn item(&self, node: usize, index: usize) -> Option<usize> {
        self.nodes[node].items.get(&index).copied()
    }

    #[inline]
    pub fn has_members(&self, node: usize) -> bool {
        !self.nodes[node].members.is_empty()
    }

    pub fn has_items(&self, node: usize) -> bool {
        !self.nodes[node].items.is_empty()
    }
}

/// Keys that records have, to suggest one for a name that none has. Of many it keeps the first in the alphabet,
/// which are the same in whatever order they are met.
#[derive(Clone, Default)]
pub struct KeySample(BTreeSet<Box<str>>);

impl KeySample {
    const MOST: usize = 2000;
    const LONGEST: usize = 200;

    /// Says whether the key is new.
    pub fn add(&mut self, key: &str) -> bool {
        let is_past_last = self.0.len() == Self::MOST && self.0.last().is_some_and(|last| **last < *key);
        let is_new = key.len() <= Self::LONGEST && !is_past_last && !self.0.contains(key);
        if is_new && self.0.insert(key.into()) && self.0.len() > Self::MOST {
            self.0.pop_last();
        }
        is_new
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(|key| &**key)
    }
}
