//! What has been found out about one input. `open` and `reader` fill it in from the options and from the answers of
//! `guess`. Everything else only reads it.

use std::ops::RangeInclusive;

use index_vec::IndexVec;

use super::csv::Header;
use super::options::Format;
use super::token::TokenIndex;
use crate::document::loose::DecimalMark;
use crate::value::time::DateOrders;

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
    /// What the sample shows of each column, or of each key that is read.
    pub columns: IndexVec<TokenIndex, ColumnTraits>,
}

impl Description {
    pub fn is_spreadsheet(&self) -> bool {
        matches!(self.packing, Some(Packing::Spreadsheet { .. }))
    }

    /// Whether the input is a table whose separator is the comma.
    pub fn has_commas(&self) -> bool {
        self.header.as_ref().is_some_and(|header| header.dialect.separator == b',')
    }

    /// The decimal mark of cells without quotes. Between commas it can only be the point.
    pub fn bare_mark(&self, conventions: &Conventions) -> Option<DecimalMark> {
        if self.has_commas() { Some(DecimalMark::Point) } else { conventions.mark }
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
}

/// Writes the lines and their role, as in `lines 1 to 3 (above the table)`.
impl std::fmt::Display for PassedOver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (lines, role) = match self {
            PassedOver::Title(lines) => (lines, "above the table"),
            PassedOver::Units(lines) => (lines, "under the header"),
            PassedOver::Footer(lines) => (lines, "a footer"),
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
    /// Whether a cell has text that is no marker.
    pub has_text: bool,
    /// Whether a cell is a code, such as `007`.
    pub has_code: bool,
}

impl ColumnTraits {
    /// The traits of two columns together.
    pub fn and(self, other: ColumnTraits) -> ColumnTraits {
        ColumnTraits {
            has_number_or_date: self.has_number_or_date || other.has_number_or_date,
            has_text: self.has_text || other.has_text,
            has_code: self.has_code || other.has_code,
        }
    }
    /// Whether a marker such as `NA` means no reading here. Among country codes it does not.
    pub fn markers_mean_null(self) -> bool {
        self.has_number_or_date || !self.has_text
    }
}

/// How a file writes its numbers and dates. A pipe may show that only after its sample, so each chunk has its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conventions {
    /// The decimal mark of numbers in text, if it is known.
    pub mark: Option<DecimalMark>,
    /// Where the separator is a comma: the columns whose quoted cells have a decimal comma, in rising order.
    pub quoted_commas: Vec<TokenIndex>,
    pub dates: DateOrders,
}

impl Conventions {
    /// The decimal mark of the quoted cells in `column`.
    pub fn quoted_mark(&self, column: TokenIndex) -> Option<DecimalMark> {
        if self.quoted_commas.binary_search(&column).is_ok() { Some(DecimalMark::Comma) } else { self.mark }
    }
}

/// A convention that may have to be taken on weak evidence, which gets a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    Mark,
    DateOrder,
}
