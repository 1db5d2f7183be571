//! Compares keys, and finds one among many.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::quality::RandomState;

use crate::value::name::normalized;

/// Trims a key and normalises it to NFC. Keys are compared in this form, and become the names of fields in it.
pub(crate) fn comparable(key: &str) -> Cow<'_, str> {
    normalized(key.trim())
}

/// An index of keys, which holds their positions sorted by hash. For a million keys, a hash table would take five times
/// the memory, and miss the cache on every key.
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

    /// The positions whose key has the same hash as `key`, in ascending order. The caller must compare the keys.
    pub fn candidates(&self, key: &str) -> impl Iterator<Item = usize> {
        let wanted = self.hasher.hash_one(key);
        let rest = &self.hashes[self.hashes.partition_point(|&(hash, _)| hash < wanted)..];
        rest.iter().take_while(move |&&(hash, _)| hash == wanted).map(|&(_, position)| position)
    }

    /// Finds the repeated keys, in no particular order. Each pair is the position of a repeat and the position of the
    /// first occurrence. `is_same` compares the keys at two positions.
    pub fn repeats(
        &self,
        is_same: impl Fn(usize, usize) -> bool + Copy,
    ) -> impl Iterator<Item = (usize, usize)> {
        self.hashes.chunk_by(|one, next| one.0 == next.0).flat_map(move |same_hash| {
            same_hash.iter().enumerate().filter_map(move |(seen, &(_, again))| {
                same_hash[..seen]
                    .iter()
                    .find(|&&(_, first)| is_same(first, again))
                    .map(|&(_, first)| (again, first))
            })
        })
    }
}
