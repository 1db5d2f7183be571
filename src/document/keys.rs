//! Compares keys, and finds one among many.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::quality::RandomState;

use crate::value::name::normalized;

/// A key as it is compared, and as the name of a field: trimmed, and in NFC.
pub(crate) fn comparable(key: &str) -> Cow<'_, str> {
    normalized(key.trim())
}

/// The positions of keys, sorted by hash. A table of a million keys would take five times the memory, and miss the
/// cache on every one.
pub(crate) struct KeyIndex {
    hasher: RandomState,
    hashes: Vec<(u64, usize)>,
}

impl KeyIndex {
    pub fn of(keys: impl Iterator<Item = (impl AsRef<str>, usize)>) -> KeyIndex {
        let hasher = RandomState::default();
        let mut hashes: Vec<_> =
            keys.map(|(key, position)| (hasher.hash_one(key.as_ref()), position)).collect();
        hashes.sort_unstable();
        KeyIndex { hasher, hashes }
    }

    /// The positions at which `key` may stand, in rising order.
    pub fn candidates(&self, key: &str) -> impl Iterator<Item = usize> {
        let wanted = self.hasher.hash_one(key);
        let rest = &self.hashes[self.hashes.partition_point(|&(hash, _)| hash < wanted)..];
        rest.iter().take_while(move |&&(hash, _)| hash == wanted).map(|&(_, position)| position)
    }

    /// Each position that repeats an earlier one, with the first of those, in no order.
    pub fn repeats(
        &self,
        is_same: impl Fn(usize, usize) -> bool + Copy,
    ) -> impl Iterator<Item = (usize, usize)> {
        self.hashes.chunk_by(|one, next| one.0 == next.0).flat_map(move |alike| {
            alike.iter().enumerate().filter_map(move |(seen, &(_, again))| {
                alike[..seen]
                    .iter()
                    .find(|&&(_, first)| is_same(first, again))
                    .map(|&(_, first)| (again, first))
            })
        })
    }
}
