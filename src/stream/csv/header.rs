//! Reads the names of the columns, and finds the column of each name.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;

use super::Dialect;
use super::names::{loose_name, numbered, position_named, spellings};
use super::rows::TOO_MANY_CELLS;
use crate::document::comparable;
use crate::report::{Diagnostic, ErrorKind, Place, Source, abridged, listed};
use crate::schema::SchemaField;
use crate::stream::bytes::line_end;
use crate::stream::reports;
use crate::stream::token::{ScanError, Token, TokenIndex};
use crate::value::Limits;
use crate::value::name::for_message;

/// The columns of a CSV or TSV input.
pub struct Header {
    pub dialect: Dialect,
    /// Whether there is a single column and nothing has stated a separator, so that the dialect's is only assumed.
    pub lacks_separator: bool,
    /// The line of the header. Without one, the columns are named by their position.
    pub line: Option<usize>,
    /// The name of each column as written, and its place for reports.
    pub names: IndexVec<TokenIndex, (String, Option<Place>)>,
    /// The columns of each name, trimmed and normalized.
    exact: HashMap<String, Vec<TokenIndex>>,
    /// The columns of each name in the form that `loose_name` gives.
    loose: HashMap<String, Vec<TokenIndex>>,
}

impl Header {
    /// Reads the header from this `row` of `bytes`, which is on `line`. `source` holds the same text as `bytes`.
    pub fn read(
        row: Range<usize>,
        line: usize,
        separator: u8,
        bytes: &[u8],
        source: &Arc<Source>,
    ) -> Result<Header, Diagnostic> {
        let (dialect, mut cells) = (dialect_of(&bytes[row.clone()], separator), Vec::new());
        let scan_error = dialect.split(bytes, row.start, &mut cells).1;
        if cells.len() + 1 >= TOO_MANY_CELLS && scan_error.is_some() || cells.len() >= TOO_MANY_CELLS {
            let message = format!("the header has more than the limit of {} columns", TOO_MANY_CELLS - 1);
            return Err(Diagnostic::new(ErrorKind::Limit, message));
        }
        let bad_byte =
            str::from_utf8(&bytes[..row.end]).err().map(|error| ScanError::Encoding(error.valid_up_to()));
        if let Some(scan_error) = bad_byte.or(scan_error) {
            let fault = reports::malformed(scan_error, source, 0, &Limits::default());
            return Err(fault.about("the header cannot be read"));
        }
        let name = |cell: &Token| (cell.text(source.text()).into_owned(), Some(source.place(cell.range())));
        Ok(Header::of_names(cells.iter().map(name).collect(), Some(line), dialect))
    }

    /// The columns of a table that has no header, and whose records start with `text`.
    pub fn of_positions(width: usize, separator: u8, text: &[u8]) -> Header {
        let (text, names) =
            (text.trim_ascii_start(), (1..=width).map(|number| (format!("column_{number}"), None)));
        Header::of_names(names.collect(), None, dialect_of(&text[..line_end(text, 0)], separator))
    }

    /// The columns of a table that is not text. Only the names matter.
    pub fn of_table(names: impl Iterator<Item = String>) -> Header {
        Header::of_names(names.map(|name| (name, None)).collect(), None, dialect_of(&[], b','))
    }

    fn of_names(
        names: IndexVec<TokenIndex, (String, Option<Place>)>,
        line: Option<usize>,
        dialect: Dialect,
    ) -> Header {
        let (mut exact, mut loose) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (column, (name, _)) in names.iter_enumerated() {
            exact.entry(comparable(name).into_owned()).or_default().push(column);
            loose.entry(loose_name(name)).or_default().push(column);
        }
        Header { dialect, lacks_separator: false, line, names, exact, loose }
    }

    /// The columns called `name`.
    pub fn exact_columns(&self, name: &str) -> &[TokenIndex] {
        self.exact.get(&*comparable(name)).map_or(&[], Vec::as_slice)
    }

    /// The columns called `name`, or if there are none, those that differ from it only in letter case and spaces.
    pub fn matching_columns(&self, name: &str) -> &[TokenIndex] {
        match self.exact_columns(name) {
            [] => self.loose.get(&loose_name(name)).map_or(&[], Vec::as_slice),
            columns => columns,
        }
    }

    /// The column that `name` means: by its heading, as one of several with the same heading, or by its position. It is
    /// a fault if the heading stands twice.
    pub fn column_of(&self, name: &str) -> Result<Option<TokenIndex>, Diagnostic> {
        match *self.matching_columns(name) {
            [] => {
                let repeats = numbered(name).map(|(stem, number)| (self.matching_columns(stem), number));
                let repeat =
                    repeats.filter(|(all, _)| all.len() > 1).and_then(|(all, number)| all.get(number - 1));
                let by_position = position_named(name).filter(|&position| position < self.names.len());
                Ok(repeat.copied().or(by_position.map(TokenIndex::new)))
            }
            [only] => Ok(Some(only)),
            ref columns @ [first, again, ..] => {
                let (name, place) = &self.names[again];
                let labels = columns.iter().take(8).map(|&column| for_message(&self.label(column)));
                Err(Diagnostic::new(
                    ErrorKind::Invalid,
                    format!("two columns are called `{}`", abridged(name.trim())),
                )
                .at(place.clone())
                .with_related(self.names[first].1.clone(), "first here")
                .with_help(format!("say which one is meant: {}", listed(labels, "or"))))
            }
        }
    }

    /// The column that `field` is read from: the first of its paths that is there, or else its name.
    pub fn column_of_field(&self, field: &SchemaField) -> Result<Option<TokenIndex>, Diagnostic> {
        spellings(field).iter().find_map(|name| self.column_of(name).transpose()).transpose()
    }

    /// The name by which an expression means `column` and no other.
    pub fn label(&self, column: TokenIndex) -> String {
        let heading = comparable(&self.names[column].0);
        let same = self.exact_columns(&heading);
        let label = match (same.len(), same.binary_search(&column)) {
            (2.., Ok(index)) => format!("{heading}_{}", index + 1),
            _ => {
                return Some(heading)
                    .filter(|it| !it.is_empty())
                    .map_or_else(|| by_position(column), Into::into);
            }
        };
        if heading.is_empty() || !self.matching_columns(&label).is_empty() {
            by_position(column)
        } else {
            label
        }
    }
}

fn by_position(column: TokenIndex) -> String {
    format!("column_{}", column.index() + 1)
}

/// The dialect of a table whose first row is `row`.
fn dialect_of(row: &[u8], separator: u8) -> Dialect {
    let mut gaps = row.windows(2).filter(|pair| pair[0] == separator).peekable();
    Dialect { separator, is_padded: gaps.peek().is_some() && gaps.all(|pair| pair[1] == b' ') }
}
