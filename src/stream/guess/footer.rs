//! Recognises the end of a table: rows that may have its totals, and a footer, which follows a blank row and has no number
//! and no date.

use std::collections::VecDeque;
use std::ops::Range;

use super::rows::{is_blank, last_line, line_end_length, split_rows, texts_at};
use super::shape::RecordShape;
use crate::stream::description::PassedOver;
use crate::stream::input::{Chunk, ChunkContent, MayBeTotals, SAMPLE_BYTES};

/// The most rows of a footer, and the most rows before it that are held against the totals.
const MAX_ROWS: usize = 10;
/// Enough rows for both, with a blank row around each.
const MAX_EXAMINED: usize = 4 * MAX_ROWS + 1;

/// Holds back the end of the input for as long as it may be something other than records.
pub struct FooterFinder {
    separator: u8,
    shape: RecordShape,
    held: Option<Chunk>,
}

/// The last rows of a chunk, as far as none of them is surely a record.
#[derive(Default)]
struct Tail {
    /// The rows that may have totals.
    totals: VecDeque<TotalsRow>,
    /// The rows after each blank row. The first of these is the footer, if the input ends here.
    footers: VecDeque<Footer>,
    /// The number of rows without a reading since the last one that may have totals.
    after_totals: usize,
}

struct TotalsRow {
    bytes: Range<usize>,
    is_labelled: bool,
}

/// A blank row and all rows after it, none of which has a reading.
struct Footer {
    /// The offset of the blank row.
    start: usize,
    /// Where the rows after the blank one start and end, if there are any.
    rows: Option<Range<usize>>,
    /// The number of those rows.
    count: usize,
}

impl Tail {
    fn start(&self) -> Option<usize> {
        self.totals.front().map(|row| row.bytes.start).or(self.footers.front().map(|footer| footer.start))
    }

    fn add_blank(&mut self, row: Range<usize>) {
        self.footers.retain(|footer| footer.count > 0);
        self.footers.push_back(Footer { start: row.start, rows: None, count: 0 });
    }

    fn add_totals(&mut self, row: TotalsRow) {
        self.footers.clear();
        self.after_totals = 0;
        self.totals.push_back(row);
        self.totals.drain(..self.totals.len().saturating_sub(MAX_ROWS));
    }

    fn add_words(&mut self, row: Range<usize>) {
        for footer in &mut self.footers {
            footer.rows = Some(footer.rows.as_ref().unwrap_or(&row).start..row.end);
            footer.count += 1;
        }
        self.footers.retain(|footer| footer.count <= MAX_ROWS);
        self.after_totals += 1;
        if self.after_totals > MAX_ROWS {
            self.totals.clear();
        }
    }
}

impl FooterFinder {
    pub fn new(separator: u8, shape: RecordShape) -> FooterFinder {
        FooterFinder { separator, shape, held: None }
    }

    /// Takes the next chunk, and adds what is now known to be records to `passed`.
    pub fn pass(&mut self, mut chunk: Chunk, passed: &mut Vec<Chunk>) {
        match chunk.content {
            ChunkContent::Lines => {}
            // A header starts the next table, so this one has ended.
            ChunkContent::PassedOver(_) => self.finish(passed),
            _ => passed.extend(self.held.take()),
        }
        if !matches!(chunk.content, ChunkContent::Lines) {
            return passed.push(chunk);
        }
        if let Some(held) = self.held.take() {
            chunk = held.followed_by(chunk);
        }
        // No footer is this long, and what is held must stay small.
        let start = self.tail(&chunk).start().filter(|start| chunk.bytes.len() - start <= SAMPLE_BYTES);
        self.held = start.map(|start| chunk.split_off(start));
        passed.extend(Some(chunk).filter(|chunk| !chunk.bytes.is_empty()));
    }

    /// Gives up the rows that are held back. They are records after all, if the input fails before its end.
    pub fn release(&mut self, passed: &mut Vec<Chunk>) {
        passed.extend(self.held.take());
    }

    /// Ends the table. Each row that may have its totals gets a chunk of its own.
    pub fn finish(&mut self, passed: &mut Vec<Chunk>) {
        let Some(held) = self.held.take() else { return };
        let Tail { totals, mut footers, .. } = self.tail(&held);
        let (mut cutter, order) = (held.cutter(), &held.column_order);
        for (position, &TotalsRow { bytes: ref row, is_labelled }) in totals.iter().enumerate() {
            passed.extend(cutter.take_to(row.start, order));
            passed.extend(cutter.take_to(row.end, order).map(|row| {
                let lines = row.cutter().skip_to(row.bytes.len());
                Chunk {
                    may_be_totals: Some(MayBeTotals {
                        lines,
                        is_final: position + 1 == totals.len(),
                        is_labelled,
                    }),
                    ..row
                }
            }));
        }
        let footer = footers.pop_front().and_then(|footer| footer.rows);
        passed.extend(cutter.take_to(footer.as_ref().map_or(held.bytes.len(), |rows| rows.start), order));
        passed.extend(footer.map(|rows| Chunk::passing_over(PassedOver::Footer(cutter.skip_to(rows.end)))));
    }

    fn tail(&self, chunk: &Chunk) -> Tail {
        let (bytes, mut tail) = (&chunk.bytes[..], Tail::default());
        let in_order = |texts: Vec<String>| match &chunk.column_order {
            Some(order) => order
                .positions
                .iter()
                .map(|from| from.and_then(|it| texts.get(it)).cloned().unwrap_or_default())
                .collect(),
            None => texts,
        };
        // Nearly every chunk ends with a record, and one look at its last line shows that.
        let last = last_line(bytes);
        let cells = in_order(texts_at(&bytes[..last.end], last.start, self.separator));
        let is_record = self.shape.has_reading(&cells) && !self.shape.may_be_totals(&cells);
        if is_record && matches!(&bytes[last.end..], b"" | b"\n" | b"\r" | b"\r\n") {
            return tail;
        }

        // Only the last rows can matter, so only their cells are looked into.
        let mut rows = VecDeque::new();
        let first = if chunk.start.is_before_line_end() { line_end_length(bytes) } else { 0 };
        split_rows(bytes, first, self.separator, true, |row, cells| {
            let is_blank = is_blank(cells);
            rows.pop_back_if(|(_, was_blank): &mut (Range<usize>, bool)| is_blank && *was_blank);
            rows.push_back((row, is_blank));
            rows.drain(..rows.len().saturating_sub(MAX_EXAMINED));
            true
        });
        for (row, is_blank) in rows {
            let cells = in_order(texts_at(bytes, row.start, self.separator));
            match () {
                _ if is_blank => tail.add_blank(row),
                _ if self.shape.may_be_totals(&cells) => tail.add_totals(TotalsRow {
                    bytes: row,
                    is_labelled: self.shape.is_labelled_as_totals(&cells),
                }),
                _ if self.shape.has_reading(&cells) => tail = Tail::default(),
                _ => tail.add_words(row),
            }
        }
        tail
    }
}
