//! Reads plain numbers and plain text, which most values are, without going through the loose rules.

use std::borrow::Cow;

use super::parse_bool;
use crate::batch::Cell;
use crate::document::loose::DecimalMark;
use crate::kernel::Word;
use crate::schema::SchemaField;
use crate::stream::token::{Token, TokenKind};
use crate::value::{TypeTag, UnionMember, Value, float};

/// Which tokens of a field can be read by a shortcut. The result is always the one that the loose rules would give.
#[derive(Clone, Copy)]
pub enum FastRead {
    /// Only null has a shortcut.
    Never,
    /// The field has no declared type, and takes plain ints, floats and text.
    Any,
    /// The field is a 64-bit float.
    Float,
    /// Like `Any` if `is_untyped`, and else like `Float`, for a field with scaling. It takes only floats of up to 15
    /// digits, since a float keeps all of those for the scaling.
    Scaled { is_untyped: bool },
    /// The field is an integer in this range.
    Whole { low: i64, high: i64 },
    /// The field is a string.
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

    /// Reads `token`, or returns `None` if it needs the loose rules.
    #[inline(always)]
    pub fn read(self, token: Token, chunk: &str, mark: Option<DecimalMark>) -> Option<Cell<'_>> {
        let written = &chunk.as_bytes()[token.range()];
        let point = match mark {
            Some(DecimalMark::Point) => b'.',
            Some(DecimalMark::Comma) => b',',
            // With no known mark, a digit is used in its place. It never matches, because digits are consumed first.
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
                float::nearest_fast(digits, -places)
                    .map(|number| Cell::Word(number.to_bits(), TypeTag::FLOAT))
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

/// Parses a short number without leading zeros or an exponent. Returns its digits and its number of decimal places:
/// `-12.50` gives `(-1250, 2)`.
#[inline]
fn plain_number(written: &[u8], point: u8) -> Option<(i64, i32)> {
    const MAX_DIGITS: usize = 18;
    let unsigned = written.strip_prefix(b"-").unwrap_or(written);
    if unsigned.len() > MAX_DIGITS || matches!(unsigned, [] | [b'0', b'0'..=b'9', ..]) {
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

/// Appends the digits at the start of `bytes` to the number `sum`, and returns it with the bytes that are left.
#[inline(always)]
fn leading_digits(mut sum: i64, mut bytes: &[u8]) -> (i64, &[u8]) {
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        (sum, bytes) = (sum * 10 + i64::from(digit - b'0'), rest);
    }
    (sum, bytes)
}

/// Whether a cell has a character that no number has, and is not a bool.
#[inline]
fn is_surely_text(cell: &[u8]) -> bool {
    let is_foreign = |byte: &u8| (b':'..=b'z').contains(byte) && !matches!(byte, b'e' | b'E' | b'_');
    cell.iter().any(is_foreign) && parse_bool(cell.trim_ascii()).is_none()
}
