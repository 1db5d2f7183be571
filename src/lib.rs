//! A typed-field expression evaluator: a result is right, or it is an error value that says why.

mod report;
mod schema;
mod value;

pub use report::{Color, Diagnostic, Error, ErrorKind, Location, printable};
pub use value::{
    Custom, CustomType, Decimal, ErrorValue, FromValue, IntoValue, Limits, List, Record, SignedDuration,
    Timestamp, Type, Value,
};
