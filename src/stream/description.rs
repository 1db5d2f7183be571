//! What has been found out about one input. `open` and `reader` fill it in from the options and from the answers of
//! `guess`. Everything else only reads it.

use std::ops::RangeInclusive;

use index_vec::IndexVec;

use super::cell::CellKind;
use super::csv::Header;
use super::options::Format;
use super::token::{TokenIndex, TokenKind};
use crate::document::SheetRemark;
use crate::document::loose::DecimalMark;
use crate::value::time::{ClockPair, DateConventions, DateStyle, Suffix};

/// The description of one input.
pub struct Description {
    /// The name that reports give the input.
    pub name: String,
    pub packing: Option<Packing>,
    pub format: Format,
    /// The columns of CSV, TSV or a spreadsheet.
    pub header: Option<Header>,
    /// The lines at the top of a table that are not records.
    pub passed_over: Vec<PassedOver>,
    /// What the first records of a table have in each column.
    pub kinds: IndexVec<TokenIndex, CellKind>,
    /// What the sample shows of each column, or of each key that is read.
    pub columns: IndexVec<TokenIndex, ColumnTraits>,
    /// What has to be said of a spreadsheet's columns, if they are used.
    pub remarks: Vec<(usize, SheetRemark)>,
}

impl Description {
    pub fn is_spreadsheet(&self) -> bool {
        matches!(self.packing, Some(Packing::Spreadsheet { .. }))
    }

    /// Whether the input is a table whose separator is the comma.
    pub fn has_commas(&self) -> bool {
        self.header.as_ref().is_some_and(|header| header.dialect.separator == b',')
    }

    /// The decimal mark of the tokens of one `kind` in `column`. Between commas, a cell without quotes can only have the
    /// point, and so can a number in a spreadsheet.
    #[inline]
    pub fn mark_of(&self, column: TokenIndex, kind: TokenKind, conventions: &Conventions) -> KnownMark {
        match kind == TokenKind::Bare && self.has_commas() {
            true => KnownMark::certain(DecimalMark::Point),
            false => conventions.mark_of(column),
        }
    }

    pub fn traits_of(&self, column: TokenIndex) -> ColumnTraits {
        self.columns.get(column).copied().unwrap_or_default()
    }
}

/// What an input's text was taken out of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// A gzip file.
    Gzip,
    /// One sheet of a spreadsheet.
    #[non_exhaustive]
    Spreadsheet {
        /// The kind of file, such as `xlsx`.
        kind: &'static str,
        /// The sheet that is read.
        sheet: String,
        /// The names of all its sheets.
        sheets: Vec<String>,
    },
}

/// Lines of a table that are not records.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassedOver {
    /// A title, or other lines above the header or the first record.
    Title(RangeInclusive<usize>),
    /// Unit rows, or other lines between the header and the first record.
    Units(RangeInclusive<usize>),
    /// Lines after the last record.
    Footer(RangeInclusive<usize>),
    /// The header again, as in files that were joined, with the title and the unit rows that belong to it.
    Header(RangeInclusive<usize>),
    /// A final row that has the totals of the columns.
    Totals(RangeInclusive<usize>),
}

/// Writes the lines and their role, as in `lines 1 to 3 (above the table)`.
impl std::fmt::Display for PassedOver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (lines, role) = match self {
            PassedOver::Title(lines) => (lines, "above the table"),
            PassedOver::Units(lines) => (lines, "under the header"),
            PassedOver::Footer(lines) => (lines, "a footer"),
            PassedOver::Header(lines) => (lines, "the header again"),
            PassedOver::Totals(lines) => (lines, "a row of totals"),
        };
        match (lines.start(), lines.end()) {
            (first, last) if first == last => write!(f, "line {first} ({role})"),
            (first, last) => write!(f, "lines {first} to {last} ({role})"),
        }
    }
}

/// What the sample shows of one column.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColumnTraits {
    /// Whether a cell spells a number or a date.
    pub has_number_or_date: bool,
    pub has_date: bool,
    /// Whether a cell has text that is no marker.
    pub has_text: bool,
    /// Whether a cell is a code, such as `007`.
    pub has_code: bool,
    pub suffixes: Suffixes,
}

impl ColumnTraits {
    /// The traits of two columns together.
    pub fn and(self, other: ColumnTraits) -> ColumnTraits {
        ColumnTraits {
            has_number_or_date: self.has_number_or_date || other.has_number_or_date,
            has_date: self.has_date || other.has_date,
            has_text: self.has_text || other.has_text,
            has_code: self.has_code || other.has_code,
            ..self
        }
    }

