//! Turns a token into a value: by the type of its field, as a config's values are read, or else as its use needs.
//!
//! A token, a field or a need, and the conventions of the file go in. A value or a fault comes out. `fast` handles plain
//! numbers and text, and the other files the rest. The folder knows nothing of where a record is in the stream, so its
//! faults have no place.

mod fast;
mod number;
mod rules;
mod same_day;
mod untyped;

pub use fast::{FastRead, MarkerRead, WordRead};
pub use number::plain_number;
pub use rules::{CellRules, depends_on_mark};
pub use same_day::SameDay;
pub use untyped::{Spelled, spreadsheet_error};
