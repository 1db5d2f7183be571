//! A tree in two vectors, so that building, walking and dropping one never recurse.

use std::borrow::Cow;
use std::ops::Index;

use smallvec::{SmallVec, smallvec};

use super::{Op, UnaryOp};
use crate::report::Span;
use crate::value::Value;

/// What a node of the syntax tree is. Its operands are its children, in the order of the text.
#[derive(Debug)]
pub(crate) enum SyntaxKind<'s> {
    Literal(Value),
    Name(Cow<'s, str>),
    Unary(UnaryOp),
    Binary(Op),
    /// `a < b <= c`: one comparison, and its place, between each two children.
    Chain(Vec<(Op, Span)>),
    And,
    Or,
    Coalesce,
    Conditional,
    Call(Cow<'s, str>),
    /// `x => body`, with the name of its parameter.
    Lambda(Cow<'s, str>),
    /// Both `a[i]` and `a.key`.
    Index,
    List,
    Record(Vec<Cow<'s, str>>),
    /// What did not parse. Its children are the parts before the fault, which can still be checked.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(crate) struct ExprNode<K> {
    pub kind: K,
    /// All of the node's text, its brackets included.
    pub span: Span,
    /// What a report points at: the operator, name or literal.
    pub focus: Span,
    children: Span,
}

/// Nodes of kind `K`. A child always stands before its parent.
#[derive(Debug)]
pub(crate) struct ExprTree<K> {
    nodes: Vec<ExprNode<K>>,
    links: Vec<NodeId>,
}

impl<K> ExprTree<K> {
    pub fn with_capacity(nodes: usize) -> ExprTree<K> {
        ExprTree { nodes: Vec::with_capacity(nodes), links: Vec::with_capacity(nodes) }
    }

    #[inline]
    pub fn add(&mut self, kind: K, children: &[NodeId], span: Span, focus: Span) -> NodeId {
        let first = self.links.len();
        children.iter().for_each(|&child| self.links.push(child));
        self.nodes.push(ExprNode {
            kind,
            span,
            focus,
            children: Span { start: first as u32, end: self.links.len() as u32 },
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        &self.links[self[id].children.range()]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Every node, children before their parents.
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<K> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn shrink_to_fit(&mut self) {
        self.nodes.shrink_to_fit();
    }

    pub fn widen(&mut self, id: NodeId, span: Span) {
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

/// One stop of a [`Walk`]: at a node, with `done` of its children behind.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    pub id: NodeId,
    pub done: usize,
    /// Whether all the children are behind.
    pub is_last: bool,
}

/// A depth-first walk that stops at each node before, between and after its children.
pub(crate) struct Walk<'t, K> {
    tree: &'t ExprTree<K>,
    /// The nodes from the root to the next stop, each with the number of its children that are behind.
    path: SmallVec<[(NodeId, u32); 16]>,
}

impl<'t, K> Walk<'t, K> {
    pub fn new(tree: &'t ExprTree<K>, root: NodeId) -> Walk<'t, K> {
        Walk { tree, path: smallvec![(root, 0)] }
    }

    /// Leaves out the rest of the node that was just visited.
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
        let (id, behind) = self.path.last_mut()?;
        let (id, done) = (*id, *behind as usize);
        *behind += 1;
        let child = self.tree.children(id).get(done);
        match child {
            Some(&child) => self.path.push((child, 0)),
            None => _ = self.path.pop(),
        }
        Some(Visit { id, done, is_last: child.is_none() })
    }
}
