//! The rows that join strings, lists and bytes with `+`, and that search strings, lists and records with `in`.

use super::TableRow;
use super::comparison::predicate_row;
use crate::kernel::OpError;
use crate::syntax::Op;
use crate::value::{StepBudget, TypeSet, Value};

pub(super) fn rows() -> Vec<TableRow> {
    vec![
        TableRow::general(Op::Add, [TypeSet::STRING; 2], TypeSet::STRING, join),
        TableRow::general(Op::Add, [TypeSet::LIST; 2], TypeSet::LIST, join),
        TableRow::general(Op::Add, [TypeSet::BYTES; 2], TypeSet::BYTES, join),
        TableRow::on_text(Op::In, |part, text| text.contains(part)),
        predicate_row(
            Op::In,
            [TypeSet::VALUE, TypeSet::LIST],
            |item, list| matches!(list, Value::List(items) if items.contains(item)),
        ),
        TableRow::general(Op::In, [TypeSet::STRING, TypeSet::RECORD], TypeSet::BOOL, has_key),
    ]
}

fn join(left: &Value, right: &Value, budget: &mut StepBudget<'_>) -> Result<Value, OpError> {
    joined([left, right].into_iter(), budget)
}

/// Concatenates `parts`, which must be all strings, all lists or all bytes.
pub(crate) fn joined<'a>(
    parts: impl Iterator<Item = &'a Value> + Clone,
    budget: &mut StepBudget<'_>,
) -> Result<Value, OpError> {
    budget.build(parts.clone().fold(0, |bytes: usize, part| bytes.saturating_add(part.extent().bytes)))?;
    let items = |part: &'a Value| if let Value::List(items) = part { &items[..] } else { &[] };
    let bytes = |part: &'a Value| if let Value::Bytes(bytes) = part { &bytes[..] } else { &[] };
    Ok(match parts.clone().next() {
        Some(Value::Bytes(_)) => Value::Bytes(Vec::from_iter(parts.flat_map(bytes).copied()).into()),
        Some(Value::List(_)) => parts.flat_map(items).cloned().collect(),
        _ => parts.filter_map(Value::as_str).collect::<String>().into(),
    })
}

fn has_key(key: &Value, record: &Value, budget: &mut StepBudget<'_>) -> Result<Value, OpError> {
    budget.spend(key.extent().bytes)?;
    Ok(Value::Bool(
        matches!((key, record), (Value::String(key), Value::Record(record)) if record.get(key).is_some()),
    ))
}
