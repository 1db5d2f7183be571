//! The commonest arithmetic on whole numbers: on two ints, where the processor itself tells of an overflow.

use std::hint::cold_path;

use super::TableRow;
use super::whole::floored_wide;
use crate::kernel::{OpError, fused, fusion};
use crate::syntax::Op;
use crate::value::TypeTag;

fusion! {
    /// For arithmetic on two ints.
    OfInts: [add, subtract, multiply; multiply, add], [add, subtract, multiply; multiply, add]
}

fusion! {
    /// For whatever has an int on its left, and mostly a leaf on its right.
    OnInts: [add, subtract, multiply; multiply, add], []
}

pub(super) fn rows() -> Vec<TableRow> {
    vec![
        TableRow::of_kernel(Op::Add, fused(OfInts, add)),
        TableRow::of_kernel(Op::Sub, fused(OfInts, subtract)),
        TableRow::of_kernel(Op::Mul, fused(OfInts, multiply)),
        TableRow::of_kernel(Op::FloorDiv, fused(OnInts, quotient)),
        TableRow::of_kernel(Op::Rem, fused(OnInts, remainder)),
    ]
}

#[inline(always)]
fn fitted(result: Option<i64>) -> Result<i64, OpError> {
    let Some(result) = result else {
        cold_path();
        return Err(OpError::Overflow(TypeTag::INT));
    };
    Ok(result)
}

#[inline(always)]
fn add(left: i64, right: i64) -> Result<i64, OpError> {
    fitted(left.checked_add(right))
}

#[inline(always)]
fn subtract(left: i64, right: i64) -> Result<i64, OpError> {
    fitted(left.checked_sub(right))
}

#[inline(always)]
fn multiply(left: i64, right: i64) -> Result<i64, OpError> {
    fitted(left.checked_mul(right))
}

#[inline(always)]
fn quotient(left: i64, right: i64) -> Result<i64, OpError> {
    match right {
        1.. => Ok(left.div_euclid(right)),
        0 => Err(OpError::ZeroDivisor),
        _ => fitted(floored_wide(left.into(), right.into()).0.try_into().ok()),
    }
}

#[inline(always)]
fn remainder(left: i64, right: i64) -> Result<i64, OpError> {
    match right {
        1.. => Ok(left.rem_euclid(right)),
        0 => Err(OpError::ZeroDivisor),
        _ => fitted(floored_wide(left.into(), right.into()).1.try_into().ok()),
    }
}
