//! Arithmetic and bit operations on whole numbers. Each is done exactly, in 128 bits, and then narrowed.

use std::marker::PhantomData;

use super::TableRow;
use crate::kernel::{FALLBACK, Kernel, KernelOperand, KernelResult, OpError, Word, binary, unary};
use crate::syntax::{Op, UnaryOp};
use crate::value::{Ratio, TypeSet, TypeTag, Value, float};

/// The Rust type of an `int` or a `uint`.
pub(super) trait Whole: KernelOperand + Into<i128> {}

impl Whole for i64 {}

impl Whole for u64 {}

/// The exact result of an operation on the types `L` and `R`, before it is narrowed to 64 bits. If `L` and `R` are the
/// same type, the result has that type. Otherwise it is an `int`, or a `uint` if it is too large for an `int`.
pub(super) struct ExactWhole<L, R>(i128, PhantomData<(L, R)>);

fn exactly<L, R>(result: i128) -> ExactWhole<L, R> {
    ExactWhole(result, PhantomData)
}

impl<L: Whole, R: Whole> KernelResult for ExactWhole<L, R> {
    const EXPECTED: TypeTag = if L::TAG.0 == R::TAG.0 { L::TAG } else { TypeTag::INT };
    const TYPES: TypeSet = TypeSet::of(L::TAG).or(TypeSet::of(R::TAG));

    #[inline(always)]
    fn word(self) -> Word {
        match Self::EXPECTED {
            TypeTag::INT => i64::try_from(self.0).map_or(FALLBACK, |whole| whole as Word),
            _ => u64::try_from(self.0).unwrap_or(FALLBACK),
        }
    }

    fn value(self) -> Result<Value, OpError> {
        let int = i64::try_from(self.0).ok().filter(|_| Self::TYPES.has(TypeTag::INT));
        let uint = u64::try_from(self.0).ok().filter(|_| Self::TYPES.has(TypeTag::UINT));
        int.map(Value::Int).or(uint.map(Value::Uint)).ok_or(match self.0 {
            ..0 if Self::EXPECTED == TypeTag::UINT => OpError::Negative,
            0.. if Self::TYPES.has(TypeTag::UINT) => OpError::Overflow(TypeTag::UINT),
            _ => OpError::Overflow(TypeTag::INT),
        })
    }
}

/// The result of `^` on whole numbers. It has the type of the base, or is a float if the exponent is negative.
enum Power<L, R> {
    Whole(ExactWhole<L, L>),
    Fraction(f64, PhantomData<R>),
}

impl<L: Whole, R: Whole> KernelResult for Power<L, R> {
    const EXPECTED: TypeTag = L::TAG;
    const TYPES: TypeSet =
        TypeSet::of(L::TAG).or(if R::TAG.0 == TypeTag::INT.0 { TypeSet::FLOAT } else { TypeSet::NEVER });

    fn word(self) -> Word {
        if let Power::Whole(whole) = self { whole.word() } else { FALLBACK }
    }

    fn value(self) -> Result<Value, OpError> {
        match self {
            Power::Whole(whole) => whole.value(),
            Power::Fraction(number, _) => number.value(),
        }
    }
}

pub(super) fn rows() -> Vec<TableRow> {
    let prefixes = [
        TableRow::of_kernel(UnaryOp::Neg, unary(negate::<i64>)),
        TableRow::of_kernel(UnaryOp::Neg, unary(negate::<u64>)),
        TableRow::of_kernel(UnaryOp::Plus, unary(|whole: i64| whole)),
        TableRow::of_kernel(UnaryOp::Plus, unary(|whole: u64| whole)),
        TableRow::of_kernel(UnaryOp::BitNot, unary(|whole: i64| !whole)),
        TableRow::of_kernel(UnaryOp::BitNot, unary(|whole: u64| !whole)),
    ];
    let mixed = [arithmetic::<i64, u64>(), arithmetic::<u64, i64>(), arithmetic::<u64, u64>()];
    let other_operators = [
        other_operators::<i64, i64>(),
        other_operators::<i64, u64>(),
        other_operators::<u64, i64>(),
        other_operators::<u64, u64>(),
    ];
    let kernels = mixed.into_iter().flatten().chain(other_operators.into_iter().flatten());
    kernels.map(|(op, kernel)| TableRow::of_kernel(op, kernel)).chain(prefixes).collect()
}

