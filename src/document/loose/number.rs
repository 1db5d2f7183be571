//! Reads numbers from text, with the group separators and decimal mark of any country.

use std::borrow::Cow;

use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::value::{Exact, NotANumber};

/// The character between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    fn char(self) -> char {
        if self == DecimalMark::Point { '.' } else { ',' }
    }

    /// The mark as `--decimal` takes it.
    #[cfg(feature = "stream")]
    pub fn name(self) -> &'static str {
        if self == DecimalMark::Point { "point" } else { "comma" }
    }

    #[cfg(feature = "stream")]
    pub fn other(self) -> DecimalMark {
        if self == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point }
    }

    /// The mark that `text` must be using, if only one mark makes it a valid number. `1,5` must use a comma, but
    /// `1,234`, `1.234` and `1234` are valid with either mark.
    pub fn shown_by(text: &str) -> Option<DecimalMark> {
        let fits = |mark| without_groups(text.trim(), mark).is_some();
        match (fits(DecimalMark::Point), fits(DecimalMark::Comma)) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

/// Rewrites `text` for [`Exact::parse`], without group separators and with a point as its decimal mark. If `mark` is
/// not known, the point of `1.234` is taken as a decimal point, and `1,234` is refused as ambiguous.
pub(crate) fn plain_digits(text: &str, mark: Option<DecimalMark>) -> Result<Cow<'_, str>, Diagnostic> {
    let text = text.trim();
    let is_plain = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || byte == b'-'
            || byte == b'+'
            || (byte == b'.' && mark != Some(DecimalMark::Comma))
    };
    if text.bytes().all(is_plain) && text.find('.') == text.rfind('.') {
        return Ok(Cow::Borrowed(text));
    }
    let known_mark = mark.or_else(|| DecimalMark::shown_by(text));
    match without_groups(text, known_mark.unwrap_or(DecimalMark::Point)) {
        Some(_) if known_mark.is_none() && text.contains(',') => Err(ambiguous_number(text)),
        Some(digits) => Ok(Cow::Owned(digits)),
        None => Err(unreadable(text, NotANumber::Malformed)),
    }
}

/// The fault for a number such as `1,234` or `1.234`, whose separator may group thousands or be a decimal mark.
pub(crate) fn ambiguous_number(text: &str) -> Diagnostic {
    let (grouped, fraction) = (text.replace([',', '.'], ""), text.replace(',', "."));
    Diagnostic::new(
        ErrorKind::Invalid,
        format!("'{}' has two readings: {grouped} and {fraction}", abridged(text)),
    )
    .with_help("write the one that is meant, as a plain number")
}

/// Removes the group separators from `text`, and writes `mark` as a point. Returns `None` if the separators are not in
/// valid positions for that mark.
fn without_groups(text: &str, mark: DecimalMark) -> Option<String> {
    let text = text.replace('−', "-");
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let (mantissa, power) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_once(mark.char()).map_or((mantissa, None), |(a, b)| (a, Some(b)));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let mut digits = sign.to_owned();
    match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => digits += whole,
        Some(separator @ (',' | '.' | ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' | '_')) => {
            let groups: Vec<&str> = whole.split(separator).collect();
            let [first, middle @ .., last] = &groups[..] else { return None };
            // India groups by twos before the last three: 12,34,567.
            let grouped_by =
                |size| (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size);
            let is_grouped = last.len() == 3 && (grouped_by(3) || (separator == ',' && grouped_by(2)));
            if !is_grouped || first.starts_with('0') || !groups.iter().copied().all(is_digits) {
                return None;
            }
            digits.extend(groups);
        }
        Some(_) => return None,
    }
    if let Some(fraction) = fraction {
        digits.extend([".", Some(fraction).filter(|fraction| is_digits(fraction))?]);
    }
    Some(digits + power)
}

/// Parses `digits`, which have no separators, into an exact number.
pub(crate) fn exact(digits: &str) -> Result<Exact, Diagnostic> {
    Exact::parse(digits).map_err(|cause| unreadable(digits, cause))
}

/// Parses `digits`, which have no separators, into the nearest float.
pub(super) fn float(digits: &str) -> Result<f64, Diagnostic> {
    match digits.parse::<f64>() {
        Ok(number) if number.is_normal() && digits.len() <= Exact::MAX_DIGITS => Ok(number),
        // The rest goes through `Exact`: a zero may be an underflow, and the standard library reads `inf` but not hex.
        _ => exact(digits)?.to_float().ok_or_else(|| unreadable(digits, NotANumber::OutOfRange)),
    }
}

fn unreadable(text: &str, cause: NotANumber) -> Diagnostic {
    let text = abridged(text);
    match cause {
        NotANumber::Malformed => Diagnostic::new(ErrorKind::Invalid, format!("'{text}' is not a number")),
        NotANumber::OutOfRange => {
            Diagnostic::new(ErrorKind::Overflow, format!("{text} is outside the range of a float"))
        }
        NotANumber::TooLong => Diagnostic::new(
            ErrorKind::Limit,
            format!("{text} has more than the limit of {} digits", Exact::MAX_DIGITS),
        ),
    }
}
