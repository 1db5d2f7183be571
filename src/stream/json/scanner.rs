//! Scans a JSON record in one pass, which checks its syntax and finds the tokens of the wanted keys.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::keys::KeyTarget;
use super::lexer::{scalar, skip_space, string};
use super::template::{Member, Template};
use super::{KeySample, KeyTree};
use crate::document::comparable;
use crate::stream::bytes::{line_end, starts_with};
use crate::stream::token::{RecordTokens, ScanError, Token, TokenIndex, TokenKind};

/// A key is remembered for the next record only if both its position in its object and its length are below this.
const REMEMBERED: usize = 1024;

/// Making a template costs as much as several lines. So one is made only for every so many lines that fit none.
const MISSES_PER_TEMPLATE: usize = 64;

/// A key from an earlier record, as written with its quotes, and the nodes that it led to.
#[derive(Clone, Default)]
struct RecentKey {
    written: String,
    kind: TokenKind,
    target: KeyTarget,
}

/// Scans JSON records. Each worker has its own, since it remembers the keys of earlier records.
#[derive(Clone)]
pub struct Scanner {
    keys: KeyTree,
    /// The limit on how deep lists and objects may nest.
    nesting: usize,
    /// For each node, the keys of the last object there. The next object is likely to have the same keys in the same
    /// order, and then comparing their bytes is enough.
    recent: IndexVec<TokenIndex, Vec<RecentKey>>,
    template: Option<Template>,
    /// How many lines have not fitted the template.
    misses: usize,
    /// The top-level keys that this scanner has met.
    known: KeySample,
    /// The top-level keys that were first met since the caller last emptied this set.
    pub new_keys: KeySample,
    /// The members of the last record, if the scanner was made with `lists_members`.
    pub members: Option<Vec<Member>>,
}

/// The record that is being scanned: the chunk up to the record's end, and the tokens found so far.
struct RecordScan<'a> {
    text: &'a str,
    tokens: &'a mut RecordTokens,
    depth: usize,
}

impl Scanner {
    pub fn new(keys: KeyTree, nesting: usize, lists_members: bool) -> Scanner {
        let (recent, members) = (index_vec![Vec::new(); keys.len()], lists_members.then(Vec::new));
        Scanner {
            keys,
            nesting,
            recent,
            template: None,
            misses: 0,
            known: KeySample::default(),
            new_keys: KeySample::default(),
            members,
        }
    }

    /// A scanner for the same keys, which lists the members of each record or does not.
    pub fn with_members(&self, lists_members: bool) -> Scanner {
        Scanner::new(self.keys.clone(), self.nesting, lists_members)
    }

    /// Like `scan`, for the line that begins at `start`. It also returns the offset of the line's end.
    #[inline(always)]
    pub fn scan_line(
        &mut self,
        chunk: &str,
        start: usize,
        tokens: &mut Vec<Token>,
    ) -> (usize, Option<ScanError>) {
        if let Some(template) = &self.template {
            let first = tokens.len();
            tokens.resize(first + self.keys.len(), Token::default());
            self.members.iter_mut().for_each(Vec::clear);
            if let Some(end) =
                template.scan(chunk.as_bytes(), start, &mut tokens[first..], self.members.as_mut())
            {
                tokens[first + KeyTree::ROOT.index()] = Token { kind: TokenKind::Nested, start, end };
                return (end, None);
            }
            tokens.truncate(first);
        }
        self.scan_other_line(chunk, start, tokens)
    }

    /// Scans a line that fits no template, and now and then makes one of it.
    #[inline(never)]
    fn scan_other_line(
        &mut self,
        chunk: &str,
        start: usize,
        tokens: &mut Vec<Token>,
    ) -> (usize, Option<ScanError>) {
        let (end, first, lists_members) =
            (line_end(chunk.as_bytes(), start), tokens.len(), self.members.is_some());
        self.misses += 1;
        if self.misses % MISSES_PER_TEMPLATE != 1 {
            return (end, self.scan(chunk, start..end, tokens).err());
        }
        self.members.get_or_insert_default();
        let scan_error = self.scan(chunk, start..end, tokens).err();
        let (whole, members) =
            (tokens[first + KeyTree::ROOT.index()], self.members.as_deref().unwrap_or_default());
        if scan_error.is_none() && whole.start == start {
            let by_path = |key: Token| self.keys.member(KeyTree::ROOT, &key.text(chunk)).by_path;
            self.template = Template::of(chunk.as_bytes(), whole, members, by_path);
        }
        self.members.take_if(|_| !lists_members);
        (end, scan_error)
    }

