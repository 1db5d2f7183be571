//! Source texts, and places within them.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::index::LineIndex;

/// A range of bytes in a source text. The offsets fit a `u32`, because every text is limited to less than 4 GiB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Returns the span from the start of this one to the end of `last`.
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
    /// The file that this text is embedded in, if it has one.
    enclosing: Option<EnclosingFile>,
    /// Where a part of a stream starts: the lines before it, and the characters before it on its first line.
    skipped: (usize, usize),
    /// The line index, which is built when a report first needs it.
    index: OnceLock<Box<LineIndex>>,
}

/// The file that a text is embedded in, such as the config that holds a formula.
struct EnclosingFile {
    source: Arc<Source>,
    /// Pairs of an offset in the embedded text and the matching offset in the file. See [`Source::embedded`].
    anchors: Vec<(u32, u32)>,
}

impl Source {
    pub fn new(name: Option<&str>, text: impl Into<String>) -> Arc<Source> {
        let name = name.map(str::to_owned);
        Arc::new(Source { name, text: text.into(), enclosing: None, skipped: (0, 0), index: OnceLock::new() })
    }

    /// Makes the source for a part of a stream that starts after `lines` whole lines and `characters` more characters.
    /// Reports then count lines and columns from the start of the stream.
    #[cfg(feature = "stream")]
    pub fn part(name: &str, text: &str, lines: usize, characters: usize) -> Arc<Source> {
        let (name, skipped) = (Some(name.to_owned()), (lines, characters));
        Arc::new(Source { name, text: text.into(), enclosing: None, skipped, index: OnceLock::new() })
    }

    /// Makes the source for a text that is embedded in `file`, as a formula is in a config. Reports point into `file`.
    ///
    /// An escape such as `\"` is longer in `file` than in `text`, so offsets have to be translated. `anchors` are
    /// ascending pairs of an offset in `text` and the same spot in `file`: one for offset 0, and one after each escape.
    pub fn embedded(text: impl Into<String>, file: &Arc<Source>, anchors: Vec<(u32, u32)>) -> Arc<Source> {
        let enclosing = Some(EnclosingFile { source: Arc::clone(file), anchors });
        Arc::new(Source { name: None, text: text.into(), enclosing, skipped: (0, 0), index: OnceLock::new() })
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of `span`, or the empty string if the span is not a valid range of this text.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    pub fn place(self: &Arc<Self>, span: impl Into<Span>) -> Place {
        Place { source: Arc::clone(self), span: span.into() }
    }

    /// Finds the line that holds `offset`. Returns its number, counted from 1, and its range without the line end.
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
    /// Translates this place to the text that the user wrote, so a place in a formula becomes a place in its config
    /// file. The span is widened to whole characters.
    pub fn in_original_file(&self) -> Place {
        let Some(enclosing) = &self.source.enclosing else {
            let text = self.source.text();
            let start = text.floor_char_boundary(self.span.start as usize);
            return self.source.place(start..text.ceil_char_boundary(self.span.end as usize).max(start));
        };
        let to_file_offset = |offset: u32| {
            let passed = enclosing.anchors.partition_point(|&(inner, _)| inner <= offset);
            enclosing.anchors[..passed]
                .last()
                .map_or(offset, |&(inner, outer)| outer.saturating_add(offset - inner))
        };
        enclosing
            .source
            .place(Span { start: to_file_offset(self.span.start), end: to_file_offset(self.span.end) })
            .in_original_file()
    }

    pub fn location(&self) -> Location {
        let Place { source, span } = self.in_original_file();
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

/// The file, line and column that a [`Diagnostic`](crate::Diagnostic) points at.
///
/// It displays as `file:line:column`, or as `line:column` without a file.
///
/// ```
/// let fields = fieldcalc::Registry::from_json(r#"{"Volts": 230}"#)?;
/// let error = fields.compile("Volts * Amps").unwrap_err();
/// let location = error.diagnostics()[0].location().unwrap();
/// assert_eq!(location.to_string(), "1:9");
/// assert_eq!(location.range(), 8..12);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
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

    /// The line number, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column number, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The byte range of the fault. It counts bytes of the text as UTF-8, whatever encoding the file has.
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
