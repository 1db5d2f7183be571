//! The options of a [`Mapper`](super::Mapper): formats, threads, and what to do with errors.

use std::num::NonZeroUsize;

use super::markers::AddedMarkers;
use crate::document::Path;
use crate::document::loose::DecimalMark;

/// The format of a stream's input or output.
///
/// ```
/// use fieldcalc::stream::{Format, Mapper};
///
/// let mapper = Mapper::new(&fieldcalc::Registry::new(), ["Volts"]).output_format(Format::Json);
/// let mut output = Vec::new();
/// mapper.run("Volts\n230\n".as_bytes(), &mut output, |_| {})?;
/// assert_eq!(output, b"[\n{\"Volts\":230}\n]\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One JSON object on each line.
    JsonLines,
    /// An array of JSON objects. As input, a sequence of objects that each span several lines is accepted too.
    Json,
    /// Rows under a header. As input, the separator may be `,`, `;`, `|` or a tab.
    Csv,
    /// Rows under a header, with tabs between the cells.
    Tsv,
    /// Columns that are aligned for a person to read. It cannot be the format of an input.
    Table,
    /// A chart of the numeric columns against the first one. It cannot be the format of an input.
    Svg,
}

impl Format {
    /// Whether this is CSV or TSV.
    pub(super) fn is_delimited(self) -> bool {
        matches!(self, Format::Csv | Format::Tsv)
    }
}

/// What to do with a record that gives an error. The error is reported or counted in any case.
///
/// ```
/// use fieldcalc::stream::{Mapper, OnError};
///
/// let mapper = Mapper::new(&fieldcalc::Registry::new(), ["Ohms = 230 / Amps"]).on_error(OnError::Skip);
/// let summary = mapper.run("Amps\n2\n0\n5\n".as_bytes(), std::io::sink(), |_| {})?;
/// assert_eq!((summary.records(), summary.written()), (3, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OnError {
    /// The record is written, with null in each cell that failed.
    #[default]
    Null,
    /// The record is left out.
    Skip,
    /// The run ends, and the record is not written.
    Stop,
}

/// The settings that the builder methods of a `Mapper` collect.
#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    /// The name that reports give the input.
    pub name: String,
    pub input_format: Option<Format>,
    pub output_format: Option<Format>,
    /// The format of the output, if none is given and the input's is not of the same family.
    pub output_family: Option<Format>,
    /// The label of the input's encoding, if the caller gave one.
    pub encoding: Option<String>,
    /// The line of the header, or `Some(None)` for no header, if the caller gave either.
    pub header_line: Option<Option<NonZeroUsize>>,
    /// The line of the first record, if the caller gave it.
    pub first_row: Option<NonZeroUsize>,
    pub sheet: Option<String>,
    /// Where the list of records stands in a JSON document.
    pub records: Option<Path>,
    pub markers: AddedMarkers,
    /// Whether CSV output starts with a byte-order mark.
    pub has_bom: bool,
    /// Whether the input's own columns are passed on to the output.
    pub keeps_input: bool,
    pub threads: Option<NonZeroUsize>,
    pub on_error: OnError,
    /// The decimal mark, if the caller gave one.
    pub mark: Option<DecimalMark>,
    /// Whether text is written to CSV unchanged, even where a spreadsheet would run it as a formula.
    pub is_verbatim: bool,
}

impl Options {
    /// The options by which rows are formatted. A table is made from plain CSV, and a chart from JSON Lines.
    pub fn for_rows(&self) -> Options {
        match self.output_format {
            Some(Format::Table) => Options {
                output_format: Some(Format::Csv),
                has_bom: false,
                is_verbatim: true,
                ..self.clone()
            },
            Some(Format::Svg) => Options { output_format: Some(Format::JsonLines), ..self.clone() },
            _ => self.clone(),
        }
    }
}
