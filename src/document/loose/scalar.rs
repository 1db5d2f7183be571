//! One scalar to a value of a declared type.

use std::borrow::Cow;

use super::{DecimalMark, exact, number, plain_digits, two_readings};
use crate::document::Scalar;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{Declared, Exact, UnionMember, Value, duration, time};

/// How the values of one field are read.
#[derive(Clone, Copy)]
pub(crate) struct ReadRules<'a> {
    pub declared: &'a Declared,
    /// Raw values that mean no reading. They are let through, though they may not fit the type.
    pub missing: &'a [Value],
    /// The decimal mark of numbers in text, where the file settles it.
    pub mark: Option<DecimalMark>,
}

impl<'a> ReadRules<'a> {
    pub fn of(declared: &'a Declared) -> ReadRules<'a> {
        ReadRules { declared, missing: &[], mark: None }
    }

    /// The value, or a fault without a place.
    pub fn scalar(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        if self.missing.is_empty() {
            return self.typed(scalar);
        }
        if let Scalar::Text(text) | Scalar::Bare(text) = scalar
            && let Some(marker) =
                self.missing.iter().find(|marker| marker.as_str().map(str::trim) == Some(text.trim()))
        {
            return Ok(marker.clone());
        }
        self.typed(scalar)
            .or_else(|fault| Some(self.marker(scalar)).filter(|it| self.missing.contains(it)).ok_or(fault))
    }

    /// One value of `Missing`, in the form that a raw value will have. Hex on a sized type is a bit pattern.
    pub fn marker(&self, scalar: Scalar<'_>) -> Value {
        let number = || untyped_scalar(Scalar::Number(&self.digits(scalar)?.ok()?)).ok();
        let typed = || self.typed(scalar).ok().filter(|value| !value.is_null());
        self.bit_pattern(scalar).or_else(typed).or_else(number).unwrap_or_else(|| match scalar {
            Scalar::Null => Value::Null,
            Scalar::Bool(truth) => Value::Bool(truth),
            Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text) => Value::from(text),
        })
    }

    fn bit_pattern(&self, scalar: Scalar<'_>) -> Option<Value> {
        let (Scalar::Text(text) | Scalar::Bare(text)) = scalar else { return None };
        let hex = text.trim().strip_prefix('0')?.strip_prefix(['x', 'X'])?;
        let pattern = u64::from_str_radix(hex, 16).ok()?;
        let float = |number: f64| if number.is_finite() { Value::Float(number) } else { Value::from(text) };
        match *self.declared.members() {
            [UnionMember::Int { bits }] if pattern.leading_zeros() >= u32::from(64 - bits) => {
                Some(Value::Int((pattern << (64 - bits)).cast_signed() >> (64 - bits)))
            }
            // A device prints such a float by its own shortest digits.
            [UnionMember::Float { bits: 32 }] => {
                f32::from_bits(pattern.try_into().ok()?).to_string().parse().ok().map(float)
            }
            [UnionMember::Float { .. }] if hex.len() == 16 => Some(float(f64::from_bits(pattern))),
            _ => None,
        }
    }

    /// The digits of `scalar`, where they say more than the float that they gave.
    pub fn extra_digits(&self, scalar: Scalar<'_>, value: &Value) -> Option<Exact> {
        /// A normal float gives back this many digits.
        const ALWAYS_KEPT: usize = 15;
        let Value::Float(number) = value else { return None };
        let digits =
            self.digits(scalar)?.ok().filter(|digits| digits.len() > ALWAYS_KEPT || number.is_subnormal())?;
        Exact::parse(&digits).ok().filter(|written| {
            Some(written) != Exact::of(value).as_ref() && written.to_float() == Some(*number)
        })
    }

