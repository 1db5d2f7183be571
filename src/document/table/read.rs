//! Finds the header of a table, and parses its rows as a list of objects.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use super::rows::{Rows, text_of};
use crate::document::parsed::DocumentBuilder;
use crate::document::{EntryKind, EntryRole};
use crate::report::{Diagnostic, ErrorKind, Source, Span};
use crate::value::MemoryBudget;

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
/// The header is looked for in this many bytes at the start.
const SEARCHED_BYTES: usize = 256 << 10;

/// The row that names the columns of a table.
#[derive(Clone)]
pub(crate) struct Header {
    pub separator: char,
    /// The ranges of its cells, of which there is at least one.
    pub cells: Vec<Range<usize>>,
}

impl Header {
    /// The first row of `text` in which a cell passes `is_wanted`, with whichever separator finds one first.
    pub fn find(text: &str, is_wanted: impl Fn(&str) -> bool) -> Option<Header> {
        let start = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
        let with_separator = |separator| {
            let mut rows = Rows::new(start, 0, separator).flatten();
            let cells =
                rows.find(|cells| cells.iter().any(|cell| is_wanted(&text_of(&text[cell.clone()]))))?;
            // The row may go on beyond the part that was searched.
            Some(Header { separator, cells: Rows::new(text, cells[0].start, separator).next()?.ok()? })
        };
        let found = SEPARATORS.into_iter().filter_map(with_separator);
        found.min_by_key(|header| (header.start(), Reverse(header.cells.len())))
    }

    pub fn start(&self) -> usize {
        self.cells[0].start
    }

    pub fn end(&self) -> usize {
        self.cells[self.cells.len() - 1].end
    }

    /// The name of each column.
    pub fn names<'t>(&self, text: &'t str) -> impl Iterator<Item = Cow<'t, str>> {
        self.cells.iter().map(|cell| text_of(&text[cell.clone()]))
    }
}

/// Parses the rows under `header`. An empty cell is an absent key, and a row of empty cells is no object.
pub(in crate::document) fn parse<'a>(
    source: &'a Arc<Source>,
    header: &Header,
    memory: &'a MemoryBudget<'a>,
) -> Result<DocumentBuilder<'a>, Diagnostic> {
    let (text, mut builder) = (source.text(), DocumentBuilder::new(source, memory));
    let fault = |message: &str, range: Range<usize>| {
        Diagnostic::new(ErrorKind::Syntax, message).at(source.place(range))
    };
    let key = |(column, cell): (usize, &Range<usize>)| {
        text_span(&mut builder, text, cell.clone())
            .unwrap_or_else(|| builder.store_text(&format!("column {}", column + 1)))
    };
    let keys: Vec<Span> = header.cells.iter().enumerate().map(key).collect();
    let list = builder.open(EntryKind::List, Span::default(), header.start())?;
    for row in Rows::new(text, header.start(), header.separator).skip(1) {
        let cells =
            row.map_err(|quote| fault("this quote is not closed where its cell ends", quote..quote + 1))?;
        let mut object = None;
        for (column, cell) in cells.iter().enumerate() {
            let Some(value) = text_span(&mut builder, text, cell.clone()) else { continue };
            let key = keys.get(column).ok_or_else(|| {
                fault("the row has more cells than the header", cell.clone()).with_help(format!(
                    "a cell that holds {:?} needs double quotes around it",
                    header.separator
                ))
            })?;
            if object.is_none() {
                object = Some(builder.open(EntryKind::Object, Span::default(), cells[0].start)?);
            }
            builder.leaf(EntryKind::Bare, (*key, EntryRole::Child), value, cell.clone().into())?;
        }
        object.into_iter().for_each(|object| builder.close(object, cells[cells.len() - 1].end));
    }
    builder.close(list, text.len());
    Ok(builder)
}

/// Where the document finds the text of a cell, unless that is blank.
fn text_span(builder: &mut DocumentBuilder<'_>, text: &str, cell: Range<usize>) -> Option<Span> {
    let written = &text[cell.clone()];
    let content = Some(text_of(written)).filter(|content| !content.trim().is_empty())?;
    Some(match written.find(&*content) {
        Some(offset) => (cell.start + offset..cell.start + offset + content.len()).into(),
        None => builder.store_text(&content),
    })
}
