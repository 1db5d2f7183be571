//! `Tree`, a document that is being built for writing.

use std::fmt::Display;

use super::{EntryKind, EntryRole, Node, OwnedNode, PathSegment, Scalar};
use crate::value::Value;

/// One value to write, as JSON or as XML. The default is [`omitted`](Tree::omitted).
///
/// A [`Spec`](crate::spec::Spec) of your own builds one in its `write`. A tree also holds the keys that
/// [`Tag::rest`](crate::spec::Tag::rest) keeps.
///
/// ```
/// use fieldcalc::spec::{Spec, Tree, tag};
///
/// let meter = Tree::object([("unit", Tree::text("kWh")), ("serial", Tree::omitted())]);
/// let any_object = tag::<Tree>().rest(|tree| tree, |tree| tree);
/// assert_eq!(any_object.write_json(&meter)?, "{\n  \"unit\": \"kWh\"\n}");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Tree(pub(super) TreeKind);

/// The contents of a [`Tree`].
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
    /// A value that will be read back without a declared type. XML must then mark each kind that the text alone does
    /// not show, such as a string that looks like a number.
    SelfDescribing(Box<Tree>),
    /// A node of a document that was read, which is written back as it was.
    Kept(OwnedNode),
    /// A placeholder for a value that is made only when the writer reaches it. That way a long document is never in
    /// memory as one whole tree.
    Later,
}

