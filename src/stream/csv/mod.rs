//! Splits CSV and TSV, as spreadsheets save them.
//!
//! Text and its separator go in. The names of the columns, and a token for each cell, come out. This folder reads no
//! input, makes no guess, and does not turn cells into values.
//!
//! The `csv` crate accepts any quoting silently, so that one unclosed quote swallows the rest of the file. Here such a
//! quote spoils only its own line, and is reported.

mod delimiters;
mod header;
mod names;
mod rows;

pub use delimiters::Delimiters;
pub use header::Header;
pub use names::{loose_name, numbered, position_named, spellings};
pub use rows::{Dialect, RowEnds, is_blank_row, is_open};
