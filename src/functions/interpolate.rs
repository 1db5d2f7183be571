//! `interpolate`, which reads a value off a table of points.

use std::cmp::Ordering;

use super::arguments::wrong_item;
use super::many::order_of;
use super::{Arguments, Function, UnitRule};
use crate::kernel::{KernelResult, OpError};
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{Ratio, TypeSet as T, TypeTag, Value, decimal};

pub(super) fn function() -> Function {
    Function::new("interpolate(x, points)", &[T::NUMBER, T::LIST], T::FLOAT | T::DECIMAL)
        .with_units(UnitRule::Interpolates)
        .doc(
            "The `y` on the straight line between the two `[x, y]` points around `x`, computed from the digits that \
             they print and rounded once. It is a decimal if any number is, and else a float. An `x` outside the \
             table is a `domain` error. There must be two points or more, whose `x` only rises or only falls: a \
             repeated or unsorted one is an `invalid` error. If the table is written out in the call, each of its \
             two columns may have its own unit.",
            "interpolate(1.5, [[1, 10], [2, 30], [4, 31]])",
            "20 float",
        )
        .running(interpolate)
}

fn interpolate(arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (x, table) = (&arguments.values[0], arguments.items(1));
    arguments.budget.spend(table.len() * 4)?;
    let points: Vec<[&Value; 2]> = table.iter().map(point).collect::<Result<_, _>>()?;
    let [[first, _], .., [last, _]] = points[..] else {
        return Err(OpError::described(ErrorKind::Invalid, "the table needs two points or more"));
    };
    let positions: Vec<Value> = points.iter().map(|point| point[0]).chain([x]).cloned().collect();
    let order = order_of(&positions, 2, arguments.budget)?;
    let direction = order(first, points[1][0]);
    for pair in points.windows(2) {
        let found = order(pair[0][0], pair[1][0]);
        if found == Ordering::Equal || found != direction {
            return Err(out_of_order(pair[0][0], pair[1][0], found));
        }
    }
    if order(x, first) == direction || order(last, x) == direction {
        let [x, first, last] = [x, first, last].map(Value::for_message);
        let message = format!("{x} lies outside the table, which runs from {first} to {last}");
        let help = "to use the nearest end instead, pass `clamp(x, lo, hi)`";
        return Err(Diagnostic::new(ErrorKind::Domain, message).with_help(help).into());
    }
    let after = points.partition_point(|point| order(point[0], x) == direction).max(1);
    let [[x0, y0], [x1, y1]] = [points[after - 1], points[after]].map(|point| point.map(Ratio::of));
    let rise = (Ratio::of(x) - x0.clone()) * (y1 - y0.clone());
    let part = rise.checked_div(x1 - x0);
    let y = y0 + part.ok_or_else(|| out_of_order(points[after - 1][0], points[after][0], Ordering::Equal))?;
    arguments.budget.spend(y.steps())?;
    match points.iter().flatten().chain([&x]).any(|number| number.tag() == TypeTag::DECIMAL) {
        true => decimal::quotient(&y).map(Value::Decimal).ok_or(OpError::Overflow(TypeTag::DECIMAL)),
        false => y.to_float().value(),
    }
}

fn point(item: &Value) -> Result<[&Value; 2], OpError> {
    match item {
        Value::List(pair) if let [x, y] = &pair[..] => match pair.iter().find(|it| !it.is_number()) {
            Some(odd) => Err(wrong_item(odd, "a number")),
            None => Ok([x, y]),
        },
        _ => Err(wrong_item(item, "a point such as `[4, 20.5]`")),
    }
}

/// The error for two neighbours in the table, the first of which is `found` to the second.
fn out_of_order(earlier: &Value, later: &Value, found: Ordering) -> OpError {
    let (earlier, later) = (earlier.for_message(), later.for_message());
    let fault = |message| Diagnostic::new(ErrorKind::Invalid, message);
    match found {
        Ordering::Equal => fault(format!("the table has two points at {later}")).into(),
        _ => fault(format!("the points must only rise or only fall, but {later} follows {earlier}"))
            .with_help("put them in order with `sort(points, p => p[0])`")
            .into(),
    }
}
