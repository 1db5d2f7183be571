//! Looking at the fields of a registry.

use std::fmt;

use super::{FieldId, FieldKey, Registry};
use crate::kernel::FieldIndex;
use crate::report::Error;
use crate::schema::{Amount, Declaration, FactorKind, FieldRole, SchemaField, StoredConfig, View};
use crate::value::{Exact, Value, name};

/// One field of a registry, as it is now.
#[derive(Clone, Copy)]
pub struct FieldRef<'a> {
    registry: &'a Registry,
    slot: &'a SchemaField,
}

impl Registry {
    /// Every field and variable, in the order in which they were declared.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = FieldRef<'_>> + Clone {
        self.definitions.schema.fields.iter().map(move |slot| FieldRef { registry: self, slot })
    }

    /// One field.
    ///
    /// # Errors
    ///
    /// The field is not one of this registry's.
    pub fn field(&self, field: impl FieldKey) -> Result<FieldRef<'_>, Error> {
        Ok(FieldRef { registry: self, slot: self.slot(field)? })
    }

    pub(crate) fn field_at(&self, index: FieldIndex) -> FieldRef<'_> {
        FieldRef { registry: self, slot: &self.definitions.schema.fields[index] }
    }

    /// Each field that belongs in a config, with its raw value.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = (&Declaration, Value)> {
        self.fields()
            .filter(|field| !field.is_variable())
            .map(|field| (&*field.slot.declaration, field.raw()))
    }

    /// The digits that the float in `field` was loaded with, unless a new value has changed how it is scaled.
    pub(crate) fn written<'a>(&'a self, field: &'a Declaration) -> Option<&'a Exact> {
        let digits = field.written.as_deref()?;
        match self.definitions.schema.find(&field.name) {
            Some(slot) if slot.scaling.is_some() => slot.written(&self.values.slots),
            _ => Some(digits),
        }
    }

    /// About the memory that the fields take, with their values and their files.
    pub(crate) fn footprint(&self) -> usize {
        let limits = self.engine().limits();
        let files = self.stored().files.iter().map(|file| file.source.text().len());
        let fields = self.declarations().map(|(field, value)| field.footprint(limits) + value.extent().bytes);
        files.chain(fields).sum()
    }

    pub(crate) fn stored(&self) -> &StoredConfig {
        &self.definitions.stored
    }

    pub(crate) fn stored_mut(&mut self) -> &mut StoredConfig {
        &mut std::sync::Arc::make_mut(&mut self.definitions).stored
    }

    /// Whether a name means its scaled value, if the caller or a config has said.
    pub(crate) fn stated_mode(&self) -> Option<bool> {
        self.definitions.scaled
    }
}

impl<'a> FieldRef<'a> {
    /// The name, without quotes.
    pub fn name(self) -> &'a str {
        self.slot.name()
    }

    /// The id, for [`Registry::set`].
    pub fn id(self) -> FieldId {
        self.registry.id_of(self.slot.index)
    }

    /// The type of the raw value, as a config spells it.
    pub fn type_name(self) -> String {
        match (&self.slot.declaration.declared, self.slot.role, self.slot.static_type.expected) {
            (None, FieldRole::Derived | FieldRole::Variable, Some(expected)) => {
                self.registry.engine().custom_types().type_of(expected).to_string()
            }
            _ => self.slot.declared.to_string(),
        }
    }

    /// What the name means in an expression: the raw or the scaled value, by the mode.
    pub fn value(self) -> Value {
        self.view(if self.registry.is_scaled() { View::Scaled } else { View::Reading })
    }

    /// The raw value, even one that means no reading.
    pub fn raw(self) -> Value {
        self.view(View::Raw)
    }

    /// The scaled value.
    pub fn scaled(self) -> Value {
        self.view(View::Scaled)
    }

    /// How the raw value is scaled, as in `× 1.8 + 32`.
    pub fn scaling(self) -> Option<String> {
        let terms = self.slot.declaration.factors.all().iter().map(|factor| {
            let sign = ["× ", "× 10^", "÷ ", "+ "][factor.kind as usize];
            match &factor.amount {
                Amount::Number(number) if factor.kind == FactorKind::Offset && number.is_negative() => {
                    number.to_string().replacen('-', "- ", 1)
                }
                Amount::Number(number) => format!("{sign}{number}"),
                Amount::Field(other) => format!("{sign}{}", name::spelled(other)),
            }
        });
        Some(terms.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
    }

    /// The formula of a derived field.
    pub fn formula(self) -> Option<&'a str> {
        self.slot.declaration.formula_text()
    }

    /// The `Unit`.
    pub fn unit(self) -> Option<&'a str> {
        self.slot.declaration.unit.as_deref()
    }

    /// The `Description`.
    pub fn description(self) -> Option<&'a str> {
        self.slot.declaration.description.as_deref()
    }

    /// Whether a script's `name = …` made it. A variable is no part of a config.
    pub fn is_variable(self) -> bool {
        self.slot.role == FieldRole::Variable
    }

    /// Whether the data that was loaded lacks this field, so that it still holds the `Val` of its config.
    ///
    /// That is never so for a `Constant` field, or after [`Loader::strict_data`](crate::Loader::strict_data).
    pub fn is_sample(self) -> bool {
        self.registry.samples.contains(&self.slot.index)
    }

    fn view(self, view: View) -> Value {
        self.registry.definitions.schema.read(&self.registry.values.slots, self.slot.index, view)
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
