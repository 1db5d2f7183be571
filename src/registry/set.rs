//! Looks fields up, and reads and sets their values.

use std::hint::cold_path;
use std::mem::ManuallyDrop;

use super::Registry;
use super::version::{STAMP_STEP, Version};
use crate::definitions::cannot_set_derived;
use crate::kernel::{FALLBACK, FieldIndex, Word, is_value, value_of};
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{AcceptedWords, FieldRole, SchemaField, View};
use crate::value::{TypeTag, Value, name};

/// A handle to a field, which saves looking up its name on each use.
///
/// It works with the registry that it came from, and with later clones of that registry.
///
/// ```
/// let mut fields = fieldcalc::Registry::from_json(r#"{"Pulses": 0}"#)?;
/// let pulses = fields.id("Pulses")?;
/// for count in [10, 20, 30] {
///     fields.set(pulses, count)?;
/// }
/// assert_eq!(fields.get(pulses)?.to::<i64>()?, 30);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldId {
    /// The stamp of the registry's version, plus perhaps a type tag. The tag is added if the field takes every value of
    /// that type with nothing to check, scale or derive. One comparison then tells `set` that the id belongs to the
    /// registry and that the value can simply be stored. `CHECKED_WHOLES` is added for a field such as a register.
    key: u64,
    /// The generation of the registry's version.
    generation: u32,
    index: FieldIndex,
}

/// Takes the place of a type tag in the key of an input that has nothing to derive, but a range or a scaling.
const CHECKED_WHOLES: u64 = STAMP_STEP - 1;

impl FieldId {
    #[inline]
    fn version(self) -> Version {
        Version { stamp: self.key - self.key % STAMP_STEP, generation: self.generation }
    }
}

