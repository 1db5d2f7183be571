//! Reads and writes JSON.
//!
//! Text goes in and a document's entries come out, each with its position and with its digits as written. For writing,
//! a `Tree` goes in and text comes out. This folder gives no value a type, and does not touch files or encodings.

mod read;
mod write;

pub(super) use read::{anchors, has_comments, is_number, parse};
pub(super) use write::write;
