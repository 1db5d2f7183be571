//! Checks the records of an `.xls` workbook, and copies those that hold its values.
//!
//! Given a whole workbook, calamine would load every sheet and spell out every formula, with no bound on memory. It
//! also panics on several malformed records, and takes a sheet that is cut short for a whole one. So it only ever gets
//! the copy. The records are described in Microsoft's specification MS-XLS.

use foldhash::HashMap;

use super::format::NumberFormat;
use super::grid::STRING_OVERHEAD;
use super::reports::{self, damaged};
use crate::report::Diagnostic;
use crate::value::MemoryBudget;

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const DATE_1904: u16 = 0x0022;
const FILE_PASS: u16 = 0x002F;
const CONTINUE: u16 = 0x003C;
const CODE_PAGE: u16 = 0x0042;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const RICH_STRING: u16 = 0x00D6;
const XF: u16 = 0x00E0;
const SHARED_STRINGS: u16 = 0x00FC;
const LABEL_SST: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const LABEL: u16 = 0x0204;
const BOOL_ERR: u16 = 0x0205;
const STRING: u16 = 0x0207;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BOF: u16 = 0x0809;

/// The bytes of a record's kind and length.
const HEADER_BYTES: usize = 4;

/// The memory that calamine takes for a cell while it reads a sheet.
const CELL_BYTES: usize = 96;

/// The memory that calamine takes to list a sheet, apart from its name.
const SHEET_BYTES: usize = 768;

/// The memory for each byte of a record: our copy, the OLE file around it, calamine's copy, and the text in UTF-8.
const RECORD_FACTOR: usize = 6;

#[derive(Clone, Copy)]
struct Record<'a> {
    kind: u16,
    data: &'a [u8],
}

/// Returns a workbook with all the sheets of `stream`, but with none of their cells.
pub fn sheet_list(stream: &[u8], budget: &MemoryBudget) -> Result<Vec<u8>, Diagnostic> {
    let globals = substream(stream, budget)?;
    let mut excerpt = Excerpt { bytes: Vec::new(), budget };
    excerpt.push_all(&globals, &[BOF, CODE_PAGE])?;
    let sheets = || globals.iter().filter(|record| record.kind == BOUND_SHEET);
    // Each sheet is made to start at the final record, so it is empty.
    let end = excerpt.bytes.len() + sheets().map(|sheet| HEADER_BYTES + sheet.data.len()).sum::<usize>();
    sheets().try_for_each(|sheet| excerpt.push_sheet(sheet, end))?;
    excerpt.push(EOF, &[])?;
    Ok(excerpt.bytes)
}

/// Returns a workbook that has only the sheet at `position`, with its values, and the formats of its cells.
pub fn single_sheet(
    stream: &[u8],
    position: usize,
    budget: &MemoryBudget,
) -> Result<(Vec<u8>, CellFormats), Diagnostic> {
    let globals = substream(stream, budget)?;
    let mut excerpt = Excerpt { bytes: Vec::new(), budget };
    excerpt.push_all(&globals, &[BOF, CODE_PAGE, DATE_1904, FORMAT, XF])?;
    let string_lengths = excerpt.push_shared_strings(&globals)?;
    let sheet =
        globals.iter().filter(|record| record.kind == BOUND_SHEET).nth(position).ok_or_else(malformed)?;
    excerpt.push_sheet(sheet, excerpt.bytes.len() + sheet.data.len() + 2 * HEADER_BYTES)?;
    excerpt.push(EOF, &[])?;
    let cells = stream.get(u32_at(sheet.data, 0)?..).ok_or_else(cut_short)?;
    let cells = substream(cells, budget)?;
    excerpt.push_cells(&cells, &string_lengths)?;
    excerpt.push(EOF, &[])?;
    Ok((excerpt.bytes, CellFormats::read(&globals, &cells, budget)?))
}

/// The number formats of a sheet's cells, which calamine does not hand out. Only those that say something are listed.
pub struct CellFormats(HashMap<(u32, u32), NumberFormat>);

