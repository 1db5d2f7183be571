//! Reads XML with roxmltree into the same entries that JSON gives.
//!
//! An element that has only text becomes that text, and any other element becomes an object. Children that share a name
//! become a list.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use roxmltree::{Attribute, Error, Node, ParsingOptions};
use smallvec::SmallVec;

use super::{OWN_NAMESPACE, XSI_NAMESPACE, survey};
use crate::document::parsed::{DocumentBuilder, line_start};
use crate::document::{EntryKind, EntryRole};
use crate::report::{Diagnostic, ErrorKind, Source, Span};
use crate::value::{Limit, MemoryBudget};

pub fn parse<'a>(
    source: &'a Arc<Source>,
    memory: &'a MemoryBudget<'a>,
) -> Result<DocumentBuilder<'a>, Diagnostic> {
    survey::check(source, memory)?;
    let limits = memory.limits;
    // roxmltree refuses space before the declaration.
    let text = without_unusual_declaration(source.text().trim_start());
    let shift = source.text().len() - text.len();
    // An indented value is three nodes: the element, its text and the space before it.
    let nodes_limit = u32::try_from(limits.config_values.saturating_mul(3)).unwrap_or(u32::MAX);
    let options = ParsingOptions { nodes_limit, ..ParsingOptions::default() };
    let xml = roxmltree::Document::parse_with_options(text, options).map_err(|error| match error {
        Error::NodesLimitReached => Limit::ConfigValues.exceeded(limits.config_values).at(source.place(0..0)),
        _ => syntax_fault(&error, text, shift, source),
    })?;
    let mut reader =
        XmlReader { source, shift, keeps_space: false, builder: DocumentBuilder::new(source, memory) };
    let root = reader.builder.open(EntryKind::Object, Span::default(), 0)?;
    let key = reader.locate_or_store(xml.root_element().tag_name().name());
    reader.element(xml.root_element(), key)?;
    reader.builder.close(root, source.text().len());
    Ok(reader.builder)
}

/// Skips the XML declaration if a line break or a tab follows `<?xml`. XML allows those, but roxmltree recognises the
/// declaration only with a plain space there.
fn without_unusual_declaration(text: &str) -> &str {
    let declaration = text.strip_prefix("<?xml").filter(|rest| rest.starts_with(['\n', '\r', '\t']));
    declaration.and_then(|rest| rest.split_once("?>")).map_or(text, |(_, after)| after)
}

fn syntax_fault(error: &Error, text: &str, shift: usize, source: &Arc<Source>) -> Diagnostic {
    let position = error.pos();
    let offset = match error {
        Error::DtdDetected => text.find("<!DOCTYPE").unwrap_or(0),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => text.trim_end().len().saturating_sub(1),
        _ => {
            let line = line_start(text, position.row as usize);
            line + text[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum::<usize>()
        }
    };
    let message = match error {
        Error::DtdDetected => "a DOCTYPE is not read, because its entities can grow without bound".to_owned(),
        _ => format!("this is not valid XML: {}", error.to_string().replace(&format!(" at {position}"), "")),
    };
    Diagnostic::new(ErrorKind::Syntax, message).at(source.place(shift + offset..shift + offset + 1))
}

/// The state of converting roxmltree's document into entries.
struct XmlReader<'a> {
    source: &'a Arc<Source>,
    /// The offset in the source at which roxmltree started.
    shift: usize,
    /// Whether `xml:space="preserve"` holds, which an element inherits from those around it.
    keeps_space: bool,
    builder: DocumentBuilder<'a>,
}

