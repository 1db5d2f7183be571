//! Arithmetic on floats. A result that is not finite becomes an error when it leaves the kernel.

use super::Row;
use crate::kernel::{Carried, Fault, binary, fused, fusion, unary};
use crate::syntax::{Op, UnaryOp};

fusion! {
    /// For arithmetic on two floats.
    OfFloats: [add, subtract, multiply, divide; multiply, add], [add, subtract, multiply, divide; multiply, add]
}

fusion! {
    /// For whatever has a float on its left, and mostly a leaf or nothing on its right.
    OnFloats: [add, subtract, multiply, divide; multiply, add], []
}

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::of_kernel(Op::Add, fused(OfFloats, add)),
        Row::of_kernel(Op::Sub, fused(OfFloats, subtract)),
        Row::of_kernel(Op::Mul, fused(OfFloats, multiply)),
        Row::of_kernel(Op::Div, fused(OfFloats, divide)),
        Row::of_kernel(
            Op::FloorDiv,
            binary(|left, right| floored(left, right).map(|(quotient, _)| quotient)),
        ),
        Row::of_kernel(Op::Rem, binary(|left, right| floored(left, right).map(|(_, rest)| rest))),
        Row::of_kernel(Op::Pow, fused(OnFloats, power)),
        Row::of_kernel(UnaryOp::Neg, unary(|Carried(number)| -number)),
        Row::of_kernel(UnaryOp::Plus, unary(|Carried(number)| number)),
    ]
}

#[inline(always)]
fn add(Carried(left): Carried, Carried(right): Carried) -> f64 {
    left + right
}

#[inline(always)]
fn subtract(Carried(left): Carried, Carried(right): Carried) -> f64 {
    left - right
}

#[inline(always)]
fn multiply(Carried(left): Carried, Carried(right): Carried) -> f64 {
    left * right
}

/// The divisor is tested, because dividing by infinity would turn a fault into zero.
#[inline(always)]
fn divide(Carried(left): Carried, right: f64) -> Result<f64, Fault> {
    if right == 0.0 { Err(Fault::ZeroDivisor) } else { Ok(left / right) }
}

/// The quotient rounded down, and the remainder, which has the divisor's sign.
fn floored(left: f64, right: f64) -> Result<(f64, f64), Fault> {
    if right == 0.0 {
        return Err(Fault::ZeroDivisor);
    }
    // The remainder of a truncating division is exact, so the quotient is whole but for one rounding.
    let rest = left % right;
    let quotient = ((left - rest) / right).round();
    let overshot = rest != 0.0 && (rest < 0.0) != (right < 0.0);
    Ok(if overshot { (quotient - 1.0, rest + right) } else { (quotient, rest) })
}

#[inline]
pub(super) fn power(base: f64, exponent: f64) -> Result<f64, Fault> {
    match (base, exponent) {
        (_, 2.0) => Ok(base * base),
        (0.0, ..0.0) => Err(Fault::ZeroDivisor),
        _ => Ok(base.powf(exponent)),
    }
}
