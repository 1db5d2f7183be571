//! Splits the first rows of a table, and tells what its records look like.

use std::ops::Range;

use crate::stream::bytes::is_line_end;
use crate::stream::cell::{CellKind, looks_like_hex};
use crate::stream::csv::{Dialect, is_open};
use crate::stream::input::SAMPLE_BYTES;
use crate::stream::token::{Token, TokenKind};

/// The header is among this many rows that are not blank.
pub const MAX_ROWS: usize = 100;

/// One row that is not blank, as one separator splits it.
#[derive(Clone)]
pub struct Row {
    pub bytes: Range<usize>,
    /// The text of each cell, and what that spells.
    pub cells: Vec<(String, CellKind)>,
    pub follows_blank: bool,
}

impl Row {
    /// Whether its numbers are years that follow each other, as in the header `Site,2022,2023`.
    pub fn counts_years(&self) -> bool {
        let numbers = self.cells.iter().filter(|(_, kind)| *kind == CellKind::Number);
        let years: Option<Vec<u16>> = numbers
            .map(|(text, _)| text.trim().parse().ok().filter(|year| (1900..2100).contains(year)))
            .collect();
        years.is_some_and(|years| {
            years.len() > 1 && years.windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1)
        })
    }

    pub fn kinds(&self) -> impl DoubleEndedIterator<Item = CellKind> + ExactSizeIterator {
        self.cells.iter().map(|&(_, kind)| kind)
    }

    pub fn has_values(&self) -> bool {
        self.kinds().any(CellKind::is_value)
    }

    /// Whether the row is a single cell that starts with `#`.
    pub fn is_comment(&self) -> bool {
        matches!(&self.cells[..], [(text, _)] if text.starts_with('#'))
    }

    /// The number of cells that are not empty.
    pub fn filled(&self) -> usize {
        self.kinds().filter(|&kind| kind != CellKind::Empty).count()
    }

    /// The number of cells up to the last one that is not empty.
    pub fn width(&self) -> usize {
        self.kinds().rposition(|kind| kind != CellKind::Empty).map_or(0, |last| last + 1)
    }
}

/// The first rows of the input.
pub struct TopRows {
    pub rows: Vec<Row>,
    /// Whether more input would add to `rows`.
    pub may_grow: bool,
}

/// Calls `take` with the bytes and the cells of each whole row from `at` on, until it returns false. Returns whether the
/// bytes ended first, and more may come.
pub fn split_rows(
    bytes: &[u8],
    mut at: usize,
    separator: u8,
    is_complete: bool,
    mut take: impl FnMut(Range<usize>, &[Token]) -> bool,
) -> bool {
    let mut cells = Vec::new();
    while at < bytes.len() {
        cells.clear();
        let (end, _) = Dialect { separator, is_padded: true }.split(bytes, at, &mut cells);
        let has_quote = |cell: &&Token| cell.kind == TokenKind::Bare && bytes.get(cell.start) == Some(&b'"');
        let may_close = |cell: &Token| is_open(bytes, cell.start, separator);
        if !is_complete && (end == bytes.len() || cells.iter().rfind(has_quote).is_some_and(may_close)) {
            break;
        }
        if !take(at..end, &cells) {
            return false;
        }
        at = end + line_end_length(&bytes[end..]).max(1);
    }
    !is_complete
}

/// The length of the line end that `bytes` start with. Some programs end a line with several returns and a line feed.
pub fn line_end_length(bytes: &[u8]) -> usize {
    const MAX_RETURNS: usize = 4;
    let returns = bytes.iter().take(MAX_RETURNS).take_while(|&&byte| byte == b'\r').count();
    if bytes.get(returns) == Some(&b'\n') { returns + 1 } else { returns.min(1) }
}

/// Whether a row that `split_rows` gives has nothing in it.
pub fn is_blank(cells: &[Token]) -> bool {
    cells.iter().all(|cell| cell.kind == TokenKind::Bare && cell.start == cell.end)
}

/// Where the last line of `bytes` that is not empty stands. It is the last row, unless that has a quoted line end.
pub fn last_line(bytes: &[u8]) -> Range<usize> {
    let end = bytes.iter().rposition(|&byte| !is_line_end(byte)).map_or(0, |last| last + 1);
    memchr::memrchr2(b'\n', b'\r', &bytes[..end]).map_or(0, |before| before + 1)..end
}

/// The texts of the cells of the row at `start`.
pub fn texts_at(bytes: &[u8], start: usize, separator: u8) -> Vec<String> {
    let mut texts = Vec::new();
    split_rows(bytes, start, separator, true, |_, cells| {
        texts.extend(cells.iter().map(|&cell| text_of(cell, bytes)));
        false
    });
    texts
}

/// The text of a cell, whatever its bytes are.
pub fn text_of(cell: Token, bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[cell.range()]);
    Token { start: 0, end: text.len(), ..cell }.text(&text).into_owned()
}

impl TopRows {
    /// `kind_of` tells what the text in a column spells.
    pub fn of(
        bytes: &[u8],
        separator: u8,
        is_complete: bool,
        kind_of: impl Fn(usize, &str) -> CellKind,
    ) -> TopRows {
        let (mut rows, mut follows_blank) = (Vec::new(), false);
        let may_grow = split_rows(bytes, 0, separator, is_complete, |range, cells| {
            let is_blank = is_blank(cells);
            if !is_blank {
                let texts = cells.iter().map(|&cell| text_of(cell, bytes));
                let kinds = texts.enumerate().map(|(column, text)| (kind_of(column, &text), text));
                let cells = kinds.map(|(kind, text)| (text, kind)).collect();
                rows.push(Row { bytes: range.clone(), cells, follows_blank });
            }
            follows_blank = is_blank;
            rows.len() < MAX_ROWS && (rows.len() < 2 || range.end < SAMPLE_BYTES)
        });
        TopRows { rows, may_grow }
    }
}

