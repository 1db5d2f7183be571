//! Where a value lies in a frame, and how its bits are read and written.
//!
//! The `FrameKeys` of a field go in, with its type. A `Placement` comes out, or a fault if that place cannot be right.
//! A placement takes a value out of bytes, and puts one back without changing any other bit.
//!
//! This folder knows one field and one frame at a time. It does not look frames up by name, or apply any scaling.

mod bcd;
mod keys;
mod order;
mod placement;
mod read;
mod resolve;
mod write;

pub(crate) use keys::{FrameKey, FrameKeys, Setting};
pub(crate) use placement::{Overlap, Placement};
pub(crate) use read::QuickRead;
