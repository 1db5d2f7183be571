//! Records in CSV and TSV, as spreadsheets save them.
//!
//! The `csv` crate takes any quoting without a word, so that one quote which is not closed swallows the file. Here
//! such a quote costs its own line, and is reported.

mod header;
mod mark;
mod names;
mod rows;
mod search;

pub use header::Header;
pub use mark::{MarkDetector, MarkEvidence, evidence, has_mark};
pub use rows::{Dialect, RowEnds};
pub use search::find_header;
