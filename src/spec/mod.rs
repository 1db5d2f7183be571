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
//! Each of these gives a *part*, which is any type that implements that trait. For a part of your own, implement it.
//!
//! Text or bytes go in and your value comes out, or the other way round. This module opens no files, and knows nothing
//! of fields or expressions.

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

/// A description of how a Rust value is read from a document and written to one.
///
/// A part implements [`read`](Spec::read) and [`write`](Spec::write), and the other methods are provided. [`Node`] has
/// an example of that.
///
/// ```
/// use fieldcalc::spec::{Spec, leaf};
///
/// let volts = leaf::<f64>().at("meter>volts");
/// assert_eq!(volts.read_json(r#"{"meter": {"volts": 230.7}}"#)?, 230.7);
/// assert_eq!(volts.read_xml("<meter><volts>230.7</volts></meter>")?, 230.7);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub trait Spec: Send + Sync {
    /// The Rust type that is read and written.
    type Value;

    /// Reads the value at `node`.
    ///
    /// # Errors
    ///
    /// Fails if `node` is not what this part describes.
    fn read(&self, node: Node<'_>) -> Result<Self::Value, Mismatch>;

    /// Builds the tree that [`read`](Spec::read) turns back into `value`.
    ///
    /// # Errors
    ///
    /// Fails if this part cannot represent `value`, as a [`leaf`] cannot represent NaN.
    fn write(&self, value: &Self::Value) -> Result<Tree, Mismatch>;

    /// The value to use when a document in `format` lacks this part. The default is `None`, which makes an absent part
    /// a mismatch.
    fn absent(&self, format: Format) -> Option<Self::Value> {
        let _ = format;
        None
    }

    /// Places this part at the end of a path such as `Envelope>Body>Reply`. In XML the first step is the root element.
    ///
    /// A step is a key or local name, `@` and an attribute, or an index from 0.
    ///
    /// ```
    /// use fieldcalc::spec::{Spec, leaf};
    ///
    /// let second_phase = leaf::<f64>().at("phases>1>volts");
    /// assert_eq!(second_phase.read_json(r#"{"phases": [{"volts": 229.5}, {"volts": 231}]}"#)?, 231.0);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    fn at(self, path: &str) -> impl Spec<Value = Self::Value> + use<Self>
    where
        Self: Sized,
    {
        adapters::AtPath { path: parse_path(path), inner: self }
    }

    /// Reads an absent or null part as `None`, and leaves `None` out when writing. Text that means no reading, such as
    /// `"N/A"`, is `None` too if the part cannot read it.
    ///
    /// ```
    /// use fieldcalc::spec::{Spec, leaf};
    ///
    /// let amps = leaf::<f64>().optional().at("amps");
    /// assert_eq!(amps.read_json(r#"{"amps": 1.5}"#)?, Some(1.5));
    /// assert_eq!(amps.read_json(r#"{"volts": 230}"#)?, None);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    fn optional(self) -> impl Spec<Value = Option<Self::Value>>
    where
        Self: Sized,
    {
        adapters::Optional(self)
    }

    /// Leaves out null, and empty text, lists and objects, when writing. An absent or null part reads as the default.
    ///
    /// ```
    /// use fieldcalc::spec::{Spec, leaf, list};
    ///
    /// let alarms = list(leaf::<String>()).omit_empty().at("alarms");
    /// assert!(alarms.read_json("{}")?.is_empty());
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    fn omit_empty(self) -> impl Spec<Value = Self::Value>
    where
        Self: Sized,
        Self::Value: Default,
    {
        adapters::OmitEmpty(self)
    }

    /// Reads JSON text.
    ///
    /// # Errors
    ///
    /// Fails if `text` is not valid JSON, passes one of the default [`Limits`], or does not match this description. The
    /// error holds the first 20 mismatches, each with its path, line and column, and a count of the rest.
    fn read_json(&self, text: &str) -> Result<Self::Value, Error> {
        read_text(self, Source::new(None, text.trim_start_matches('\u{feff}')), Format::Json)
    }

    /// Reads XML text.
    ///
    /// # Errors
    ///
    /// Fails in the same ways as [`read_json`](Spec::read_json). Also fails if the document has a `DOCTYPE`, or if the
    /// `xml` feature is off.
    fn read_xml(&self, text: &str) -> Result<Self::Value, Error> {
        read_text(self, Source::new(None, text.trim_start_matches('\u{feff}')), Format::Xml)
    }

    /// Reads JSON or XML, in any encoding that configs may have. Reports call the document `name`.
    ///
    /// # Errors
    ///
    /// Fails if the bytes are in UTF-32, declare an unknown encoding, or are not valid in their encoding. Otherwise it
    /// fails as [`read_json`](Spec::read_json) or [`read_xml`](Spec::read_xml) does.
    ///
    /// ```
    /// use fieldcalc::spec::{Spec, leaf};
    ///
    /// let windows_1252 = b"{\"unit\": \"\xb0C\"}";
    /// assert_eq!(leaf::<String>().at("unit").read_bytes("sensor.json", windows_1252)?, "°C");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    fn read_bytes(&self, name: &str, bytes: &[u8]) -> Result<Self::Value, Error> {
        Limits::default().check(Limit::ConfigBytes, bytes.len())?;
        let source = document::decode(name, bytes.to_vec())?.source;
        let format = Format::of(source.text());
        read_text(self, source, format)
    }

    /// Writes indented JSON.
    ///
    /// # Errors
    ///
    /// Fails if a part cannot [`write`](Spec::write) its value.
    ///
    /// ```
    /// use fieldcalc::spec::{Spec, leaf};
    ///
    /// assert_eq!(leaf().at("volts").write_json(&230.7)?, "{\n  \"volts\": 230.7\n}");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    fn write_json(&self, value: &Self::Value) -> Result<String, Error> {
        Ok(self.write(value)?.render(Format::Json, Spacing::Indented, None)?)
    }

    /// Writes indented XML. Name the root element with [`at`](Spec::at).
    ///
    /// # Errors
    ///
    /// Fails if a part cannot [`write`](Spec::write) its value, if the result does not have exactly one root element,
    /// or if the `xml` feature is off.
    ///
    /// ```
    /// use fieldcalc::spec::{Spec, leaf};
    ///
    /// assert!(leaf().at("meter>@volts").write_xml(&230.7)?.ends_with(r#"<meter volts="230.7"/>"#));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    fn write_xml(&self, value: &Self::Value) -> Result<String, Error> {
        Ok(self.write(value)?.render(Format::Xml, Spacing::Indented, None)?)
    }
}

fn read_text<S: Spec + ?Sized>(spec: &S, source: Arc<Source>, format: Format) -> Result<S::Value, Error> {
    Ok(spec.read(Document::parse(source, format, &MemoryBudget::new(&Limits::default()))?.root())?)
}

/// Parses a path whose steps are separated by `>`.
fn parse_path(path: &str) -> Path {
    let mut steps = Path::default();
    path.split('>').map(str::trim).filter(|step| !step.is_empty()).for_each(|step| steps.push(step));
    steps
}
