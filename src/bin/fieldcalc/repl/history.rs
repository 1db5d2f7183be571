//! Keeps the history of entries in a file. If the file cannot be used, there is one warning, and the history then lasts
//! only for this run.

use std::fmt::Display;
use std::io::ErrorKind;
use std::path::PathBuf;

use etcetera::BaseStrategy;
use fieldcalc::printable;
use rustyline::error::ReadlineError;

use super::line::LineEditor;
use crate::console::{CommandResult, Console};

/// The file that the history is kept in. The entries themselves are in the line editor.
pub struct History {
    /// `None` once the file has turned out to be unusable.
    file: Option<PathBuf>,
}

impl History {
    pub fn open(editor: &mut LineEditor, console: &mut Console) -> CommandResult<History> {
        let folder =
            etcetera::choose_base_strategy().map(|base| base.state_dir().unwrap_or_else(|| base.data_dir()));
        let file = folder.ok().map(|folder| folder.join("fieldcalc").join("history"));
        let mut history = History { file };
        match history.file.as_ref().map(|file| editor.load_history(file)) {
            Some(Ok(())) => {}
            Some(Err(ReadlineError::Io(error))) if error.kind() == ErrorKind::NotFound => {}
            Some(Err(error)) => history.give_up(error, console)?,
            None => history.give_up("there is no home folder", console)?,
        }
        Ok(history)
    }

    /// Adds an entry, and appends it to the file at once, so that several REPLs can share the file and a killed one
    /// loses nothing.
    pub fn add(&mut self, entry: &str, editor: &mut LineEditor, console: &mut Console) -> CommandResult {
        let mut add = || {
            if let (true, Some(file)) = (editor.add_history_entry(entry)?, &self.file) {
                file.parent().map_or(Ok(()), std::fs::create_dir_all)?;
                editor.append_history(file)?;
            }
            Ok::<(), ReadlineError>(())
        };
        add().or_else(|error| self.give_up(error, console))
    }

    fn give_up(&mut self, cause: impl Display, console: &mut Console) -> CommandResult {
        let file = self.file.take().map(|file| format!("{}: ", file.display())).unwrap_or_default();
        console.advise(&format!("warning: the history will not be kept: {}{cause}\n", printable(&file)))
    }
}
