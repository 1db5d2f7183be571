//! Builds text within the limits on size and steps.

use std::fmt::{self, Write};

use crate::kernel::OpError;
use crate::report::Diagnostic;
use crate::value::{StepBudget, Value};

/// Text that is paid for as it is written, so that writing stops at a limit.
pub(super) struct BoundedText<'a, 'l> {
    text: String,
    budget: &'a mut StepBudget<'l>,
    refusal: Option<Diagnostic>,
}

impl<'a, 'l> BoundedText<'a, 'l> {
    pub fn new(budget: &'a mut StepBudget<'l>) -> BoundedText<'a, 'l> {
        BoundedText { text: String::new(), budget, refusal: None }
    }

    pub fn finish(self, written: fmt::Result) -> Result<Value, OpError> {
        match (self.refusal, written) {
            (Some(refusal), _) => Err(refusal.into()),
            (None, Ok(())) => Ok(self.text.into()),
            (None, Err(_)) => Err(OpError::Domain("cannot be written as text")),
        }
    }
}

impl Write for BoundedText<'_, '_> {
    fn write_str(&mut self, part: &str) -> fmt::Result {
        let fits = self.budget.limits.check(crate::value::Limit::ValueBytes, self.text.len() + part.len());
        if let Err(refusal) = fits.and_then(|()| self.budget.spend(2 + part.len() / 8)) {
            self.refusal = Some(refusal);
            return Err(fmt::Error);
        }
        self.text.push_str(part);
        Ok(())
    }
}
