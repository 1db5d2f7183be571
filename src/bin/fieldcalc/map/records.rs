//! Opens the input of `map`, with a progress bar for a long file.

use std::io::{self, Read};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::console::CommandResult;
use crate::load::open_file;

/// A file of this size takes long enough for a progress bar.
const LONG_FILE: u64 = 32 << 20;

/// Opens the file at `path`, or standard input for `None`. Returns the reader, and a progress bar that follows it. The
/// bar is drawn only for a long file, on a terminal, and if `may_show_bar` is set.
pub fn open(path: Option<&Path>, may_show_bar: bool) -> CommandResult<(Box<dyn Read + Send>, ProgressBar)> {
    let Some(path) = path else { return Ok((Box::new(io::stdin()), ProgressBar::hidden())) };
    let file = open_file(path)?;
    let size = file.metadata().map_or(0, |about| about.len());
    if size < LONG_FILE || !may_show_bar {
        return Ok((Box::new(file), ProgressBar::hidden()));
    }
    let style = ProgressStyle::with_template("{wide_bar} {percent}% of {total_bytes}, {eta} left");
    let bar = ProgressBar::new(size)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    Ok((Box::new(bar.wrap_read(file)), bar))
}
