//! Reads a cell that has no declared type as a number, a time or a duration.

use jiff::tz::Offset;

use super::CellRules;
use crate::document::loose::{ReadRules, exact, untyped_scalar};
use crate::document::{NEVER_CALCULATED, Scalar};
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::stream::cell::{
    MarkEvidence, mark_evidence, number_digits, spells_date, spells_number, with_sign_first,
};
use crate::stream::needs::TimeNeed;
use crate::value::time::WrittenTime;
use crate::value::{Declared, UnionMember, Value};

/// What a cell could be read as.
#[derive(Clone, Copy)]
pub struct Spelled {
    pub number: bool,
    pub time: bool,
}

impl CellRules<'_> {
    /// What `scalar` could be read as. `20240301` is both a number and a time.
    pub fn spelled(&self, scalar: Scalar<'_>) -> Spelled {
        let (Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) = scalar else {
            return Spelled { number: false, time: false };
        };
        match () {
            _ if self.time.format.is_some() => Spelled { number: false, time: true },
            _ if spells_number(text) => {
                let is_date = |time: WrittenTime| time.is_date_only;
                Spelled { number: true, time: text.len() == 8 && self.time.written(text).is_ok_and(is_date) }
            }
            _ => Spelled { number: false, time: spells_date(text) },
        }
    }

    /// Reads `scalar` as a number, or as it looks if it spells none.
    pub fn number(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        match self.digits(scalar)? {
            Some(digits) if digits.contains(['x', 'X', 'o', 'O', 'b', 'B']) => {
                untyped_scalar(Scalar::Number(&exact(&digits)?.to_string()))
            }
            Some(digits) => untyped_scalar(Scalar::Number(&digits)),
            None => self.as_it_looks(scalar),
        }
    }

    /// Reads `scalar` as a decimal with all its digits. Digits that no decimal holds are read as any other number.
    pub fn decimal(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        let decimal = self.digits(scalar)?.and_then(|digits| exact(&digits).ok()?.to_decimal());
        decimal.map_or_else(|| self.number(scalar), |decimal| Ok(decimal.into()))
    }

    /// The digits of the number that `scalar` spells, if it spells one. It is a fault if that depends on a decimal mark
    /// which is unknown, or which the file does not have.
    fn digits(&self, scalar: Scalar<'_>) -> Result<Option<String>, Diagnostic> {
        let mark = match scalar {
            Scalar::Number(digits) => return Ok(Some(digits.to_owned())),
            Scalar::Bare(cell) => self.mark_for(&with_sign_first(cell))?.or(self.mark),
            // A JSON string has a point unless it shows otherwise, so only `1,234` is in doubt.
            Scalar::Text(text) if text.contains(',') && mark_evidence(text) == MarkEvidence::Ambiguous => {
                self.mark_for(text)?
            }
            Scalar::Text(_) => self.mark,
            Scalar::Null | Scalar::Bool(_) => return Ok(None),
        };
        let (Scalar::Text(text) | Scalar::Bare(text)) = scalar else { return Ok(None) };
        Ok(number_digits(text, mark).map(Into::into))
    }

    /// Reads `scalar` as a number. It is a fault if it is text, which would spoil a comparison of the other readings.
    pub fn measured(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        match self.number(scalar)? {
            text @ Value::String(_) => {
                let fault = Diagnostic::new(
                    ErrorKind::Type,
                    format!("{} is not a number or a time", text.for_message()),
                );
                Err(fault.with_help(
                    "if it means no reading, name it with `--missing`; `string(…)` reads the column as text",
                ))
            }
            other => Ok(other),
        }
    }

    pub fn duration(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        match self.number(scalar)? {
            Value::String(text) => Ok(crate::value::duration::parse_duration(&text)?.into()),
            other => Ok(other),
        }
    }

    /// Reads `scalar` as a time, without applying a zone.
    pub fn written_time(&self, scalar: Scalar<'_>) -> Result<WrittenTime, Diagnostic> {
        static TIMESTAMP: std::sync::LazyLock<Declared> =
            std::sync::LazyLock::new(|| UnionMember::Timestamp.into());
        let rules = ReadRules { mark: self.mark, time: self.time, ..ReadRules::of(&TIMESTAMP) };
        match scalar {
            // Eight digits are a date in a JSON number too. As seconds they would all fall before 1974.
            Scalar::Number(digits) if digits.len() == 8 && self.spelled(scalar).time => {
                rules.written_time(Scalar::Text(digits))
            }
            _ => rules.written_time(scalar).or_else(|fault| match self.digits(scalar) {
                Ok(Some(digits)) if digits.contains(['e', 'E']) => self.time.written_number(&digits),
                _ => Err(fault),
            }),
        }
    }

    pub fn time(&self, scalar: Scalar<'_>, need: TimeNeed) -> Result<Value, Diagnostic> {
        let (Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) = scalar else {
            return self.as_it_looks(scalar);
        };
        match self.written_time(scalar) {
            Ok(written) if need.is_clock_only => {
                self.time.instant(WrittenTime { offset: Some(Offset::UTC), ..written }, text).map(Value::from)
            }
            Ok(written) => self.time.instant(written, text).map(Value::from),
            Err(_) if need.may_be_text && !spells_date(text) => Ok(text.into()),
            Err(fault) => Err(fault),
        }
    }
}

/// The fault for a cell of a spreadsheet that holds an error, such as `#DIV/0!`.
pub fn spreadsheet_error(cell: &str) -> Option<Diagnostic> {
    if cell == NEVER_CALCULATED {
        let fault = Diagnostic::new(ErrorKind::Invalid, "this formula has never been calculated");
        return Some(
            fault.with_help("open the file in a spreadsheet, have it calculate all formulas, and save it"),
        );
    }
    let is_error = match cell.as_bytes() {
        [b'#', name @ .., b'!' | b'?'] => {
            name.iter().all(|byte| matches!(byte, b'A'..=b'Z' | b'/' | b'0' | b'_'))
        }
        [b'E', b'r', b'r', b':', code @ ..] => code.len() == 3 && code.iter().all(u8::is_ascii_digit),
        _ => false,
    };
    is_error.then(|| {
        Diagnostic::new(ErrorKind::Invalid, format!("the spreadsheet has the error {}", abridged(cell)))
    })
}
