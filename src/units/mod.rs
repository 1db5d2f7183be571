//! Units of measurement: the table of those that are known, how they are written, and their algebra.
//!
//! The text of a unit goes in, and a `Unit` comes out, with its dimension and its exact size. The checker works with these,
//! and has put in conversions before anything runs. This folder knows nothing of expressions or of fields, and no value
//! ever holds a unit.

mod dimension;
mod doubts;
mod heading;
mod history;
mod money;
mod parse;
mod rotation;
mod simplify;
mod symbol;
mod system;
mod table;
mod unit;

pub(crate) use doubts::Doubt;
pub(crate) use history::History;
pub(crate) use parse::Writer;
pub(crate) use system::UnitSystem;
pub(crate) use unit::Unit;
