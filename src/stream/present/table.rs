//! Aligns the cells of rows in columns.

use unicode_width::UnicodeWidthStr;

use crate::report::printable;
use crate::stream::cell::CellKind;
use crate::stream::csv::Dialect;

/// The rows are aligned and written whenever this many have come, or this many bytes, so that memory stays flat. A later
/// row can only widen a column.
const ROWS_AT_ONCE: usize = 10_000;
const BYTES_AT_ONCE: usize = 4 << 20;
/// A cell that is wider than this pushes only its own row apart.
const WIDEST: usize = 60;

pub struct AlignedTable {
    dialect: Dialect,
    columns: Vec<TableColumn>,
    waiting: Vec<Vec<String>>,
    waiting_bytes: usize,
}

#[derive(Clone, Default)]
struct TableColumn {
    width: usize,
    /// Whether a cell under the header is neither a number nor a marker. If none is, the column is aligned to the right.
    has_text: bool,
}

impl AlignedTable {
    pub fn new(separator: u8) -> AlignedTable {
        let dialect = Dialect { separator, is_padded: false };
        AlignedTable { dialect, columns: Vec::new(), waiting: Vec::new(), waiting_bytes: 0 }
    }

    /// Takes rows of CSV, and returns the lines that are ready.
    pub fn push(&mut self, rows: &str) -> String {
        let (mut lines, mut tokens, mut at) = (String::new(), Vec::new(), 0);
        while at < rows.len() {
            tokens.clear();
            let (end, _) = self.dialect.split(rows.as_bytes(), at, &mut tokens);
            let cells: Vec<String> =
                tokens.iter().map(|token| printable(&token.text(rows)).into_owned()).collect();
            let is_header = self.columns.is_empty();
            self.columns.resize(self.columns.len().max(cells.len()), TableColumn::default());
            for (column, cell) in self.columns.iter_mut().zip(&cells) {
                column.width = column.width.max(cell.width().min(WIDEST));
                column.has_text = column.has_text
                    || (!is_header && matches!(CellKind::of(cell), CellKind::Text | CellKind::Date));
            }
            self.waiting_bytes += end - at + size_of_val(&*cells);
            self.waiting.push(cells);
            if self.waiting.len() >= ROWS_AT_ONCE || self.waiting_bytes >= BYTES_AT_ONCE {
                lines += &self.take_lines();
            }
            at = end + 1;
        }
        lines
    }

    /// The lines of all rows that are waiting.
    pub fn take_lines(&mut self) -> String {
        let mut lines = String::new();
        for cells in self.waiting.drain(..) {
            let mut line = String::new();
            for (column, cell) in self.columns.iter().zip(&cells) {
                let padding = " ".repeat(column.width.saturating_sub(cell.width()));
                line.extend(if column.has_text { [cell, &padding, "  "] } else { [&padding, cell, "  "] });
            }
            lines.extend([line.trim_end(), "\n"]);
        }
        self.waiting_bytes = 0;
        lines
    }
}
