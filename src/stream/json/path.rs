//! Follows the path to the current place in a JSON document, as its bytes arrive. It keeps nothing but that path, so a
//! document of any size takes the same memory.

use crate::document::{Path, PathSegment};
use crate::stream::bytes::{find, is_line_end};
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

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Context {
    #[default]
    Structure,
    /// At a `[` that has been stopped at.
    Bracket,
    String,
    Escape,
    Slash,
    LineComment,
    BlockComment,
    Star,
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
    context: Context,
    steps: Vec<Step>,
    /// The number of open brackets beyond `MAX_STEPS`.
    deeper: usize,
}

impl PathWalker {
    /// Whether a bracket or a string is open, so that the input must not end here.
    pub fn is_open(&self) -> bool {
        !self.steps.is_empty() || matches!(self.context, Context::String | Context::Escape)
    }

    /// Moves `at` to the next stop, or to the end of `bytes`.
    pub fn advance(&mut self, bytes: &[u8], at: &mut usize) -> Option<Stop> {
        loop {
            let start = *at;
            if self.context == Context::String {
                *at = find(bytes, start, [b'"', b'\\'], 0);
            }
            let byte = bytes.get(*at).copied();
            if let (Context::Structure, Some(b'[')) = (self.context, byte) {
                self.context = Context::Bracket;
                return Some(Stop::List);
            }
            *at += usize::from(byte.is_some());
            let was_in_string = matches!(self.context, Context::String | Context::Escape);
            self.context = byte.map_or(self.context, |byte| self.context_after(byte));
            let is_in_string = matches!(self.context, Context::String | Context::Escape);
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
        self.context = Context::Structure;
    }

    fn context_after(&mut self, byte: u8) -> Context {
        match (self.context, byte) {
            (Context::Structure | Context::Bracket, _) => return self.context_after_structure(byte),
            (Context::String, b'\\') => Context::Escape,
            (Context::String, b'"') | (Context::Star, b'/') => Context::Structure,
            (Context::String | Context::Escape, _) => Context::String,
            (Context::LineComment, _) if is_line_end(byte) => Context::Structure,
            (Context::Slash, b'/') | (Context::LineComment, _) => Context::LineComment,
            (Context::BlockComment | Context::Star, b'*') => Context::Star,
            (Context::Slash, b'*') | (Context::BlockComment | Context::Star, _) => Context::BlockComment,
            (Context::Slash, _) => Context::Structure,
        }
    }

    fn context_after_structure(&mut self, byte: u8) -> Context {
        match (byte, self.deeper) {
            (b'"', _) => return Context::String,
            (b'/', _) => return Context::Slash,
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
        Context::Structure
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
    let mut path = Path::default();
    for step in steps {
        path.push(&Some(step).filter(|step| !matches!(step, Step::Item(1..)))?.text());
    }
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