/// The number of values in a tree and its depth, which are what the limits on a document count.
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
    pub(crate) const OMITTED: Tree = Tree(TreeKind::Omitted);

    /// No value at all. In an object its key is left out, and in a list it is written as null.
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

    /// Makes a number. `digits` must display as a JSON number.
    pub(crate) fn number(digits: impl Display) -> Tree {
        Tree(TreeKind::Literal(digits.to_string()))
    }

    pub(crate) fn of_members(members: Vec<TreeMember>) -> Tree {
        Tree(TreeKind::Object(members))
    }

    /// Makes a placeholder, which the [`LaterTrees`](super::LaterTrees) callback fills in during writing.
    pub(crate) fn later() -> Tree {
        Tree(TreeKind::Later)
    }

    /// Notes that this tree will be read back without a declared type. See [`TreeKind::SelfDescribing`].
    pub(crate) fn self_describing(self) -> Tree {
        if self.is_omitted() { self } else { Tree(TreeKind::SelfDescribing(Box::new(self))) }
    }

    /// Makes a tree that refers to `node`, so the node keeps its place and nothing is copied.
    #[inline]
    pub(crate) fn kept(node: Node<'_>) -> Tree {
        Tree(TreeKind::Kept(node.into()))
    }

    /// The node of a tree that was [`kept`](Tree::kept).
    #[inline]
    pub(crate) fn node(&self) -> Option<Node<'_>> {
        match &self.0 {
            TreeKind::Kept(kept) => Some(kept.node()),
            _ => None,
        }
    }

    /// Copies `node` into a tree that can be changed, unlike a [`kept`](Tree::kept) one.
    pub(crate) fn copied(node: Node<'_>) -> Tree {
        match node.scalar().map(Scalar::inferred) {
            Some(Scalar::Null) if node.kind() == EntryKind::Bare => Tree::text(""),
            Some(Scalar::Null) => Tree::null(),
            Some(Scalar::Bool(truth)) => Tree::from(&Value::Bool(truth)),
            Some(Scalar::Number(digits)) => Tree::number(digits),
            Some(Scalar::Text(text) | Scalar::Bare(text)) => Tree::text(text),
            None if node.kind() == EntryKind::List => Tree::list(node.parts().map(Tree::copied)),
            None => Tree::of_members(
                node.parts().map(|part| TreeMember::with_key_of(part, Tree::copied(part))).collect(),
            ),
        }
    }

    #[inline]
    pub(crate) fn is_omitted(&self) -> bool {
        matches!(self.0, TreeKind::Omitted)
    }

    pub(crate) fn is_number(&self) -> bool {
        match &self.0 {
            TreeKind::SelfDescribing(inner) => inner.is_number(),
            kind => {
                matches!(kind, TreeKind::Literal(literal) if literal.ends_with(|c: char| c.is_ascii_digit()))
            }
        }
    }

    /// Whether this is null, or text, a list or an object with nothing in it.
    pub(crate) fn is_empty(&self) -> bool {
        match &self.0 {
            TreeKind::Omitted | TreeKind::Null => true,
            TreeKind::Literal(_) | TreeKind::Later => false,
            TreeKind::Text(text) => text.is_empty(),
            TreeKind::List(items) => items.is_empty(),
            TreeKind::Object(members) => members.is_empty(),
            TreeKind::SelfDescribing(inner) => inner.is_empty(),
            TreeKind::Kept(kept) => Tree::copied(kept.node()).is_empty(),
        }
    }

    /// Measures the tree. Each [`later`](Tree::later) placeholder counts as `later_depth` deep and as no values, so the
    /// caller must add the values of those.
    pub(crate) fn size(&self, later_depth: usize) -> TreeSize {
        let add = |sum: TreeSize, part: &Tree| {
            let TreeSize { values, depth } = part.size(later_depth);
            TreeSize { values: sum.values + values, depth: sum.depth.max(depth + 1) }
        };
        let empty = TreeSize { values: 1, depth: 1 };
        match &self.0 {
            TreeKind::List(items) => items.iter().fold(empty, add),
            TreeKind::Object(members) => members.iter().map(|member| &member.tree).fold(empty, add),
            TreeKind::SelfDescribing(inner) => inner.size(later_depth),
            TreeKind::Kept(kept) => {
                TreeSize { values: kept.node().value_count(), depth: kept.node().extent().depth }
            }
            TreeKind::Later => TreeSize { values: 0, depth: later_depth },
            _ => TreeSize { values: 1, depth: 0 },
        }
    }

    /// The members of an object. Anything else has none.
    pub(crate) fn members(&self) -> &[TreeMember] {
        match &self.0 {
            TreeKind::Object(members) => members,
            _ => &[],
        }
    }

    /// Removes the value at the path `steps`, and any object or list that this leaves empty.
    pub(crate) fn remove(&mut self, steps: &[PathSegment]) {
        match (steps.split_first(), &mut self.0) {
            (None, _) => *self = Tree::omitted(),
            (Some((step, rest)), TreeKind::Object(members)) => {
                let is_named = |member: &&mut TreeMember| [step.text(), step.name()].contains(&&*member.key);
                members.iter_mut().filter(is_named).for_each(|member| member.tree.remove(rest));
                members.retain(|member| !member.tree.is_omitted());
                if members.is_empty() {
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

    /// Wraps this tree in objects and lists, so that it is at the path `steps` in the result.
    pub(crate) fn nested(self, steps: &[PathSegment]) -> Tree {
        if self.is_omitted() {
            return self;
        }
        steps.iter().rev().fold(self, |tree, step| match step.index() {
            Some(index) => Tree::list(std::iter::repeat_n(Tree::omitted(), index).chain([tree])),
            None => {
                Tree::of_members(vec![TreeMember { key: step.name().to_owned(), role: step.role(), tree }])
            }
        })
    }

    /// Adds the contents of `other` to this tree. Where both have a value at the same path, this tree's value is kept.
    pub(crate) fn merge(&mut self, other: Tree) {
        match (&mut self.0, other.0) {
            (_, TreeKind::Omitted) => {}
            (TreeKind::Omitted, other) => self.0 = other,
            (_, TreeKind::Kept(kept)) => self.merge(Tree::copied(kept.node())),
            (TreeKind::Object(ours), TreeKind::Object(theirs)) => {
                let known = ours.len();
                for member in theirs {
                    match ours[..known]
                        .iter_mut()
                        .find(|ours| ours.key == member.key && ours.role == member.role)
                    {
                        Some(ours) => ours.tree.merge(member.tree),
                        None => ours.push(member),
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

    /// Wraps a value as the `#text` of an object, so that the element can have attributes and children too.
    fn into_content(self) -> Tree {
        Tree::of_members(vec![TreeMember {
            key: EntryRole::CONTENT_KEY.to_owned(),
            role: EntryRole::Content,
            tree: self,
        }])
    }
}

/// Converts a value to the tree that [`Value::json`] would write.
impl From<&Value> for Tree {
    fn from(value: &Value) -> Tree {
        match value {
            Value::Null | Value::Error(_) => Tree::null(),
            Value::Float(number) if !number.is_finite() => Tree::null(),
            Value::String(text) => Tree::text(&**text),
            Value::Timestamp(instant) => Tree::text(instant.to_string()),
            Value::Duration(span) => Tree::text(span.to_string()),
            Value::Bytes(bytes) => Tree::text(bytes.to_string()),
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

    /// Makes a member that holds `tree`, and has the key and role of `member`.
    pub fn with_key_of(member: Node<'_>, tree: Tree) -> TreeMember {
        TreeMember { key: member.key().to_owned(), role: member.role(), tree }
    }
}
