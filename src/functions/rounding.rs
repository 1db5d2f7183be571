//! The functions that round. Each gives a result of the same type as its argument.

use rust_decimal::RoundingStrategy::{
    self, MidpointAwayFromZero, ToNegativeInfinity, ToPositiveInfinity, ToZero,
};

use super::UnitRule;
use super::{Arguments, Function, MixedNumbers};
use crate::kernel::{Kernel, KernelResult, OpError, UncheckedFloat, binary, unary};
use crate::ops::promote;
use crate::value::{Decimal, TypeSet as T, TypeTag, Value, float};

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("round(x[, places])", &[T::NUMBER, T::WHOLE], T::NUMBER)
            .with_units(UnitRule::Keeps)
            .doc(
                "Rounds half away from zero, by the digits that `x` prints. `places` may be negative.",
                "round(2.675, 2)",
                "2.68 float",
            )
            .optional_last()
            .keeping_type()
            .with_kernels(
                MixedNumbers::Never,
                &[unary(|UncheckedFloat(number)| number.round()), binary(round_float)],
            )
            .running(round),
        to_whole("floor(x)", unary(|UncheckedFloat(number)| number.floor()), ToNegativeInfinity)
            .with_units(UnitRule::Keeps)
            .doc("Rounds down.", "floor(-2.5)", "-3 float"),
        to_whole("ceil(x)", unary(|UncheckedFloat(number)| number.ceil()), ToPositiveInfinity)
            .with_units(UnitRule::Keeps)
            .doc("Rounds up.", "ceil(2.1d)", "3 decimal"),
        to_whole("trunc(x)", unary(|UncheckedFloat(number)| number.trunc()), ToZero)
            .with_units(UnitRule::Keeps)
            .doc("Rounds toward zero.", "trunc(-2.5)", "-2 float"),
    ]
}

/// Declares a function that rounds to a whole number: a float with `on_floats`, and a decimal by `strategy`.
fn to_whole(usage: &'static str, on_floats: &'static dyn Kernel, strategy: RoundingStrategy) -> Function {
    Function::new(usage, &[T::NUMBER], T::NUMBER)
        .keeping_type()
        .with_kernels(MixedNumbers::Never, &[on_floats])
        .running(move |arguments| match &arguments[0] {
            Value::Decimal(number) => Ok(number.round_dp_with_strategy(0, strategy).into()),
            whole => Ok(whole.clone()),
        })
}

/// Drops the last `count` decimal digits of `digits`, and rounds half away from zero. `drop_digits(2675, 1)` is 268.
pub(super) fn drop_digits(digits: i128, count: u64) -> i128 {
    let unit = u32::try_from(count).ok().and_then(|count| 10i128.checked_pow(count));
    unit.map_or(0, |unit| (digits + digits.signum() * (unit / 2)) / unit)
}

/// Rounds by the shortest digits that the float prints as, so 2.675 becomes 2.68 although its binary value is lower.
fn round_float(number: f64, places: i64) -> f64 {
    let (digits, exponent) = float::shortest(number);
    // No float has a digit outside this range.
    let last = -places.clamp(-400, 400) as i32;
    if last <= exponent {
        return number;
    }
    float::nearest(drop_digits(digits.into(), last.abs_diff(exponent).into()) as i64, last)
}

fn round(arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (number, places) = (&arguments[0], arguments.whole(1).clamp(-400, 400) as i64);
    let to_tens = |digits: i128, scale: u32| {
        let tens = drop_digits(digits, u64::from(scale) + places.unsigned_abs());
        if tens == 0 { 0 } else { tens * 10i128.pow(places.unsigned_abs() as u32) }
    };
    match *number {
        Value::Float(number) => round_float(number, places).value(),
        Value::Decimal(number) if places >= 0 => {
            Ok(number.round_dp_with_strategy(places as u32, MidpointAwayFromZero).into())
        }
        Value::Decimal(number) => {
            Decimal::try_from_i128_with_scale(to_tens(number.mantissa(), number.scale()), 0)
                .map(Value::from)
                .map_err(|_| OpError::Overflow(TypeTag::DECIMAL))
        }
        _ if places >= 0 => Ok(number.clone()),
        _ => promote(
            &Value::whole(to_tens(arguments.whole(0), 0)).ok_or(OpError::Overflow(number.tag()))?,
            number.tag(),
        ),
    }
}
