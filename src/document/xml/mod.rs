//! XML to entries, and trees to XML.
//!
//! XML cannot say all that JSON can. Where it matters, two attributes of our own namespace say the rest: `kind` is
//! `string`, `list`, `record` or `escaped`, and `key` is a key that is no XML name. A key, and text of the kind
//! `escaped`, are JSON strings, so that they can hold the control characters that XML forbids.

mod read;
mod survey;
mod write;

pub(super) use read::{anchors, parse};
pub(super) use write::{write, write_branch, write_text};

const MARKS: &str = "urn:fieldcalc";
const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";
