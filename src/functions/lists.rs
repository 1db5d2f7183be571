//! Functions of lists and records, and indexing.

use super::UnitRule;
use super::arguments::{SEQUENCE, wrong_item};
use super::many::order_of;
use super::{Arguments, Function, FunctionBody, Lambda};
use crate::kernel::OpError;
use crate::report::{Diagnostic, ErrorKind, nearest};
use crate::value::{Limit, Record, StepBudget, TypeSet as T, Value, name};

pub(super) fn functions() -> Vec<Function> {
    let each = |usage, results, run| {
        Function::new(usage, &[SEQUENCE, T::ANY], results).with_body(FunctionBody::Each(run))
    };
    let entries = |usage, part: fn((&str, &Value)) -> Value| {
        Function::new(usage, &[T::RECORD], T::LIST).running(move |arguments| {
            arguments.budget.read(&arguments.values[0])?;
            Ok(if let Value::Record(record) = &arguments[0] {
                record.iter().map(part).collect()
            } else {
                Value::Null
            })
        })
    };
    vec![
        Function::new("slice(x, from[, to])", &[T::STRING | T::LIST | T::BYTES, T::WHOLE, T::WHOLE], T::ANY)
            .with_units(UnitRule::Keeps)
            .doc(
                "The characters, items or bytes from `from` up to, not including, `to`. A negative position counts from the end.",
                "slice('pump-12', -2)",
                "'12' string",
            )
            .optional_last()
            .keeping_type()
            .running(slice),
        each("sort(list[, x => key])", T::LIST, |items, _, key| sort(items, key))
            .with_units(UnitRule::OverItems { gives_results: false })
            .doc("The items in rising order, or in that of their keys.", "sort([3, 1, 2])", "[1, 2, 3] list")
            .optional_last(),
        entries("keys(record)", |(key, _)| key.into())
            .doc("The keys, in order.", "keys({a: 1, b: 2})", "['a', 'b'] list"),
        entries("values(record)", |(_, value)| value.clone())
            .doc("The values, in order.", "values({a: 1, b: 2})", "[1, 2] list"),
        each("map(list, x => y)", T::LIST, |items, _, lambda| map(items, lambda))
            .with_units(UnitRule::OverItems { gives_results: true })
            .doc("The result for each item.", "map([1, 2], x => x * 10)", "[10, 20] list"),
        each("filter(list, x => c)", T::LIST, |items, _, test| filter(items, test))
            .with_units(UnitRule::OverItems { gives_results: false })
            .doc("The items for which `c` holds.", "filter([1, null, 3], x => x != null)", "[1, 3] list"),
        each("any(list[, x => c])", T::BOOL, |items, _, test| search(items, test, true))
            .with_units(UnitRule::Ignores)
            .doc("Whether `c` holds for some item. It stops at the first.", "any([1, 5], x => x > 3)", "true bool")
            .optional_last(),
        each("all(list[, x => c])", T::BOOL, |items, _, test| search(items, test, false))
            .with_units(UnitRule::Ignores)
            .doc("Whether `c` holds for every item. It stops at the first that fails.", "all([true, false])", "false bool")
            .optional_last(),
    ]
}

/// Computes `target[key]`. Neither value may be null or an error.
pub(crate) fn index(target: &Value, key: &Value, budget: &mut StepBudget<'_>) -> Result<Value, OpError> {
    let position = |count: usize, what: &str| {
        let wanted = key.as_whole().unwrap_or_default();
        let found = usize::try_from(if wanted < 0 { wanted + count as i128 } else { wanted })
            .ok()
            .filter(|&at| at < count);
        found.ok_or_else(|| Diagnostic::failed_lookup(format!("there is no {what} {wanted} among {count}")))
    };
    match (target, key) {
        (Value::List(items), Value::Int(_) | Value::Uint(_)) => {
            Ok(items[position(items.len(), "item")?].clone())
        }
        (Value::Bytes(bytes), Value::Int(_) | Value::Uint(_)) => {
            Ok(bytes[position(bytes.len(), "byte")?].into())
        }
        (Value::String(text), Value::Int(_) | Value::Uint(_)) => {
            budget.read(target)?;
            let at = position(text.chars().count(), "character")?;
            Ok(text.chars().skip(at).take(1).collect::<String>().into())
        }
        (Value::Record(record), Value::String(key)) => {
            budget.spend(key.len())?;
            record.get(key).cloned().ok_or_else(|| absent_key(record, key, budget))
        }
        _ => {
            let fault = not_indexable([target, key].map(|value| value.type_of().with_article()));
            let help = (key.as_str() == Some("length")).then(|| "use `len`, as in `len(x)`".to_owned());
            Err(fault.with_help_if(help).into())
        }
    }
}

