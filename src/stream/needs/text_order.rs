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
    All,
}

impl OrderedAsText {
    /// For a cell that is put in order, and is read by this `need`.
    pub fn by(need: &Need) -> OrderedAsText {
        match need {
            Need::Text(_) | Need::AsItLooks | Need::Optional | Need::Added(_) => OrderedAsText::All,
            Need::Ordered(_) | Need::Measured => OrderedAsText::AllButValues,
            _ => OrderedAsText::None,
        }
    }
}

/// The fields whose values `checked` puts in order, as they are or joined with others.
pub fn ordered_fields(checked: &CheckedExpr) -> impl Iterator<Item = FieldIndex> {
    ordered_nodes(checked).into_iter().filter_map(|id| match checked.tree[id].kind.meaning {
        Meaning::Field(field, _) => Some(field),
        _ => None,
    })
}

/// The warning for a literal such as `'7:00'` that is put in order.
pub fn ordered_clock(checked: &CheckedExpr) -> Option<Diagnostic> {
    let is_uneven = |&id: &NodeId| matches!(&checked.tree[id].kind.meaning, Meaning::Constant(text) if text.as_str().is_some_and(is_uneven_clock));
    let literal = ordered_nodes(checked).into_iter().find(is_uneven)?;
    Some(reports::text_order_in_doubt(checked.source.place(checked.tree[literal].span)))
}

fn ordered_nodes(checked: &CheckedExpr) -> Vec<NodeId> {
    let (tree, mut ordered) = (&checked.tree, Vec::new());
    let mut is_ordered = vec![false; tree.len()];
    // A parent stands after its children.
    for id in tree.ids().rev() {
        let (meaning, children) = (&tree[id].kind.meaning, tree.children(id));
        let operands = match meaning {
            _ if orders_operands(meaning) => children,
            Meaning::Conditional if is_ordered[id.index()] => &children[1..],
            _ if is_ordered[id.index()] && keeps_text(meaning) => children,
            _ => &[],
        };
        operands.iter().for_each(|operand| is_ordered[operand.index()] = true);
        ordered.extend(operands);
    }
    ordered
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
            gives_a_reading_back(function) || matches!(function.name(), "trim" | "upper" | "lower" | "string")
        }
        _ => false,
    }
}
