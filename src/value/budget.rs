//! Counts work and memory against the limits.

use std::cell::Cell;

use super::time::TextOrder;
use super::{Limit, Limits, Value};
use crate::report::Diagnostic;

/// A count of the steps that one evaluation has spent, which is checked against the limit.
pub(crate) struct StepBudget<'a> {
    pub limits: &'a Limits,
    /// Whether the caller reads only the kind of an error. If so, no message or place is computed.
    pub is_kind_only: bool,
    /// A warning about the first key that a record lacked although it has a very similar key. The warning matters if
    /// the result is not an error, because a default such as `?? 0` has then hidden the typo.
    pub key_typo_warning: Option<Diagnostic>,
    /// Whether a time without an offset has been taken as UTC, because no zone was given. A stream warns of that.
    pub has_assumed_utc: bool,
    pub text_order: TextOrder,
    spent: usize,
}

impl<'a> StepBudget<'a> {
    /// Copying or scanning this many bytes costs one step.
    const BYTES_PER_STEP: usize = 16;

    pub fn new(limits: &'a Limits) -> StepBudget<'a> {
        StepBudget {
            limits,
            is_kind_only: false,
            key_typo_warning: None,
            has_assumed_utc: false,
            text_order: TextOrder::Unwatched,
            spent: 0,
        }
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    /// Adds `steps` to the count, and fails if that passes the limit.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.spent = self.spent.saturating_add(steps);
        self.limits.check(Limit::Steps, self.spent)
    }

    /// Spends the steps for one pass over `value`.
    #[inline]
    pub fn read(&mut self, value: &Value) -> Result<(), Diagnostic> {
        self.spend(value.extent().bytes / Self::BYTES_PER_STEP)
    }

    /// Spends the steps for building a value of `bytes`, and checks its size. Call this before building the value.
    pub fn build(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.limits.check(Limit::ValueBytes, bytes)?;
        self.spend(bytes / Self::BYTES_PER_STEP)
    }
}

/// A count of the memory that one load or export has taken, which is checked against the limit. The size of each part
/// is estimated and counted before the part is built.
pub(crate) struct MemoryBudget<'a> {
    pub limits: &'a Limits,
    taken: Cell<usize>,
}

impl<'a> MemoryBudget<'a> {
    pub fn new(limits: &'a Limits) -> MemoryBudget<'a> {
        MemoryBudget { limits, taken: 0.into() }
    }

    /// The bytes that may still be taken.
    pub fn left(&self) -> usize {
        self.limits.memory_bytes.saturating_sub(self.taken.get())
    }

    /// Fails if `bytes` more would pass the limit, but does not count them. Use it for memory that is needed briefly.
    #[inline]
    pub fn check(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.limits.check(Limit::MemoryBytes, self.taken.get().saturating_add(bytes))
    }

    /// Counts `bytes` as taken, or fails if they would pass the limit.
    #[inline]
    pub fn take(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.check(bytes).map(|()| self.taken.set(self.taken.get() + bytes))
    }
}
