//! The choices of a [`Mapper`](super::Mapper).

use std::num::NonZeroUsize;

use crate::document::loose::DecimalMark;

/// How a stream holds its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One JSON object on each line.
    JsonLines,
    /// An array of JSON objects. As input, objects that follow each other over several lines do as well.
    Json,
    /// Rows under a header. As input, the separator may be `,`, `;`, `|` or a tab.
    Csv,
    /// Rows under a header, with tabs between the cells.
    Tsv,
}

/// What becomes of a record that gives an error. The error is reported or counted in any case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OnError {
    /// It is written, with null in each cell that failed.
    #[default]
    Null,
    /// It is left out.
    Skip,
    /// The run ends before it.
    Stop,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub name: String,
    pub from: Option<Format>,
    pub to: Option<Format>,
    pub keeps: bool,
    pub threads: Option<NonZeroUsize>,
    pub on_error: OnError,
    pub mark: Option<DecimalMark>,
    pub is_verbatim: bool,
}
