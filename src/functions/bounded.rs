//! Builds text within the limits on size and steps.

use std::fmt::{self, Write};

use crate::kernel::Fault;
use crate::report::Diagnostic;
use crate::value::{Budget, Value};

/// Text that is paid for as it is written, so that writing stops at a limit.
pub(super) struct Bounded<'a, 'l> {
    text: String,
    budget: &'a mut Budget<'l>,
    refusal: Option<Diagnostic>,
}

impl<'a, 'l> Bounded<'a, 'l> {
    pub fn new(budget: &'a mut Budget<'l>) -> Bounded<'a, 'l> {
        Bounded { text: String::new(), budget, refusal: None }
    }

    pub fn finish(self, written: fmt::Result) -> Result<Value, Fault> {
        match (self.refusal, written) {
            (Some(refusal), _) => Err(refusal.into()),
            (None, Ok(())) => Ok(self.text.into()),
            (None, Err(_)) => Err(Fault::Domain("cannot be written as text")),
        }
    }
}

impl Write for Bounded<'_, '_> {
    fn write_str(&mut self, part: &str) -> fmt::Result {
        let room = self.budget.limits.check(crate::value::Limit::ValueBytes, self.text.len() + part.len());
        if let Err(refusal) = room.and_then(|()| self.budget.spend(2 + part.len() / 8)) {
            self.refusal = Some(refusal);
            return Err(fmt::Error);
        }
        self.text.push_str(part);
        Ok(())
    }
}
