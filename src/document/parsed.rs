//! A parsed document, which is stored as one flat array of entries that point into its text.

use std::sync::Arc;

use super::table::{self, Header};
use super::{json, xml};
use crate::report::{Diagnostic, Source, Span};
use crate::value::{Limit, MemoryBudget};

/// The format of a document.
///
/// ```
/// use fieldcalc::{Export, Format, Registry};
///
/// let fields = Registry::from_json(r#"{"Volts": 230}"#)?;
/// let json = fields.export(&Export::new().format(Format::Json).compact(true))?;
/// assert_eq!(json.text(), "{\"Volts\":230}\n");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// JSON. Comments and trailing commas are read too.
    #[default]
    Json,
    /// XML. Without the `xml` feature, reading or writing it is an error.
    Xml,
    /// A table with a row for each field, and a column for each key. Only a config can be one.
    Csv,
}

impl Format {
    /// The format that a file's name asks for: XML for `.xml`, CSV for `.csv`, and otherwise JSON.
    pub fn of_path(path: &std::path::Path) -> Format {
        match path.extension() {
            Some(ending) if ending.eq_ignore_ascii_case("xml") => Format::Xml,
            Some(ending) if ending.eq_ignore_ascii_case("csv") => Format::Csv,
            _ => Format::Json,
        }
    }

    /// Detects the format of `text`, which is XML if it starts with `<`.
    pub(crate) fn of(text: &str) -> Format {
        if text.trim_start().starts_with('<') { Format::Xml } else { Format::Json }
    }

    pub(crate) fn has_comments(self, text: &str) -> bool {
        match self {
            Format::Json => json::has_comments(text),
            Format::Xml => text.contains("<!--"),
            Format::Csv => false,
        }
    }
}

/// The kind of a value in a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryKind {
    Null,
    Bool,
    Number,
    Text,
    /// Text that has no quotes to tell a string from a number, as in XML and on the command line.
    Bare,
    /// A JSON array, or the XML elements of one name.
    List,
    Object,
}

/// How a value belongs to its parent. JSON has only children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryRole {
    Child,
    Attribute,
    /// The text of an element that also has attributes or children.
    Content,
}

impl EntryRole {
    /// The key under which an element's own text is stored.
    pub const CONTENT_KEY: &str = "#text";
}

/// One value of a document. The entries of a list's items, or of an object's members, follow it directly.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub kind: EntryKind,
    pub role: EntryRole,
    /// Where the key is, with its escapes resolved. A span past the end of the source points into
    /// [`Document::unescaped`].
    pub key: Span,
    /// Where the text of a scalar is, in the same way as for `key`.
    pub text: Span,
    /// Where the value is written in the source, including any quotes.
    pub span: Span,
    /// The index of the first entry that is not nested in this one.
    pub end: u32,
}

/// A parsed JSON or XML document, together with its source text.
pub(crate) struct Document {
    pub source: Arc<Source>,
    pub format: Format,
    pub(super) entries: Box<[Entry]>,
    /// The keys and texts that do not appear literally in the source, such as those with escapes.
    unescaped: Box<str>,
}

impl Document {
    /// Parses `source` as JSON or XML, and counts both its text and its entries against `memory`.
    pub fn parse(
        source: Arc<Source>,
        format: Format,
        memory: &MemoryBudget<'_>,
    ) -> Result<Arc<Document>, Diagnostic> {
        Document::build(&source, format, memory, || match format {
            Format::Xml => xml::parse(&source, memory),
            _ => json::parse(&source, memory),
        })
    }

    /// Like `parse`, for the rows under the `header` of a table.
    pub fn parse_table(
        source: Arc<Source>,
        header: &Header,
        memory: &MemoryBudget<'_>,
    ) -> Result<Arc<Document>, Diagnostic> {
        Document::build(&source, Format::Csv, memory, || table::parse(&source, header, memory))
    }

    fn build<'a>(
        source: &Arc<Source>,
        format: Format,
        memory: &MemoryBudget<'_>,
        parse: impl FnOnce() -> Result<DocumentBuilder<'a>, Diagnostic>,
    ) -> Result<Arc<Document>, Diagnostic> {
        memory.limits.check(Limit::ConfigBytes, source.text().len())?;
        let refused = |fault: Diagnostic| fault.about(source.name().unwrap_or("the document"));
        memory.take(source.text().len()).map_err(refused)?;
        let DocumentBuilder { entries, unescaped, .. } = parse()?;
        memory.take(size_of_val(&entries[..]) + unescaped.len()).map_err(refused)?;
        let (entries, unescaped) = (entries.into(), unescaped.into());
        Ok(Arc::new(Document { source: Arc::clone(source), format, entries, unescaped }))
    }

    /// Whether any text of the document passes `test`.
    pub fn has_text(&self, test: impl Fn(&str) -> bool) -> bool {
        let is_text = |entry: &&Entry| matches!(entry.kind, EntryKind::Text | EntryKind::Bare);
        self.entries.iter().filter(is_text).any(|entry| test(self.text(entry.text)))
    }

    /// Makes a document whose only value is the whole of `source`, as bare text.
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

    /// The text that an entry's `key` or `text` points at.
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
    /// How many entries fit within both the limit on values and the memory budget.
    max_entries: usize,
    entries: Vec<Entry>,
    unescaped: String,
    depth: usize,
}

impl<'a> DocumentBuilder<'a> {
    pub fn new(source: &'a Arc<Source>, memory: &'a MemoryBudget<'a>) -> DocumentBuilder<'a> {
        let max_entries = memory.limits.config_values.min(memory.left() / size_of::<Entry>());
        DocumentBuilder {
            source,
            memory,
            max_entries,
            entries: Vec::new(),
            unescaped: String::new(),
            depth: 0,
        }
    }

    /// Stores a text that does not appear literally in the source, and returns the span for it.
    pub fn store_text(&mut self, text: &str) -> Span {
        let start = self.source.text().len() + self.unescaped.len();
        self.unescaped.push_str(text);
        Span::from(start..start + text.len())
    }

    /// Adds an entry that has nothing nested in it.
    #[inline]
    pub fn leaf(
        &mut self,
        kind: EntryKind,
        key: (Span, EntryRole),
        text: Span,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let end = self.entries.len() + 1;
        if end > self.max_entries {
            let counted = self.memory.limits.check(Limit::ConfigValues, end);
            let checked = counted.and_then(|()| self.memory.check(end * size_of::<Entry>()));
            checked.map_err(|fault| fault.at(self.source.place(span)))?;
        }
        self.entries.push(Entry { kind, role: key.1, key: key.0, text, span, end: end as u32 });
        Ok(())
    }

    /// Starts a list or an object, and returns the index to pass to [`close`](DocumentBuilder::close).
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

    /// Ends the list or object at `index`, whose text ends at the offset `end`.
    pub fn close(&mut self, index: usize, end: usize) {
        self.depth -= 1;
        self.entries[index].end = self.entries.len() as u32;
        self.entries[index].span.end = end as u32;
    }
}

/// The offset at which `line` starts, for a parser that counts lines from 1 and ends them only at `\n`.
pub(super) fn line_start(text: &str, line: usize) -> usize {
    let mut starts = text.bytes().zip(1..).filter(|&(byte, _)| byte == b'\n').map(|(_, next)| next);
    line.checked_sub(2).and_then(|later| starts.nth(later)).unwrap_or(0)
}
