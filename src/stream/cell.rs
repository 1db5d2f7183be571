//! Tells what the text of a cell spells: a number, a date, a code, or a marker for no reading.

use std::borrow::Cow;

use super::bytes::skip_digits;
use crate::document::loose::{DecimalMark, plain_digits};
use crate::value::time::{DateStyle, DateText};
use crate::value::{Exact, NotANumber};

/// The words that mean no reading, in any letter case.
const MARKER_WORDS: [&str; 10] =
    ["NaN", "N/A", "NA", "#N/A", "null", "None", "-", "--", "unavailable", "unknown"];

/// Whether `cell` is one of the usual words for no reading.
#[inline]
pub fn is_marker_word(cell: impl AsRef<[u8]>) -> bool {
    let cell = cell.as_ref().trim_ascii();
    matches!(cell, [b'n' | b'N' | b'u' | b'U' | b'-' | b'#', ..])
        && MARKER_WORDS.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell))
}

/// The text in `="123"`, which is how portals keep a spreadsheet from reading a long id as a number.
#[inline]
pub fn wrapped_text(cell: &str) -> Option<&str> {
    cell.strip_prefix("=\"")?.strip_suffix('"').filter(|text| !text.contains('"'))
}

/// Moves the minus of `123-`, as ledgers write it, to the front.
pub fn with_sign_first(cell: &str) -> Cow<'_, str> {
    let is_size =
        |size: &&str| size.starts_with(|c: char| c.is_ascii_digit()) && !size.contains(['-', '/', ':']);
    cell.trim()
        .strip_suffix('-')
        .filter(is_size)
        .map_or(Cow::Borrowed(cell), |size| format!("-{size}").into())
}

/// The number that `cell` spells under `mark`, with a point and no other separators. `007`, `.5` and `+5` are numbers.
pub fn number_digits(cell: &str, mark: Option<DecimalMark>) -> Option<Cow<'_, str>> {
    let starts_number = |c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '−' | '.' | ',');
    if !cell.trim_start().starts_with(starts_number) || cell.contains([':', '/']) {
        return None;
    }
    let digits = match with_sign_first(cell) {
        Cow::Borrowed(cell) => plain_digits(cell, mark).ok()?,
        Cow::Owned(cell) => Cow::Owned(plain_digits(&cell, mark).ok()?.into_owned()),
    };
    (Exact::parse(&digits) != Err(NotANumber::Malformed)).then_some(digits)
}

/// Whether `cell` spells a number under either decimal mark.
pub fn spells_number(cell: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| number_digits(cell, Some(mark)).is_some())
}

/// The date that `cell` starts with. A short text with points, such as `1.2.10`, is taken for a version instead.
pub fn date_in(cell: &str) -> Option<DateText<'_>> {
    let cell = cell.trim();
    let is_version = |date: &DateText<'_>| {
        date.style == DateStyle::Points && date.has_short_year && cell.len() < "01.02.10".len()
    };
    cell.contains(|c: char| c.is_ascii_digit()).then(|| DateText::of(cell))?.filter(|date| !is_version(date))
}

pub fn spells_date(cell: &str) -> bool {
    date_in(cell).is_some()
}

fn starts_with_clock(cell: &str) -> bool {
    matches!(
        cell.as_bytes(),
        [b'0'..=b'9', b'0'..=b'9', b':', b'0'..=b'9', ..] | [b'0'..=b'9', b':', b'0'..=b'9', ..]
    )
}

/// Whether `cell` is bytes in hex, such as `2f61` or `0x2F 0x61`.
pub fn spells_hex(cell: &str) -> bool {
    let mut groups = cell.split([' ', ':', '-']).map(|group| group.strip_prefix("0x").unwrap_or(group));
    groups.all(|group| {
        !group.is_empty() && group.len() % 2 == 0 && group.bytes().all(|byte| byte.is_ascii_hexdigit())
    })
}

/// Whether `cell` is more likely bytes in hex than a word, as `ca12` is and `face` is not.
pub fn looks_like_hex(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && spells_hex(cell.trim())
}

/// Whether `cell` shows that its column holds codes: digits with a leading zero, or a hex word that is no number.
pub fn is_code(cell: &str) -> bool {
    match cell.trim_ascii().as_bytes() {
        digits if digits.iter().all(u8::is_ascii_digit) => matches!(digits, [b'0', _, _, ..]),
        word => word.len() >= 6 && word.iter().all(u8::is_ascii_hexdigit) && !spells_number(cell),
    }
}

