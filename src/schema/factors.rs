//! Holds the factors of `scaled = raw × multiplier × 10^exponent ÷ divisor + offset`, as they are declared.

use std::sync::Arc;

use crate::report::Place;
use crate::value::Exact;

/// Which of the four factors is meant. As a `usize`, it is an index into an array of all four.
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

    /// The value that has no effect, which is what a factor that is left out counts as.
    pub fn neutral(self) -> i128 {
        matches!(self, FactorKind::Multiplier | FactorKind::Divisor).into()
    }
}

/// One declared factor of a field.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub kind: FactorKind,
    pub amount: Amount,
    pub place: Option<Place>,
}

/// The value of a factor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Amount {
    Number(Exact),
    /// The name of another field, whose unscaled reading is the factor.
    Field(Arc<str>),
}

/// The factors that a field declares, in the order of `FactorKind`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factors(Box<[Factor]>);

impl Factors {
    /// Appends a factor. Its kind must come after the kinds of those that are there.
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
