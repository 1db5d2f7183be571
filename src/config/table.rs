//! Reads a config that is a table: CSV, TSV or a sheet of a spreadsheet, with a row for each field.

use std::sync::Arc;

use super::entry::{ConfigKey, FieldEntry};
use super::layout::Layout;
use crate::document::loose::DecimalMark;
use crate::document::table::{Header, needs_json};
use crate::document::{DecodedText, Document, Format, Node, Tree};
use crate::report::{Diagnostic, ErrorKind, Faults, Source, abridged};
use crate::value::{Limits, MemoryBudget};

/// What is known of a table beyond its document.
pub(super) struct Table {
    pub header: Header,
    /// The decimal mark, if the table's factors show one.
    pub mark: Option<DecimalMark>,
    limits: Limits,
}

/// Parses `decoded` as a table. The result is `None` if it is JSON or XML, or has nothing that marks it as a table.
pub(super) fn open(
    decoded: &DecodedText,
    layout: &Layout,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<Result<(Arc<Document>, Table), Diagnostic>> {
    let source = &decoded.source;
    if decoded.sheets.is_empty() && source.text().trim_start().starts_with(['{', '[', '<', '/']) {
        return None;
    }
    let sources = if decoded.sheets.is_empty() { std::slice::from_ref(source) } else { &decoded.sheets };
    let header_of =
        |source: &Source| Header::find(source.text(), |cell| layout.is_named(ConfigKey::Name, cell));
    let mut tables = sources.iter().filter_map(|source| Some((source, header_of(source)?)));
    let Some((source, header)) = tables.next() else {
        let name = source.name().unwrap_or_default().to_lowercase();
        let is_table = !decoded.sheets.is_empty() || name.ends_with(".csv") || name.ends_with(".tsv");
        return is_table.then(|| Err(no_header(source, layout)));
    };
    faults.warn(|| title_warning(source, &header));
    faults.warn(|| {
        let (other, _) = tables.next()?;
        let message = format!("{} is not read, although it may list fields too", other.name()?);
        Some(
            Diagnostic::warning(ErrorKind::Invalid, message)
                .with_help("a config is one sheet; save each as CSV, and give several"),
        )
    });
    let parsed = Document::parse_table(Arc::clone(source), &header, memory);
    Some(parsed.map(|document| {
        let mark = mark_of(document.root(), layout);
        (document, Table { header, mark, limits: *memory.limits })
    }))
}

fn no_header(source: &Arc<Source>, layout: &Layout) -> Diagnostic {
    let heading = layout.path_of(ConfigKey::Name).map_or("Name".to_owned(), abridged);
    Diagnostic::new(ErrorKind::Missing, format!("the table has no column `{heading}`"))
        .at(source.place(0..source.text().find(['\n', '\r']).unwrap_or(source.text().len())))
        .with_help("a layout can give the heading of the names, as in {\"Name\": \"Parameter\"}")
}

/// The warning for text above the header. A line such as `sep=;` is meant for a spreadsheet, and gets none.
fn title_warning(source: &Arc<Source>, header: &Header) -> Option<Diagnostic> {
    let above = &source.text()[..header.start()];
    let is_title = |line: &&str| {
        line.contains(char::is_alphanumeric) && !line.trim_start_matches('"').starts_with("sep=")
    };
    above.split(['\n', '\r']).find(is_title)?;
    let warning = Diagnostic::warning(ErrorKind::Invalid, "the rows above this header are passed over");
    Some(warning.at(source.place(header.start()..header.end())))
}

/// The decimal mark that the factors of a table agree on. It settles numbers such as `1,500` and `1.000`.
fn mark_of(rows: Node<'_>, layout: &Layout) -> Option<DecimalMark> {
    let is_factor = |cell: &Node<'_>| ConfigKey::FACTORS.iter().any(|&key| layout.is_named(key, cell.key()));
    let factors = rows.parts().flat_map(Node::members).filter(is_factor).filter_map(Node::text);
    let mut marks = factors.filter_map(DecimalMark::shown_by);
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}

impl Table {
    /// Parses each cell of `entry` that holds JSON. That is how a cell holds a list, a record or empty text.
    pub fn parse_cells(&self, entry: &mut FieldEntry, layout: &Layout) {
        let type_name = entry.stated(ConfigKey::Type).and_then(Node::text);
        let is_text = type_name.is_some_and(|name| layout.is_text_type(name));
        for key in [ConfigKey::Val, ConfigKey::Missing, ConfigKey::Path] {
            let is_json = |text: &str| {
                if is_text && key == ConfigKey::Val { text.starts_with('"') } else { needs_json(text) }
            };
            let cell = entry[key].node().filter(|cell| cell.text().is_some_and(is_json));
            let parse = |cell: Node<'_>| {
                Document::parse(cell.embedded(), Format::Json, &MemoryBudget::new(&self.limits)).ok()
            };
            if let Some(document) = cell.and_then(parse) {
                entry[key] = Tree::kept(document.root());
            }
        }
    }
}
