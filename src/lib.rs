//! A typed-field expression evaluator: a result is right, or it is an error value that says why.

mod check;
mod config;
mod document;
mod eval;
mod functions;
mod kernel;
mod ops;
mod registry;
mod report;
mod schema;
pub mod spec;
#[cfg(feature = "stream")]
pub mod stream;
mod syntax;
mod value;

pub use config::{Export, Exported, Input, Loader, Saved};
pub use document::{AtomicFile, Format};
pub use functions::Function;
pub use registry::{
    Column, Engine, Expr, Field, FieldId, FieldKey, FieldRef, HostFunction, OperatorRow, Registry, Results,
    Run, Script, Target, Why, editor,
};
pub use report::{Color, Diagnostic, Error, ErrorKind, Location, printable};
pub use syntax::{Op, UnaryOp};
pub use value::{
    Custom, CustomType, Decimal, ErrorValue, FromValue, IntoValue, Limits, List, Record, SignedDuration,
    Timestamp, Type, Value,
};

#[cfg(all(doctest, feature = "xml"))]
#[doc = include_str!("../docs/spec.md")]
mod spec_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/configs.md")]
mod configs_page {}

#[cfg(all(doctest, feature = "stream"))]
#[doc = include_str!("../docs/streams.md")]
mod streams_page {}
