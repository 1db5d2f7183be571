//! Runs a mapper over the typed columns of a table, where the rest of `stream` reads and writes text.
//!
//! The names and types of the columns go in, and a `TablePlan` comes out, which knows the type of each result. Then
//! borrowed columns go into a `TableRun` batch by batch, and owned columns come out. The formulas are compiled as for a
//! file, and look-back functions and aggregates run in the same ordered stage, so the digits are the same.
//!
//! `input` decides how each column is read, and `result_types` what comes of that. In a run, `first_level` computes all
//! that needs one row only, `hold` passes that to the ordered stage, and `collect` gathers the results. This folder does
//! no I/O, and knows nothing of Apache Arrow but its layout.

mod collect;
mod column;
mod first_level;
mod hold;
mod infer;
mod input;
mod partition;
mod plan;
mod possible;
mod ranges;
mod read;
mod reports;
mod result_types;
mod rows;
mod run;

pub use column::{ColumnType, ResultColumn, TableColumn};
pub use partition::PartialSum;
pub use plan::TablePlan;
pub use reports::TableError;
pub use rows::{ResultValues, TableRows};
pub use run::TableRun;
