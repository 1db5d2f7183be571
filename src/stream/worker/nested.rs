//! Reads a list or an object, from a JSON record or from a cell that holds JSON.

use std::sync::Arc;

use super::value::{InputValue, Remark};
use crate::document::loose::ReadNotes;
use crate::document::{Document, Format, Scalar};
use crate::report::{Diagnostic, ErrorKind, Source, abridged};
use crate::schema::SchemaField;
use crate::stream::reading::CellRules;
use crate::stream::record::RecordText;
use crate::stream::token::{Token, TokenKind};
use crate::value::{Limit, Limits, MemoryBudget, UnionMember, Value};

/// Reads `token` as a value of `field`. With `is_kind_only`, a fault gets no place.
pub fn read_nested<'a>(
    field: &'a SchemaField,
    rules: &CellRules<'a>,
    limits: &Limits,
    token: Token,
    record: &RecordText<'_>,
    is_kind_only: bool,
) -> Result<InputValue, Diagnostic> {
    let read = |source: Arc<Source>| {
        // Parsing stops where the value is sure to be too large, long before it would be built.
        let bounded = Limits { config_values: limits.value_bytes / Value::BYTES + 1, ..*limits };
        let document = Document::parse(source, Format::Json, &MemoryBudget::new(&bounded)).map_err(
            |fault| match fault.kind() {
                ErrorKind::Limit => Limit::ValueBytes.exceeded(limits.value_bytes),
                _ => fault,
            },
        )?;
        limits.check(Limit::ValueBytes, document.root().extent().bytes)?;
        let mut notes = ReadNotes::default();
        let value = rules.rules_for(field).node(document.root(), field.name(), &mut notes)?;
        let digits = notes.scalar.and_then(|scalar| rules.extra_digits(field, scalar, &value));
        let remark = notes.unwrapped.map(|member| {
            let key = member.key_place().span.range();
            Remark::Unwrapped(abridged(member.key()), token.start + key.start..token.start + key.end)
        });
        Ok(InputValue { value, digits, remark })
    };
    let written = match token.kind {
        TokenKind::Quoted => token.text(record.chunk()),
        _ => token.written(record.chunk()).into(),
    };
    // Finding a value's place in the stream takes a count of lines. So the value is first read without a place, and
    // read again with one only if there is a fault to report.
    match read(Source::new(None, &*written)) {
        Err(_) if !is_kind_only => read(Source::embedded(
            written,
            record.source(),
            vec![(0, (token.start - record.range.start) as u32)],
        )),
        reading => reading,
    }
}

/// Whether a cell holds a list or a record, as `map` writes one, for a field that is declared to take it.
pub fn is_json_cell(field: &SchemaField, scalar: Scalar<'_>) -> bool {
    let Scalar::Bare(cell) = scalar else { return false };
    let members = field.declared.members();
    !members.contains(&UnionMember::String)
        && members.iter().any(|member| match member {
            UnionMember::List(_) => cell.trim_start().starts_with('['),
            UnionMember::Record => cell.trim_start().starts_with('{'),
            _ => false,
        })
}
