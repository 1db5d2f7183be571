//! Counts work and memory against the limits.

use std::cell::Cell;

use super::{Limit, Limits, Value};
use crate::report::Diagnostic;

/// The work that one evaluation has done.
pub(crate) struct StepBudget<'a> {
    pub limits: &'a Limits,
    /// Nobody will read more of an error than its kind, so no message or place is worked out.
    pub is_kind_only: bool,
    /// A warning of the first key that a record lacked, though it has one that is spelled nearly the same. It matters
    /// if the result is no error, because a default has then hidden the slip.
    pub near_key: Option<Diagnostic>,
    spent: usize,
}

impl<'a> StepBudget<'a> {
    /// Copying or scanning this many bytes costs one step.
    const BYTES_PER_STEP: usize = 16;

    pub fn new(limits: &'a Limits) -> StepBudget<'a> {
        StepBudget { limits, is_kind_only: false, near_key: None, spent: 0 }
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.spent = self.spent.saturating_add(steps);
        self.limits.check(Limit::Steps, self.spent)
    }

    /// Pays for one pass over a value.
    #[inline]
    pub fn read(&mut self, value: &Value) -> Result<(), Diagnostic> {
        self.spend(value.extent().bytes / Self::BYTES_PER_STEP)
    }

    /// Pays for a value of `bytes`, before it is built.
    pub fn build(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.limits.check(Limit::ValueBytes, bytes)?;
        self.spend(bytes / Self::BYTES_PER_STEP)
    }
}

/// The memory that one load or export has taken. Each part is estimated, and counted before it is built.
pub(crate) struct MemoryBudget<'a> {
    pub limits: &'a Limits,
    taken: Cell<usize>,
}

impl<'a> MemoryBudget<'a> {
    pub fn new(limits: &'a Limits) -> MemoryBudget<'a> {
        MemoryBudget { limits, taken: 0.into() }
    }

    pub fn left(&self) -> usize {
        self.limits.memory_bytes.saturating_sub(self.taken.get())
    }

    /// Refuses `bytes` that are needed only for a moment, if they do not fit.
    #[inline]
    pub fn check(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.limits.check(Limit::MemoryBytes, self.taken.get().saturating_add(bytes))
    }

    #[inline]
    pub fn take(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.check(bytes).map(|()| self.taken.set(self.taken.get() + bytes))
    }
}