impl XmlReader<'_> {
    fn element(&mut self, element: Node, key: Span) -> Result<(), Diagnostic> {
        let (inherited, own) = (self.keeps_space, element.attribute((roxmltree::NS_XML_URI, "space")));
        self.keeps_space = own.map_or(inherited, |own| own == "preserve");
        let read = self.contents(element, key);
        self.keeps_space = inherited;
        read
    }

    fn contents(&mut self, element: Node, key: Span) -> Result<(), Diagnostic> {
        let mark = element.attribute((OWN_NAMESPACE, "kind"));
        let has_parts =
            element.children().any(|child| child.is_element()) || attributes(element).next().is_some();
        let span = self.span(element.range());
        let kind = match mark {
            _ if matches!(element.attribute((XSI_NAMESPACE, "nil")), Some("true" | "1")) => {
                return self.builder.leaf(EntryKind::Null, (key, EntryRole::Child), Span::default(), span);
            }
            Some("list") => EntryKind::List,
            Some("record") => EntryKind::Object,
            _ if has_parts => EntryKind::Object,
            _ => return self.text(element, (key, EntryRole::Child)),
        };
        let index = self.builder.open(kind, key, span.start as usize)?;
        if kind == EntryKind::List {
            element
                .children()
                .filter(Node::is_element)
                .try_for_each(|item| self.element(item, Span::default()))?;
        } else {
            self.attributes_and_text(element)?;
            self.children(element)?;
        }
        self.builder.close(index, span.end as usize);
        Ok(())
    }

    fn attributes_and_text(&mut self, element: Node) -> Result<(), Diagnostic> {
        for attribute in attributes(element) {
            let (key, text) =
                (self.locate_or_store(attribute.name()), self.locate_or_store(attribute.value()));
            self.builder.leaf(
                EntryKind::Bare,
                (key, EntryRole::Attribute),
                text,
                self.span(attribute.range_value()),
            )?;
        }
        let is_marked = matches!(element.attribute((OWN_NAMESPACE, "kind")), Some("string" | "escaped"));
        let space_counts = self.keeps_space && !element.children().any(|child| child.is_element());
        if is_marked || texts(element).any(|text| space_counts || !text.trim().is_empty()) {
            let key = self.builder.store_text(EntryRole::CONTENT_KEY);
            self.text(element, (key, EntryRole::Content))?;
        }
        Ok(())
    }

    /// Adds the child elements, with those that share a name as one list.
    fn children(&mut self, element: Node) -> Result<(), Diagnostic> {
        let mut groups: IndexMap<_, SmallVec<[Node; 1]>> = IndexMap::new();
        for child in element.children().filter(Node::is_element) {
            groups
                .entry((child.tag_name().name(), child.attribute((OWN_NAMESPACE, "key"))))
                .or_default()
                .push(child);
        }
        for ((name, escaped_key), group) in groups {
            let key = match escaped_key {
                Some(escaped) => self.unescape(escaped, self.span(group[0].range()))?,
                None => self.locate_or_store(name),
            };
            let [first, .., last] = group[..] else {
                self.element(group[0], key)?;
                continue;
            };
            let index = self.builder.open(EntryKind::List, key, self.shift + first.range().start)?;
            group.iter().try_for_each(|&item| self.element(item, key))?;
            self.builder.close(index, self.shift + last.range().end);
        }
        Ok(())
    }

    /// Adds the text of `element` as a scalar.
    fn text(&mut self, element: Node, key: (Span, EntryRole)) -> Result<(), Diagnostic> {
        let joined: String;
        let whole = match (texts(element).next(), texts(element).nth(1)) {
            (only, None) => only.unwrap_or_default(),
            _ => {
                joined = joined_texts(element);
                &joined
            }
        };
        let span = self.inner_span(element);

        let (kind, text) = match element.attribute((OWN_NAMESPACE, "kind")) {
            Some("escaped") => (EntryKind::Text, self.unescape(whole, span)?),
            Some("string") => (EntryKind::Text, self.locate_or_store(whole)),
            _ => (
                EntryKind::Bare,
                self.locate_or_store(if self.keeps_space { whole } else { whole.trim_ascii() }),
            ),
        };
        self.builder.leaf(kind, key, text, span)
    }

    /// The span of the text between the tags, without the whitespace around it. If there is none, this is the span of
    /// the whole element.
    fn inner_span(&self, element: Node) -> Span {
        let whole = self.span(element.range());
        let inner = || {
            let start = element.children().find(Node::is_text)?.range().start + self.shift;
            let end = whole.start as usize + self.source.slice(whole).rfind("</")?;
            self.span_in_source(self.source.text().get(start..end)?.trim_ascii())
        };
        inner().filter(|inner| inner.start < inner.end).unwrap_or(whole)
    }

    /// Decodes the JSON string of a `key` attribute or of `escaped` text, and stores the result.
    fn unescape(&mut self, literal: &str, span: Span) -> Result<Span, Diagnostic> {
        let text: String = serde_json::from_str(literal).map_err(|_| {
            Diagnostic::new(ErrorKind::Syntax, "expected a JSON string here").at(self.source.place(span))
        })?;
        Ok(self.builder.store_text(&text))
    }

    /// Returns a span for `text`. That is its span in the source if it is a slice of it, and otherwise that of a copy.
    fn locate_or_store(&mut self, text: &str) -> Span {
        self.span_in_source(text).unwrap_or_else(|| self.builder.store_text(text))
    }

    /// The span of `text`, if it is a slice of the source.
    fn span_in_source(&self, text: &str) -> Option<Span> {
        let start = text.as_ptr().addr().checked_sub(self.source.text().as_ptr().addr())?;
        (start < self.source.text().len()).then(|| Span::from(start..start + text.len()))
    }

    /// Converts one of roxmltree's ranges to a span in the source.
    fn span(&self, range: Range<usize>) -> Span {
        Span::from(range.start + self.shift..range.end + self.shift)
    }
}

