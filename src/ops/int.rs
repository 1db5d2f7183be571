//! Arithmetic on two ints. This is the most common case, so it stays in 64 bits and lets the processor detect overflow.

use std::hint::cold_path;

use super::TableRow;
use super::whole::floored_wide;
use crate::kernel::{OpError, fused, fusion};
use crate::syntax::Op;
use crate::value::TypeTag;

fusion! {
    /// The fusion for `+`, `-` and `*` on ints. It inlines simple arithmetic in both operands.
    IntArithmetic: [add, subtract, multiply; multiply, add], [add, subtract, multiply; multiply, add]
}

fusion! {
    /// The fusion for a kernel whose left operand is an int, and whose right operand is mostly a leaf.
    /// It inlines simple arithmetic on the left only.
    OnInts: [add, subtract, multiply; multiply, add], []
}

pub(super) fn rows() -> Vec<TableRow> {
    vec![
        TableRow::of_kernel(Op::Add, fused(IntArithmetic, add)),
        TableRow::of_kernel(Op::Sub, fused(IntArithmetic, subtract)),
        TableRow::of_kernel(Op::Mul, fused(IntArithmetic, multiply)),
        TableRow::of_kernel(Op::FloorDiv, fused(OnInts, quotient)),
        TableRow::of_kernel(Op::Rem, fused(OnInts, remainder)),
    ]
}

#[inline(always)]
fn or_overflow(result: Option<i64>) -> Result<i64, OpError> {
    let Some(result) = result else {
        cold_path();
        return Err(OpError::Overflow(TypeTag::INT));
    };
    Ok(result)
}

#[inline(always)]
fn add(left: i64, right: i64) -> Result<i64, OpError> {
    or_overflow(left.checked_add(right))
}

#[inline(always)]
fn subtract(left: i64, right: i64) -> Result<i64, OpError> {
    or_overflow(left.checked_sub(right))
}

#[inline(always)]
fn multiply(left: i64, right: i64) -> Result<i64, OpError> {
    or_overflow(left.checked_mul(right))
}

#[inline(always)]
fn quotient(left: i64, right: i64) -> Result<i64, OpError> {
    match right {
        1.. => Ok(left.div_euclid(right)),
        0 => Err(OpError::ZeroDivisor),
        _ => or_overflow(floored_wide(left.into(), right.into()).0.try_into().ok()),
    }
}

#[inline(always)]
fn remainder(left: i64, right: i64) -> Result<i64, OpError> {
    match right {
        1.. => Ok(left.rem_euclid(right)),
        0 => Err(OpError::ZeroDivisor),
        _ => or_overflow(floored_wide(left.into(), right.into()).1.try_into().ok()),
    }
}
