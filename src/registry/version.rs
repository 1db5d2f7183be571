//! Tells whether an `Expr` or a `FieldId` fits a registry.
//!
//! Each change to a registry's definitions makes a new version. What was made for one version fits all that grew from
//! it, because a field never moves or goes away. It does not fit an earlier one, or a clone that has changed otherwise.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Stamps are this far apart, so that a `FieldId` can add a type's tag to one, and test both with one comparison.
pub(super) const STAMP_STEP: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Version {
    /// A number that no other version in the process has.
    pub stamp: u64,
    /// How many versions came before it in its registry.
    pub generation: u32,
}

/// The present version of a registry, and those that it grew from.
#[derive(Clone)]
pub(super) struct Lineage {
    pub current: Version,
    /// The stamp of each earlier generation.
    earlier: Arc<Vec<u64>>,
}

impl Lineage {
    pub fn new() -> Lineage {
        Lineage { current: Version { stamp: new_stamp(), generation: 0 }, earlier: Arc::default() }
    }

    pub fn advance(&mut self) {
        Arc::make_mut(&mut self.earlier).push(self.current.stamp);
        self.current = Version { stamp: new_stamp(), generation: self.current.generation.wrapping_add(1) };
    }

    /// Whether what was made for `version` fits the present one.
    #[inline(always)]
    pub fn includes(&self, version: Version) -> bool {
        version.stamp == self.current.stamp
            || self.earlier.get(version.generation as usize) == Some(&version.stamp)
    }
}

fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(STAMP_STEP, Ordering::Relaxed)
}
