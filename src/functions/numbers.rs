//! Functions of numbers. A function that always gives a float takes any type of number, and uses its nearest float.

use super::UnitRule;
use super::many::{common_types, in_common_type};
use super::{Arguments, Function, FunctionBody, MixedNumbers, SpecialForm};
use crate::kernel::{Kernel, OpError, UncheckedFloat, binary, fused, unary};
use crate::ops::OnFloats;
use crate::syntax::Op;
use crate::value::{Ratio, TypeSet as T, TypeTag, Value, compare};

pub(super) fn functions() -> Vec<Function> {
    let mut functions = vec![
        Function::new("abs(x)", &[T::NUMBER | T::DURATION], T::NUMBER)
            .with_units(UnitRule::Keeps)
            .doc("The size of a number or duration, in the same type.", "abs(-3)", "3 int")
            .keeping_type()
            .with_kernels(MixedNumbers::Never, &[
                fused(OnFloats, |UncheckedFloat(number), (): ()| number.abs()),
                unary(|whole: i64| whole.checked_abs().ok_or(OpError::Overflow(TypeTag::INT))),
                unary(|whole: u64| whole),
            ])
            .running(|arguments| match arguments[0] {
                Value::Duration(span) if span.is_negative() => span.checked_neg().map(Value::from).ok_or(OpError::Overflow(TypeTag::DURATION)),
                Value::Decimal(number) => Ok(number.abs().into()),
                ref positive => Ok(positive.clone()),
            }),
        Function::new("sign(x)", &[T::NUMBER], T::INT)
            .with_units(UnitRule::Ignores)
            .doc("-1, 0 or 1.", "sign(-2.5)", "-1 int")
            .with_kernels(MixedNumbers::AsFloats, &[unary(|number: f64| i64::from(number > 0.0) - i64::from(number < 0.0))]),
        Function::new("clamp(x, lo, hi)", &[T::NUMBER; 3], T::NUMBER)
            .with_units(UnitRule::Common { from: 0 })
            .doc("`x`, held between `lo` and `hi`, and promoted as `+` is.", "clamp(120, 0, 100)", "100 int")
            .with_result_types(common_types)
            .picking_argument()
            .running(clamp),
        Function::new("near(a, b[, tolerance])", &[T::NUMBER; 3], T::BOOL)
            .with_units(UnitRule::Compares)
            .doc(
                "Whether `a` and `b` differ by `tolerance` at most. Without one: by a billionth of the larger, or 1e-12.",
                "near(0.1 + 0.2, 0.3)",
                "true bool",
            )
            .optional_last()
            .costing(100)
            .running(near),
        Function::new("pow(x, y)", &[T::ANY; 2], T::ANY)
            .with_units(UnitRule::Power)
            .doc("The same as `x ^ y`.", "pow(2, 10)", "1024 int")
            .with_body(FunctionBody::Special(SpecialForm::Operator(Op::Pow))),
    ];
    functions.extend(real_functions());
    functions.extend(angle_functions());
    functions
}

fn real_functions() -> [Function; 8] {
    [
        real("sqrt(x)", fused(OnFloats, |UncheckedFloat(x), (): ()| x.sqrt()))
            .with_units(UnitRule::Root(2))
            .doc("The square root.", "sqrt(16)", "4 float"),
        real("cbrt(x)", unary(f64::cbrt)).with_units(UnitRule::Root(3)).doc(
            "The cube root.",
            "cbrt(-27)",
            "-3 float",
        ),
        real("exp(x)", unary(f64::exp)).doc("e to the power `x`.", "exp(1)", "2.718281828459045 float"),
        real("ln(x)", unary(|x| positive(x).map(f64::ln))).doc("The natural logarithm.", "ln(1)", "0 float"),
        real("log10(x)", unary(|x| positive(x).map(f64::log10))).doc(
            "The logarithm to base 10.",
            "log10(1000)",
            "3 float",
        ),
        real("log2(x)", unary(|x| positive(x).map(f64::log2))).doc(
            "The logarithm to base 2.",
            "log2(1024)",
            "10 float",
        ),
        real("log(x, base)", binary(logarithm)).doc("The logarithm to any base.", "log(125, 5)", "3 float"),
        real("hypot(x, y)", binary(f64::hypot)).with_units(UnitRule::Adds).doc(
            "`sqrt(x^2 + y^2)`, with no overflow on the way.",
            "hypot(3, 4)",
            "5 float",
        ),
    ]
}

