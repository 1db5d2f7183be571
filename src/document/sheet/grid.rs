//! Collects the cells of a sheet, and lays them out as CSV.

use std::borrow::Cow;
use std::fmt;
use std::iter::repeat_n;

use foldhash::HashMap;
use jiff::civil::Time;

use super::cell::{ColumnStyle, Content};
use super::format::NumberFormat;
use super::reports;
use crate::document::SheetRemark;
use crate::report::Diagnostic;
use crate::value::MemoryBudget;

/// What an allocator takes for a string, beyond its bytes.
pub const STRING_OVERHEAD: usize = 32;

/// Filling a column of times down makes them drift by less than this. A larger fraction of a second was probably meant.
const MAX_DRIFT_MILLIS: i64 = 100;

/// Says whether a column, given by its position and a text in it, holds numbers whose unit is the percent.
pub type CountsPercent<'a> = &'a dyn Fn(usize, &str) -> bool;

/// A sheet as CSV that starts at cell A1, with a record for each row.
pub struct SheetCsv {
    pub bytes: Vec<u8>,
    /// The columns in which the CSV may not have what the sheet's reader expects, in rising order.
    pub remarks: Vec<(usize, SheetRemark)>,
}

/// What the cells of one column have in them.
#[derive(Clone, Copy, Default)]
struct ColumnFacts {
    style: ColumnStyle,
    has_percent: bool,
    has_rounded_times: bool,
}

/// Neighbouring rows or columns, counted from zero. An `.ods` file stores equal neighbours only once.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub first: u32,
    pub count: u32,
}

impl Stretch {
    pub fn single(first: u32) -> Stretch {
        Stretch { first, count: 1 }
    }

    fn end(self) -> usize {
        (self.first as usize).saturating_add(self.count as usize)
    }
}

struct Cell<'a> {
    rows: Stretch,
    columns: Stretch,
    content: Content<'a>,
}

/// The cells that have content. Empty ones take no memory until the CSV is written, and its size is checked first.
pub struct Grid<'a> {
    budget: &'a MemoryBudget<'a>,
    cells: Vec<Cell<'a>>,
    /// The bytes of text that the CSV will hold at least.
    text_bytes: usize,
    /// Only the columns of which there is something to know.
    columns: HashMap<u32, ColumnFacts>,
}

