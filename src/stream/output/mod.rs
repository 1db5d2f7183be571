//! Formats rows of output: which cells they have, and what is written between those.
//!
//! A record's computed columns and its kept tokens go in, and text in JSON or CSV is appended to a string. This folder
//! does no I/O, computes no values, and does not decide which records are written.

mod block;
mod csv;
mod json;
mod layout;

pub use csv::CsvStyle;
pub use json::KeptCell;
pub use layout::{Computed, KeptColumn, RowContent, RowLayout};
