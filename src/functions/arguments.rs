//! What the body of a function is given.

use std::ops::Index;

use crate::kernel::OpError;
use crate::ops::Table;
use crate::report::ErrorKind;
use crate::value::{StepBudget, Value};

/// Arguments of the types that the function declared, so the accessors cannot fail. An absent one is null.
pub(crate) struct Arguments<'a, 'l> {
    pub values: &'a [Value],
    pub table: &'a Table,
    pub budget: &'a mut StepBudget<'l>,
}

impl<'a> Arguments<'a, '_> {
    pub fn text(&self, index: usize) -> &'a str {
        self.values.get(index).and_then(Value::as_str).unwrap_or_default()
    }

    /// The text at `index`, with a step paid for each byte: the price of work character by character.
    pub fn scanned(&mut self, index: usize) -> Result<&'a str, OpError> {
        self.budget.spend(self.text(index).len())?;
        Ok(self.text(index))
    }

    pub fn whole(&self, index: usize) -> i128 {
        self[index].as_whole().unwrap_or_default()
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

/// The fault for an item of a list that is null, or not what the function wants.
pub(super) fn unfit_item(item: &Value, wanted: &str) -> OpError {
    match item {
        Value::Null => OpError::Null,
        _ => OpError::described(
            ErrorKind::Type,
            format!("expected {wanted}, found {} ({})", item.type_of().described(), item.cited()),
        ),
    }
}
