//! Reads plain numbers and plain text, which most values are, without going through the loose rules.

use std::borrow::Cow;
use std::ops::Range;

use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::number::{leading_digits, plain_number};
use crate::batch::{Cell, packed};
use crate::document::loose::DecimalMark;
use crate::kernel::{FALLBACK, Word};
use crate::schema::SchemaField;
use crate::stream::cell::{is_marker_word, parse_bool};
use crate::stream::description::ColumnTraits;
use crate::stream::needs::{Need, NoReading};
use crate::stream::token::{Token, TokenKind};
use crate::value::float::MAX_EXACT_WHOLE;
use crate::value::{Decimal, Timestamp, TypeTag, UnionMember, Value, float};

/// A float keeps all the digits of any number below this, so scaling can start from them.
const SCALED_DIGITS_END: u64 = 10_u64.pow(15);

/// Which markers mean no reading for one input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MarkerRead {
    AllText,
    /// Only those that the caller has added. A field with a type has its own rule for the usual words.
    AddedNull,
    AllNull,
}

impl MarkerRead {
    pub fn of(need: Option<&Need>, traits: ColumnTraits) -> MarkerRead {
        match need {
            Some(Need::Text(NoReading::Never | NoReading::IfEmpty)) => MarkerRead::AllText,
            None | Some(Need::AsItLooks) => MarkerRead::AddedNull,
            Some(
                Need::Optional
                | Need::Text(NoReading::AsOptional)
                | Need::Ordered(_)
                | Need::Added(_)
                | Need::Measured,
            ) if !traits.markers_mean_null() => MarkerRead::AddedNull,
            _ => MarkerRead::AllNull,
        }
    }
}

/// Which tokens of an input can be read by a shortcut. The result is always the one that the loose rules would give.
#[derive(Clone, Copy)]
pub struct FastRead {
    numbers: Numbers,
    texts: Texts,
    /// Whether a word such as `N/A` is null, and whether an empty cell is.
    has_null_words: bool,
    has_null_blanks: bool,
}

/// Reads the tokens of a column whose numbers all have one type, with nothing left to decide for each.
#[derive(Clone, Copy)]
pub struct WordRead {
    is_float: bool,
    takes_wholes: bool,
    /// Whether a whole number that is no float goes into the column as a packed int.
    packs_ints: bool,
    /// The range of a number's digits, taken without its point.
    low: i64,
    high: i64,
    points: [u8; 2],
    has_null_blanks: bool,
}

impl WordRead {
    /// The same for a mixed column.
    pub fn packing_ints(self) -> WordRead {
        WordRead { packs_ints: true, ..self }
    }

    /// The word of `token`, which is `FALLBACK` for no reading. `None` leaves it to [`FastRead::read`].
    #[inline(always)]
    pub fn read(&self, token: Token, chunk: &[u8]) -> Option<Word> {
        let (range, point) = match token.kind {
            TokenKind::Bare if token.start == token.end => return self.has_null_blanks.then_some(FALLBACK),
            TokenKind::Null => return Some(FALLBACK),
            TokenKind::Bare => (token.range(), self.points[0]),
            TokenKind::Number => (token.range(), b'.'),
            TokenKind::Quoted => (token.start + 1..token.end - 1, self.points[1]),
            _ => return None,
        };
        let (digits, places) =
            plain_number(chunk, range, point).filter(|it| (self.low..=self.high).contains(&it.0))?;
        match self.is_float {
            _ if places == 0 && !self.takes_wholes => {
                Some(packed(digits as Word)).filter(|&word| self.packs_ints && word != FALLBACK)
            }
            true => float::nearest_fast(digits, -places).map(f64::to_bits),
            false => (places == 0).then_some(digits as Word),
        }
    }
}

/// The plain numbers that have a shortcut.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbers {
    None,
    /// Ints and floats, each as it is written.
    Any,
    /// Any number, as a 64-bit float.
    Float,
    /// Like `Any` if `is_untyped`, and else like `Float`, for a field with scaling. It takes only floats of up to 15
    /// digits, since a float keeps all of those for the scaling.
    Scaled {
        is_untyped: bool,
    },
    /// Any number, as a decimal with its places.
    Decimal,
    /// The integers in this range.
    Whole {
        low: i64,
        high: i64,
    },
}

