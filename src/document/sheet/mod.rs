//! Turns the sheets of a spreadsheet into CSV text.
//!
//! The bytes of a whole `.xlsx`, `.xlsm`, `.xls` or `.ods` file go in. The names of its worksheets come out, and each
//! sheet as CSV in UTF-8. This folder does not open files, look for a header or know of fields: the CSV reader treats
//! its output like any other input.

mod archive;
mod biff;
mod cell;
mod format;
mod grid;
mod ods;
mod reports;
#[cfg(test)]
mod tests;
mod xls;
mod xlsx;
mod xml;

use std::panic::{self, AssertUnwindSafe};

use archive::Archive;
use calamine::{Sheet, SheetType, SheetVisible};
use grid::CountsPercent;
pub use grid::SheetCsv;

use crate::report::Diagnostic;
use crate::value::{Limits, MemoryBudget};

/// An open spreadsheet.
pub struct Workbook {
    reader: Reader,
    kind: &'static str,
    names: Vec<String>,
    /// For each of the `names`, the position of its sheet among all sheets of the file.
    positions: Vec<usize>,
    limits: Limits,
    /// The memory that the open workbook takes, which leaves that much less for reading a sheet.
    held_bytes: usize,
}

enum Reader {
    Xlsx(Box<xlsx::Reader>),
    Xls(xls::Reader),
    Ods(ods::Reader),
}

impl Workbook {
    /// Opens the file whose content is `bytes`. They start with the signature of a zip archive or of an OLE file.
    pub fn open(bytes: Vec<u8>, limits: &Limits) -> Result<Workbook, Diagnostic> {
        let budget = MemoryBudget::new(limits);
        budget.take(bytes.len())?;
        let (kind, reader, sheets) = catching_panics(|| open_by_content(bytes, &budget))?;
        let mut sheets = Vec::from_iter(sheets.into_iter().enumerate());
        sheets.retain(|(_, sheet)| sheet.typ == SheetType::WorkSheet);
        sheets.sort_by_key(|(_, sheet)| sheet.visible != SheetVisible::Visible);
        if sheets.is_empty() {
            return Err(reports::no_worksheet());
        }
        let (positions, names) = sheets.into_iter().map(|(position, sheet)| (position, sheet.name)).unzip();
        let held_bytes = limits.memory_bytes - budget.left();
        Ok(Workbook { reader, kind, names, positions, limits: *limits, held_bytes })
    }

    /// The usual file extension of the format: `xlsx`, `xlsm`, `xls` or `ods`.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// The names of the worksheets, of which there is at least one. Visible sheets come before hidden ones, and
    /// otherwise the order is that of the file.
    pub fn sheet_names(&self) -> &[String] {
        &self.names
    }

    /// `sheet` is an index into [`Workbook::sheet_names`].
    pub fn csv(&mut self, sheet: usize, counts_percent: CountsPercent<'_>) -> Result<SheetCsv, Diagnostic> {
        let Some(&position) = self.positions.get(sheet) else {
            return Err(Diagnostic::broken_invariant("a sheet's index is in range"));
        };
        let budget = MemoryBudget::new(&self.limits);
        budget.take(self.held_bytes)?;
        catching_panics(|| match &mut self.reader {
            Reader::Xlsx(reader) => reader.csv(&self.names[sheet], counts_percent, &budget),
            Reader::Xls(reader) => reader.csv(position, counts_percent, &budget),
            Reader::Ods(reader) => reader.csv(position, counts_percent, &budget),
        })
    }
}

/// Tells the format from the content, and returns its name, its reader and all of its sheets.
fn open_by_content(
    bytes: Vec<u8>,
    budget: &MemoryBudget,
) -> Result<(&'static str, Reader, Vec<Sheet>), Diagnostic> {
    if !bytes.starts_with(b"PK") {
        let (reader, sheets) = xls::Reader::open(&bytes, budget)?;
        return Ok(("xls", Reader::Xls(reader), sheets));
    }
    let mut archive = Archive::open(&bytes, budget)?;
    if ods::is_spreadsheet(&mut archive)? {
        let sheets = ods::check(&mut archive, budget)?;
        Ok(("ods", Reader::Ods(ods::Reader::new(bytes)), sheets))
    } else {
        let checked = xlsx::check(&mut archive, budget)?;
        let (reader, sheets) = xlsx::Reader::open(bytes, checked)?;
        Ok((checked.kind, Reader::Xlsx(Box::new(reader)), sheets))
    }
}

/// A last resort for a malformed file that passes our checks, and then makes a dependency panic.
fn catching_panics<T>(read: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
    panic::catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(reports::damaged("its structure is malformed")))
}
