//! Finds whether a file's decimal mark is the point or the comma, from its own numbers.

use std::collections::BTreeMap;

use crate::document::loose::DecimalMark;
use crate::stream::cell::{MarkEvidence, mark_evidence, with_sign_first};
use crate::stream::description::Conventions;
use crate::stream::token::{TokenIndex, TokenKind};

/// What the decimal mark has to do with one column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum MarkRole {
    /// The column is not read. Its numbers count only if those that are read show nothing.
    #[default]
    Unread,
    /// The column is read as something other than numbers.
    None,
    /// The column is written as it stands. Its numbers show the mark, but do not need it.
    Shows,
    /// The column is read as numbers.
    Needs,
}

/// Finds the decimal mark of CSV or TSV.
///
/// The first number that shows a mark, in a column that needs one, decides. If those columns show none, the other
/// columns decide, but only if they all agree. Where the separator is a comma, only quoted cells can have a decimal
/// comma, and each column decides for itself.
#[derive(Default)]
pub struct MarkFinder {
    mark: Option<DecimalMark>,
    /// Whether the mark is still being looked for.
    is_searching: bool,
    /// Where the separator is a comma: the columns whose quoted cells have shown a mark, or `None` for one in doubt.
    quoted: Option<BTreeMap<TokenIndex, Option<DecimalMark>>>,
    /// Whether a cell that needs the mark has had two readings, and whether such a cell has had a comma.
    has_ambiguous: bool,
    has_ambiguous_comma: bool,
    is_single_column: bool,
    /// The first mark that a column with the role `Shows` has shown.
    shown: Option<DecimalMark>,
    /// Whether the columns that are not read have shown a point (at index 0) and a comma (at index 1).
    in_unread_columns: [bool; 2],
    /// Whether the point was taken for the mark though no number that is read shows it. That gets a warning, because a
    /// point in another column may belong to a date or a version.
    pub is_guess: bool,
}

impl MarkFinder {
    /// `separator` is `None` for JSON, whose strings have no mark of their own.
    pub fn new(given: Option<DecimalMark>, separator: Option<u8>, is_single_column: bool) -> MarkFinder {
        let has_commas = separator == Some(b',');
        MarkFinder {
            mark: given.or(has_commas.then_some(DecimalMark::Point)),
            is_searching: given.is_none() && separator.is_some(),
            quoted: (has_commas && given.is_none()).then(BTreeMap::new),
            is_single_column,
            ..MarkFinder::default()
        }
    }

    /// Whether a cell of this kind can show anything.
    #[inline]
    pub fn examines(&self, kind: TokenKind, role: MarkRole) -> bool {
        self.is_searching && role != MarkRole::None && (self.quoted.is_none() || kind == TokenKind::Quoted)
    }

    /// Takes note of one cell. Returns whether it is the first that needs the mark and has two readings.
    pub fn examine(&mut self, cell: &str, column: TokenIndex, role: MarkRole) -> bool {
        let evidence = mark_evidence(&with_sign_first(cell));
        let is_ambiguous = evidence == MarkEvidence::Ambiguous && role == MarkRole::Needs;
        match (&mut self.quoted, evidence, role) {
            (Some(quoted), MarkEvidence::Shows(mark), _) => {
                _ = quoted.entry(column).or_default().get_or_insert(mark)
            }
            (Some(quoted), ..) if is_ambiguous => _ = quoted.entry(column).or_default(),
            (None, MarkEvidence::Shows(mark), MarkRole::Needs) => {
                (self.mark, self.is_searching) = (Some(mark), false)
            }
            (None, MarkEvidence::Shows(mark), MarkRole::Shows) => _ = self.shown.get_or_insert(mark),
            (None, MarkEvidence::Shows(mark), _) => {
                self.in_unread_columns[usize::from(mark == DecimalMark::Comma)] = true
            }
            _ => {}
        }
        self.has_ambiguous_comma |= is_ambiguous && cell.contains(',');
        is_ambiguous && !std::mem::replace(&mut self.has_ambiguous, true)
    }

    /// The mark if it is known, and else the one that the other columns show.
    pub fn likely(&self) -> Option<DecimalMark> {
        self.mark.or(self.shown).or(match self.in_unread_columns {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        })
    }

    /// Whether a number with two readings has been met, and later rows may still show the mark.
    pub fn is_in_doubt(&self) -> bool {
        self.is_searching
            && self.quoted.as_ref().map_or(self.has_ambiguous, |it| it.values().any(Option::is_none))
    }

    /// Ends the search. If a number is still in doubt, the mark is taken from weaker evidence, where there is any.
    pub fn conclude(&mut self) {
        match &self.quoted {
            _ if !self.is_in_doubt() => {}
            Some(quoted) => self.is_guess = quoted.values().any(|&mark| mark == Some(DecimalMark::Comma)),
            None => {
                // A single column whose doubtful numbers have no comma is how `map` itself writes one.
                let is_plain_column = self.is_single_column && !self.has_ambiguous_comma;
                self.mark = self.likely().or(is_plain_column.then_some(DecimalMark::Point));
                self.is_guess = self.mark == Some(DecimalMark::Point) && self.shown.is_none();
            }
        }
        self.is_searching = false;
    }

    /// If the mark was needed and has not been found, takes the one that the doubtful numbers have, and returns it.
    pub fn assume_likeliest(&mut self) -> Option<DecimalMark> {
        let likeliest = if self.has_ambiguous_comma { DecimalMark::Comma } else { DecimalMark::Point };
        (self.has_ambiguous && (self.mark.is_none() || self.is_guess))
            .then(|| *self.mark.get_or_insert(likeliest))
    }

    pub fn write_to(&self, conventions: &mut Conventions) {
        let has_comma = |(_, mark): &(_, &Option<DecimalMark>)| **mark == Some(DecimalMark::Comma);
        conventions.mark = self.mark;
        conventions.quoted_commas =
            self.quoted.iter().flatten().filter(has_comma).map(|(&column, _)| column).collect();
    }
}