    fn typed(&self, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        let members = self.declared.members();
        let holds_text =
            || members.iter().any(|member| matches!(member, UnionMember::String | UnionMember::Any));
        match (scalar, members) {
            (Scalar::Null, _) => Ok(Value::Null),
            (Scalar::Text(text) | Scalar::Bare(text), _) if is_no_reading(text) && !holds_text() => {
                Ok(Value::Null)
            }
            (_, [member]) => self.member(member, scalar),
            _ => {
                let mut ranked: Vec<&UnionMember> = members.iter().collect();
                ranked.sort_by_key(|member| distance(member, scalar.inferred()));
                ranked
                    .iter()
                    .find_map(|member| self.member(member, scalar).ok())
                    .ok_or_else(|| self.misfit(scalar, ""))
            }
        }
    }

    fn member(&self, member: &UnionMember, scalar: Scalar<'_>) -> Result<Value, Diagnostic> {
        match (member, scalar) {
            (UnionMember::Any, _) => untyped_scalar(scalar),
            (UnionMember::Custom(entry), _) => (entry.read)(&untyped_scalar(scalar)?)
                .map_err(|cause| self.misfit(scalar, &format!(": {cause}"))),
            (UnionMember::Bool, _) => truth(scalar).map(Value::Bool).ok_or_else(|| {
                self.misfit(scalar, "").with_help("write true or false; 1, 0, yes, no, on and off do as well")
            }),
            (UnionMember::String, Scalar::Bool(truth)) => Ok(Value::from(truth.to_string())),
            (UnionMember::String, Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) => {
                Ok(Value::from(text))
            }
            (UnionMember::Timestamp, Scalar::Number(digits)) => {
                time::timestamp_from_digits(digits).map(Value::Timestamp)
            }
            (UnionMember::Timestamp, Scalar::Text(text) | Scalar::Bare(text)) => {
                let has_separator = self.mark == Some(DecimalMark::Comma) && text.contains(['.', ',']);
                match self.digits(scalar).filter(|_| has_separator) {
                    Some(Ok(digits)) => time::timestamp_from_digits(&digits),
                    _ => time::parse_timestamp(text),
                }
                .map(Value::Timestamp)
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
            Err(_) => self.unusual_whole(digits, scalar)?,
        };
        match whole.filter(|whole| (low..=high).contains(whole)) {
            Some(whole) if low < 0 => Ok(Value::Int(whole as i64)),
            Some(whole) => Ok(Value::Uint(whole as u64)),
            None => Err(self.misfit(scalar, &format!(", which holds {low} to {high}"))),
        }
    }

    /// A whole number with a point, an exponent, a radix or many digits. `None` is a huge one.
    fn unusual_whole(&self, digits: &str, scalar: Scalar<'_>) -> Result<Option<i128>, Diagnostic> {
        // Much of the world writes a thousand as "1.000".
        if let (Scalar::Text(text), None) = (scalar, self.mark)
            && text.trim().ends_with(".000")
            && DecimalMark::shown_by(text).is_none()
        {
            return Err(two_readings(text.trim()));
        }
        let number = exact(digits)?;
        match number.to_whole() {
            None if number.places() > 0 => Err(self.misfit(scalar, ": it is not a whole number")),
            whole => Ok(whole),
        }
    }

    #[cold]
    pub(super) fn misfit(&self, what: impl std::fmt::Display, cause: &str) -> Diagnostic {
        Diagnostic::new(ErrorKind::Invalid, format!("{what} does not fit `{}`{cause}", self.declared))
    }
}

/// In a union, a value tries its own type first, then the rest of its JSON kind, then the others in their order.
fn distance(member: &UnionMember, scalar: Scalar<'_>) -> u8 {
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

fn truth(scalar: Scalar<'_>) -> Option<bool> {
    let word = match scalar {
        Scalar::Null => return None,
        Scalar::Bool(truth) => return Some(truth),
        Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text) => text.trim(),
    };
    let among = |words: [&str; 5]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    let is_true = among(["true", "yes", "on", "1", "1.0"]);
    (is_true || among(["false", "no", "off", "0", "0.0"])).then_some(is_true)
}

/// A scalar as the type that it looks like: digits alone are an `int`, or a `uint` if too large.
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
