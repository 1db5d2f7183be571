//! Functions of text. Positions and lengths count characters.

use std::fmt::Write;

use super::UnitRule;
use super::arguments::SEQUENCE;
use super::bounded::BoundedText;
use super::{Arguments, Function};
use crate::kernel::OpError;
use crate::ops::TextTest;
use crate::syntax::Op;
use crate::value::{TypeSet as T, Value};

pub(super) fn functions() -> Vec<Function> {
    let changing = |usage, change: fn(&str) -> String| {
        Function::new(usage, &[T::STRING], T::STRING)
            .running(move |mut arguments| Ok(change(arguments.paid_text(0)?).into()))
    };
    let mut contains =
        Function::new("contains(x, part)", &[T::STRING | T::LIST | T::RECORD, T::VALUE], T::BOOL)
            .with_units(UnitRule::Compares)
            .doc("The same as `part in x`.", "contains('heater', 'eat')", "true bool")
            .applying_operators()
            .running(|Arguments { values, table, budget, .. }| {
                Ok(table.apply(Op::In.into(), &values[1], &values[0], budget))
            });
    contains.text_test = Some(|text, part| text.contains(part));
    vec![
        Function::new("len(x)", &[T::STRING | T::LIST | T::RECORD | T::BYTES], T::INT)
            .with_units(UnitRule::Ignores)
            .doc("The number of characters, items, entries or bytes.", "len('héllo')", "5 int")
            .running(len),
        changing("upper(s)", str::to_uppercase).doc("In capitals.", "upper('kWh')", "'KWH' string"),
        changing("lower(s)", str::to_lowercase).doc("In small letters.", "lower('kWh')", "'kwh' string"),
        changing("trim(s)", |text| text.trim().to_owned()).doc(
            "Without space at either end.",
            "trim(' on ')",
            "'on' string",
        ),
        contains,
        text_predicate("starts_with(s, part)", |text, part| text.starts_with(part)).doc(
            "Whether `s` starts with `part`.",
            "starts_with('pump-2', 'pump')",
            "true bool",
        ),
        text_predicate("ends_with(s, part)", |text, part| text.ends_with(part)).doc(
            "Whether `s` ends with `part`.",
            "ends_with('pump-2', '3')",
            "false bool",
        ),
        Function::new("replace(s, old, new)", &[T::STRING; 3], T::STRING)
            .doc("`s` with every `old` replaced.", "replace('1,5', ',', '.')", "'1.5' string")
            .running(replace),
        Function::new("split(s, separator)", &[T::STRING; 2], T::LIST)
            .doc(
                "The parts between separators. An empty separator gives the characters.",
                "split('a;b', ';')",
                "['a', 'b'] list",
            )
            .running(split),
        Function::new("join(list, separator)", &[SEQUENCE, T::STRING], T::STRING)
            .with_units(UnitRule::Ignores)
            .doc("The items as they print, with a separator between.", "join([1, 'a'], '-')", "'1-a' string")
            .running(join),
        #[cfg(feature = "regex")]
        super::pattern::function(),
        super::format::function(),
    ]
}

/// Declares a function that tests two strings, which the fast path can run too.
fn text_predicate(usage: &'static str, holds: TextTest) -> Function {
    let mut function = Function::new(usage, &[T::STRING; 2], T::BOOL).running(move |arguments| {
        arguments.budget.read(&arguments.values[1])?;
        Ok(holds(arguments.text(0), arguments.text(1)).into())
    });
    function.text_test = Some(holds);
    function
}

fn len(arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let count = match &arguments.values[0] {
        Value::List(items) => items.len(),
        Value::Record(record) => record.len(),
        Value::Bytes(bytes) => bytes.len(),
        text => arguments.budget.read(text).map(|()| arguments.text(0).chars().count())?,
    };
    Ok(Value::Int(count as i64))
}

fn replace(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (text, old, new) = (arguments.paid_text(0)?, arguments.paid_text(1)?, arguments.text(2));
    let count = text.matches(old).count();
    arguments
        .budget
        .build((text.len() - count * old.len()).saturating_add(count.saturating_mul(new.len())))?;
    Ok(text.replace(old, new).into())
}

fn split(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (text, separator) = (arguments.paid_text(0)?, arguments.paid_text(1)?);
    // An empty separator also matches at both ends.
    let parts = || text.split(separator).filter(|part| !separator.is_empty() || !part.is_empty());
    let count = parts().count();
    arguments.budget.build(count * Value::BYTES)?;
    // Each part is an allocation of its own.
    arguments.budget.spend(count * 4)?;
    Ok(parts().collect())
}

fn join(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (items, separator) = (arguments.sequence(0)?, arguments.text(1));
    if items.iter().any(Value::is_null) {
        return Err(OpError::Null);
    }
    let mut text = BoundedText::new(arguments.budget);
    let between = std::iter::once("").chain(std::iter::repeat(separator));
    let written = between.zip(&*items).try_for_each(|(between, item)| {
        write!(text, "{between}{}", item.in_zone(arguments.time.zone()).plain())
    });
    text.finish(written)
}
