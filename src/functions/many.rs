//! Functions of several arguments, or of one list.

use std::cmp::Ordering;

use super::arguments::unfit_item;
use super::{Arguments, Function, Mixing};
use crate::kernel::{Carried, Fault, Outcome, binary};
use crate::ops::{common_type, promote};
use crate::report::ErrorKind;
use crate::syntax::Op;
use crate::value::{Budget, Exact, Ratio, Tag, TypeSet as T, Value, compare, decimal};

const ORDERED: T = T::NUMBER.or(T::STRING).or(T::TIMESTAMP).or(T::DURATION);
/// A host's types may have `+` and `/` too.
const ADDABLE: T = T::VALUE.without(T::BOOL.or(T::STRING).or(T::TIMESTAMP).or(T::RECORD));

pub(super) fn functions() -> Vec<Function> {
    let many =
        |usage, takes: T| Function::new(usage, &[takes | T::LIST], T::VALUE).variadic().giving(common_types);
    vec![
        many("min(x, ...)", ORDERED)
            .doc("The least of numbers, strings or times.", "min(3, 1, 2)", "1 int")
            .with_kernels(Mixing::Pairwise, &[binary(f64::min), binary(i64::min), binary(u64::min)])
            .running(|arguments| extreme(arguments, Ordering::Less)),
        many("max(x, ...)", ORDERED)
            .doc("The greatest of numbers, strings or times.", "max(1, 2.5, 3u)", "3 float")
            .with_kernels(Mixing::Pairwise, &[binary(f64::max), binary(i64::max), binary(u64::max)])
            .running(|arguments| extreme(arguments, Ordering::Greater)),
        many("sum(x, ...)", ADDABLE)
            .doc("The total of numbers or durations, and 0 of none.", "sum([1, 2, 3])", "6 int")
            .with_kernels(Mixing::Pairwise, &[binary(|Carried(left), Carried(right)| left + right)])
            .running(|mut arguments| sum(items(&mut arguments)?, &mut arguments)),
        many("avg(x, ...)", ADDABLE)
            .doc("The mean. That of whole numbers is a float.", "avg(1, 2)", "1.5 float")
            .giving(mean_types)
            .running(|mut arguments| mean(items(&mut arguments)?, &mut arguments)),
        many("median(x, ...)", T::NUMBER | T::DURATION)
            .doc("The middle value, or the mean of the middle two.", "median([5, 1, 3])", "3 int")
            .giving(|arguments| common_types(arguments) | mean_types(arguments))
            .running(median),
    ]
}

/// The types that arguments of these types may have in common.
pub(super) fn common_types(arguments: &[T]) -> T {
    let all: T = arguments.iter().copied().collect();
    if all.has(Tag::LIST) || !all.is_surely(ORDERED) {
        return T::VALUE;
    }
    let surely = |wanted| arguments.iter().any(|argument| argument.is_surely(wanted));
    match () {
        _ if surely(T::DECIMAL) => T::DECIMAL,
        _ if surely(T::FLOAT | T::DECIMAL) => all & (T::FLOAT | T::DECIMAL),
        _ => all,
    }
}

fn mean_types(arguments: &[T]) -> T {
    let common = common_types(arguments);
    if common.overlaps(T::WHOLE) && common != T::VALUE { (common - T::WHOLE) | T::FLOAT } else { common }
}

fn types_of(items: &[Value]) -> T {
    items.iter().map(|item| T::of(item.tag())).collect()
}

/// `value` in the type that `+` would give all of `items`.
pub(super) fn in_common_type(value: &Value, items: &[Value]) -> Result<Value, Fault> {
    match (value.is_number(), common_type(types_of(items))) {
        (false, _) => Ok(value.clone()),
        (true, Tag::INT) => Ok(promote(value, Tag::INT).unwrap_or_else(|_| value.clone())),
        (true, common) => promote(value, common),
    }
}

/// The arguments, or the items of the one list.
fn items<'a>(arguments: &mut Arguments<'a, '_>) -> Result<&'a [Value], Fault> {
    let items = if let [Value::List(items)] = arguments.values { items } else { arguments.values };
    arguments.budget.spend(items.len())?;
    match items.iter().find(|item| matches!(item, Value::Null | Value::List(_))) {
        Some(item) => Err(unfit_item(item, "single values, or one list of them")),
        None => Ok(items),
    }
}

fn nothing() -> Fault {
    Fault::told(ErrorKind::Missing, "the list is empty")
}

