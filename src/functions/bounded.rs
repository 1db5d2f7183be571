//! Builds text within the limits on size and steps.

use std::fmt::{self, Write};

use crate::kernel::OpError;
use crate::report::Diagnostic;
use crate::value::{StepBudget, Value};

/// A string builder that spends steps and checks the size limit on each write, so that writing stops at a limit.
pub(super) struct BoundedText<'a, 'l> {
    text: String,
    budget: &'a mut StepBudget<'l>,
    /// The limit that stopped the writing. It is kept here because `fmt::Error` cannot carry it.
    limit_error: Option<Diagnostic>,
}

impl<'a, 'l> BoundedText<'a, 'l> {
    pub fn new(budget: &'a mut StepBudget<'l>) -> BoundedText<'a, 'l> {
        BoundedText { text: String::new(), budget, limit_error: None }
    }

    /// The text as a value, or the reason why writing failed. `written` is what `write!` returned.
    pub fn finish(self, written: fmt::Result) -> Result<Value, OpError> {
        match (self.limit_error, written) {
            (Some(limit_error), _) => Err(limit_error.into()),
            (None, Ok(())) => Ok(self.text.into()),
            (None, Err(_)) => Err(OpError::Domain("cannot be written as text")),
        }
    }
}

impl Write for BoundedText<'_, '_> {
    fn write_str(&mut self, part: &str) -> fmt::Result {
        let fits = self.budget.limits.check(crate::value::Limit::ValueBytes, self.text.len() + part.len());
        if let Err(limit_error) = fits.and_then(|()| self.budget.spend(2 + part.len() / 8)) {
            self.limit_error = Some(limit_error);
            return Err(fmt::Error);
        }
        self.text.push_str(part);
        Ok(())
    }
}
