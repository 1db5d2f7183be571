//! The keys that are looked for in each record, and those that records turn out to have.

use std::collections::{BTreeSet, HashMap};

use crate::document::{Path, comparable};

/// The paths that are read, as a tree. The index of a node is that of its token, and the record itself is node 0.
#[derive(Clone)]
pub struct Keys(Vec<Node>);

#[derive(Clone, Default)]
struct Node {
    members: HashMap<Box<str>, usize>,
    items: HashMap<usize, usize>,
}

impl Keys {
    pub fn new() -> Keys {
        Keys(vec![Node::default()])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The node at the end of `path`.
    pub fn add(&mut self, path: &Path) -> usize {
        path.steps().iter().fold(0, |parent, step| {
            let next = self.0.len();
            let node = *self.0[parent].members.entry(comparable(step.text()).into()).or_insert(next);
            self.0[parent].items.extend(step.index().map(|index| (index, node)));
            if node == next {
                self.0.push(Node::default());
            }
            node
        })
    }

    pub fn member(&self, node: usize, key: &str) -> Option<usize> {
        self.0[node].members.get(key).copied()
    }

    pub fn item(&self, node: usize, index: usize) -> Option<usize> {
        self.0[node].items.get(&index).copied()
    }

    #[inline]
    pub fn has_members(&self, node: usize) -> bool {
        !self.0[node].members.is_empty()
    }

    pub fn has_items(&self, node: usize) -> bool {
        !self.0[node].items.is_empty()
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