impl<'a> Grid<'a> {
    pub fn new(budget: &'a MemoryBudget<'a>) -> Grid<'a> {
        Grid { budget, cells: Vec::new(), text_bytes: 0, columns: HashMap::default() }
    }

    /// Puts `content` in each of the `columns` of each of the `rows`. Cells may come in any order, but those that
    /// start in the same row must have the same `rows`.
    pub fn add(
        &mut self,
        (rows, columns): (Stretch, Stretch),
        mut content: Content<'a>,
        format: NumberFormat,
    ) -> Result<(), Diagnostic> {
        if !format.shows_fraction && content.round_to_second() >= MAX_DRIFT_MILLIS {
            self.note(columns, |facts| facts.has_rounded_times = true)?;
        }
        match &content {
            Content::Text(text) if text.is_empty() => return Ok(()),
            Content::Text(text) => {
                if let Cow::Owned(text) = text {
                    self.budget.take(text.capacity() + STRING_OVERHEAD)?;
                }
                self.text_bytes = self.text_bytes.saturating_add(repeated(text.len(), rows, columns));
                self.budget.check(self.text_bytes)?;
            }
            Content::Date(date) if date.time() != Time::midnight() => {
                self.note(columns, |facts| facts.style.shows_time = true)?
            }
            Content::Percent(_) => self.note(columns, |facts| facts.has_percent = true)?,
            _ => {}
        }
        if self.cells.len() == self.cells.capacity() {
            let more = self.cells.len() / 4 + 64;
            self.budget.take(more * size_of::<Cell>())?;
            self.cells.reserve_exact(more);
        }
        self.cells.push(Cell { rows, columns, content });
        Ok(())
    }

    fn note(&mut self, columns: Stretch, change: fn(&mut ColumnFacts)) -> Result<(), Diagnostic> {
        const ENTRY_BYTES: usize = 32;
        // These bytes count towards the CSV, so that the loop below cannot run for longer than the limit allows.
        self.text_bytes =
            self.text_bytes.saturating_add((columns.count as usize).saturating_mul(ENTRY_BYTES));
        self.budget.check(self.text_bytes)?;
        let known = self.columns.len();
        for column in (columns.first..=u32::MAX).take(columns.count as usize) {
            change(self.columns.entry(column).or_default());
        }
        self.budget.take((self.columns.len() - known) * ENTRY_BYTES)
    }

    pub fn into_csv(mut self, counts_percent: CountsPercent<'_>) -> Result<SheetCsv, Diagnostic> {
        for Cell { columns, content, .. } in &self.cells {
            if let Content::Text(text) = content
                && let Some(facts) = self.columns.get_mut(&columns.first).filter(|it| it.has_percent)
            {
                facts.style.counts_percent |= counts_percent(columns.first as usize, text);
            }
        }
        self.cells.sort_unstable_by_key(|cell| (cell.rows.first, cell.columns.first));
        let width = self.cells.iter().map(|cell| cell.columns.end()).max().unwrap_or(0);
        let mut csv = String::new();
        let size = self.csv_size(width)?;
        csv.try_reserve_exact(size).map_err(|_| reports::too_large(self.budget))?;
        let mut next_row = 0;
        for cells in self.rows() {
            let rows = cells[0].rows;
            csv.extend(repeat_n('\n', rows.first as usize - next_row));
            let start = csv.len();
            self.write_row(&mut csv, cells, width)?;
            let line = start..csv.len();
            (1..rows.count).for_each(|_| csv.extend_from_within(line.clone()));
            next_row = rows.end();
        }
        Ok(SheetCsv { bytes: csv.into_bytes(), remarks: self.remarks() })
    }

    fn remarks(&self) -> Vec<(usize, SheetRemark)> {
        let mut remarks = Vec::new();
        for (&column, facts) in &self.columns {
            if facts.has_percent && !facts.style.counts_percent {
                remarks.push((column as usize, SheetRemark::PercentAsFraction));
            }
            if facts.has_rounded_times {
                remarks.push((column as usize, SheetRemark::RoundedTimes));
            }
        }
        remarks.sort_unstable();
        remarks
    }

    fn rows(&self) -> impl Iterator<Item = &[Cell<'a>]> {
        self.cells.chunk_by(|left, right| left.rows.first == right.rows.first)
    }

    /// Returns the bytes of the CSV, or fails if they would pass the limit. For a date that is repeated over several
    /// columns, the result may be too high.
    fn csv_size(&self, width: usize) -> Result<usize, Diagnostic> {
        let mut size = self.cells.last().map_or(0, |cell| cell.rows.end());
        for cells in self.rows() {
            size = size.saturating_add((width - 1).saturating_mul(cells[0].rows.count as usize));
            for Cell { rows, columns, content } in cells {
                let mut length = ByteCount(0);
                let style = self.style_of(columns.first);
                // Counting cannot fail.
                let _ = content.write(
                    &mut length,
                    ColumnStyle { shows_time: style.shows_time || columns.count > 1, ..style },
                );
                size = size.saturating_add(repeated(length.0, *rows, *columns));
            }
            self.budget.check(size)?;
        }
        Ok(size)
    }

    fn style_of(&self, column: u32) -> ColumnStyle {
        self.columns.get(&column).map_or_else(ColumnStyle::default, |facts| facts.style)
    }

    fn write_row(&self, csv: &mut String, cells: &[Cell], width: usize) -> Result<(), Diagnostic> {
        let (mut commas, mut next_column) = (0, 0);
        for cell in cells {
            if (cell.columns.first as usize) < next_column {
                let row = cell.rows.end();
                return Err(reports::damaged(format_args!("row {row} has two values for one cell")));
            }
            next_column = cell.columns.end();
            for column in cell.columns.first as usize..next_column {
                csv.extend(repeat_n(',', column - commas));
                commas = column;
                // Writing to a string cannot fail.
                let _ = cell.content.write(csv, self.style_of(column as u32));
            }
        }
        csv.extend(repeat_n(',', width - 1 - commas));
        csv.push('\n');
        Ok(())
    }
}

fn repeated(bytes: usize, rows: Stretch, columns: Stretch) -> usize {
    bytes.saturating_mul(rows.count as usize).saturating_mul(columns.count as usize)
}

/// Measures text without keeping it.
struct ByteCount(usize);

impl fmt::Write for ByteCount {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}
