//! Finds where a table stands in its file: its separator, its header, and its first record.

use std::ops::Range;

use super::WantedNames;
use super::header::{by_looks, by_names};
use super::rows::{Body, MAX_ROWS, Row, TopRows, split_rows};
use super::shape::RecordShape;
use super::units::{may_be_unit_rows, unit_rows};
use crate::stream::bytes::line_end;
use crate::stream::cell::{CellKind, spells_number};

/// The separators that are tried. If two do equally well, the later one is taken: a comma is more likely than `;` to be
/// part of a name or a number.
const SEPARATORS: [u8; 4] = *b"|,;\t";
/// A single column may hold decimal commas, so the comma must not be assumed to separate its cells.
const SINGLE_COLUMN_SEPARATOR: u8 = b';';

/// What the options and the columns of the command say about the table.
#[derive(Clone, Copy)]
pub struct TableHints<'a> {
    pub separator: Option<u8>,
    /// Whether the first row is the header, if that has been stated.
    pub is_first_row_header: Option<bool>,
    /// The offset of the first record, if its line has been stated.
    pub first_record: Option<usize>,
    pub wanted: &'a WantedNames,
}

/// Where a table stands. All ranges are of bytes.
#[derive(Default)]
pub struct Table {
    pub separator: u8,
    /// Whether there is a single column, and nothing has stated a separator.
    pub is_separator_assumed: bool,
    pub header: Option<Range<usize>>,
    /// The number of columns.
    pub width: usize,
    /// The rows above the table, and the rows between its header and its first record.
    pub title: Option<Range<usize>>,
    pub units: Option<Range<usize>>,
    /// The offset after the last row that is not a record.
    pub top_end: usize,
    /// The cells of the rows of the title, and the number of unit rows.
    pub title_rows: Vec<Vec<String>>,
    pub unit_rows: usize,
    pub shape: RecordShape,
    /// Whether the header could as well be a record.
    pub is_header_in_doubt: bool,
    /// Whether the first row is taken for a record although it does not look like the others.
    pub is_first_row_odd: bool,
    /// The number of wanted fields that the header names.
    pub named: usize,
}

/// Finds the table in the `start` of the input. `None` asks for more input, which is not done if `is_complete`.
pub fn find_table(start: &[u8], is_complete: bool, hints: TableHints<'_>) -> Option<Table> {
    if let Some(separator) = hints.separator {
        return with_separator(start, is_complete, separator, hints);
    }
    let mut best: Option<Table> = None;
    for separator in ranked_separators(start, is_complete) {
        let table = with_separator(start, is_complete, separator, hints);
        // Only the likeliest separator may hold the search up.
        if let Some(table) = if best.is_none() { Some(table?) } else { table }
            && best.as_ref().is_none_or(|best| table.named > best.named)
        {
            best = Some(table);
        }
        if best.as_ref().is_some_and(|best| best.named >= hints.wanted.by_heading()) {
            break;
        }
    }
    let best = best?;
    match best.width {
        1 => {
            let is_line = |table: &Table| table.width == 1 && table.header == best.header;
            let single =
                with_separator(start, true, SINGLE_COLUMN_SEPARATOR, hints).filter(is_line).unwrap_or(best);
            Some(Table { separator: SINGLE_COLUMN_SEPARATOR, is_separator_assumed: true, ..single })
        }
        _ => Some(best),
    }
}

/// The separators, with the likeliest first: the one that splits the most rows into the same number of cells.
fn ranked_separators(start: &[u8], is_complete: bool) -> impl Iterator<Item = u8> {
    let has_heading = start[..line_end(start, 0)].iter().any(u8::is_ascii_alphabetic);
    let score = |separator: u8| {
        let (mut widths, mut of_comments) = (Vec::new(), Vec::new());
        split_rows(start, 0, separator, is_complete, |row, cells| {
            let is_comment = start.get(row.start) == Some(&b'#');
            (if is_comment { &mut of_comments } else { &mut widths }).push(cells.len());
            widths.len() < MAX_ROWS && of_comments.len() < 10 * MAX_ROWS
        });
        // A comment is prose, and may have any signs in it. It counts only if it could be the header of the other rows.
        of_comments.retain(|width| widths.is_empty() || widths.contains(width));
        widths.extend(of_comments.first());
        let rows_with = |width: usize| widths.iter().filter(|&&other| other == width).count();
        let best = widths.iter().filter(|&&width| width > 1).map(|&width| (rows_with(width), width)).max();
        // In a row of numbers, the comma gives more cells only because it is their decimal mark too.
        best.map(|(rows, width)| (rows, if has_heading { width } else { 0 }))
    };
    let mut ranked = SEPARATORS.map(|separator| (score(separator), separator));
    ranked.sort_by_key(|&(score, _)| score);
    ranked.into_iter().rev().map(|(_, separator)| separator)
}

