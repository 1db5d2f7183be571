//! Computes columns for every record of a stream: JSON Lines, a JSON array, CSV, TSV or a spreadsheet.
//!
//! A registry, the expressions of the columns and a reader of bytes go in. Rows, reports and a [`Summary`] come out.
//! This module opens only the inputs that it is given, prints nothing, and never changes the caller's registry. Start
//! with [`Mapper`].
//!
//! ```
//! use fieldcalc::Registry;
//! use fieldcalc::stream::{Format, Mapper};
//!
//! let fields = Registry::from_json(r#"{"Volts": {"Type": "uint16"}}"#)?;
//! let mapper = Mapper::new(&fields, ["Id", "Power = Volts * Amps"])
//!     .filter("Power > 100")
//!     .output_format(Format::JsonLines);
//!
//! let input = "Id;Volts;Amps\n007;230;1,5\n008;230;0,1\n";
//! let mut output = Vec::new();
//! let summary = mapper.run(input.as_bytes(), &mut output, |report| eprintln!("{report}"))?;
//! assert_eq!(output, b"{\"Id\":\"007\",\"Power\":345.0}\n");
//! assert_eq!((summary.records(), summary.written(), summary.errors()), (2, 1, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `compile` turns the texts of the columns into a `program`, in which `needs` has settled what each cell is read as.
// For each input, `unpack` and `open` ask `guess` for its `description`, and a `job` binds the program to its columns.
// A `reader` hands out chunks of whole records, which `input` has split off, and `threads` gives each to a `worker`.
// The worker `scan`s the records with `json` or `csv`, turns their `token`s into values with `reading`, runs the program
// on those, and formats rows with `output`. `tally` takes the results in order. If the records are series or are summed
// up, the worker has `held` them instead, and `tally` gives them to `series`, the ordered stage. Nothing here evaluates an
// expression: that is the work of `batch`. `table` is a second way in and out, for records that are typed columns already.

mod aliases;
mod binding;
mod buffer_pool;
mod bytes;
mod cell;
mod chunk_output;
mod compile;
mod csv;
mod described;
mod description;
mod guess;
mod held;
mod input;
mod inspect;
mod job;
mod json;
mod mapper;
mod markers;
mod names;
mod needs;
mod open;
mod options;
mod outcome;
mod output;
mod output_plan;
mod present;
mod program;
mod reader;
mod reading;
mod record;
mod reports;
mod scan;
mod series;
mod series_options;
mod series_plan;
mod slots;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod threads;
mod token;
mod unpack;
mod watch;
mod worker;

pub use description::{Packing, PassedOver};
pub use inspect::{ColumnSummary, Inspection};
pub use mapper::Mapper;
pub use options::{Format, OnError};
pub use outcome::{Failure, Summary};
pub use series_options::functions;
pub use table::{
    ColumnType, PartialSum, ResultColumn, ResultValues, TableColumn, TableError, TablePlan, TableRows,
    TableRun,
};

pub use crate::series::Period;
