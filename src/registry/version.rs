//! Tells whether an `Expr` or a `FieldId` can be used with a registry.
//!
//! Each change to a registry's definitions makes a new version. An `Expr` or a `FieldId` that was made for one version
//! works with all versions that grew from it, because a field never moves or goes away. It does not work with an
//! earlier version, or with a clone that branched off before that version.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The distance between one stamp and the next. The gap lets a `FieldId` add a type tag to a stamp, and then test both
/// the version and the type with one comparison.
pub(super) const STAMP_STEP: u64 = 16;

/// Identifies one state of a registry's definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Version {
    /// A number that no other version in the process has.
    pub stamp: u64,
    /// How many versions came before this one in its registry.
    pub generation: u32,
}

/// The present version of a registry, and those that it grew from.
#[derive(Clone)]
pub(super) struct Lineage {
    pub current: Version,
    /// The stamp of each earlier version, indexed by its generation.
    earlier: Arc<Vec<u64>>,
}

impl Lineage {
    pub fn new() -> Lineage {
        Lineage { current: Version { stamp: new_stamp(), generation: 0 }, earlier: Arc::default() }
    }

    /// Starts a new version, and keeps the current one among the earlier ones.
    pub fn advance(&mut self) {
        Arc::make_mut(&mut self.earlier).push(self.current.stamp);
        self.current = Version { stamp: new_stamp(), generation: self.current.generation.wrapping_add(1) };
    }

    /// Whether `version` is the present version, or one that the present version grew from.
    #[inline(always)]
    pub fn includes(&self, version: Version) -> bool {
        version.stamp == self.current.stamp || {
            std::hint::cold_path();
            self.earlier.get(version.generation as usize) == Some(&version.stamp)
        }
    }
}

fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(STAMP_STEP, Ordering::Relaxed)
}
