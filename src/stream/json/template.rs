//! Scans a JSON line by comparing it with an earlier one. Most lines of a log differ only in their values.

use super::lexer::scalar;

use crate::stream::bytes::{is_line_end, starts_with};
use crate::stream::token::{Token, TokenIndex, TokenKind};

/// A record with more text than this between its values is not remembered.
const MAX_BYTES: usize = 64 << 10;

/// One top-level key of a record, and its value.
#[derive(Clone, Copy)]
pub struct Member {
    pub key: Token,
    pub value: Token,
    /// The node that has this key as its name, if there is one.
    pub node: Option<TokenIndex>,
}

/// What stands between the values of a well-formed record that has no list or object in it.
#[derive(Clone)]
pub(super) struct Template {
    steps: Vec<TemplateStep>,
    /// The text after the last value.
    tail: Box<[u8]>,
}

/// One value of the record.
#[derive(Clone)]
struct TemplateStep {
    /// The text before it, as in `,"volts":`.
    lead: Box<[u8]>,
    /// Its key, with offsets into `lead`.
    key: Token,
    by_name: Option<TokenIndex>,
    by_path: Option<TokenIndex>,
}

impl Template {
    /// The template of the record `whole`, which has been scanned into these `members`. `by_path` gives the node that a
    /// key leads to by a path.
    pub fn of(
        bytes: &[u8],
        whole: Token,
        members: &[Member],
        by_path: impl Fn(Token) -> Option<TokenIndex>,
    ) -> Option<Template> {
        let (mut steps, mut at) = (Vec::with_capacity(members.len()), whole.start);
        for &Member { key, value, node } in members {
            if value.kind == TokenKind::Nested || value.start - whole.start > MAX_BYTES {
                return None;
            }
            let within_lead = Token { start: key.start - at, end: key.end - at, ..key };
            let lead = bytes[at..value.start].into();
            steps.push(TemplateStep { lead, key: within_lead, by_name: node, by_path: by_path(key) });
            at = value.end;
        }
        (!steps.is_empty()).then(|| Template { steps, tail: bytes[at..whole.end].into() })
    }

    /// Scans the line at `start` if it fits the template, and returns the offset of its end. If it does not fit, some
    /// `tokens` and `members` may have been written.
    #[inline(always)]
    pub fn scan(
        &self,
        bytes: &[u8],
        start: usize,
        tokens: &mut [Token],
        mut members: Option<&mut Vec<Member>>,
    ) -> Option<usize> {
        let mut at = start;
        for step in &self.steps {
            starts_with(&bytes[at..], &step.lead).then_some(())?;
            let (kind, end) = scalar(bytes, at + step.lead.len())?;
            let value = Token { kind, start: at + step.lead.len(), end };
            step.by_name.into_iter().for_each(|node| tokens[node.index()] = value);
            step.by_path.into_iter().for_each(|node| tokens[node.index()] = value);
            if let Some(members) = &mut members {
                let key = Token { start: at + step.key.start, end: at + step.key.end, ..step.key };
                members.push(Member { key, value, node: step.by_name });
            }
            at = end;
        }
        let end = starts_with(&bytes[at..], &self.tail).then_some(at + self.tail.len())?;
        bytes.get(end).is_none_or(|&next| is_line_end(next)).then_some(end)
    }
}
