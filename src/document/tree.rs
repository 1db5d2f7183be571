//! A document that is being written.

use std::fmt::Display;

use super::{EntryKind, EntryRole, Fragment, Node, PathSegment, Scalar};
use crate::value::Value;

/// One value to write, as JSON or as XML. The default is [`omitted`](Tree::omitted).
#[derive(Clone, Debug, Default)]
pub struct Tree(pub(super) TreeKind);

#[derive(Clone, Debug, Default)]
pub(super) enum TreeKind {
    #[default]
    Omitted,
    Null,
    /// A number or a bool, as JSON writes it.
    Literal(String),
    Text(String),
    List(Vec<Tree>),
    Object(Vec<TreeMember>),
    /// A value that will be read without a type, so XML must mark the kinds that its text does not show.
    SelfDescribing(Box<Tree>),
    /// A value that was read, and is written back as it was.
    Kept(Fragment),
    /// A value that is made only when the writer comes to it, so that a long document is never a tree all at once.
    Later,
}

/// What the limits on a document count.
#[derive(Clone, Copy)]
pub(crate) struct TreeSize {
    pub values: usize,
    pub depth: usize,
}

/// One member of an object.
#[derive(Clone, Debug)]
pub(crate) struct TreeMember {
    pub key: String,
    pub role: EntryRole,
    pub tree: Tree,
}

impl Tree {
    /// Nothing: the key is left out. In a list it is null.
    pub fn omitted() -> Tree {
        Tree(TreeKind::Omitted)
    }

    /// JSON's `null`, or an element with `xsi:nil`.
    pub fn null() -> Tree {
        Tree(TreeKind::Null)
    }

    /// A string, or the text of an element.
    pub fn text(text: impl Into<String>) -> Tree {
        Tree(TreeKind::Text(text.into()))
    }

    /// A JSON array, or repeated elements.
    pub fn list(items: impl IntoIterator<Item = Tree>) -> Tree {
        Tree(TreeKind::List(items.into_iter().collect()))
    }

    /// A JSON object, or an element with children.
    pub fn object<K: Into<String>>(members: impl IntoIterator<Item = (K, Tree)>) -> Tree {
        let present = members.into_iter().filter(|(_, tree)| !tree.is_omitted());
        Tree(TreeKind::Object(present.map(|(key, tree)| TreeMember::child(key, tree)).collect()))
    }

    /// `digits` must display as a JSON number.
    pub(crate) fn number(digits: impl Display) -> Tree {
        Tree(TreeKind::Literal(digits.to_string()))
    }

    pub(crate) fn of_branches(branches: Vec<TreeMember>) -> Tree {
        Tree(TreeKind::Object(branches))
    }

    pub(crate) fn later() -> Tree {
        Tree(TreeKind::Later)
    }

    pub(crate) fn self_describing(self) -> Tree {
        if self.is_omitted() { self } else { Tree(TreeKind::SelfDescribing(Box::new(self))) }
    }

    #[inline]
    pub(crate) fn kept(node: Node<'_>) -> Tree {
        Tree(TreeKind::Kept(node.into()))
    }

