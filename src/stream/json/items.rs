//! Finds the items of a JSON array, or objects that follow each other, by their brackets alone.

use std::ops::Range;

use crate::stream::bytes::{find, is_line_end};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum JsonContext {
    #[default]
    Structure,
    String,
    Escape,
    /// After a `/`.
    Slash,
    LineComment,
    BlockComment,
    /// After a `*` in a block comment.
    Star,
    /// An item that is a number or a word.
    Word,
}

#[derive(Default)]
pub struct ItemEnds {
    searched: usize,
    within: JsonContext,
    is_in_array: bool,
    /// The brackets that are open in the current item, and where that starts.
    depth: usize,
    item: Option<usize>,
    is_object: bool,
    /// The last byte that was forgotten, spaces aside.
    last_forgotten: Option<u8>,
}

impl ItemEnds {
    /// Whether the input cannot end here.
    pub fn is_open(&self) -> bool {
        self.is_in_array || matches!(self.within, JsonContext::BlockComment | JsonContext::Star)
    }

    /// The length of what can be handed on, and the items in it.
    pub fn cut(&mut self, window: &[u8], is_last: bool) -> (usize, Vec<Range<usize>>) {
        let mut items: Vec<_> = std::iter::from_fn(|| self.next_item(window)).collect();
        if is_last && let Some(start) = self.item.take() {
            items.push(start..window.len());
            // The item's own report tells of the early end.
            self.is_in_array &= self.depth == 0;
        }
        let length = self.item.unwrap_or(window.len());
        (self.searched, self.item) = (window.len() - length, self.item.map(|_| 0));
        (length, items)
    }

    /// Lets go of the bytes that were searched, and stays within the item.
    pub fn forget(&mut self, bytes: &[u8]) {
        self.last_forgotten = bytes.trim_ascii_end().last().copied().or(self.last_forgotten);
        self.searched = 0;
    }

    /// The end of the current item, if it is within `bytes`, which are forgotten.
    pub fn skip_item(&mut self, bytes: &[u8]) -> Option<usize> {
        let end = self.next_item(bytes).map(|item| item.end);
        self.forget(bytes);
        end
    }

    fn next_item(&mut self, bytes: &[u8]) -> Option<Range<usize>> {
        loop {
            match self.within {
                JsonContext::String => self.searched = find(bytes, self.searched, [b'"', b'\\'], b' '),
                JsonContext::Structure if self.depth > 0 => {
                    self.searched = find(bytes, self.searched, *b"\"{}[]/", 0);
                }
                _ => {}
            }
            let byte = *bytes.get(self.searched)?;
            // Where a key should stand, this is the next item. The one that lacks its `}` ends before it.
            if (byte, self.depth, self.is_object, self.within) == (b'{', 1, true, JsonContext::Structure)
                && let before = bytes[..self.searched].trim_ascii_end()
                && before.last().copied().or(self.last_forgotten) == Some(b',')
            {
                self.depth = 0;
                return self.item.take().map(|start| start..before.len().saturating_sub(1));
            }
            self.searched += 1;
            self.within = self.after(byte);
            if self.depth == 0
                && self.within == JsonContext::Structure
                && let Some(start) = self.item.take()
            {
                return Some(start..self.searched);
            }
        }
    }

    #[inline]
    fn after(&mut self, byte: u8) -> JsonContext {
        match (self.within, byte) {
            (JsonContext::Structure, _) => self.structure(byte),
            (JsonContext::String, b'\\') => JsonContext::Escape,
            (JsonContext::String, b'"') | (JsonContext::Star, b'/') => JsonContext::Structure,
            // A string cannot hold a line end, so one that lacks its quote does not swallow the next records.
            (JsonContext::String | JsonContext::LineComment, _) if is_line_end(byte) => {
                JsonContext::Structure
            }
            (JsonContext::String | JsonContext::Escape, _) => JsonContext::String,
            (JsonContext::Slash, b'/') | (JsonContext::LineComment, _) => JsonContext::LineComment,
            (JsonContext::BlockComment | JsonContext::Star, b'*') => JsonContext::Star,
            (JsonContext::Slash, b'*') | (JsonContext::BlockComment | JsonContext::Star, _) => {
                JsonContext::BlockComment
            }
            (JsonContext::Word, b',' | b']' | b'{' | b'\n' | b'\r') | (JsonContext::Slash, _) => {
                self.searched -= 1;
                JsonContext::Structure
            }
            (JsonContext::Word, _) => JsonContext::Word,
        }
    }

    #[inline]
    fn structure(&mut self, byte: u8) -> JsonContext {
        let is_between = self.depth == 0;
        match byte {
            b'/' => return JsonContext::Slash,
            b' ' | b'\t' | b'\n' | b'\r' | b',' => return JsonContext::Structure,
            b'[' | b']' if is_between && self.is_in_array == (byte == b']') => {
                self.is_in_array = !self.is_in_array;
                return JsonContext::Structure;
            }
            _ if is_between => (self.item, self.is_object) = (Some(self.searched - 1), byte == b'{'),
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
