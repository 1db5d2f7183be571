//! Finds the items of a JSON array, or objects that follow each other, by their brackets alone.

use std::ops::Range;

use super::context::JsonContext;
use crate::stream::bytes::find;

/// Finds where items end, as the input arrives. It leaves the syntax within an item for the scanner to check.
#[derive(Default)]
pub struct ItemEnds {
    /// The offset up to which the window has been searched.
    searched: usize,
    context: JsonContext,
    /// Whether the outer array has been opened, and not yet closed.
    is_in_array: bool,
    /// The number of brackets that are open in the current item.
    depth: usize,
    /// The offset at which the current item starts, if the search is in one.
    item_start: Option<usize>,
    /// Whether the current item is an object.
    is_object: bool,
    /// The last byte, other than white space, of the part of an oversized item that has been dropped.
    last_forgotten: Option<u8>,
    /// Whether the search ends with the outer array, because that is a list inside a larger document.
    is_inner_list: bool,
    /// Whether that end has been reached.
    pub has_closed: bool,
}

impl ItemEnds {
    /// Finds the items of the one list at whose `[` the text starts.
    pub fn of_inner_list() -> ItemEnds {
        ItemEnds { is_inner_list: true, ..ItemEnds::default() }
    }
    /// Whether the search is inside the array or a block comment, so that the input must not end here.
    pub fn is_open(&self) -> bool {
        self.is_in_array || matches!(self.context, JsonContext::BlockComment | JsonContext::Star)
    }

    /// Returns the length of the start of `window` that holds only whole items, and the ranges of those items. The
    /// caller then removes that start. `is_last` says that the input ends with the window.
    pub fn split(&mut self, window: &[u8], is_last: bool) -> (usize, Vec<Range<usize>>) {
        let mut items: Vec<_> = std::iter::from_fn(|| self.next_item(window)).collect();
        if self.has_closed {
            return (self.searched, items);
        }
        if is_last && let Some(start) = self.item_start.take() {
            items.push(start..window.len());
            // An item that is cut short gets a report of its own, so the unclosed array needs none.
            self.is_in_array &= self.depth == 0;
        }
        let length = self.item_start.unwrap_or(window.len());
        (self.searched, self.item_start) = (window.len() - length, self.item_start.map(|_| 0));
        (length, items)
    }

    /// Notes that the caller has dropped `bytes`, which were searched. The search stays inside the current item.
    pub fn forget(&mut self, bytes: &[u8]) {
        self.last_forgotten = bytes.trim_ascii_end().last().copied().or(self.last_forgotten);
        self.searched = 0;
    }

    /// Searches `bytes` for the end of an oversized item that is being dropped, and returns that end if it is there.
    pub fn skip_item(&mut self, bytes: &[u8]) -> Option<usize> {
        let end = self.next_item(bytes).map(|item| item.end);
        self.forget(bytes);
        end
    }

    fn next_item(&mut self, bytes: &[u8]) -> Option<Range<usize>> {
        while !self.has_closed {
            match self.context {
                JsonContext::String => self.searched = find(bytes, self.searched, [b'"', b'\\'], b' '),
                JsonContext::Structure if self.depth > 0 => {
                    self.searched = find(bytes, self.searched, *b"\"{}[]/", 0);
                }
                _ => {}
            }
            let byte = *bytes.get(self.searched)?;
            // A `{` where a key should be, as in `{"a": 1, {"a": 2}`, starts the next item. The current item lacks its
            // `}`, and ends before the comma.
            if (byte, self.depth, self.is_object, self.context) == (b'{', 1, true, JsonContext::Structure)
                && let before = bytes[..self.searched].trim_ascii_end()
                && before.last().copied().or(self.last_forgotten) == Some(b',')
            {
                self.depth = 0;
                return self.item_start.take().map(|start| start..before.len().saturating_sub(1));
            }
            self.searched += 1;
            self.context = self.context_after(byte);
            if self.depth == 0
                && self.context == JsonContext::Structure
                && let Some(start) = self.item_start.take()
            {
                return Some(start..self.searched);
            }
        }
        None
    }

    /// Returns the context after `byte`.
    #[inline]
    fn context_after(&mut self, byte: u8) -> JsonContext {
        match (self.context, self.context.after(byte)) {
            (JsonContext::Structure, _) => self.context_after_structure(byte),
            (_, Some(context)) => context,
            // The byte ends a word, and is looked at again once that item is complete.
            (_, None) => {
                self.searched -= 1;
                JsonContext::Structure
            }
        }
    }

    /// Returns the context after a `byte` that is outside any string or comment, and tracks brackets and the start of
    /// an item.
    #[inline]
    fn context_after_structure(&mut self, byte: u8) -> JsonContext {
        let is_between = self.depth == 0;
        match byte {
            b'/' => return JsonContext::Slash,
            b' ' | b'\t' | b'\n' | b'\r' | b',' => return JsonContext::Structure,
            b'[' | b']' if is_between && self.is_in_array == (byte == b']') => {
                self.has_closed = self.is_inner_list && self.is_in_array;
                self.is_in_array = !self.is_in_array;
                return JsonContext::Structure;
            }
            _ if is_between => (self.item_start, self.is_object) = (Some(self.searched - 1), byte == b'{'),
            _ => {}
        }
        match byte {
            b'"' => return JsonContext::String,
            b'{' | b'[' => self.depth += 1,
            _ if is_between => return JsonContext::Word,
            _ => self.depth -= 1,
        }
        JsonContext::Structure
    }
}
