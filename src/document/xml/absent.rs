//! Replaces the `xml` module when the `xml` feature is off. Reading or writing XML is then an error.

use std::sync::Arc;

use super::parsed::DocumentBuilder;
use super::{LaterTrees, Spacing, Tree, TreeMember};
use crate::report::{Diagnostic, ErrorKind, Source};
use crate::value::MemoryBudget;

fn unavailable() -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, "XML needs the `xml` feature of fieldcalc")
}

pub(super) fn parse<'a>(
    source: &'a Arc<Source>,
    _: &'a MemoryBudget<'a>,
) -> Result<DocumentBuilder<'a>, Diagnostic> {
    Err(unavailable().at(source.place(0..1)))
}

pub(super) fn anchors(_: &str, _: &str, start: u32) -> Vec<(u32, u32)> {
    vec![(0, start)]
}

pub(super) fn write(_: &Tree, _: Spacing, _: LaterTrees<'_>) -> Result<String, Diagnostic> {
    Err(unavailable())
}

pub(super) fn write_member(_: &TreeMember) -> Result<String, Diagnostic> {
    Err(unavailable())
}

pub(super) fn write_text(_: &Tree) -> Option<String> {
    None
}