    /// Whether a marker such as `NA` means no reading here. Among country codes it does not.
    pub fn markers_mean_null(self) -> bool {
        self.has_number_or_date || !self.has_text
    }
}

/// What the times of a column show of whether `04:00-05:00` is a range, or a time with an offset.
#[derive(Clone, Copy, Debug, Default)]
pub struct Suffixes {
    /// The signs of ranges, less the signs of offsets. Each side can have a few where the clocks change.
    lead_of_ranges: i64,
    /// The last such time, and whether any could be either.
    pub last: Option<ClockPair>,
    has_ambiguous: bool,
    /// Whether a time has been a range by its form, or has started where another ends.
    has_plain_range: bool,
}

impl Suffixes {
    /// An offset stays the same from one time to the next. The end of a range moves with its start.
    pub fn add(&mut self, pair: ClockPair) {
        self.has_ambiguous |= pair.certain.is_none();
        let last = self.last.replace(pair);
        self.has_plain_range |= pair.certain == Some(Suffix::EndOfRange)
            || last.is_some_and(|last| last.second == pair.first || last.first == pair.second);
        self.lead_of_ranges += match (last, pair.certain) {
            (Some(last), _) if last == pair => 0,
            (_, Some(Suffix::EndOfRange)) => 1,
            (_, Some(_)) => -1,
            // A change of the clocks can look like a range, but ranges hardly ever share their end.
            (Some(last), _) if last.second == pair.second => -2,
            (Some(last), _) if last.first == pair.first && last.second.abs_diff(pair.second) == 60 => -1,
            (Some(last), _) => i64::from(last.is_range_like(pair)),
            (None, _) => 0,
        };
    }

    /// Whether the verdict rests on too little to go unsaid.
    pub fn is_weak(self) -> bool {
        self.lead_of_ranges == 0 || (self.lead_of_ranges == 1 && !self.has_plain_range)
    }

    pub fn shown(self) -> Option<Suffix> {
        (self.lead_of_ranges != 0).then_some(if self.lead_of_ranges > 0 {
            Suffix::EndOfRange
        } else {
            Suffix::Offset
        })
    }

    /// What holds for a table with these `columns`. A formula may join a date and a range from two of them.
    pub fn of_all(columns: impl Iterator<Item = Suffixes>) -> Option<Suffix> {
        let verdicts = columns.filter(|column| column.has_ambiguous).filter_map(Suffixes::shown);
        verdicts.reduce(|one, other| if one == other { one } else { Suffix::Unknown })
    }

    pub fn has_ambiguous(self) -> bool {
        self.has_ambiguous
    }

    pub fn is_in_doubt(self) -> bool {
        self.has_ambiguous && self.shown().is_none()
    }

    /// What another input starts from: the same verdict, which a few times of its own can overturn.
    pub fn for_next_input(self) -> Suffixes {
        Suffixes { lead_of_ranges: self.lead_of_ranges.clamp(-2, 2), ..self }
    }
}

/// How firm the ground of a guess is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    /// An option has said so, or the input's own cells allow nothing else.
    #[default]
    Certain,
    /// It is the usual way, and nothing speaks against it.
    Assumed,
    /// It is only the likelier way, which gets a warning.
    Doubtful,
}

/// The decimal mark of some cells, if there is one to read them by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct KnownMark {
    pub mark: Option<DecimalMark>,
    pub basis: Basis,
}

impl KnownMark {
    pub fn certain(mark: DecimalMark) -> KnownMark {
        KnownMark { mark: Some(mark), basis: Basis::Certain }
    }
}

/// How a file writes its numbers and dates. A pipe may show that only after its sample, so each chunk has its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conventions {
    /// The decimal mark of numbers in text.
    pub mark: KnownMark,
    /// The columns that have shown a mark for themselves alone, in rising order.
    pub column_marks: Vec<(TokenIndex, DecimalMark)>,
    /// The mark that any of the file's numbers point to, even where that is too little to read a cell by.
    pub likely_mark: Option<DecimalMark>,
    pub dates: DateConventions,
    /// The basis of the order of dates with points, and of those with slashes.
    pub basis_of_points: Basis,
    pub basis_of_slashes: Basis,
}

impl Conventions {
    pub fn mark_of(&self, column: TokenIndex) -> KnownMark {
        let own = self.column_marks.binary_search_by_key(&column, |&(column, _)| column);
        own.map_or(self.mark, |position| KnownMark::certain(self.column_marks[position].1))
    }

    pub fn basis_of_order(&self, style: DateStyle) -> Basis {
        if style == DateStyle::Points { self.basis_of_points } else { self.basis_of_slashes }
    }
}
