//! Counts how often the fast path is left, so that tests can check that ordinary cases stay on it.
//!
//! The general evaluator gives the same results, so otherwise only the running time would show a fallback.

use std::cell::Cell;

thread_local!(static FALLBACKS: Cell<usize> = const { Cell::new(0) });

/// Records one fallback on this thread.
pub(crate) fn count() {
    FALLBACKS.set(FALLBACKS.get() + 1);
}

/// How many times `work` falls back on this thread.
pub(crate) fn fallbacks_during(work: impl FnOnce()) -> usize {
    let before = FALLBACKS.get();
    work();
    FALLBACKS.get() - before
}
