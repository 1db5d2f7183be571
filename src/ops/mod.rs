//! What the operators mean: one dispatch table, keyed by `(operator, left type, right type)`, and its promotions.
//!
//! An operator and the types of its operands go in. The matching `TableRow` comes out, with the types of the result and
//! the function that computes it. Each family of built-in rows has a file of its own.
//!
//! This folder knows nothing of fields or of expression trees, so the error values that it makes have no place yet.

mod collections;
mod comparison;
mod decimal;
mod float;
mod int;
mod promotion;
mod row;
mod std_ops;
mod table;
mod time;
mod whole;

pub(crate) use collections::joined;
pub(crate) use comparison::equality_rows;
pub(crate) use float::OnFloats;
pub(crate) use promotion::{Promotion, common_type, promote, promote_if_exact};
pub(crate) use row::{DecimalOp, Operator, OrderTest, TableRow, TextTest};
pub(crate) use table::Table;

/// Every family of built-in rows.
fn builtin_rows() -> impl Iterator<Item = TableRow> {
    [int::rows, whole::rows, float::rows, decimal::rows, comparison::rows, collections::rows, time::rows]
        .into_iter()
        .flat_map(|family| family())
}
