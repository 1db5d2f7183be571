//! Where the records come from.

use std::io::{self, Read};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::console::CommandResult;
use crate::load::open_file;

/// A file of this size takes long enough for a progress bar.
const LONG_FILE: u64 = 32 << 20;

/// The records, and a bar that follows the reading of them. It is drawn only on a terminal.
pub fn open(
    path: Option<&Path>,
    has_room_for_bar: bool,
) -> CommandResult<(Box<dyn Read + Send>, ProgressBar)> {
    let Some(path) = path else { return Ok((Box::new(io::stdin()), ProgressBar::hidden())) };
    let file = open_file(path)?;
    let size = file.metadata().map_or(0, |about| about.len());
    if size < LONG_FILE || !has_room_for_bar {
        return Ok((Box::new(file), ProgressBar::hidden()));
    }
    let style = ProgressStyle::with_template("{wide_bar} {percent}% of {total_bytes}, {eta} left");
    let bar = ProgressBar::new(size)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    Ok((Box::new(bar.wrap_read(file)), bar))
}
