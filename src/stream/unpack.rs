//! Gets at the text of an input: it unpacks gzip, takes a sheet from a spreadsheet, and refuses other binary files.

use super::description::Packing;
use super::guess::{Binary, WantedNames, is_enough_to_tell};
use super::input::{Gunzip, Reader, SampledInput};
use super::options::Options;
use crate::config::Input;
use crate::document::SheetRemark;
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind};

/// The text of an input, with its sample read ahead.
pub struct Unpacked {
    pub name: String,
    pub text: SampledInput,
    pub packing: Option<Packing>,
    pub remarks: Vec<(usize, SheetRemark)>,
}

pub fn unpack(
    input: &Input,
    options: &Options,
    wanted: &WantedNames,
    fields: &Registry,
) -> Result<Unpacked, Diagnostic> {
    let (name, reader, may_pause) = input.open()?;
    let sampled = |reader: Reader, may_pause| match may_pause {
        true => SampledInput::of_pipe(reader, is_enough_to_tell),
        false => SampledInput::of_steady(reader),
    };
    let (mut text, mut packing) = (sampled(reader, may_pause), None);
    let mut binary = Binary::of(text.sample());
    if let Some(Binary::Gzip) = binary {
        let may_pause = text.has_paused();
        (text, packing) = (sampled(Box::new(Gunzip::new(text)), may_pause), Some(Packing::Gzip));
        binary = Binary::of(text.sample());
    }
    let invalid = |message: &str| Diagnostic::new(ErrorKind::Invalid, message);
    let unpacked = match binary {
        Some(Binary::Container) => sheet_of(&name, text, options, wanted, fields),
        Some(Binary::Gzip) => Err(invalid("this is gzip within gzip").with_help("unpack it once first")),
        Some(Binary::Refused(fault)) => Err(fault),
        None if options.sheet.is_some() => Err(invalid("a sheet is named, but this is not a spreadsheet")),
        None => Ok(Unpacked { name: name.clone(), text, packing, remarks: Vec::new() }),
    };
    unpacked.map_err(|fault| fault.about(&name))
}

#[cfg(not(feature = "spreadsheets"))]
fn sheet_of(
    _: &str,
    _: SampledInput,
    _: &Options,
    _: &WantedNames,
    _: &Registry,
) -> Result<Unpacked, Diagnostic> {
    Err(Diagnostic::new(ErrorKind::Invalid, "this is a zip archive or a spreadsheet")
        .with_help("spreadsheets need the feature `spreadsheets`"))
}

/// Reads the whole file, and gives as CSV the sheet that is named, or else the first one that has the wanted columns.
#[cfg(feature = "spreadsheets")]
fn sheet_of(
    name: &str,
    file: SampledInput,
    options: &Options,
    wanted: &WantedNames,
    fields: &Registry,
) -> Result<Unpacked, Diagnostic> {
    use std::io::Read;

    use super::described::DescribedColumns;
    use super::guess::{TableHints, find_table};
    use crate::document::{SheetCsv, Workbook};
    use crate::report::{abridged, listed};
    use crate::value::Limit;

    let (mut bytes, limits) = (Vec::new(), fields.engine().limits());
    let read = file.take(limits.memory_bytes as u64 / 2 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Diagnostic::new(ErrorKind::Invalid, format!("cannot read it: {error}")))?;
    limits.check(Limit::MemoryBytes, 2 * bytes.len())?;
    let mut workbook = Workbook::open(bytes, limits)?;
    let sheets = workbook.sheet_names().to_vec();

    let candidates = match &options.sheet {
        None => 0..sheets.len(),
        Some(name) => {
            let in_any_case =
                || sheets.iter().position(|it| it.trim().to_lowercase() == name.trim().to_lowercase());
            let index = sheets.iter().position(|it| it == name).or_else(in_any_case).ok_or_else(|| {
                let names = sheets.iter().take(20).map(|sheet| format!("'{}'", abridged(sheet)));
                Diagnostic::new(ErrorKind::Invalid, format!("there is no sheet '{}'", abridged(name)))
                    .with_help(format!("the spreadsheet has {}", listed(names, "and")))
            })?;
            index..index + 1
        }
    };
    let hints = TableHints { separator: Some(b','), is_first_row_header: None, first_record: None, wanted };
    let described = std::cell::LazyCell::new(|| DescribedColumns::of(&fields.definitions));
    let counts_percent =
        |column: usize, text: &str| fields.definitions.units.is_on && described.is_in_percent(column, text);
    let mut best: Option<(_, usize, SheetCsv)> = None;
    for index in candidates {
        let csv = workbook.csv(index, &counts_percent)?;
        let table = find_table(&csv.bytes, true, hints).unwrap_or_default();
        // A cover sheet has a line or two of text, and no table.
        let has_records = table.top_end < csv.bytes.trim_ascii_end().len();
        let rank = (table.named, has_records && (table.shape.has_values || table.width > 1), table.width > 0);
        if best.as_ref().is_none_or(|(best, ..)| rank > *best) {
            best = Some((rank, index, csv));
        }
        if rank >= (wanted.by_heading(), true, true) {
            break;
        }
    }
    let (_, index, csv) =
        best.ok_or_else(|| Diagnostic::new(ErrorKind::Invalid, "the spreadsheet has no sheet"))?;
    let packing = Packing::Spreadsheet { kind: workbook.kind(), sheet: sheets[index].clone(), sheets };
    Ok(Unpacked {
        name: name.to_owned(),
        text: SampledInput::whole(csv.bytes),
        packing: Some(packing),
        remarks: csv.remarks,
    })
}
