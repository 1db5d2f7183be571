//! Chooses the header among the first rows of a table.

use std::collections::{HashMap, HashSet};

use super::rows::{Body, Row};
use super::units::is_mostly_units;
use crate::stream::cell::{CellKind, spells_hex};
use crate::stream::csv::{loose_name, numbered, position_named};
use crate::stream::markers::AddedMarkers;

/// The columns that a command reads, by which its header can be recognised.
#[derive(Clone, Default)]
pub struct WantedNames {
    /// For each field, the loose names under which it is looked for.
    fields: Vec<Vec<String>>,
    /// The number of fields that are named by a heading, and not by their position.
    by_heading: usize,
    /// The loose names of the fields that are frames.
    frames: HashSet<String>,
    /// The words that the options or a config have declared to mean no reading, in lower case.
    markers: HashSet<String>,
}

impl WantedNames {
    pub fn with_markers(markers: &AddedMarkers) -> WantedNames {
        let mut wanted = WantedNames::default();
        markers.texts().for_each(|word| wanted.push_marker(word));
        wanted
    }

    /// Adds a field. `is_needed` is false for one that has a value without a column.
    pub fn push(&mut self, spellings: &[String], is_needed: bool) {
        self.by_heading +=
            usize::from(is_needed && spellings.iter().all(|name| position_named(name).is_none()));
        self.fields.push(spellings.iter().map(|name| loose_name(name)).collect());
    }

    /// Notes that a field is a frame, so that its hex is a value and no word.
    pub fn push_frame(&mut self, spellings: &[String]) {
        self.frames.extend(spellings.iter().map(|name| loose_name(name)));
    }

    pub fn push_marker(&mut self, word: &str) {
        self.markers.insert(word.trim().to_lowercase());
    }

    /// The columns that hold frames, by their position or by the `header`.
    pub(super) fn frame_columns(&self, header: Option<&Row>) -> Vec<usize> {
        let headings = header
            .filter(|_| !self.frames.is_empty())
            .iter()
            .flat_map(|row| &row.cells)
            .map(|(text, _)| loose_name(text))
            .collect::<Vec<_>>();
        let named = (0..headings.len()).filter(|&column| self.frames.contains(&headings[column]));
        named.chain(self.frames.iter().filter_map(|name| position_named(name))).collect()
    }

    /// What `cell` spells, given what is declared. `is_frame` says that its column holds frames.
    pub(super) fn kind_of(&self, cell: &str, is_frame: bool) -> CellKind {
        match CellKind::of(cell) {
            CellKind::Text
                if !self.markers.is_empty() && self.markers.contains(&cell.trim().to_lowercase()) =>
            {
                CellKind::Marker
            }
            kind if kind.is_text() && is_frame && spells_hex(cell.trim()) => CellKind::Number,
            kind => kind,
        }
    }

    /// The number of fields that only a header can give.
    pub fn by_heading(&self) -> usize {
        self.by_heading
    }

    /// Whether there are fields, and all of them are named by their position.
    pub fn are_positions(&self) -> bool {
        self.by_heading == 0 && !self.fields.is_empty()
    }

    /// The number of fields that `row` names.
    pub(super) fn named_by(&self, row: &Row) -> usize {
        if self.fields.is_empty() {
            return 0;
        }
        let mut counts = HashMap::<String, usize>::new();
        row.cells.iter().for_each(|(text, _)| *counts.entry(loose_name(text)).or_default() += 1);
        let is_repeat =
            |(name, number): (&str, usize)| counts.get(name).is_some_and(|&count| count >= number.max(2));
        let is_named = |name: &String| counts.contains_key(name) || numbered(name).is_some_and(is_repeat);
        self.fields.iter().filter(|names| names.iter().any(is_named)).count()
    }
}

/// The row that names the most wanted fields, and how many that is. Of several, it is the first that looks like a
/// header.
pub fn by_names(rows: &[Row], body: &Body, wanted: &WantedNames) -> Option<(usize, usize)> {
    let is_record = |index: usize| {
        let (row, above) = (&rows[index], index.checked_sub(1).map(|above| &rows[above]));
        let is_in_table = above.is_some_and(|above| !row.follows_blank && above.width() >= body.width);
        is_in_table && body.looks_like_record(row)
    };
    let rank = |&(index, named): &(usize, usize)| {
        let row = &rows[index];
        (
            named,
            row.width() >= body.width.min(2),
            !row.has_values(),
            row.width() >= body.width,
            std::cmp::Reverse(index),
        )
    };
    let candidates = (0..rows.len()).filter(|&index| !is_record(index));
    candidates
        .map(|index| (index, wanted.named_by(&rows[index])))
        .filter(|&(_, named)| named > 0)
        .max_by_key(rank)
}

/// The row that looks like the header, if any does: one without numbers and dates, above the first record.
pub fn by_looks(rows: &[Row], body: &Body) -> Option<usize> {
    let is_candidate = |(_, row): &(usize, &Row)| body.allows_header(row) && body.is_spanned_by(row);
    if !body.has_values {
        return rows.iter().enumerate().find(is_candidate).map(|(index, _)| index);
    }
    let first_record = rows.iter().position(|row| body.looks_like_record(row));
    let above = &rows[..first_record.or(rows.iter().rposition(Row::has_values)).unwrap_or(0)];
    let names = |row: &Row| {
        let filled = row.cells.iter().filter(|(_, kind)| *kind != CellKind::Empty);
        filled.map(|(text, _)| text.trim()).collect::<HashSet<_>>().len()
    };
    // A later row takes the place of an earlier one only if it cannot be a record, and either tells more columns apart
    // or is set apart from it.
    let better = |best: (usize, &Row), (index, row): (usize, &Row)| {
        let is_set_apart = above[best.0 + 1..=index].iter().any(|row| row.follows_blank || row.has_values());
        (is_set_apart || names(row) > names(best.1))
            && body.has_text_above_values(row)
            && !is_mostly_units(row)
    };
    let candidates = above.iter().enumerate().filter(is_candidate);
    candidates.reduce(|best, next| if better(best, next) { next } else { best }).map(|(index, _)| index)
}
