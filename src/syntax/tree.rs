//! The expression tree. It is kept in two vectors, so that building, walking and dropping it never recurse.

use std::borrow::Cow;
use std::ops::Index;

use smallvec::{SmallVec, smallvec};

use super::{Op, UnaryOp};
use crate::report::Span;
use crate::value::Value;

/// What a node of the syntax tree is. Its operands are its children, in the order of the text.
#[derive(Clone, Debug)]
pub(crate) enum SyntaxKind<'s> {
    Literal(Value),
    Name(Cow<'s, str>),
    Unary(UnaryOp),
    Binary(Op),
    /// A chain of comparisons, such as `a < b <= c`. It holds the operator between each two children, and its span.
    Chain(Vec<(Op, Span)>),
    And,
    Or,
    /// `a ?? b`
    Coalesce,
    /// `condition ? a : b`
    Conditional,
    Call(Cow<'s, str>),
    /// `x => body` or `(total, x) => body`, with the names of its parameters.
    Lambda(Vec<Cow<'s, str>>),
    /// `5 kW`, with the text of the unit. Its child is the number.
    Quantity(&'s str),
    /// `x -> kW`, with the text of the unit.
    Convert(&'s str),
    /// Both `a[i]` and `a.key`.
    Index,
    List,
    /// A record, with the key of each child.
    Record(Vec<Cow<'s, str>>),
    /// Text that did not parse. Its children are operands that were parsed before the fault, and can still be checked.
    Invalid,
}

/// The index of a node in its `ExprTree`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One node of an `ExprTree`.
#[derive(Clone, Debug)]
pub(crate) struct ExprNode<K> {
    pub kind: K,
    /// All of the node's text, its brackets included.
    pub span: Span,
    /// What a report points at: the operator, name or literal.
    pub focus: Span,
    /// The range of `ExprTree::child_ids` that lists this node's children. It is not a span of text.
    children: Span,
}

/// A tree whose nodes have the kind `K`: `SyntaxKind` after parsing, and `TypedNode` after checking. A child always has
/// a lower index than its parent.
#[derive(Clone, Debug)]
pub(crate) struct ExprTree<K> {
    nodes: Vec<ExprNode<K>>,
    /// The children of all nodes, one node after another.
    child_ids: Vec<NodeId>,
}

impl<K> ExprTree<K> {
    pub fn with_capacity(nodes: usize) -> ExprTree<K> {
        ExprTree { nodes: Vec::with_capacity(nodes), child_ids: Vec::with_capacity(nodes) }
    }

    #[inline]
    pub fn add(&mut self, kind: K, children: &[NodeId], span: Span, focus: Span) -> NodeId {
        let first = self.child_ids.len();
        children.iter().for_each(|&child| self.child_ids.push(child));
        self.nodes.push(ExprNode {
            kind,
            span,
            focus,
            children: Span { start: first as u32, end: self.child_ids.len() as u32 },
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        &self.child_ids[self[id].children.range()]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Every node, children before their parents.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<K> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn shrink_to_fit(&mut self) {
        self.nodes.shrink_to_fit();
    }

    pub fn kind_mut(&mut self, id: NodeId) -> &mut K {
        &mut self.nodes[id.index()].kind
    }

    /// Makes a node a leaf. Its former children stay in the tree, but no walk reaches them.
    #[cfg(feature = "stream")]
    pub fn drop_children(&mut self, id: NodeId) {
        self.nodes[id.index()].children = Span { start: 0, end: 0 };
    }

    /// Copies the tree under `root`, and returns the new root. `replace` may add other nodes in place of one and its children,
    /// and then returns the last of those.
    #[cfg(feature = "stream")]
    pub fn copy_into(
        &self,
        root: NodeId,
        into: &mut ExprTree<K>,
        mut replace: impl FnMut(NodeId, &mut ExprTree<K>) -> Option<NodeId>,
    ) -> NodeId
    where
        K: Clone,
    {
        let (mut walk, mut operands) = (Walk::new(self, root), Vec::new());
        while let Some(visit) = walk.next() {
            let node = &self[visit.id];
            if let Some(other) = (visit.done == 0).then(|| replace(visit.id, into)).flatten() {
                operands.push(other);
                walk.skip_rest(visit);
            } else if visit.is_last {
                let children = operands.split_off(operands.len() - visit.done);
                operands.push(into.add(node.kind.clone(), &children, node.span, node.focus));
            }
        }
        operands[0]
    }

    /// Makes all nodes from `first` on stand for the text at `span`.
    #[cfg(feature = "stream")]
    pub fn move_to(&mut self, first: usize, span: Span) {
        for node in &mut self.nodes[first..] {
            (node.span, node.focus) = (span, span);
        }
    }

    /// Replaces the span of a node, so that it can take in the brackets around the node.
    pub fn set_span(&mut self, id: NodeId, span: Span) {
        self.nodes[id.index()].span = span;
    }
}

impl<K> Index<NodeId> for ExprTree<K> {
    type Output = ExprNode<K>;

    #[inline]
    fn index(&self, id: NodeId) -> &ExprNode<K> {
        &self.nodes[id.index()]
    }
}

/// One stop of a [`Walk`] at a node.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    pub id: NodeId,
    /// How many of the node's children have been walked so far.
    pub done: usize,
    /// Whether all its children have been walked, which makes this the last stop at the node.
    pub is_last: bool,
}

/// A depth-first walk that stops at each node before, between and after its children.
pub(crate) struct Walk<'t, K> {
    tree: &'t ExprTree<K>,
    /// The nodes from the root to the next stop, each with the number of its children that the walk has entered.
    path: SmallVec<[(NodeId, u32); 16]>,
}

impl<'t, K> Walk<'t, K> {
    pub fn new(tree: &'t ExprTree<K>, root: NodeId) -> Walk<'t, K> {
        Walk { tree, path: smallvec![(root, 0)] }
    }

    /// Skips the remaining children of the node that was just visited, and the remaining stops at that node.
    pub fn skip_rest(&mut self, visit: Visit) {
        if !visit.is_last {
            self.path.truncate(self.path.len() - 2);
        }
    }
}

impl<K> Iterator for Walk<'_, K> {
    type Item = Visit;

    #[inline(always)]
    fn next(&mut self) -> Option<Visit> {
        let (id, entered) = self.path.last_mut()?;
        let (id, done) = (*id, *entered as usize);
        *entered += 1;
        let child = self.tree.children(id).get(done);
        match child {
            Some(&child) => self.path.push((child, 0)),
            None => _ = self.path.pop(),
        }
        Some(Visit { id, done, is_last: child.is_none() })
    }
}
