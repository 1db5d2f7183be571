//! The rows for equality, order and `not`.

use std::cmp::Ordering;

use super::int::OnInts;
use super::{OnFloats, TableRow, TextTest};
use crate::kernel::{Fusion, KernelOperand, OpError, Unfused, binary, fused, unary};
use crate::syntax::{Op, UnaryOp};
use crate::value::{StepBudget, TypeSet, Value, compare, compare_whole_with_float};

/// A number that compares exactly with numbers of the type `R`.
trait Ordered<R>: KernelOperand {
    fn order(self, other: R) -> Option<Ordering>;
}

macro_rules! ordered {
    ($(|$left:ident: $l:ty, $right:ident: $r:ty| $order:expr;)*) => {$(
        impl Ordered<$r> for $l {
            #[inline(always)]
            fn order(self, $right: $r) -> Option<Ordering> {
                let $left = self;
                $order.into()
            }
        }
    )*};
}

ordered! {
    |left: f64, right: f64| left.partial_cmp(&right);
    |left: i64, right: i64| left.cmp(&right);
    |left: u64, right: u64| left.cmp(&right);
    |left: i64, right: u64| i128::from(left).cmp(&right.into());
    |left: u64, right: i64| i128::from(left).cmp(&right.into());
    |left: i64, right: f64| compare_whole_with_float(left.into(), right);
    |left: u64, right: f64| compare_whole_with_float(left.into(), right);
    |left: f64, right: i64| compare_whole_with_float(right.into(), left).reverse();
    |left: f64, right: u64| compare_whole_with_float(right.into(), left).reverse();
}

/// Builds an array of `$row` for each of the six comparisons. Within `$row`, `$op` is the operator, and `$holds` is a
/// function that tells whether the comparison holds for an `Ordering`.
macro_rules! each_comparison {
    (|$op:ident, $holds:ident| $row:expr) => {
        each_comparison!(@ $op, $holds, $row, Eq is_eq, Ne is_ne, Lt is_lt, Le is_le, Gt is_gt, Ge is_ge)
    };
    (@ $op:ident, $holds:ident, $row:expr, $($name:ident $check:ident),*) => {
        [$({
            fn $holds(order: Option<Ordering>) -> bool {
                order.is_some_and(Ordering::$check)
            }
            let $op = Op::$name;
            $row
        }),*]
    };
}

pub(super) fn rows() -> Vec<TableRow> {
    let binary_numbers = TypeSet::WHOLE | TypeSet::FLOAT;
    let ordered = [
        on_words::<f64, f64>(OnFloats),
        on_words::<i64, i64>(OnInts),
        on_words::<u64, u64>(Unfused),
        on_words::<i64, u64>(Unfused),
        on_words::<u64, i64>(Unfused),
        on_words::<i64, f64>(Unfused),
        on_words::<u64, f64>(Unfused),
        on_words::<f64, i64>(Unfused),
        on_words::<f64, u64>(Unfused),
        on_values([TypeSet::DECIMAL, TypeSet::NUMBER]).map(|row| row.costing(20)),
        on_values([binary_numbers, TypeSet::DECIMAL]).map(|row| row.costing(20)),
        on_times(TypeSet::TIMESTAMP),
        on_times(TypeSet::DURATION),
        on_strings(),
    ];
    let bools = [
        TableRow::of_kernel(Op::Eq, binary(|left: bool, right: bool| left == right)),
        TableRow::of_kernel(Op::Ne, binary(|left: bool, right: bool| left != right)),
        TableRow::of_kernel(UnaryOp::Not, unary(|truth: bool| !truth)),
    ];
    let by_content = [TypeSet::LIST, TypeSet::RECORD, TypeSet::BYTES].map(equality_rows);
    ordered.into_iter().flatten().chain(bools).chain(by_content.into_iter().flatten()).collect()
}

fn on_words<L: Ordered<R>, R: KernelOperand>(fusion: impl Fusion + Copy) -> [TableRow; 6] {
    each_comparison!(|op, holds| TableRow::of_kernel(
        op,
        fused(fusion, |left: L, right: R| holds(left.order(right)))
    ))
}

fn on_values(operands: [TypeSet; 2]) -> [TableRow; 6] {
    each_comparison!(|op, holds| predicate_row(op, operands, |left, right| holds(compare(left, right))))
}

fn on_times(of: TypeSet) -> [TableRow; 6] {
    each_comparison!(|op, holds| {
        let mut row = predicate_row(op, [of; 2], |left, right| holds(compare(left, right)));
        row.order_test = Some(holds);
        row
    })
}

fn on_strings() -> [TableRow; 6] {
    let mut rows =
        each_comparison!(|op, holds| TableRow::on_text(op, |left, right| holds(Some(left.cmp(right)))));
    // `==` and `!=` get rows of their own, because they can answer at once when the lengths differ.
    rows[..2].clone_from_slice(&[
        TableRow::on_text(Op::Eq, |a, b| a == b),
        TableRow::on_text(Op::Ne, |a, b| a != b),
    ]);
    rows
}

/// `==` and `!=` for a type that has no order.
pub(crate) fn equality_rows(of: TypeSet) -> [TableRow; 2] {
    [
        predicate_row(Op::Eq, [of; 2], |left, right| left == right),
        predicate_row(Op::Ne, [of; 2], |left, right| left != right),
    ]
}

/// A row that gives a bool, and spends steps for one pass over each operand.
pub(super) fn predicate_row(
    op: Op,
    operands: [TypeSet; 2],
    holds: impl Fn(&Value, &Value) -> bool + Send + Sync + 'static,
) -> TableRow {
    let orders_text = operands[0] == TypeSet::STRING && matches!(op, Op::Lt | Op::Le | Op::Gt | Op::Ge);
    TableRow::general(
        op,
        operands,
        TypeSet::BOOL,
        move |left, right, budget: &mut StepBudget<'_>| -> Result<_, OpError> {
            budget.read(left)?;
            budget.read(right)?;
            if orders_text {
                budget.text_order.note([left, right].into_iter().filter_map(Value::as_str));
            }
            Ok(Value::Bool(holds(left, right)))
        },
    )
}

impl TableRow {
    /// A row that tests two strings, which the fast path can run too.
    pub(super) fn on_text(op: Op, holds: TextTest) -> TableRow {
        let on_values = move |left: &Value, right: &Value| {
            left.as_str().zip(right.as_str()).is_some_and(|(a, b)| holds(a, b))
        };
        let mut row = predicate_row(op, [TypeSet::STRING; 2], on_values);
        row.text_test = Some(holds);
        row
    }
}
