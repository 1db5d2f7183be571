//! Learns the types of the names that no config has, so that their columns can take the compiled path.

use std::collections::HashMap;
use std::sync::Arc;

use crate::registry::records::Sheet;
use crate::value::Tag;

/// The records that are polled.
const POLLED: usize = 64;
const TYPES: [Tag; 4] = [Tag::INT, Tag::UINT, Tag::FLOAT, Tag::BOOL];

pub struct Poll {
    records: usize,
    /// For each input, how often it had each of the types.
    votes: Vec<[usize; 4]>,
}

impl Poll {
    pub fn new(inputs: usize) -> Poll {
        Poll { records: 0, votes: vec![[0; 4]; inputs] }
    }

    /// Counts the values that `sheet` holds, and says whether that has just decided the poll.
    #[inline]
    pub fn count(&mut self, sheet: &Sheet) -> bool {
        if self.records == POLLED {
            return false;
        }
        self.records += 1;
        for (input, votes) in self.votes.iter_mut().enumerate() {
            let tag = sheet.raw(input).tag();
            TYPES.iter().zip(votes).for_each(|(&candidate, votes)| *votes += usize::from(candidate == tag));
        }
        self.records == POLLED
    }

    pub fn usual(&self, sheet: &Sheet) -> HashMap<Arc<str>, Tag> {
        let winners = self.votes.iter().enumerate().filter_map(|(input, votes)| {
            let (&tag, _) =
                TYPES.iter().zip(votes).filter(|&(_, &votes)| votes > 0).max_by_key(|&(_, votes)| votes)?;
            Some((Arc::clone(&sheet.field(input).declaration.name), tag))
        });
        winners.collect()
    }
}
