//! Finds the lists of records inside a JSON document, to suggest one for `--records`.

use indexmap::{IndexMap, IndexSet};

use crate::stream::json::{PathWalker, Stop};

const MAX_LISTS: usize = 20;
const MAX_KEYS: usize = 200;

/// A list whose items are objects.
#[derive(Default)]
pub struct RecordList {
    /// The keys that its items have.
    pub keys: IndexSet<String>,
    /// The number of its items that the sample holds.
    pub items: usize,
}

/// The lists of objects that `sample` has below its top, by their paths.
pub fn lists_in(sample: &[u8]) -> IndexMap<String, RecordList> {
    let (mut walker, mut at, mut lists) = (PathWalker::default(), 0, IndexMap::<_, RecordList>::new());
    while let Some(stop) = walker.advance(sample, &mut at) {
        if stop == Stop::Key
            && let Some((path, index, key)) = walker.key_of_item().filter(|(path, ..)| !path.is_empty())
            && (lists.len() < MAX_LISTS || lists.contains_key(&path))
        {
            let list = lists.entry(path).or_default();
            list.items = list.items.max(index + 1);
            list.keys.extend((list.keys.len() < MAX_KEYS).then_some(key));
        }
    }
    lists
}
