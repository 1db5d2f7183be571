//! Finds the list that `--records` names, and drops everything around it.

use super::buffer::InputBuffer;
use super::chunk::ChunkContent;
use crate::document::Path;
use crate::report::{Diagnostic, ErrorKind, abridged, listed};
use crate::stream::json::{PathWalker, Stop};

/// The most lists that a report names.
const MAX_NAMED: usize = 8;

/// Looks for the list at one path. Replies that follow each other each have such a list.
pub struct ListSeeker {
    path: Path,
    walker: PathWalker,
    /// The number of lists that have been found at `path`.
    found: usize,
    /// The paths of other lists, for the report if there is none at `path`.
    others: Vec<String>,
}

impl ListSeeker {
    pub fn new(path: Path) -> ListSeeker {
        ListSeeker { path, walker: PathWalker::default(), found: 0, others: Vec::new() }
    }

    /// Drops the pending text up to the start of the list, and returns whether that has been reached.
    pub fn seek(&mut self, buffer: &mut InputBuffer) -> bool {
        let mut at = 0;
        while let Some(stop) = self.walker.advance(buffer.pending(), &mut at) {
            if stop == Stop::List && self.walker.is_at(&self.path) {
                self.walker.skip_list();
                self.found += 1;
                buffer.discard(at);
                return true;
            }
            if stop == Stop::List && self.found == 0 && self.others.len() < MAX_NAMED {
                self.others.extend(self.walker.path().filter(|path| !self.others.contains(path)));
            }
        }
        buffer.discard(at);
        false
    }

    /// Ends the input called `name`. Returns what is left to say about it, or a fault if the list was not there.
    pub fn finish(&self, name: &str) -> Result<Option<ChunkContent>, Diagnostic> {
        if self.found > 0 {
            let (documents, path) = (self.walker.documents, abridged(&self.path));
            let unread = match documents.saturating_sub(self.found) {
                _ if self.walker.is_open() => return Ok(Some(ChunkContent::CutShort)),
                0 if self.walker.has_stray_text => "passed over text that is not JSON".to_owned(),
                0 => return Ok(None),
                lacking => format!("there is no list at `{path}` in {lacking} of its {documents} documents"),
            };
            let warning = Diagnostic::warning(ErrorKind::Missing, format!("{name}: {unread}"));
            return Ok(Some(ChunkContent::Unread(warning)));
        }
        let named = |path: &String| {
            if path.is_empty() { "its top".to_owned() } else { format!("`{}`", abridged(path)) }
        };
        let help = match (&self.others[..], self.walker.is_open()) {
            (_, true) => "the input ends within a bracket, so it may have been cut short".to_owned(),
            ([], _) => "the input has no list at all".to_owned(),
            (others, _) => format!("the input has a list at {}", listed(others.iter().map(named), "and")),
        };
        let message = format!("there is no list at `{}`", abridged(&self.path));
        Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(help).about(name))
    }
}
