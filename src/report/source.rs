//! Source texts, and places within them.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::index::LineIndex;

/// A range of bytes. Every text that we read is limited to less than 4 GiB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { start: narrow(range.start), end: narrow(range.end) }
    }
}

/// A text that reports can point into: an expression, a script or a config.
pub(crate) struct Source {
    name: Option<String>,
    text: String,
    host: Option<EnclosingFile>,
    /// For a part of a stream: the lines before it, and the characters before it on its first line.
    skipped: (usize, usize),
    index: OnceLock<Box<LineIndex>>,
}

/// The file that a text was cut from.
struct EnclosingFile {
    source: Arc<Source>,
    anchors: Vec<(u32, u32)>,
}

impl Source {
    pub fn new(name: Option<&str>, text: impl Into<String>) -> Arc<Source> {
        let name = name.map(str::to_owned);
        Arc::new(Source { name, text: text.into(), host: None, skipped: (0, 0), index: OnceLock::new() })
    }

    /// A part of a stream, after `lines` whole lines and `characters` more. Reports count from the stream's start.
    #[cfg(feature = "stream")]
    pub fn part(name: &str, text: &str, lines: usize, characters: usize) -> Arc<Source> {
        let (name, skipped) = (Some(name.to_owned()), (lines, characters));
        Arc::new(Source { name, text: text.into(), host: None, skipped, index: OnceLock::new() })
    }

    /// A text that stands inside `host`, as a formula does inside a config. Reports point into `host`.
    ///
    /// `anchors` are ascending pairs of an offset in `text` and the same spot in `host`: one for offset 0, and
    /// one after each escape.
    pub fn embedded(text: impl Into<String>, host: &Arc<Source>, anchors: Vec<(u32, u32)>) -> Arc<Source> {
        let host = Some(EnclosingFile { source: Arc::clone(host), anchors });
        Arc::new(Source { name: None, text: text.into(), host, skipped: (0, 0), index: OnceLock::new() })
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    pub fn place(self: &Arc<Self>, span: impl Into<Span>) -> Place {
        Place { source: Arc::clone(self), span: span.into() }
    }

    /// The line around `offset`: its number from 1, and its bytes without the line end.
    pub fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let (before, bytes) = self.index().line_at(self.text.as_bytes(), offset);
        (self.skipped.0 + before + 1, bytes)
    }

    fn characters_before(&self, offset: usize) -> usize {
        self.index().characters_before(self.text.as_bytes(), offset)
    }

    fn index(&self) -> &LineIndex {
        self.index.get_or_init(|| Box::new(LineIndex::of(self.text.as_bytes())))
    }
}

/// A span, and the text that it belongs to.
#[derive(Clone)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    pub span: Span,
}

impl Place {
    /// The same place in the text as the user saved it, on character boundaries.
    pub fn as_saved(&self) -> Place {
        let Some(host) = &self.source.host else {
            let text = self.source.text();
            let start = text.floor_char_boundary(self.span.start as usize);
            return self.source.place(start..text.ceil_char_boundary(self.span.end as usize).max(start));
        };
        let outward = |offset: u32| {
            let passed = host.anchors.partition_point(|&(inner, _)| inner <= offset);
            host.anchors[..passed]
                .last()
                .map_or(offset, |&(inner, outer)| outer.saturating_add(offset - inner))
        };
        host.source.place(Span { start: outward(self.span.start), end: outward(self.span.end) }).as_saved()
    }

    pub fn location(&self) -> Location {
        let Place { source, span } = self.as_saved();
        let (line, bytes) = source.line_at(span.start as usize);
        let skipped = if bytes.start == 0 { source.skipped.1 } else { 0 };
        let column = skipped + source.characters_before(span.start as usize)
            - source.characters_before(bytes.start)
            + 1;
        Location { file: source.name.clone(), line, column, range: span.range() }
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.location())
    }
}

/// Where a fault stands. It displays as `file:line:column`, or as `line:column` without a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: Option<String>,
    line: usize,
    column: usize,
    range: Range<usize>,
}

impl Location {
    /// The name of the file, if the text came from one.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The bytes at fault, counted in the text as UTF-8.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}:", super::printable(file))?;
        }
        write!(f, "{}:{}", self.line, self.column)
    }
}
