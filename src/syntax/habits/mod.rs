//! Recognises what people write from habit in other languages, and rewrites it in this one.
//!
//! A line that has a fault goes in, and the rewrites that fit that fault come out. `words` cuts a line up, `table` reads
//! the rows of `table.txt`, `matching` lays one of their forms over a line, and `rewrite` fills in our form. Nothing here
//! runs unless there is a fault, and whether a rewrite is right for the names in scope is for the checker to say.

mod matching;
mod rewrite;
mod table;
mod words;

pub(crate) use rewrite::Rewrite;
pub(crate) use table::Habit;
pub(crate) use words::Line;
