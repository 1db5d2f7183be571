//! A document that is being written.

use std::fmt::Display;

use super::{Fragment, Kind, Node, Role, Scalar, Step};
use crate::value::Value;

/// One value to write, as JSON or as XML. The default is [`omitted`](Tree::omitted).
#[derive(Clone, Debug, Default)]
pub struct Tree(pub(super) Shape);

#[derive(Clone, Debug, Default)]
pub(super) enum Shape {
    #[default]
    Omitted,
    Null,
    /// A number or a bool, as JSON writes it.
    Literal(String),
    Text(String),
    List(Vec<Tree>),
    Object(Vec<Branch>),
    /// A value that will be read without a type, so XML must mark the kinds that its text does not show.
    SelfDescribing(Box<Tree>),
    /// A value that was read, and is written back as it was.
    Kept(Fragment),
    /// A value that is made only when the writer comes to it, so that a long document is never a tree all at once.
    Later,
}

/// What the limits on a document count.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub values: usize,
    pub depth: usize,
}

/// One member of an object.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub key: String,
    pub role: Role,
    pub tree: Tree,
}

impl Tree {
    /// Nothing: the key is left out. In a list it is null.
    pub fn omitted() -> Tree {
        Tree(Shape::Omitted)
    }

    /// JSON's `null`, or an element with `xsi:nil`.
    pub fn null() -> Tree {
        Tree(Shape::Null)
    }

    /// A string, or the text of an element.
    pub fn text(text: impl Into<String>) -> Tree {
        Tree(Shape::Text(text.into()))
    }

    /// A JSON array, or repeated elements.
    pub fn list(items: impl IntoIterator<Item = Tree>) -> Tree {
        Tree(Shape::List(items.into_iter().collect()))
    }

    /// A JSON object, or an element with children.
    pub fn object<K: Into<String>>(members: impl IntoIterator<Item = (K, Tree)>) -> Tree {
        let present = members.into_iter().filter(|(_, tree)| !tree.is_omitted());
        Tree(Shape::Object(present.map(|(key, tree)| Branch::child(key, tree)).collect()))
    }

    /// `digits` must display as a JSON number.
    pub(crate) fn number(digits: impl Display) -> Tree {
        Tree(Shape::Literal(digits.to_string()))
    }

    pub(crate) fn of_branches(branches: Vec<Branch>) -> Tree {
        Tree(Shape::Object(branches))
    }

    pub(crate) fn later() -> Tree {
        Tree(Shape::Later)
    }

    pub(crate) fn self_describing(self) -> Tree {
        if self.is_omitted() { self } else { Tree(Shape::SelfDescribing(Box::new(self))) }
    }

    #[inline]
    pub(crate) fn kept(node: Node<'_>) -> Tree {
        Tree(Shape::Kept(node.into()))
    }

