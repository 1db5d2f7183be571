//! Reads and writes a table as CSV, with a row for each object of a list and a column for each key.

mod read;
mod rows;
mod write;

pub(crate) use read::Header;
pub(super) use read::parse;
pub(crate) use rows::Rows;
pub(crate) use write::{cell_of, needs_json, write};

/// Whether a spreadsheet would run `text` as a formula, once any apostrophes at its start are gone. Such a cell is
/// written with one more apostrophe, which reading takes off again.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
}
