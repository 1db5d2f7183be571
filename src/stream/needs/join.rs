//! Joins cells as they are written, as in `join([Station, Code], '-')`.

use crate::functions::{Arguments, Function};
use crate::stream::cell::spells_number;
use crate::value::{TypeSet, Value};

/// Stands in for `join`. Its cells are read as text, so that `1.10` keeps its zero, and this drops the spaces with which
/// a logger pads its numbers.
pub fn without_padding(join: &Function) -> Option<Function> {
    let join = join.body.for_one_call()?;
    let unpadded = |item: &Value| match item.as_str().map(str::trim) {
        Some(text) if spells_number(text) => text.into(),
        _ => item.clone(),
    };
    let function = Function::new("join(list, separator)", &[TypeSet::LIST, TypeSet::STRING], TypeSet::STRING);
    Some(function.running(move |arguments| {
        let values = [arguments.items(0).iter().map(unpadded).collect(), arguments[1].clone()];
        join(Arguments { values: &values, ..arguments })
    }))
}
