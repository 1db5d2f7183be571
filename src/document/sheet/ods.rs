//! Reads `.ods` files.
//!
//! They do not go through calamine. It expands the repeated cells of every sheet as it opens a file, up to a fixed
//! size of several gigabytes, and it drops the rows and columns beyond its own bounds without an error.

use std::io::Read;
use std::iter::repeat_n;

use calamine::{Sheet, SheetType, SheetVisible};
use foldhash::HashSet;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::archive::{Archive, Entry};
use super::cell::Content;
use super::format::NumberFormat;
use super::grid::{CountsPercent, Grid, SheetCsv, Stretch};
use super::reports::{self, damaged};
use super::xml::{PARSING_FACTOR, XmlReader, attribute, for_each_attribute};
use crate::document::NEVER_CALCULATED;
use crate::report::Diagnostic;
use crate::value::MemoryBudget;

/// A sheet is a `table` inside `spreadsheet`, `body` and `document-content`. Tables at other depths are cached data.
const SHEET_DEPTH: usize = 4;

/// The memory that is taken to list a sheet or a style, apart from its name.
const LISTED_BYTES: usize = 192;

/// Whether the archive says that it is an OpenDocument spreadsheet. Fails for any other OpenDocument file.
pub fn is_spreadsheet(archive: &mut Archive) -> Result<bool, Diagnostic> {
    let Some(entry) = archive.find("mimetype") else { return Ok(false) };
    let mut media_type = Vec::new();
    archive.read(&entry)?.take(100).read_to_end(&mut media_type).map_err(|error| entry.damaged(error))?;
    match media_type.strip_prefix(b"application/vnd.oasis.opendocument.") {
        Some(kind) if kind.starts_with(b"spreadsheet") => Ok(true),
        Some(_) => Err(reports::other_document("an OpenDocument text, presentation or drawing")),
        None => Ok(false),
    }
}

/// Checks that the archive is intact and not encrypted, and returns its sheets.
pub fn check(archive: &mut Archive, budget: &MemoryBudget) -> Result<Vec<Sheet>, Diagnostic> {
    archive.verify(budget)?;
    if let Some(manifest) = archive.find("META-INF/manifest.xml") {
        let mut xml = XmlReader::new(archive, &manifest, budget)?;
        while let Some((event, _)) = xml.next()? {
            if matches!(event, Event::Start(element) if element.local_name().as_ref() == "encryption-data") {
                return Err(reports::password_protected());
            }
        }
    }
    let entry = content_entry(archive)?;
    list_sheets(&mut XmlReader::new(archive, &entry, budget)?, budget)
}

fn content_entry(archive: &Archive) -> Result<Entry, Diagnostic> {
    archive.find("content.xml").ok_or_else(|| damaged("`content.xml` is missing"))
}

fn list_sheets(xml: &mut XmlReader, budget: &MemoryBudget) -> Result<Vec<Sheet>, Diagnostic> {
    let (mut sheets, mut hidden_styles, mut style) = (Vec::new(), HashSet::default(), None);
    while let Some((event, depth)) = xml.next()? {
        let Event::Start(element) = event else { continue };
        match element.local_name().as_ref() {
            "style" => style = attribute(&element, "name")?,
            "table-properties" if attribute(&element, "display")?.as_deref() == Some("false") => {
                budget.take(LISTED_BYTES + style.as_ref().map_or(0, String::len))?;
                hidden_styles.extend(style.take());
            }
            "table" if depth == SHEET_DEPTH => {
                let name =
                    attribute(&element, "name")?.unwrap_or_else(|| format!("Sheet{}", sheets.len() + 1));
                budget.take(LISTED_BYTES + name.len())?;
                let is_hidden =
                    attribute(&element, "style-name")?.is_some_and(|it| hidden_styles.contains(&it));
                let visible = if is_hidden { SheetVisible::Hidden } else { SheetVisible::Visible };
                sheets.push(Sheet { name, typ: SheetType::WorkSheet, visible });
            }
            _ => {}
        }
    }
    Ok(sheets)
}

pub struct Reader(Vec<u8>);

impl Reader {
    /// Takes a file that has passed [`check`].
    pub fn new(bytes: Vec<u8>) -> Reader {
        Reader(bytes)
    }

