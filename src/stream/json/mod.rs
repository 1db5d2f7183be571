//! Finds the records of JSON input, and the values in them that a program reads.
//!
//! Text and a tree of wanted keys go in, and a token for each wanted key comes out. A record is scanned once, which
//! also checks its syntax. This folder builds no tree of the record, and does not turn tokens into values.

mod context;
mod items;
mod keys;
mod lexer;
mod path;
mod scanner;
mod template;

pub use items::ItemEnds;
pub use keys::{KeySample, KeyTree};
pub use lexer::{number, push_compact, skip_space};
pub use path::{PathWalker, Stop};
pub use scanner::Scanner;
pub use template::Member;
