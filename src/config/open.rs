//! Opens an input: reads and parses it as a plain document, a layout or a config.

use std::sync::Arc;

use super::layout::Layout;
use super::listing::Listing;
use super::{Input, table};
use crate::document::{DecodedText, Document, FileEncoding, Format};
use crate::report::{Diagnostic, ErrorKind, Faults};
use crate::schema::StoredFile;
use crate::spec::Mismatch;
use crate::value::{Limit, MemoryBudget};

/// The largest size of a layout file. It is limited because each field is matched against the whole layout.
const MAX_LAYOUT_BYTES: usize = 64 << 10;

/// Returns the value of `result`, or adds its error to `faults` and returns `None`.
pub(super) fn ok_or_report<T>(result: Result<T, impl Into<Mismatch>>, faults: &mut Faults) -> Option<T> {
    result.map_err(|mismatch| mismatch.into().report(faults)).ok()
}

/// Reads and parses a document. On failure, returns `None` and adds the cause to `faults`.
pub(super) fn open(
    input: &Input,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<(Arc<Document>, FileEncoding)> {
    let decoded = ok_or_report(input.read(memory.limits), faults)?;
    parse(decoded, memory, faults)
}

fn parse(
    decoded: DecodedText,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<(Arc<Document>, FileEncoding)> {
    if let Some(name) = decoded.sheets.first().and_then(|sheet| sheet.name()) {
        faults.push(Diagnostic::new(
            ErrorKind::Invalid,
            format!("{name} is a spreadsheet, but only a config can be one"),
        ));
        return None;
    }
    let format = Format::of(decoded.source.text());
    // A guessed encoding may be the very cause of a syntax error.
    let parsed = Document::parse(decoded.source, format, memory).map_err(|fault| {
        fault.with_help_if(decoded.warning.as_ref().map(|guess| guess.message().to_owned()))
    });
    faults.warn(|| decoded.warning);
    Some((ok_or_report(parsed, faults)?, decoded.encoded))
}

/// Reads a layout, and returns it with its document. On failure, returns `None` and adds the cause to `faults`.
pub(super) fn open_layout(
    input: &Input,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<(Layout, Arc<Document>)> {
    let (document, _) = open(input, memory, faults)?;
    if document.source.text().len() > MAX_LAYOUT_BYTES {
        let message = format!("the layout is larger than the limit of {MAX_LAYOUT_BYTES} bytes");
        faults.push(Diagnostic::new(ErrorKind::Limit, message).at(document.top().opening()));
        return None;
    }
    let layout = ok_or_report(Layout::read(document.top(), faults), faults)?;
    // The length of a path is limited, because writing recurses once for each of its steps.
    let depth = memory.limits.check(Limit::Nesting, layout.depth());
    ok_or_report(
        depth.map_err(|fault| fault.about("a path of the layout").at(document.top().opening())),
        faults,
    )?;
    Some((layout, document))
}

/// Reads a config and finds its fields. Also returns what a later save needs to know of the file. On failure, returns
/// `None` and adds the cause to `faults`.
pub(super) fn open_config(
    config: &Input,
    layout: Option<&Input>,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<(Listing, StoredFile)> {
    let decoded = ok_or_report(config.read(memory.limits), faults);
    let opened_layout = match layout {
        Some(input) => {
            open_layout(input, memory, faults).map(|(layout, file)| (layout, Some(Arc::clone(&file.source))))
        }
        None => Some((Layout::native(), None)),
    };
    let (decoded, (layout, layout_source)) = decoded.zip(opened_layout)?;
    let (encoding, is_spreadsheet) = (decoded.encoded, !decoded.sheets.is_empty());
    let (document, table) = match table::open(&decoded, &layout, memory, faults) {
        Some(opened) => {
            faults.warn(|| decoded.warning);
            ok_or_report(opened, faults).map(|(document, table)| (document, Some(table)))?
        }
        None => (parse(decoded, memory, faults)?.0, None),
    };
    let (path, source) = (config.path().map(ToOwned::to_owned), Arc::clone(&document.source));
    let file = StoredFile { path, source, encoding, is_spreadsheet, layout: layout_source };
    Some((ok_or_report(Listing::find(document, layout, table, memory), faults)?, file))
}
