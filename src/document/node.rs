//! `Node`, a view of one value in a parsed document.

use std::fmt;
use std::sync::Arc;

use super::parsed::Entry;
use super::{Document, EntryKind, EntryRole, Format, KeyIndex, Path, json, xml};
use crate::report::{Diagnostic, ErrorKind, Location, Place, Source, Span, abridged};
use crate::value::Extent;
use crate::value::name::normalized;

/// One value in a document that is being read, JSON or XML alike.
///
/// A [`Spec`](crate::spec::Spec) of your own gets a node to read.
///
/// ```
/// use fieldcalc::spec::{Mismatch, Node, Spec, Tree};
///
/// struct Unit;
///
/// impl Spec for Unit {
///     type Value = String;
///
///     fn read(&self, meter: Node<'_>) -> Result<String, Mismatch> {
///         let unit = meter.child("unit").and_then(Node::text);
///         unit.map(String::from).ok_or_else(|| Mismatch::new(meter, "expected a unit"))
///     }
///
///     fn write(&self, unit: &String) -> Result<Tree, Mismatch> {
///         Ok(Tree::object([("unit", Tree::text(unit))]))
///     }
/// }
///
/// assert_eq!(Unit.read_json(r#"{"unit": "kWh"}"#)?, "kWh");
/// assert_eq!(Unit.at("meter").read_xml(r#"<meter unit="kWh"/>"#)?, "kWh");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) document: &'a Arc<Document>,
    /// The position of the value in the document's entries. The root is 0.
    pub(crate) index: u32,
}

/// A value that is not a list or an object, as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar<'a> {
    Null,
    Bool(bool),
    /// The digits of a JSON number.
    Number(&'a str),
    Text(&'a str),
    /// Text that has no quotes to tell a string from a number, as in XML, in CSV and on the command line.
    Bare(&'a str),
}

impl Document {
    /// The outermost value. In XML this is an object whose one key is the root element.
    pub fn root(self: &Arc<Self>) -> Node<'_> {
        Node { document: self, index: 0 }
    }

    /// The value that holds the document's top-level keys. That is the root in JSON, and the root element in XML.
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

    /// Where the value is in the document's text.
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

    /// The key of this value in its parent. It is empty for the root and for an item of a JSON array.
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

    /// Whether this is the bare `NaN` that Python writes, which is read as null.
    pub(crate) fn is_nan(self) -> bool {
        self.is_null() && self.own_text() == "NaN"
    }

    /// Whether this is an element that holds nothing but whitespace. Such an element may mean an object without keys.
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

    /// For an element that has attributes and text, returns the node of the text: the `230` of
    /// `<Volts unit="V">230</Volts>`. Any other node is returned as it is.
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

    /// Describes the value for a message, as in `'ssh'` or `a list of 3`.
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

    /// The place of the key. If the key is empty or is written with escapes, this is the place of the value.
    pub(crate) fn key_place(self) -> Place {
        let (key, source) = (self.entry().key, &self.document.source);
        let is_written = key.start < key.end && (key.start as usize) < source.text().len();
        source.place(if is_written { key } else { self.span() })
    }

    pub(crate) fn fault(self, kind: ErrorKind, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(kind, message).at(self.place())
    }

    /// The fault "expected `wanted`, found …" for this value.
    pub(crate) fn expected(self, wanted: &str) -> Diagnostic {
        self.fault(ErrorKind::Type, format!("expected {wanted}, found {}", self.described()))
    }

    /// The fault for a member whose key repeats that of the earlier member `first`.
    pub(crate) fn repeated_key_fault(self, first: Node<'_>) -> Diagnostic {
        Diagnostic::new(ErrorKind::Invalid, format!("the key `{}` is repeated", abridged(self.key())))
            .at(self.key_place())
            .with_label("again here")
            .with_related(first.key_place(), "first here")
    }

    /// Fails at the first repeated key of this object. An attribute and a child may share a name.
    pub(crate) fn check_keys(self) -> Result<(), Diagnostic> {
        let name = |member: Node<'a>| (normalized(member.key()), member.role() == EntryRole::Attribute);
        let keys = KeyIndex::of(self.members().map(|member| (name(member).0, member.index as usize)));
        let first_repeat = keys.repeats(|one, other| name(self.at(one)) == name(self.at(other))).min();
        first_repeat.map_or(Ok(()), |(again, first)| Err(self.at(again).repeated_key_fault(self.at(first))))
    }

    /// The node at `index` in the same document.
    pub(super) fn at(self, index: usize) -> Node<'a> {
        Node { index: index as u32, ..self }
    }

    /// The extent of the `Value` that this node would become if it were read without a declared type.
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

    /// The number of values in this node: itself, and all that are nested in it.
    pub(crate) fn value_count(self) -> usize {
        (self.entry().end - self.index) as usize
    }

    /// Estimates the memory that reading this node as a `Value` takes. That is its extent, plus the overhead of an
    /// allocation for each text and each key.
    pub(crate) fn footprint(self) -> usize {
        const TEXT_OVERHEAD: usize = 32;
        const KEY_OVERHEAD: usize = 80;
        let inner = &self.document.entries[self.index as usize + 1..self.entry().end as usize];
        let allocations = inner.iter().map(|entry| {
            TEXT_OVERHEAD * usize::from(matches!(entry.kind, EntryKind::Text | EntryKind::Bare))
                + KEY_OVERHEAD * usize::from(entry.key != Span::default())
        });
        self.extent().bytes + allocations.sum::<usize>()
    }

    /// The path from the root to this value.
    pub(crate) fn path(self) -> Path {
        let (mut path, mut outer) = (Path::default(), self.document.root());
        let holds_self = |(_, part): &(usize, Node)| (part.index..part.entry().end).contains(&self.index);
        while let Some((position, part)) = outer.parts().enumerate().find(holds_self) {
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

    /// Makes a source of the value's text, such as a formula. Reports about that source point into the document.
    pub(crate) fn embedded(self) -> Arc<Source> {
        let (node, file) = (self.content(), &self.document.source);
        let (text, written) = (node.own_text(), file.slice(node.span()));
        let anchors = match node.entry().text.start {
            start if (start as usize) < file.text().len() => vec![(0, start)],
            _ if self.document.format == Format::Csv => vec![(0, node.span().start)],
            _ if self.is_xml() => xml::anchors(text, written, node.span().start),
            _ => json::anchors(text, written, node.span().start),
        };
        Source::embedded(text, file, anchors)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Node({} at {})", self.described(), self.location())
    }
}

/// An iterator over sibling nodes.
#[derive(Clone)]
pub(crate) struct Nodes<'a> {
    next: Node<'a>,
    /// The index of the first entry after the last sibling.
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

/// An owned form of a [`Node`], which keeps its document alive.
#[derive(Clone)]
pub(crate) struct OwnedNode {
    document: Arc<Document>,
    index: u32,
}

impl OwnedNode {
    #[inline]
    pub fn node(&self) -> Node<'_> {
        Node { document: &self.document, index: self.index }
    }
}

impl From<Node<'_>> for OwnedNode {
    #[inline]
    fn from(node: Node<'_>) -> OwnedNode {
        OwnedNode { document: Arc::clone(node.document), index: node.index }
    }
}

impl fmt::Debug for OwnedNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node().fmt(f)
    }
}

impl<'a> Scalar<'a> {
    /// Gives bare text a kind, for when no type is declared. It is a number or a bool if JSON would read it as one,
    /// null if it is blank, and otherwise text. So `007` stays text. Any other scalar is returned as it is.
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

/// Writes the scalar as a message quotes it.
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
