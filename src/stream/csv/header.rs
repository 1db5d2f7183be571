//! Finds the header and the separator, below a `sep=` line, a title or blank rows.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::Dialect;
use crate::registry::records::Sheet;
use crate::report::{Diagnostic, ErrorKind, Place, Source, abridged};
use crate::schema::Slot;
use crate::stream::bytes::{is_line_end, line_end, skip};
use crate::stream::json::comparable;
use crate::stream::reports;
use crate::stream::token::{Flaw, Kind, Token};
use crate::value::name::cited;

/// Of two that split a row equally well, the later is taken: a comma is the likeliest to stand within a name.
const SEPARATORS: [u8; 4] = *b"|,;\t";
/// The header is among this many rows that are not blank.
const MOST_ROWS: usize = 30;

pub struct Header {
    pub dialect: Dialect,
    /// The names as written.
    pub names: Vec<(String, Place)>,
    exact: HashMap<String, Vec<usize>>,
    loose: HashMap<String, Vec<usize>>,
}

/// A row as one separator splits it.
#[derive(Clone, Default)]
pub struct Row {
    pub record: Range<usize>,
    pub separator: u8,
    /// Its cells that name a field which is read, those that hold anything, and all of them.
    named: usize,
    filled: usize,
    cells: usize,
}

/// A name without its letter case and its spaces.
fn loosely(name: &str) -> String {
    comparable(name).to_lowercase().split_whitespace().collect()
}

/// The headers under which a field may stand: its paths as written, or else its name.
fn spellings(field: &Slot) -> Vec<String> {
    let paths = field.declaration.stored.paths().iter();
    let text = |path: &crate::document::Path| {
        path.steps().iter().map(|step| step.text()).collect::<Vec<_>>().join("/")
    };
    paths.map(text).chain([field.name().to_owned()]).collect()
}

impl Header {
    /// The header is the first row that names a field which is read, unless the next row does that better. If none
    /// does, it is the first that is about as wide as the next. `None` asks for more of the input.
    pub fn find(start: &[u8], is_all: bool, has_tabs: bool, sheet: &Sheet) -> Option<Row> {
        let fields = (0..sheet.inputs.len()).map(|input| sheet.field(input));
        let wanted: HashSet<String> = fields.flat_map(spellings).map(|name| loosely(&name)).collect();
        let (stated, mut at) = stated_separator(start).unzip();
        let only = stated.or(has_tabs.then_some(b'\t'));
        let mut rows: Vec<Row> = Vec::new();
        let is_wide = |row: &Row, next: &Row| row.cells > 1 && 2 * row.filled > next.filled;
        while rows.len() < MOST_ROWS {
            let first = skip(start, at.unwrap_or(0), is_line_end);
            let splits = SEPARATORS.iter().filter(|_| only.is_none()).chain(&only);
            let splits = splits.map(|&separator| Row::split(start, first, separator, is_all, &wanted));
            let row = splits.collect::<Option<Vec<_>>>()?.into_iter().max_by_key(Row::merit)?;
            // A single column may hold decimal commas.
            let row = if row.cells == 1 { Row { separator: only.unwrap_or(b';'), ..row } } else { row };
            at = Some(row.record.end);
            match rows.last() {
                _ if first == start.len() => break,
                _ if row.filled == 0 => continue,
                Some(last) if last.named > 0 && (row.named < last.named || row.merit() <= last.merit()) => {
                    break;
                }
                Some(last) if wanted.is_empty() && is_wide(last, &row) => return rows.pop(),
                _ => rows.push(row),
            }
        }
        let named = rows.iter().rfind(|row| row.named > 0);
        let wide = || rows.windows(2).find(|pair| is_wide(&pair[0], &pair[1])).map(|pair| &pair[0]);
        let single = || {
            rows.first().filter(|first| {
                first.cells == 1 && rows.iter().all(|row| row.separator != b'\t' && row.cells <= 2)
            })
        };
        let empty =
            Row { record: start.len()..start.len(), separator: only.unwrap_or(b','), ..Row::default() };
        Some(
            named
                .or_else(|| single().filter(|_| wanted.is_empty()))
                .or_else(wide)
                .or(rows.first())
                .cloned()
                .unwrap_or(empty),
        )
    }

