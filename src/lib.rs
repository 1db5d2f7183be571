//! A typed-field expression evaluator: a result is right, or it is an error value that says why.

mod document;
mod report;
mod schema;
pub mod spec;
mod value;

pub use document::{AtomicFile, Format};
pub use report::{Color, Diagnostic, Error, ErrorKind, Location, printable};
pub use value::{
    Custom, CustomType, Decimal, ErrorValue, FromValue, IntoValue, Limits, List, Record, SignedDuration,
    Timestamp, Type, Value,
};
