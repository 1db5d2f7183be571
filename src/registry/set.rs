//! Looking fields up, and reading and setting their values.

use std::hint::cold_path;
use std::mem::ManuallyDrop;

use super::Registry;
use super::version::{STAMP_STEP, Version};
use crate::definitions::derived_is_not_set;
use crate::kernel::{FALLBACK, FieldIndex, Word, is_value, value_of};
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{AcceptedWords, FieldRole, SchemaField, View};
use crate::value::{TypeTag, Value, name};

/// A field that has been looked up once, for quick use with the registry that it came from and its clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldId {
    /// The stamp of the registry's version. If the field takes every value of one type with nothing to check, scale
    /// or derive, the tag of that type is added, and one comparison then tells that a value can simply be stored.
    key: u64,
    generation: u32,
    index: FieldIndex,
}

impl FieldId {
    #[inline]
    fn version(self) -> Version {
        Version { stamp: self.key - self.key % STAMP_STEP, generation: self.generation }
    }
}

/// Names a field: a [`FieldId`], or a name as `&str` or `&String`.
pub trait FieldKey: sealed::Key {}

impl<T: sealed::Key> FieldKey for T {}

mod sealed {
    use super::{Error, FieldId, Registry};

    pub trait Key {
        fn id_in(self, registry: &Registry) -> Result<FieldId, Error>;
    }

    impl Key for FieldId {
        #[inline]
        fn id_in(self, _: &Registry) -> Result<FieldId, Error> {
            Ok(self)
        }
    }

    impl Key for &FieldId {
        #[inline]
        fn id_in(self, _: &Registry) -> Result<FieldId, Error> {
            Ok(*self)
        }
    }

    impl Key for &str {
        fn id_in(self, registry: &Registry) -> Result<FieldId, Error> {
            registry.id(self)
        }
    }

    impl Key for &String {
        fn id_in(self, registry: &Registry) -> Result<FieldId, Error> {
            registry.id(self)
        }
    }
}

impl Registry {
    /// Looks a field up.
    ///
    /// # Errors
    ///
    /// No field has this name.
    pub fn id(&self, name: &str) -> Result<FieldId, Error> {
        let (schema, name) = (&self.definitions.schema, name::normalized(name));
        Ok(self.id_of(schema.find(&name).ok_or_else(|| schema.unknown(&name))?.index))
    }

    pub(crate) fn id_of(&self, index: FieldIndex) -> FieldId {
        let field = &self.definitions.schema.fields[index];
        let is_bare =
            field.role == FieldRole::Input && field.keeps_scaled().is_none() && !field.declaration.is_sample;
        let plain = match field.accepted {
            AcceptedWords::All(tag) if is_bare && self.definitions.graph.dependants(index).is_empty() => tag,
            _ => TypeTag::NULL,
        };
        let Version { stamp, generation } = self.lineage.current;
        FieldId { key: stamp + u64::from(plain.0), generation, index }
    }

    #[inline]
    pub(crate) fn slot(&self, key: impl FieldKey) -> Result<&SchemaField, Error> {
        let id = key.id_in(self)?;
        if !self.lineage.includes(id.version()) {
            return Err(Diagnostic::new(ErrorKind::Name, "the field id belongs to another registry").into());
        }
        Ok(&self.definitions.schema.fields[id.index])
    }

    /// What the field's name means in an expression: its raw or its scaled value, by the mode.
    ///
    /// # Errors
    ///
    /// The field is not one of this registry's.
    pub fn get(&self, field: impl FieldKey) -> Result<Value, Error> {
        Ok(self.field(field)?.value())
    }

    /// Sets a field's raw value. `None` or [`Value::Null`] is no reading. Derived fields follow at once.
    ///
    /// # Errors
    ///
    /// The field is unknown or derived, or the value does not fit its type exactly. The field stays as it was.
    #[inline]
    pub fn set(&mut self, field: impl FieldKey, value: impl Into<Value>) -> Result<(), Error> {
        let id = field.id_in(self)?;
        // A number needs no destructor, and with none to call it never has to leave the registers.
        let value = ManuallyDrop::new(value.into());
        match *value {
            Value::Float(number) => self.set_word(id, number.to_bits(), TypeTag::FLOAT),
            Value::Int(whole) => self.set_word(id, whole as Word, TypeTag::INT),
            Value::Uint(whole) => self.set_word(id, whole, TypeTag::UINT),
            Value::Bool(truth) => self.set_word(id, truth.into(), TypeTag::BOOL),
            _ => self.set_checked(id, ManuallyDrop::into_inner(value), View::Raw),
        }
    }

