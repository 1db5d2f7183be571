//! Finds the cells and the literals that a formula may put in order as text.

use super::Need;
use super::kind::{gives_a_reading_back, is_extreme};
use crate::check::{CheckedExpr, Meaning};
use crate::functions::{AggregateKind, SeriesKind};
use crate::kernel::FieldIndex;
use crate::ops::Operator;
use crate::report::Diagnostic;
use crate::stream::reports;
use crate::syntax::{NodeId, Op};
use crate::value::time::is_uneven_clock;

/// Which cells of a column are ordered as text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum OrderedAsText {
    #[default]
    None,
    /// Those that spell neither a number nor a date.
    AllButValues,
    /// All, without the spaces around them.
    Trimmed,
    All,
}

impl OrderedAsText {
    /// What is left of this for a cell that is read by `need`.
    pub fn given(self, need: &Need) -> OrderedAsText {
        match need {
            Need::Text(_) | Need::AsItLooks | Need::Optional | Need::Added(_) => self,
            Need::Ordered(_) | Need::Measured => OrderedAsText::AllButValues,
            _ => OrderedAsText::None,
        }
    }
}

/// The fields whose values `checked` puts in order, as they are or joined with others.
pub fn ordered_fields(checked: &CheckedExpr) -> impl Iterator<Item = (FieldIndex, OrderedAsText)> {
    ordered_nodes(checked).filter_map(|(id, ordered)| match checked.tree[id].kind.meaning {
        Meaning::Field(field, _) => Some((field, ordered)),
        _ => None,
    })
}

/// The warning for a literal such as `'7:00'` that is put in order.
pub fn ordered_clock(checked: &CheckedExpr) -> Option<Diagnostic> {
    let is_uneven = |&id: &NodeId| matches!(&checked.tree[id].kind.meaning, Meaning::Constant(text) if text.as_str().is_some_and(is_uneven_clock));
    let literal = ordered_nodes(checked).map(|(id, _)| id).find(is_uneven)?;
    Some(reports::text_order_in_doubt(checked.source.place(checked.tree[literal].span)))
}

fn ordered_nodes(checked: &CheckedExpr) -> impl Iterator<Item = (NodeId, OrderedAsText)> {
    let (tree, mut ordered) = (&checked.tree, vec![OrderedAsText::None; checked.tree.len()]);
    // A parent stands after its children.
    for id in tree.ids().rev() {
        let (meaning, children, own) = (&tree[id].kind.meaning, tree.children(id), ordered[id.index()]);
        let (operands, how) = match meaning {
            _ if orders_operands(meaning) => (children, OrderedAsText::All),
            Meaning::Conditional => (&children[1..], own),
            Meaning::Call(function) if function.name() == "trim" => {
                (children, own.min(OrderedAsText::Trimmed))
            }
            _ if keeps_text(meaning) => (children, own),
            _ => continue,
        };
        operands.iter().for_each(|operand| ordered[operand.index()] = how);
    }
    tree.ids().zip(ordered).filter(|&(_, how)| how != OrderedAsText::None)
}

fn orders_operands(meaning: &Meaning) -> bool {
    match meaning {
        Meaning::Operator(Operator::Binary(Op::Lt | Op::Le | Op::Gt | Op::Ge)) | Meaning::Chain(_) => true,
        Meaning::Call(function) => {
            is_extreme(function)
                || function.name() == "sort"
                || matches!(
                    function.series_kind(),
                    Some(SeriesKind::Aggregate(AggregateKind::Min | AggregateKind::Max))
                )
        }
        _ => false,
    }
}

/// Whether the texts of a node's operands stand whole in its result. Those that are cut up may well be put in order.
fn keeps_text(meaning: &Meaning) -> bool {
    match meaning {
        Meaning::Operator(Operator::Binary(Op::Add)) | Meaning::Coalesce | Meaning::Try | Meaning::List => {
            true
        }
        Meaning::Call(function) => {
            gives_a_reading_back(function) || matches!(function.name(), "upper" | "lower" | "string")
        }
        _ => false,
    }
}
