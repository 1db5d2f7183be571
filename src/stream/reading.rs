//! From a token to the value of a field, by the loose rules of configs.

use std::borrow::Cow;

use super::csv::{Evidence, evidence};
use super::json;
use super::token::{Kind, Token};
use crate::document::Scalar;
use crate::document::loose::{DecimalMark, Reading, plain_digits, untyped_scalar};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::schema::Slot;
use crate::value::{Member, TypeSet, Value, float};

/// The values that a field takes without the loose rules being asked. The result is the one that they would give.
#[derive(Clone, Copy)]
pub enum Quick {
    Never,
    Any,
    Float,
    Whole { low: i64, high: i64 },
    Text,
}

impl Quick {
    pub fn of(field: &Slot) -> Quick {
        let narrow = |bound: i128| i64::try_from(bound).unwrap_or(i64::MAX);
        let is_digits = |text: &str| plain_number(text.trim().replace(',', ".").as_bytes(), b'.').is_some();
        let mut markers = field.declaration.missing.iter().filter_map(Value::as_str).peekable();
        match field.declared.members() {
            [Member::Any] if markers.peek().is_none() => Quick::Any,
            [Member::String] if markers.peek().is_none() => Quick::Text,
            _ if markers.any(is_digits) => Quick::Never,
            [Member::Float { bits: 64 }] => Quick::Float,
            [member] if let Some((low, high)) = member.range() => {
                Quick::Whole { low: narrow(low), high: narrow(high) }
            }
            _ => Quick::Never,
        }
    }

    #[inline]
    pub fn read(self, token: Token, chunk: &str, mark: Option<DecimalMark>) -> Option<Value> {
        let written = &chunk.as_bytes()[token.range()];
        let point = match mark {
            Some(DecimalMark::Point) => b'.',
            Some(DecimalMark::Comma) => b',',
            // No byte is taken for the mark, since a digit is tried first.
            None => b'0',
        };
        let number = match (self, token.kind) {
            (Quick::Any | Quick::Text, Kind::Text) | (Quick::Text, Kind::Bare | Kind::Quoted) => {
                return Some(Value::from(&*token.text(chunk)));
            }
            (Quick::Never | Quick::Text, _) => None,
            (_, Kind::Number) => plain_number(written, b'.'),
            (_, Kind::Bare) => plain_number(written, point),
            (_, Kind::Quoted | Kind::Text) => plain_number(&written[1..written.len() - 1], point),
            _ => None,
        };
        match (self, number) {
            (Quick::Any, Some((digits, 0))) => Some(Value::Int(digits)),
            (Quick::Any | Quick::Float, Some((digits, places))) => {
                float::compose(digits, -places).map(Value::Float)
            }
            (Quick::Whole { low, high }, Some((digits, 0))) if (low..=high).contains(&digits) => {
                Some(if low < 0 { Value::Int(digits) } else { Value::Uint(digits.cast_unsigned()) })
            }
            (Quick::Any, None) if token.kind == Kind::Bare && is_surely_text(written) => {
                Some(Value::from(token.written(chunk)))
            }
            _ => None,
        }
    }
}

/// The digits and the places of a short number that has no zeros before it and no exponent.
#[inline]
fn plain_number(written: &[u8], point: u8) -> Option<(i64, i32)> {
    const MOST_DIGITS: usize = 18;
    let unsigned = written.strip_prefix(b"-").unwrap_or(written);
    if unsigned.len() > MOST_DIGITS || matches!(unsigned, [] | [b'0', b'0'..=b'9', ..]) {
        return None;
    }
    let (mut digits, mut places) = (0, 0);
    for (at, &byte) in unsigned.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            _ if byte == point && places == 0 && (1..unsigned.len() - 1).contains(&at) => {
                places = (unsigned.len() - 1 - at) as i32;
            }
            _ => return None,
        }
    }
    Some((if unsigned.len() < written.len() { -digits } else { digits }, places))
}

