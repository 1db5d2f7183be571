//! Reads `.xlsx` and `.xlsm` files with calamine, after working out how much memory it will take.

use std::io::Cursor;

use calamine::{DataRef, Reader as _, Sheet, Style, Xlsx};
use foldhash::HashSet;
use quick_xml::events::Event;

use super::archive::{Archive, Entry};
use super::cell::Content;
use super::format::NumberFormat;
use super::grid::{CountsPercent, Grid, STRING_OVERHEAD, SheetCsv, Stretch};
use super::reports::{self, damaged};
use super::xml::{PARSING_FACTOR, XmlReader, attribute};
use crate::document::NEVER_CALCULATED;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::MemoryBudget;

pub struct Reader {
    workbook: Xlsx<Cursor<Vec<u8>>>,
    asks_for_calculation: bool,
}

/// What [`check`] has found out about a workbook.
#[derive(Clone, Copy)]
pub struct Checked {
    /// `xlsx` or `xlsm`.
    pub kind: &'static str,
    /// Whether it asks to have all its formulas calculated when it is opened, as libraries that calculate none do.
    asks_for_calculation: bool,
}

impl Reader {
    /// Opens a file that has passed [`check`].
    pub fn open(bytes: Vec<u8>, checked: Checked) -> Result<(Reader, Vec<Sheet>), Diagnostic> {
        let workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = workbook.sheets_metadata().to_vec();
        // A sheet is looked up by its name, so the second of a pair would give the cells of the first.
        let mut names = HashSet::default();
        if let Some(sheet) = sheets.iter().find(|sheet| !names.insert(&sheet.name)) {
            return Err(damaged(format_args!("two sheets are named `{}`", sheet.name)));
        }
        Ok((Reader { workbook, asks_for_calculation: checked.asks_for_calculation }, sheets))
    }

    pub fn csv(
        &mut self,
        name: &str,
        counts_percent: CountsPercent<'_>,
        budget: &MemoryBudget,
    ) -> Result<SheetCsv, Diagnostic> {
        let uncalculated = self.uncalculated_cells(name, budget)?;
        let is_1904 = self.workbook.has_1904_epoch();
        // Cells are read one by one, because calamine's `Range` would allocate the empty ones between them too.
        let mut cells = self.workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let formats: Vec<NumberFormat> = cells.styles().iter().map(format_of).collect();
        let mut grid = Grid::new(budget);
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let format = formats.get(style).copied().unwrap_or_default();
            let content = match cell.get_value() {
                _ if uncalculated.contains(&cell.get_position()) => Content::Text(NEVER_CALCULATED.into()),
                DataRef::Empty => continue,
                DataRef::Int(number) => Content::from_number(*number as f64, format),
                DataRef::Float(number) => Content::from_number(*number, format),
                DataRef::Bool(value) => Content::Bool(*value),
                DataRef::SharedString(text) => Content::Text((*text).into()),
                DataRef::String(text) => Content::Text(text.clone().into()),
                DataRef::DateTime(serial) => Content::from_serial(serial, format, is_1904),
                DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Content::from_iso(text),
                DataRef::Error(error) => Content::from_error(error),
            };
            let (row, column) = cell.get_position();
            grid.add((Stretch::single(row), Stretch::single(column)), content, format)?;
        }
        grid.into_csv(counts_percent)
    }

    /// The positions of the formulas that have never been calculated. Some libraries store no value for a formula, and
    /// others store 0 for every one. This takes a pass of its own, because calamine gives a cell's formula or its style.
    fn uncalculated_cells(
        &mut self,
        name: &str,
        budget: &MemoryBudget,
    ) -> Result<HashSet<(u32, u32)>, Diagnostic> {
        const BYTES_PER_POSITION: usize = 40;
        let mut cells = self.workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut uncalculated, mut zeros) = (HashSet::default(), self.asks_for_calculation.then(Vec::new));
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let is_zero = match &cell.value {
                DataRef::Float(number) => *number == 0.0,
                DataRef::DateTime(serial) => serial.as_f64() == 0.0,
                _ => false,
            };
            match (&cell.value, &mut zeros) {
                _ if cell.formula.is_none() => continue,
                (DataRef::Empty, _) => _ = uncalculated.insert(cell.pos),
                (_, Some(zeros)) if is_zero => zeros.push(cell.pos),
                _ => {
                    zeros = None;
                    continue;
                }
            }
            budget.take(BYTES_PER_POSITION)?;
        }
        uncalculated.extend(zeros.into_iter().flatten());
        Ok(uncalculated)
    }
}

fn format_of(style: &Style) -> NumberFormat {
    match &style.number_format {
        // calamine has no code for the built-in formats that depend on the locale.
        Some(format) if format.format_code == "General" => {
            NumberFormat::built_in(format.format_id.unwrap_or_default() as usize)
        }
        Some(format) => NumberFormat::of_code(&format.format_code),
        None => NumberFormat::default(),
    }
}

