//! The `Field` builder, with which a host declares a field in code rather than in a config.

use std::collections::BTreeMap;

use crate::definitions::own_value_in_frame;
use crate::engine::Engine;
use crate::frame::{FrameKey, Setting};
use crate::report::{Diagnostic, ErrorKind, Source};
use crate::schema::{Amount, Declaration, Factor, FactorKind, Formula};
use crate::value::{Declared, Exact, Value, name};

/// The declaration of a field, to [`add`](crate::Registry::add) to a registry.
///
/// Each `with_…` method does what the config key of the same name does.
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
    frame_keys: BTreeMap<FrameKey, Value>,
}

impl Field {
    /// Declares a field with a raw value. The field has the type of that value, unless [`with_type`](Field::with_type)
    /// sets another.
    pub fn new(name: &str, value: impl Into<Value>) -> Field {
        let (name, value) = (name::normalized(name.trim()).into(), value.into().normalized());
        Field {
            declaration: Declaration { name, value, ..Default::default() },
            type_name: None,
            factors: Default::default(),
            frame_keys: Default::default(),
        }
    }

    /// Declares a derived field, whose value is computed from `formula` whenever a field that it reads is set.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::from_json(r#"{"Volts": 230, "Amps": 2}"#)?;
    /// fields.add(fieldcalc::Field::derived("Power", "Volts * Amps"))?;
    /// fields.set("Amps", 3)?;
    /// assert_eq!(fields.get("Power")?.to::<i64>()?, 690);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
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

    /// Sets the power of ten to scale by: a number, a number as text, or the name of another field.
    pub fn with_exponent(self, factor: impl Into<Value>) -> Field {
        self.with_factor(FactorKind::Exponent, factor.into())
    }

    /// Sets the divisor: a number, a number as text, or the name of another field.
    pub fn with_divisor(self, factor: impl Into<Value>) -> Field {
        self.with_factor(FactorKind::Divisor, factor.into())
    }

    /// Sets the offset: a number, a number as text, or the name of another field.
    pub fn with_offset(self, factor: impl Into<Value>) -> Field {
        self.with_factor(FactorKind::Offset, factor.into())
    }

    /// Adds a marker: a raw value, such as 65535, that means no reading.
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

    /// Places the field in a frame that has been added, from this byte on. The field must have no value of its own.
    ///
    /// ```
    /// use fieldcalc::{Field, Registry, Value};
    ///
    /// let mut fields = Registry::new();
    /// fields.add(Field::new("Data", "12E3").with_type("hex").with_order("little"))?;
    /// fields.add(Field::new("Torque", Value::Null).with_type("int16").with_byte(0).with_bits(4, 12))?;
    /// assert_eq!(fields.get("Torque")?.to::<i16>()?, -463);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn with_byte(self, byte: u32) -> Field {
        self.with_frame_key(FrameKey::Byte, byte)
    }

    /// Like [`with_byte`](Field::with_byte), from the register with this address on.
    pub fn with_register(self, address: u32) -> Field {
        self.with_frame_key(FrameKey::Register, address)
    }

    /// Names the frame that the field lies in, as `From` does. That is needed only if there are several.
    pub fn with_frame(self, name: &str) -> Field {
        self.with_frame_key(FrameKey::From, name)
    }

    /// Sets how many bytes of its frame the field has.
    pub fn with_bytes(self, length: u32) -> Field {
        self.with_frame_key(FrameKey::Bytes, length)
    }

    /// Takes only `count` bits of those bytes, from the bit `lowest` upward.
    pub fn with_bits(self, lowest: u32, count: u32) -> Field {
        self.with_frame_key(FrameKey::Bit, lowest).with_frame_key(FrameKey::Bits, count)
    }

    /// Sets the byte order of the field, or of the numbers in a frame: `big`, `little`, `CDAB` or `BADC`.
    pub fn with_order(self, order: &str) -> Field {
        self.with_frame_key(FrameKey::Order, order)
    }

    /// Sets how the field's number is coded in its frame: `bcd`.
    pub fn with_encoding(self, encoding: &str) -> Field {
        self.with_frame_key(FrameKey::Encoding, encoding)
    }

    /// Sets the address of a frame's first register.
    pub fn with_first(self, address: u32) -> Field {
        self.with_frame_key(FrameKey::First, address)
    }

    fn with_frame_key(mut self, key: FrameKey, value: impl Into<Value>) -> Field {
        self.frame_keys.insert(key, value.into());
        self
    }

    fn with_factor(mut self, kind: FactorKind, factor: Value) -> Field {
        self.factors.insert(kind, factor);
        self
    }

    /// Checks the field and turns it into a `Declaration`. A fault starts with the field's name.
    pub(super) fn into_declaration(self, engine: &Engine) -> Result<Declaration, Diagnostic> {
        let subject = name::for_message(&self.declaration.name);
        self.checked_declaration(engine).map_err(|fault| fault.about(subject))
    }

    fn checked_declaration(self, engine: &Engine) -> Result<Declaration, Diagnostic> {
        let Field { mut declaration, type_name, factors, frame_keys } = self;
        if declaration.name.is_empty() {
            return Err(Diagnostic::new(ErrorKind::Invalid, "a name cannot be empty"));
        }
        for value in declaration.missing.iter().chain([&declaration.value]) {
            value.clone().normalized().into_result().map_err(|error| error.diagnostic().clone())?;
            engine.limits().check_value(value)?;
        }
        declaration.declared =
            type_name.map(|name| Declared::parse(&name, engine.custom_types())).transpose()?;
        // A marker need not fit the type: a `uint16` field may hold "unavailable" if that is listed as missing.
        match declaration.declared.as_ref().map(|declared| declared.fit(&declaration.value)) {
            Some(Ok(fitted)) => declaration.value = fitted,
            Some(Err(misfit)) if !declaration.missing.contains(&declaration.value) => return Err(misfit),
            _ => {}
        }
        for (kind, given) in factors {
            declaration.factors.push(Factor { kind, amount: factor_amount(&given)?, place: None });
        }
        for (key, given) in frame_keys {
            declaration.frame_keys.get_or_insert_default().insert(key, Setting::of(key, &given)?, None);
        }
        if declaration.frame_keys().has_start() && !declaration.value.is_null() {
            return Err(own_value_in_frame());
        }
        Ok(declaration)
    }
}

/// Interprets a factor as the host gave it. Text that is not a number is the name of a field.
fn factor_amount(given: &Value) -> Result<Amount, Diagnostic> {
    let amount = match given.as_str().map(str::trim) {
        Some(text) => Some(
            Exact::parse(text).map_or_else(|_| Amount::Field(name::normalized(text).into()), Amount::Number),
        ),
        None => Exact::of(given).map(Amount::Number),
    };
    let refused = || {
        Diagnostic::new(
            ErrorKind::Invalid,
            format!("a factor is a number or a field's name, not {}", given.for_message()),
        )
    };
    amount.ok_or_else(refused)
}
