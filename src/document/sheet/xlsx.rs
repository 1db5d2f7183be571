//! Reads `.xlsx` and `.xlsm` files with calamine, after working out how much memory it will take.

use std::io::Cursor;

use calamine::{DataRef, Reader as _, Sheet, Style, Xlsx};
use foldhash::HashSet;
use quick_xml::events::Event;

use super::archive::{Archive, Entry};
use super::cell::Content;
use super::grid::{Grid, STRING_OVERHEAD, Stretch};
use super::reports::{self, damaged};
use super::xml::{PARSING_FACTOR, XmlReader, attribute};
use crate::report::{Diagnostic, ErrorKind};
use crate::value::MemoryBudget;

pub struct Reader(Xlsx<Cursor<Vec<u8>>>);

impl Reader {
    /// Opens a file that has passed [`check`].
    pub fn open(bytes: Vec<u8>) -> Result<(Reader, Vec<Sheet>), Diagnostic> {
        let workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = workbook.sheets_metadata().to_vec();
        // A sheet is looked up by its name, so the second of a pair would give the cells of the first.
        let mut names = HashSet::default();
        if let Some(sheet) = sheets.iter().find(|sheet| !names.insert(&sheet.name)) {
            return Err(damaged(format_args!("two sheets are named `{}`", sheet.name)));
        }
        Ok((Reader(workbook), sheets))
    }

    pub fn csv(&mut self, name: &str, budget: &MemoryBudget) -> Result<Vec<u8>, Diagnostic> {
        let is_1904 = self.0.has_1904_epoch();
        // Cells are read one by one, because calamine's `Range` would allocate the empty ones between them too.
        let mut cells = self.0.worksheet_cells_reader(name).map_err(damaged)?;
        let mut grid = Grid::new(budget);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let content = match cell.get_value() {
                DataRef::Empty => continue,
                DataRef::Int(number) => Content::Number(*number as f64),
                DataRef::Float(number) => Content::Number(*number),
                DataRef::Bool(value) => Content::Bool(*value),
                DataRef::SharedString(text) => Content::Text((*text).into()),
                DataRef::String(text) => Content::Text(text.clone().into()),
                DataRef::DateTime(serial) => Content::from_serial(serial, is_1904),
                DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Content::from_iso(text),
                DataRef::Error(error) => Content::from_error(error),
            };
            let (row, column) = cell.get_position();
            grid.add(Stretch::single(row), Stretch::single(column), content)?;
        }
        grid.into_csv()
    }
}

/// Checks that the archive is an intact workbook which calamine can open within the limit, and returns its kind.
pub fn check(archive: &mut Archive, budget: &MemoryBudget) -> Result<&'static str, Diagnostic> {
    let path = main_part(archive, budget)?;
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    match folder {
        "word/" => return Err(reports::other_document("a Word document")),
        "ppt/" => return Err(reports::other_document("a PowerPoint presentation")),
        _ if name.ends_with(".bin") => return Err(reports::unsupported("a binary workbook (.xlsb)")),
        _ => {}
    }
    archive.verify(budget)?;
    if archive.find(&path).is_none() {
        return Err(damaged(format_args!("`{path}` is missing")));
    }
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
    Ok(if archive.find(&format!("{folder}vbaProject.bin")).is_some() { "xlsm" } else { "xlsx" })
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
