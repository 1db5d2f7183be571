//! Arithmetic on decimals.

use super::Row;
use crate::kernel::{Fault, Outcome};
use crate::syntax::{Op, UnaryOp};
use crate::value::{Budget, CustomTypes, Decimal, Ratio, Tag, TypeSet, Value, decimal};

/// What work on fractions costs, and a power, which may have thousands of digits on the way.
const FRACTION_STEPS: usize = 50;
const POWER_STEPS: usize = 5000;

pub(super) fn rows() -> Vec<Row> {
    let types = &CustomTypes::default();
    let closed = |op, steps, run: fn(Decimal, Decimal) -> Result<Decimal, Fault>| {
        Row::typed(op, types, run).map(|row| row.costing(steps))
    };
    let (decimals, binary_numbers) = (TypeSet::DECIMAL, TypeSet::WHOLE | TypeSet::FLOAT);
    let typed = [
        closed(Op::Add, 10, |left, right| fitted(decimal::add(left, right))),
        closed(Op::Sub, 10, |left, right| fitted(decimal::add(left, decimal::negate(right)))),
        closed(Op::Mul, 10, |left, right| fitted(decimal::multiply(left, right))),
        closed(Op::Div, FRACTION_STEPS, |left, right| fitted(decimal::quotient(&over(left, right)?))),
        closed(Op::FloorDiv, FRACTION_STEPS, |left, right| fitted(floored(left, right)?.to_decimal(0))),
        closed(Op::Rem, FRACTION_STEPS, remainder),
        Row::typed(UnaryOp::Neg, types, |number: Decimal, _: Value| Ok(decimal::negate(number))),
        Row::typed(UnaryOp::Plus, types, |number: Decimal, _: Value| Ok(number)),
    ];
    let powers = [
        Row::general(Op::Pow, [decimals, TypeSet::WHOLE], decimals, whole_power).costing(FRACTION_STEPS),
        Row::general(Op::Pow, [decimals, decimals | TypeSet::FLOAT], TypeSet::FLOAT, float_power)
            .costing(FRACTION_STEPS),
        Row::general(Op::Pow, [binary_numbers, decimals], TypeSet::FLOAT, float_power)
            .costing(FRACTION_STEPS),
    ];
    typed.into_iter().flatten().chain(powers).collect()
}

fn fitted(result: Option<Decimal>) -> Result<Decimal, Fault> {
    result.ok_or(Fault::Overflow(Tag::DECIMAL))
}

fn over(left: Decimal, right: Decimal) -> Result<Ratio, Fault> {
    Ratio::from(left).over(right.into()).ok_or(Fault::ZeroDivisor)
}

fn floored(left: Decimal, right: Decimal) -> Result<Ratio, Fault> {
    Ok(over(left, right)?.floor().into())
}

fn remainder(left: Decimal, right: Decimal) -> Result<Decimal, Fault> {
    let rest = Ratio::from(left) - floored(left, right)? * right.into();
    fitted(rest.to_decimal(left.scale().max(right.scale())))
}

fn whole_power(base: &Value, exponent: &Value, budget: &mut Budget<'_>) -> Result<Value, Fault> {
    let (base, exponent) = (fitted(decimal::of(base))?, exponent.as_whole().unwrap_or_default());
    if base.is_zero() && exponent < 0 {
        return Err(Fault::ZeroDivisor);
    }
    budget.spend((exponent.unsigned_abs().saturating_mul(20)).min(POWER_STEPS as u128) as usize)?;
    fitted(decimal::power(base, exponent)).map(Value::Decimal)
}

fn float_power(base: &Value, exponent: &Value, _: &mut Budget<'_>) -> Result<Value, Fault> {
    let [base, exponent] = [base, exponent].map(|number| number.to_nearest_float().unwrap_or(f64::NAN));
    super::float::power(base, exponent).value()
}
