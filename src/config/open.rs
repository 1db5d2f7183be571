//! From an input to a document, a layout or a config whose fields have been found.

use std::sync::Arc;

use super::Input;
use super::layout::Layout;
use super::listing::Listing;
use crate::document::{Document, FileEncoding, Format};
use crate::report::{Diagnostic, ErrorKind, Faults};
use crate::schema::StoredFile;
use crate::spec::Mismatch;
use crate::value::{Limit, MemoryBudget};

/// Each field is compared with all of its layout.
const LAYOUT_BYTES: usize = 64 << 10;

pub(super) fn reported<T>(result: Result<T, impl Into<Mismatch>>, faults: &mut Faults) -> Option<T> {
    result.map_err(|mismatch| mismatch.into().report(faults)).ok()
}

pub(super) fn open(
    input: &Input,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<(Arc<Document>, FileEncoding)> {
    let decoded = reported(input.read(memory.limits), faults)?;
    let format = Format::of(decoded.source.text());
    // A guessed encoding may be the very cause of a syntax error.
    let parsed = Document::parse(decoded.source, format, memory).map_err(|fault| {
        fault.with_help_if(decoded.warning.as_ref().map(|guess| guess.message().to_owned()))
    });
    faults.warn(|| decoded.warning);
    Some((reported(parsed, faults)?, decoded.encoded))
}

/// A layout and its text, or `None` with the cause in `faults`.
pub(super) fn open_layout(
    input: &Input,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<(Layout, Arc<Document>)> {
    let (document, _) = open(input, memory, faults)?;
    if document.source.text().len() > LAYOUT_BYTES {
        let message = format!("the layout is larger than the limit of {LAYOUT_BYTES} bytes");
        faults.push(Diagnostic::new(ErrorKind::Limit, message).at(document.top().opening()));
        return None;
    }
    let layout = reported(Layout::read(document.top(), faults), faults)?;
    // Writing recurses once for each step of a path.
    let depth = memory.limits.check(Limit::Nesting, layout.depth());
    reported(
        depth.map_err(|fault| fault.about("a path of the layout").at(document.top().opening())),
        faults,
    )?;
    Some((layout, document))
}

/// A config, or `None` with the cause in `faults`.
pub(super) fn open_config(
    config: &Input,
    layout: Option<&Input>,
    memory: &MemoryBudget<'_>,
    faults: &mut Faults,
) -> Option<(Listing, StoredFile)> {
    let opened = open(config, memory, faults);
    let (layout, layout_source) = match layout {
        Some(input) => open_layout(input, memory, faults)
            .map(|(layout, file)| (layout, Some(Arc::clone(&file.source))))?,
        None => (Layout::own(), None),
    };
    let (document, encoded) = opened?;
    let source = Arc::clone(&document.source);
    let file =
        StoredFile { path: config.path().map(ToOwned::to_owned), source, encoded, layout: layout_source };
    Some((reported(Listing::find(document, layout, memory), faults)?, file))
}