    pub fn csv(
        &self,
        position: usize,
        counts_percent: CountsPercent<'_>,
        budget: &MemoryBudget,
    ) -> Result<SheetCsv, Diagnostic> {
        let mut archive = Archive::open(&self.0, budget)?;
        let entry = content_entry(&archive)?;
        let mut xml = XmlReader::new(&mut archive, &entry, budget)?;
        let mut sheets = 0;
        while sheets <= position {
            match xml.next()? {
                Some((Event::Start(it), SHEET_DEPTH)) if it.local_name().as_ref() == "table" => sheets += 1,
                Some(_) => {}
                None => return Err(entry.damaged("a sheet is missing")),
            }
        }
        read_sheet(&mut xml, budget)?.into_csv(counts_percent)
    }
}

fn read_sheet<'a>(xml: &mut XmlReader, budget: &'a MemoryBudget) -> Result<Grid<'a>, Diagnostic> {
    let (mut grid, mut next_row) = (Grid::new(budget), 0);
    while let Some((event, SHEET_DEPTH..)) = xml.next()? {
        let Event::Start(element) = event else { continue };
        match element.local_name().as_ref() {
            "table-row" => {
                let rows = advance(&mut next_row, attribute(&element, "number-rows-repeated")?.as_deref())?;
                read_row(xml, rows, &mut grid, budget)?;
            }
            "table-rows" | "table-header-rows" | "table-row-group" => {}
            _ => xml.skip_element()?,
        }
    }
    Ok(grid)
}

fn read_row(
    xml: &mut XmlReader,
    rows: Stretch,
    grid: &mut Grid,
    budget: &MemoryBudget,
) -> Result<(), Diagnostic> {
    let mut next_column = 0;
    loop {
        match xml.next()? {
            Some((Event::Start(it), _))
                if matches!(it.local_name().as_ref(), "table-cell" | "covered-table-cell") =>
            {
                let cell = CellAttributes::read(&it)?;
                let columns = advance(&mut next_column, cell.repeats.as_deref())?;
                let shown = read_shown_text(xml, budget)?;
                let format = cell.format(shown.as_deref());
                grid.add((rows, columns), cell.into_content(shown, format)?, format)?;
            }
            Some((Event::Start(_), _)) => xml.skip_element()?,
            Some((Event::End(_), _)) | None => return Ok(()),
            Some(_) => {}
        }
    }
}

/// Moves `next` past a row or a cell that has this number of `repeats`, and returns what it covers.
fn advance(next: &mut u32, repeats: Option<&str>) -> Result<Stretch, Diagnostic> {
    let (first, repeats) = (*next, repeats.unwrap_or("1"));
    let count = repeats.trim().parse().ok().filter(|&count| count > 0 && first.checked_add(count).is_some());
    let count =
        count.ok_or_else(|| damaged(format_args!("a row or a cell is repeated `{repeats}` times")))?;
    *next += count;
    Ok(Stretch { first, count })
}

#[derive(Default)]
struct CellAttributes {
    repeats: Option<String>,
    value: Option<(ValueType, String)>,
    has_formula: bool,
    is_error: bool,
    is_text: bool,
    is_percent: bool,
}

enum ValueType {
    Number,
    Bool,
    DateOrTime,
    Text,
}

impl CellAttributes {
    fn read(element: &BytesStart) -> Result<CellAttributes, Diagnostic> {
        let mut cell = CellAttributes::default();
        for_each_attribute(element, |name, value| match name {
            "number-columns-repeated" => cell.repeats = Some(value.into_owned()),
            "formula" => cell.has_formula = true,
            // LibreOffice gives an error two types: the standard `string`, and `error` in a namespace of its own.
            "value-type" if value == "error" => cell.is_error = true,
            "value-type" if value == "percentage" => cell.is_percent = true,
            "value-type" => cell.is_text |= value == "string",
            "value" => cell.value = Some((ValueType::Number, value.into_owned())),
            "boolean-value" => cell.value = Some((ValueType::Bool, value.into_owned())),
            "date-value" | "time-value" => cell.value = Some((ValueType::DateOrTime, value.into_owned())),
            "string-value" if !value.is_empty() => cell.value = Some((ValueType::Text, value.into_owned())),
            _ => {}
        })?;
        cell.value.take_if(|(value_type, _)| cell.is_text && !matches!(value_type, ValueType::Text));
        Ok(cell)
    }

