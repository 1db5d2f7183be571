//! JSON to entries, and trees to JSON.

mod read;
mod write;

pub(super) use read::{anchors, has_comments, is_number, parse};
pub(super) use write::write;