/// The text that has a shortcut.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Texts {
    /// No token is read as text, and a JSON string is a number if it spells one.
    Never,
    /// No token is read as text, and a JSON string is left to the loose rules.
    NeverInCells,
    /// A JSON string, and a cell that cannot be a number or a bool.
    Sure,
    All,
    /// A time as in `2024-03-01T12:00:00Z`. If only its clock counts, the `Z` may be left out.
    Time {
        is_clock_only: bool,
    },
}

impl FastRead {
    /// Only null has a shortcut.
    pub const NEVER: FastRead = FastRead {
        numbers: Numbers::None,
        texts: Texts::Never,
        has_null_words: false,
        has_null_blanks: false,
    };
    /// Plain ints and floats.
    pub const NUMBERS: FastRead = FastRead { numbers: Numbers::Any, ..FastRead::NEVER };
    /// The cells that are written the same whether they are read as text or as a number.
    pub const WHOLE_NUMBERS: FastRead = FastRead {
        numbers: Numbers::Whole { low: 1, high: i64::MAX },
        texts: Texts::Sure,
        ..FastRead::NEVER
    };

    pub fn of(field: &SchemaField, need: Option<&Need>, markers: MarkerRead) -> FastRead {
        let (numbers, texts) = match need {
            None => FastRead::of_type(field),
            Some(Need::AsItLooks | Need::Optional | Need::Selected | Need::Passed { .. }) => {
                (Numbers::Any, Texts::Sure)
            }
            Some(Need::Text(_)) => (Numbers::None, Texts::All),
            Some(Need::Measured) if markers != MarkerRead::AllNull => (Numbers::None, Texts::All),
            Some(Need::Ordered(_) | Need::Measured) if field.declaration.stored.time_keys().is_some() => {
                (Numbers::None, Texts::Never)
            }
            Some(Need::Number | Need::Duration | Need::Ordered(_) | Need::Measured) => {
                (Numbers::Any, Texts::Never)
            }
            Some(Need::Added(_)) => (Numbers::Any, Texts::NeverInCells),
            Some(Need::Time(need)) if field.declaration.stored.time_keys().is_none() => {
                (Numbers::None, Texts::Time { is_clock_only: need.is_clock_only })
            }
            Some(Need::Decimal) => (Numbers::Decimal, Texts::Never),
            Some(Need::Time(_) | Need::Range(_)) => (Numbers::None, Texts::Never),
        };
        let takes_blanks = field.declaration.constant
            || field.declared.members().contains(&UnionMember::String)
            || need == Some(&Need::Text(NoReading::Never));
        FastRead {
            numbers,
            texts,
            has_null_words: markers == MarkerRead::AllNull,
            has_null_blanks: !takes_blanks,
        }
    }

    fn of_type(field: &SchemaField) -> (Numbers, Texts) {
        let narrow = |bound: i128| i64::try_from(bound).unwrap_or(i64::MAX);
        let is_digits = |text: &str| {
            plain_number(text.trim().replace(',', ".").as_bytes(), 0..text.trim().len(), b'.').is_some()
        };
        let mut markers = field.declaration.missing.iter().filter_map(Value::as_str).peekable();
        let is_scaled = field.scaling.is_some();
        let numbers = match field.declared.members() {
            [UnionMember::Any] if is_scaled && markers.peek().is_none() => {
                return (Numbers::Scaled { is_untyped: true }, Texts::NeverInCells);
            }
            [UnionMember::Any] if markers.peek().is_none() => return (Numbers::Any, Texts::Sure),
            [UnionMember::String] if markers.peek().is_none() => return (Numbers::None, Texts::All),
            [UnionMember::Timestamp]
                if markers.peek().is_none() && field.declaration.stored.time_keys().is_none() =>
            {
                return (Numbers::None, Texts::Time { is_clock_only: false });
            }
            _ if markers.any(is_digits) => Numbers::None,
            // No plain number is too large for a `float32`.
            [UnionMember::Float { .. }] if is_scaled => Numbers::Scaled { is_untyped: false },
            [UnionMember::Float { .. }] => Numbers::Float,
            [UnionMember::Decimal] => Numbers::Decimal,
            [member] if let Some((low, high)) = member.range() => {
                Numbers::Whole { low: narrow(low), high: narrow(high) }
            }
            _ => Numbers::None,
        };
        (numbers, Texts::Never)
    }

