//! A typed-field expression evaluator: a result is right, or it is an error value that says why.
//!
//! ```
//! # let text = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/basic.json"));
//! use fieldcalc::{Registry, Value};
//!
//! let mut fields = Registry::from_json(text)?;
//! println!("{}", fields.eval("Alpha + Gamma")?);       // 25 float
//! # assert_eq!(fields.eval("Alpha + Gamma")?.to_string(), "25 float");
//!
//! let expr = fields.compile("Alpha * 2 + Gamma")?;     // checked once; Clone + Send + Sync
//! let alpha = fields.id("Alpha")?;                     // looked up once; Copy
//! for reading in [1.5, 2.5] {
//!     fields.set(alpha, reading)?;                     // a name works here too
//!     let value: Value = expr.eval(&fields);           // may be Value::Error
//!     let number = f64::try_from(value)?;
//! #   assert_eq!(number, reading * 2.0 + 10.0);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An [`Error`] is what is found before running: a bad config, bad syntax, an unknown name, a certain type error.
//! What goes wrong while running is a [`Value::Error`], which spreads through whatever is computed from it.
//!
//! | to | use |
//! |---|---|
//! | load fields | [`Registry::from_json`], [`Loader`], [`Registry::add`], [`Registry::from_serialize`] |
//! | evaluate | [`Registry::eval`], [`Registry::compile`], [`Expr::eval_columns`], [`Registry::run`] |
//! | get values out | [`Value::to`], [`Registry::deserialize`], [`Registry::scan`] |
//! | add types, operators and functions, or change limits | [`Engine`] |
//! | read and write documents of your own | [`spec`] |

mod batch;
mod check;
mod columns;
mod config;
mod definitions;
mod document;
pub mod editor;
mod engine;
mod eval;
mod frame;
mod functions;
mod kernel;
mod ops;
mod registry;
mod report;
mod schema;
mod script;
#[cfg(feature = "stream")]
mod series;
pub mod spec;
#[cfg(feature = "stream")]
pub mod stream;
mod syntax;
mod units;
mod value;
mod why;

pub use batch::Column;
pub use columns::Results;

pub use config::{Export, Exported, Input, Loader, Saved};
pub use document::{AtomicFile, Format};
pub use engine::{Engine, HostFunction, OperatorRow};
pub use functions::Function;
pub use registry::{Expr, Field, FieldId, FieldKey, FieldRef, Registry, Target};
pub use report::{Color, Diagnostic, Error, ErrorKind, Location, printable};
pub use script::{Run, Script};
pub use syntax::{Op, UnaryOp};
pub use value::{
    Bytes, Custom, CustomType, DateOrder, ErrorValue, FromValue, InZone, IntoValue, Limits, List, Record,
    Type, Value, Zone,
};
pub use why::Why;

#[doc(no_inline)]
pub use {jiff::SignedDuration, jiff::Timestamp, rust_decimal::Decimal};

#[cfg(all(doctest, feature = "xml"))]
#[doc = include_str!("../docs/spec.md")]
mod spec_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/configs.md")]
#[doc = include_str!("../docs/frames.md")]
mod configs_page {}

#[cfg(all(doctest, feature = "stream"))]
#[doc = include_str!("../docs/streams.md")]
mod streams_page {}

#[cfg(all(doctest, feature = "stream"))]
#[doc = include_str!("../docs/series.md")]
mod series_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
mod embedding_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/scripts.md")]
mod scripts_page {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
