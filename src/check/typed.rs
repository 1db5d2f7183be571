//! Defines the typed tree, which the checker gives and the evaluators are built from.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::functions::Function;
use crate::kernel::FieldIndex;
use crate::ops::{Operator, Table};
use crate::report::{Place, Source, Span};
use crate::schema::{Schema, StaticType, View};
use crate::syntax::{ExprTree, NodeId, Op};
use crate::units::{History, Unit};
use crate::value::{TypeSet, TypeTag, Value};

/// What the checker has found out about one node.
#[derive(Clone)]
pub(crate) struct TypedNode {
    pub meaning: Meaning,
    pub static_type: StaticType,
}

/// What a node does with its children.
#[derive(Clone)]
pub(crate) enum Meaning {
    Constant(Value),
    Field(FieldIndex, View),
    /// A parameter, by its index. The function's parameters come first, then those of the lambdas around the node.
    Local(usize),
    Operator(Operator),
    /// A chain of comparisons, such as `a < b <= c`, with the span of each operator.
    Chain(Vec<(Op, Span)>),
    /// `or`, which stops at the first `true`, or `and`, which stops at the first `false`.
    Logic {
        stops_at: bool,
    },
    /// `x == null` if true, and `x != null` if false.
    IsNull(bool),
    Conditional,
    Coalesce,
    Try,
    /// Converts a number to this type, unless that would round it. Any other value passes through unchanged.
    Promote(TypeTag),
    Call(Arc<Function>),
    /// A call of a script's function, by its index. Where units are involved, it has the function's body as checked for
    /// the units of this call.
    ScriptFunction(usize, Option<Arc<CheckedExpr>>),
    Lambda,
    Index,
    List,
    Record(Arc<[String]>),
}

/// An expression that has been checked.
#[derive(Clone)]
pub(crate) struct CheckedExpr {
    pub source: Arc<Source>,
    pub tree: ExprTree<TypedNode>,
    pub root: NodeId,
    /// The fields that the expression reads, in rising order. That includes the factors of scaled fields, and the
    /// fields that are read within the script functions that it calls.
    pub reads: Vec<FieldIndex>,
    /// The length of `reads` before repeats were removed, as a measure of the checker's work. With calls of script
    /// functions, it may be far more than the length of the text.
    pub reads_with_repeats: usize,
    /// How deep lambdas and calls of script functions nest within the expression.
    pub depth: usize,
    /// A field with factors that the expression reads unscaled, although nobody has chosen a mode.
    pub reads_unscaled: Option<FieldIndex>,
    /// `None` if the expression has nothing to do with units.
    pub units: Option<Arc<ExprUnits>>,
}

/// The units of an expression, for those who show its results. Running it needs none of them.
pub(crate) struct ExprUnits {
    pub result: Option<Unit>,
    /// By the nodes of the tree that the checker has built.
    pub of_nodes: BTreeMap<NodeId, Unit>,
}

impl CheckedExpr {
    pub fn unit(&self) -> Option<&Unit> {
        self.units.as_ref()?.result.as_ref()
    }

    /// Whether π is among its numbers, or among those of a field that it reads.
    pub fn has_pi(&self, schema: &Schema) -> bool {
        self.tree.ids().any(|id| match &self.tree[id].kind.meaning {
            Meaning::Constant(value) => History::is_pi(value),
            Meaning::Field(field, _) => {
                schema.fields.get(*field).is_some_and(|it| it.has_pi || History::is_pi(&it.declaration.value))
            }
            _ => false,
        }) && self.tree.ids().all(|id| !matches!(self.tree[id].kind.meaning, Meaning::Call(_)))
    }

    pub fn static_type(&self) -> StaticType {
        self.tree[self.root].kind.static_type
    }

    /// Whether the node is an operator, or a chain of them, that may reach a host's row or promotion.
    pub fn may_use_hosts_row(&self, node: NodeId, table: &Table) -> bool {
        let may_use = |operator, operands: &[NodeId]| {
            let types = [0, 1].map(|side| {
                operands.get(side).map_or(TypeSet::NULL, |&operand| self.tree[operand].kind.static_type.types)
            });
            table
                .pairs(types)
                .filter_map(|key| table.find(operator, key))
                .any(|dispatch| dispatch.is_from_host())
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

    /// Whether an operator or a chain in it is expected to put two strings in order.
    pub fn orders_text(&self) -> bool {
        let is_text =
            |&operand: &NodeId| self.tree[operand].kind.static_type.expected == Some(TypeTag::STRING);
        self.tree.ids().any(|id| {
            matches!(
                self.tree[id].kind.meaning,
                Meaning::Operator(Operator::Binary(Op::Lt | Op::Le | Op::Gt | Op::Ge)) | Meaning::Chain(_)
            ) && self.tree.children(id).iter().all(is_text)
        })
    }

    /// Whether the expression itself calls `now()`.
    pub fn reads_now(&self) -> bool {
        let is_now =
            |id| matches!(&self.tree[id].kind.meaning, Meaning::Call(it) if it.usage() == Function::NOW);
        self.tree.ids().any(is_now)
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
