//! Finds whether a file's decimal mark is the point or the comma, from its own numbers.

use std::collections::BTreeMap;

use crate::document::loose::DecimalMark;
use crate::stream::cell::{MarkEvidence, mark_evidence, with_sign_first};
use crate::stream::description::{Basis, Conventions, Description, KnownMark};
use crate::stream::token::{TokenIndex, TokenKind};

/// What the decimal mark has to do with one column. Of several uses, the latest in this list counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum MarkRole {
    #[default]
    Unread,
    /// The column is written as it stands.
    Copied,
    /// The column is read as something other than numbers, so its cells show nothing.
    None,
    /// The column is only written, but its numbers must be read for that.
    Printed,
    /// The column is known to hold numbers, by its use or by its type.
    Computed,
}

impl MarkRole {
    pub fn needs_mark(self) -> bool {
        self >= MarkRole::Printed
    }
}

/// Which cells of an input may have either mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MarkScope {
    /// None, because JSON has its own rules.
    Nothing,
    AllCells,
    /// The text cells of a spreadsheet, which stand in quotes.
    TextCells,
    /// The quoted cells between commas. Each column decides for itself, and has a point unless it shows otherwise.
    QuotedByColumn,
}

impl MarkScope {
    pub fn of(input: &Description) -> MarkScope {
        match () {
            _ if input.header.is_none() => MarkScope::Nothing,
            _ if input.is_spreadsheet() => MarkScope::TextCells,
            _ if input.has_commas() => MarkScope::QuotedByColumn,
            _ => MarkScope::AllCells,
        }
    }

    #[inline]
    pub fn covers(self, kind: TokenKind) -> bool {
        self == MarkScope::AllCells || (self != MarkScope::Nothing && kind == TokenKind::Quoted)
    }
}

/// Finds the decimal mark of a table.
///
/// The first number that shows a mark in a computed column decides for the whole file. Any other column is sure only of
/// its own mark, because its `12.15` may be a time of day. Those columns decide for the rest only if they all agree.
pub struct MarkFinder {
    scope: MarkScope,
    /// The mark of the columns that have none of their own.
    known: KnownMark,
    is_searching: bool,
    /// The first mark that each column has shown, or `None` for one that has only had numbers with two readings.
    columns: BTreeMap<TokenIndex, Option<DecimalMark>>,
    /// Whether the columns that are not computed have shown a point (at index 0) and a comma (at index 1).
    in_other_columns: [bool; 2],
    /// The first mark that a column of the output has shown.
    in_output: Option<DecimalMark>,
    /// Whether a number with two readings has had a comma.
    has_ambiguous_comma: bool,
    /// Whether any number speaks for a comma that groups thousands.
    has_sign_of_point: bool,
    is_single_column: bool,
}

impl MarkFinder {
    pub fn new(given: Option<DecimalMark>, input: &Description) -> MarkFinder {
        let scope = MarkScope::of(input);
        let usual = Some(DecimalMark::Point).filter(|_| scope == MarkScope::QuotedByColumn);
        MarkFinder {
            scope,
            known: given.map_or(KnownMark { mark: usual, basis: Basis::Assumed }, KnownMark::certain),
            is_searching: given.is_none() && scope != MarkScope::Nothing,
            columns: BTreeMap::new(),
            in_other_columns: [false; 2],
            in_output: None,
            has_ambiguous_comma: false,
            has_sign_of_point: false,
            is_single_column: input.header.as_ref().is_some_and(|header| header.lacks_separator),
        }
    }

    /// Whether a cell of this kind can show anything.
    #[inline]
    pub fn examines(&self, kind: TokenKind, role: MarkRole) -> bool {
        let may_back_point = self.scope == MarkScope::QuotedByColumn && !self.has_sign_of_point;
        self.is_searching && role != MarkRole::None && (self.scope.covers(kind) || may_back_point)
    }

    pub fn examine(&mut self, (cell, kind): (&str, TokenKind), column: TokenIndex, role: MarkRole) {
        self.has_sign_of_point = self.has_sign_of_point || is_sign_of_point(cell.trim(), role);
        if !self.scope.covers(kind) {
            return;
        }
        match mark_evidence(&with_sign_first(cell)) {
            MarkEvidence::Shows(mark)
                if role == MarkRole::Computed && self.scope != MarkScope::QuotedByColumn =>
            {
                (self.known, self.is_searching) = (KnownMark::certain(mark), false);
                self.columns.clear();
            }
            MarkEvidence::Shows(mark) => {
                self.columns.entry(column).or_default().get_or_insert(mark);
                self.in_other_columns[usize::from(mark == DecimalMark::Comma)] = true;
                self.in_output = self.in_output.or(Some(mark).filter(|_| role != MarkRole::Unread));
            }
            MarkEvidence::Ambiguous if role.needs_mark() => {
                self.columns.entry(column).or_default();
                self.has_ambiguous_comma |= cell.contains(',');
            }
            _ => {}
        }
    }

    /// The mark that the columns which are not computed agree on.
    fn of_other_columns(&self) -> Option<DecimalMark> {
        match self.in_other_columns {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    fn has_ambiguous(&self) -> bool {
        self.columns.values().any(Option::is_none)
    }

    /// Whether a number with two readings has been met, and later rows may still show the mark.
    pub fn is_in_doubt(&self) -> bool {
        self.is_searching && self.has_ambiguous()
    }

    /// Ends the search. If a number is still in doubt, the mark is taken from weaker evidence, where there is any.
    pub fn conclude(&mut self) {
        if self.is_in_doubt() {
            // A single column whose doubtful numbers have no comma is how `map` itself writes one.
            let is_plain_column = self.is_single_column && !self.has_ambiguous_comma;
            let mark =
                self.known.mark.or(self.of_other_columns()).or(is_plain_column.then_some(DecimalMark::Point));
            let is_doubtful = match self.scope {
                MarkScope::QuotedByColumn => {
                    self.in_other_columns[1]
                        || (self.has_ambiguous_comma && !self.has_sign_of_point && !self.in_other_columns[0])
                }
                // A point in another column may belong to a time or a version.
                _ => mark == Some(DecimalMark::Point),
            };
            self.known =
                KnownMark { mark, basis: if is_doubtful { Basis::Doubtful } else { Basis::Assumed } };
        }
        self.is_searching = false;
    }

    /// If the mark was needed and has not been found, takes the one that the doubtful numbers have, and returns it.
    pub fn assume_likeliest(&mut self) -> Option<DecimalMark> {
        let likeliest = if self.has_ambiguous_comma { DecimalMark::Comma } else { DecimalMark::Point };
        (self.has_ambiguous() && (self.known.mark.is_none() || self.known.basis == Basis::Doubtful))
            .then(|| *self.known.mark.get_or_insert(likeliest))
    }

    pub fn write_to(&self, conventions: &mut Conventions) {
        conventions.mark = self.known;
        conventions.column_marks =
            self.columns.iter().filter_map(|(&column, &mark)| Some((column, mark?))).collect();
        conventions.likely_mark = self.known.mark.or(self.in_output).or(self.of_other_columns());
    }
}

/// Whether `cell` has a decimal point, or is a whole number in a column where `1,234` may be a larger one.
fn is_sign_of_point(cell: &str, role: MarkRole) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match cell.trim_start_matches('-').split_once('.') {
        Some((whole, fraction)) => is_digits(whole) && is_digits(fraction),
        None => role.needs_mark() && matches!(cell.len(), 2 | 3) && is_digits(cell),
    }
}
