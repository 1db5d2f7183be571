//! The explicit conversions, such as `int(x)`. Nothing else in an expression turns text or a bool into a number.

use std::fmt::Write;

use super::UnitRule;
use super::bounded::BoundedText;
use super::{Arguments, Function, MixedNumbers};
use crate::document::loose;
use crate::kernel::{OpError, unary};
use crate::ops::{Promotion, promote};
use crate::report::{ErrorKind, abridged};
use crate::value::{Exact, NotANumber, Ratio, TypeSet as T, TypeTag, Value, duration, time};

pub(super) fn functions() -> Vec<Function> {
    let convertible = [T::NUMBER | T::STRING | T::BOOL];
    let to_floats: Vec<_> =
        [TypeTag::INT, TypeTag::UINT].into_iter().filter_map(Promotion::to_float).collect();
    vec![
        Function::new("int(x)", &convertible, T::INT)
            .with_units(UnitRule::Keeps)
            .doc("A number, text or bool as an int, rounded toward zero.", "int(-7.9)", "-7 int")
            .with_kernels(
                MixedNumbers::Never,
                &[
                    unary(|whole: i64| whole),
                    unary(|whole: u64| i64::try_from(whole).map_err(|_| OpError::Overflow(TypeTag::INT))),
                    unary(|number: f64| {
                        i64::try_from(number as i128).map_err(|_| OpError::Overflow(TypeTag::INT))
                    }),
                ],
            )
            .running(|arguments| whole(arguments, TypeTag::INT)),
        Function::new("uint(x)", &convertible, T::UINT)
            .with_units(UnitRule::Keeps)
            .doc("A number, text or bool as a uint, rounded toward zero.", "uint('0xFF')", "255 uint")
            .with_kernels(
                MixedNumbers::Never,
                &[
                    unary(|whole: u64| whole),
                    unary(|whole: i64| u64::try_from(whole).map_err(|_| OpError::Overflow(TypeTag::UINT))),
                    unary(|number: f64| {
                        u64::try_from(number as i128).map_err(|_| OpError::Overflow(TypeTag::UINT))
                    }),
                ],
            )
            .running(|arguments| whole(arguments, TypeTag::UINT)),
        Function::new("float(x)", &convertible, T::FLOAT)
            .with_units(UnitRule::Keeps)
            .doc("The float nearest a number, text or bool.", "float('1.5')", "1.5 float")
            .with_kernels(MixedNumbers::Never, &[&to_floats[..], &[unary(|number: f64| number)]].concat())
            .running(|mut arguments| {
                digits(&mut arguments, TypeTag::FLOAT)?
                    .to_float()
                    .map(Value::Float)
                    .ok_or(OpError::Overflow(TypeTag::FLOAT))
            }),
        Function::new("decimal(x)", &convertible, T::DECIMAL)
            .with_units(UnitRule::Keeps)
            .doc(
                "A number, text or bool as a decimal. A float enters by its shortest digits.",
                "decimal(0.1)",
                "0.1 decimal",
            )
            .running(|mut arguments| match arguments[0].is_number() {
                true => promote(&arguments[0], TypeTag::DECIMAL),
                false => digits(&mut arguments, TypeTag::DECIMAL)?
                    .to_decimal()
                    .map(Value::Decimal)
                    .ok_or(OpError::Overflow(TypeTag::DECIMAL)),
            }),
        Function::new("bool(x)", &convertible, T::BOOL)
            .with_units(UnitRule::Ignores)
            .doc(
                "Whether a number is not zero, or text is `true`, `yes`, `on` or `1`.",
                "bool('On')",
                "true bool",
            )
            .running(truth),
        Function::new("string(x)", &[T::VALUE], T::STRING)
            .with_units(UnitRule::Ignores)
            .doc("A value as it prints, without quotes.", "string(1.50d)", "'1.50' string")
            .running(|arguments| {
                let mut text = BoundedText::new(arguments.budget);
                let written = write!(text, "{}", arguments.values[0].in_zone(arguments.time.zone()).plain());
                text.finish(written)
            }),
        Function::new("timestamp(x[, format[, zone]])", &[T::STRING | T::NUMBER | T::TIMESTAMP, T::STRING, T::STRING], T::TIMESTAMP)
            .doc(
                "An instant from a date or Unix seconds. A format is a `strftime` pattern, `'unix'`, `'unix_ms'`, \
                 `'unix_us'`, `'unix_ns'` or `'excel'`.",
                "timestamp('2024-03-01T12:00:00+02:00')",
                "2024-03-01T10:00:00Z timestamp",
            )
            .optional_rest()
            .costing(50)
            .running(super::time::timestamp),
        Function::new("duration(x)", &[T::STRING | T::NUMBER | T::DURATION], T::DURATION)
            .with_units(UnitRule::Duration)
            .doc(
                "A span from text such as `1h30m` or `PT90M`, or from a number of seconds.",
                "duration('PT90M')",
                "1h 30m duration",
            )
            .costing(50)
            .running(|mut arguments| match &arguments.values[0] {
                Value::String(_) => Ok(duration::parse_duration(arguments.paid_text(0)?)?.into()),
                other => Exact::of(other)
                    .map_or(Some(other.clone()), |seconds| time::duration_from_seconds(&seconds).map(Value::from))
                    .ok_or(OpError::Overflow(TypeTag::DURATION)),
            }),
        Function::new("type(x)", &[T::ANY], T::STRING)
            .with_units(UnitRule::Ignores)
            .doc("The name of a value's type.", "type(1u)", "'uint' string")
            .running(|arguments| Ok(arguments[0].type_of().name().into())),
    ]
}

/// The first argument, which is a number, a bool or text, as exact digits. `to` is the type that an overflow names.
fn digits(arguments: &mut Arguments<'_, '_>, to: TypeTag) -> Result<Exact, OpError> {
    match arguments.values[0] {
        Value::Bool(truth) => Ok(i128::from(truth).into()),
        Value::String(_) => {
            Exact::parse(&loose::plain_digits(arguments.paid_text(0)?, None)?).map_err(|why| match why {
                NotANumber::Malformed => unreadable(arguments.text(0), "number"),
                NotANumber::TooLong | NotANumber::OutOfRange => OpError::Overflow(to),
            })
        }
        ref number => Exact::of(number).ok_or(OpError::Overflow(to)),
    }
}

fn whole(mut arguments: Arguments<'_, '_>, to: TypeTag) -> Result<Value, OpError> {
    let truncated = Ratio::from(&digits(&mut arguments, to)?).truncated();
    promote(&truncated.try_into().ok().and_then(Value::whole).ok_or(OpError::Overflow(to))?, to)
}

fn truth(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    match &arguments.values[0] {
        Value::String(_) => match &*arguments.paid_text(0)?.trim().to_lowercase() {
            "true" | "yes" | "on" | "1" => Ok(true.into()),
            "false" | "no" | "off" | "0" => Ok(false.into()),
            _ => Err(unreadable(arguments.text(0), "bool")),
        },
        Value::Bool(truth) => Ok((*truth).into()),
        number => Ok((*number != Value::Int(0)).into()),
    }
}

fn unreadable(text: &str, what: &str) -> OpError {
    OpError::described(ErrorKind::Invalid, format!("'{}' is not a {what}", abridged(text)))
}
