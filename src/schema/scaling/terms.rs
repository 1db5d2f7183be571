//! From the factors that a field declares to its scaling.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldhash::HashMap;

use super::Scaling;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::{Amount, Factor, FactorKind, Schema, SchemaField};
use crate::value::{Exact, TypeSet, TypeTag, name};

/// By [`FactorKind`].
pub(super) type CheckedFactors = [Option<CheckedFactor>; 4];

/// A factor that has been checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum CheckedFactor {
    Number(WithPlaces),
    /// With the type of the field's words.
    Field(FieldIndex, Option<TypeTag>),
}

/// A number that is equal only to one with the same places, since they carry over to a scaled decimal.
#[derive(Clone, Debug)]
pub(super) struct WithPlaces(pub Exact);

/// The scalings that have been made. A config has many fields and few multipliers.
#[derive(Default)]
pub(crate) struct ScalingCache(HashMap<(CheckedFactors, Option<TypeTag>), Arc<Scaling>>);

impl ScalingCache {
    const MOST_KEPT: usize = 1024;

    /// The scaling that `field` declares. It is `None` without factors, and for a non-number with neutral ones.
    pub fn of(&mut self, field: &SchemaField, schema: &Schema) -> Result<Option<Arc<Scaling>>, Diagnostic> {
        let mut terms = CheckedFactors::default();
        for factor in field.declaration.factors.all() {
            terms[factor.kind as usize] = CheckedFactor::of(factor, field, schema).map_err(|fault| {
                let (key, name) = (factor.kind.name(), name::cited(field.name()));
                fault.about(format_args!("{key} of {name}")).at(factor.place.clone())
            })?;
        }
        if terms.iter().all(Option::is_none) {
            return Ok(None);
        }

        if self.0.len() == ScalingCache::MOST_KEPT {
            self.0.clear();
        }
        let make = |(terms, word): &(CheckedFactors, _)| Arc::new(Scaling::new(terms.clone(), *word));
        Ok(Some(Arc::clone(self.0.entry((terms, field.word)).or_insert_with_key(make))))
    }
}

impl CheckedFactor {
    fn of(
        factor: &Factor,
        field: &SchemaField,
        schema: &Schema,
    ) -> Result<Option<CheckedFactor>, Diagnostic> {
        let invalid = |message: String| Err(Diagnostic::new(ErrorKind::Invalid, message));
        let is_number = |field: &SchemaField| {
            field.static_type.types.overlaps(TypeSet::NUMBER) || field.static_type.types.present().is_empty()
        };
        match (&factor.amount, factor.kind) {
            (Amount::Number(number), _) if !is_number(field) && *number == factor.kind.neutral().into() => {
                Ok(None)
            }
            _ if !is_number(field) => invalid("only a number can be scaled".to_owned()),
            (Amount::Number(number), FactorKind::Divisor) if number.is_zero() => {
                invalid("it must not be zero".to_owned())
            }
            (Amount::Number(number), FactorKind::Exponent) if !number.is_whole() => {
                invalid(format!("{number} is not whole"))
            }
            (Amount::Number(number), _) => Ok(Some(CheckedFactor::Number(WithPlaces(number.clone())))),
            (Amount::Field(other), _) => match schema.find(other) {
                Some(other) if is_number(other) => Ok(Some(CheckedFactor::Field(other.index, other.word))),
                Some(other) => invalid(format!("{} is not a number", name::cited(other.name()))),
                None => Err(Diagnostic::new(
                    ErrorKind::Name,
                    format!("{} is neither a number nor a field", name::cited(other)),
                )),
            },
        }
    }
}

impl PartialEq for WithPlaces {
    fn eq(&self, other: &WithPlaces) -> bool {
        (&self.0.coefficient, self.0.exponent) == (&other.0.coefficient, other.0.exponent)
    }
}

impl Eq for WithPlaces {}

impl Hash for WithPlaces {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.0.coefficient, self.0.exponent).hash(state);
    }
}