impl CellFormats {
    fn read(globals: &[Record], cells: &[Record], budget: &MemoryBudget) -> Result<CellFormats, Diagnostic> {
        const ENTRY_BYTES: usize = 40;
        let of_kind = |kind: u16| globals.iter().filter(move |record| record.kind == kind).map(|it| it.data);
        let defined =
            of_kind(FORMAT).map(|data| Ok((u16_at(data, 0)?, NumberFormat::of_code(&format_code(data)))));
        let defined: HashMap<usize, NumberFormat> = defined.collect::<Result<_, Diagnostic>>()?;
        let format = |id: usize| defined.get(&id).copied().unwrap_or_else(|| NumberFormat::built_in(id));
        let styles = of_kind(XF).map(|data| u16_at(data, 2).map(format)).collect::<Result<Vec<_>, _>>()?;
        let mut formats = HashMap::default();
        for &Record { kind, data } in cells {
            // A record has its row and its first column, and then a style before each of its numbers.
            let count = match kind {
                NUMBER | RK | FORMULA => 1,
                MUL_RK => data.len().saturating_sub(6) / 6,
                _ => continue,
            };
            let (row, first_column) = (u16_at(data, 0)?, u16_at(data, 2)?);
            for cell in 0..count {
                let format = styles.get(u16_at(data, 4 + 6 * cell)?).copied().unwrap_or_default();
                if format != NumberFormat::default() {
                    budget.take(ENTRY_BYTES)?;
                    formats.insert((row as u32, (first_column + cell) as u32), format);
                }
            }
        }
        Ok(CellFormats(formats))
    }

    pub fn of_cell(&self, row: u32, column: u32) -> NumberFormat {
        self.0.get(&(row, column)).copied().unwrap_or_default()
    }
}

/// The code in a `FORMAT` record. Only its ASCII characters matter.
fn format_code(data: &[u8]) -> String {
    match data {
        [_, _, _, _, 1, wide @ ..] => {
            char::decode_utf16(wide.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit)))
                .flatten()
                .collect()
        }
        // Before Excel 97, the length has one byte, and no flags follow it.
        [_, _, _, _, 0, narrow @ ..] | [_, _, _, narrow @ ..] => {
            narrow.iter().copied().map(char::from).collect()
        }
        _ => String::new(),
    }
}

/// The records from the `BOF` at the start of `stream` up to its `EOF`, without those of embedded charts.
fn substream<'a>(mut stream: &'a [u8], budget: &MemoryBudget) -> Result<Vec<Record<'a>>, Diagnostic> {
    let (mut records, mut depth) = (Vec::new(), 0);
    loop {
        let header = stream.split_off(..HEADER_BYTES).ok_or_else(cut_short)?;
        let data = stream.split_off(..u16_at(header, 2)?).ok_or_else(cut_short)?;
        let kind = u16_at(header, 0)? as u16;
        match kind {
            BOF => depth += 1,
            _ if depth == 0 => return Err(malformed()),
            FILE_PASS => return Err(reports::password_protected()),
            EOF if depth == 1 => return Ok(records),
            EOF => depth -= 1,
            _ => {}
        }
        if depth == 1 {
            budget.check((records.len() + 1) * 2 * size_of::<Record>())?;
            records.push(Record { kind, data });
        }
    }
}

/// The workbook that is being put together for calamine.
struct Excerpt<'a> {
    bytes: Vec<u8>,
    budget: &'a MemoryBudget<'a>,
}

