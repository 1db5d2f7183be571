//! Scales a value on exact fractions, which works for any digits, and finds the raw value for a scaled one.

use super::{CheckedFactor, DIVISOR, Scaling, WithPlaces};
use crate::kernel::{FALLBACK, FieldIndex, OpError, Slots, value_of};
use crate::ops::promote;
use crate::report::{Diagnostic, ErrorKind, listed};
use crate::schema::{FactorKind, Schema, SchemaField};
use crate::value::{Exact, Ratio, TypeSet, TypeTag, Value, decimal, name};

/// Exponents are clamped to this size. Given the range of the other factors, a larger one would give the same result.
const MAX_EXPONENT: i128 = 3000;
const HALF_OF_LAST_DECIMAL_PLACE: f64 = 0.5e-28;

impl Scaling {
    /// The scaled value of `field`. It is computed on words if possible, and otherwise by `scale_exactly`, which sets
    /// `steps`.
    #[inline]
    pub fn value(&self, field: &SchemaField, schema: &Schema, slots: &Slots, steps: &mut usize) -> Value {
        let reading = |index| slots.words[SchemaField::reading_index(index)];
        match (self.scale_word(reading(field.index), reading), self.word_type()) {
            (FALLBACK, _) | (_, None) => {
                let factor = |factor: FieldIndex| schema.fields[factor].reading(slots);
                self.scale_exactly(
                    (&field.reading(slots), field.written_digits(slots)),
                    field,
                    schema,
                    &factor,
                    steps,
                )
                .unwrap_or_else(|absent| absent)
            }
            (word, Some(tag)) => value_of(word, tag),
        }
    }

    /// Scales `raw`, which is a reading of `field`, on exact fractions, and sets `steps` to the cost.
    ///
    /// If the digits that the reading was `written` with are given, scaling starts from those. `factor` gives the
    /// reading of another field. `Err` holds the null or the error value that the field gives in place of a number.
    pub fn scale_exactly(
        &self,
        (raw, written): (&Value, Option<&Exact>),
        field: &SchemaField,
        schema: &Schema,
        factor: &dyn Fn(FieldIndex) -> Value,
        steps: &mut usize,
    ) -> Result<Value, Value> {
        let written = written.filter(|_| raw.is_number());
        let digits = written.map_or_else(|| digits_of(raw, field), |digits| Ok(digits.clone()))?;
        let scaling = self.exact_scaling(field, schema, factor)?;
        let product = Ratio::from(&digits) * scaling.slope;
        let to = self.scaled_type(raw.tag());
        // Without an offset, the result itself shows whether a second look is needed.
        let hidden_product = (!scaling.offset.is_zero()).then(|| product.clone());
        let scaled = product + scaling.offset;
        *steps = scaled.steps();
        let result = match to {
            TypeTag::FLOAT => Some(scaled.to_float()).filter(|number| number.is_finite()).map(Value::Float),
            TypeTag::DECIMAL => match scaling.places {
                Some((factor, offset)) => {
                    scaled.to_decimal((i64::from(digits.places()) + factor).max(offset) as u32)
                }
                None => decimal::quotient(&scaled),
            }
            .map(Value::Decimal),
            _ => scaled.to_whole().and_then(Value::whole).and_then(|whole| promote(&whole, to).ok()),
        };
        let may_be_zero = match &result {
            Some(Value::Decimal(number)) => number.is_zero(),
            other => matches!(other, None | Some(Value::Float(0.0))),
        };
        let product = hidden_product.as_ref().or(may_be_zero.then_some(&scaled));
        if product.is_some_and(|product| vanishes(product, to)) && !vanishes(&Ratio::from(&digits), to) {
            return Err(self.out_of_range("small", raw, field, schema, factor));
        }
        result.ok_or_else(|| match self.fields().next() {
            Some(_) => self.out_of_range("large", raw, field, schema, factor),
            None => scaling_error(OpError::Overflow(to), field),
        })
    }

    /// The error for a reading that its factors make too small or too large. It shows the factors that are fields, since
    /// a device may write a marker in one, as SunSpec writes -32768 for a scale factor that it does not have.
    #[cold]
    fn out_of_range(
        &self,
        too: &str,
        raw: &Value,
        field: &SchemaField,
        schema: &Schema,
        factor: &dyn Fn(FieldIndex) -> Value,
    ) -> Value {
        let stated = |index: FieldIndex| {
            format!("{} is {}", name::for_message(schema.fields[index].name()), factor(index).for_message())
        };
        let causes = self.fields().next().map(|_| listed(self.fields().map(stated), "and"));
        let message = format!(
            "the reading {} of {} is too {too} for its type once it is scaled{}",
            raw.for_message(),
            name::for_message(field.name()),
            causes.as_ref().map(|causes| format!(", because {causes}")).unwrap_or_default()
        );
        let help =
            causes.map(|_| "if that means no reading, list it under the factor's `Missing`".to_owned());
        scaling_error(Diagnostic::new(ErrorKind::Overflow, message).with_help_if(help).into(), field)
    }

