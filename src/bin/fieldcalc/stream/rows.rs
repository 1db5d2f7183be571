//! Writes the output of a stream to standard output, or to a file that is replaced all at once.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use fieldcalc::{AtomicFile, Diagnostic, ErrorKind, printable};

use crate::console::{CommandResult, Console, Stop};
use crate::signals::{self, UnfinishedFile};
use crate::text::write_safely;

/// The destination of the rows.
pub enum RowOutput<'a> {
    /// Standard output, a pipe or a device.
    Stream { out: Box<dyn Write>, is_terminal: bool },
    /// A new file, which replaces the one at this path once the run is complete.
    Replacement(UnfinishedFile, &'a Path),
}

impl<'a> RowOutput<'a> {
    pub fn open(path: Option<&'a Path>) -> CommandResult<RowOutput<'a>> {
        let Some(path) = path else {
            return Ok(RowOutput::Stream {
                out: Box::new(io::stdout()),
                is_terminal: io::stdout().is_terminal(),
            });
        };
        let file = AtomicFile::create(path).map_err(unwritable)?;
        Ok(match file.stream().map(IsTerminal::is_terminal) {
            Some(is_terminal) => RowOutput::Stream { out: Box::new(file), is_terminal },
            None => {
                signals::expect_to_write(path);
                RowOutput::Replacement(UnfinishedFile::new(file), path)
            }
        })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, RowOutput::Stream { is_terminal: true, .. })
    }

    /// Turns the error of a failed write into the reason why the command stops.
    pub fn failed(&self, error: io::Error) -> Stop {
        if let RowOutput::Stream { .. } = self { Stop::Output(error) } else { unwritable(error) }
    }

    /// Replaces the file if the run reached its end. Otherwise it says that the old file is unchanged, if there is one.
    pub fn finish(self, is_whole: bool, console: &mut Console) -> CommandResult {
        match self {
            RowOutput::Replacement(file, _) if is_whole => file.commit().map_err(unwritable),
            RowOutput::Replacement(_, path) if path.is_file() => {
                console.tell(&format!("{} is unchanged\n", printable(&path.to_string_lossy())))
            }
            _ => Ok(()),
        }
    }
}

/// Wraps an error of an [`AtomicFile`]. Its message already names the file, and says what became of it.
fn unwritable(error: io::Error) -> Stop {
    Diagnostic::new(ErrorKind::Invalid, error.to_string()).into()
}

impl Write for RowOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            RowOutput::Replacement(file, _) => file.write(bytes),
            RowOutput::Stream { out, is_terminal: false } => out.write(bytes),
            // Rows come as whole text, so no write ends within a character.
            RowOutput::Stream { out, is_terminal: true } => {
                write_safely(out, &String::from_utf8_lossy(bytes)).map(|()| bytes.len())
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            RowOutput::Replacement(file, _) => file.flush(),
            RowOutput::Stream { out, .. } => out.flush(),
        }
    }
}