    /// Whether the input is a time that its field says nothing more about.
    pub fn is_of_plain_times(self) -> bool {
        matches!(self.texts, Texts::Time { .. })
    }

    /// The part of [`read`](FastRead::read) that gives words of the type `tag`. `marks` are those of a cell without
    /// quotes and of one with them.
    pub fn for_words(self, tag: TypeTag, marks: [Option<DecimalMark>; 2]) -> Option<WordRead> {
        let largest = |exact: u64| exact as i64 - 1;
        let (low, high) = match (self.numbers, tag) {
            (Numbers::Any | Numbers::Scaled { is_untyped: true }, TypeTag::INT) => (i64::MIN, i64::MAX),
            (Numbers::Whole { low: 0, high }, TypeTag::UINT) => (0, high),
            (Numbers::Whole { low, high }, TypeTag::INT) if low != 0 => (low, high),
            (Numbers::Any | Numbers::Float, TypeTag::FLOAT) => {
                (-largest(MAX_EXACT_WHOLE), largest(MAX_EXACT_WHOLE))
            }
            (Numbers::Scaled { .. }, TypeTag::FLOAT) => {
                (-largest(SCALED_DIGITS_END), largest(SCALED_DIGITS_END))
            }
            _ => return None,
        };
        let is_float = tag == TypeTag::FLOAT;
        let takes_wholes =
            !is_float || matches!(self.numbers, Numbers::Float | Numbers::Scaled { is_untyped: false });
        let points = marks.map(byte_of);
        Some(WordRead {
            is_float,
            takes_wholes,
            packs_ints: false,
            low,
            high,
            points,
            has_null_blanks: self.has_null_blanks,
        })
    }

