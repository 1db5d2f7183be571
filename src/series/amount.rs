//! Takes values apart into exact digits, and rounds a result back to the type that its operands call for.

use super::digits::Digits;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::time::duration_from_nanos;
use crate::value::{Ratio, TypeSet, TypeTag, Value, decimal};

/// The help for readings that clash, most often because they come from more than one meter.
pub(crate) const SEVERAL_METERS_HELP: &str =
    "if the records are of several meters, name the column that tells them apart with `--per`";

/// The types that can be added up.
pub(super) const ADDABLE: TypeSet = TypeSet::NUMBER.or(TypeSet::DURATION);

/// An exact number, or the nanoseconds of a duration or a time.
#[derive(Clone, Debug, Default)]
pub(super) struct Amount {
    pub digits: Digits,
    /// The types of the values that it has been computed from.
    pub types: TypeSet,
}

impl Amount {
    /// Takes `value` apart, if it has one of the `wanted` types.
    #[inline(always)]
    pub fn of(value: &Value, wanted: TypeSet) -> Result<Amount, Diagnostic> {
        let types = TypeSet::of(value.tag());
        let digits = match *value {
            _ if !wanted.overlaps(types) => return Err(not_a_number(value)),
            Value::Float(number) => Digits::of_float(number),
            Value::Decimal(number) => Digits::Short(number.mantissa(), -(number.scale() as i32)),
            Value::Duration(span) => span.as_nanos().into(),
            Value::Timestamp(instant) => instant.as_nanosecond().into(),
            _ => value.as_whole().ok_or_else(|| not_a_number(value))?.into(),
        };
        Ok(Amount { digits, types })
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Amount) {
        self.digits += &other.digits;
        self.types = self.types | other.types;
    }

    /// The amount as a value. It is whole if all that went into it was.
    #[inline]
    pub fn value(&self) -> Result<Value, Diagnostic> {
        match self.types {
            TypeSet::UINT if let Some(Ok(whole)) = self.digits.to_whole().map(u64::try_from) => {
                Ok(whole.into())
            }
            types
                if types.is_surely(TypeSet::WHOLE)
                    && let Some(whole) = self.digits.to_whole() =>
            {
                Value::whole(whole).ok_or_else(|| overflow(TypeTag::INT))
            }
            types if types.is_surely(TypeSet::NUMBER) && types.has(TypeTag::DECIMAL) => {
                let nearest = self.digits.to_exact().to_nearest_decimal();
                nearest.map(Value::Decimal).ok_or_else(|| overflow(TypeTag::DECIMAL))
            }
            _ => self.divided_by(&1.into()),
        }
    }

    /// The quotient as a value. That of whole numbers is a float.
    #[inline]
    pub fn divided_by(&self, divisor: &Digits) -> Result<Value, Diagnostic> {
        let is_float = self.types.is_surely(TypeSet::WHOLE | TypeSet::FLOAT);
        if let Some(quotient) = is_float.then(|| self.digits.quick_quotient(divisor)).flatten() {
            return Ok(quotient.into());
        }
        let quotient = self.digits.to_ratio().checked_div(divisor.to_ratio());
        rounded(&quotient.ok_or_else(no_time_between)?, self.types)
    }

    /// The quotient times the `factor` of a unit, rounded once.
    pub fn converted_quotient(&self, divisor: &Digits, factor: &Ratio) -> Result<Value, Diagnostic> {
        let quotient = (self.digits.to_ratio() * factor.clone()).checked_div(divisor.to_ratio());
        rounded(&quotient.ok_or_else(no_time_between)?, self.types)
    }
}

/// Rounds a fraction that has been computed from values of these `types`. Times give a duration, since only their
/// differences are ever computed.
pub(super) fn rounded(fraction: &Ratio, types: TypeSet) -> Result<Value, Diagnostic> {
    match types {
        TypeSet::DURATION | TypeSet::TIMESTAMP => {
            duration_from_nanos(fraction).map(Value::Duration).ok_or_else(|| overflow(TypeTag::DURATION))
        }
        _ if !types.is_surely(TypeSet::NUMBER) => Err(mixed(types)),
        _ if types.has(TypeTag::DECIMAL) => {
            decimal::quotient(fraction).map(Value::Decimal).ok_or_else(|| overflow(TypeTag::DECIMAL))
        }
        _ => Some(fraction.to_float())
            .filter(|number| number.is_finite())
            .map(Value::from)
            .ok_or_else(|| overflow(TypeTag::FLOAT)),
    }
}

/// The error for readings that are not all numbers, all times, all durations or all text.
pub(super) fn mixed(types: TypeSet) -> Diagnostic {
    let names = types.iter().map(|tag| tag.builtin_type().with_article());
    Diagnostic::new(
        ErrorKind::Type,
        format!("the readings are of different kinds: {}", crate::report::listed(names, "and")),
    )
}

#[cold]
pub(super) fn not_a_number(value: &Value) -> Diagnostic {
    let fault = |what: String| Diagnostic::new(ErrorKind::Type, format!("{what} is not a number"));
    match value {
        Value::String(_) => fault(value.for_message().to_string())
            .with_help("if this text means no reading, name it with `--missing`"),
        Value::List(_) => fault("a list".to_owned())
            .with_help("sum up each record's list first, as in `sum(sum(list))` or `max(max(list))`"),
        _ => fault(value.type_of().with_article()),
    }
}

fn overflow(tag: TypeTag) -> Diagnostic {
    Diagnostic::new(
        ErrorKind::Overflow,
        format!("the result does not fit {}", tag.builtin_type().with_article()),
    )
}

/// Only a span of time is ever a divisor that may be zero.
fn no_time_between() -> Diagnostic {
    Diagnostic::new(ErrorKind::DivisionByZero, "this reading has the same time as the one before it")
        .with_help(SEVERAL_METERS_HELP)
}
