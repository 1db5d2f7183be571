//! Plain numbers and plain text, which most values are.

use std::borrow::Cow;

use super::truth;
use crate::batch::Cell;
use crate::document::loose::DecimalMark;
use crate::kernel::Word;
use crate::schema::SchemaField;
use crate::stream::token::{Token, TokenKind};
use crate::value::{TypeTag, UnionMember, Value, float};

/// The values that a field takes without the loose rules being asked. The result is the one that they would give.
#[derive(Clone, Copy)]
pub enum FastRead {
    Never,
    Any,
    Float,
    /// As `Any` and `Float`, for numbers short enough that a float keeps their digits for scaling.
    Scaled {
        is_untyped: bool,
    },
    Whole {
        low: i64,
        high: i64,
    },
    Text,
}

impl FastRead {
    pub fn of(field: &SchemaField) -> FastRead {
        let narrow = |bound: i128| i64::try_from(bound).unwrap_or(i64::MAX);
        let is_digits = |text: &str| plain_number(text.trim().replace(',', ".").as_bytes(), b'.').is_some();
        let mut markers = field.declaration.missing.iter().filter_map(Value::as_str).peekable();
        let is_scaled = field.scaling.is_some();
        match field.declared.members() {
            [UnionMember::Any] if is_scaled && markers.peek().is_none() => {
                FastRead::Scaled { is_untyped: true }
            }
            [UnionMember::Any] if markers.peek().is_none() => FastRead::Any,
            [UnionMember::String] if markers.peek().is_none() && !field.declaration.constant => {
                FastRead::Text
            }
            _ if markers.any(is_digits) => FastRead::Never,
            [UnionMember::Float { bits: 64 }] if is_scaled => FastRead::Scaled { is_untyped: false },
            [UnionMember::Float { bits: 64 }] => FastRead::Float,
            [member] if let Some((low, high)) = member.range() => {
                FastRead::Whole { low: narrow(low), high: narrow(high) }
            }
            _ => FastRead::Never,
        }
    }

    #[inline(always)]
    pub fn read(self, token: Token, chunk: &str, mark: Option<DecimalMark>) -> Option<Cell<'_>> {
        let written = &chunk.as_bytes()[token.range()];
        let point = match mark {
            Some(DecimalMark::Point) => b'.',
            Some(DecimalMark::Comma) => b',',
            // No byte is taken for the mark, since a digit is tried first.
            None => b'0',
        };
        let number = match (self, token.kind) {
            (FastRead::Any | FastRead::Scaled { is_untyped: true } | FastRead::Text, TokenKind::Text)
            | (FastRead::Text, TokenKind::Bare | TokenKind::Quoted) => {
                return if let Cow::Borrowed(text) = token.text(chunk) {
                    Some(Cell::Text(text))
                } else {
                    None
                };
            }
            (_, TokenKind::Null) => return Some(Cell::Null),
            (FastRead::Never | FastRead::Text, _) => None,
            (_, TokenKind::Number) => plain_number(written, b'.'),
            (_, TokenKind::Bare) => plain_number(written, point),
            (_, TokenKind::Quoted | TokenKind::Text) => plain_number(&written[1..written.len() - 1], point),
            _ => None,
        };
        match (self, number) {
            (FastRead::Any | FastRead::Scaled { is_untyped: true }, Some((digits, 0))) => {
                Some(Cell::Word(digits as Word, TypeTag::INT))
            }
            (FastRead::Scaled { .. }, Some((digits, _))) if digits.unsigned_abs() >= 10u64.pow(15) => None,
            (FastRead::Any | FastRead::Float | FastRead::Scaled { .. }, Some((digits, places))) => {
                float::compose(digits, -places).map(|number| Cell::Word(number.to_bits(), TypeTag::FLOAT))
            }
            (FastRead::Whole { low, high }, Some((digits, 0))) if (low..=high).contains(&digits) => {
                Some(Cell::Word(digits as Word, if low < 0 { TypeTag::INT } else { TypeTag::UINT }))
            }
            (FastRead::Any, None) if token.kind == TokenKind::Bare && is_surely_text(written) => {
                Some(Cell::Text(token.written(chunk)))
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
    let (whole, rest) = leading_digits(0, unsigned);
    let (digits, places) = match rest {
        [] => (whole, 0),
        [mark, fraction @ ..] if *mark == point && !fraction.is_empty() && rest.len() < unsigned.len() => {
            let (digits, []) = leading_digits(whole, fraction) else { return None };
            (digits, fraction.len() as i32)
        }
        _ => return None,
    };
    Some((if unsigned.len() < written.len() { -digits } else { digits }, places))
}

/// `sum` with the digits at the start of `bytes` after its own, and the bytes that are left.
#[inline(always)]
fn leading_digits(mut sum: i64, mut bytes: &[u8]) -> (i64, &[u8]) {
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        (sum, bytes) = (sum * 10 + i64::from(digit - b'0'), rest);
    }
    (sum, bytes)
}

/// Whether a cell has a character that no number has, and is no bool.
#[inline]
fn is_surely_text(cell: &[u8]) -> bool {
    let is_foreign = |byte: &u8| (b':'..=b'z').contains(byte) && !matches!(byte, b'e' | b'E' | b'_');
    cell.iter().any(is_foreign) && truth(cell.trim_ascii()).is_none()
}