/// A total order of `items`, paid for `passes` over them, or why they have none.
pub(super) fn order_of(
    items: &[Value],
    passes: usize,
    budget: &mut Budget<'_>,
) -> Result<fn(&Value, &Value) -> Ordering, Fault> {
    if let Some(odd) = items.iter().find(|item| compare(&items[0], item).is_none()) {
        return Err(unfit_item(odd, "all numbers, all strings, all timestamps or all durations"));
    }
    // A float is its binary value beside a whole number, but its digits beside a decimal. One order needs one rule.
    let by_digits = types_of(items) & (T::FLOAT | T::DECIMAL) == T::FLOAT | T::DECIMAL;
    let one_pass: usize =
        items.iter().map(|item| if by_digits { 100 } else { 1 + item.extent().bytes / 16 }).sum();
    budget.spend(one_pass.saturating_mul(passes))?;
    Ok(match by_digits {
        true => |left, right| Ratio::of(left).compare(&Ratio::of(right)),
        false => |left, right| compare(left, right).unwrap_or(Ordering::Equal),
    })
}

fn extreme(mut arguments: Arguments<'_, '_>, wanted: Ordering) -> Result<Value, Fault> {
    let items = items(&mut arguments)?;
    let order = order_of(items, 1, arguments.budget)?;
    let best = items.iter().reduce(|best, item| if order(item, best) == wanted { item } else { best });
    in_common_type(best.ok_or_else(nothing)?, items)
}

/// The exact total of whole numbers. No list is long enough to pass 128 bits.
fn whole_total(items: &[Value]) -> Option<i128> {
    items.iter().map(Value::as_whole).sum()
}

fn floats(items: &[Value]) -> impl Iterator<Item = f64> {
    items.iter().filter_map(Value::to_nearest_float)
}

fn sum(items: &[Value], arguments: &mut Arguments<'_, '_>) -> Result<Value, Fault> {
    let types = types_of(items);
    if let Some(total) = whole_total(items) {
        let total = Value::whole(total).ok_or(Fault::Overflow(common_type(types)))?;
        return if types == T::INT || types == T::UINT {
            promote(&total, common_type(types))
        } else {
            Ok(total)
        };
    }
    if types.is_surely(T::WHOLE | T::FLOAT) {
        return floats(items).sum::<f64>().value();
    }
    if let Some(odd) = items.iter().find(|item| !ADDABLE.has(item.tag())) {
        return Err(unfit_item(odd, "a number or a duration"));
    }
    if types.is_surely(T::NUMBER) {
        return decimal_total(items, arguments.budget);
    }
    Ok(items[1..].iter().fold(items[0].clone(), |total, item| {
        arguments.table.apply(Op::Add.into(), &total, item, arguments.budget)
    }))
}

/// The total of numbers among which is a decimal, rounded once.
fn decimal_total(items: &[Value], budget: &mut Budget<'_>) -> Result<Value, Fault> {
    budget.spend(items.len() * 30)?;
    let total = items.iter().filter_map(Exact::of).fold(Exact::from(0), Exact::plus);
    total.to_nearest_decimal().map(Value::Decimal).ok_or(Fault::Overflow(Tag::DECIMAL))
}

fn mean(items: &[Value], arguments: &mut Arguments<'_, '_>) -> Result<Value, Fault> {
    let (types, count) = (types_of(items), items.len() as i64);
    if items.is_empty() {
        return Err(nothing());
    }
    if types.is_surely(T::WHOLE | T::FLOAT) && types.has(Tag::FLOAT) {
        let direct = floats(items).sum::<f64>() / count as f64;
        return if direct.is_finite() { direct } else { floats(items).map(|item| item / count as f64).sum() }
            .value();
    }
    if let Some(total) = whole_total(items) {
        return Ratio::from(total).over(i128::from(count).into()).ok_or_else(nothing)?.to_float().value();
    }
    match sum(items, arguments)? {
        Value::Decimal(total) => Ratio::from(total)
            .over(i128::from(count).into())
            .and_then(|mean| decimal::quotient(&mean))
            .map(Value::Decimal)
            .ok_or(Fault::Overflow(Tag::DECIMAL)),
        total => Ok(arguments.table.apply(Op::Div.into(), &total, &count.into(), arguments.budget)),
    }
}

fn median(mut arguments: Arguments<'_, '_>) -> Result<Value, Fault> {
    let items = items(&mut arguments)?;
    if let Some(odd) = items.iter().find(|item| !(T::NUMBER | T::DURATION).has(item.tag())) {
        return Err(unfit_item(odd, "a number or a duration"));
    }
    let order = order_of(items, 4, arguments.budget)?;
    let mut ranked: smallvec::SmallVec<[&Value; 16]> = items.iter().collect();
    if ranked.is_empty() {
        return Err(nothing());
    }
    let (lower, middle, _) = ranked.select_nth_unstable_by(items.len() / 2, |left, right| order(left, right));
    let middle = in_common_type(middle, items)?;
    match lower.iter().max_by(|left, right| order(left, right)) {
        Some(&below) if items.len() % 2 == 0 => mean(&[below.clone(), middle], &mut arguments),
        _ => Ok(middle),
    }
}
