//! Reads one scalar as a value of a declared type.

use std::borrow::Cow;

use super::{DecimalMark, ambiguous_number, exact, number, plain_digits};
use crate::document::Scalar;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::time::{TimeRules, WrittenTime};
use crate::value::{Declared, Exact, FrameType, UnionMember, Value, duration, time};

/// The rules for reading the values of one field: its type, its markers, its decimal mark and the rules for times.
#[derive(Clone, Copy)]
pub(crate) struct ReadRules<'a> {
    pub declared: &'a Declared,
    /// The field's markers, which are raw values that mean no reading. They are accepted even if they do not fit the
    /// type.
    pub missing: &'a [Value],
    /// The decimal mark of numbers in text, if it is known for this file.
    pub mark: Option<DecimalMark>,
    pub time: TimeRules<'a>,
}

impl<'a> ReadRules<'a> {
    pub fn of(declared: &'a Declared) -> ReadRules<'a> {
        ReadRules { declared, missing: &[], mark: None, time: TimeRules::default() }
    }

    /// Reads `scalar` as a value of the declared type, or as one of the markers. A fault has no place yet.
    pub fn scalar(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        if self.missing.is_empty() {
            return self.read_typed(scalar);
        }
        if let Scalar::Text(text) | Scalar::Bare(text) = scalar
            && let Some(marker) =
                self.missing.iter().find(|marker| marker.as_str().map(str::trim) == Some(text.trim()))
        {
            return Ok(marker.clone());
        }
        self.read_typed(scalar)
            .or_else(|fault| Some(self.marker(scalar)).filter(|it| self.missing.contains(it)).ok_or(fault))
    }

    /// Reads one value of `Missing` into the form that a raw value will have, so that the two can be compared. On a
    /// sized type, hex is a bit pattern: `0x8000` is -32768 for an `int16`.
    pub fn marker(&self, scalar: Scalar<'_>) -> Value {
        let number = || untyped_scalar(Scalar::Number(&self.digits(scalar)?.ok()?)).ok();
        let typed = || self.read_typed(scalar).ok().filter(|value| !value.is_null());
        self.bit_pattern(scalar).or_else(typed).or_else(number).unwrap_or_else(|| match scalar {
            Scalar::Null => Value::Null,
            Scalar::Bool(truth) => Value::Bool(truth),
            Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text) => Value::from(text),
        })
    }

    /// Reads hex text as the bits of a signed integer or a float, if the declared type is one of those.
    fn bit_pattern(&self, scalar: Scalar<'_>) -> Option<Value> {
        let (Scalar::Text(text) | Scalar::Bare(text)) = scalar else { return None };
        let hex = text.trim().strip_prefix('0')?.strip_prefix(['x', 'X'])?;
        let pattern = u64::from_str_radix(hex, 16).ok()?;
        let float = |number: f64| if number.is_finite() { Value::Float(number) } else { Value::from(text) };
        match *self.declared.members() {
            [UnionMember::Int { bits }] if pattern.leading_zeros() >= u32::from(64 - bits) => {
                Some(Value::Int((pattern << (64 - bits)).cast_signed() >> (64 - bits)))
            }
            // A device prints a 32-bit float with the shortest digits for 32 bits, so the marker gets those digits.
            [UnionMember::Float { bits: 32 }] => {
                f32::from_bits(pattern.try_into().ok()?).to_string().parse().ok().map(float)
            }
            [UnionMember::Float { .. }] if hex.len() == 16 => Some(float(f64::from_bits(pattern))),
            _ => None,
        }
    }

    /// Returns the number as it is written in `scalar`, if `value` is its float and has lost some of its digits.
    pub fn extra_digits(&self, scalar: Scalar<'_>, value: &Value) -> Option<Exact> {
        /// A number with at most this many digits always survives the round trip through a normal float.
        const ROUND_TRIP_DIGITS: usize = 15;
        let Value::Float(number) = value else { return None };
        let digits = self
            .digits(scalar)?
            .ok()
            .filter(|digits| digits.len() > ROUND_TRIP_DIGITS || number.is_subnormal())?;
        Exact::parse(&digits).ok().filter(|written| {
            Some(written) != Exact::of(value).as_ref() && written.to_float() == Some(*number)
        })
    }

