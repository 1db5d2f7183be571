//! A view of one value in a parsed document.

use std::fmt;
use std::sync::Arc;

use super::parsed::Entry;
use super::{Document, EntryKind, EntryRole, Format, KeyIndex, Path, json, xml};
use crate::report::{Diagnostic, ErrorKind, Location, Place, Source, Span, abridged};
use crate::value::Extent;
use crate::value::name::normalized;

/// One value in a document that is being read, JSON or XML alike.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) document: &'a Arc<Document>,
    pub(crate) index: u32,
}

/// A value without parts, as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar<'a> {
    Null,
    Bool(bool),
    /// The digits of a JSON number.
    Number(&'a str),
    Text(&'a str),
    /// Text that does not say what it is, as in XML, in CSV and on the command line.
    Bare(&'a str),
}

impl Document {
    /// In XML this is an object whose one key is the root element.
    pub fn root(self: &Arc<Self>) -> Node<'_> {
        Node { document: self, index: 0 }
    }

    /// The value that holds the document's own keys: in XML, the root element.
    pub fn top(self: &Arc<Self>) -> Node<'_> {
        Node { document: self, index: u32::from(self.format == Format::Xml) }
    }
}

impl<'a> Node<'a> {
    /// The text of a string or an element, or the digits of a number as written.
    pub fn text(self) -> Option<&'a str> {
        let node = self.content();
        (!matches!(node.kind(), EntryKind::Null | EntryKind::List | EntryKind::Object))
            .then(|| node.own_text())
    }

    /// Whether this is JSON's `null`, or an element with `xsi:nil`.
    pub fn is_null(self) -> bool {
        self.kind() == EntryKind::Null
    }

    /// The value under a key, or the child element or attribute of that local name.
    pub fn child(self, name: &str) -> Option<Node<'a>> {
        let named = || self.members().filter(|member| member.key() == name);
        named().find(|member| member.role() == EntryRole::Child).or_else(|| named().next())
    }

    /// The items of a list. In XML these are the elements of one name, and a lone element is a list of one.
    pub fn items(self) -> Option<impl Iterator<Item = Node<'a>>> {
        match self.kind() {
            EntryKind::List => Some(self.parts()),
            EntryKind::Null => None,
            _ => self.is_xml().then(|| Nodes { next: self, end: self.entry().end }),
        }
    }

    /// Where the value stands.
    pub fn location(self) -> Location {
        self.place().location()
    }

    #[inline]
    fn entry(self) -> &'a Entry {
        &self.document.entries[self.index as usize]
    }

    #[inline]
    pub(crate) fn kind(self) -> EntryKind {
        self.entry().kind
    }

    #[inline]
    pub(crate) fn role(self) -> EntryRole {
        self.entry().role
    }

    #[inline]
    pub(crate) fn key(self) -> &'a str {
        self.document.text(self.entry().key)
    }

    #[inline]
    fn own_text(self) -> &'a str {
        self.document.text(self.entry().text)
    }

    pub(crate) fn is_xml(self) -> bool {
        self.document.format == Format::Xml
    }

    /// Whether this is the bare `NaN` that Python writes, which is null as a value.
    pub(crate) fn is_nan(self) -> bool {
        self.is_null() && self.own_text() == "NaN"
    }

    /// Whether this is an element with nothing but space in it, which may stand for an object without keys.
    pub(crate) fn is_empty_element(self) -> bool {
        self.is_xml() && matches!(self.scalar(), Some(Scalar::Bare(text)) if text.trim_ascii().is_empty())
    }

    /// The items of a list, or the members of an object.
    #[inline]
    pub(crate) fn parts(self) -> Nodes<'a> {
        Nodes { next: Node { index: self.index + 1, ..self }, end: self.entry().end }
    }

    /// The members of an object. Anything else has none.
    #[inline]
    pub(crate) fn members(self) -> Nodes<'a> {
        if self.kind() == EntryKind::Object { self.parts() } else { Nodes { next: self, end: 0 } }
    }

    /// The text of an element that has attributes beside it. Any other value is its own content.
    #[inline]
    pub(crate) fn content(self) -> Node<'a> {
        if self.kind() != EntryKind::Object || !self.is_xml() {
            return self;
        }
        let first = self.parts().find(|part| part.role() != EntryRole::Attribute);
        first.filter(|part| part.role() == EntryRole::Content).unwrap_or(self)
    }

    #[inline]
    pub(crate) fn scalar(self) -> Option<Scalar<'a>> {
        Some(match self.kind() {
            EntryKind::Null => Scalar::Null,
            EntryKind::Bool => Scalar::Bool(self.own_text() == "true"),
            EntryKind::Number => Scalar::Number(self.own_text()),
            EntryKind::Text => Scalar::Text(self.own_text()),
            EntryKind::Bare => Scalar::Bare(self.own_text()),
            EntryKind::List | EntryKind::Object => return None,
        })
    }

    /// The value as a message names it.
    pub(crate) fn described(self) -> String {
        match self.content().scalar() {
            Some(scalar) => scalar.to_string(),
            None if self.kind() == EntryKind::List => format!("a list of {}", self.parts().count()),
            None => "an object".to_owned(),
        }
    }

    pub(crate) fn span(self) -> Span {
        self.entry().span
    }

    pub(crate) fn place(self) -> Place {
        self.document.source.place(self.span())
    }

    /// The place of the first character, for a fault about a value that is too long to underline.
    pub(crate) fn opening(self) -> Place {
        let start = self.span().start as usize;
        self.document.source.place(start..start + 1)
    }

    /// The place of the key, or of the value where the key is written with escapes.
    pub(crate) fn key_place(self) -> Place {
        let (key, source) = (self.entry().key, &self.document.source);
        let is_written = key.start < key.end && (key.start as usize) < source.text().len();
        source.place(if is_written { key } else { self.span() })
    }

    pub(crate) fn fault(self, kind: ErrorKind, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(kind, message).at(self.place())
    }

    /// The fault of a value that is not what was `wanted`.
    pub(crate) fn expected(self, wanted: &str) -> Diagnostic {
        self.fault(ErrorKind::Type, format!("expected {wanted}, found {}", self.described()))
    }

    /// The fault of a key that `first` has already.
    pub(crate) fn repeats(self, first: Node<'_>) -> Diagnostic {
        Diagnostic::new(ErrorKind::Invalid, format!("the key `{}` is repeated", abridged(self.key())))
            .at(self.key_place())
            .with_label("again here")
            .with_related(first.key_place(), "first here")
    }

    /// The fault of the first key of this object that is repeated. An attribute and a child may share a name.
    pub(crate) fn check_keys(self) -> Result<(), Diagnostic> {
        let name = |member: Node<'a>| (normalized(member.key()), member.role() == EntryRole::Attribute);
        let keys = KeyIndex::of(self.members().map(|member| (name(member).0, member.index as usize)));
        let first_repeat = keys.repeats(|one, other| name(self.at(one)) == name(self.at(other))).min();
        first_repeat.map_or(Ok(()), |(again, first)| Err(self.at(again).repeats(self.at(first))))
    }

    /// The value with another index in the same document.
    pub(super) fn at(self, index: usize) -> Node<'a> {
        Node { index: index as u32, ..self }
    }

    /// That of the value which this would become, if it were read as it stands.
    pub(crate) fn extent(self) -> Extent {
        let (own, key) = match self.kind() {
            EntryKind::List => (Extent::LIST, None),
            EntryKind::Object => (Extent::RECORD, Some(Extent::KEY)),
            EntryKind::Text | EntryKind::Bare => return Extent { bytes: self.own_text().len(), depth: 0 },
            EntryKind::Null | EntryKind::Bool | EntryKind::Number => return Extent::default(),
        };
        let key_bytes = |part: Node<'_>| key.map_or(0, |bytes| bytes + part.key().len());
        self.parts().fold(Extent::empty(own), |extent, part| extent.with(key_bytes(part), part.extent()))
    }

    /// How many values it is, with all its parts.
    pub(crate) fn values(self) -> usize {
        (self.entry().end - self.index) as usize
    }

    /// About the memory that making that value takes: each text and each key is an allocation too.
    pub(crate) fn footprint(self) -> usize {
        const TEXT: usize = 32;
        const KEY: usize = 80;
        let inner = &self.document.entries[self.index as usize + 1..self.entry().end as usize];
        let allocations = inner.iter().map(|entry| {
            TEXT * usize::from(matches!(entry.kind, EntryKind::Text | EntryKind::Bare))
                + KEY * usize::from(entry.key != Span::default())
        });
        self.extent().bytes + allocations.sum::<usize>()
    }

    /// The way from the root to this value.
    pub(crate) fn path(self) -> Path {
        let (mut path, mut outer) = (Path::default(), self.document.root());
        let holds_it = |(_, part): &(usize, Node)| (part.index..part.entry().end).contains(&self.index);
        while let Some((position, part)) = outer.parts().enumerate().find(holds_it) {
            match (outer.kind(), part.role()) {
                (EntryKind::List, _) => path.push(&position.to_string()),
                (_, EntryRole::Attribute) => path.push(&format!("@{}", part.key())),
                (_, EntryRole::Child) => path.push(part.key()),
                (_, EntryRole::Content) => {}
            }
            outer = part;
        }
        path
    }

    /// The value's text as a source of its own, whose reports point into the document.
    pub(crate) fn embedded(self) -> Arc<Source> {
        let (node, host) = (self.content(), &self.document.source);
        let (text, written) = (node.own_text(), host.slice(node.span()));
        let anchors = match node.entry().text.start {
            start if (start as usize) < host.text().len() => vec![(0, start)],
            _ if self.is_xml() => xml::anchors(text, written, node.span().start),
            _ => json::anchors(text, written, node.span().start),
        };
        Source::embedded(text, host, anchors)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Node({} at {})", self.described(), self.location())
    }
}

