//! Arithmetic on decimals.

use super::{DecimalOp, TableRow};
use crate::kernel::{KernelResult, OpError};
use crate::syntax::{Op, UnaryOp};
use crate::value::{CustomTypes, Decimal, Exact, Ratio, StepBudget, TypeSet, TypeTag, Value, decimal};

/// The steps that one operation on exact fractions costs.
const FRACTION_STEPS: usize = 100;
/// The most steps that a whole power adds to that. Its intermediate results may have thousands of digits.
const POWER_STEPS: usize = 5000;

/// The exact form of an operator. It takes each operand as a fraction, and the number of decimal places of each.
type ExactOp = fn([Ratio; 2], [u32; 2]) -> Result<Option<Decimal>, OpError>;

const ARITHMETIC: [(Op, DecimalOp, ExactOp); 6] = [
    (Op::Add, decimal::add, |[left, right], [a, b]| Ok((left + right).to_decimal(a.max(b)))),
    (
        Op::Sub,
        |left, right| decimal::add(left, decimal::negate(right)),
        |[left, right], [a, b]| Ok((left - right).to_decimal(a.max(b))),
    ),
    (Op::Mul, decimal::multiply, |[left, right], [a, b]| Ok((left * right).to_decimal(a + b))),
    (Op::Div, decimal::divide, |[left, right], _| Ok(decimal::quotient(&divide(left, right)?))),
    (Op::FloorDiv, |_, _| None, |[left, right], _| Ok(floored(left, right)?.to_decimal(0))),
    (
        Op::Rem,
        |_, _| None,
        |[left, right], [a, b]| {
            Ok((left.clone() - floored(left, right.clone())? * right).to_decimal(a.max(b)))
        },
    ),
];

pub(super) fn rows() -> Vec<TableRow> {
    let (types, decimals, reals) =
        (&CustomTypes::default(), TypeSet::DECIMAL, TypeSet::DECIMAL | TypeSet::FLOAT);
    // A float beside a decimal has rows of its own. A promotion would round the float to 28 places first, and the
    // result would then be rounded twice.
    let arithmetic = ARITHMETIC.into_iter().flat_map(|(op, narrow, exactly)| {
        [[decimals, reals], [TypeSet::FLOAT, decimals]].map(|operands| {
            let mut row = TableRow::general(op, operands, decimals, move |left, right, budget| {
                compute(narrow, exactly, [left, right], budget)
            });
            row.on_decimals = Some(narrow);
            row
        })
    });
    let prefixes = [
        TableRow::typed(UnaryOp::Neg, types, |number: Decimal, _: Value| Ok(decimal::negate(number))),
        TableRow::typed(UnaryOp::Plus, types, |number: Decimal, _: Value| Ok(number)),
    ];
    let powers = [
        TableRow::general(Op::Pow, [decimals, TypeSet::WHOLE], decimals, whole_power),
        TableRow::general(Op::Pow, [decimals, reals], TypeSet::FLOAT, float_power),
        TableRow::general(Op::Pow, [TypeSet::WHOLE | TypeSet::FLOAT, decimals], TypeSet::FLOAT, float_power),
    ];
    arithmetic
        .chain(prefixes.into_iter().flatten())
        .chain(powers.map(|row| row.costing(FRACTION_STEPS)))
        .collect()
}

/// Applies the `narrow` form of an operator, or the exact form if the narrow one has no answer.
fn compute(
    narrow: DecimalOp,
    exactly: ExactOp,
    operands: [&Value; 2],
    budget: &mut StepBudget<'_>,
) -> Result<Value, OpError> {
    if let [Some(left), Some(right)] = operands.map(decimal::exactly)
        && let Some(result) = narrow(left, right)
    {
        return Ok(Value::Decimal(result));
    }
    budget.spend(FRACTION_STEPS)?;
    let digits = operands.map(|operand| Exact::of(operand).unwrap_or(0.into()));
    or_overflow(exactly(digits.each_ref().map(Ratio::from), digits.each_ref().map(Exact::places))?)
        .map(Value::Decimal)
}

fn or_overflow(result: Option<Decimal>) -> Result<Decimal, OpError> {
    result.ok_or(OpError::Overflow(TypeTag::DECIMAL))
}

fn divide(left: Ratio, right: Ratio) -> Result<Ratio, OpError> {
    left.checked_div(right).ok_or(OpError::ZeroDivisor)
}

fn floored(left: Ratio, right: Ratio) -> Result<Ratio, OpError> {
    Ok(divide(left, right)?.floor().into())
}

fn whole_power(base: &Value, exponent: &Value, budget: &mut StepBudget<'_>) -> Result<Value, OpError> {
    let (base, exponent) = (or_overflow(decimal::of(base))?, exponent.as_whole().unwrap_or_default());
    if base.is_zero() && exponent < 0 {
        return Err(OpError::ZeroDivisor);
    }
    budget.spend((exponent.unsigned_abs().saturating_mul(20)).min(POWER_STEPS as u128) as usize)?;
    or_overflow(decimal::power(base, exponent)).map(Value::Decimal)
}

fn float_power(base: &Value, exponent: &Value, _: &mut StepBudget<'_>) -> Result<Value, OpError> {
    let nearest = |number: &Value| number.to_nearest_float().unwrap_or(f64::NAN);
    let base = nearest(base);
    // Whether a decimal exponent is whole, and whether it is odd, may depend on digits that its nearest float lacks.
    match exponent.to_whole() {
        Some(whole) => super::float::whole_power(base, whole).value(),
        None if base < 0.0 && matches!(exponent, Value::Decimal(_)) => f64::NAN.value(),
        None => super::float::power(base, nearest(exponent)).value(),
    }
}
