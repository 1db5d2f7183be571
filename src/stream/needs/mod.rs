//! Works out what each use of a cell needs it to be: text, a number or a time.
//!
//! A checked expression goes in. The same expression comes out, except that each name without a declared type reads a
//! hidden input that stands for one column and one `Need`. So `Meter == '113'` and `Meter + 1` read the same column
//! twice, and each gets a typed column of its own in a batch. This folder sees no record.

mod dates;
mod hidden;
mod infer;
mod join;
mod kind;
mod need;
mod text_order;
mod totals;

pub use dates::reads_text_as_time;
pub use hidden::{CellUse, HiddenInputs, RewrittenColumn, cells_function, reads_of};
pub use need::{Need, NoReading, TimeNeed};
pub use text_order::{OrderedAsText, ordered_clock, ordered_fields};
pub use totals::{LoneTotal, lone_totals};