    /// The cell's format, as far as the text that is `shown` tells it. Without that text, a time keeps its fraction.
    fn format(&self, shown: Option<&str>) -> NumberFormat {
        let has_fraction = |shown: &str| {
            let is_fraction =
                |rest: &[u8]| matches!(rest, [b'0'..=b'9', b'0'..=b'9', b'.' | b',', b'0'..=b'9', ..]);
            shown.split(':').skip(1).any(|rest| is_fraction(rest.as_bytes()))
        };
        NumberFormat {
            is_percent: self.is_percent,
            is_clock_only: false,
            shows_fraction: shown.is_none_or(has_fraction),
        }
    }

    fn into_content(
        self,
        shown: Option<String>,
        format: NumberFormat,
    ) -> Result<Content<'static>, Diagnostic> {
        if self.has_formula && self.value.is_none() && !self.is_text && shown.is_none() {
            return Ok(Content::Text(NEVER_CALCULATED.into()));
        }
        let shown = shown.unwrap_or_default();
        // Older programs store a failed formula as the number 0, and only the text that is shown tells.
        let shows_error = shown.starts_with("Err:")
            || shown == "#N/A"
            || shown.starts_with('#') && shown.ends_with(['!', '?']);
        let malformed = |value| damaged(format_args!("a cell has the malformed value `{value}`"));
        Ok(match self.value {
            Some((ValueType::Text, text)) => Content::Text(text.into()),
            None => Content::Text(shown.into()),
            Some(_) if self.is_error || self.has_formula && shows_error => Content::Text(shown.into()),
            Some((ValueType::Number, value)) => {
                Content::from_number(value.trim().parse().map_err(|_| malformed(&value))?, format)
            }
            Some((ValueType::DateOrTime, value)) => Content::from_iso(&value),
            Some((ValueType::Bool, value)) => match value.trim() {
                "true" | "TRUE" | "1" => Content::Bool(true),
                "false" | "FALSE" | "0" => Content::Bool(false),
                _ => return Err(malformed(&value)),
            },
        })
    }
}

/// Reads to the end of a cell, and returns its paragraphs as lines, if it has any. Comments and drawings are left out.
fn read_shown_text(xml: &mut XmlReader, budget: &MemoryBudget) -> Result<Option<String>, Diagnostic> {
    let (mut text, mut has_paragraph, mut open_elements) = (String::new(), false, 0);
    while let Some((event, _)) = xml.next()? {
        match event {
            Event::Start(element) => {
                match (element.local_name().as_ref(), open_elements) {
                    ("p" | "h", 0) if has_paragraph => text.push('\n'),
                    ("p" | "h", 0) => has_paragraph = true,
                    (_, 0) | ("annotation" | "frame" | "ruby-text", _) => {
                        xml.skip_element()?;
                        continue;
                    }
                    ("tab", _) => text.push('\t'),
                    ("line-break", _) => text.push('\n'),
                    ("s", _) => {
                        let count = attribute(&element, "c")?.map_or(Ok(1), |count| count.parse::<usize>());
                        let count = count.map_err(|_| damaged("a count of spaces is malformed"))?;
                        // Spaces count even if the text is then dropped, which bounds the time that they take.
                        budget.take(count)?;
                        text.extend(repeat_n(' ', count));
                    }
                    _ => {}
                }
                open_elements += 1;
            }
            Event::End(_) if open_elements == 0 => break,
            Event::End(_) => open_elements -= 1,
            _ if open_elements == 0 => {}
            Event::Text(piece) => text.push_str(&piece.xml10_content()),
            Event::CData(piece) => text.push_str(&piece.xml10_content()),
            Event::GeneralRef(reference) => push_reference(&mut text, &reference)?,
            _ => {}
        }
        budget.check(text.len().saturating_mul(PARSING_FACTOR))?;
    }
    Ok(has_paragraph.then_some(text))
}

fn push_reference(text: &mut String, reference: &BytesRef) -> Result<(), Diagnostic> {
    match (reference.resolve_char_ref().map_err(damaged)?, resolve_xml_entity(reference)) {
        (Some(character), _) => text.push(character),
        (None, Some(replacement)) => text.push_str(replacement),
        (None, None) => return Err(damaged(format_args!("the entity `&{};` is unknown", &**reference))),
    }
    Ok(())
}