/// Checks that the archive is an intact workbook which calamine can open within the limit.
pub fn check(archive: &mut Archive, budget: &MemoryBudget) -> Result<Checked, Diagnostic> {
    let path = main_part(archive, budget)?;
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    match folder {
        "word/" => return Err(reports::other_document("a Word document")),
        "ppt/" => return Err(reports::other_document("a PowerPoint presentation")),
        _ if name.ends_with(".bin") => return Err(reports::unsupported("a binary workbook (.xlsb)")),
        _ => {}
    }
    archive.verify(budget)?;
    let Some(workbook) = archive.find(&path) else {
        return Err(damaged(format_args!("`{path}` is missing")));
    };
    take_for_tables(archive, folder, name, budget)?;
    for entry in archive.entries().to_vec() {
        // Any entry may turn out to be a sheet, but a small one is harmless whatever it holds.
        if budget.check(entry.size.saturating_mul(PARSING_FACTOR)).is_err()
            && let Err(fault) = survey(archive, &entry, budget)
            // The entry may be a picture. If it is a malformed sheet, calamine will say so.
            && fault.kind() == ErrorKind::Limit
        {
            return Err(fault);
        }
    }
    let kind = if archive.find(&format!("{folder}vbaProject.bin")).is_some() { "xlsm" } else { "xlsx" };
    Ok(Checked { kind, asks_for_calculation: asks_for_calculation(archive, &workbook, budget)? })
}

fn asks_for_calculation(
    archive: &mut Archive,
    workbook: &Entry,
    budget: &MemoryBudget,
) -> Result<bool, Diagnostic> {
    let mut xml = XmlReader::new(archive, workbook, budget)?;
    while let Some((event, _)) = xml.next()? {
        if let Event::Start(element) = event
            && element.local_name().as_ref() == "calcPr"
        {
            return Ok(matches!(attribute(&element, "fullCalcOnLoad")?.as_deref(), Some("1" | "true")));
        }
    }
    Ok(false)
}

/// The path of the document in an Office file, such as `xl/workbook.xml`.
fn main_part(archive: &mut Archive, budget: &MemoryBudget) -> Result<String, Diagnostic> {
    let not_a_spreadsheet = archive.not_a_spreadsheet();
    let Some(entry) = archive.find("_rels/.rels") else { return Err(not_a_spreadsheet) };
    budget.check(entry.size)?;
    let mut xml = XmlReader::new(archive, &entry, budget)?;
    let mut path = None;
    while let Some((event, _)) = xml.next()? {
        if let Event::Start(element) = event
            && attribute(&element, "Type")?.is_some_and(|it| it.ends_with("/relationships/officeDocument"))
            && let Some(target) = attribute(&element, "Target")?
            && path.replace(target.strip_prefix('/').unwrap_or(&target).to_owned()).is_some()
        {
            return Err(entry.damaged("it names two documents"));
        }
    }
    path.ok_or(not_a_spreadsheet)
}

/// Counts the memory for what calamine loads as it opens a workbook: shared strings, styles and the list of sheets.
fn take_for_tables(
    archive: &mut Archive,
    folder: &str,
    workbook: &str,
    budget: &MemoryBudget,
) -> Result<(), Diagnostic> {
    let mut take = |name: &str, item_bytes: usize| {
        let Some(entry) = archive.find(&format!("{folder}{name}")) else { return Ok(Survey::default()) };
        let survey = survey(archive, &entry, budget)?;
        budget.take(survey.items.saturating_mul(item_bytes).saturating_add(entry.size))?;
        Ok::<_, Diagnostic>(survey)
    };
    // A vector may have twice the capacity that it needs.
    let string_bytes = 2 * size_of::<String>() + STRING_OVERHEAD;
    take("sharedStrings.xml", string_bytes)?;
    take("theme/theme1.xml", 0)?;
    let styles = take("styles.xml", 2 * size_of::<Style>())?;
    let links = take(&format!("_rels/{workbook}.rels"), 3 * string_bytes)?;
    let sheets = take(workbook, 6 * string_bytes)?;
    // Each style gets its own copy of a font's name and of a number format, and each sheet of a path.
    budget.take(styles.items.saturating_mul(2 * styles.longest_attribute))?;
    budget.take(sheets.items.saturating_mul(folder.len() + links.longest_attribute))
}

#[derive(Default)]
struct Survey {
    /// The elements for which calamine adds something to a table.
    items: usize,
    longest_attribute: usize,
}

/// Measures an XML file. Fails if the text of one cell or one shared string is too large to parse.
fn survey(archive: &mut Archive, entry: &Entry, budget: &MemoryBudget) -> Result<Survey, Diagnostic> {
    let mut xml = XmlReader::new(archive, entry, budget)?;
    let mut survey = Survey::default();
    // The depth and the position at which the open cell or shared string started.
    let mut open_text = None;
    loop {
        let position = xml.position();
        if let Some((_, start)) = open_text {
            budget.check((position - start) * PARSING_FACTOR)?;
        }
        match xml.next()? {
            Some((Event::Start(element), depth)) => {
                let name = element.local_name();
                if matches!(name.as_ref(), "c" | "si") {
                    open_text.get_or_insert((depth, position));
                }
                survey.items += usize::from(matches!(
                    name.as_ref(),
                    "si" | "xf"
                        | "font"
                        | "fill"
                        | "border"
                        | "numFmt"
                        | "sheet"
                        | "definedName"
                        | "Relationship"
                ));
                for attribute in element.attributes().with_checks(false).map_while(Result::ok) {
                    survey.longest_attribute = survey.longest_attribute.max(attribute.value.len());
                }
                // This ends the survey of a huge table early.
                budget.check(survey.items.saturating_mul(2 * size_of::<String>()))?;
            }
            Some((Event::End(_), depth)) => open_text = open_text.filter(|&(inside, _)| depth >= inside),
            Some(_) => {}
            None => return Ok(survey),
        }
    }
}