fn angle_functions() -> [Function; 12] {
    [
        real("sin(x)", unary(|UncheckedFloat(x)| x.sin())).with_units(UnitRule::Angle("rad")).doc(
            "The sine of an angle in radians.",
            "sin(pi / 2)",
            "1 float",
        ),
        real("cos(x)", unary(|UncheckedFloat(x)| x.cos())).with_units(UnitRule::Angle("rad")).doc(
            "The cosine of an angle in radians.",
            "cos(pi)",
            "-1 float",
        ),
        real("tan(x)", unary(|UncheckedFloat(x)| x.tan())).with_units(UnitRule::Angle("rad")).doc(
            "The tangent of an angle in radians.",
            "round(tan(1), 4)",
            "1.5574 float",
        ),
        real("asin(x)", unary(f64::asin)).doc("The angle whose sine is `x`.", "asin(1) / pi", "0.5 float"),
        real("acos(x)", unary(f64::acos)).doc("The angle whose cosine is `x`.", "acos(-1) / pi", "1 float"),
        real("atan(x)", unary(f64::atan)).doc(
            "The angle whose tangent is `x`.",
            "atan(1) / pi",
            "0.25 float",
        ),
        // Adding zero turns -0, which the language never shows, into 0.
        real("atan2(y, x)", binary(|y: f64, x: f64| (y + 0.0).atan2(x + 0.0)))
            .with_units(UnitRule::Compares)
            .doc("The angle of the point (`x`, `y`).", "atan2(1, -1) / pi", "0.75 float"),
        real("sinh(x)", unary(f64::sinh)).doc("The hyperbolic sine.", "round(sinh(1), 4)", "1.1752 float"),
        real("cosh(x)", unary(f64::cosh)).doc("The hyperbolic cosine.", "round(cosh(1), 4)", "1.5431 float"),
        real("tanh(x)", unary(f64::tanh)).doc("The hyperbolic tangent.", "round(tanh(1), 4)", "0.7616 float"),
        real("radians(x)", unary(f64::to_radians)).with_units(UnitRule::Angle("deg")).doc(
            "Degrees as radians.",
            "radians(180)",
            "3.141592653589793 float",
        ),
        real("degrees(x)", unary(f64::to_degrees)).with_units(UnitRule::Angle("rad")).doc(
            "Radians as degrees.",
            "degrees(pi)",
            "180 float",
        ),
    ]
}

/// Declares a function of one or two numbers that computes on floats, with `kernel`.
fn real(usage: &'static str, kernel: &'static dyn Kernel) -> Function {
    let count = if kernel.operands()[1] == TypeTag::NULL { 1 } else { 2 };
    Function::new(usage, &[T::NUMBER; 2][..count], T::FLOAT).with_kernels(MixedNumbers::AsFloats, &[kernel])
}

fn positive(number: f64) -> Result<f64, OpError> {
    if number > 0.0 {
        Ok(number)
    } else {
        Err(OpError::Domain("has no value: a logarithm needs numbers above zero"))
    }
}

fn logarithm(number: f64, base: f64) -> Result<f64, OpError> {
    let ratio = match (positive(number)?, positive(base)?) {
        (_, 1.0) => return Err(OpError::Domain("has no value: the base is 1")),
        (_, 2.0) => number.log2(),
        (_, 10.0) => number.log10(),
        _ => number.ln() / base.ln(),
    };
    // The quotient of two rounded logarithms may miss a whole answer by its last bit.
    Ok(if base.powf(ratio.round()) == number { ratio.round() } else { ratio })
}

fn clamp(arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let above = |left: usize, right: usize| {
        compare(&arguments[left], &arguments[right]).is_some_and(|order| order.is_gt())
    };
    let held = match (above(1, 2), above(1, 0), above(0, 2)) {
        (true, ..) => return Err(OpError::Domain("has its lower bound above its upper bound")),
        (_, true, _) => 1,
        (_, _, true) => 2,
        _ => 0,
    };
    Ok(in_common_type(&arguments[held], arguments.values))
}

/// Compares exactly. A float is taken as the digits that it prints, so that `near(1.0, 1.1, 0.1)` holds. But a float
/// with no fraction that is compared with an int or a uint is taken at its exact value, as it is for `==`.
fn near(arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let has_whole = [0, 1].iter().any(|&index| arguments[index].as_whole().is_some());
    let [a, b] = [0, 1].map(|index| match arguments[index].to_whole() {
        Some(whole) if has_whole => whole.into(),
        _ => Ratio::of(&arguments[index]),
    });
    let tolerance = arguments.values.get(2).map(Ratio::of);
    let gap = (a.clone() - b.clone()).abs();
    let within = |bound: Ratio| gap.compare(&bound).is_le();
    Ok(Value::Bool(match tolerance {
        Some(tolerance) if tolerance.compare(&0.into()).is_lt() => {
            return Err(OpError::Domain("has a negative tolerance"));
        }
        Some(tolerance) => within(tolerance),
        None => {
            within(Ratio::power_of_ten(-12))
                || [a, b].into_iter().any(|size| within(size.abs() * Ratio::power_of_ten(-9)))
        }
    }))
}
