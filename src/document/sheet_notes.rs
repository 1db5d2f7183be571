//! What the reader of a sheet's CSV has to be told, beyond the values of the cells.

/// What stands in for the value of a formula that has none stored. It is written as a spreadsheet's errors are.
pub const NEVER_CALCULATED: &str = "#NEVER_CALCULATED!";

/// A way in which the values of a column may not be what someone who looks at the sheet expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(feature = "spreadsheets"), expect(dead_code))]
pub enum SheetRemark {
    /// Cells that are shown in percent are written as the fractions that they store.
    PercentAsFraction,
    /// Times have lost fractions of a second that their format does not show.
    RoundedTimes,
}
