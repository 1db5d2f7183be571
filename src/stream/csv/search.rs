//! Finds the header and the separator. The header may be below a `sep=` line, a title or blank rows.

use std::collections::HashSet;
use std::ops::Range;

use super::Dialect;
use super::names::{loose_name, spellings};
use super::rows::is_open;
use crate::stream::bytes::{is_line_end, line_end, skip};
use crate::stream::program::RecordProgram;
use crate::stream::token::{Token, TokenKind};

/// The separators that are tried. If two split a row equally well, the later one is taken: a comma is more likely than
/// `;` to be part of a name.
const SEPARATORS: [u8; 4] = *b"|,;\t";
/// The header is among this many rows that are not blank.
const MAX_ROWS: usize = 30;

/// A candidate for the header: one row, as one separator splits it.
#[derive(Clone, Default)]
pub struct SplitRow {
    /// The bytes of the row.
    pub record: Range<usize>,
    pub separator: u8,
    /// Whether the row has a single column, and nothing has stated a separator.
    pub is_separator_assumed: bool,
    pub cells: usize,
    /// The number of cells that are not blank.
    filled: usize,
    /// The number of cells that name a field which the program reads.
    named: usize,
    has_letters: bool,
}

/// The start of the input, and what is known that helps to recognise its header.
struct HeaderSearch<'a> {
    bytes: &'a [u8],
    /// Whether `bytes` is all the input that the search will get.
    is_complete: bool,
    /// The separator, if a `sep=` line or the caller has stated it.
    known_separator: Option<u8>,
    /// The loose names of the fields that the program reads.
    wanted: HashSet<String>,
}

/// Finds the header in the `start` of the input. `None` asks for more input.
///
/// The header is the first row that names a field which is read, unless the next row names more, or as many and has
/// more cells. If no row names one, it is the first row that is about as wide as the row after it.
pub fn find_header(
    start: &[u8],
    is_complete: bool,
    has_tabs: bool,
    program: &RecordProgram,
) -> Option<SplitRow> {
    let fields = program.fields();
    let wanted = fields.flat_map(spellings).map(|name| loose_name(&name)).collect();
    let (stated, end) = stated_separator(start).unzip();
    let search = HeaderSearch {
        bytes: start,
        is_complete,
        known_separator: stated.or(has_tabs.then_some(b'\t')),
        wanted,
    };
    let (mut rows, mut at) = (Vec::<SplitRow>::new(), end.unwrap_or(0));
    while rows.len() < MAX_ROWS {
        let row = search.splits(skip(start, at, is_line_end))?.into_iter().max_by_key(SplitRow::score)?;
        at = row.record.end;
        match rows.last() {
            _ if row.record.is_empty() => break,
            _ if row.filled == 0 => {}
            Some(last) if last.named > 0 && row.score() <= last.score() => break,
            Some(last) if search.wanted.is_empty() && last.is_as_wide_as(&row) => return search.header(last),
            _ => rows.push(row),
        }
    }
    let named = rows.last().filter(|row| row.named > 0);
    let wide = || {
        rows.iter().zip(rows.iter().skip(1)).find(|(row, next)| row.is_as_wide_as(next)).map(|(row, _)| row)
    };
    let none = || SplitRow {
        record: at..at,
        separator: search.known_separator.unwrap_or(b','),
        ..SplitRow::default()
    };
    named.or_else(wide).or(rows.first()).map_or_else(|| Some(none()), |row| search.header(row))
}

impl HeaderSearch<'_> {
    /// Splits the row at `start` with each possible separator. Returns `None` if the row may continue past the bytes.
    fn splits(&self, start: usize) -> Option<Vec<SplitRow>> {
        let line = &self.bytes[start..line_end(self.bytes, start)];
        let is_candidate = |byte: &&u8| {
            self.known_separator.is_none() && (**byte == b',' || line.contains(byte) || line.contains(&b'"'))
        };
        let separators = SEPARATORS.iter().filter(is_candidate).chain(&self.known_separator);
        separators.map(|&separator| self.row(start, separator)).collect()
    }

    /// Chooses the separator for the `row` that is the header. If several would do, the best is one that splits the
    /// next row into as many cells.
    fn header(&self, row: &SplitRow) -> Option<SplitRow> {
        let mut ranked = Vec::new();
        for split in self.splits(row.record.start)?.into_iter().filter(|split| split.cells > 1) {
            let next = self.row(skip(self.bytes, split.record.end, is_line_end), split.separator)?;
            ranked.push(((split.named, next.cells == split.cells, split.cells), split));
        }
        let best = ranked.into_iter().max_by_key(|&(rank, _)| rank).map(|(_, best)| best);
        // A single column may hold decimal commas, so the comma must not be assumed to separate cells.
        let single = || SplitRow {
            separator: self.known_separator.unwrap_or(b';'),
            is_separator_assumed: self.known_separator.is_none(),
            ..row.clone()
        };
        Some(best.filter(|best| best.named >= row.named).unwrap_or_else(single))
    }

    /// Splits the row at `start` with one separator. Returns `None` if the row may continue past the bytes.
    fn row(&self, start: usize, separator: u8) -> Option<SplitRow> {
        let mut cells = Vec::new();
        let (end, _) = Dialect { separator, is_padded: true }.split(self.bytes, start, &mut cells);
        let has_quote =
            |cell: &&Token| cell.kind == TokenKind::Bare && self.bytes.get(cell.start) == Some(&b'"');
        let may_close = |cell: &Token| is_open(self.bytes, cell.start, separator);
        if !self.is_complete
            && (end == self.bytes.len() || cells.iter().rfind(has_quote).is_some_and(may_close))
        {
            return None;
        }
        let mut row = SplitRow { record: start..end, separator, cells: cells.len(), ..SplitRow::default() };
        for cell in cells {
            let text = String::from_utf8_lossy(&self.bytes[cell.range()]);
            let name = loose_name(&Token { start: 0, end: text.len(), ..cell }.text(&text));
            row.has_letters |= name.contains(char::is_alphabetic);
            row.filled += usize::from(!name.is_empty());
            row.named += usize::from(self.wanted.contains(&name));
        }
        Some(row)
    }
}

impl SplitRow {
    /// How good a header this row would be. Greater is better.
    fn score(&self) -> (usize, usize) {
        (self.named, self.cells)
    }

    /// Whether this row could be the header of `next`: it has letters, several cells, and more than half as many filled
    /// ones.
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
