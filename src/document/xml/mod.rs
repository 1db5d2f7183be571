//! Reads and writes XML.
//!
//! Text goes in, and the same entries come out that JSON would give. For writing, a `Tree` goes in and text comes out.
//! This folder gives no value a type, and does not touch files or encodings.
//!
//! XML cannot express all that JSON can. Where that matters, an element is marked with attributes of our own namespace.
//! `kind` is `string`, `list`, `record` or `escaped`, and `key` holds a key that is not a valid XML name. Such a key,
//! and text of the kind `escaped`, are written as JSON strings, so that they can hold the control characters that XML
//! forbids.

mod read;
mod survey;
mod write;

pub(super) use read::{anchors, parse};
pub(super) use write::{write, write_member, write_text};

/// The namespace of our own attributes, `kind` and `key`.
const OWN_NAMESPACE: &str = "urn:fieldcalc";
/// The namespace of `xsi:nil` and `xsi:type`.
const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
