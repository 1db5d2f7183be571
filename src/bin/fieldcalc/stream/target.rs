//! Recognises the file that a run writes, under any of its names.

use std::path::Path;

use same_file::Handle;

/// The file that the rows go to.
pub struct Target {
    /// This is `None` if the rows go to a pipe, a device or a file that does not exist yet.
    file: Option<Handle>,
    /// Whether the file is replaced at the end of the run. Otherwise it grows as the rows are written.
    pub is_replaced: bool,
}

impl Target {
    /// `path` is that of `-o`.
    pub fn of(path: Option<&Path>) -> Target {
        let file = match path {
            Some(path) => regular_file(path),
            None => Handle::stdout().ok().filter(is_regular),
        };
        // A path such as `/dev/stdout` leads to a file that the shell has opened.
        let is_descriptor = |path: &Path| {
            ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|it| path.starts_with(it))
        };
        Target { file, is_replaced: path.is_some_and(|path| !is_descriptor(path)) }
    }

    /// Whether `input` is this file. Standard input is `-`.
    pub fn is(&self, input: &Path) -> bool {
        let input = || if input == "-" { Handle::stdin().ok() } else { regular_file(input) };
        self.file.is_some() && self.file == input()
    }

    /// Whether nothing that the file has held will be left: it is replaced, or the shell has emptied it.
    pub fn loses_content(&self) -> bool {
        let is_empty = |file: &Handle| file.as_file().metadata().is_ok_and(|about| about.len() == 0);
        self.is_replaced || self.file.as_ref().is_some_and(is_empty)
    }
}

/// Only a regular file is opened, because opening a pipe would wait for its other end.
fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

fn is_regular(file: &Handle) -> bool {
    file.as_file().metadata().is_ok_and(|about| about.is_file())
}
