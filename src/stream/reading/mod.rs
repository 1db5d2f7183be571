//! Turns a token into the value of a field, by the same loose rules as for the values in a config.
//!
//! A token, a field and the decimal mark go in, and a value or a fault comes out. `fast` handles plain numbers and
//! text, and this file the rest. The folder knows nothing of where a record is in the stream, so its faults have no
//! place.

mod fast;

use std::borrow::Cow;

pub use fast::FastRead;

use super::csv::{MarkEvidence, depends_on_mark, mark_evidence};
use super::json;
use crate::document::Scalar;
use crate::document::loose::{
    DecimalMark, ReadRules, ambiguous_number, is_no_reading, plain_digits, untyped_scalar,
};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::schema::SchemaField;
use crate::value::{Exact, TypeSet, UnionMember, Value};

/// The rules for numbers in text that hold in one chunk.
#[derive(Clone, Copy)]
pub struct NumberRules {
    /// The decimal mark, if it is known.
    pub mark: Option<DecimalMark>,
    /// Whether the mark was stated by the caller or implied by the separator, rather than detected from the numbers.
    pub is_given: bool,
}

impl NumberRules {
    /// The loose rules for reading a value of `field` with this mark.
    pub fn rules_for<'f>(self, field: &'f SchemaField) -> ReadRules<'f> {
        ReadRules {
            declared: &field.declared,
            missing: &field.declaration.missing,
            mark: self.mark,
            time: Default::default(),
        }
    }

    /// Whether [`scalar`](NumberRules::scalar) is sure to refuse this text as a number. This is cheaper than calling
    /// it, because no message is worded.
    pub fn surely_refuses(self, field: &SchemaField, scalar: Scalar<'_>) -> bool {
        let (Scalar::Text(text) | Scalar::Bare(text)) = scalar else { return false };
        let is_number = matches!(
            field.declared.members(),
            [UnionMember::Int { .. }
                | UnionMember::Uint { .. }
                | UnionMember::Float { .. }
                | UnionMember::Decimal]
        );
        let is_word =
            is_number && text.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_no_reading(text);
        let is_in_doubt = || {
            matches!((scalar, self.mark), (Scalar::Bare(_), None))
                && (is_number || field.declared.members() == [UnionMember::Any])
                && mark_evidence(text) == MarkEvidence::Ambiguous
        };
        (is_word || is_in_doubt()) && field.declaration.missing.iter().all(Value::is_number)
    }

    /// The exact digits of `scalar`, if the field has scaling and the float `value` that was read from them lost some.
    pub fn extra_digits(self, field: &SchemaField, scalar: Scalar<'_>, value: &Value) -> Option<Exact> {
        field.scaling.as_ref().and_then(|_| self.rules_for(field).extra_digits(scalar, value))
    }

    /// Reads `scalar` as a value of `field`. A fault has no place yet.
    pub fn scalar(self, field: &SchemaField, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        let Scalar::Bare(cell) = scalar else { return self.rules_for(field).scalar(scalar) };
        let is_marker =
            || field.declaration.missing.iter().any(|it| it.as_str().map(str::trim) == Some(cell.trim()));
        if !depends_on_mark(field) || is_marker() {
            return self.rules_for(field).scalar(scalar);
        }
        let is_untyped = field.declared.members() == [UnionMember::Any];
        let mark = match (mark_evidence(cell), self.mark) {
            (MarkEvidence::Ambiguous, None) => return Err(mark_unknown(cell.trim())),
            (MarkEvidence::Shows(shown), Some(mark)) if shown != mark => {
                let is_text =
                    is_untyped && self.is_given && json::number(cell.as_bytes(), 0) != Some(cell.len());
                return match field.declared.types().overlaps(TypeSet::STRING) && (is_text || !is_untyped) {
                    true => Ok(Value::from(cell)),
                    false => Err(wrong_mark(cell.trim(), mark)),
                };
            }
            (MarkEvidence::Shows(mark), _) | (MarkEvidence::Ambiguous, Some(mark)) => Some(mark),
            (MarkEvidence::None, _) => None,
        };
        if !is_untyped {
            return self.rules_for(field).scalar(scalar);
        }
        // Digits with plain spaces between them may be a telephone number, but no-break spaces group a number.
        let is_grouped = cell.trim().contains(['\u{a0}', '\u{202f}', '\u{2009}', '−']);
        let digits = (mark.is_some() || is_grouped).then(|| plain_digits(cell, mark).ok()).flatten();
        let is_number = |digits: &Cow<'_, str>| json::number(digits.as_bytes(), 0) == Some(digits.len());
        match (digits.filter(is_number), parse_bool(cell.trim().as_bytes())) {
            (Some(digits), _) => untyped_scalar(Scalar::Number(&digits)),
            (_, Some(truth)) => Ok(Value::Bool(truth)),
            _ => untyped_scalar(scalar),
        }
    }
}

/// The fault for a cell such as `1.234`, when the decimal mark is unknown.
fn mark_unknown(cell: &str) -> Diagnostic {
    ambiguous_number(cell)
        .with_help("the file does not show its decimal mark: give `--decimal point` or `--decimal comma`")
}

/// The fault for a cell that is a number only under the opposite of the file's `mark`.
fn wrong_mark(cell: &str, mark: DecimalMark) -> Diagnostic {
    let (ours, theirs) = if mark == DecimalMark::Point { ("point", "comma") } else { ("comma", "point") };
    let message = format!("'{}' is not a number where the decimal mark is the {ours}", abridged(cell));
    Diagnostic::new(ErrorKind::Invalid, message).with_help(format!(
        "a file has one mark: give `--decimal {theirs}` if it is the {theirs}, or the type `string` if this is text"
    ))
}

/// Reads `true` or `false` in any letter case, since spreadsheets write them in capitals.
fn parse_bool(cell: &[u8]) -> Option<bool> {
    let is_true = cell.eq_ignore_ascii_case(b"true");
    (is_true || cell.eq_ignore_ascii_case(b"false")).then_some(is_true)
}
