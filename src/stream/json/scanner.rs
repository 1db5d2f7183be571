//! One pass over a record.

use std::ops::Range;

use super::keys::KeyTarget;
use super::lexer::{scalar, skip_space, string};
use super::{KeySample, KeyTree};
use crate::document::comparable;
use crate::stream::bytes::starts_with;
use crate::stream::token::{ScanError, Token, TokenKind};

/// The keys of an object are remembered up to this position and this length.
const REMEMBERED: usize = 1024;

/// One key of the record itself, and its value.
#[derive(Clone, Copy)]
pub struct Member {
    pub key: Token,
    pub value: Token,
    pub node: Option<usize>,
}

/// A key with its quotes, and what it led to.
#[derive(Clone, Default)]
struct RecentKey {
    written: String,
    kind: TokenKind,
    target: KeyTarget,
}

#[derive(Clone)]
pub struct Scanner {
    keys: KeyTree,
    nesting: usize,
    /// For each node, the keys of the last object there. The next one is likely to have the same.
    recent: Vec<Vec<RecentKey>>,
    known: KeySample,
    /// The keys that were first met since this was last emptied.
    pub new_keys: KeySample,
    /// The members of the last record, if they are asked for.
    pub members: Option<Vec<Member>>,
}

/// The record that is being scanned: the chunk up to the record's end, and the tokens found so far.
struct RecordScan<'a> {
    text: &'a str,
    tokens: &'a mut [Token],
    depth: usize,
}

impl Scanner {
    pub fn new(keys: KeyTree, nesting: usize, lists_members: bool) -> Scanner {
        let (recent, members) = (vec![Vec::new(); keys.len()], lists_members.then(Vec::new));
        Scanner {
            keys,
            nesting,
            recent,
            known: KeySample::default(),
            new_keys: KeySample::default(),
            members,
        }
    }

    /// Adds one token to `tokens` for each node of the keys.
    pub fn scan(
        &mut self,
        chunk: &str,
        range: Range<usize>,
        tokens: &mut Vec<Token>,
    ) -> Result<(), ScanError> {
        let first = tokens.len();
        tokens.resize(first + self.keys.len(), Token::default());
        let tokens = &mut tokens[first..];
        self.members.iter_mut().for_each(Vec::clear);
        let text = chunk.get(..range.end).ok_or(ScanError::Json)?;
        let (bytes, start) = (text.as_bytes(), skip_space(text.as_bytes(), range.start));
        let whole = self.value(&mut RecordScan { text, tokens, depth: 0 }, start, Some(0))?;
        tokens[0] = whole;
        match bytes[start] {
            _ if skip_space(bytes, whole.end) < bytes.len() => Err(ScanError::Json),
            b'{' => Ok(()),
            b'[' if self.keys.has_items(0) => Ok(()),
            _ => Err(ScanError::NotAnObject),
        }
    }

    #[inline(always)]
    fn value(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        node: Option<usize>,
    ) -> Result<Token, ScanError> {
        let bytes = record.text.as_bytes();
        let (kind, end) = match bytes.get(start) {
            Some(b'{' | b'[') => (TokenKind::Nested, self.nested(record, start, node)?),
            _ => scalar(bytes, start).ok_or(ScanError::Json)?,
        };
        Ok(Token { kind, start, end })
    }

    /// The end of the list or object at `start`.
    fn nested(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        node: Option<usize>,
    ) -> Result<usize, ScanError> {
        if record.depth == self.nesting {
            return Err(ScanError::TooDeep(start));
        }
        record.depth += 1;
        let bytes = record.text.as_bytes();
        let (is_object, node) =
            (bytes[start] == b'{', node.filter(|&it| it == 0 || self.keys.has_members(it)));
        let closer = if is_object { b'}' } else { b']' };
        let (mut at, mut position) = (skip_space(bytes, start + 1), 0);
        while bytes.get(at) != Some(&closer) {
            let end = match is_object {
                true => self.member(record, at, node, position)?,
                false => self.item(record, at, node.and_then(|node| self.keys.item(node, position)))?,
            };
            at = skip_space(bytes, end);
            position += 1;
            match bytes.get(at) {
                Some(b',') => at = skip_space(bytes, at + 1),
                Some(&byte) if byte == closer => break,
                _ => return Err(ScanError::Json),
            }
        }
        record.depth -= 1;
        Ok(at + 1)
    }

    fn item(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        node: Option<usize>,
    ) -> Result<usize, ScanError> {
        let value = self.value(record, start, node)?;
        node.into_iter().for_each(|node| record.tokens[node] = value);
        Ok(value.end)
    }

    #[inline(always)]
    fn member(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        parent: Option<usize>,
        position: usize,
    ) -> Result<usize, ScanError> {
        let bytes = record.text.as_bytes();
        let recent = parent.and_then(|parent| self.recent[parent].get(position));
        let (key, target) =
            match recent.filter(|recent| starts_with(&bytes[start..], recent.written.as_bytes())) {
                Some(recent) => {
                    (Token { kind: recent.kind, start, end: start + recent.written.len() }, recent.target)
                }
                None => self.key(record.text, start, parent, position)?,
            };
        let colon = skip_space(bytes, key.end);
        if bytes.get(colon) != Some(&b':') {
            return Err(ScanError::Json);
        }
        let value = self.value(record, skip_space(bytes, colon + 1), target.by_path)?;
        let mut repeats =
            |node: usize| std::mem::replace(&mut record.tokens[node], value).kind != TokenKind::Absent;
        if target.by_name.is_some_and(&mut repeats) || target.by_path.is_some_and(&mut repeats) {
            return Err(ScanError::RepeatedKey(key.start, key.end));
        }
        if let (Some(members), Some(0)) = (&mut self.members, parent) {
            members.push(Member { key, value, node: target.by_name });
        }
        Ok(value.end)
    }

    /// Reads a key that is not the expected one, and looks it up.
    fn key(
        &mut self,
        text: &str,
        start: usize,
        parent: Option<usize>,
        position: usize,
    ) -> Result<(Token, KeyTarget), ScanError> {
        let is_string = text.as_bytes().get(start) == Some(&b'"');
        let (kind, end) =
            is_string.then(|| string(text.as_bytes(), start)).flatten().ok_or(ScanError::Json)?;
        let key = Token { kind, start, end };
        let Some(parent) = parent else { return Ok((key, KeyTarget::default())) };
        let unescaped = key.text(text);
        let name = comparable(&unescaped);
        let target = self.keys.member(parent, &unescaped);
        if parent == 0 && self.known.add(&name) {
            self.new_keys.add(&name);
        }
        let recent = &mut self.recent[parent];
        if position <= recent.len() && position.max(end - start) < REMEMBERED {
            recent.resize_with(recent.len().max(position + 1), RecentKey::default);
            key.written(text).clone_into(&mut recent[position].written);
            (recent[position].kind, recent[position].target) = (kind, target);
        }
        Ok((key, target))
    }
}
