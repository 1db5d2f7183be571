//! The typed tree, which the evaluators are built from.

use std::sync::Arc;

use crate::functions::Function;
use crate::kernel::FieldIndex;
use crate::ops::{Operator, Table};
use crate::report::{Place, Source, Span};
use crate::schema::{StaticType, View};
use crate::syntax::{ExprTree, NodeId, Op};
use crate::value::{TypeSet, TypeTag, Value};

pub(crate) struct TypedNode {
    pub meaning: Meaning,
    pub static_type: StaticType,
}

/// What a node does with its children.
pub(crate) enum Meaning {
    Constant(Value),
    Field(FieldIndex, View),
    /// A parameter: first those of the function, then one for each lambda around the node.
    Local(usize),
    Operator(Operator),
    Chain(Vec<(Op, Span)>),
    /// `or` stops at the first `true`, and `and` at the first `false`.
    Logic {
        stops_at: bool,
    },
    /// `x == null` if true, and `x != null` if false.
    IsNull(bool),
    Conditional,
    Coalesce,
    Try,
    /// A number as this type, if that changes nothing about it. Anything else passes as it is.
    Promote(TypeTag),
    Call(Arc<Function>),
    /// A call of a script's function, by its index.
    ScriptFunction(usize),
    Lambda,
    Index,
    List,
    Record(Arc<[String]>),
}

/// An expression that has been checked.
pub(crate) struct CheckedExpr {
    pub source: Arc<Source>,
    pub tree: ExprTree<TypedNode>,
    pub root: NodeId,
    /// The fields that it reads, in rising order: by name, as factors, and within the functions that it calls.
    pub reads: Vec<FieldIndex>,
    /// How many reads were gathered to find those. With calls, that may be far more than its text is long.
    pub gathered: usize,
    /// How deep lambdas and calls of a script's functions nest within it.
    pub depth: usize,
    /// A field whose scaling it leaves out, though nobody chose a mode.
    pub reads_unscaled: Option<FieldIndex>,
}

impl CheckedExpr {
    pub fn static_type(&self) -> StaticType {
        self.tree[self.root].kind.static_type
    }

    /// Whether the node is an operator, or a chain of them, that may reach a host's row or promotion.
    pub fn may_use_hosts_row(&self, node: NodeId, table: &Table) -> bool {
        let may_use = |operator, operands: &[NodeId]| {
            let types = [0, 1].map(|side| {
                operands.get(side).map_or(TypeSet::NULL, |&operand| self.tree[operand].kind.static_type.types)
            });
            table.pairs(types).filter_map(|key| table.find(operator, key)).any(|entry| entry.is_from_host())
        };
        let operands = self.tree.children(node);
        match &self.tree[node].kind.meaning {
            Meaning::Operator(operator) => may_use(*operator, operands),
            Meaning::Chain(links) => {
                links.iter().zip(operands.windows(2)).any(|(&(op, _), pair)| may_use(op.into(), pair))
            }
            _ => false,
        }
    }

    /// The place of the whole expression.
    pub fn whole_place(&self) -> Place {
        self.source.place(self.tree[self.root].span)
    }

    /// The place of a node's operator, name or literal.
    pub fn place(&self, node: NodeId) -> Place {
        self.source.place(self.tree[node].focus)
    }
}