/// What a cell spells, before anything is known of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    Empty,
    Marker,
    Number,
    Date,
    /// A time of day.
    Clock,
    Text,
}

impl CellKind {
    pub fn of(cell: &str) -> CellKind {
        match cell.trim() {
            "" => CellKind::Empty,
            cell if is_marker_word(cell) => CellKind::Marker,
            cell if spells_number(wrapped_text(cell).unwrap_or(cell)) => CellKind::Number,
            cell if spells_date(cell) => CellKind::Date,
            cell if starts_with_clock(cell) => CellKind::Clock,
            _ => CellKind::Text,
        }
    }

    /// Whether the cell is a number or a date, which a title, a unit row or a footer does not have.
    pub fn is_value(self) -> bool {
        matches!(self, CellKind::Number | CellKind::Date)
    }

    /// Whether the cell is read as text, unless something says otherwise.
    pub fn is_text(self) -> bool {
        matches!(self, CellKind::Clock | CellKind::Text)
    }
}

/// What a cell in a column of times spells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TimeCell {
    Date,
    Seconds,
    /// A number that would fall before March 1973 as Unix seconds, as 0 and a spreadsheet's count of days do.
    SmallNumber,
    Other,
}

impl TimeCell {
    pub fn of(cell: &str) -> TimeCell {
        let cell = cell.trim();
        match TimeCell::is_seconds(cell.as_bytes()) {
            true if skip_digits(cell.as_bytes(), 0) < 9 => TimeCell::SmallNumber,
            true => TimeCell::Seconds,
            false if is_compact_date(cell.as_bytes()) || spells_date(cell) => TimeCell::Date,
            false => TimeCell::Other,
        }
    }

    /// Whether `cell` is a plain number that is no date.
    #[inline(always)]
    pub fn is_seconds(cell: &[u8]) -> bool {
        let cell = cell.trim_ascii();
        let unsigned = cell.strip_prefix(b"-").unwrap_or(cell);
        match &unsigned[skip_digits(unsigned, 0)..] {
            [] => !unsigned.is_empty() && !is_compact_date(cell),
            [b'.' | b',', fraction @ ..] => !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit),
            _ => false,
        }
    }
}

/// Whether `cell` is written as `20240301` is.
#[inline]
fn is_compact_date(cell: &[u8]) -> bool {
    matches!(cell, [b'1', b'9', _, _, _, _, _, _] | [b'2', b'0' | b'1', _, _, _, _, _, _])
        && cell.iter().all(u8::is_ascii_digit)
}

/// What a cell says of the decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MarkEvidence {
    None,
    /// The cell is a number only under this mark, as `1,5` is with the comma.
    Shows(DecimalMark),
    /// The cell is a different number under each mark, as `1.234` is.
    Ambiguous,
}

/// Whether `cell` has the most common ambiguous form, such as `12.345`, which is recognised without trying both marks.
#[inline(always)]
pub fn is_plainly_ambiguous(cell: &[u8]) -> bool {
    let [whole @ .., b'.' | b',', a, b, c] = cell else { return false };
    matches!(whole, [b'1'..=b'9'] | [b'1'..=b'9', _] | [b'1'..=b'9', _, _])
        && whole.iter().chain([a, b, c]).all(u8::is_ascii_digit)
}

/// Works out what the text of a cell says about the decimal mark.
pub fn mark_evidence(cell: &str) -> MarkEvidence {
    let cell = cell.trim();
    let unsigned = cell.strip_prefix(['-', '+', '−']).unwrap_or(cell);
    if is_plainly_ambiguous(unsigned.as_bytes()) {
        return MarkEvidence::Ambiguous;
    }
    let is_numeric = unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
        && cell.ends_with(|c: char| c.is_ascii_digit())
        && cell.contains(['.', ','])
        && !cell.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'));
    // An IP address such as 192.168.100.200 is not a number with grouped thousands.
    if !is_numeric || (cell.matches('.').count() == 3 && !cell.contains(',')) {
        return MarkEvidence::None;
    }
    match DecimalMark::shown_by(cell) {
        Some(mark) => MarkEvidence::Shows(mark),
        None if plain_digits(cell, Some(DecimalMark::Comma)).is_ok() => MarkEvidence::Ambiguous,
        None => MarkEvidence::None,
    }
}

/// Reads `true` or `false` in any letter case, since spreadsheets write them in capitals.
pub fn parse_bool(cell: &[u8]) -> Option<bool> {
    let is_true = cell.eq_ignore_ascii_case(b"true");
    (is_true || cell.eq_ignore_ascii_case(b"false")).then_some(is_true)
}