    /// Reads the row that was found, in `bytes`. `source` has the same text.
    pub fn read(row: &Row, bytes: &[u8], source: &Arc<Source>) -> Result<Header, Diagnostic> {
        let (mut dialect, mut cells) = (Dialect { separator: row.separator, is_padded: false }, Vec::new());
        let flaw = str::from_utf8(bytes).err().map(|error| Flaw::Encoding(error.valid_up_to()));
        if let Some(flaw) = dialect.split(bytes, row.record.start, &mut cells).1.or(flaw) {
            return Err(
                reports::malformed(flaw, source, 0, &Default::default()).about("the header cannot be read")
            );
        }
        cells.truncate(row.cells);
        dialect.is_padded = cells
            .iter()
            .skip(1)
            .any(|cell| bytes[cell.start - 1] == b' ' || bytes.get(cell.start) == Some(&b' '));
        dialect.split(bytes, row.record.start, &mut cells);
        let name = |cell: &Token| (cell.text(source.text()).into_owned(), source.place(cell.range()));
        let names: Vec<_> = cells.iter().take(row.cells).map(name).collect();
        let (mut exact, mut loose) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (column, (name, _)) in names.iter().enumerate() {
            exact.entry(comparable(name).into_owned()).or_default().push(column);
            loose.entry(loosely(name)).or_default().push(column);
        }
        Ok(Header { dialect, names, exact, loose })
    }

    /// The columns called `name`, or else those that differ from it only in letter case and spaces.
    pub fn columns(&self, name: &str) -> &[usize] {
        self.exact
            .get(&*comparable(name))
            .or_else(|| self.loose.get(&loosely(name)))
            .map_or(&[], Vec::as_slice)
    }

    /// The column of a field, if it has one.
    pub fn column_of(&self, field: &Slot) -> Result<Option<usize>, Diagnostic> {
        match spellings(field).iter().map(|name| self.columns(name)).find(|columns| !columns.is_empty()) {
            Some(&[first, again, ..]) => {
                let (name, place) = &self.names[again];
                let message = format!("two columns are called `{}`", abridged(name.trim()));
                Err(Diagnostic::new(ErrorKind::Invalid, message)
                    .at(place.clone())
                    .with_related(self.names[first].1.clone(), "first here")
                    .with_help(format!("rename the one that is not {}", cited(field.name()))))
            }
            columns => Ok(columns.map(|columns| columns[0])),
        }
    }
}

impl Row {
    /// `None` if the row may go on past the bytes.
    fn split(
        bytes: &[u8],
        start: usize,
        separator: u8,
        is_all: bool,
        wanted: &HashSet<String>,
    ) -> Option<Row> {
        let mut cells = Vec::new();
        let (end, flaw) = Dialect { separator, is_padded: true }.split(bytes, start, &mut cells);
        let is_open = |cell: &Token| {
            let rest = &bytes[cell.start..];
            cell.kind == Kind::Bare
                && rest.starts_with(b"\"")
                && memchr::memchr_iter(b'"', rest).count() % 2 == 1
        };
        if !is_all
            && (end == bytes.len()
                || (matches!(flaw, Some(Flaw::UnclosedQuote(_)))
                    && cells.iter().rfind(|cell| bytes.get(cell.start) == Some(&b'"')).is_some_and(is_open)))
        {
            return None;
        }
        let texts = cells.iter().map(|cell| String::from_utf8_lossy(&bytes[cell.range()]));
        let names = texts
            .map(|text| loosely(text.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(&text)));
        let mut row = Row { record: start..end, separator, cells: cells.len(), ..Row::default() };
        for name in names.filter(|name| !name.is_empty()) {
            row.filled += 1;
            row.named += usize::from(wanted.contains(&name.replace("\"\"", "\"")));
        }
        Some(row)
    }

    fn merit(&self) -> (usize, usize) {
        (self.named, self.cells)
    }
}

/// The separator that a first line such as `sep=;` states, and the end of that line.
fn stated_separator(start: &[u8]) -> Option<(u8, usize)> {
    let line = start.strip_prefix(b"\"").unwrap_or(start);
    let (word, rest) = line.split_at_checked(4)?;
    let separator =
        *rest.first().filter(|&&byte| byte == b'\t' || (byte.is_ascii_punctuation() && byte != b'"'))?;
    word.eq_ignore_ascii_case(b"sep=").then(|| (separator, line_end(start, 0)))
}
