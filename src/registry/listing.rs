//! Read-only access to the fields of a registry: their values, types, scaling and descriptions.

use std::fmt;

use super::{FieldId, FieldKey, Registry};
use crate::kernel::FieldIndex;
use crate::report::Error;
use crate::schema::{Amount, Declaration, FactorKind, FieldRole, SchemaField, StoredConfig, View};
use crate::value::{Exact, Value, name};

/// A read-only view of one field of a registry: its declaration and its current value.
///
/// ```
/// let config = r#"{"Volts": {"Type": "uint16", "Val": 2307, "Multiplier": 0.1, "Unit": "V"}}"#;
/// let fields = fieldcalc::Registry::from_json(config)?;
/// let volts = fields.field("Volts")?;
/// assert_eq!((volts.raw().to::<u16>()?, volts.scaled().to::<f64>()?), (2307, 230.7));
/// assert_eq!((volts.scaling().as_deref(), volts.unit()), (Some("× 0.1"), Some("V")));
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct FieldRef<'a> {
    registry: &'a Registry,
    schema_field: &'a SchemaField,
}

impl Registry {
    /// Every field and variable, in the order in which they were declared.
    ///
    /// ```
    /// let fields = fieldcalc::Registry::from_json(r#"{"Volts": 230, "Amps": 2}"#)?;
    /// assert!(fields.fields().map(|field| field.name()).eq(["Volts", "Amps"]));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn fields(&self) -> impl ExactSizeIterator<Item = FieldRef<'_>> + Clone {
        self.definitions
            .schema
            .fields
            .iter()
            .map(move |schema_field| FieldRef { registry: self, schema_field })
    }

    /// Returns a view of one field. See [`FieldRef`] for an example.
    ///
    /// # Errors
    ///
    /// Fails if no field has the name, or if the id belongs to another registry.
    pub fn field(&self, field: impl FieldKey) -> Result<FieldRef<'_>, Error> {
        Ok(FieldRef { registry: self, schema_field: self.schema_field(field)? })
    }

    pub(crate) fn field_at(&self, index: FieldIndex) -> FieldRef<'_> {
        FieldRef { registry: self, schema_field: &self.definitions.schema.fields[index] }
    }

    /// The declaration and the current raw value of each field. Variables are left out, since a config has none.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = (&Declaration, Value)> {
        self.fields()
            .filter(|field| !field.is_variable())
            .map(|field| (&*field.schema_field.declaration, field.raw()))
    }

    /// The exact digits that the float in `field` had in its file, which may be more than a float can hold.
    ///
    /// For a scaled field, this is `None` once a new value has replaced the one that those digits belong to.
    pub(crate) fn written_digits<'a>(&'a self, field: &'a Declaration) -> Option<&'a Exact> {
        let digits = field.written.as_deref()?;
        match self.definitions.schema.find(&field.name) {
            Some(schema_field) if schema_field.scaling.is_some() => {
                schema_field.written_digits(&self.values.slots)
            }
            _ => Some(digits),
        }
    }

    /// An estimate of the bytes that the fields take, with their values and the text of their config files.
    pub(crate) fn footprint(&self) -> usize {
        let limits = self.engine().limits();
        let files = self.stored_config().files.iter().map(|file| file.source.text().len());
        let fields = self.declarations().map(|(field, value)| field.footprint(limits) + value.extent().bytes);
        files.chain(fields).sum()
    }

    /// What was kept from loading the configs, in order to save or export them.
    pub(crate) fn stored_config(&self) -> &StoredConfig {
        &self.definitions.stored
    }

    pub(crate) fn stored_config_mut(&mut self) -> &mut StoredConfig {
        &mut std::sync::Arc::make_mut(&mut self.definitions).stored
    }

    /// Whether a name means its scaled value. It is `None` if neither the host nor a config has chosen a mode.
    pub(crate) fn stated_mode(&self) -> Option<bool> {
        self.definitions.scaled
    }
}

impl<'a> FieldRef<'a> {
    /// The name, without quotes.
    pub fn name(self) -> &'a str {
        self.schema_field.name()
    }

    /// The id, for [`Registry::set`].
    pub fn id(self) -> FieldId {
        self.registry.id_of(self.schema_field.index)
    }

    /// The type of the raw value, as a config spells it.
    pub fn type_name(self) -> String {
        match (
            &self.schema_field.declaration.declared,
            self.schema_field.role,
            self.schema_field.static_type.expected,
        ) {
            (None, FieldRole::Derived | FieldRole::Variable, Some(expected)) => {
                self.registry.engine().custom_types().type_of(expected).to_string()
            }
            _ => self.schema_field.declared.to_string(),
        }
    }

    /// The value that the field's name has in an expression: the raw or the scaled value, depending on the mode.
    pub fn value(self) -> Value {
        self.view(if self.registry.is_scaled() { View::Scaled } else { View::Reading })
    }

    /// The raw value, even if it is a marker that means no reading.
    pub fn raw(self) -> Value {
        self.view(View::Raw)
    }

    /// The scaled value.
    pub fn scaled(self) -> Value {
        self.view(View::Scaled)
    }

    /// How the raw value is scaled, as in `× 1.8 + 32`.
    pub fn scaling(self) -> Option<String> {
        let terms = self.schema_field.declaration.factors.all().iter().map(|factor| {
            let sign = ["× ", "× 10^", "÷ ", "+ "][factor.kind as usize];
            match &factor.amount {
                Amount::Number(number) if factor.kind == FactorKind::Offset && number.is_negative() => {
                    number.to_string().replacen('-', "- ", 1)
                }
                Amount::Number(number) => format!("{sign}{number}"),
                Amount::Field(other) => format!("{sign}{}", name::quoted_if_needed(other)),
            }
        });
        Some(terms.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
    }

    /// The formula of a derived field.
    pub fn formula(self) -> Option<&'a str> {
        self.schema_field.declaration.formula_text()
    }

    /// Where the field lies in its frame, as in `Block, registers 40002-40003, CDAB`. The wording is for people.
    pub fn place(self) -> Option<String> {
        let placed = self.schema_field.placed.as_ref()?;
        let frame = self.registry.field_at(placed.frame).name();
        Some(format!("{}, {}", name::quoted_if_needed(frame), placed.placement))
    }

    /// The `Unit`. For a variable or a derived field without one, it is the unit that the field has taken, if any.
    pub fn unit(self) -> Option<&'a str> {
        self.schema_field.declaration.unit.as_deref().or(self
            .schema_field
            .unit
            .as_ref()
            .map(|unit| unit.text()))
    }

    /// The `Description`.
    pub fn description(self) -> Option<&'a str> {
        self.schema_field.declaration.description.as_deref()
    }

    /// Whether this is a variable, which a script's `name = …` or [`Registry::set_variable`] made. A variable is not
    /// part of a config.
    pub fn is_variable(self) -> bool {
        self.schema_field.role == FieldRole::Variable
    }

    /// Whether the data that was loaded lacks this field, so that it still holds the `Val` of its config.
    ///
    /// That is never so for a `Constant` field, or after [`Loader::strict_data`](crate::Loader::strict_data).
    pub fn is_sample(self) -> bool {
        self.registry.samples.contains(&self.schema_field.index)
    }

    fn view(self, view: View) -> Value {
        self.registry.definitions.schema.read(&self.registry.values.slots, self.schema_field.index, view)
    }
}

impl fmt::Debug for FieldRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FieldRef")
            .field("name", &self.name())
            .field("raw", &self.raw())
            .finish_non_exhaustive()
    }
}
