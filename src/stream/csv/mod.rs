//! Finds the structure of CSV and TSV, as spreadsheets save them.
//!
//! Text goes in. The header, the separator, the decimal mark, and a token for each cell come out. This folder reads no
//! input itself, and does not turn cells into values.
//!
//! The `csv` crate accepts any quoting silently, so that one unclosed quote swallows the rest of the file. Here such a
//! quote spoils only its own line, and is reported.

mod header;
mod mark;
mod names;
mod rows;
mod search;

pub use header::Header;
pub use mark::{MarkDetector, MarkEvidence, depends_on_mark, mark_evidence};
pub use rows::{Dialect, RowEnds};
pub use search::find_header;