    /// Reads `scalar` as the declared type, without regard to markers.
    fn read_typed(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        let members = self.declared.members();
        let holds_text =
            || members.iter().any(|member| matches!(member, UnionMember::String | UnionMember::Any));
        match (scalar, members) {
            (Scalar::Null, _) => Ok(Value::Null),
            (Scalar::Text(text) | Scalar::Bare(text), _) if is_no_reading(text) && !holds_text() => {
                Ok(Value::Null)
            }
            (_, [member]) => self.read_member(member, scalar),
            _ => {
                let mut ranked: Vec<&UnionMember> = members.iter().collect();
                ranked.sort_by_key(|member| member_rank(member, scalar.inferred()));
                ranked
                    .iter()
                    .find_map(|member| self.read_member(member, scalar).ok())
                    .ok_or_else(|| self.misfit(scalar, ""))
            }
        }
    }

    /// Reads `scalar` as one member of the declared type.
    fn read_member(&self, member: &UnionMember, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        match (member, scalar) {
            (UnionMember::Any, Scalar::Bare(text))
                if self.mark == Some(DecimalMark::Comma)
                    && text.contains(',')
                    && let Ok(digits) = plain_digits(text, self.mark)
                    && let number @ Scalar::Number(_) = Scalar::Bare(&digits).inferred() =>
            {
                untyped_scalar(number)
            }
            (UnionMember::Any, _) => untyped_scalar(scalar),
            (UnionMember::Custom(entry), _) => (entry.read)(&untyped_scalar(scalar)?)
                .map_err(|cause| self.misfit(scalar, &format!(": {cause}"))),
            (UnionMember::Bool, _) => parse_bool(scalar).map(Value::Bool).ok_or_else(|| {
                self.misfit(scalar, "").with_help("write true or false; 1, 0, yes, no, on and off do as well")
            }),
            (UnionMember::String, Scalar::Bool(truth)) => Ok(Value::from(truth.to_string())),
            (UnionMember::String, Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) => {
                Ok(Value::from(text))
            }
            // A lone number could be one byte, or the hex digits of several.
            (UnionMember::Frame(FrameType::Bytes), Scalar::Number(_)) => {
                Err(self.misfit(scalar, ": it is not a list"))
            }
            (
                UnionMember::Frame(frame_type),
                Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text),
            ) => {
                let mut bytes = Vec::new();
                frame_type
                    .decode(text, &mut bytes)
                    .map_err(|cause| self.misfit(scalar, &format!(": {cause}")))?;
                Ok(Value::Bytes(bytes.into()))
            }
            (UnionMember::Timestamp, Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) => {
                self.time.instant(self.written_time(scalar)?, text).map(Value::Timestamp)
            }
            (UnionMember::Duration, Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) => {
                let seconds =
                    || time::duration_from_seconds(&Exact::parse(&self.digits(scalar)?.ok()?).ok()?);
                duration::parse_duration(text).or_else(|fault| seconds().ok_or(fault)).map(Value::Duration)
            }
            (
                UnionMember::Int { .. }
                | UnionMember::Uint { .. }
                | UnionMember::Float { .. }
                | UnionMember::Decimal,
                _,
            ) => {
                let digits =
                    self.digits(scalar).ok_or_else(|| self.misfit(scalar, ": it is not a number"))??;
                self.number(member, &digits, scalar)
            }
            _ => Err(self.misfit(scalar, "")),
        }
    }

    /// Reads `scalar` as a time, but does not yet apply a zone.
    pub fn written_time(&self, scalar: Scalar<'_>) -> Result<WrittenTime, Diagnostic> {
        match scalar {
            Scalar::Number(digits) => self.time.written_number(digits),
            Scalar::Text(text) | Scalar::Bare(text) => {
                let may_have_separator = match self.time.format {
                    None => self.mark == Some(DecimalMark::Comma),
                    Some(_) => self.time.is_numeric(),
                };
                match (may_have_separator && text.contains(['.', ','])).then(|| plain_digits(text, self.mark))
                {
                    Some(Ok(digits)) => self.time.written_number(&digits),
                    _ => self.time.written(text),
                }
            }
            Scalar::Null | Scalar::Bool(_) => Err(self.misfit(scalar, "")),
        }
    }

    /// The digits of `scalar` without separators. Returns `None` for null and for a bool.
    fn digits<'s>(&self, scalar: Scalar<'s>) -> Option<Result<Cow<'s, str>, Diagnostic>> {
        match scalar {
            Scalar::Number(digits) => Some(Ok(Cow::Borrowed(digits))),
            Scalar::Text(text) | Scalar::Bare(text) => Some(plain_digits(text, self.mark)),
            Scalar::Null | Scalar::Bool(_) => None,
        }
    }

    fn number(&self, member: &UnionMember, digits: &str, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        if *member == UnionMember::Decimal {
            let decimal = exact(digits)?.to_decimal();
            return decimal.map(Value::Decimal).ok_or_else(|| self.misfit(scalar, ", which holds 28 digits"));
        }
        let Some((low, high)) = member.range() else {
            let float = Value::Float(number::float(digits)?);
            return member.fit(&float).ok_or_else(|| self.misfit(scalar, ": it is too large"));
        };
        let whole = match digits.parse::<i64>() {
            Ok(whole) => Some(whole.into()),
            Err(_) => self.parse_whole_exactly(digits, scalar)?,
        };
        match whole.filter(|whole| (low..=high).contains(whole)) {
            Some(whole) if low < 0 => Ok(Value::Int(whole as i64)),
            Some(whole) => Ok(Value::Uint(whole as u64)),
            None => Err(self.misfit(scalar, &format!(", which holds {low} to {high}"))),
        }
    }

    /// Parses a whole number that has a point, an exponent, a radix prefix or too many digits for an `i64`. `Ok(None)`
    /// means that it is too large even for an `i128`.
    fn parse_whole_exactly(&self, digits: &str, scalar: Scalar<'_>) -> Result<Option<i128>, Diagnostic> {
        // Much of the world writes a thousand as "1.000".
        if let (Scalar::Text(text), None) = (scalar, self.mark)
            && text.trim().ends_with(".000")
            && DecimalMark::shown_by(text).is_none()
        {
            return Err(ambiguous_number(text.trim()));
        }
        let number = exact(digits)?;
        match number.to_whole() {
            None if number.places() > 0 => Err(self.misfit(scalar, ": it is not a whole number")),
            whole => Ok(whole),
        }
    }

    /// The fault "`what` does not fit" the declared type. `cause` is appended as it is, so it brings its own
    /// punctuation.
    #[cold]
    pub(super) fn misfit(&self, what: impl std::fmt::Display, cause: &str) -> Diagnostic {
        Diagnostic::new(ErrorKind::Invalid, format!("{what} does not fit `{}`{cause}", self.declared))
    }
}

