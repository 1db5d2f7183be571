//! Checks the factors that a field declares, and builds its `Scaling` from them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldhash::HashMap;

use super::Scaling;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::{Amount, Factor, FactorKind, Schema, SchemaField};
use crate::value::{Exact, TypeSet, TypeTag, name};

/// A field's four factors, indexed by [`FactorKind`]. A factor that is left out is `None`.
pub(super) type CheckedFactors = [Option<CheckedFactor>; 4];

/// A factor that has been checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum CheckedFactor {
    Number(WithPlaces),
    /// Another field, and the type of its words.
    Field(FieldIndex, Option<TypeTag>),
}

/// A number that equals another only if their decimal places are the same too, so 0.5 differs from 0.50. The places
/// matter because they carry over to a scaled decimal.
#[derive(Clone, Debug)]
pub(super) struct WithPlaces(pub Exact);

/// A cache that lets fields with the same factors share one `Scaling`. A config has many fields, but few multipliers.
#[derive(Default)]
pub(crate) struct ScalingCache(HashMap<(CheckedFactors, Option<TypeTag>), Arc<Scaling>>);

impl ScalingCache {
    const MAX_ENTRIES: usize = 1024;

    /// The scaling that `field` declares, or the fault in its factors. It is `None` if the field has no factors, or if
    /// it is not a number and its factors are all neutral.
    pub fn of(&mut self, field: &SchemaField, schema: &Schema) -> Result<Option<Arc<Scaling>>, Diagnostic> {
        let mut factors = CheckedFactors::default();
        for factor in field.declaration.factors.all() {
            factors[factor.kind as usize] = CheckedFactor::of(factor, field, schema).map_err(|fault| {
                let (key, name) = (factor.kind.name(), name::for_message(field.name()));
                fault.about(format_args!("{key} of {name}")).at(factor.place.clone())
            })?;
        }
        if factors.iter().all(Option::is_none) {
            return Ok(None);
        }

        if self.0.len() == ScalingCache::MAX_ENTRIES {
            self.0.clear();
        }
        let make = |(factors, word): &(CheckedFactors, _)| Arc::new(Scaling::new(factors.clone(), *word));
        Ok(Some(Arc::clone(self.0.entry((factors, field.word)).or_insert_with_key(make))))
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
            field.static_type.types.overlaps(TypeSet::NUMBER)
                || field.static_type.types.without_null().is_empty()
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
                Some(other) => invalid(format!("{} is not a number", name::for_message(other.name()))),
                None => Err(Diagnostic::new(
                    ErrorKind::Name,
                    format!("{} is neither a number nor a field", name::for_message(other)),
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
