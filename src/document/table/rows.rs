//! Splits the text of a table into rows and cells.

use std::borrow::Cow;
use std::ops::Range;

/// An iterator over the rows of a table. Each is the ranges of its cells, with their quotes.
///
/// The error is the offset of a quote that is not closed where its cell ends.
pub(crate) struct Rows<'t> {
    text: &'t str,
    at: usize,
    separator: char,
}

impl<'t> Rows<'t> {
    /// The rows from the offset `start` on.
    pub fn new(text: &'t str, start: usize, separator: char) -> Rows<'t> {
        Rows { text, at: start, separator }
    }

    /// The offset at which the cell that starts at `start` ends.
    fn cell_end(&self, start: usize) -> Result<usize, usize> {
        let end_from = |at: usize| {
            self.text[at..].find([self.separator, '\n', '\r']).map_or(self.text.len(), |it| at + it)
        };
        let opening = self.text.len() - self.text[start..].trim_start_matches(' ').len();
        if !self.text[opening..].starts_with('"') {
            return Ok(end_from(start));
        }
        let mut after = opening;
        while self.text[after..].starts_with('"') {
            after += 2 + self.text[after + 1..].find('"').ok_or(opening)?;
        }
        Some(end_from(after)).filter(|&end| self.text[after..end].trim().is_empty()).ok_or(opening)
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Vec<Range<usize>>, usize>;

    fn next(&mut self) -> Option<Self::Item> {
        self.text.get(self.at..).filter(|rest| !rest.is_empty())?;
        let mut cells = Vec::new();
        loop {
            let end = match self.cell_end(self.at) {
                Ok(end) => end,
                Err(opening) => {
                    self.at =
                        self.text[opening..].find(['\n', '\r']).map_or(self.text.len(), |it| opening + it);
                    return Some(Err(opening));
                }
            };
            cells.push(self.at..end);
            self.at = end + if self.text[end..].starts_with("\r\n") { 2 } else { 1 };
            if !self.text[end..].starts_with(self.separator) {
                return Some(Ok(cells));
            }
        }
    }
}

/// The text of a cell as it is `written`: without spaces around it, quotes, and a guard against being run as a formula.
pub(super) fn text_of(written: &str) -> Cow<'_, str> {
    let cell = written.trim();
    let quoted = cell.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    let text = quoted.unwrap_or(cell);
    let text = text.strip_prefix('\'').filter(|it| super::looks_like_formula(it)).unwrap_or(text);
    if quoted.is_some() && text.contains('"') { text.replace("\"\"", "\"").into() } else { text.into() }
}