    /// The part of [`read`](FastRead::read) that gives most texts. It returns where the text stands in `chunk`.
    #[inline(always)]
    pub fn text_range(self, token: Token, chunk: &str) -> Option<Range<usize>> {
        let range = match (token.kind, self.texts) {
            (TokenKind::Bare, Texts::All) => token.range(),
            (TokenKind::Text, Texts::All | Texts::Sure) => token.start + 1..token.end - 1,
            _ => return None,
        };
        // Text that starts with a digit or a letter is no blank.
        let text = chunk
            .get(range.clone())
            .filter(|it| it.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric))?;
        (!(text.starts_with("Err:") || self.has_null_words && is_marker_word(text))).then_some(range)
    }

    /// Reads `token`, or returns `None` if it needs the loose rules.
    #[inline(always)]
    pub fn read(self, token: Token, chunk: &str, mark: Option<DecimalMark>) -> Option<Cell<'_>> {
        let (bytes, point, inner) =
            (chunk.as_bytes(), byte_of(mark), token.start + 1..token.end.saturating_sub(1));
        let number = match (token.kind, self.texts) {
            (TokenKind::Null, _) => return Some(Cell::Null),
            _ if self.numbers == Numbers::None => None,
            (TokenKind::Bare, _) => plain_number(bytes, token.range(), point),
            (TokenKind::Number, _) => plain_number(bytes, token.range(), b'.'),
            (TokenKind::Quoted, _) => plain_number(bytes, inner, point),
            (TokenKind::Text, Texts::Never) => {
                // A JSON string has a point unless the caller says otherwise. Only `1.000` is in doubt, as a whole number.
                let point = if mark.is_none() && !matches!(self.numbers, Numbers::Whole { .. }) {
                    b'.'
                } else {
                    point
                };
                plain_number(bytes, inner, point)
            }
            _ => None,
        };
        match (self.numbers, number) {
            (_, None) => self.other(token, chunk),
            (Numbers::Any | Numbers::Scaled { is_untyped: true }, Some((digits, 0))) => {
                Some(Cell::Word(digits as Word, TypeTag::INT))
            }
            (Numbers::Decimal, Some((digits, places))) => {
                Some(Cell::Other(Decimal::new(digits, places as u32).into()))
            }
            (Numbers::Scaled { .. }, Some((digits, _))) if digits.unsigned_abs() >= SCALED_DIGITS_END => None,
            (Numbers::Any | Numbers::Float | Numbers::Scaled { .. }, Some((digits, places))) => {
                float::nearest_fast(digits, -places)
                    .map(|number| Cell::Word(number.to_bits(), TypeTag::FLOAT))
            }
            (Numbers::Whole { low, high }, Some((digits, 0))) if (low..=high).contains(&digits) => {
                let is_int = low != 0;
                Some(Cell::Word(digits as Word, if is_int { TypeTag::INT } else { TypeTag::UINT }))
            }
            _ => None,
        }
    }

    /// Reads a token that is not a plain number.
    #[inline(always)]
    fn other(self, token: Token, chunk: &str) -> Option<Cell<'_>> {
        let Cow::Borrowed(text) = token.text(chunk) else { return None };
        let is_text = match (token.kind, text.as_bytes()) {
            (TokenKind::Bare | TokenKind::Quoted, [] | [..=b' ', ..]) if token.is_blank_cell(chunk) => {
                return self.has_null_blanks.then_some(Cell::Null);
            }
            (TokenKind::Bare | TokenKind::Quoted | TokenKind::Text, _)
                if self.has_null_words && is_marker_word(text) =>
            {
                return Some(Cell::Null);
            }
            (TokenKind::Bare | TokenKind::Quoted | TokenKind::Text, time)
                if let Texts::Time { is_clock_only } = self.texts =>
            {
                let clock = time.strip_suffix(b"Z").or(is_clock_only.then_some(time))?;
                return plain_time(clock).map(|time| Cell::Other(time.into()));
            }
            (TokenKind::Text, _) => matches!(self.texts, Texts::Sure | Texts::All),
            (TokenKind::Bare | TokenKind::Quoted, cell) if self.texts == Texts::All => !needs_a_look(cell),
            (TokenKind::Bare | TokenKind::Quoted, _) => self.texts == Texts::Sure && is_surely_text(text),
            _ => false,
        };
        is_text.then_some(Cell::Text(text))
    }
}

/// Parses a date and a time to the second, as in `2024-03-01T12:00:00`, and takes it as UTC.
fn plain_time(text: &[u8]) -> Option<Timestamp> {
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, b':', _, _] = text else {
        return None;
    };
    let number = |at: usize, length: usize| match leading_digits(0, &text[at..at + length]) {
        (number, []) => Some(number),
        _ => None,
    };
    let part = |at| number(at, 2).map(|number| number as i8);
    let clock = DateTime::new(number(0, 4)? as i16, part(5)?, part(8)?, part(11)?, part(14)?, part(17)?, 0);
    Offset::UTC.to_timestamp(clock.ok()?).ok()
}

/// The byte that stands for a decimal mark. If none is known it is a digit, which is never taken for a mark.
#[inline(always)]
fn byte_of(mark: Option<DecimalMark>) -> u8 {
    match mark {
        Some(DecimalMark::Point) => b'.',
        Some(DecimalMark::Comma) => b',',
        None => b'0',
    }
}

/// Whether a cell has a character that no number has, and is not a bool.
#[inline]
fn is_surely_text(cell: &str) -> bool {
    let is_foreign = |byte: &u8| (b':'..=b'z').contains(byte) && !matches!(byte, b'e' | b'E' | b'_');
    let bytes = cell.as_bytes();
    bytes.iter().any(is_foreign) && !needs_a_look(bytes) && parse_bool(cell.trim().as_bytes()).is_none()
}

/// Whether a cell starts as `="123"` or a spreadsheet's error does, such as `#DIV/0!` and `Err:502`.
#[inline(always)]
fn needs_a_look(cell: &[u8]) -> bool {
    matches!(cell, [b'=' | b'#', ..] | [b'E', b'r', b'r', b':', ..])
}