    /// Scans the record at `range` of `chunk`, and appends one token to `tokens` for each node of the key tree.
    pub fn scan(
        &mut self,
        chunk: &str,
        range: Range<usize>,
        tokens: &mut Vec<Token>,
    ) -> Result<(), ScanError> {
        let first = tokens.len();
        tokens.resize(first + self.keys.len(), Token::default());
        let tokens = RecordTokens::from_slice_mut(&mut tokens[first..]);
        self.members.iter_mut().for_each(Vec::clear);
        let text = chunk.get(..range.end).ok_or(ScanError::Json)?;
        let (bytes, start) = (text.as_bytes(), skip_space(text.as_bytes(), range.start));
        let whole = self.value(&mut RecordScan { text, tokens, depth: 0 }, start, Some(KeyTree::ROOT))?;
        tokens[KeyTree::ROOT] = whole;
        match bytes[start] {
            _ if skip_space(bytes, whole.end) < bytes.len() => Err(ScanError::Json),
            b'{' => Ok(()),
            b'[' if self.keys.has_items(KeyTree::ROOT) => Ok(()),
            _ => Err(ScanError::NotAnObject),
        }
    }

    /// Scans the value at `start`. `node` is its node in the key tree, if anything in it is wanted.
    #[inline(always)]
    fn value(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        node: Option<TokenIndex>,
    ) -> Result<Token, ScanError> {
        let bytes = record.text.as_bytes();
        let (kind, end) = match bytes.get(start) {
            Some(b'{' | b'[') => (TokenKind::Nested, self.nested(record, start, node)?),
            _ => scalar(bytes, start).ok_or(ScanError::Json)?,
        };
        Ok(Token { kind, start, end })
    }

    /// Scans the list or object at `start`, and returns the offset of its end.
    fn nested(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        node: Option<TokenIndex>,
    ) -> Result<usize, ScanError> {
        if record.depth == self.nesting {
            return Err(ScanError::TooDeep(start));
        }
        record.depth += 1;
        let bytes = record.text.as_bytes();
        let (is_object, node) =
            (bytes[start] == b'{', node.filter(|&it| it == KeyTree::ROOT || self.keys.has_members(it)));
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

    /// Scans one item of a list, and returns the offset of its end.
    fn item(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        node: Option<TokenIndex>,
    ) -> Result<usize, ScanError> {
        let value = self.value(record, start, node)?;
        node.into_iter().for_each(|node| record.tokens[node] = value);
        Ok(value.end)
    }

    /// Scans the key and value that are at `position` in the object of the node `parent`, and returns the offset of
    /// their end.
    #[inline(always)]
    fn member(
        &mut self,
        record: &mut RecordScan<'_>,
        start: usize,
        parent: Option<TokenIndex>,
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
            |node: TokenIndex| std::mem::replace(&mut record.tokens[node], value).kind != TokenKind::Absent;
        if target.by_name.is_some_and(&mut repeats) || target.by_path.is_some_and(&mut repeats) {
            return Err(ScanError::RepeatedKey(key.start, key.end));
        }
        if let (Some(members), Some(KeyTree::ROOT)) = (&mut self.members, parent) {
            members.push(Member { key, value, node: target.by_name });
        }
        Ok(value.end)
    }

    /// Reads a key that differs from the remembered one at its position, looks it up, and remembers it.
    fn key(
        &mut self,
        text: &str,
        start: usize,
        parent: Option<TokenIndex>,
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
        if parent == KeyTree::ROOT && self.known.add(&name) {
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