    #[inline(always)]
    fn set_word(&mut self, id: FieldId, word: Word, tag: TypeTag) -> Result<(), Error> {
        let at = SchemaField::word_at(id.index);
        match self.values.slots.words.get_mut(at..at + 2) {
            Some([reading, as_float])
                if id.key == self.lineage.current.stamp + u64::from(tag.0) && is_value(word, tag) =>
            {
                *reading = word;
                match tag {
                    TypeTag::INT => *as_float = (word as i64 as f64).to_bits(),
                    TypeTag::UINT => *as_float = (word as f64).to_bits(),
                    _ => {}
                }
                Ok(())
            }
            _ => {
                cold_path();
                self.set_register(id, word, tag)
            }
        }
    }

    /// Sets a number that needs a range check, scaling or derived fields computed.
    fn set_register(&mut self, id: FieldId, word: Word, tag: TypeTag) -> Result<(), Error> {
        let field = self.definitions.schema.fields.get(id.index);
        let Some((field, reading)) = field
            .filter(|field| field.role == FieldRole::Input && self.lineage.includes(id.version()))
            .map(|field| (field, field.accepted.reading(word, tag)))
            .filter(|&(_, reading)| reading != FALLBACK)
        else {
            return self.set_checked(id, value_of(word, tag), View::Raw);
        };
        field.store_word(&mut self.values.slots, reading);
        if !self.samples.is_empty() {
            self.samples.remove(&field.index);
        }
        self.values.follow(&self.definitions, field.index);
        Ok(())
    }

    /// Sets the raw value that is scaled to `value`: with a multiplier of 0.01, setting 0.29 stores 29.
    ///
    /// # Errors
    ///
    /// As for [`set`](Registry::set). For a whole field, the value must be one of its steps.
    pub fn set_scaled(&mut self, field: impl FieldKey, value: impl Into<Value>) -> Result<(), Error> {
        self.set_checked(field.id_in(self)?, value.into(), View::Scaled)
    }

    #[inline(never)]
    fn set_checked(&mut self, id: FieldId, value: Value, view: View) -> Result<(), Error> {
        #[cfg(test)]
        crate::eval::counter::count();
        let field = self.slot(id)?;
        match (field.role, value.admitted()) {
            (_, Value::Error(error)) => {
                Err(error.diagnostic().clone().about(name::cited(field.name())).into())
            }
            (FieldRole::Variable, value) => self.set_variable(&field.declaration.name.clone(), value),
            (_, value) => Ok(self.assign(field.index, value, view)?),
        }
    }

    /// Sets a field that is no variable, to a value that is no error.
    #[inline]
    pub(crate) fn assign(&mut self, index: FieldIndex, value: Value, view: View) -> Result<(), Diagnostic> {
        let (schema, field) = (&self.definitions.schema, &self.definitions.schema.fields[index]);
        let raw = match (field.role, view, &field.scaling) {
            (FieldRole::Derived, ..) => Err(derived_is_not_set()),
            (_, View::Scaled, Some(Ok(scaling))) => {
                scaling.unscale(&value, field, schema, &self.values.slots)
            }
            (_, View::Scaled, Some(Err(fault))) => Err(fault.diagnostic().clone()),
            _ => self.engine().limits().check_value(&value).map(|()| value),
        };
        let raw =
            raw.and_then(|raw| field.fit(raw)).map_err(|fault| fault.about(name::cited(field.name())))?;
        self.samples.remove(&index);
        self.store_and_follow(index, raw);
        Ok(())
    }

    /// Stores a raw value that fits, and computes again what depends on it.
    #[inline]
    pub(super) fn store_and_follow(&mut self, index: FieldIndex, value: Value) {
        self.values.store(&self.definitions.schema.fields[index], value);
        self.values.follow(&self.definitions, index);
    }
}
