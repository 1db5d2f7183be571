//! Arithmetic on timestamps and durations, exact to the nanosecond.

use super::TableRow;
use crate::kernel::OpError;
use crate::syntax::{Op, UnaryOp};
use crate::value::{
    CustomTypes, Ratio, SignedDuration as Duration, Timestamp, TypeSet, TypeTag, Value, time,
};

/// The steps that multiplying or dividing a duration costs, since that is done on exact fractions.
const FRACTION_STEPS: usize = 50;

pub(super) fn rows() -> Vec<TableRow> {
    let types = &CustomTypes::default();
    let instant =
        |result: Result<Timestamp, _>| result.map_err(|_: jiff::Error| OpError::Overflow(TypeTag::TIMESTAMP));
    let typed = [
        TableRow::typed(Op::Sub, types, |later: Timestamp, earlier: Timestamp| {
            Ok(later.duration_since(earlier))
        }),
        TableRow::typed(Op::Add, types, move |start: Timestamp, span: Duration| {
            instant(start.checked_add(span))
        }),
        TableRow::typed(Op::Add, types, move |span: Duration, start: Timestamp| {
            instant(start.checked_add(span))
        }),
        TableRow::typed(Op::Sub, types, move |start: Timestamp, span: Duration| {
            instant(start.checked_sub(span))
        }),
        TableRow::typed(Op::Add, types, |left: Duration, right: Duration| {
            or_overflow(left.checked_add(right))
        }),
        TableRow::typed(Op::Sub, types, |left: Duration, right: Duration| {
            or_overflow(left.checked_sub(right))
        }),
        TableRow::typed(UnaryOp::Neg, types, |span: Duration, _: Value| or_overflow(span.checked_neg())),
        TableRow::typed(UnaryOp::Plus, types, |span: Duration, _: Value| Ok(span)),
    ];
    let (span, number) = (TypeSet::DURATION, TypeSet::NUMBER);
    let scaled = [
        TableRow::general(Op::Mul, [span, number], span, |left, right, _| {
            of_nanos(&(amount(left) * amount(right)))
        }),
        TableRow::general(Op::Mul, [number, span], span, |left, right, _| {
            of_nanos(&(amount(left) * amount(right)))
        }),
        TableRow::general(Op::Div, [span, number], span, |left, right, _| of_nanos(&divide(left, right)?)),
        TableRow::general(Op::Div, [span, span], TypeSet::FLOAT, |left, right, _| {
            Ok(divide(left, right)?.to_float().into())
        }),
    ];
    typed.into_iter().flatten().chain(scaled.map(|row| row.costing(FRACTION_STEPS))).collect()
}

fn or_overflow(result: Option<Duration>) -> Result<Duration, OpError> {
    result.ok_or(OpError::Overflow(TypeTag::DURATION))
}

/// A number, or the nanoseconds of a duration, as an exact fraction.
fn amount(value: &Value) -> Ratio {
    match value {
        Value::Duration(span) => span.as_nanos().into(),
        number => Ratio::of(number),
    }
}

fn divide(left: &Value, right: &Value) -> Result<Ratio, OpError> {
    amount(left).checked_div(amount(right)).ok_or(OpError::ZeroDivisor)
}

fn of_nanos(nanos: &Ratio) -> Result<Value, OpError> {
    or_overflow(time::duration_from_nanos(nanos)).map(Value::Duration)
}
