//! Gives the body of a function access to its arguments.

use std::borrow::Cow;
use std::ops::Index;

use crate::kernel::OpError;
use crate::ops::Table;
use crate::report::ErrorKind;
use crate::value::time::TimeContext;
use crate::value::{Bytes, StepBudget, TypeSet, Value};

/// What a function of a list takes. Bytes count as the list of their values, as they do for `len` and `b[i]`.
pub(super) const SEQUENCE: TypeSet = TypeSet::LIST.or(TypeSet::BYTES);

/// The arguments of one call, with the dispatch table, the rules for times and the step budget.
///
/// Their types have been checked against the function's declaration, so the accessors need not report a wrong type. An
/// optional argument that was left out reads as null.
pub(crate) struct Arguments<'a, 'l> {
    pub values: &'a [Value],
    pub table: &'a Table,
    pub time: TimeContext<'a>,
    pub budget: &'a mut StepBudget<'l>,
}

impl<'a> Arguments<'a, '_> {
    pub fn text(&self, index: usize) -> &'a str {
        self.values.get(index).and_then(Value::as_str).unwrap_or_default()
    }

    /// The text at `index`, after spending a step for each of its bytes. This is for a body that works through the text
    /// character by character.
    pub fn paid_text(&mut self, index: usize) -> Result<&'a str, OpError> {
        self.budget.spend(self.text(index).len())?;
        Ok(self.text(index))
    }

    /// The bytes of the first argument, after paying for a result that is `growth` times as large.
    pub fn paid_bytes(&mut self, growth: usize) -> Result<Bytes, OpError> {
        let bytes: Bytes = self[0].to().unwrap_or_default();
        self.budget.spend(bytes.len())?;
        self.budget.build(bytes.len().saturating_mul(growth))?;
        Ok(bytes)
    }

    pub fn whole(&self, index: usize) -> i128 {
        self[index].as_whole().unwrap_or_default()
    }

    /// The items of an argument that is a `SEQUENCE`.
    pub fn sequence(&mut self, index: usize) -> Result<Cow<'a, [Value]>, OpError> {
        items_of(self.values.get(index).unwrap_or(&Value::Null), self.budget)
    }

    pub fn items(&self, index: usize) -> &'a [Value] {
        if let Some(Value::List(items)) = self.values.get(index) { items } else { &[] }
    }
}

impl Index<usize> for Arguments<'_, '_> {
    type Output = Value;

    fn index(&self, index: usize) -> &Value {
        self.values.get(index).unwrap_or(&Value::Null)
    }
}

/// The items of a list, or the values of bytes. Any other value has none.
pub(crate) fn items_of<'v>(
    value: &'v Value,
    budget: &mut StepBudget<'_>,
) -> Result<Cow<'v, [Value]>, OpError> {
    Ok(match value {
        Value::List(items) => Cow::Borrowed(items),
        Value::Bytes(bytes) => {
            budget.build(bytes.len().saturating_mul(Value::BYTES))?;
            bytes.iter().map(|&byte| Value::from(byte)).collect()
        }
        _ => Cow::Borrowed(&[]),
    })
}

/// The error for an item of a list that is null, or is not of the `wanted` type.
pub(super) fn wrong_item(item: &Value, wanted: &str) -> OpError {
    match item {
        Value::Null => OpError::Null,
        _ => OpError::described(
            ErrorKind::Type,
            format!("expected {wanted}, found {} ({})", item.type_of().with_article(), item.for_message()),
        ),
    }
}
