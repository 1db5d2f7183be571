//! The aggregate functions, such as `min` and `sum`, which take either several arguments or one list.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::UnitRule;
use super::arguments::{SEQUENCE, wrong_item};
use super::{Arguments, Function, MixedNumbers};
use crate::kernel::{KernelResult, OpError, UncheckedFloat, binary};
use crate::ops::{common_type, promote, promote_if_exact};
use crate::report::ErrorKind;
use crate::syntax::Op;
use crate::value::{
    Exact, Ratio, StepBudget, TypeSet as T, TypeTag, Value, compare, decimal, float_total, time,
};

/// The types that `min` and `max` take.
const ORDERED: T = T::NUMBER.or(T::STRING).or(T::TIMESTAMP).or(T::DURATION);
/// The types that `sum` and `avg` take. The set is built by exclusion, because a host's types may have `+` and `/` too.
const ADDABLE: T = T::VALUE.without(T::BOOL.or(T::STRING).or(T::TIMESTAMP).or(T::RECORD).or(T::BYTES));

pub(super) fn functions() -> Vec<Function> {
    let many = |usage, takes: T| {
        Function::new(usage, &[takes | SEQUENCE], T::VALUE).variadic().with_result_types(common_types)
    };
    vec![
        many("min(x, ...)", ORDERED)
            .with_units(UnitRule::Common { from: 0 })
            .doc("The least of numbers, strings or times.", "min(3, 1, 2)", "1 int")
            .with_kernels(MixedNumbers::Pairwise, &[binary(f64::min), binary(i64::min), binary(u64::min)])
            .picking_argument()
            .running(|arguments| extreme(arguments, Ordering::Less)),
        many("max(x, ...)", ORDERED)
            .with_units(UnitRule::Common { from: 0 })
            .doc("The greatest of numbers, strings or times.", "max(1, 2.5, 3u)", "3 float")
            .with_kernels(MixedNumbers::Pairwise, &[binary(f64::max), binary(i64::max), binary(u64::max)])
            .picking_argument()
            .running(|arguments| extreme(arguments, Ordering::Greater)),
        many("sum(x, ...)", ADDABLE)
            .with_units(UnitRule::Adds)
            .doc(
                "The exact total of numbers or durations, rounded once. That of none is 0.",
                "sum([1, 2, 3])",
                "6 int",
            )
            .with_kernels(
                MixedNumbers::IfExact,
                &[binary(|UncheckedFloat(left), UncheckedFloat(right)| left + right)],
            )
            .applying_operators()
            .running(|mut arguments| sum(&items(&mut arguments)?, &mut arguments)),
        many("avg(x, ...)", ADDABLE)
            .with_units(UnitRule::Common { from: 0 })
            .doc("The mean. That of whole numbers is a float.", "avg(1, 2)", "1.5 float")
            .with_result_types(mean_types)
            .applying_operators()
            .running(|mut arguments| {
                let items = items(&mut arguments)?;
                mean(&items, types_of(&items), &mut arguments)
            }),
        many("median(x, ...)", T::NUMBER | T::DURATION)
            .with_units(UnitRule::Common { from: 0 })
            .doc("The middle value, or the mean of the middle two.", "median([5, 1, 3])", "3 int")
            .with_result_types(|arguments| common_types(arguments) | mean_types(arguments))
            .picking_argument()
            .applying_operators()
            .running(median),
    ]
}

/// The types that the result may have when arguments of these types are promoted to a common type.
pub(super) fn common_types(arguments: &[T]) -> T {
    let all: T = arguments.iter().copied().collect();
    if all.has(TypeTag::LIST) || !all.is_surely(ORDERED) {
        return T::VALUE;
    }
    let surely = |wanted| arguments.iter().any(|argument| argument.is_surely(wanted));
    match () {
        _ if surely(T::DECIMAL) => T::DECIMAL,
        _ if surely(T::FLOAT | T::DECIMAL) => all & (T::FLOAT | T::DECIMAL),
        _ => all,
    }
}

/// Like `common_types`, except that the mean of whole numbers is a float.
fn mean_types(arguments: &[T]) -> T {
    let common = common_types(arguments);
    if common.overlaps(T::WHOLE) && common != T::VALUE { (common - T::WHOLE) | T::FLOAT } else { common }
}

fn types_of(items: &[Value]) -> T {
    items.iter().map(|item| T::of(item.tag())).collect()
}

/// Converts `value` to the type that adding all of `items` would give, unless that would round it.
pub(super) fn in_common_type(value: &Value, items: &[Value]) -> Value {
    promote_if_exact(value.clone(), common_type(types_of(items)))
}

/// The values to aggregate: the items of the list if that is the only argument, and otherwise the arguments.
fn items<'a>(arguments: &mut Arguments<'a, '_>) -> Result<Cow<'a, [Value]>, OpError> {
    let items = match arguments.values {
        [Value::List(_) | Value::Bytes(_)] => arguments.sequence(0)?,
        several => Cow::Borrowed(several),
    };
    arguments.budget.spend(items.len())?;
    match items.iter().find(|item| matches!(item, Value::Null | Value::List(_) | Value::Bytes(_))) {
        Some(item) => Err(wrong_item(item, "single values, or one list of them")),
        None => Ok(items),
    }
}

fn empty_list() -> OpError {
    OpError::described(ErrorKind::Missing, "the list is empty")
}

