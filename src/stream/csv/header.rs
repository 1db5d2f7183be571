//! Reads the names of the columns, and finds the column of each field.

use std::collections::HashMap;
use std::sync::Arc;

use index_vec::IndexVec;

use super::Dialect;
use super::names::{loose_name, spellings};
use super::rows::TOO_MANY_CELLS;
use super::search::SplitRow;
use crate::batch::InputIndex;
use crate::document::comparable;
use crate::report::{Diagnostic, ErrorKind, Place, Source, abridged};
use crate::stream::program::{RecordProgram, WhenAbsent};
use crate::stream::reports;
use crate::stream::token::{ScanError, Token, TokenIndex};
use crate::value::Limits;
use crate::value::name::for_message;

/// The header row of a CSV or TSV input.
pub struct Header {
    pub dialect: Dialect,
    /// Whether the header has a single column and nothing has stated a separator, so that the dialect's is only
    /// assumed.
    pub lacks_separator: bool,
    /// The name of each column as written, and its place for reports.
    pub names: IndexVec<TokenIndex, (String, Place)>,
    /// The columns of each name, trimmed and normalized.
    exact: HashMap<String, Vec<TokenIndex>>,
    /// The columns of each name in the form that `loose_name` gives.
    loose: HashMap<String, Vec<TokenIndex>>,
}

impl Header {
    /// Reads the header from the `row` of `bytes` that `find_header` chose. `source` holds the same text as `bytes`.
    pub fn read(row: &SplitRow, bytes: &[u8], source: &Arc<Source>) -> Result<Header, Diagnostic> {
        if row.cells >= TOO_MANY_CELLS {
            let message = format!("the header has more than the limit of {} columns", TOO_MANY_CELLS - 1);
            return Err(Diagnostic::new(ErrorKind::Limit, message));
        }
        let mut pairs = bytes[row.record.clone()].windows(2).filter(|pair| pair[0] == row.separator);
        let is_padded = row.cells > 1 && pairs.all(|pair| pair[1] == b' ');
        let (dialect, mut cells) = (Dialect { separator: row.separator, is_padded }, Vec::new());
        let bad_byte = str::from_utf8(bytes).err().map(|error| ScanError::Encoding(error.valid_up_to()));
        if let Some(scan_error) = bad_byte.or(dialect.split(bytes, row.record.start, &mut cells).1) {
            let fault = reports::malformed(scan_error, source, 0, &Limits::default());
            return Err(fault.about("the header cannot be read"));
        }
        let name = |cell: &Token| (cell.text(source.text()).into_owned(), source.place(cell.range()));
        let names: IndexVec<TokenIndex, _> = cells.iter().take(row.cells).map(name).collect();
        let (mut exact, mut loose) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (column, (name, _)) in names.iter_enumerated() {
            exact.entry(comparable(name).into_owned()).or_default().push(column);
            loose.entry(loose_name(name)).or_default().push(column);
        }
        Ok(Header { dialect, lacks_separator: row.is_separator_assumed, names, exact, loose })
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

    /// The column of one of the program's inputs, if it has one. It is a fault if two columns match.
    pub fn column_of(
        &self,
        program: &RecordProgram,
        input: InputIndex,
    ) -> Result<Option<TokenIndex>, Diagnostic> {
        let field = program.field(input);
        let columns = |name: &String| match program.inputs[input] {
            // Data from industrial plants has columns called `PI`, which must not hide the constant `pi`.
            WhenAbsent::BuiltIn(_) => self.exact_columns(name),
            _ => self.matching_columns(name),
        };
        match spellings(field).iter().map(columns).find(|columns| !columns.is_empty()) {
            Some(&[first, again, ..]) => {
                let (name, place) = &self.names[again];
                let message = format!("two columns are called `{}`", abridged(name.trim()));
                Err(Diagnostic::new(ErrorKind::Invalid, message)
                    .at(place.clone())
                    .with_related(self.names[first].1.clone(), "first here")
                    .with_help(format!("rename the one that is not {}", for_message(field.name()))))
            }
            columns => Ok(columns.map(|columns| columns[0])),
        }
    }
}