/// A way to refer to a field: a [`FieldId`], or a name as `&str` or `&String`.
///
/// ```
/// let fields = fieldcalc::Registry::from_json(r#"{"Volts": 230}"#)?;
/// assert_eq!(fields.get("Volts")?, fields.get(fields.id("Volts")?)?);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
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
    /// Looks a field up by its name. See [`FieldId`] for an example.
    ///
    /// # Errors
    ///
    /// Fails if no field has this name.
    pub fn id(&self, name: &str) -> Result<FieldId, Error> {
        let (schema, name) = (&self.definitions.schema, name::normalized(name));
        Ok(self.id_of(schema.find(&name).ok_or_else(|| schema.unknown(&name))?.index))
    }

    pub(crate) fn id_of(&self, index: FieldIndex) -> FieldId {
        let field = &self.definitions.schema.fields[index];
        let is_lone_input = field.role == FieldRole::Input
            && !field.declaration.is_sample
            && self.definitions.graph.dependants(index).is_empty();
        let shortcut = match field.accepted {
            _ if !is_lone_input => TypeTag::NULL.0.into(),
            AcceptedWords::All(tag) if field.cached_scaling().is_none() => tag.0.into(),
            _ => CHECKED_WHOLES,
        };
        let Version { stamp, generation } = self.lineage.current;
        FieldId { key: stamp + shortcut, generation, index }
    }

    /// Returns the schema's entry for a field. Fails for an unknown name, or an id from an unrelated registry.
    #[inline]
    pub(crate) fn schema_field(&self, key: impl FieldKey) -> Result<&SchemaField, Error> {
        let id = key.id_in(self)?;
        if !self.lineage.includes(id.version()) {
            return Err(Diagnostic::new(ErrorKind::Name, "the field id belongs to another registry").into());
        }
        Ok(&self.definitions.schema.fields[id.index])
    }

    /// Returns the value that the field's name has in an expression: the scaled value if
    /// [`is_scaled`](Registry::is_scaled), and else the raw one.
    ///
    /// A raw value that is listed under `Missing` gives null. See [`set`](Registry::set) for an example.
    ///
    /// # Errors
    ///
    /// Fails if no field has the name, or if the id belongs to another registry.
    pub fn get(&self, field: impl FieldKey) -> Result<Value, Error> {
        Ok(self.field(field)?.value())
    }

    /// Sets a field's raw value. `None` or [`Value::Null`] means no reading. Derived fields are computed again at once.
    /// A field that lies in a frame is written into that frame.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::from_json(r#"{"Volts": {"Type": "uint16"}}"#)?;
    /// fields.set("Volts", 230)?;
    /// assert!(fields.set("Volts", 70_000).is_err());
    /// assert_eq!(fields.get("Volts")?.to_string(), "230 uint");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the field is unknown or derived, or if the value is an error value, exceeds a limit, or does not fit
    /// the field's type exactly. The field then stays as it was.
    #[inline]
    pub fn set(&mut self, field: impl FieldKey, value: impl Into<Value>) -> Result<(), Error> {
        let id = field.id_in(self)?;
        // A number needs no destructor. With no destructor to call, the compiler can keep the value in CPU registers.
        let value = ManuallyDrop::new(value.into());
        match *value {
            Value::Float(number) => self.set_word(id, number.to_bits(), TypeTag::FLOAT),
            Value::Int(whole) => self.set_word(id, whole as Word, TypeTag::INT),
            Value::Uint(whole) => self.set_word(id, whole, TypeTag::UINT),
            Value::Bool(truth) => self.set_word(id, truth.into(), TypeTag::BOOL),
            _ => self.set_checked(id, ManuallyDrop::into_inner(value), View::Raw),
        }
    }

    /// Sets a number or a bool. If the id's key shows that there is nothing to check, the word is stored directly.
    #[inline(always)]
    fn set_word(&mut self, id: FieldId, word: Word, tag: TypeTag) -> Result<(), Error> {
        let at = SchemaField::reading_index(id.index);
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
            Some([reading, as_float])
                if matches!(tag, TypeTag::INT | TypeTag::UINT)
                    && id.key == self.lineage.current.stamp + CHECKED_WHOLES
                    && let Some(float) =
                        self.definitions.schema.fields[id.index].float_of_plain_whole(word, tag) =>
            {
                (*reading, *as_float) = (word, float);
                Ok(())
            }
            _ => {
                cold_path();
                self.set_word_checked(id, word, tag)
            }
        }
    }

    /// Sets a number or a bool that needs more than a store: a range check, scaling, or derived fields to compute.
    /// Whatever cannot be handled as a word goes on to `set_checked`.
    fn set_word_checked(&mut self, id: FieldId, word: Word, tag: TypeTag) -> Result<(), Error> {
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
            cold_path();
            self.samples.remove(&field.index);
        }
        self.values.update_dependants(&self.definitions, field.index);
        Ok(())
    }

    /// Sets a field by its scaled value, and stores the raw value that scales to it.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::from_json(r#"{"Amps": {"Type": "uint16", "Multiplier": 0.01}}"#)?;
    /// fields.set_scaled("Amps", 0.29)?;
    /// assert_eq!(fields.field("Amps")?.raw().to::<u16>()?, 29);
    /// assert!(fields.set_scaled("Amps", 0.295).is_err());
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails where [`set`](Registry::set) does, and if the scaling cannot be undone. For a field of an integer type,
    /// the value must be the scaled form of a whole number.
    pub fn set_scaled(&mut self, field: impl FieldKey, value: impl Into<Value>) -> Result<(), Error> {
        self.set_checked(field.id_in(self)?, value.into(), View::Scaled)
    }

    /// Sets any field or variable to any value, with every check. `view` says whether `value` is raw or scaled.
    #[inline(never)]
    pub(super) fn set_checked(&mut self, id: FieldId, value: Value, view: View) -> Result<(), Error> {
        #[cfg(test)]
        crate::eval::counter::count();
        let field = self.schema_field(id)?;
        match (field.role, value.normalized()) {
            (_, Value::Error(error)) => {
                Err(error.diagnostic().clone().about(name::for_message(field.name())).into())
            }
            (FieldRole::Variable, value) => self.set_variable(&field.declaration.name.clone(), value),
            (_, value) => Ok(self.assign(field.index, value, view)?),
        }
    }

    /// Sets a field that is not a variable. The caller has made sure that `value` is not an error value.
    #[inline]
    pub(crate) fn assign(&mut self, index: FieldIndex, value: Value, view: View) -> Result<(), Diagnostic> {
        let (schema, field) = (&self.definitions.schema, &self.definitions.schema.fields[index]);
        let raw = match (field.role, view, &field.scaling) {
            (FieldRole::Derived, ..) => Err(cannot_set_derived()),
            (_, View::Scaled, Some(Ok(scaling))) => {
                scaling.unscale(&value, field, schema, &self.values.slots)
            }
            (_, View::Scaled, Some(Err(fault))) => Err(fault.diagnostic().clone()),
            _ => self.engine().limits().check_value(&value).map(|()| value),
        };
        let raw = raw
            .and_then(|raw| field.fit(raw))
            .map_err(|fault| fault.about(name::for_message(field.name())))?;
        match (field.role, field.placed.clone()) {
            (_, Some(placed)) => return self.write_into_frame(index, &placed, &raw),
            (FieldRole::Placed, None) => {
                let message = format!(
                    "{} cannot be set, because its place has a fault",
                    name::for_message(field.name())
                );
                return Err(Diagnostic::new(ErrorKind::Invalid, message));
            }
            _ => {}
        }
        self.samples.remove(&index);
        self.store_and_recompute(index, raw);
        Ok(())
    }

    /// Stores a raw value that is known to fit the field, and computes again the derived fields that depend on it.
    #[inline]
    pub(super) fn store_and_recompute(&mut self, index: FieldIndex, value: Value) {
        self.values.store(&self.definitions.schema.fields[index], value);
        self.values.update_dependants(&self.definitions, index);
    }
}