impl Excerpt<'_> {
    fn push(&mut self, kind: u16, data: &[u8]) -> Result<(), Diagnostic> {
        self.budget.take((HEADER_BYTES + data.len()) * RECORD_FACTOR)?;
        self.bytes.extend(kind.to_le_bytes());
        self.bytes.extend((data.len() as u16).to_le_bytes());
        self.bytes.extend(data);
        Ok(())
    }

    fn push_all(&mut self, records: &[Record], kinds: &[u16]) -> Result<(), Diagnostic> {
        records.iter().filter(|it| kinds.contains(&it.kind)).try_for_each(|it| self.push(it.kind, it.data))
    }

    /// Lists a sheet, with `start` as the position of its records.
    fn push_sheet(&mut self, sheet: &Record, start: usize) -> Result<(), Diagnostic> {
        self.budget.take(SHEET_BYTES)?;
        let start = u32::try_from(start).map_err(|_| malformed())?.to_le_bytes();
        self.push(BOUND_SHEET, &[&start, sheet.data.get(start.len()..).ok_or_else(malformed)?].concat())
    }

    /// Copies the table of shared strings, and returns how many characters each of them has.
    fn push_shared_strings(&mut self, globals: &[Record]) -> Result<Vec<u16>, Diagnostic> {
        let mut records = globals.iter().skip_while(|record| record.kind != SHARED_STRINGS);
        let Some(first) = records.next() else { return Ok(Vec::new()) };
        let continued = records.take_while(|record| record.kind == CONTINUE).map(|record| record.data);
        let pieces = Vec::from_iter(continued.filter(|piece| !piece.is_empty()));
        // calamine's time grows with the square of the number of pieces. Real ones hold about 8,000 bytes.
        if pieces.len() > 1000 + pieces.iter().map(|piece| piece.len()).sum::<usize>() / 2000 {
            return Err(malformed());
        }
        self.push(SHARED_STRINGS, first.data)?;
        pieces.iter().try_for_each(|piece| self.push(CONTINUE, piece))?;
        let mut table = StringTable { piece: first.data.get(8..).ok_or_else(malformed)?, later: &pieces };
        let mut lengths = Vec::new();
        while !table.piece.is_empty() || table.next_piece().is_some() {
            self.budget.take(2 * size_of::<String>() + STRING_OVERHEAD)?;
            lengths.push(table.skip_string().ok_or_else(malformed)?);
        }
        Ok(lengths)
    }

    fn push_cells(&mut self, records: &[Record], string_lengths: &[u16]) -> Result<(), Diagnostic> {
        for (index, &Record { kind, data }) in records.iter().enumerate() {
            let cells = match kind {
                STRING if records.get(index + 1).is_some_and(|next| next.kind == CONTINUE) => {
                    return Err(reports::unsupported(
                        "a formula result with thousands of characters in an .xls file",
                    ));
                }
                NUMBER | RK | BOOL_ERR | LABEL | RICH_STRING | STRING => 1,
                LABEL_SST => {
                    let length = string_lengths.get(u32_at(data, 6)?).ok_or_else(malformed)?;
                    // The cell gets two copies of the string, and a character takes up to three bytes.
                    self.budget.take(2 * (3 * usize::from(*length) + STRING_OVERHEAD))?;
                    1
                }
                MUL_RK => {
                    let (first, last) = (u16_at(data, 2)?, u16_at(data, data.len().saturating_sub(2))?);
                    let cells =
                        (last + 1).checked_sub(first).filter(|&it| it > 0 && data.len() == 6 + 6 * it);
                    cells.ok_or_else(malformed)?
                }
                FORMULA => {
                    // Only the position, the format and the stored value are kept. The formula becomes `=0`.
                    const ZERO: &[u8] = &[3, 0, 0x1E, 0, 0];
                    self.budget.take(2 * CELL_BYTES)?;
                    self.push(FORMULA, &[data.get(..20).ok_or_else(malformed)?, ZERO].concat())?;
                    continue;
                }
                _ => continue,
            };
            self.budget.take(cells * CELL_BYTES)?;
            self.push(kind, data)?;
        }
        Ok(())
    }
}

/// What is left to read of the shared strings, which are spread over several records.
struct StringTable<'a> {
    piece: &'a [u8],
    later: &'a [&'a [u8]],
}

impl StringTable<'_> {
    fn next_piece(&mut self) -> Option<()> {
        self.later.split_off_first().map(|piece| self.piece = piece)
    }

    /// Moves past one string, and returns how many characters it has.
    fn skip_string(&mut self) -> Option<u16> {
        const IS_WIDE: u8 = 1;
        const HAS_PHONETICS: u8 = 4;
        const HAS_FORMATS: u8 = 8;
        let length = u16_at(self.piece.split_off(..2)?, 0).ok()?;
        let mut flags = *self.piece.split_off_first()?;
        let mut extra_bytes = 0;
        if flags & HAS_FORMATS != 0 {
            extra_bytes = 4 * u16_at(self.piece.split_off(..2)?, 0).ok()?;
        }
        if flags & HAS_PHONETICS != 0 {
            extra_bytes = extra_bytes.checked_add(u32_at(self.piece.split_off(..4)?, 0).ok()?)?;
        }
        let mut chars_left = length;
        loop {
            let char_bytes = if flags & IS_WIDE != 0 { 2 } else { 1 };
            let chars = chars_left.min(self.piece.len() / char_bytes);
            self.piece = &self.piece[chars * char_bytes..];
            chars_left -= chars;
            if chars_left == 0 {
                break;
            }
            // Each piece says anew how wide its characters are.
            self.next_piece()?;
            flags = *self.piece.split_off_first()?;
        }
        while extra_bytes > self.piece.len() {
            extra_bytes -= self.piece.len();
            self.next_piece()?;
        }
        self.piece = &self.piece[extra_bytes..];
        Some(length as u16)
    }
}

fn u16_at(data: &[u8], offset: usize) -> Result<usize, Diagnostic> {
    let bytes = data.get(offset..).and_then(<[u8]>::first_chunk).ok_or_else(malformed)?;
    Ok(usize::from(u16::from_le_bytes(*bytes)))
}

fn u32_at(data: &[u8], offset: usize) -> Result<usize, Diagnostic> {
    Ok(u16_at(data, offset)? | u16_at(data, offset + 2)? << 16)
}

fn malformed() -> Diagnostic {
    damaged("a record of the workbook is malformed")
}

fn cut_short() -> Diagnostic {
    damaged("the workbook ends before its last record")
}