fn with_separator(start: &[u8], is_complete: bool, separator: u8, hints: TableHints<'_>) -> Option<Table> {
    let split = |frames: &[usize]| {
        TopRows::of(start, separator, is_complete, |column, cell| {
            hints.wanted.kind_of(cell, frames.contains(&column))
        })
    };
    let TopRows { mut rows, may_grow } = split(&hints.wanted.frame_columns(None));
    let above_records =
        rows.partition_point(|row| hints.first_record.is_none_or(|first| row.bytes.start < first));
    // A Campbell logger has its header in the second row.
    let is_logger = rows.first().is_some_and(|row| row.cells[0].0 == "TOA5")
        && hints.is_first_row_header.is_none()
        && (above_records >= 2 || (may_grow && above_records == rows.len()));
    // A row above a stated first record is no evidence of what the records look like.
    let body_of =
        |rows: &[Row]| Body::of(if above_records < rows.len() { &rows[above_records..] } else { rows });
    let mut body = body_of(&rows);
    let (candidates, by_heading) = (&rows[..above_records], hints.wanted.by_heading());
    let named = by_names(candidates, &body, hints.wanted);
    let header = match hints.is_first_row_header {
        Some(is_header) => Some(0).filter(|_| is_header),
        None if is_logger => Some(1),
        None => named.map(|(index, _)| index).or_else(|| {
            let header = by_looks(&rows, &body).filter(|&index| index < above_records);
            header.or_else(|| is_narrow_header(start, candidates.first()?, &rows, &body).then_some(0))
        }),
    };
    let header_row = header.and_then(|header| rows.get(header));
    let named = header_row.map_or(0, |row| hints.wanted.named_by(row));
    let is_header_in_doubt =
        header.filter(|_| named == 0 && hints.is_first_row_header.is_none()).is_some_and(|header| {
            rows.get(header..).is_some_and(|rows| may_be_record(rows, &body, hints.wanted))
        });
    // Only the header can show which columns hold frames, whose hex may look like units.
    let frames = hints.wanted.frame_columns(header_row);
    if let Some(header) = header.filter(|&header| header < rows.len() && !frames.is_empty()) {
        rows.splice(header + 1.., split(&frames).rows.into_iter().skip(header + 1));
        body = body_of(&rows);
    }

    let below = &rows[header.map_or(0, |header| header + 1).min(rows.len())..];
    let is_waiting = match header {
        _ if is_logger => below.len() < 2,
        Some(_) => below.is_empty() || (hints.first_record.is_none() && may_be_unit_rows(below)),
        None => below.is_empty(),
    };
    // Until a record has come, the rows so far may all be a preamble.
    let may_be_preamble =
        named < by_heading && hints.is_first_row_header.is_none() && !shows_table(below, &body);
    if may_grow && (is_waiting || may_be_preamble) {
        return None;
    }

    let header = header.filter(|&header| header < above_records);
    let first_record = match header {
        _ if hints.first_record.is_some() => above_records,
        // A spreadsheet may have saved one of the two as a blank row.
        Some(header) if is_logger => {
            header + 1 + below.iter().take(2).take_while(|row| !row.follows_blank).count()
        }
        Some(header) => header + 1 + unit_rows(below, &body),
        None if hints.is_first_row_header.is_some() => 0,
        None => rows.iter().position(|row| row.has_values() || body.is_spanned_by(row)).unwrap_or(0),
    };
    let bytes_of = |rows: &[Row]| Some(rows.first()?.bytes.start..rows.last()?.bytes.end);
    let widest = || rows[first_record..].iter().map(Row::width).max().unwrap_or_default();
    Some(Table {
        separator,
        is_separator_assumed: false,
        header: header.map(|header| rows[header].bytes.clone()),
        width: header.map_or_else(widest, |header| rows[header].cells.len()),
        title: bytes_of(&rows[..header.unwrap_or(first_record)]),
        units: header.and_then(|header| bytes_of(rows.get(header + 1..first_record)?)),
        top_end: bytes_of(&rows[..first_record]).map_or(0, |top| top.end),
        title_rows: rows[..header.unwrap_or(0)]
            .iter()
            .map(|row| row.cells.iter().map(|(text, _)| text.clone()).collect())
            .collect(),
        unit_rows: header.map_or(0, |header| first_record.saturating_sub(header + 1)),
        shape: RecordShape::of(&rows[first_record..], frames, hints.wanted),
        is_header_in_doubt,
        is_first_row_odd: header.is_none()
            && rows.get(first_record).is_some_and(|row| !body.looks_like_record(row) || row.counts_years()),
        named,
    })
}

/// Whether the first of `rows`, which looks most like the header, could as well be a record.
fn may_be_record(rows: &[Row], body: &Body, wanted: &WantedNames) -> bool {
    let is_open = |header: &Row| !body.has_heading(header) || body.has_failure_for_readings(header);
    let Some((header, below)) = rows.split_first().filter(|(header, _)| is_open(header)) else {
        return false;
    };
    let shares_cell = |row: &Row| {
        header.cells.iter().zip(&row.cells).any(|(one, other)| one.1 != CellKind::Empty && one == other)
    };
    // Any row of a table of text could be a record. Those who name columns by position expect that.
    body.has_values || wanted.are_positions() || below.iter().any(shares_cell)
}

/// Whether `rows` are enough to show that the table has begun.
fn shows_table(rows: &[Row], body: &Body) -> bool {
    rows.len() >= 3 || rows.last().is_some_and(|row| body.looks_like_record(row) && !row.follows_blank)
}

/// Whether `first` is the header, although it spans little of the table. If it is a single cell it is a title instead,
/// unless the rows under it are single numbers with a decimal comma.
fn is_narrow_header(start: &[u8], first: &Row, rows: &[Row], body: &Body) -> bool {
    let is_number = |row: &Row| spells_number(&String::from_utf8_lossy(&start[row.bytes.clone()]));
    let is_single_column = || !body.has_values || rows.iter().filter(|row| row.has_values()).all(is_number);
    body.allows_header(first) && (first.cells.len() > 1 || is_single_column())
}

/// The separator that a first line such as `sep=;` states, and the end of that line.
pub fn stated_separator(start: &[u8]) -> Option<(u8, usize)> {
    let line = start.strip_prefix(b"\"").unwrap_or(start);
    let (word, rest) = line.split_at_checked(4)?;
    let separator =
        *rest.first().filter(|&&byte| byte == b'\t' || (byte.is_ascii_punctuation() && byte != b'"'))?;
    word.eq_ignore_ascii_case(b"sep=").then(|| (separator, line_end(start, 0)))
}
