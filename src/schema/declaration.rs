//! Describes a field as it is declared, in a config or in code.

use std::sync::Arc;

use super::{Factors, StoredField};
use crate::frame::FrameKeys;
use crate::report::{Place, Source};
use crate::value::{Declared, Exact, Value};

/// The declaration of one field.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declaration {
    /// The field's name. It is trimmed, in Unicode's NFC form, and not empty.
    pub name: Arc<str>,
    /// Where the name is written in a config.
    pub place: Option<Place>,
    /// The declared type. Without one, the field takes the type of `value` or of its formula.
    pub declared: Option<Declared>,
    /// The raw value at load. It fits `declared`, or is one of `missing`, or is an error that a lenient load has kept.
    pub value: Value,
    /// The digits that a float `value` was written with, if they differ from its shortest digits. Scaling starts from
    /// them.
    pub written: Option<Box<Exact>>,
    pub factors: Factors,
    /// The markers: raw values that mean no reading. They need not fit `declared`.
    pub missing: Vec<Value>,
    pub formula: Option<Formula>,
    /// Where the field lies in a frame, or what a frame says about the fields in it.
    pub frame_keys: Option<Box<FrameKeys>>,
    /// Whether a script has replaced the formula that the field was loaded with.
    pub is_redefined: bool,
    pub constant: bool,
    /// Whether the data lacked the field. `value` is then only the config's sample value, and not a real reading.
    pub is_sample: bool,
    pub unit: Option<Arc<str>>,
    pub description: Option<Arc<str>>,
    pub stored: StoredField,
}

/// The formula of a derived field, which a config gives under the key `Expr`.
#[derive(Clone)]
pub(crate) struct Formula {
    pub source: Arc<Source>,
    /// Whether names mean scaled values, if the formula's own config says. Otherwise the registry's mode applies.
    pub scaled: Option<bool>,
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.source.text().fmt(f)
    }
}

impl Declaration {
    #[inline]
    pub fn frame_keys(&self) -> &FrameKeys {
        self.frame_keys.as_deref().unwrap_or(FrameKeys::NONE)
    }

    /// Whether the field's value follows from others: by its formula, or by its place in a frame.
    pub fn is_computed(&self) -> bool {
        self.formula.is_some() || self.frame_keys().has_start()
    }

    /// Whether a key other than `Val` has a fault. If so, no value of the field can be trusted.
    pub fn has_faulty_key(&self) -> bool {
        self.stored.extras().is_some_and(|extras| extras.has_faulty_key)
    }

    /// The formula as it is written.
    pub fn formula_text(&self) -> Option<&str> {
        self.formula.as_ref().map(|formula| formula.source.text())
    }
}
