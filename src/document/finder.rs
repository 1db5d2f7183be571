//! Follows paths through a document, in time that does not grow with the width of its lists and objects.

use std::borrow::Cow;
use std::collections::HashMap;

use smallvec::SmallVec;

use super::{EntryKind, EntryRole, KeyIndex, Node, PathSegment, comparable};
use crate::report::{Diagnostic, ErrorKind, abridged, listed, nearest};
use crate::value::name::normalized;

/// Lists and objects with up to this many parts are searched one by one. Wider ones get an index.
const MAX_UNINDEXED: usize = 16;

/// A lookup of paths, which caches an index for each wide list and object that it passes. The caches go by the position
/// of a node, so one finder must be used for only one document.
#[derive(Default)]
pub(crate) struct PathFinder<'a> {
    lists: HashMap<u32, Vec<Node<'a>>>,
    objects: HashMap<u32, KeyIndex>,
}

impl<'a> PathFinder<'a> {
    /// Returns the value at the path `steps`, if it is there. A repeated key on the way is a fault.
    pub fn find(&mut self, from: Node<'a>, steps: &[PathSegment]) -> Result<Option<Node<'a>>, Diagnostic> {
        let (reached, rest) = self.follow(from, steps)?;
        Ok(rest.is_empty().then_some(reached))
    }

    /// Like [`find`](PathFinder::find), but an absent value is a fault too. The error has the last node that was
    /// reached, and says which step that node lacks.
    pub fn require(
        &mut self,
        from: Node<'a>,
        steps: &[PathSegment],
    ) -> Result<Node<'a>, (Node<'a>, Diagnostic)> {
        let (reached, rest) = self.follow(from, steps).map_err(|fault| (from, fault))?;
        let Some(step) = rest.first() else { return Ok(reached) };
        let keys = || reached.members().map(Node::key);
        let help = match nearest(step.name(), keys()) {
            Some(meant) => format!("the nearest is `{}`", abridged(meant)),
            None if keys().next().is_none() => format!("it is {}", reached.described()),
            None => {
                format!("it has {}", listed(keys().take(8).map(|key| format!("`{}`", abridged(key))), "and"))
            }
        };
        let message = format!("there is no `{}`", abridged(step.text()));
        Err((reached, Diagnostic::new(ErrorKind::Missing, message).at(reached.opening()).with_help(help)))
    }

    /// Follows `steps` as far as possible. Returns the node that was reached, and the steps that are left.
    fn follow<'s>(
        &mut self,
        mut node: Node<'a>,
        steps: &'s [PathSegment],
    ) -> Result<(Node<'a>, &'s [PathSegment]), Diagnostic> {
        for (taken, step) in steps.iter().enumerate() {
            match self.step(node, step)? {
                Some(next) => node = next,
                None => return Ok((node, &steps[taken..])),
            }
        }
        Ok((node, &[]))
    }

    fn step(&mut self, node: Node<'a>, step: &PathSegment) -> Result<Option<Node<'a>>, Diagnostic> {
        if node.kind() == EntryKind::List {
            return match step.index() {
                Some(index @ ..MAX_UNINDEXED) => Ok(node.parts().nth(index)),
                Some(index) => Ok(self
                    .lists
                    .entry(node.index)
                    .or_insert_with(|| node.parts().collect())
                    .get(index)
                    .copied()),
                None if node.is_xml() => {
                    let (name, next) = (abridged(node.key()), abridged(step.text()));
                    let fault = node
                        .fault(ErrorKind::Invalid, format!("`{name}` is repeated, and the path picks none"));
                    Err(fault.with_help(format!("count from 0, as in `{name}/0/{next}`")))
                }
                None => Ok(None),
            };
        }
        let found = match self.member(node, step.text(), EntryRole::Child)? {
            None if step.role() == EntryRole::Attribute => {
                self.member(node, step.name(), EntryRole::Attribute)?
            }
            found => found,
        };
        // A lone element is also a list of one, and an element without attributes is its own text.
        let is_itself = (node.is_xml() && step.index() == Some(0))
            || (step.role() == EntryRole::Content && node.scalar().is_some());
        Ok(found.or(is_itself.then_some(node)))
    }

    /// Finds the member that holds the value of the field `name`. Space around a key is ignored.
    pub fn named(&mut self, node: Node<'a>, name: &str) -> Result<Option<Node<'a>>, Diagnostic> {
        self.search(node, name, EntryRole::Child, comparable)
    }

    /// Finds the member whose key is `key`. Space around a key counts, as it does for a step of a path.
    fn member(
        &mut self,
        node: Node<'a>,
        key: &str,
        preferred: EntryRole,
    ) -> Result<Option<Node<'a>>, Diagnostic> {
        self.search(node, key, preferred, normalized)
    }

    /// Finds the member whose key equals `key` after both have gone through `normalize`. If an attribute and a child
    /// both match, the one with the `preferred` role is taken. Two matches with the same role are a fault.
    fn search(
        &mut self,
        node: Node<'a>,
        key: &str,
        preferred: EntryRole,
        normalize: fn(&str) -> Cow<'_, str>,
    ) -> Result<Option<Node<'a>>, Diagnostic> {
        let key = normalize(key);
        let has_key = |member: &Node<'a>| normalize(member.key()) == key;
        let matches: SmallVec<[Node<'a>; 3]> = if node.members().nth(MAX_UNINDEXED).is_none() {
            node.members().filter(has_key).collect()
        } else {
            let index = self.objects.entry(node.index).or_insert_with(|| {
                KeyIndex::of(node.members().map(|member| (comparable(member.key()), member.index as usize)))
            });
            index.candidates(key.trim()).map(|index| node.at(index)).filter(has_key).take(3).collect()
        };
        match matches[..] {
            [first, again, ..] if first.role() == again.role() => Err(again.repeated_key_fault(first)),
            _ => Ok(matches.iter().find(|member| member.role() == preferred).or(matches.first()).copied()),
        }
    }
}
