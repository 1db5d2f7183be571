//! Cuts parts out of a checked formula, so that each can be computed by another stage.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::check::{CheckedExpr, Meaning, TypedNode};
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::schema::View;
use crate::stream::needs::reads_of;
use crate::syntax::{ExprTree, NodeId};
use crate::value::TypeSet;

/// A formula whose look-back functions and aggregates are being replaced by the fields that hold their results.
pub struct CutFormula<'c> {
    pub whole: &'c CheckedExpr,
    pub results: BTreeMap<NodeId, FieldIndex>,
}

impl CutFormula<'_> {
    /// The parts at `first` and `others` as an expression of their own, with `and` between them.
    pub fn part(&self, first: NodeId, others: &[NodeId], fields: &Registry) -> CheckedExpr {
        let mut tree = ExprTree::with_capacity(0);
        let mut root = self.copy(first, &mut tree);
        for &other in others {
            let (next, span) =
                (self.copy(other, &mut tree), self.whole.tree[first].span.to(self.whole.tree[other].span));
            let and =
                TypedNode { meaning: Meaning::Logic { stops_at: false }, static_type: TypeSet::BOOL.into() };
            root = tree.add(and, &[root, next], span, span);
        }
        let mut part = CheckedExpr {
            source: Arc::clone(&self.whole.source),
            tree,
            root,
            reads: Vec::new(),
            units: None,
            ..*self.whole
        };
        part.reads = reads_of(&part, fields);
        part
    }

    fn copy(&self, root: NodeId, into: &mut ExprTree<TypedNode>) -> NodeId {
        self.whole.tree.copy_into(root, into, |id, into| {
            let node = &self.whole.tree[id];
            let read =
                TypedNode { meaning: Meaning::Field(*self.results.get(&id)?, View::Reading), ..node.kind };
            Some(into.add(read, &[], node.span, node.span))
        })
    }

    /// The operands of the top-level `and`, in their order.
    pub fn conditions(&self) -> Vec<NodeId> {
        let (mut waiting, mut conditions) = (vec![self.whole.root], Vec::new());
        while let Some(node) = waiting.pop() {
            match self.whole.tree[node].kind.meaning {
                Meaning::Logic { stops_at: false } => {
                    waiting.extend(self.whole.tree.children(node).iter().rev())
                }
                _ => conditions.push(node),
            }
        }
        conditions
    }
}

/// An expression that gives the raw value of `field`. Reports about it point at the whole of `reader`.
pub fn raw_value_of(field: FieldIndex, reader: &CheckedExpr) -> CheckedExpr {
    let (mut tree, span) = (ExprTree::with_capacity(1), reader.tree[reader.root].span);
    let node = TypedNode { meaning: Meaning::Field(field, View::Raw), static_type: TypeSet::ANY.into() };
    let root = tree.add(node, &[], span, span);
    CheckedExpr { source: Arc::clone(&reader.source), tree, root, reads: vec![field], units: None, ..*reader }
}