/// What most cells of each column spell, empty ones aside.
pub fn usual_kinds(records: &[&Row]) -> Vec<CellKind> {
    let usual_kind = |column: usize| {
        let count =
            |kind| records.iter().filter(|row| row.cells.get(column).is_some_and(|it| it.1 == kind)).count();
        let most = [CellKind::Text, CellKind::Clock, CellKind::Date, CellKind::Number]
            .into_iter()
            .max_by_key(|&kind| count(kind));
        most.into_iter().chain([CellKind::Marker]).find(|&kind| count(kind) > 0).unwrap_or(CellKind::Empty)
    };
    (0..records.iter().map(|row| row.cells.len()).max().unwrap_or_default()).map(usual_kind).collect()
}

/// What the records of a table look like, as far as its first rows show.
#[derive(Default)]
pub struct Body {
    /// The usual `Row::width` and `Row::filled`.
    pub width: usize,
    filled: usize,
    kinds: Vec<CellKind>,
    /// Whether the records have numbers or dates.
    pub has_values: bool,
}

impl Body {
    pub fn of(rows: &[Row]) -> Body {
        let has_values = rows.iter().any(Row::has_values);
        let mut records: Vec<&Row> = rows.iter().filter(|row| row.has_values() == has_values).collect();
        // A preamble may be longer and wider than the table, but it comes first.
        let last_pair = records.windows(2).rfind(|pair| pair[0].cells.len() == pair[1].cells.len());
        let model = last_pair.map(|pair| pair[1]).or(records.last().copied());
        if has_values && let Some(cells) = model.map(|row| row.cells.len()) {
            records.retain(|row| row.cells.len() == cells);
        }
        let records = &records[records.len() / 2..];
        let median = |measure: fn(&Row) -> usize| {
            let mut sizes: Vec<usize> = records.iter().map(|row| measure(row)).collect();
            sizes.sort_unstable();
            sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or_default()
        };
        Body {
            width: median(Row::width),
            filled: median(Row::filled),
            kinds: usual_kinds(records),
            has_values,
        }
    }

    /// The cells of `row` that stand above a column of numbers. A column of nothing but markers is one.
    pub fn above_numbers<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r (String, CellKind)> {
        let is_numeric = |kind: &CellKind| matches!(kind, CellKind::Number | CellKind::Marker);
        row.cells.iter().zip(&self.kinds).filter(move |(_, kind)| is_numeric(kind)).map(|(cell, _)| cell)
    }

    /// Whether `row` has text where the records have numbers or dates.
    pub fn has_text_above_values(&self, row: &Row) -> bool {
        row.kinds().zip(&self.kinds).any(|(kind, usual)| kind.is_text() && usual.is_value())
    }

    /// Whether `row` has a word where the records have readings or times, as only a header or a unit row does.
    pub fn has_heading(&self, row: &Row) -> bool {
        row.cells.iter().zip(&self.kinds).any(|((text, kind), &usual)| {
            let has_readings = !matches!(usual, CellKind::Text | CellKind::Empty);
            has_readings
                && kind.is_text()
                && *kind != usual
                && !(*kind == CellKind::Text && text.len() >= 4 && looks_like_hex(text))
        })
    }

    /// Whether all that `row` has in place of readings are words with which a device says that it has none.
    pub fn has_failure_for_readings(&self, row: &Row) -> bool {
        const WORDS: [&str; 8] = ["err", "error", "fail", "failed", "invalid", "missing", "off", "offline"];
        let mut cells =
            row.cells.iter().zip(&self.kinds).filter(|((_, kind), usual)| kind.is_text() && usual.is_value());
        cells.all(|((text, _), _)| {
            text.starts_with('#') && text.ends_with(['!', '?'])
                || WORDS.contains(&&*text.trim().to_lowercase())
        })
    }

    /// Whether `row` could be the header. One without numbers is still a record if it has no heading, but a marker in
    /// place of a reading, or the same kind of time as the others.
    pub fn allows_header(&self, row: &Row) -> bool {
        let is_of_record = |(kind, &usual): (CellKind, &CellKind)| match kind {
            CellKind::Marker => usual.is_value() || usual == CellKind::Marker,
            _ => kind == CellKind::Clock && usual == CellKind::Clock,
        };
        !row.has_values() && (self.has_heading(row) || !row.kinds().zip(&self.kinds).any(is_of_record))
    }

    /// Whether `row` spans more than half of the table.
    pub fn is_spanned_by(&self, row: &Row) -> bool {
        2 * row.width() > self.width
    }

    /// Whether `row` looks like a record.
    pub fn looks_like_record(&self, row: &Row) -> bool {
        let clashes = |(kind, usual): (CellKind, &CellKind)| {
            usual.is_value() && kind != *usual && !matches!(kind, CellKind::Empty | CellKind::Marker)
        };
        row.has_values() && 2 * row.filled() > self.filled && !row.kinds().zip(&self.kinds).any(clashes)
    }
}
