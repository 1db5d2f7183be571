//! Scaling on fractions, for any digits, and its inverse.

use super::{CheckedFactor, DIVISOR, Scaling, WithPlaces};
use crate::kernel::{FALLBACK, FieldIndex, OpError, Slots, value_of};
use crate::ops::promote;
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::{FactorKind, Schema, SchemaField};
use crate::value::{Exact, Ratio, TypeSet, TypeTag, Value, decimal, name};

/// A larger exponent gives the same result, given the range of every other factor.
const WIDEST_EXPONENT: i128 = 3000;

impl Scaling {
    /// The scaled value of `field`. It is computed on words if they are enough, and otherwise `exactly`.
    #[inline]
    pub fn value(&self, field: &SchemaField, schema: &Schema, slots: &Slots, steps: &mut usize) -> Value {
        let reading = |index| slots.words[SchemaField::word_at(index)];
        match (self.word(reading(field.index), reading), self.word_type()) {
            (FALLBACK, _) | (_, None) => {
                let factor = |factor: FieldIndex| schema.fields[factor].reading(slots);
                self.exactly((&field.reading(slots), field.written(slots)), field, schema, &factor, steps)
                    .unwrap_or_else(|absent| absent)
            }
            (word, Some(tag)) => value_of(word, tag),
        }
    }

    /// Scales the reading `raw` of `field`, from the digits that it was `written` with if it has those. `factor` gives
    /// the reading of another field. `Err` is the null or error that stands in for a result.
    pub fn exactly(
        &self,
        (raw, written): (&Value, Option<&Exact>),
        field: &SchemaField,
        schema: &Schema,
        factor: &dyn Fn(FieldIndex) -> Value,
        steps: &mut usize,
    ) -> Result<Value, Value> {
        let written = written.filter(|_| raw.is_number());
        let digits = written.map_or_else(|| digits_of(raw, field), |digits| Ok(digits.clone()))?;
        let line = self.line(field, schema, factor)?;
        let scaled = Ratio::from(&digits) * line.slope + line.offset;
        *steps = scaled.steps();
        let to = self.result(raw.tag());
        let result = match to {
            TypeTag::FLOAT => Some(scaled.to_float()).filter(|number| number.is_finite()).map(Value::Float),
            TypeTag::DECIMAL => match line.places {
                Some((factor, offset)) => {
                    scaled.to_decimal((i64::from(digits.places()) + factor).max(offset) as u32)
                }
                None => decimal::quotient(&scaled),
            }
            .map(Value::Decimal),
            _ => scaled.to_whole().and_then(Value::whole).and_then(|whole| promote(&whole, to).ok()),
        };
        result.ok_or_else(|| failed(OpError::Overflow(to), field))
    }

    /// The factors as they are now.
    fn line(
        &self,
        field: &SchemaField,
        schema: &Schema,
        factor: &dyn Fn(FieldIndex) -> Value,
    ) -> Result<ExactScaling, Value> {
        let term = |kind: usize| match &self.terms[kind] {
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
            (term(0)?, term(1)?, term(2)?, term(3)?);
        if !exponent.is_whole() {
            return Err(failed(OpError::Domain("has an exponent that is not whole"), field));
        }
        let huge = if exponent.is_negative() { i128::MIN } else { i128::MAX };
        let exponent = exponent.to_whole().unwrap_or(huge).clamp(-WIDEST_EXPONENT, WIDEST_EXPONENT) as i32;
        let slope = (Ratio::from(&multiplier) * Ratio::power_of_ten(exponent)).over(Ratio::from(&divisor));
        let places = (i64::from(multiplier.places()) - i64::from(exponent.min(0)), offset.places().into());
        Ok(ExactScaling {
            slope: slope.ok_or_else(|| failed(OpError::ZeroDivisor, field))?,
            offset: Ratio::from(&offset),
            places: self.terms[DIVISOR].is_none().then_some(places),
        })
    }

    /// The raw value that is scaled to `wanted`.
    pub fn unscale(
        &self,
        wanted: &Value,
        field: &SchemaField,
        schema: &Schema,
        slots: &Slots,
    ) -> Result<Value, Diagnostic> {
        let Some(digits) = Exact::of(wanted) else { return Ok(wanted.clone()) };
        let refused = |why: &str| {
            Diagnostic::new(ErrorKind::Invalid, format!("{} cannot be stored: {why}", wanted.cited()))
        };
        let line = self
            .line(field, schema, &|factor| schema.fields[factor].reading(slots))
            .map_err(|_| refused("a factor has no usable value"))?;
        let raw = (Ratio::from(&digits) - line.offset.clone())
            .over(line.slope.clone())
            .ok_or_else(|| refused("the multiplier is zero"))?;
        let step = Ratio::from(raw.rounded());
        let is_step = raw.to_whole().is_some()
            || matches!(*wanted, Value::Float(number) if line.is_nearly(number, &step, &raw));
        let types = field.declared.types();
        let found = match () {
            _ if is_step && types.overlaps(TypeSet::WHOLE) => step.to_whole().and_then(Value::whole),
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
                Value::from(raw.to_float()).cited(),
                field.declared
            ))
        })
    }
}

/// `scaled = raw × slope + offset`
struct ExactScaling {
    slope: Ratio,
    offset: Ratio,
    /// Without a divisor: the places that the slope adds to a decimal, and those of the offset.
    places: Option<(i64, i64)>,
}

impl ExactScaling {
    /// Whether the float `wanted`, whose raw value is `raw`, misses that of `step` only by its last bits.
    fn is_nearly(&self, wanted: f64, step: &Ratio, raw: &Ratio) -> bool {
        let scaled = (step.clone() * self.slope.clone() + self.offset.clone()).to_float();
        let last_bits = 4.0 * f64::EPSILON * wanted.abs().max(self.offset.to_float().abs());
        // For a large value the last bits span a good part of a step, and are no excuse.
        scaled == wanted
            || ((scaled - wanted).abs() <= last_bits && (raw.clone() - step.clone()).to_float().abs() < 1e-3)
    }
}

/// The digits of a reading of `field`, or the null or error that stands in for them.
fn digits_of(reading: &Value, field: &SchemaField) -> Result<Exact, Value> {
    Exact::of(reading).ok_or_else(|| match reading {
        Value::Null | Value::Error(_) => reading.clone(),
        _ => failed(
            OpError::described(
                ErrorKind::Type,
                format!("scaling needs a number, but {} is {}", name::cited(field.name()), reading.cited()),
            ),
            field,
        ),
    })
}

fn failed(error: OpError, field: &SchemaField) -> Value {
    match (error.of(format_args!("scaled({})", name::spelled(field.name()))), &field.declaration.place) {
        (Value::Error(error), Some(place)) => error.at(|| place.clone()).into(),
        (unplaced, _) => unplaced,
    }
}
