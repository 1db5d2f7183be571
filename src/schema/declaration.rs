//! A field as it is declared, in a config or in code.

use std::sync::Arc;

use super::{Factors, StoredField};
use crate::report::{Place, Source};
use crate::value::{Declared, Exact, Value};

/// The declaration of one field.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declaration {
    /// Trimmed, in NFC, and not empty.
    pub name: Arc<str>,
    /// Where the name stands in a config.
    pub place: Option<Place>,
    /// Without one, the type is that of `value` or of the formula.
    pub declared: Option<Declared>,
    /// The raw value at load. It fits `declared`, or is one of `missing`, or is the error of a lenient load.
    pub value: Value,
    /// The digits of a float `value` as written, where they are not its shortest digits. Scaling starts from them.
    pub written: Option<Box<Exact>>,
    pub factors: Factors,
    /// Raw values that mean no reading. They need not fit `declared`.
    pub missing: Vec<Value>,
    pub formula: Option<Formula>,
    /// A script has given the field another formula than the one that it was loaded with.
    pub is_redefined: bool,
    pub constant: bool,
    /// The data lacks the field, so `value` is the config's sample and no reading.
    pub is_sample: bool,
    pub unit: Option<Arc<str>>,
    pub description: Option<Arc<str>>,
    pub stored: StoredField,
}

/// The `Expr` of a derived field.
#[derive(Clone)]
pub(crate) struct Formula {
    pub source: Arc<Source>,
    /// The mode that the formula's own config states. Without one it follows the registry.
    pub scaled: Option<bool>,
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.source.text().fmt(f)
    }
}

impl Declaration {
    /// The formula as it is written.
    pub fn formula_text(&self) -> Option<&str> {
        self.formula.as_ref().map(|formula| formula.source.text())
    }
}