/// The error for a key of the wrong type for its target. `target` and `key` describe the types, as in "a list".
pub(crate) fn not_indexable([target, key]: [String; 2]) -> Diagnostic {
    Diagnostic::new(ErrorKind::Type, format!("{target} cannot be indexed by {key}"))
        .with_help("a list or string takes a whole number, and a record a key")
}

/// The error for a key that `record` lacks. If the key looks misspelled, this also leaves a warning in `budget`, to be
/// shown if a default hides the error.
fn absent_key(record: &Record, key: &str, budget: &mut StepBudget<'_>) -> OpError {
    // `??` may discard this error a million times, so the search for a similar key is kept short, and spends steps.
    let compared = if key.len() < 32 { record.len().min(1000) } else { 0 };
    if let Err(limit) = budget.spend(compared.saturating_sub(16)) {
        return limit.into();
    }
    let meant = nearest(key, record.iter().map(|(key, _)| key).take(compared));
    let message = format!("the record has no key {}", name::for_message(key));
    let help = meant.map(|meant| format!("did you mean {}?", name::for_message(meant)));
    // Keys that differ only in digits do not suggest a misspelling: a record may well have `phase2` and lack `phase3`.
    let letters = |key: &str| key.replace(|c: char| c.is_ascii_digit(), "");
    if budget.key_typo_warning.is_none() && meant.is_some_and(|meant| letters(meant) != letters(key)) {
        let warning = Diagnostic::warning(ErrorKind::Name, format!("{message}, so the default is used"));
        budget.key_typo_warning = Some(warning.with_help_if(help.clone()));
    }
    Diagnostic::failed_lookup(message).with_help_if(help).into()
}

fn slice(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (text, items) = (arguments.paid_text(0)?, arguments.items(0));
    let bytes = if let Value::Bytes(bytes) = &arguments.values[0] { &bytes[..] } else { &[] };
    let count = (text.chars().count() + items.len() + bytes.len()) as i128;
    let within = |at: i128| if at < 0 { at + count } else { at }.clamp(0, count) as usize;
    let from = within(arguments.whole(1));
    let length = within(arguments[2].as_whole().unwrap_or(count)).saturating_sub(from);
    arguments.budget.spend(length.min(items.len()) * 2)?;
    Ok(match arguments[0] {
        Value::List(_) => items[from..from + length].iter().cloned().collect(),
        Value::Bytes(_) => arguments.budget.build(length).map(|()| bytes[from..from + length].into())?,
        _ => text.chars().skip(from).take(length).collect::<String>().into(),
    })
}

fn map(items: &[Value], lambda: &mut dyn Lambda<'_>) -> Result<Value, OpError> {
    let (mut results, mut bytes) = (Vec::with_capacity(items.len()), 0usize);
    for item in items {
        let result = lambda.call(&[item])?;
        if result.is_error() {
            return Ok(result);
        }
        bytes = bytes.saturating_add(Value::BYTES + result.extent().bytes);
        lambda.budget().limits.check(Limit::ValueBytes, bytes)?;
        results.push(result);
    }
    Ok(results.into())
}

/// Runs `test` on `item`. The inner `Err` is an error value that the test gave.
fn holds(item: &Value, test: &mut dyn Lambda<'_>) -> Result<Result<bool, Value>, OpError> {
    match test.call(&[item])? {
        Value::Bool(truth) => Ok(Ok(truth)),
        error @ Value::Error(_) => Ok(Err(error)),
        other => Err(wrong_item(&other, "a bool")),
    }
}

fn filter(items: &[Value], test: &mut dyn Lambda<'_>) -> Result<Value, OpError> {
    let mut kept = Vec::new();
    for item in items {
        match holds(item, test)? {
            Ok(true) => kept.push(item.clone()),
            Ok(false) => {}
            Err(error) => return Ok(error),
        }
    }
    Ok(kept.into())
}

/// Implements `any` and `all`. Returns `wanted` as soon as the test gives it for an item, and otherwise its opposite.
fn search(items: &[Value], test: &mut dyn Lambda<'_>, wanted: bool) -> Result<Value, OpError> {
    for item in items {
        match holds(item, test)? {
            Ok(truth) if truth == wanted => return Ok(wanted.into()),
            Ok(_) => {}
            Err(error) => return Ok(error),
        }
    }
    Ok((!wanted).into())
}

fn sort(items: &[Value], key: &mut dyn Lambda<'_>) -> Result<Value, OpError> {
    let keys = match map(items, key)? {
        Value::List(keys) => keys,
        error => return Ok(error),
    };
    let order = order_of(&keys, items.len().max(2).ilog2() as usize, key.budget())?;
    let mut ranked: Vec<_> = keys.iter().zip(items).collect();
    ranked.sort_by(|(left, _), (right, _)| order(left, right));
    Ok(ranked.into_iter().map(|(_, item)| item.clone()).collect())
}
