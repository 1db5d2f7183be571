//! Shows rows to a person: as a table with aligned columns, or as a chart.
//!
//! The rows go in as the text that `output` has made of them, so that kept and computed columns need no second route. A
//! table is made from CSV, and a chart from JSON Lines. Text comes out. This folder does no I/O.

mod chart;
mod table;

use std::borrow::Cow;

use chart::Chart;
use table::AlignedTable;

use super::options::Format;
use super::output::RowLayout;
use super::program::RecordProgram;
use crate::report::Diagnostic;

/// What becomes of the rows on their way to the output.
pub enum Presentation<'p> {
    AsTheyAre,
    Table(AlignedTable),
    Chart(Box<Chart<'p>>),
}

impl<'p> Presentation<'p> {
    pub fn new(format: Option<Format>, program: &'p RecordProgram, layout: &RowLayout) -> Presentation<'p> {
        match (format, layout.separator()) {
            (Some(Format::Table), Some(separator)) => Presentation::Table(AlignedTable::new(separator)),
            (Some(Format::Svg), _) => Presentation::Chart(Box::new(Chart::new(program))),
            _ => Presentation::AsTheyAre,
        }
    }

    /// Takes whole rows, and returns what can be written now. `Err` is a refusal for lack of memory.
    pub fn push<'r>(&mut self, rows: &'r str) -> Result<Cow<'r, str>, Diagnostic> {
        match self {
            Presentation::AsTheyAre => Ok(rows.into()),
            Presentation::Table(table) => Ok(table.push(rows).into()),
            Presentation::Chart(chart) => chart.push(rows).map(|()| "".into()),
        }
    }

    /// Returns the rest of the output, and warnings about what it leaves out.
    pub fn finish(self) -> (String, Vec<Diagnostic>) {
        match self {
            Presentation::AsTheyAre => Default::default(),
            Presentation::Table(mut table) => (table.take_lines(), Vec::new()),
            Presentation::Chart(chart) => chart.finish(),
        }
    }
}
