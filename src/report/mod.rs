//! Places in source text, and faults as data. Only `draw` knows how a report looks.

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
pub(crate) use suggest::{find_slip, nearest};
pub use terminal::printable;
pub(crate) use terminal::{abridged, is_unprintable, listed};