#[derive(Clone)]
pub(crate) struct Nodes<'a> {
    next: Node<'a>,
    end: u32,
}

impl<'a> Iterator for Nodes<'a> {
    type Item = Node<'a>;

    #[inline]
    fn next(&mut self) -> Option<Node<'a>> {
        let node = Some(self.next).filter(|node| node.index < self.end)?;
        self.next.index = node.entry().end;
        Some(node)
    }
}

/// A node that keeps its document alive.
#[derive(Clone)]
pub(crate) struct Fragment {
    document: Arc<Document>,
    index: u32,
}

impl Fragment {
    #[inline]
    pub fn node(&self) -> Node<'_> {
        Node { document: &self.document, index: self.index }
    }
}

impl From<Node<'_>> for Fragment {
    #[inline]
    fn from(node: Node<'_>) -> Fragment {
        Fragment { document: Arc::clone(node.document), index: node.index }
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node().fmt(f)
    }
}

impl<'a> Scalar<'a> {
    /// What bare text is when no type says: a number or a bool if JSON would read it so, and null if it is empty.
    /// `007` stays text.
    pub fn inferred(self) -> Scalar<'a> {
        let Scalar::Bare(text) = self else { return self };
        match text.trim() {
            "" => Scalar::Null,
            "true" => Scalar::Bool(true),
            "false" => Scalar::Bool(false),
            digits if json::is_number(digits) => Scalar::Number(digits),
            _ => Scalar::Text(text),
        }
    }
}

/// As a message quotes it.
impl fmt::Display for Scalar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (*self, self.inferred()) {
            (Scalar::Null, _) => f.write_str("null"),
            (Scalar::Bool(truth), _) => write!(f, "{truth}"),
            (Scalar::Number(digits), _) | (_, Scalar::Number(digits)) => f.write_str(&abridged(digits)),
            (Scalar::Text(text) | Scalar::Bare(text), _) => write!(f, "'{}'", abridged(text)),
        }
    }
}
