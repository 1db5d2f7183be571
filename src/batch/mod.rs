//! One engine for many rows. `map` and `Expr::eval_columns` both run on it.
//!
//! A `Calculation` says what to compute for each row: some outputs, perhaps a filter, and the derived fields that they
//! need. For the types that the input `Column`s have, it is compiled to a `BatchProgram`, a list of steps. A `Runner`
//! takes 64 rows at a time through each step, and gives a `Block` of results.
//!
//! No reading is an ordinary value here, and so is the `missing` error that it causes. Any other error, and whatever
//! has no step, marks its row as falling back. The caller gives such a row to a `RowEvaluator`, which runs the general
//! evaluator. No step calls a host's code, so nothing with an effect runs twice.
//!
//! This folder reads no bytes and writes none, and it never holds a `Registry`.

#[cfg(feature = "stream")]
mod buffer;
#[cfg(feature = "stream")]
mod cached_runner;
mod calculation;
mod cell;
mod column;
mod compile;
mod fallback;
mod lane;
mod mask;
mod mixed;
mod program;
mod readings;
mod registers;
mod run;
mod steps;

#[cfg(feature = "stream")]
pub(crate) use buffer::ColumnBuffer;
#[cfg(feature = "stream")]
pub(crate) use cached_runner::CachedRunner;
pub(crate) use calculation::{Calculation, DerivedFields, InputIndex, Output, OutputIndex};
pub(crate) use cell::Cell;
pub use column::Column;
pub(crate) use fallback::RowEvaluator;
pub(crate) use lane::LaneView;
pub(crate) use mask::RowMask;
#[cfg(feature = "stream")]
pub(crate) use mixed::packed;
pub(crate) use program::BatchProgram;
#[cfg(feature = "stream")]
pub(crate) use run::Block;
pub(crate) use run::Runner;
