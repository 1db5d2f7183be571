//! Recognises the header where it stands again among the records, as it does in files that were joined with `cat`.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use memchr::memmem::Finder;

use super::rows::{is_blank, last_line, split_rows, texts_at};
use super::table::Table;
use crate::stream::cell::CellKind;
use crate::stream::csv::{Header, loose_name};
use crate::stream::description::PassedOver;
use crate::stream::input::{Chunk, ChunkContent, ColumnOrder, SAMPLE_BYTES};
use crate::stream::token::TokenIndex;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Cuts repeats of the top of a table out of its chunks, and gives each chunk the order of its columns.
pub struct RepeatFinder {
    separator: u8,
    headings: Vec<String>,
    /// Whether the records have numbers or dates in each column.
    has_values: Vec<bool>,
    /// The longest headings, by which a header is found without splitting any row.
    finders: Vec<Finder<'static>>,
    /// What each row of the title is known by, and the number of unit rows.
    title: Vec<TitleRow>,
    unit_rows: usize,
    /// How many unit rows may still follow the last header.
    unit_rows_left: usize,
    order: Option<Arc<ColumnOrder>>,
    /// Rows that look like the title, until it is known whether the header follows them.
    held: Option<Chunk>,
}

/// The part of a row of the title that is the same in each file: how it starts, up to any digit, and its number of cells.
#[derive(PartialEq)]
struct TitleRow(String, usize);

impl TitleRow {
    fn of(cells: &[String]) -> TitleRow {
        let mut filled = cells
            .iter()
            .map(|cell| cell.trim_start_matches(BYTE_ORDER_MARK).trim())
            .filter(|it| !it.is_empty());
        let first = filled.next().unwrap_or_default();
        let start = first.split(|c: char| c.is_ascii_digit()).next().filter(|start| !start.is_empty());
        TitleRow(start.unwrap_or(first).to_owned(), filled.count())
    }
}

impl RepeatFinder {
    /// `None` if the table has no header, or one without a word, which a record could equal.
    pub fn new(header: &Header, table: &Table) -> Option<RepeatFinder> {
        let headings: Vec<String> = header.names.iter().map(|(name, _)| name.trim().to_owned()).collect();
        let mut words: Vec<&String> =
            headings.iter().filter(|it| CellKind::of(it) == CellKind::Text).collect();
        words.sort_by_key(|word| std::cmp::Reverse(word.len()));
        words.first().and(header.line)?;
        Some(RepeatFinder {
            separator: table.separator,
            finders: words
                .iter()
                .take(2)
                .map(|word| Finder::new(&word.replace('"', "\"\"")).into_owned())
                .collect(),
            has_values: table.shape.kinds.iter().map(|kind| kind.is_value()).collect(),
            title: table.title_rows.iter().map(|cells| TitleRow::of(cells)).collect(),
            unit_rows: table.unit_rows,
            unit_rows_left: 0,
            order: None,
            held: None,
            headings,
        })
    }

    /// Takes the next chunk, and adds its parts to `passed`.
    pub fn pass(&mut self, mut chunk: Chunk, passed: &mut Vec<Chunk>) {
        chunk.column_order = self.order.clone();
        if !matches!(chunk.content, ChunkContent::Lines) {
            return passed.extend(self.held.take().into_iter().chain([chunk]));
        }
        if let Some(held) = self.held.take() {
            chunk = held.followed_by(chunk);
        }
        let (hits, last) = (self.hits(&chunk.bytes), last_line(&chunk.bytes));
        let may_end_in_title =
            || self.title.contains(&TitleRow::of(&texts_at(&chunk.bytes, last.start, self.separator)));
        if hits.is_empty() && self.unit_rows_left == 0 && (self.title.is_empty() || !may_end_in_title()) {
            return passed.push(chunk);
        }
        let mut rows = Vec::new();
        split_rows(&chunk.bytes, 0, self.separator, true, |row, cells| {
            rows.extend((!is_blank(cells)).then_some(row));
            true
        });
        self.cut(&chunk, &rows, &hits, passed);
    }

    /// Gives up the rows that are held back, because the input has ended.
    pub fn finish(&mut self, passed: &mut Vec<Chunk>) {
        passed.extend(self.held.take());
    }

    /// Where one of the longest headings stands as a whole cell, in rising order.
    fn hits(&self, bytes: &[u8]) -> Vec<usize> {
        // The last of these ends a byte-order mark.
        let is_edge = |byte: Option<&u8>| {
            byte.is_none_or(|&byte| byte == self.separator || b"\r\n\" \xbf".contains(&byte))
        };
        let mut hits = Vec::new();
        for finder in &self.finders {
            let is_cell =
                |&at: &usize| is_edge(bytes[..at].last()) && is_edge(bytes.get(at + finder.needle().len()));
            hits.extend(finder.find_iter(bytes).filter(is_cell));
        }
        hits.sort_unstable();
        hits
    }

