//! Reads `.xls` files with calamine, one sheet at a time.

use std::io::{self, Cursor, Read, Write};

use calamine::{Data, Reader as _, Sheet, Xls, XlsError, XlsOptions};
use cfb::CompoundFile;

use super::biff;
use super::cell::Content;
use super::grid::{CountsPercent, Grid, SheetCsv, Stretch};
use super::reports::{self, damaged};
use crate::report::Diagnostic;
use crate::value::MemoryBudget;

/// The memory for each cell of a sheet's rectangle, even an empty one. calamine builds it and then copies it.
const DENSE_CELL_BYTES: usize = 2 * size_of::<Data>();

pub struct Reader {
    /// The workbook's records, which are one stream of the OLE file.
    stream: Vec<u8>,
}

impl Reader {
    pub fn open(bytes: &[u8], budget: &MemoryBudget) -> Result<(Reader, Vec<Sheet>), Diagnostic> {
        budget.check(bytes.len())?;
        let mut file = CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
        let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
            return Err(if file.exists("EncryptedPackage") {
                reports::password_protected()
            } else if file.exists("WordDocument") {
                reports::other_document("a Word document")
            } else {
                reports::other_document("an OLE file with no workbook in it")
            });
        };
        let source = file.open_stream(name).map_err(damaged)?;
        let (size, mut stream) = (source.len(), Vec::new());
        source.take(bytes.len() as u64).read_to_end(&mut stream).map_err(damaged)?;
        if stream.len() as u64 != size {
            return Err(damaged("the workbook is shorter than its declared size"));
        }
        let sheets = load(biff::sheet_list(&stream, budget)?, budget)?.sheets_metadata().to_vec();
        Ok((Reader { stream }, sheets))
    }

    pub fn csv(
        &self,
        position: usize,
        counts_percent: CountsPercent<'_>,
        budget: &MemoryBudget,
    ) -> Result<SheetCsv, Diagnostic> {
        let (records, formats) = biff::single_sheet(&self.stream, position, budget)?;
        let mut workbook = load(records, budget)?;
        let is_1904 = workbook.has_1904_epoch();
        let range =
            workbook.worksheet_range_at(0).ok_or_else(|| damaged("a sheet is missing"))?.map_err(damaged)?;
        drop(workbook);
        budget.take(range.width() * range.height() * size_of::<Data>())?;
        let (top, left) = range.start().unwrap_or_default();
        let mut grid = Grid::new(budget);
        for (row, column, value) in range.used_cells() {
            let (row, column) = (top + row as u32, left + column as u32);
            let format = formats.of_cell(row, column);
            let content = match value {
                Data::Empty => continue,
                Data::Int(number) => Content::from_number(*number as f64, format),
                Data::Float(number) => Content::from_number(*number, format),
                Data::Bool(value) => Content::Bool(*value),
                Data::String(text) => Content::Text(text.into()),
                Data::DateTime(serial) => Content::from_serial(serial, format, is_1904),
                Data::DateTimeIso(text) | Data::DurationIso(text) => Content::from_iso(text),
                Data::Error(error) => Content::from_error(error),
            };
            grid.add((Stretch::single(row), Stretch::single(column)), content, format)?;
        }
        grid.into_csv(counts_percent)
    }
}

/// Hands `records` to calamine, which takes them only inside an OLE file.
fn load(records: Vec<u8>, budget: &MemoryBudget) -> Result<Xls<Cursor<Vec<u8>>>, Diagnostic> {
    let file = ole_file(&records).map_err(damaged)?;
    drop(records);
    let mut options = XlsOptions::default();
    options.max_cells = budget.left() / DENSE_CELL_BYTES;
    Xls::new_with_options(Cursor::new(file), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => reports::too_large(budget),
        _ => damaged(error),
    })
}

pub fn ole_file(records: &[u8]) -> io::Result<Vec<u8>> {
    let mut file = CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut stream = file.create_stream("Workbook")?;
    stream.write_all(records)?;
    stream.flush()?;
    drop(stream);
    Ok(file.into_inner().into_inner())
}
