//! Reads a token by the type of its field, with the same loose rules as for the values in a config.

use std::borrow::Cow;

use crate::document::Scalar;
use crate::document::loose::{DecimalMark, ReadRules, ambiguous_number, plain_digits, untyped_scalar};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::schema::SchemaField;
use crate::stream::cell::{MarkEvidence, is_marker_word, mark_evidence, parse_bool, with_sign_first};
use crate::stream::json;
use crate::value::time::TimeRules;
use crate::value::{Exact, TypeSet, UnionMember, Value};

/// The rules for numbers and times in text that hold for one cell.
#[derive(Clone, Copy)]
pub struct CellRules<'a> {
    /// The decimal mark, if it is known.
    pub mark: Option<DecimalMark>,
    /// Whether the mark was stated by the caller or implied by the separator, rather than detected from the numbers.
    pub is_mark_given: bool,
    pub time: TimeRules<'a>,
}

/// Whether the decimal mark matters for the cells of a field. That includes times, which may be given in seconds.
pub fn depends_on_mark(field: &SchemaField) -> bool {
    field.declared.types().overlaps(TypeSet::NUMBER | TypeSet::DURATION | TypeSet::TIMESTAMP)
}

impl<'a> CellRules<'a> {
    /// The loose rules for reading a value of `field`.
    pub fn rules_for(&self, field: &'a SchemaField) -> ReadRules<'a> {
        ReadRules {
            declared: &field.declared,
            missing: &field.declaration.missing,
            mark: self.mark,
            time: self.time,
        }
    }

    /// Whether [`scalar`](CellRules::scalar) is sure to refuse this text as a number. This is cheaper than calling it,
    /// because no message is worded.
    pub fn surely_refuses(&self, field: &SchemaField, scalar: Scalar<'_>) -> bool {
        let (Scalar::Text(text) | Scalar::Bare(text)) = scalar else { return false };
        let is_number = matches!(
            field.declared.members(),
            [UnionMember::Int { .. }
                | UnionMember::Uint { .. }
                | UnionMember::Float { .. }
                | UnionMember::Decimal]
        );
        let is_word =
            is_number && text.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_marker_word(text.trim());
        let is_in_doubt = || {
            matches!((scalar, self.mark), (Scalar::Bare(_), None))
                && (is_number || field.declared.members() == [UnionMember::Any])
                && mark_evidence(text) == MarkEvidence::Ambiguous
        };
        (is_word || is_in_doubt()) && field.declaration.missing.iter().all(Value::is_number)
    }

    /// The exact digits of `scalar`, if the field has scaling and the float `value` that was read from them lost some.
    pub fn extra_digits(&self, field: &'a SchemaField, scalar: Scalar<'_>, value: &Value) -> Option<Exact> {
        field.scaling.as_ref().and_then(|_| self.rules_for(field).extra_digits(scalar, value))
    }

    /// Reads `scalar` as a value of `field`. A fault has no place yet.
    pub fn scalar(&self, field: &'a SchemaField, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        let (Scalar::Bare(text) | Scalar::Text(text)) = scalar else {
            return self.rules_for(field).scalar(scalar);
        };
        let (types, missing) = (field.declared.types(), &field.declaration.missing);
        if !depends_on_mark(field) || missing.iter().any(|it| it.as_str().map(str::trim) == Some(text.trim()))
        {
            return self.rules_for(field).scalar(scalar);
        }
        let (holds_text, is_untyped) =
            (types.overlaps(TypeSet::STRING), field.declared.members() == [UnionMember::Any]);
        match scalar {
            _ if (!holds_text || field.scaling.is_some()) && is_marker_word(text) => Ok(Value::Null),
            Scalar::Text(_) => self.rules_for(field).scalar(scalar),
            _ if is_untyped && field.scaling.is_some() => self.number(scalar),
            _ if is_untyped => self.as_it_looks(scalar),
            _ => {
                let cell = if holds_text { Cow::Borrowed(text) } else { with_sign_first(text) };
                match self.mark_for(&cell) {
                    Err(_) if holds_text && self.mark.is_some() => Ok(Value::from(text)),
                    mark => mark.and_then(|_| self.rules_for(field).scalar(Scalar::Bare(&cell))),
                }
            }
        }
    }

    /// The mark that `cell` must be read with, if that matters. It is a fault if the cell has two readings and the mark
    /// is unknown, or if it is a number only under the other mark.
    pub(super) fn mark_for(&self, cell: &str) -> Result<Option<DecimalMark>, Diagnostic> {
        match (mark_evidence(cell), self.mark) {
            (MarkEvidence::Ambiguous, None) => Err(mark_unknown(cell.trim())),
            (MarkEvidence::Shows(shown), Some(mark)) if shown != mark => Err(wrong_mark(cell.trim(), mark)),
            (MarkEvidence::Shows(mark), _) | (MarkEvidence::Ambiguous, Some(mark)) => Ok(Some(mark)),
            (MarkEvidence::None, _) => Ok(None),
        }
    }

    /// Reads a cell as a number or a bool if it surely is one, and else as text. A JSON value keeps its type.
    pub fn as_it_looks(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        let Scalar::Bare(cell) = scalar else { return untyped_scalar(scalar) };
        let is_number = |digits: &str| json::number(digits.as_bytes(), 0) == Some(digits.len());
        let mark = match self.mark_for(cell) {
            Err(_) if self.is_mark_given && !is_number(cell) => return Ok(Value::from(cell)),
            mark => mark?,
        };
        // Digits with plain spaces between them may be a telephone number, but no-break spaces group a number.
        let is_grouped = cell.trim().contains(['\u{a0}', '\u{202f}', '\u{2009}', '−']);
        let digits = (mark.is_some() || is_grouped).then(|| plain_digits(cell, mark).ok()).flatten();
        match (digits.filter(|digits| is_number(digits)), parse_bool(cell.trim().as_bytes())) {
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
    let (ours, theirs) = (mark.name(), mark.other().name());
    let message = format!("'{}' is not a number where the decimal mark is the {ours}", abridged(cell));
    Diagnostic::new(ErrorKind::Invalid, message).with_help(format!(
        "a file has one mark: give `--decimal {theirs}` if it is the {theirs}, or the type `string` if this is text"
    ))
}
