//! Descriptions, composed from small parts, that both read and write your own structs, as JSON and as XML.
//!
//! ```
//! use fieldcalc::spec::{Spec, leaf, list, tag};
//!
//! #[derive(Debug, Default, PartialEq)]
//! struct Host {
//!     name: String,
//!     ports: Vec<u16>,
//! }
//!
//! let host = tag::<Host>()
//!     .attribute("name", leaf(), |host| &host.name, |host| &mut host.name)
//!     .child("port", list(leaf()), |host| &host.ports, |host| &mut host.ports)
//!     .at("host");
//!
//! let read = host.read_json(r#"{"host": {"port": [80, 443], "name": "gate"}}"#)?;
//! assert_eq!(read, Host { name: "gate".into(), ports: vec![80, 443] });
//! assert_eq!(host.read_json(&host.write_json(&read)?)?, read);
//! # Ok::<(), fieldcalc::Error>(())
//! ```
//!
//! Start from [`leaf`], [`loose_number`], [`list`], [`tag`] and [`choice`], and refine with the methods of [`Spec`].
//! For a part of your own, implement that trait.

mod adapters;
mod choice;
mod leaf;
mod list;
mod matching;
mod mismatch;
mod tag;

pub use choice::{Choice, choice};
pub(crate) use leaf::kept;
pub use leaf::{Shape, leaf, loose_number};
pub use list::list;
pub(crate) use matching::Spellings;
pub use mismatch::Mismatch;
pub use tag::{Tag, tag};

use std::sync::Arc;

use crate::document::{self, Document, Format, Path, Spacing};
pub use crate::document::{Node, Tree};
use crate::report::{Error, Source};
use crate::value::{Limit, Limits, MemoryBudget};

/// How a [`Value`](Spec::Value) stands in a document. A part implements `read` and `write`, and gets the rest.
pub trait Spec: Send + Sync {
    /// What is read and written.
    type Value;

    /// Reads the value at `node`.
    fn read(&self, node: Node<'_>) -> Result<Self::Value, Mismatch>;

    /// The tree that [`read`](Spec::read) turns back into `value`.
    fn write(&self, value: &Self::Value) -> Result<Tree, Mismatch>;

    /// The value where a document in `format` lacks this part. Without one, that is a mismatch.
    fn absent(&self, format: Format) -> Option<Self::Value> {
        let _ = format;
        None
    }

    /// This part at the end of a path such as `Envelope>Body>Reply`. In XML the first step is the root element.
    ///
    /// A step is a key or local name, `@` and an attribute, or an index from 0.
    fn at(self, path: &str) -> impl Spec<Value = Self::Value> + use<Self>
    where
        Self: Sized,
    {
        adapters::AtPath { path: steps(path), inner: self }
    }

    /// Reads an absent or null part as `None`, and leaves `None` out.
    fn optional(self) -> impl Spec<Value = Option<Self::Value>>
    where
        Self: Sized,
    {
        adapters::Optional(self)
    }

    /// Leaves out null, and empty text, lists and objects. An absent or null part reads as the default.
    fn omit_empty(self) -> impl Spec<Value = Self::Value>
    where
        Self: Sized,
        Self::Value: Default,
    {
        adapters::OmitEmpty(self)
    }

    /// Reads JSON. The error holds every mismatch, each with its path, line and column.
    fn read_json(&self, text: &str) -> Result<Self::Value, Error> {
        read_text(self, Source::new(None, text.trim_start_matches('\u{feff}')), Format::Json)
    }

    /// Reads XML, as [`read_json`](Spec::read_json) reads JSON.
    fn read_xml(&self, text: &str) -> Result<Self::Value, Error> {
        read_text(self, Source::new(None, text.trim_start_matches('\u{feff}')), Format::Xml)
    }

    /// Reads JSON or XML, in any encoding that configs may have. Reports call the document `name`.
    fn read_bytes(&self, name: &str, bytes: &[u8]) -> Result<Self::Value, Error> {
        Limits::default().check(Limit::ConfigBytes, bytes.len())?;
        let source = document::decode(name, bytes.to_vec())?.source;
        let format = Format::of(source.text());
        read_text(self, source, format)
    }

    /// Writes indented JSON.
    fn write_json(&self, value: &Self::Value) -> Result<String, Error> {
        Ok(self.write(value)?.render(Format::Json, Spacing::Indented, None)?)
    }

    /// Writes indented XML. Name the root element with [`at`](Spec::at).
    fn write_xml(&self, value: &Self::Value) -> Result<String, Error> {
        Ok(self.write(value)?.render(Format::Xml, Spacing::Indented, None)?)
    }
}

fn read_text<S: Spec + ?Sized>(spec: &S, source: Arc<Source>, format: Format) -> Result<S::Value, Error> {
    Ok(spec.read(Document::parse(source, format, &MemoryBudget::new(&Limits::default()))?.root())?)
}

fn steps(path: &str) -> Path {
    let mut steps = Path::default();
    path.split('>').map(str::trim).filter(|step| !step.is_empty()).for_each(|step| steps.push(step));
    steps
}
