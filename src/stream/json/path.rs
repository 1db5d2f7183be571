//! Follows the path to the current place in a JSON document, as its bytes arrive. It keeps nothing but that path, so a
//! document of any size takes the same memory.

use super::context::JsonContext;
use crate::document::{Path, PathSegment};
use crate::stream::bytes::find;
use crate::value::name::normalized;

/// Keys are kept to this many bytes, and paths to this many steps. No path that a user gives is longer.
const MAX_KEY_BYTES: usize = 4096;
const MAX_STEPS: usize = 64;

/// Where [`PathWalker::advance`] has stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// Just before the `[` of a list.
    List,
    /// Just after a key.
    Key,
}

/// An open list or object, and the place in it.
enum Step {
    Item(usize),
    /// The key as it is written, with its quotes, and whether it has been read to its end.
    Member(Vec<u8>, bool),
}

/// The state of walking through a document. It does not check the syntax.
#[derive(Default)]
pub struct PathWalker {
    context: JsonContext,
    /// Whether the walker has stopped at the `[` that comes next.
    has_stopped_at_list: bool,
    steps: Vec<Step>,
    /// The number of open brackets beyond `MAX_STEPS`.
    deeper: usize,
    /// The number of lists and objects that have begun at the top.
    pub documents: usize,
    /// Whether anything but those, blanks, commas and comments has stood at the top.
    pub has_stray_text: bool,
}

impl PathWalker {
    /// Whether a bracket, a string or a block comment is open, so that the input must not end here.
    pub fn is_open(&self) -> bool {
        !self.steps.is_empty()
            || self.context.is_in_string()
            || matches!(self.context, JsonContext::BlockComment | JsonContext::Star)
    }

    /// Moves `at` to the next stop, or to the end of `bytes`.
    pub fn advance(&mut self, bytes: &[u8], at: &mut usize) -> Option<Stop> {
        loop {
            let start = *at;
            if self.context == JsonContext::String {
                *at = find(bytes, start, [b'"', b'\\'], b' ');
            }
            let (byte, was_in_string) = (bytes.get(*at).copied(), self.context.is_in_string());
            if let Some(byte) = byte {
                let context = self.context.after(byte);
                self.has_stopped_at_list = context.is_none() && byte == b'[' && !self.has_stopped_at_list;
                if self.has_stopped_at_list {
                    return Some(Stop::List);
                }
                self.context = context.unwrap_or_else(|| self.context_after_structure(byte));
                *at += 1;
            }
            let is_in_string = self.context.is_in_string();
            if let (Some(Step::Member(key, is_whole @ false)), 0) = (self.steps.last_mut(), self.deeper)
                && (was_in_string || is_in_string)
            {
                key.extend(bytes[start..*at].iter().take(MAX_KEY_BYTES.saturating_sub(key.len())));
                *is_whole = !is_in_string;
                if *is_whole {
                    return Some(Stop::Key);
                }
            }
            byte?;
        }
    }

    /// Notes that the caller has read the list at which the walker stopped, to its end.
    pub fn skip_list(&mut self) {
        self.documents += usize::from(self.steps.is_empty());
        (self.context, self.has_stopped_at_list) = (JsonContext::Structure, false);
    }

    fn context_after_structure(&mut self, byte: u8) -> JsonContext {
        if self.steps.is_empty() {
            self.documents += usize::from(matches!(byte, b'[' | b'{'));
            self.has_stray_text |= byte > b' ' && !b"[{/,".contains(&byte);
        }
        match (byte, self.deeper) {
            (b'"', _) => return JsonContext::String,
            (b'/', _) => return JsonContext::Slash,
            (b'[' | b'{', _) if self.steps.len() == MAX_STEPS => self.deeper += 1,
            (b'[', _) => self.steps.push(Step::Item(0)),
            (b'{', _) => self.steps.push(Step::Member(Vec::new(), false)),
            (b']' | b'}', 0) => drop(self.steps.pop()),
            (b']' | b'}', _) => self.deeper -= 1,
            (b',', 0) => match self.steps.last_mut() {
                Some(Step::Item(index)) => *index += 1,
                Some(Step::Member(key, is_whole)) => {
                    key.clear();
                    *is_whole = false;
                }
                None => {}
            },
            _ => {}
        }
        JsonContext::Structure
    }

    /// Whether the walker stands at the value that `path` leads to.
    pub fn is_at(&self, path: &Path) -> bool {
        let is_same =
            |(step, wanted): (&Step, &PathSegment)| normalized(&step.text()) == normalized(wanted.text());
        self.deeper == 0
            && self.steps.len() == path.steps().len()
            && self.steps.iter().zip(path.steps()).all(is_same)
    }

    /// The path to the current place, unless that lies in an item of a list other than the first.
    pub fn path(&self) -> Option<String> {
        path_of(&self.steps).filter(|_| self.deeper == 0)
    }

    /// If the walker has stopped at a key of an object in a list: the path of the list, the position of that object,
    /// and the key.
    pub fn key_of_item(&self) -> Option<(String, usize, String)> {
        let [to_list @ .., Step::Item(index), key] = &self.steps[..] else { return None };
        Some((path_of(to_list)?, *index, key.text()))
    }
}

fn path_of(steps: &[Step]) -> Option<String> {
    if steps.iter().any(|step| matches!(step, Step::Item(1..))) {
        return None;
    }
    let mut path = Path::default();
    steps.iter().for_each(|step| path.push(&step.text()));
    Some(path.to_string())
}

impl Step {
    fn text(&self) -> String {
        match self {
            Step::Item(index) => index.to_string(),
            Step::Member(key, _) => serde_json::from_slice(key).unwrap_or_default(),
        }
    }
}
