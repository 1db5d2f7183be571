//! Records in JSON.
//!
//! A record is scanned once. That checks its syntax, and finds the values that are read. Nothing is built.

mod items;
mod keys;
mod lexer;
mod scanner;

pub use items::ItemEnds;
pub use keys::{KeySample, KeyTree};
pub use lexer::{number, push_compact, skip_space};
pub use scanner::{Member, Scanner};
