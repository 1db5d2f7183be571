//! Arithmetic on floats. A result that is not finite becomes an error when it leaves the kernel.

use super::TableRow;
use crate::kernel::{OpError, UncheckedFloat, binary, fused, fusion, unary};
use crate::syntax::{Op, UnaryOp};
use crate::value::{TypeTag, float};

fusion! {
    /// The fusion for `+`, `-`, `*` and `/` on floats. It inlines simple arithmetic in both operands.
    FloatArithmetic: [add, subtract, multiply, divide; multiply, add], [add, subtract, multiply, divide; multiply, add]
}

fusion! {
    /// The fusion for a kernel whose left operand is a float, and whose right operand is mostly a leaf or absent.
    /// It inlines simple arithmetic on the left only.
    OnFloats: [add, subtract, multiply, divide; multiply, add], []
}

pub(super) fn rows() -> Vec<TableRow> {
    vec![
        TableRow::of_kernel(Op::Add, fused(FloatArithmetic, add)),
        TableRow::of_kernel(Op::Sub, fused(FloatArithmetic, subtract)),
        TableRow::of_kernel(Op::Mul, fused(FloatArithmetic, multiply)),
        TableRow::of_kernel(Op::Div, fused(FloatArithmetic, divide)),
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

/// The divisor is a checked `f64`, because dividing by infinity would give zero and hide an earlier overflow.
#[inline(always)]
fn divide(UncheckedFloat(left): UncheckedFloat, right: f64) -> Result<f64, OpError> {
    if right == 0.0 { Err(OpError::ZeroDivisor) } else { Ok(left / right) }
}

/// Computes `left // right`: the exact quotient is rounded down, and the result is the float nearest to that.
fn floored_quotient(left: f64, right: f64) -> Result<f64, OpError> {
    /// From this size up, floats are so far apart that rounding the quotient down cannot change which one is nearest.
    const COARSE: f64 = (1u128 << 105) as f64;
    let quotient = divide(UncheckedFloat(left), right)?;
    if quotient.floor() != quotient || quotient.abs() >= COARSE {
        return Ok(quotient.floor());
    }
    // The division may have rounded up to this whole number. The remainder is exact, and shows whether it did.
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

/// Raises a float to a whole exponent. The exponent is not promoted, because a large one would lose its last digits as
/// a float, and those decide the sign of the result when the base is negative.
#[inline]
pub(super) fn whole_power<W: Into<i128>>(base: f64, exponent: W) -> Result<f64, OpError> {
    let exponent = exponent.into();
    if exponent.unsigned_abs() <= float::MAX_EXACT_WHOLE.into() {
        return power(base, exponent as i64 as f64);
    }
    // Split the exponent into its leading 53 bits and the rest. Each part is exact as a float, and only the rest can be
    // odd.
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
