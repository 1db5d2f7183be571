//! Source texts, places in them, and diagnostics as data.
//!
//! A message, its kind and the place that it is about go in. A `Diagnostic` comes out, or an `Error` that holds all the
//! faults of one stage. Either can be displayed on one line for each fault, or drawn with its source underlined. Only
//! `draw` knows how such a drawing looks.
//!
//! This folder imports from no other, so it knows nothing of values or expressions. It returns text and never prints.

mod diagnostic;
mod draw;
mod error;
mod index;
mod source;
mod suggest;
mod terminal;

pub use diagnostic::{Diagnostic, ErrorKind};
pub use draw::Color;
pub use error::Error;
pub(crate) use error::{FatalResult, Faults};
pub use source::Location;
pub(crate) use source::{Place, Source, Span};
pub(crate) use suggest::{find_with_typo, nearest};
pub use terminal::printable;
pub(crate) use terminal::{abridged, is_unprintable, listed};
