//! Computes columns for every record of a stream: JSON Lines, a JSON array, CSV or TSV.
//!
//! A registry, the expressions of the columns and a reader of bytes go in. Rows, reports and a [`Summary`] come out.
//! This module opens no files, prints nothing, and never changes the caller's registry. Start with [`Mapper`].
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

// `compile` turns the texts of the columns into a `program`, and `job` binds the program's inputs to the keys or the
// header of the input. `input` splits the bytes into chunks of whole records, and `threads` hands each chunk to a
// `worker`. The worker finds the `token`s of the records with `json` or `csv`, turns them into values with `reading`,
// runs the program on those, and formats rows with `output`. `tally` takes the results in order. Nothing here evaluates
// an expression: that is the work of `batch`.

mod buffer_pool;
mod bytes;
mod compile;
mod csv;
mod input;
mod job;
mod json;
mod mapper;
mod options;
mod outcome;
mod output;
mod program;
mod reading;
mod reports;
mod tally;
#[cfg(test)]
mod tests;
mod threads;
mod token;
mod worker;

pub use mapper::Mapper;
pub use options::{Format, OnError};
pub use outcome::{Failure, Summary};