    /// The node of a tree that was [`kept`](Tree::kept).
    #[inline]
    pub(crate) fn node(&self) -> Option<Node<'_>> {
        match &self.0 {
            TreeKind::Kept(fragment) => Some(fragment.node()),
            _ => None,
        }
    }

    /// A copy that can be changed.
    pub(crate) fn copied(node: Node<'_>) -> Tree {
        match node.scalar().map(Scalar::inferred) {
            Some(Scalar::Null) if node.kind() == EntryKind::Bare => Tree::text(""),
            Some(Scalar::Null) => Tree::null(),
            Some(Scalar::Bool(truth)) => Tree::from(&Value::Bool(truth)),
            Some(Scalar::Number(digits)) => Tree::number(digits),
            Some(Scalar::Text(text) | Scalar::Bare(text)) => Tree::text(text),
            None if node.kind() == EntryKind::List => Tree::list(node.parts().map(Tree::copied)),
            None => Tree::of_branches(
                node.parts().map(|part| TreeMember::like(part, Tree::copied(part))).collect(),
            ),
        }
    }

    #[inline]
    pub(crate) fn is_omitted(&self) -> bool {
        matches!(self.0, TreeKind::Omitted)
    }

    /// Whether this is null, or text, a list or an object with nothing in it.
    pub(crate) fn is_empty(&self) -> bool {
        match &self.0 {
            TreeKind::Omitted | TreeKind::Null => true,
            TreeKind::Literal(_) | TreeKind::Later => false,
            TreeKind::Text(text) => text.is_empty(),
            TreeKind::List(items) => items.is_empty(),
            TreeKind::Object(branches) => branches.is_empty(),
            TreeKind::SelfDescribing(inner) => inner.is_empty(),
            TreeKind::Kept(fragment) => Tree::copied(fragment.node()).is_empty(),
        }
    }

    /// The size, where each [`later`](Tree::later) is `later_depth` deep and its values are counted apart.
    pub(crate) fn size(&self, later_depth: usize) -> TreeSize {
        let add = |sum: TreeSize, part: &Tree| {
            let TreeSize { values, depth } = part.size(later_depth);
            TreeSize { values: sum.values + values, depth: sum.depth.max(depth + 1) }
        };
        let empty = TreeSize { values: 1, depth: 1 };
        match &self.0 {
            TreeKind::List(items) => items.iter().fold(empty, add),
            TreeKind::Object(branches) => branches.iter().map(|branch| &branch.tree).fold(empty, add),
            TreeKind::SelfDescribing(inner) => inner.size(later_depth),
            TreeKind::Kept(kept) => {
                TreeSize { values: kept.node().values(), depth: kept.node().extent().depth }
            }
            TreeKind::Later => TreeSize { values: 0, depth: later_depth },
            _ => TreeSize { values: 1, depth: 0 },
        }
    }

    /// The members of an object. Anything else has none.
    pub(crate) fn branches(&self) -> &[TreeMember] {
        match &self.0 {
            TreeKind::Object(branches) => branches,
            _ => &[],
        }
    }

    /// Takes out what stands at the end of `steps`, and the objects that this leaves empty.
    pub(crate) fn remove(&mut self, steps: &[PathSegment]) {
        match (steps.split_first(), &mut self.0) {
            (None, _) => *self = Tree::omitted(),
            (Some((step, rest)), TreeKind::Object(branches)) => {
                let is_named = |branch: &&mut TreeMember| [step.text(), step.name()].contains(&&*branch.key);
                branches.iter_mut().filter(is_named).for_each(|branch| branch.tree.remove(rest));
                branches.retain(|branch| !branch.tree.is_omitted());
                if branches.is_empty() {
                    *self = Tree::omitted();
                }
            }
            (Some((step, rest)), TreeKind::List(items)) => {
                step.index()
                    .and_then(|index| items.get_mut(index))
                    .into_iter()
                    .for_each(|item| item.remove(rest));
                if items.iter().all(Tree::is_omitted) {
                    *self = Tree::omitted();
                }
            }
            // A lone element is a list of one.
            (Some((step, rest)), _) if step.index() == Some(0) || step.role() == EntryRole::Content => {
                self.remove(rest)
            }
            _ => {}
        }
    }

    /// This tree at the end of `steps`.
    pub(crate) fn nested(self, steps: &[PathSegment]) -> Tree {
        if self.is_omitted() {
            return self;
        }
        steps.iter().rev().fold(self, |tree, step| match step.index() {
            Some(index) => Tree::list(std::iter::repeat_n(Tree::omitted(), index).chain([tree])),
            None => {
                Tree::of_branches(vec![TreeMember { key: step.name().to_owned(), role: step.role(), tree }])
            }
        })
    }

    /// Adds what `other` holds. Where both have a value, this one's stays.
    pub(crate) fn merge(&mut self, other: Tree) {
        match (&mut self.0, other.0) {
            (_, TreeKind::Omitted) => {}
            (TreeKind::Omitted, other) => self.0 = other,
            (_, TreeKind::Kept(fragment)) => self.merge(Tree::copied(fragment.node())),
            (TreeKind::Object(ours), TreeKind::Object(theirs)) => {
                let known = ours.len();
                for branch in theirs {
                    match ours[..known]
                        .iter_mut()
                        .find(|ours| ours.key == branch.key && ours.role == branch.role)
                    {
                        Some(ours) => ours.tree.merge(branch.tree),
                        None => ours.push(branch),
                    }
                }
            }
            (TreeKind::List(ours), TreeKind::List(theirs)) => {
                ours.resize(ours.len().max(theirs.len()), Tree::omitted());
                ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| ours.merge(theirs));
            }
            (TreeKind::Object(_), other) => self.merge(Tree(other).into_content()),
            (_, other @ TreeKind::Object(_)) => {
                *self = std::mem::take(self).into_content();
                self.merge(Tree(other));
            }
            _ => {}
        }
    }

    /// A value as the text of an element that also has attributes.
    fn into_content(self) -> Tree {
        Tree::of_branches(vec![TreeMember {
            key: EntryRole::CONTENT_KEY.to_owned(),
            role: EntryRole::Content,
            tree: self,
        }])
    }
}

/// A value as [`Value::json`] writes it.
impl From<&Value> for Tree {
    fn from(value: &Value) -> Tree {
        match value {
            Value::Null | Value::Error(_) => Tree::null(),
            Value::Float(number) if !number.is_finite() => Tree::null(),
            Value::String(text) => Tree::text(&**text),
            Value::Timestamp(instant) => Tree::text(instant.to_string()),
            Value::Duration(span) => Tree::text(span.to_string()),
            Value::List(items) => Tree::list(items.iter().map(Tree::from)),
            Value::Record(record) => Tree::object(record.iter().map(|(key, item)| (key, Tree::from(item)))),
            Value::Custom(custom) => Tree::from(&custom.written()),
            _ => Tree::number(value.json()),
        }
    }
}

impl TreeMember {
    pub fn child(key: impl Into<String>, tree: Tree) -> TreeMember {
        TreeMember { key: key.into(), role: EntryRole::Child, tree }
    }

    /// `tree` under the key of `member`.
    pub fn like(member: Node<'_>, tree: Tree) -> TreeMember {
        TreeMember { key: member.key().to_owned(), role: member.role(), tree }
    }
}
