//! Makes the guesses about an input: what it is packed in, its format, where its table stands, and how it writes
//! numbers and dates. Only the encoding is guessed elsewhere, in `input/decode.rs`, because any later byte may show it.
//!
//! Bytes of the sample go in, with whatever the options have settled. The parts of a `Description` come out. One rule
//! holds throughout: if the sample allows one reading it is taken, and if it allows two, nothing is decided or the guess
//! is marked for a warning. This folder reads no input, and computes no values.

mod binary;
mod dates;
mod footer;
mod framing;
mod header;
mod lists;
mod mark;
mod repeats;
mod rows;
mod sampler;
mod seconds;
mod shape;
mod table;
mod totals;
mod units;

pub use binary::{Binary, is_enough_to_tell};
pub use dates::{date_with_order, may_depend_on_order};
pub use footer::FooterFinder;
pub use framing::{Framing, detect_framing};
pub use header::WantedNames;
pub use lists::{RecordList, lists_in};
pub use mark::{MarkRole, MarkScope};
pub use repeats::RepeatFinder;
pub use sampler::{ColumnRole, Sampler};
pub use seconds::Lookalike;
pub use table::{TableHints, find_table, stated_separator};
pub use totals::{ChosenColumns, ColumnSums, Verdict};
