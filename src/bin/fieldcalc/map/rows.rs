//! Where the rows go.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use fieldcalc::{AtomicFile, Diagnostic, ErrorKind, printable};

use crate::console::{Console, Outcome, Stop, write_safely};
use crate::signals::{self, Unfinished};

pub enum Rows<'a> {
    /// Standard output, a pipe or a device.
    Stream {
        out: Box<dyn Write>,
        is_terminal: bool,
    },
    Replacement(Unfinished, &'a Path),
}

impl<'a> Rows<'a> {
    pub fn open(path: Option<&'a Path>) -> Outcome<Rows<'a>> {
        let Some(path) = path else {
            return Ok(Rows::Stream { out: Box::new(io::stdout()), is_terminal: io::stdout().is_terminal() });
        };
        let file = AtomicFile::create(path).map_err(unwritable)?;
        Ok(match file.stream().map(IsTerminal::is_terminal) {
            Some(is_terminal) => Rows::Stream { out: Box::new(file), is_terminal },
            None => {
                signals::expect_to_write(path);
                Rows::Replacement(Unfinished::new(file), path)
            }
        })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Rows::Stream { is_terminal: true, .. })
    }

    /// Why the command stops after a write has failed.
    pub fn failed(&self, error: io::Error) -> Stop {
        if let Rows::Stream { .. } = self { Stop::Output(error) } else { unwritable(error) }
    }

    /// Replaces the file if the run went to its end, and else says that it has not.
    pub fn finish(self, is_whole: bool, console: &mut Console) -> Outcome {
        match self {
            Rows::Replacement(file, _) if is_whole => file.commit().map_err(unwritable),
            Rows::Replacement(_, path) if path.is_file() => {
                console.tell(&format!("{} is unchanged\n", printable(&path.to_string_lossy())))
            }
            _ => Ok(()),
        }
    }
}

/// The errors of an [`AtomicFile`] name the file, and say what became of it.
fn unwritable(error: io::Error) -> Stop {
    Diagnostic::new(ErrorKind::Invalid, error.to_string()).into()
}

impl Write for Rows<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Rows::Replacement(file, _) => file.write(bytes),
            Rows::Stream { out, is_terminal: false } => out.write(bytes),
            // Rows come as whole text, so no write ends within a character.
            Rows::Stream { out, is_terminal: true } => {
                write_safely(out, &String::from_utf8_lossy(bytes)).map(|()| bytes.len())
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Rows::Replacement(file, _) => file.flush(),
            Rows::Stream { out, .. } => out.flush(),
        }
    }
}