    /// The node of a tree that was [`kept`](Tree::kept).
    #[inline]
    pub(crate) fn node(&self) -> Option<Node<'_>> {
        match &self.0 {
            Shape::Kept(fragment) => Some(fragment.node()),
            _ => None,
        }
    }

    /// A copy that can be changed.
    pub(crate) fn copied(node: Node<'_>) -> Tree {
        match node.scalar().map(Scalar::inferred) {
            Some(Scalar::Null) if node.kind() == Kind::Bare => Tree::text(""),
            Some(Scalar::Null) => Tree::null(),
            Some(Scalar::Bool(truth)) => Tree::from(&Value::Bool(truth)),
            Some(Scalar::Number(digits)) => Tree::number(digits),
            Some(Scalar::Text(text) | Scalar::Bare(text)) => Tree::text(text),
            None if node.kind() == Kind::List => Tree::list(node.parts().map(Tree::copied)),
            None => {
                Tree::of_branches(node.parts().map(|part| Branch::like(part, Tree::copied(part))).collect())
            }
        }
    }

    #[inline]
    pub(crate) fn is_omitted(&self) -> bool {
        matches!(self.0, Shape::Omitted)
    }

    /// Whether this is null, or text, a list or an object with nothing in it.
    pub(crate) fn is_empty(&self) -> bool {
        match &self.0 {
            Shape::Omitted | Shape::Null => true,
            Shape::Literal(_) | Shape::Later => false,
            Shape::Text(text) => text.is_empty(),
            Shape::List(items) => items.is_empty(),
            Shape::Object(branches) => branches.is_empty(),
            Shape::SelfDescribing(inner) => inner.is_empty(),
            Shape::Kept(fragment) => Tree::copied(fragment.node()).is_empty(),
        }
    }

    /// The size, where each [`later`](Tree::later) is `later_depth` deep and its values are counted apart.
    pub(crate) fn size(&self, later_depth: usize) -> Size {
        let add = |sum: Size, part: &Tree| {
            let Size { values, depth } = part.size(later_depth);
            Size { values: sum.values + values, depth: sum.depth.max(depth + 1) }
        };
        let empty = Size { values: 1, depth: 1 };
        match &self.0 {
            Shape::List(items) => items.iter().fold(empty, add),
            Shape::Object(branches) => branches.iter().map(|branch| &branch.tree).fold(empty, add),
            Shape::SelfDescribing(inner) => inner.size(later_depth),
            Shape::Kept(kept) => Size { values: kept.node().values(), depth: kept.node().extent().depth },
            Shape::Later => Size { values: 0, depth: later_depth },
            _ => Size { values: 1, depth: 0 },
        }
    }

    /// The members of an object. Anything else has none.
    pub(crate) fn branches(&self) -> &[Branch] {
        match &self.0 {
            Shape::Object(branches) => branches,
            _ => &[],
        }
    }

    /// Takes out what stands at the end of `steps`, and the objects that this leaves empty.
    pub(crate) fn remove(&mut self, steps: &[Step]) {
        match (steps.split_first(), &mut self.0) {
            (None, _) => *self = Tree::omitted(),
            (Some((step, rest)), Shape::Object(branches)) => {
                let is_named = |branch: &&mut Branch| [step.text(), step.name()].contains(&&*branch.key);
                branches.iter_mut().filter(is_named).for_each(|branch| branch.tree.remove(rest));
                branches.retain(|branch| !branch.tree.is_omitted());
                if branches.is_empty() {
                    *self = Tree::omitted();
                }
            }
            (Some((step, rest)), Shape::List(items)) => {
                step.index()
                    .and_then(|index| items.get_mut(index))
                    .into_iter()
                    .for_each(|item| item.remove(rest));
                if items.iter().all(Tree::is_omitted) {
                    *self = Tree::omitted();
                }
            }
            // A lone element is a list of one.
            (Some((step, rest)), _) if step.index() == Some(0) || step.role() == Role::Content => {
                self.remove(rest)
            }
            _ => {}
        }
    }

    /// This tree at the end of `steps`.
    pub(crate) fn nested(self, steps: &[Step]) -> Tree {
        if self.is_omitted() {
            return self;
        }
        steps.iter().rev().fold(self, |tree, step| match step.index() {
            Some(index) => Tree::list(std::iter::repeat_n(Tree::omitted(), index).chain([tree])),
            None => Tree::of_branches(vec![Branch { key: step.name().to_owned(), role: step.role(), tree }]),
        })
    }

    /// Adds what `other` holds. Where both have a value, this one's stays.
    pub(crate) fn merge(&mut self, other: Tree) {
        match (&mut self.0, other.0) {
            (_, Shape::Omitted) => {}
            (Shape::Omitted, other) => self.0 = other,
            (_, Shape::Kept(fragment)) => self.merge(Tree::copied(fragment.node())),
            (Shape::Object(ours), Shape::Object(theirs)) => {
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
            (Shape::List(ours), Shape::List(theirs)) => {
                ours.resize(ours.len().max(theirs.len()), Tree::omitted());
                ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| ours.merge(theirs));
            }
            (Shape::Object(_), other) => self.merge(Tree(other).into_content()),
            (_, other @ Shape::Object(_)) => {
                *self = std::mem::take(self).into_content();
                self.merge(Tree(other));
            }
            _ => {}
        }
    }

    /// A value as the text of an element that also has attributes.
    fn into_content(self) -> Tree {
        Tree::of_branches(vec![Branch { key: Role::CONTENT_KEY.to_owned(), role: Role::Content, tree: self }])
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

impl Branch {
    pub fn child(key: impl Into<String>, tree: Tree) -> Branch {
        Branch { key: key.into(), role: Role::Child, tree }
    }

    /// `tree` under the key of `member`.
    pub fn like(member: Node<'_>, tree: Tree) -> Branch {
        Branch { key: member.key().to_owned(), role: member.role(), tree }
    }
}
