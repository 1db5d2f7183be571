//! Counts the falls to the general path, so that tests can hold the ordinary cases to the fast one.
//!
//! Both paths give the same results, so nothing but the time would show such a fall otherwise.

use std::cell::Cell;

thread_local!(static FALLS: Cell<usize> = const { Cell::new(0) });

pub(crate) fn count() {
    FALLS.set(FALLS.get() + 1);
}

/// How often `work` falls to the general path on this thread.
pub(crate) fn falls_during(work: impl FnOnce()) -> usize {
    let before = FALLS.get();
    work();
    FALLS.get() - before
}
