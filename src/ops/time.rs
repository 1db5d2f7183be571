//! Arithmetic on timestamps and durations, exact to the nanosecond.

use super::Row;
use crate::kernel::Fault;
use crate::syntax::{Op, UnaryOp};
use crate::value::{CustomTypes, Ratio, SignedDuration as Duration, Tag, Timestamp, TypeSet, Value, time};

const FRACTION_STEPS: usize = 50;

pub(super) fn rows() -> Vec<Row> {
    let types = &CustomTypes::default();
    let instant =
        |result: Result<Timestamp, _>| result.map_err(|_: jiff::Error| Fault::Overflow(Tag::TIMESTAMP));
    let typed = [
        Row::typed(Op::Sub, types, |later: Timestamp, earlier: Timestamp| Ok(later.duration_since(earlier))),
        Row::typed(Op::Add, types, move |start: Timestamp, span: Duration| instant(start.checked_add(span))),
        Row::typed(Op::Add, types, move |span: Duration, start: Timestamp| instant(start.checked_add(span))),
        Row::typed(Op::Sub, types, move |start: Timestamp, span: Duration| instant(start.checked_sub(span))),
        Row::typed(Op::Add, types, |left: Duration, right: Duration| fitted(left.checked_add(right))),
        Row::typed(Op::Sub, types, |left: Duration, right: Duration| fitted(left.checked_sub(right))),
        Row::typed(UnaryOp::Neg, types, |span: Duration, _: Value| fitted(span.checked_neg())),
        Row::typed(UnaryOp::Plus, types, |span: Duration, _: Value| Ok(span)),
    ];
    let (span, number) = (TypeSet::DURATION, TypeSet::NUMBER);
    let scaled = [
        Row::general(Op::Mul, [span, number], span, |left, right, _| {
            of_nanos(&(amount(left) * amount(right)))
        }),
        Row::general(Op::Mul, [number, span], span, |left, right, _| {
            of_nanos(&(amount(left) * amount(right)))
        }),
        Row::general(Op::Div, [span, number], span, |left, right, _| of_nanos(&over(left, right)?)),
        Row::general(Op::Div, [span, span], TypeSet::FLOAT, |left, right, _| {
            Ok(over(left, right)?.to_float().into())
        }),
    ];
    typed.into_iter().flatten().chain(scaled.map(|row| row.costing(FRACTION_STEPS))).collect()
}

fn fitted(result: Option<Duration>) -> Result<Duration, Fault> {
    result.ok_or(Fault::Overflow(Tag::DURATION))
}

/// A number, or the nanoseconds of a duration.
fn amount(value: &Value) -> Ratio {
    match value {
        Value::Duration(span) => span.as_nanos().into(),
        number => Ratio::of(number),
    }
}

fn over(left: &Value, right: &Value) -> Result<Ratio, Fault> {
    amount(left).over(amount(right)).ok_or(Fault::ZeroDivisor)
}

fn of_nanos(nanos: &Ratio) -> Result<Value, Fault> {
    fitted(time::duration_from_nanos(nanos)).map(Value::Duration)
}