    /// Cuts each header out of `chunk`, with its title and its unit rows. `rows` are those that are not blank.
    fn cut(&mut self, chunk: &Chunk, rows: &[Range<usize>], hits: &[usize], passed: &mut Vec<Chunk>) {
        let texts = |row: &Range<usize>| {
            let start = row.start
                + if chunk.bytes[row.clone()].starts_with("\u{feff}".as_bytes()) {
                    BYTE_ORDER_MARK.len_utf8()
                } else {
                    0
                };
            texts_at(&chunk.bytes, start, self.separator)
        };
        let (mut cutter, mut first_row) = (chunk.cutter(), 0);
        for (index, row) in rows.iter().enumerate() {
            let has_hit =
                hits.get(hits.partition_point(|&hit| hit < row.start)).is_some_and(|hit| row.contains(hit));
            if let Some(order) = has_hit.then(|| self.order_of(&texts(row))).flatten() {
                let above = rows[first_row..index].iter().rev().zip(self.title.iter().rev());
                let title = above.take_while(|(row, title)| TitleRow::of(&texts(row)) == **title).count();
                passed.extend(cutter.take_to(rows[index - title].start, &self.order));
                self.order = Some(order).filter(|order| !order.is_unchanged()).map(Arc::new);
                let header = Chunk::passing_over(PassedOver::Header(cutter.skip_to(row.end)));
                passed.push(Chunk { column_order: self.order.clone(), ..header });
                (self.unit_rows_left, first_row) = (self.unit_rows, index + 1);
            } else if self.unit_rows_left > 0
                && texts(row).iter().all(|cell| {
                    matches!(CellKind::of(cell), CellKind::Text | CellKind::Empty | CellKind::Marker)
                })
            {
                cutter.skip_to(row.end);
                (self.unit_rows_left, first_row) = (self.unit_rows_left - 1, index + 1);
            } else {
                self.unit_rows_left = 0;
            }
        }
        let last_rows = rows[first_row..].iter().rev().take(self.title.len());
        let title = last_rows.take_while(|row| self.title.contains(&TitleRow::of(&texts(row)))).last();
        let end = title.map(|row| row.start).filter(|start| chunk.bytes.len() - start <= SAMPLE_BYTES);
        passed.extend(cutter.take_to(end.unwrap_or(chunk.bytes.len()), &self.order));
        self.held = cutter.take_to(chunk.bytes.len(), &self.order);
    }

    /// The order of the columns, if `cells` are a header: at least half of them are headings, the rest are words, and the
    /// row cannot be a record.
    fn order_of(&self, cells: &[String]) -> Option<ColumnOrder> {
        let mut positions = vec![None; self.headings.len()];
        let mut is_placed = vec![false; cells.len()];
        // `mW` and `MW` are told apart if both are there.
        for key in [|name: &str| name.trim().to_owned(), loose_name] {
            let mut unplaced = HashMap::<String, VecDeque<usize>>::new();
            for position in (0..cells.len()).filter(|&position| !is_placed[position]) {
                unplaced.entry(key(&cells[position])).or_default().push_back(position);
            }
            for (position, heading) in positions.iter_mut().zip(&self.headings).filter(|it| it.0.is_none()) {
                *position = unplaced.get_mut(&key(heading)).and_then(VecDeque::pop_front);
                if let Some(position) = *position {
                    is_placed[position] = true;
                }
            }
        }
        let filled = || (0..cells.len()).filter(|&position| !cells[position].trim().is_empty());
        let (known, added): (Vec<usize>, Vec<usize>) = filled().partition(|&position| is_placed[position]);
        let is_lacking = |column: &usize| positions[*column].is_none() && !self.headings[*column].is_empty();
        let lacking: Vec<usize> = (0..self.headings.len()).filter(is_lacking).collect();
        let now_has_values = |position: usize| {
            match &self.order {
                Some(order) => {
                    order.positions.position(|&from| from == Some(position)).map(TokenIndex::index)
                }
                None => Some(position),
            }
            .is_some_and(|column| self.has_values.get(column) == Some(&true))
        };
        let has_word_for_value = || {
            known
                .iter()
                .any(|&position| CellKind::of(&cells[position]) == CellKind::Text && now_has_values(position))
        };
        let is_header = known.len() >= added.len()
            && added.iter().all(|&position| CellKind::of(&cells[position]) == CellKind::Text)
            && (lacking.is_empty() || has_word_for_value());
        is_header.then(|| ColumnOrder {
            lacking: lacking.into_iter().map(|column| self.headings[column].clone()).collect(),
            added: added.into_iter().map(|position| cells[position].trim().to_owned()).collect(),
            positions: positions.into(),
            width: cells.len(),
        })
    }
}
