//! Functions that make a list or walk along one: `range`, `zip` and `reduce`.

use super::arguments::SEQUENCE;
use super::{Arguments, Function, FunctionBody, Lambda, UnitRule};
use crate::kernel::OpError;
use crate::report::ErrorKind;
use crate::value::{TypeSet as T, Value};

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("reduce(list, start, (total, x) => y)", &[SEQUENCE, T::ANY, T::ANY], T::ANY)
            .with_units(UnitRule::Accumulates)
            .doc(
                "Carries a total through the items. It begins as `start`, whose unit it keeps, and `y` is its next value.",
                "reduce([1, 2, 3], 10, (total, x) => total + x)",
                "16 int",
            )
            .with_body(FunctionBody::Each(reduce)),
        Function::new("range([from, ]to[, step])", &[T::WHOLE; 3], T::LIST)
            .doc(
                "The whole numbers from `from`, or 0, up to but not including `to`. A negative `step` counts down.",
                "range(1, 4)",
                "[1, 2, 3] list",
            )
            .optional_rest()
            .running(range),
        Function::new("zip(list, list, ...)", &[SEQUENCE; 2], T::LIST)
            .with_units(UnitRule::Common { from: 0 })
            .doc(
                "A list of the first items, one of the second items, and so on. Lists of different lengths are an `invalid` error.",
                "zip([1, 2], [3, 4])",
                "[[1, 3], [2, 4]] list",
            )
            .variadic()
            .running(zip),
    ]
}

fn reduce(items: &[Value], start: &Value, next: &mut dyn Lambda<'_>) -> Result<Value, OpError> {
    let mut total = start.clone();
    for item in items {
        total = next.call(&[&total, item])?;
        if total.is_error() {
            break;
        }
    }
    Ok(total)
}

fn range(arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (from, to) = match arguments.values {
        [_] => (0, arguments.whole(0)),
        _ => (arguments.whole(0), arguments.whole(1)),
    };
    let step = arguments[2].as_whole().unwrap_or(1);
    if step == 0 {
        return Err(OpError::described(ErrorKind::Domain, "the step of `range` cannot be 0"));
    }
    let distance = ((to - from) * step.signum()).max(0).unsigned_abs();
    let count = usize::try_from(distance.div_ceil(step.unsigned_abs())).unwrap_or(usize::MAX);
    arguments.budget.build(count.saturating_mul(Value::BYTES))?;
    // Each item lies between the two ends, so it fits an int or a uint as they do.
    Ok((0..count).filter_map(|index| Value::whole(from + index as i128 * step)).collect())
}

fn zip(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    /// What a list takes beside its items.
    const LIST_BYTES: usize = 64;
    let lists =
        (0..arguments.values.len()).map(|index| arguments.sequence(index)).collect::<Result<Vec<_>, _>>()?;
    let count = lists[0].len();
    if let Some(other) = lists.iter().find(|list| list.len() != count) {
        let message = format!("`zip` takes lists of one length, not of {count} and {} items", other.len());
        return Err(OpError::described(ErrorKind::Invalid, message));
    }
    arguments.budget.build(count.saturating_mul(LIST_BYTES + (lists.len() + 1) * Value::BYTES))?;
    Ok((0..count).map(|index| lists.iter().map(|list| list[index].clone()).collect::<Value>()).collect())
}