/// A comparison function that orders all of `items`, or an error if they cannot all be compared. It spends the steps
/// for `passes` passes over the items.
pub(super) fn order_of(
    items: &[Value],
    passes: usize,
    budget: &mut StepBudget<'_>,
) -> Result<fn(&Value, &Value) -> Ordering, OpError> {
    if let Some(odd) = items.iter().find(|item| compare(&items[0], item).is_none()) {
        return Err(wrong_item(odd, "all numbers, all strings, all timestamps or all durations"));
    }
    budget.text_order.note(items.iter().map_while(Value::as_str));
    // A float is compared with a whole number by its binary value, but with a decimal by its digits. A consistent order
    // needs a single rule, so if there are both floats and decimals, everything is compared by digits.
    let by_digits = types_of(items) & (T::FLOAT | T::DECIMAL) == T::FLOAT | T::DECIMAL;
    let one_pass: usize =
        items.iter().map(|item| if by_digits { 100 } else { 1 + item.extent().bytes / 16 }).sum();
    budget.spend(one_pass.saturating_mul(passes))?;
    Ok(match by_digits {
        true => |left, right| Ratio::of(left).compare(&Ratio::of(right)),
        false => |left, right| compare(left, right).unwrap_or(Ordering::Equal),
    })
}

/// Implements `min`, where `wanted` is `Less`, and `max`, where it is `Greater`.
fn extreme(mut arguments: Arguments<'_, '_>, wanted: Ordering) -> Result<Value, OpError> {
    let items = &*items(&mut arguments)?;
    let order = order_of(items, 1, arguments.budget)?;
    let best = items.iter().reduce(|best, item| if order(item, best) == wanted { item } else { best });
    Ok(in_common_type(best.ok_or_else(empty_list)?, items))
}

/// The exact total, if all items are whole numbers. No list is long enough to overflow 128 bits.
fn whole_total(items: &[Value]) -> Option<i128> {
    items.iter().map(Value::as_whole).sum()
}

/// The exact total in nanoseconds, if all items are durations.
fn duration_total(items: &[Value]) -> Option<i128> {
    items.iter().map(|item| if let Value::Duration(span) = item { Some(span.as_nanos()) } else { None }).sum()
}

/// The exact total of numbers that are computed as decimals. A float is taken as its shortest digits.
fn decimal_total(items: &[Value], budget: &mut StepBudget<'_>) -> Result<Exact, OpError> {
    budget.spend(items.len() * 30)?;
    Ok(items.iter().filter_map(Exact::of).fold(Exact::from(0), Exact::plus))
}

fn duration_of(nanos: &Ratio) -> Result<Value, OpError> {
    time::duration_from_nanos(nanos).map(Value::Duration).ok_or(OpError::Overflow(TypeTag::DURATION))
}

fn sum(items: &[Value], arguments: &mut Arguments<'_, '_>) -> Result<Value, OpError> {
    let types = types_of(items);
    if let Some(total) = whole_total(items) {
        let total = Value::whole(total).ok_or(OpError::Overflow(common_type(types)))?;
        return if types == T::INT || types == T::UINT {
            promote(&total, common_type(types))
        } else {
            Ok(total)
        };
    }
    if types.is_surely(T::WHOLE | T::FLOAT) {
        return float_total::sum_divided_by(items, 1, arguments.budget)?.value();
    }
    if types.is_surely(T::NUMBER) {
        let total = decimal_total(items, arguments.budget)?.to_nearest_decimal();
        return total.map(Value::Decimal).ok_or(OpError::Overflow(TypeTag::DECIMAL));
    }
    if let Some(nanos) = duration_total(items) {
        return duration_of(&nanos.into());
    }
    if let Some(odd) = items.iter().find(|item| !ADDABLE.has(item.tag())) {
        return Err(wrong_item(odd, "a number or a duration"));
    }
    Ok(items[1..].iter().fold(items[0].clone(), |total, item| {
        arguments.table.apply(Op::Add.into(), &total, item, arguments.budget)
    }))
}

/// The mean of `items`, computed in the common type of `types`. The total is not rounded first, so it need not fit that
/// type.
fn mean(items: &[Value], types: T, arguments: &mut Arguments<'_, '_>) -> Result<Value, OpError> {
    let count = items.len() as i64;
    let share = |total: Ratio| total.checked_div(i128::from(count).into()).ok_or_else(empty_list);
    if let Some(total) = whole_total(items).filter(|_| !types.has(TypeTag::DECIMAL)) {
        return share(total.into())?.to_float().value();
    }
    if types.is_surely(T::WHOLE | T::FLOAT) {
        return float_total::sum_divided_by(items, items.len(), arguments.budget)?.value();
    }
    if types.is_surely(T::NUMBER) {
        let mean = decimal::quotient(&share(Ratio::from(&decimal_total(items, arguments.budget)?))?);
        return mean.map(Value::Decimal).ok_or(OpError::Overflow(TypeTag::DECIMAL));
    }
    if let Some(nanos) = duration_total(items) {
        return duration_of(&share(nanos.into())?);
    }
    let total = sum(items, arguments)?;
    Ok(arguments.table.apply(Op::Div.into(), &total, &count.into(), arguments.budget))
}

fn median(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let items = &*items(&mut arguments)?;
    if let Some(odd) = items.iter().find(|item| !(T::NUMBER | T::DURATION).has(item.tag())) {
        return Err(wrong_item(odd, "a number or a duration"));
    }
    let order = order_of(items, 4, arguments.budget)?;
    let mut ranked: smallvec::SmallVec<[&Value; 16]> = items.iter().collect();
    if ranked.is_empty() {
        return Err(empty_list());
    }
    let (lower, middle, _) = ranked.select_nth_unstable_by(items.len() / 2, |left, right| order(left, right));

    match lower.iter().max_by(|left, right| order(left, right)) {
        Some(&below) if items.len() % 2 == 0 => {
            mean(&[below.clone(), (*middle).clone()], types_of(items), &mut arguments)
        }
        _ => Ok(in_common_type(middle, items)),
    }
}