/// The kernels for `+`, `-`, `*`, `//` and `%` where a `uint` is involved. `int.rs` has faster ones for two ints.
fn arithmetic<L: Whole, R: Whole>() -> [(Op, &'static dyn Kernel); 5] {
    [
        (Op::Add, binary(|left: L, right: R| exactly::<L, R>(left.into() + right.into()))),
        (Op::Sub, binary(|left: L, right: R| exactly::<L, R>(left.into() - right.into()))),
        (Op::Mul, binary(multiply::<L, R>)),
        (
            Op::FloorDiv,
            binary(|left: L, right: R| floored(left, right).map(|(quotient, _)| exactly::<L, R>(quotient))),
        ),
        (Op::Rem, binary(|left: L, right: R| floored(left, right).map(|(_, rest)| exactly::<L, R>(rest)))),
    ]
}

/// The kernels for `/`, `^` and the bit operators, for any two whole types.
fn other_operators<L: Whole, R: Whole>() -> [(Op, &'static dyn Kernel); 7] {
    [
        (Op::Div, binary(divide::<L, R>)),
        (Op::Pow, binary(power::<L, R>)),
        (Op::BitAnd, binary(|left: L, right: R| exactly::<L, R>(left.into() & right.into()))),
        (Op::BitOr, binary(|left: L, right: R| exactly::<L, R>(left.into() | right.into()))),
        (Op::BitXor, binary(|left: L, right: R| exactly::<L, R>(left.into() ^ right.into()))),
        (
            Op::Shl,
            binary(|left: L, right: R| shift_count(right).map(|count| exactly::<L, L>(left.into() << count))),
        ),
        (
            Op::Shr,
            binary(|left: L, right: R| shift_count(right).map(|count| exactly::<L, L>(left.into() >> count))),
        ),
    ]
}

#[inline(always)]
fn multiply<L: Whole, R: Whole>(left: L, right: R) -> ExactWhole<L, R> {
    let product = left.into().wrapping_mul(right.into());
    // Only the product of two uints can exceed 127 bits. It is never truly negative, so a negative one has wrapped.
    exactly(if ExactWhole::<L, R>::EXPECTED == TypeTag::UINT && product < 0 { i128::MAX } else { product })
}

fn negate<T: Whole>(whole: T) -> ExactWhole<i64, i64> {
    exactly(-whole.into())
}

/// The float nearest the true quotient.
#[inline]
fn divide<L: Whole, R: Whole>(left: L, right: R) -> Result<f64, OpError> {
    Ratio::quick_float(left.into(), right.into()).ok_or(OpError::ZeroDivisor)
}

/// The quotient rounded down, and the remainder, which has the divisor's sign.
#[inline(always)]
fn floored<L: Whole, R: Whole>(left: L, right: R) -> Result<(i128, i128), OpError> {
    let (left, right) = (left.into(), right.into());
    match (i64::try_from(left), i64::try_from(right)) {
        (_, Ok(0)) => Err(OpError::ZeroDivisor),
        // Division in 64 bits is several times as fast.
        (Ok(left), Ok(right @ 1..)) => Ok((left.div_euclid(right).into(), left.rem_euclid(right).into())),
        _ => Ok(floored_wide(left, right)),
    }
}

/// Does the work of `floored` in 128 bits, for a divisor of either sign. The divisor must not be zero.
#[cold]
pub(super) fn floored_wide(left: i128, right: i128) -> (i128, i128) {
    let quotient = (left * right.signum()).div_euclid(right.abs());
    (quotient, left - quotient * right)
}

fn power<L: Whole, R: Whole>(base: L, exponent: R) -> Result<Power<L, R>, OpError> {
    let (base, exponent) = (base.into(), exponent.into());
    // Beyond an exponent of 2000, every base but -1, 0 and 1 overflows or underflows. So a larger exponent is capped,
    // and keeps only whether it is odd.
    let count = exponent.unsigned_abs().min(2000 + exponent.unsigned_abs() % 2) as u32;
    let fraction = match base.checked_pow(count) {
        raised if exponent >= 0 => return Ok(Power::Whole(exactly(raised.unwrap_or(i128::MAX)))),
        Some(0) => return Err(OpError::ZeroDivisor),
        _ if base == 10 => float::nearest(1, -(count as i32)),
        raised => raised
            .and_then(|raised| Ratio::quick_float(1, raised))
            .unwrap_or_else(|| reciprocal_power(base, count)),
    };
    Ok(Power::Fraction(fraction, PhantomData))
}

/// The float nearest `1 / base^count`, for a power that has more than 72 bits.
#[cold]
fn reciprocal_power(base: i128, count: u32) -> f64 {
    /// The smallest float is 2^-1074.
    const MAX_BITS: u32 = 1075;
    if base.unsigned_abs().ilog2() * count > MAX_BITS {
        return 0.0;
    }
    Ratio::from(1).checked_div(Ratio::from(base).pow(count)).map_or(0.0, |fraction| fraction.to_float())
}

fn shift_count(count: impl Whole) -> Result<u32, OpError> {
    match count.into() {
        count @ 0..=63 => Ok(count as u32),
        _ => Err(OpError::Domain("shifts by a count outside 0 to 63")),
    }
}
