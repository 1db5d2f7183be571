//! Edits the cells of a config that is a table, so that all its other cells stay as they are written.

use std::ops::Range;

use super::entry::{ConfigKey, FieldEntry};
use super::listing::Listing;
use crate::document::table::{Header, Rows, cell_of};
use crate::document::{Node, Tree};
use crate::spec::{Mismatch, Spec};

/// Replaces a range of a text with another text.
pub(super) type Edit = (Range<usize>, String);

/// Collects the edits to one table.
pub(super) struct TableSplicer<'a> {
    listing: &'a Listing,
    header: &'a Header,
    /// The headings of the columns, with any new ones at the end.
    headings: Vec<String>,
    new_rows: Vec<String>,
    edits: Vec<Edit>,
}

impl<'a> TableSplicer<'a> {
    pub fn new(listing: &'a Listing, header: &'a Header) -> TableSplicer<'a> {
        let headings = header.names(listing.document.source.text()).map(String::from).collect();
        TableSplicer { listing, header, headings, new_rows: Vec::new(), edits: Vec::new() }
    }

    /// Writes the keys of `entry` into `row`, or into a new row.
    pub fn write(&mut self, row: Option<Node<'_>>, entry: &FieldEntry) -> Result<(), Mismatch> {
        let (text, separator) = (self.listing.document.source.text(), self.header.separator);
        let written = row.and_then(|row| Rows::new(text, row.span().start as usize, separator).next()?.ok());
        let mut cells = Vec::from_iter(written.into_iter().flatten().map(|cell| text[cell].to_owned()));
        for member in self.listing.layout.item.write(entry)?.members() {
            let is_value = self.listing.layout.is_named(ConfigKey::Val, &member.key);
            let cell =
                self.with_own_mark(cell_of(&member.tree, separator), is_value && member.tree.is_number());
            let Some(column) = self.column_of(&member.key, !cell.is_empty()) else { continue };
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = cell;
        }
        let line = cells.join(&separator.to_string());
        match row {
            Some(row) => self.edits.push((row.span().range(), line)),
            None => self.new_rows.push(line),
        }
        Ok(())
    }

    /// `cell` with the table's decimal comma in place of its point, if it `is_number` and the table has one.
    fn with_own_mark(&self, cell: String, is_number: bool) -> String {
        match is_number && self.listing.has_decimal_comma() {
            true if cell.contains('.') && self.header.separator == ',' => {
                format!("\"{}\"", cell.replace('.', ","))
            }
            true => cell.replace('.', ","),
            false => cell,
        }
    }

    /// The column that holds the key which is written as `name`. If there is none, one is added if it `is_needed`.
    fn column_of(&mut self, name: &str, is_needed: bool) -> Option<usize> {
        let layout = &self.listing.layout;
        let key = ConfigKey::all().find(|&key| layout.is_named(key, name));
        let holds_key = |heading: &String| key.map_or(heading == name, |key| layout.is_named(key, heading));
        self.headings.iter().position(holds_key).or_else(|| {
            self.headings.extend(is_needed.then(|| name.to_owned()));
            is_needed.then(|| self.headings.len() - 1)
        })
    }

    pub fn finish(mut self) -> Vec<Edit> {
        let (text, Header { separator, cells }) = (self.listing.document.source.text(), self.header);
        let heading = |name: &String| format!("{separator}{}", cell_of(&Tree::text(name), *separator));
        let (header_end, end) = (self.header.end(), text.trim_end_matches(['\n', '\r']).len());
        self.edits.push((header_end..header_end, self.headings[cells.len()..].iter().map(heading).collect()));
        let line_end = ["\r\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
        self.edits.push((end..end, self.new_rows.iter().flat_map(|row| [line_end, row]).collect()));
        self.edits
    }
}
