//! Recognises and reads script files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use fieldcalc::{Error, ErrorKind, Registry, Script};

use crate::console::{CommandResult, Console};
use crate::load::open_file;

/// Reads a script from a file, or from standard input for `-`.
pub fn read(path: &Path, fields: &Registry) -> Result<Script, Error> {
    let (name, limits) = (path.display().to_string(), fields.engine().limits());
    if path == "-" {
        return Script::read("<stdin>", io::stdin().lock(), limits);
    }
    Script::read(&name, open_file(path)?, limits)
}

/// Reports a script that could not be read. One that is too long counts as a refused source, with exit status 1, just
/// as if the parser had found that. Any other is an unusable input, with exit status 2.
pub fn report_unread(error: &Error, console: &mut Console) -> CommandResult {
    if error.kind() == ErrorKind::Limit { console.refuse(error) } else { console.skip(error) }
}

/// Whether a file says that it is a script, by its name or by a `#!` line.
pub fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("fc"))
        || (path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"#!")
}