    /// Combines the current values of the factors into a slope and an offset. `Err` is as for `scale_exactly`.
    fn exact_scaling(
        &self,
        field: &SchemaField,
        schema: &Schema,
        factor: &dyn Fn(FieldIndex) -> Value,
    ) -> Result<ExactScaling, Value> {
        let amount = |kind: usize| match &self.factors[kind] {
            None => Ok(FactorKind::ALL[kind].neutral().into()),
            Some(CheckedFactor::Number(WithPlaces(number))) => Ok(number.clone()),
            Some(CheckedFactor::Field(index, _)) => match factor(*index) {
                Value::Error(error) => Err(error
                    .through(&schema.fields[*index].declaration.name, field.declaration.place.clone())
                    .into()),
                factor => digits_of(&factor, &schema.fields[*index]),
            },
        };
        let (multiplier, exponent, divisor, offset): (Exact, Exact, Exact, Exact) =
            (amount(0)?, amount(1)?, amount(2)?, amount(3)?);
        if !exponent.is_whole() {
            return Err(scaling_error(OpError::Domain("has an exponent that is not whole"), field));
        }
        let huge = if exponent.is_negative() { i128::MIN } else { i128::MAX };
        let exponent = exponent.to_whole().unwrap_or(huge).clamp(-MAX_EXPONENT, MAX_EXPONENT) as i32;
        let slope =
            (Ratio::from(&multiplier) * Ratio::power_of_ten(exponent)).checked_div(Ratio::from(&divisor));
        let places = (i64::from(multiplier.places()) - i64::from(exponent.min(0)), offset.places().into());
        Ok(ExactScaling {
            slope: slope.ok_or_else(|| scaling_error(OpError::ZeroDivisor, field))?,
            offset: Ratio::from(&offset),
            places: self.factors[DIVISOR].is_none().then_some(places),
        })
    }

    /// Finds the raw value that scales to `wanted`. It fails if the field's type cannot hold that value, or if the
    /// factors cannot be inverted.
    pub fn unscale(
        &self,
        wanted: &Value,
        field: &SchemaField,
        schema: &Schema,
        slots: &Slots,
    ) -> Result<Value, Diagnostic> {
        let Some(digits) = Exact::of(wanted) else { return Ok(wanted.clone()) };
        let refused = |why: &str| {
            Diagnostic::new(ErrorKind::Invalid, format!("{} cannot be stored: {why}", wanted.for_message()))
        };
        let scaling = self
            .exact_scaling(field, schema, &|factor| schema.fields[factor].reading(slots))
            .map_err(|_| refused("a factor has no usable value"))?;
        let raw = (Ratio::from(&digits) - scaling.offset.clone())
            .checked_div(scaling.slope.clone())
            .ok_or_else(|| refused("the multiplier is zero"))?;
        if vanishes(&raw, TypeTag::FLOAT) || raw.to_float().is_infinite() {
            return Err(refused("its factors put its raw value beyond the range of any type"));
        }
        let nearest_whole = Ratio::from(raw.rounded());
        let is_whole = raw.to_whole().is_some()
            || matches!(*wanted, Value::Float(number) if scaling.is_nearly(number, &nearest_whole, &raw));
        let types = field.declared.types();
        let found = match () {
            _ if is_whole && types.overlaps(TypeSet::WHOLE) => {
                nearest_whole.to_whole().and_then(Value::whole)
            }
            _ if types.has(TypeTag::FLOAT) => {
                Some(raw.to_float()).filter(|raw| raw.is_finite()).map(Value::Float)
            }
            _ if types.has(TypeTag::DECIMAL) => decimal::quotient(&raw)
                .filter(|&near| Ratio::from(near).compare(&raw).is_eq())
                .map(Value::Decimal),
            _ => None,
        };
        found.ok_or_else(|| {
            refused(&format!(
                "its raw value, {}, does not fit `{}`",
                Value::from(raw.to_float()).for_message(),
                field.declared
            ))
        })
    }
}

/// A scaling in the form `scaled = raw × slope + offset`, on exact fractions.
struct ExactScaling {
    slope: Ratio,
    offset: Ratio,
    /// The decimal places that the slope adds to a decimal, and the places of the offset. `None` if there is a divisor.
    places: Option<(i64, i64)>,
}

impl ExactScaling {
    /// Whether the whole raw value `whole` scales to the float `wanted`, apart from rounding in the last bits. `raw` is
    /// the exact raw value for `wanted`.
    fn is_nearly(&self, wanted: f64, whole: &Ratio, raw: &Ratio) -> bool {
        let scaled = (whole.clone() * self.slope.clone() + self.offset.clone()).to_float();
        let last_bits = 4.0 * f64::EPSILON * wanted.abs().max(self.offset.to_float().abs());
        // For a large value, the last bits cover much of the gap between two whole raw values. So the raw value must be
        // close too.
        scaled == wanted
            || ((scaled - wanted).abs() <= last_bits && (raw.clone() - whole.clone()).to_float().abs() < 1e-3)
    }
}

/// Whether `number` is not zero, but would be rounded to zero in the type `to`.
fn vanishes(number: &Ratio, to: TypeTag) -> bool {
    let size = number.to_float().abs();
    !number.is_zero() && if to == TypeTag::DECIMAL { size <= HALF_OF_LAST_DECIMAL_PLACE } else { size == 0.0 }
}

/// The digits of a reading of `field`. `Err` is the reading itself if it is null or an error, and a type error if it is
/// anything else but a number.
fn digits_of(reading: &Value, field: &SchemaField) -> Result<Exact, Value> {
    Exact::of(reading).ok_or_else(|| match reading {
        Value::Null | Value::Error(_) => reading.clone(),
        _ => scaling_error(
            OpError::described(
                ErrorKind::Type,
                format!(
                    "scaling needs a number, but {} is {}",
                    name::for_message(field.name()),
                    reading.for_message()
                ),
            ),
            field,
        ),
    })
}

/// The error value for a failure to scale `field`, placed at the field's declaration.
fn scaling_error(error: OpError, field: &SchemaField) -> Value {
    match (
        error.into_error_value(format_args!("scaled({})", name::quoted_if_needed(field.name()))),
        &field.declaration.place,
    ) {
        (Value::Error(error), Some(place)) => error.at(|| place.clone()).into(),
        (unplaced, _) => unplaced,
    }
}
