//! Arithmetic on floats. A result that is not finite becomes an error when it leaves the kernel.

use super::TableRow;
use crate::kernel::{OpError, UncheckedFloat, binary, fused, fusion, unary};
use crate::syntax::{Op, UnaryOp};
use crate::value::{TypeTag, float};

fusion! {
    /// For arithmetic on two floats.
    OfFloats: [add, subtract, multiply, divide; multiply, add], [add, subtract, multiply, divide; multiply, add]
}

fusion! {
    /// For whatever has a float on its left, and mostly a leaf or nothing on its right.
    OnFloats: [add, subtract, multiply, divide; multiply, add], []
}

pub(super) fn rows() -> Vec<TableRow> {
    vec![
        TableRow::of_kernel(Op::Add, fused(OfFloats, add)),
        TableRow::of_kernel(Op::Sub, fused(OfFloats, subtract)),
        TableRow::of_kernel(Op::Mul, fused(OfFloats, multiply)),
        TableRow::of_kernel(Op::Div, fused(OfFloats, divide)),
        TableRow::of_kernel(Op::FloorDiv, binary(floored_quotient)),
        TableRow::of_kernel(Op::Rem, binary(remainder)),
        TableRow::of_kernel(Op::Pow, fused(OnFloats, power)),
        TableRow::of_kernel(Op::Pow, fused(OnFloats, whole_power::<i64>)).refining([TypeTag::FLOAT; 2]),
        TableRow::of_kernel(Op::Pow, binary(whole_power::<u64>)).refining([TypeTag::FLOAT; 2]),
        TableRow::of_kernel(UnaryOp::Neg, unary(|UncheckedFloat(number)| -number)),
        TableRow::of_kernel(UnaryOp::Plus, unary(|UncheckedFloat(number)| number)),
    ]
}

#[inline(always)]
fn add(UncheckedFloat(left): UncheckedFloat, UncheckedFloat(right): UncheckedFloat) -> f64 {
    left + right
}

#[inline(always)]
fn subtract(UncheckedFloat(left): UncheckedFloat, UncheckedFloat(right): UncheckedFloat) -> f64 {
    left - right
}

#[inline(always)]
fn multiply(UncheckedFloat(left): UncheckedFloat, UncheckedFloat(right): UncheckedFloat) -> f64 {
    left * right
}

/// The divisor is tested, because dividing by infinity would turn a fault into zero.
#[inline(always)]
fn divide(UncheckedFloat(left): UncheckedFloat, right: f64) -> Result<f64, OpError> {
    if right == 0.0 { Err(OpError::ZeroDivisor) } else { Ok(left / right) }
}

/// The float nearest to the true quotient rounded down.
fn floored_quotient(left: f64, right: f64) -> Result<f64, OpError> {
    /// From here on, a float's neighbours are so far away that rounding down cannot reach one.
    const COARSE: f64 = (1u128 << 105) as f64;
    let quotient = divide(UncheckedFloat(left), right)?;
    if quotient.floor() != quotient || quotient.abs() >= COARSE {
        return Ok(quotient.floor());
    }
    // The division may have rounded up to this whole number. What it left over is exact, and tells.
    let rest = (-quotient).mul_add(right, left);
    let correction = (rest / right).floor();
    Ok(quotient + if has_other_sign(rest, right) { correction.min(-1.0) } else { correction })
}

/// The remainder, which has the divisor's sign.
fn remainder(left: f64, right: f64) -> Result<f64, OpError> {
    if right == 0.0 {
        return Err(OpError::ZeroDivisor);
    }
    let rest = left % right;
    Ok(if has_other_sign(rest, right) { rest + right } else { rest })
}

fn has_other_sign(rest: f64, divisor: f64) -> bool {
    rest != 0.0 && (rest < 0.0) != (divisor < 0.0)
}

/// A whole exponent is not promoted, because a float would lose its last digits, and with them the result's sign.
#[inline]
pub(super) fn whole_power<W: Into<i128>>(base: f64, exponent: W) -> Result<f64, OpError> {
    let exponent = exponent.into();
    if exponent.unsigned_abs() <= float::EXACT_WHOLES.into() {
        return power(base, exponent as i64 as f64);
    }
    // The leading bits and the others are each a float exactly, and only the others can be odd.
    let rest = exponent % (1 << (exponent.unsigned_abs().ilog2() - 52));
    Ok(power(base, (exponent - rest) as f64)? * power(base, rest as f64)?)
}

#[inline]
pub(super) fn power(base: f64, exponent: f64) -> Result<f64, OpError> {
    match (base, exponent) {
        (_, 2.0) => Ok(base * base),
        (0.0, ..0.0) => Err(OpError::ZeroDivisor),
        _ => Ok(base.powf(exponent)),
    }
}
