//! `number` and `convert`, and the functions that the checker puts in to convert between units.

use std::sync::Arc;

use super::{Arguments, ConversionUse, Function, UnitRule};
use crate::kernel::{Conversion, OpError};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::syntax::Op;
use crate::units::{Unit, UnitSystem, Writer};
use crate::value::time::duration_from_nanos;
use crate::value::{Ratio, TypeSet as T, TypeTag, Value};

/// What exact arithmetic on one number costs, in steps.
const STEPS: usize = 40;

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("number(x)", &[T::ANY], T::ANY)
            .doc(
                "The plain number in a value that has a [unit](units.md).",
                "number(1500 W -> kW)",
                "1.5 float",
            )
            .with_units(UnitRule::Number)
            .keeping_type()
            .running(|arguments| Ok(arguments[0].clone())),
        convert(UnitSystem::default()),
    ]
}

/// Declares `convert` for the units of one registry.
pub(crate) fn convert(units: UnitSystem) -> Function {
    Function::new("convert(x, from, to)", &[T::NUMBER, T::STRING, T::STRING], T::NUMBER)
        .doc(
            "A plain number from one unit in another, both given as text.",
            "convert(1500, 'Wh', 'kWh')",
            "1.5 float",
        )
        .with_units(UnitRule::Convert)
        .costing(100)
        .running(move |arguments| {
            between_texts(&units, arguments.text(1), arguments.text(2))?.apply(&arguments[0])
        })
}

/// The conversion between two units as a device would write them.
pub(crate) fn between_texts(units: &UnitSystem, from: &str, to: &str) -> Result<Conversion, Diagnostic> {
    let (from, to) = (units.parse(from, Writer::Device)?, units.parse(to, Writer::Device)?);
    let message = || format!("cannot convert {} to {}", abridged(&from), abridged(&to));
    let (slope, offset) =
        from.conversion_to(&to).ok_or_else(|| Diagnostic::new(ErrorKind::Type, message()))?;
    Ok(Conversion::new(slope, offset))
}

/// A function that applies `conversion` to a number, or to each number of a list. `note` is what `:why` says of it.
pub(crate) fn converting(conversion: Conversion, note: String) -> Function {
    let conversion = Arc::new(conversion);
    let converted = {
        let (conversion, note) = (Arc::clone(&conversion), note.clone());
        move |value: &Value| match value {
            Value::Duration(_) | Value::Timestamp(_) => Err(time_beside_unit(value)),
            _ if value.is_number() || value.is_null() => conversion.apply(value).map_err(|_| {
                let message = format!(
                    "{} is too large for its type once it is converted ({note})",
                    value.for_message()
                );
                OpError::described(ErrorKind::Overflow, message)
            }),
            _ => Err(OpError::described(
                ErrorKind::Type,
                format!("{} is not a number, so it can have no unit", value.for_message()),
            )),
        }
    };
    let function = Function::by_checker("convert", note, &[T::ANY], T::ANY).costing(STEPS);
    function.with_conversion(conversion, ConversionUse::Converts).running(move |arguments| {
        match &arguments.values[0] {
            Value::List(items) => {
                arguments.budget.spend(items.len() * STEPS)?;
                items.iter().map(&converted).collect()
            }
            value => converted(value),
        }
    })
}

fn time_beside_unit(value: &Value) -> OpError {
    let fault = Diagnostic::new(
        ErrorKind::Type,
        format!("this is {}, where the units were worked out for a number", value.type_of().with_article()),
    );
    fault.with_help("say so in the formula, with `duration(…)` or `timestamp(…)`").into()
}

/// A function that compares its left argument with what `conversion` makes of its right one, and rounds neither.
pub(crate) fn comparing(op: Op, conversion: Conversion, note: String) -> Function {
    let holds = op.order_test();
    let conversion = Arc::new(conversion);
    let function = Function::by_checker(op.symbol(), note, &[T::NUMBER; 2], T::BOOL).costing(STEPS);
    function.with_conversion(Arc::clone(&conversion), ConversionUse::Compares(holds)).running(
        move |arguments| {
            Ok(holds(Ratio::of(&arguments[0]).compare(&conversion.exactly(&arguments[1]))).into())
        },
    )
}

/// A function that makes a duration of a number in `unit`, which must be a unit of time.
pub(crate) fn to_duration(unit: &Unit) -> Function {
    let (slope, offset) = unit.conversion_to(&Unit::known("ns")).unwrap_or((0.into(), 0.into()));
    let to_nanos = Conversion::new(slope, offset);
    let function = Function::by_checker(
        "duration",
        format!("{unit} → duration"),
        &[T::NUMBER | T::NULL],
        T::DURATION | T::NULL,
    );
    function.costing(STEPS).running(move |arguments| match &arguments[0] {
        Value::Null => Ok(Value::Null),
        number => duration_from_nanos(&to_nanos.exactly(number))
            .map(Value::Duration)
            .ok_or(OpError::Overflow(TypeTag::DURATION)),
    })
}

/// A function that gives a duration as a float in `unit`, which must be a unit of time.
pub(crate) fn of_duration(unit: &Unit) -> Function {
    let (slope, _) = Unit::known("ns").conversion_to(unit).unwrap_or((0.into(), 0.into()));
    let function = Function::by_checker(
        "convert",
        format!("duration → {unit}"),
        &[T::DURATION | T::NULL],
        T::FLOAT | T::NULL,
    );
    function.costing(STEPS).running(move |arguments: Arguments<'_, '_>| {
        let Value::Duration(span) = arguments[0] else { return Ok(Value::Null) };
        Ok((Ratio::from(span.as_nanos()) * slope.clone()).to_float().into())
    })
}