fn texts<'x>(element: Node<'x, '_>) -> impl Iterator<Item = &'x str> {
    element.children().filter(Node::is_text).filter_map(|child| child.text())
}

/// Joins the pieces of text in an element that also has other nodes. A child element between two words becomes a line
/// break, so `1<br/>2` is not read as 12.
fn joined_texts(element: Node) -> String {
    let (mut joined, mut has_words, mut is_apart) = (String::new(), false, false);
    for child in element.children() {
        is_apart |= has_words && child.is_element();
        let Some(text) = child.text().filter(|_| child.is_text()) else { continue };
        if !text.trim_ascii().is_empty() {
            joined.extend(std::mem::take(&mut is_apart).then_some('\n'));
            has_words = true;
        }
        joined += text;
    }
    joined
}

/// The attributes that hold data. Those that only direct a parser, such as `xsi:nil` and `xml:space`, are left out.
fn attributes<'x, 't>(element: Node<'x, 't>) -> impl Iterator<Item = Attribute<'x, 't>> {
    element.attributes().filter(|attribute| match attribute.namespace() {
        Some(OWN_NAMESPACE) => false,
        Some(XSI_NAMESPACE) => attribute.name() == "type",
        Some(roxmltree::NS_XML_URI) => attribute.name() != "space",
        _ => true,
    })
}

/// Computes the anchors for [`Source::embedded`]. They pair offsets in `text` with offsets in the file, where `text` is
/// written as the markup `written` at the offset `start`.
pub fn anchors(text: &str, written: &str, start: u32) -> Vec<(u32, u32)> {
    let (mut anchors, mut rest, mut in_cdata) = (vec![(0, start)], written, false);
    for (inner, c) in text.char_indices() {
        loop {
            if let Some(after) = rest.strip_prefix(if in_cdata { "]]>" } else { "<![CDATA[" }) {
                (rest, in_cdata) = (after, !in_cdata);
            } else if !in_cdata && rest.starts_with("<!--") {
                rest = rest.split_once("-->").map_or("", |(_, after)| after);
            } else if inner == 0 && !c.is_ascii_whitespace() && rest.starts_with([' ', '\t', '\r', '\n']) {
                rest = rest.trim_ascii_start();
            } else {
                break;
            }
        }
        let anchor = (inner as u32, start + (written.len() - rest.len()) as u32);
        if anchors.last().is_none_or(|last| last.1 + (anchor.0 - last.0) != anchor.1) {
            anchors.push(anchor);
        }
        let width = match rest.as_bytes() {
            [b'&', ..] if !in_cdata => rest.find(';').map_or(1, |end| end + 1),
            [b'\r', b'\n', ..] => 2,
            _ => c.len_utf8(),
        };
        rest = rest.get(width..).unwrap_or_default();
    }
    anchors
}
