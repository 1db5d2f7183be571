//! A parsed document: one flat array of entries that point into the text.

use std::sync::Arc;

use super::{json, xml};
use crate::report::{Diagnostic, Source, Span};
use crate::value::{Limit, MemoryBudget};

/// The notation of a document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// JSON. Comments and trailing commas are read too.
    #[default]
    Json,
    /// XML. Without the `xml` feature, reading or writing it is an error.
    Xml,
}

impl Format {
    pub(crate) fn of(text: &str) -> Format {
        if text.trim_start().starts_with('<') { Format::Xml } else { Format::Json }
    }

    pub(crate) fn has_comments(self, text: &str) -> bool {
        match self {
            Format::Json => json::has_comments(text),
            Format::Xml => text.contains("<!--"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryKind {
    Null,
    Bool,
    Number,
    Text,
    /// Text that does not say what it is, as in XML and on the command line.
    Bare,
    /// A JSON array, or the XML elements of one name.
    List,
    Object,
}

/// How a value stands in its parent. JSON has only children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryRole {
    Child,
    Attribute,
    /// The text of an element that also has attributes or children.
    Content,
}

impl EntryRole {
    pub const CONTENT_KEY: &str = "#text";
}

/// One value. The entries of its contents follow it directly.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub kind: EntryKind,
    pub role: EntryRole,
    /// The key and the text lie in the source, or past its end in [`Document::unescaped`].
    pub key: Span,
    pub text: Span,
    /// The value as it is written.
    pub span: Span,
    /// The index of the first entry that is no part of this one.
    pub end: u32,
}

pub(crate) struct Document {
    pub source: Arc<Source>,
    pub format: Format,
    pub(super) entries: Box<[Entry]>,
    /// The texts that the source does not hold letter for letter.
    unescaped: Box<str>,
}

impl Document {
    pub fn parse(
        source: Arc<Source>,
        format: Format,
        memory: &MemoryBudget<'_>,
    ) -> Result<Arc<Document>, Diagnostic> {
        memory.limits.check(Limit::ConfigBytes, source.text().len())?;
        let refused = |fault: Diagnostic| fault.about(source.name().unwrap_or("the document"));
        memory.take(source.text().len()).map_err(refused)?;
        let DocumentBuilder { entries, unescaped, .. } = match format {
            Format::Json => json::parse(&source, memory),
            Format::Xml => xml::parse(&source, memory),
        }?;
        memory.take(size_of_val(&entries[..]) + unescaped.len()).map_err(refused)?;
        let (entries, unescaped) = (entries.into(), unescaped.into());
        Ok(Arc::new(Document { source, format, entries, unescaped }))
    }

    /// A document whose only value is its whole text.
    pub fn bare(source: Arc<Source>) -> Arc<Document> {
        let span = Span::from(0..source.text().len());
        let entry = Entry {
            kind: EntryKind::Bare,
            role: EntryRole::Child,
            key: Span::default(),
            text: span,
            span,
            end: 1,
        };
        Arc::new(Document { source, format: Format::Json, entries: [entry].into(), unescaped: "".into() })
    }

    #[inline]
    pub(super) fn text(&self, span: Span) -> &str {
        let source = self.source.text();
        match (span.start as usize).checked_sub(source.len()) {
            None => &source[span.range()],
            Some(start) => &self.unescaped[start..span.end as usize - source.len()],
        }
    }
}

/// Collects the entries of a document, within the limits.
pub(super) struct DocumentBuilder<'a> {
    source: &'a Arc<Source>,
    memory: &'a MemoryBudget<'a>,
    /// The entries that are within both the limit on values and the room.
    most: usize,
    entries: Vec<Entry>,
    unescaped: String,
    depth: usize,
}

impl<'a> DocumentBuilder<'a> {
    pub fn new(source: &'a Arc<Source>, memory: &'a MemoryBudget<'a>) -> DocumentBuilder<'a> {
        let most = memory.limits.config_values.min(memory.left() / size_of::<Entry>());
        DocumentBuilder { source, memory, most, entries: Vec::new(), unescaped: String::new(), depth: 0 }
    }

    /// Stores a text that the source does not hold.
    pub fn keep(&mut self, text: &str) -> Span {
        let start = self.source.text().len() + self.unescaped.len();
        self.unescaped.push_str(text);
        Span::from(start..start + text.len())
    }

    #[inline]
    pub fn leaf(
        &mut self,
        kind: EntryKind,
        key: (Span, EntryRole),
        text: Span,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let end = self.entries.len() + 1;
        if end > self.most {
            let counted = self.memory.limits.check(Limit::ConfigValues, end);
            let checked = counted.and_then(|()| self.memory.check(end * size_of::<Entry>()));
            checked.map_err(|fault| fault.at(self.source.place(span)))?;
        }
        self.entries.push(Entry { kind, role: key.1, key: key.0, text, span, end: end as u32 });
        Ok(())
    }

    /// Starts a list or an object, and gives the index for [`close`](Builder::close).
    pub fn open(&mut self, kind: EntryKind, key: Span, start: usize) -> Result<usize, Diagnostic> {
        let span = Span::from(start..start + 1);
        self.depth += 1;
        self.memory
            .limits
            .check(Limit::Nesting, self.depth)
            .map_err(|fault| fault.at(self.source.place(span)))?;
        self.leaf(kind, (key, EntryRole::Child), Span::default(), span)?;
        Ok(self.entries.len() - 1)
    }

    pub fn close(&mut self, index: usize, end: usize) {
        self.depth -= 1;
        self.entries[index].end = self.entries.len() as u32;
        self.entries[index].span.end = end as u32;
    }
}

/// Where a line starts, for a parser that counts lines from 1 and by `\n` alone.
pub(super) fn line_start(text: &str, line: usize) -> usize {
    let mut starts = text.bytes().zip(1..).filter(|&(byte, _)| byte == b'\n').map(|(_, next)| next);
    line.checked_sub(2).and_then(|later| starts.nth(later)).unwrap_or(0)
}
