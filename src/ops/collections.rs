//! Joining strings and lists, and looking in them.

use super::Row;
use super::comparison::test;
use crate::kernel::Fault;
use crate::syntax::Op;
use crate::value::{Budget, TypeSet, Value};

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::general(Op::Add, [TypeSet::STRING; 2], TypeSet::STRING, join),
        Row::general(Op::Add, [TypeSet::LIST; 2], TypeSet::LIST, join),
        Row::on_text(Op::In, |part, text| text.contains(part)),
        test(
            Op::In,
            [TypeSet::VALUE, TypeSet::LIST],
            |item, list| matches!(list, Value::List(items) if items.contains(item)),
        ),
        Row::general(Op::In, [TypeSet::STRING, TypeSet::RECORD], TypeSet::BOOL, has_key),
    ]
}

fn join(left: &Value, right: &Value, budget: &mut Budget<'_>) -> Result<Value, Fault> {
    budget.build(left.extent().bytes.saturating_add(right.extent().bytes))?;
    Ok(match (left, right) {
        (Value::List(left), Value::List(right)) => left.iter().chain(right).cloned().collect(),
        _ => [left, right].map(|text| text.as_str().unwrap_or_default()).concat().into(),
    })
}

fn has_key(key: &Value, record: &Value, budget: &mut Budget<'_>) -> Result<Value, Fault> {
    budget.spend(key.extent().bytes)?;
    Ok(Value::Bool(
        matches!((key, record), (Value::String(key), Value::Record(record)) if record.get(key).is_some()),
    ))
}
