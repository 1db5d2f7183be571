//! Reads and writes JSON and XML documents, and tables.
//!
//! To read, bytes go in and are decoded to text. The text is parsed into a `Document`, whose `Node`s know their
//! positions and look the same for every format. `loose` turns a node into a value of a declared type. To write, a
//! `Tree` goes in and text comes out, which an `AtomicFile` can put on disk.
//!
//! This folder imports only from `report` and `value`. It does not know what the keys of a config mean.

mod atomic;
mod encoding;
mod finder;
mod json;
mod keys;
pub(crate) mod loose;
mod node;
mod parsed;
mod path;
mod render;
#[cfg(feature = "spreadsheets")]
mod sheet;
#[cfg(feature = "stream")]
mod sheet_notes;
pub(crate) mod table;
mod tree;
#[cfg(feature = "xml")]
mod xml;
#[cfg(not(feature = "xml"))]
#[path = "xml/absent.rs"]
mod xml;

pub use atomic::AtomicFile;
pub(crate) use encoding::{DecodedText, FileEncoding, OLE, ZIP, decode};
pub(crate) use finder::PathFinder;
pub(crate) use keys::{KeyIndex, comparable};
pub use node::Node;
pub(crate) use node::{OwnedNode, Scalar};
pub use parsed::Format;
pub(crate) use parsed::{Document, EntryKind, EntryRole};
pub(crate) use path::{Path, PathSegment};
pub(crate) use render::{LaterTrees, Spacing};
#[cfg(feature = "spreadsheets")]
pub(crate) use sheet::{SheetCsv, Workbook};
#[cfg(feature = "stream")]
pub(crate) use sheet_notes::{NEVER_CALCULATED, SheetRemark};
pub use tree::Tree;
pub(crate) use tree::{TreeMember, TreeSize};