/// Ranks a member of a union for `scalar`, with the lowest tried first. The scalar's own type comes first, then the
/// other types of its JSON kind, then `any`, and then the rest in their declared order.
fn member_rank(member: &UnionMember, scalar: Scalar<'_>) -> u8 {
    match (member, scalar) {
        (UnionMember::Bool, Scalar::Bool(_)) | (UnionMember::String, Scalar::Text(_)) => 0,
        (UnionMember::Int { .. } | UnionMember::Uint { .. }, Scalar::Number(digits)) => {
            u8::from(!is_whole(digits))
        }
        (UnionMember::Float { .. } | UnionMember::Decimal, Scalar::Number(digits)) => {
            u8::from(is_whole(digits))
        }
        (UnionMember::Any, _) => 2,
        _ => 3,
    }
}

fn is_whole(digits: &str) -> bool {
    !digits.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E'))
}

/// Whether `text` means no reading, in a field that cannot hold text.
pub(crate) fn is_no_reading(text: &str) -> bool {
    let text = text.trim();
    ["", "null", "NaN", "N/A"].iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Reads a bool, which may also be written as `yes`, `no`, `on`, `off`, 1 or 0.
fn parse_bool(scalar: Scalar<'_>) -> Option<bool> {
    let word = match scalar {
        Scalar::Null => return None,
        Scalar::Bool(truth) => return Some(truth),
        Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text) => text.trim(),
    };
    let among = |words: [&str; 5]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    let is_true = among(["true", "yes", "on", "1", "1.0"]);
    (is_true || among(["false", "no", "off", "0", "0.0"])).then_some(is_true)
}

/// Reads a scalar as the type that it looks like. Digits alone are an `int`, or a `uint` if too large for that.
pub(crate) fn untyped_scalar(scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
    match scalar.inferred() {
        Scalar::Null => Ok(Value::Null),
        Scalar::Bool(truth) => Ok(Value::Bool(truth)),
        Scalar::Text(text) | Scalar::Bare(text) => Ok(Value::from(text)),
        Scalar::Number(digits) if !is_whole(digits) => number::float(digits).map(Value::Float),
        Scalar::Number(digits) => match digits.parse() {
            Ok(whole) => Ok(Value::Int(whole)),
            Err(_) => exact(digits)?.to_whole().and_then(Value::whole).ok_or_else(|| {
                Diagnostic::new(ErrorKind::Overflow, format!("{scalar} does not fit 64 bits"))
                    .with_help("give the field the type `decimal`, `float` or `string`")
            }),
        },
    }
}
