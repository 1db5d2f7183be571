//! Bytes to text to a tree with positions, and back. JSON and XML give the same tree.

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
mod tree;
#[cfg(feature = "xml")]
mod xml;
#[cfg(not(feature = "xml"))]
#[path = "xml/absent.rs"]
mod xml;

pub use atomic::AtomicFile;
pub(crate) use encoding::{DecodedText, FileEncoding, decode};
pub(crate) use finder::PathFinder;
pub(crate) use keys::{KeyIndex, comparable};
pub use node::Node;
pub(crate) use node::{Fragment, Scalar};
pub use parsed::Format;
pub(crate) use parsed::{Document, EntryKind, EntryRole};
pub(crate) use path::{Path, PathSegment};
pub(crate) use render::{LaterTrees, Spacing};
pub use tree::Tree;
pub(crate) use tree::{TreeMember, TreeSize};
