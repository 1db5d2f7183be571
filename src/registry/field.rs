//! A field that is declared in code.

use std::collections::BTreeMap;

use crate::engine::Engine;
use crate::report::{Diagnostic, ErrorKind, Source};
use crate::schema::{Amount, Declaration, Factor, FactorKind, Formula};
use crate::value::{Declared, Exact, Value, name};

/// A field to [`add`](crate::Registry::add) to a registry. Each method does what the config key of its name does.
///
/// ```
/// use fieldcalc::{Field, Registry};
///
/// let mut fields = Registry::new();
/// fields.add(Field::new("Volts", 2307).with_type("uint16").with_multiplier(0.1).with_missing(65535))?;
/// fields.add(Field::derived("Peak", "scaled(Volts) * 2"))?;
/// assert_eq!(fields.get("Peak")?.to_string(), "461.4 float");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Field {
    declaration: Declaration,
    type_name: Option<String>,
    factors: BTreeMap<FactorKind, Value>,
}

impl Field {
    /// A field with a raw value, whose type it takes unless [`with_type`](Field::with_type) says another.
    pub fn new(name: &str, value: impl Into<Value>) -> Field {
        let (name, value) = (name::normalized(name.trim()).into(), value.into().admitted());
        Field {
            declaration: Declaration { name, value, ..Default::default() },
            type_name: None,
            factors: Default::default(),
        }
    }

    /// A field that follows a formula.
    pub fn derived(name: &str, formula: &str) -> Field {
        let mut field = Field::new(name, Value::Null);
        field.declaration.formula = Some(Formula { source: Source::new(Some(name), formula), scaled: None });
        field
    }

    /// Sets the type, as a config spells it: `uint16`, `list<float>`, `uint|string`.
    pub fn with_type(self, name: &str) -> Field {
        Field { type_name: Some(name.to_owned()), ..self }
    }

    /// Sets the multiplier: a number, a number as text, or the name of another field.
    pub fn with_multiplier(self, factor: impl Into<Value>) -> Field {
        self.with_factor(FactorKind::Multiplier, factor.into())
    }

    /// Sets the power of ten, which is given as the multiplier is.
    pub fn with_exponent(self, factor: impl Into<Value>) -> Field {
        self.with_factor(FactorKind::Exponent, factor.into())
    }

    /// Sets the divisor, which is given as the multiplier is.
    pub fn with_divisor(self, factor: impl Into<Value>) -> Field {
        self.with_factor(FactorKind::Divisor, factor.into())
    }

    /// Sets the offset, which is given as the multiplier is.
    pub fn with_offset(self, factor: impl Into<Value>) -> Field {
        self.with_factor(FactorKind::Offset, factor.into())
    }

    /// Adds a raw value that means no reading.
    pub fn with_missing(mut self, marker: impl Into<Value>) -> Field {
        self.declaration.missing.push(marker.into());
        self
    }

    /// Says whether the field keeps its value through a stream, whose records then need not carry it.
    pub fn with_constant(mut self, constant: bool) -> Field {
        self.declaration.constant = constant;
        self
    }

    /// Sets the unit that listings and `unit(F)` show.
    pub fn with_unit(mut self, unit: &str) -> Field {
        self.declaration.unit = Some(unit.into());
        self
    }

    /// Sets the description that listings show.
    pub fn with_description(mut self, description: &str) -> Field {
        self.declaration.description = Some(description.into());
        self
    }

    fn with_factor(mut self, kind: FactorKind, factor: Value) -> Field {
        self.factors.insert(kind, factor);
        self
    }

    pub(super) fn into_declaration(self, engine: &Engine) -> Result<Declaration, Diagnostic> {
        let subject = name::cited(&self.declaration.name);
        self.completed(engine).map_err(|fault| fault.about(subject))
    }

    fn completed(self, engine: &Engine) -> Result<Declaration, Diagnostic> {
        let Field { mut declaration, type_name, factors } = self;
        if declaration.name.is_empty() {
            return Err(Diagnostic::new(ErrorKind::Invalid, "a name cannot be empty"));
        }
        for value in declaration.missing.iter().chain([&declaration.value]) {
            value.clone().admitted().into_result().map_err(|error| error.diagnostic().clone())?;
            engine.limits().check_value(value)?;
        }
        declaration.declared =
            type_name.map(|name| Declared::parse(&name, engine.custom_types())).transpose()?;
        match declaration.declared.as_ref().map(|declared| declared.fit(&declaration.value)) {
            Some(Ok(fitted)) => declaration.value = fitted,
            Some(Err(misfit)) if !declaration.missing.contains(&declaration.value) => return Err(misfit),
            _ => {}
        }
        for (kind, given) in factors {
            declaration.factors.push(Factor { kind, amount: amount(&given)?, place: None });
        }
        Ok(declaration)
    }
}

fn amount(given: &Value) -> Result<Amount, Diagnostic> {
    let amount = match given.as_str().map(str::trim) {
        Some(text) => Some(
            Exact::parse(text).map_or_else(|_| Amount::Field(name::normalized(text).into()), Amount::Number),
        ),
        None => Exact::of(given).map(Amount::Number),
    };
    let refused = || {
        Diagnostic::new(
            ErrorKind::Invalid,
            format!("a factor is a number or a field's name, not {}", given.cited()),
        )
    };
    amount.ok_or_else(refused)
}
