//! Finds the header and the separator, below a `sep=` line, a title or blank rows.

use std::collections::HashSet;
use std::ops::Range;

use super::Dialect;
use super::names::{loosely, spellings};
use super::rows::is_open;
use crate::stream::bytes::{is_line_end, line_end, skip};
use crate::stream::program::RecordProgram;
use crate::stream::token::{Token, TokenKind};

/// Of two that split a row equally well, the later is taken: a comma is likelier than `;` to stand within a name.
const SEPARATORS: [u8; 4] = *b"|,;\t";
/// The header is among this many rows that are not blank.
const MOST_ROWS: usize = 30;

/// A row as one separator splits it.
#[derive(Clone, Default)]
pub struct SplitRow {
    pub record: Range<usize>,
    pub separator: u8,
    pub is_separator_assumed: bool,
    pub cells: usize,
    /// Its cells that hold anything, and those that name a field which is read.
    filled: usize,
    named: usize,
    has_letters: bool,
}

struct HeaderSearch<'a> {
    bytes: &'a [u8],
    is_all: bool,
    /// The separator, where it is known.
    only: Option<u8>,
    wanted: HashSet<String>,
}

/// The header is the first row that names a field which is read, unless the next row does that better. If none
/// does, it is the first that is about as wide as the next. `None` asks for more of the input.
pub fn find_header(start: &[u8], is_all: bool, has_tabs: bool, program: &RecordProgram) -> Option<SplitRow> {
    let fields = program.fields();
    let wanted = fields.flat_map(spellings).map(|name| loosely(&name)).collect();
    let (stated, end) = stated_separator(start).unzip();
    let search = HeaderSearch { bytes: start, is_all, only: stated.or(has_tabs.then_some(b'\t')), wanted };
    let (mut rows, mut at) = (Vec::<SplitRow>::new(), end.unwrap_or(0));
    while rows.len() < MOST_ROWS {
        let row = search.splits(skip(start, at, is_line_end))?.into_iter().max_by_key(SplitRow::merit)?;
        at = row.record.end;
        match rows.last() {
            _ if row.record.is_empty() => break,
            _ if row.filled == 0 => {}
            Some(last) if last.named > 0 && row.merit() <= last.merit() => break,
            Some(last) if search.wanted.is_empty() && last.is_as_wide_as(&row) => return search.header(last),
            _ => rows.push(row),
        }
    }
    let named = rows.last().filter(|row| row.named > 0);
    let wide = || {
        rows.iter().zip(rows.iter().skip(1)).find(|(row, next)| row.is_as_wide_as(next)).map(|(row, _)| row)
    };
    let none = || SplitRow { record: at..at, separator: search.only.unwrap_or(b','), ..SplitRow::default() };
    named.or_else(wide).or(rows.first()).map_or_else(|| Some(none()), |row| search.header(row))
}

impl HeaderSearch<'_> {
    /// The row as each separator splits it. `None` if it may go on past the bytes.
    fn splits(&self, start: usize) -> Option<Vec<SplitRow>> {
        let line = &self.bytes[start..line_end(self.bytes, start)];
        let is_candidate = |byte: &&u8| {
            self.only.is_none() && (**byte == b',' || line.contains(byte) || line.contains(&b'"'))
        };
        let separators = SEPARATORS.iter().filter(is_candidate).chain(&self.only);
        separators.map(|&separator| self.row(start, separator)).collect()
    }

    /// The row that is the header. Where several separators would do, the next row chooses among them.
    fn header(&self, row: &SplitRow) -> Option<SplitRow> {
        let mut ranked = Vec::new();
        for split in self.splits(row.record.start)?.into_iter().filter(|split| split.cells > 1) {
            let next = self.row(skip(self.bytes, split.record.end, is_line_end), split.separator)?;
            ranked.push(((split.named, next.cells == split.cells, split.cells), split));
        }
        let best = ranked.into_iter().max_by_key(|&(rank, _)| rank).map(|(_, best)| best);
        // A single column may hold decimal commas.
        let single = || SplitRow {
            separator: self.only.unwrap_or(b';'),
            is_separator_assumed: self.only.is_none(),
            ..row.clone()
        };
        Some(best.filter(|best| best.named >= row.named).unwrap_or_else(single))
    }

    fn row(&self, start: usize, separator: u8) -> Option<SplitRow> {
        let mut cells = Vec::new();
        let (end, _) = Dialect { separator, is_padded: true }.split(self.bytes, start, &mut cells);
        let has_quote =
            |cell: &&Token| cell.kind == TokenKind::Bare && self.bytes.get(cell.start) == Some(&b'"');
        let may_close = |cell: &Token| is_open(self.bytes, cell.start, separator);
        if !self.is_all && (end == self.bytes.len() || cells.iter().rfind(has_quote).is_some_and(may_close)) {
            return None;
        }
        let mut row = SplitRow { record: start..end, separator, cells: cells.len(), ..SplitRow::default() };
        for cell in cells {
            let text = String::from_utf8_lossy(&self.bytes[cell.range()]);
            let name = loosely(&Token { start: 0, end: text.len(), ..cell }.text(&text));
            row.has_letters |= name.contains(char::is_alphabetic);
            row.filled += usize::from(!name.is_empty());
            row.named += usize::from(self.wanted.contains(&name));
        }
        Some(row)
    }
}

impl SplitRow {
    fn merit(&self) -> (usize, usize) {
        (self.named, self.cells)
    }

    fn is_as_wide_as(&self, next: &SplitRow) -> bool {
        self.has_letters && self.cells > 1 && 2 * self.filled > next.filled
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
