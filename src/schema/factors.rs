//! The factors of `scaled = raw × multiplier × 10^exponent ÷ divisor + offset`, as they are declared.

use std::sync::Arc;

use crate::report::Place;
use crate::value::Exact;

/// Where a factor stands in the formula. It indexes arrays of all four.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FactorKind {
    Multiplier,
    Exponent,
    Divisor,
    Offset,
}

impl FactorKind {
    pub const ALL: [FactorKind; 4] =
        [FactorKind::Multiplier, FactorKind::Exponent, FactorKind::Divisor, FactorKind::Offset];

    /// The key in a config.
    pub fn name(self) -> &'static str {
        ["Multiplier", "Exponent", "Divisor", "Offset"][self as usize]
    }

    /// What the factor is when it is left out.
    pub fn neutral(self) -> i128 {
        matches!(self, FactorKind::Multiplier | FactorKind::Divisor).into()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub kind: FactorKind,
    pub amount: Amount,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Amount {
    Number(Exact),
    /// The raw value of another field.
    Field(Arc<str>),
}

/// Those that a field has, in the order of the formula.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factors(Box<[Factor]>);

impl Factors {
    /// Adds a factor at a position after the others.
    pub fn push(&mut self, factor: Factor) {
        self.0 = std::mem::take(&mut self.0).into_iter().chain([factor]).collect();
    }

    pub fn all(&self) -> &[Factor] {
        &self.0
    }

    /// The names of the fields that are factors.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|factor| match &factor.amount {
            Amount::Field(name) => Some(&**name),
            Amount::Number(_) => None,
        })
    }
}