/// Whether a cell has a character that no number has, and is no bool.
#[inline]
fn is_surely_text(cell: &[u8]) -> bool {
    let is_foreign = |byte: &u8| (b':'..=b'z').contains(byte) && !matches!(byte, b'e' | b'E' | b'_');
    cell.iter().any(is_foreign) && truth(cell.trim_ascii()).is_none()
}

/// Spreadsheets write bools in capitals.
fn truth(cell: &[u8]) -> Option<bool> {
    let is_true = cell.eq_ignore_ascii_case(b"true");
    (is_true || cell.eq_ignore_ascii_case(b"false")).then_some(is_true)
}

/// The rules for numbers in text that hold in one chunk.
#[derive(Clone, Copy)]
pub struct Marks {
    pub mark: Option<DecimalMark>,
    /// The separator or the caller gave the mark, and not the file's numbers.
    pub is_given: bool,
}

impl Marks {
    pub fn reading<'f>(self, field: &'f Slot) -> Reading<'f> {
        Reading { declared: &field.declared, missing: &field.declaration.missing, mark: self.mark }
    }

    /// The value, or a fault without a place.
    pub fn scalar(self, field: &Slot, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        let Scalar::Bare(cell) = scalar else { return self.reading(field).scalar(scalar) };
        let is_marker =
            || field.declaration.missing.iter().any(|it| it.as_str().map(str::trim) == Some(cell.trim()));
        if !field.declared.types().overlaps(TypeSet::NUMBER) || is_marker() {
            return self.reading(field).scalar(scalar);
        }
        let is_untyped = field.declared.members() == [Member::Any];
        let mark = match (evidence(cell), self.mark) {
            (Evidence::Ambiguous, None) => return Err(two_readings(cell.trim())),
            (Evidence::Shows(shown), Some(mark)) if shown != mark => {
                let is_text =
                    is_untyped && self.is_given && json::number(cell.as_bytes(), 0) != Some(cell.len());
                return match field.declared.types().overlaps(TypeSet::STRING) && (is_text || !is_untyped) {
                    true => Ok(Value::from(cell)),
                    false => Err(other_mark(cell.trim(), mark)),
                };
            }
            (Evidence::Shows(mark), _) | (Evidence::Ambiguous, Some(mark)) => Some(mark),
            (Evidence::None, _) => None,
        };
        if !is_untyped {
            return self.reading(field).scalar(scalar);
        }
        // Digits with plain spaces between them may be a telephone number, but no-break spaces group a number.
        let is_grouped = cell.trim().contains(['\u{a0}', '\u{202f}', '\u{2009}', '−']);
        let digits = (mark.is_some() || is_grouped).then(|| plain_digits(cell, mark).ok()).flatten();
        let is_number = |digits: &Cow<'_, str>| json::number(digits.as_bytes(), 0) == Some(digits.len());
        match (digits.filter(is_number), truth(cell.trim().as_bytes())) {
            (Some(digits), _) => untyped_scalar(Scalar::Number(&digits)),
            (_, Some(truth)) => Ok(Value::Bool(truth)),
            _ => untyped_scalar(scalar),
        }
    }
}

fn two_readings(cell: &str) -> Diagnostic {
    let (grouped, fraction) = (cell.replace([',', '.'], ""), cell.replace(',', "."));
    Diagnostic::new(
        ErrorKind::Invalid,
        format!("'{}' has two readings: {grouped} and {fraction}", abridged(cell)),
    )
    .with_help("the file does not show its decimal mark: give `--decimal point` or `--decimal comma`")
}

fn other_mark(cell: &str, mark: DecimalMark) -> Diagnostic {
    let (ours, theirs) = if mark == DecimalMark::Point { ("point", "comma") } else { ("comma", "point") };
    let message = format!("'{}' is not a number where the decimal mark is the {ours}", abridged(cell));
    Diagnostic::new(ErrorKind::Invalid, message).with_help(format!(
        "a file has one mark: give `--decimal {theirs}` if it is the {theirs}, or the type `string` if this is text"
    ))
}
