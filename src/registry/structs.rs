//! Between a registry and a host's own structs and variables.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde::de::value::MapAccessDeserializer;

use super::{Field, Registry};
use crate::report::{Diagnostic, Error, ErrorKind, Faults};
use crate::value::serde::{EntryAccess, from_rust};
use crate::value::{ErrorValue, FromValue, Value, name};

/// What [`Registry::scan`] can fill. Every [`FromValue`] type is one. Implement it for a target that is more than
/// its new value, such as a running total.
pub trait Target {
    /// Says why `value` would not do. It may be null, but is never an error.
    ///
    /// # Errors
    ///
    /// The target cannot take the value.
    fn check(&self, value: &Value) -> Result<(), ErrorValue>;

    /// Takes a value that [`check`](Target::check) has passed.
    fn fill(&mut self, value: &Value);
}

impl<T: FromValue> Target for T {
    fn check(&self, value: &Value) -> Result<(), ErrorValue> {
        value.to::<T>().map(drop)
    }

    fn fill(&mut self, value: &Value) {
        if let Ok(converted) = value.to() {
            *self = converted;
        }
    }
}

impl Registry {
    /// A registry with a field for each member of a struct, or each entry of a map or a JSON object.
    ///
    /// A member keeps its Rust type's kind: an `f32` is a `float`, a `u16` a `uint`, and `None` has no reading. In a
    /// map, a whole number is an `int` unless only a `uint` holds it.
    ///
    /// # Errors
    ///
    /// It is no struct or map, or holds a number that no type does, such as NaN.
    pub fn from_serialize<T: Serialize + ?Sized>(source: &T) -> Result<Registry, Error> {
        let mut registry = Registry::new();
        match from_rust(source)? {
            Value::Record(record) => record
                .iter()
                .try_for_each(|(name, value)| registry.add(Field::new(name, value.clone())).map(drop))?,
            other => {
                let message =
                    format!("fields are made of a struct or a map, not of {}", other.type_of().described());
                return Err(Diagnostic::new(ErrorKind::Type, message).into());
            }
        }
        Ok(registry)
    }

    /// Reads the fields into a struct by their names, each as its name means it in an expression.
    ///
    /// An `Option` is `None` for a field with no reading, and for a derived one whose input has none. Fields that the
    /// struct lacks are passed over. A decimal, timestamp or duration is offered as text.
    ///
    /// # Errors
    ///
    /// A field is absent, holds an error, or does not fit its member exactly. The error names it.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let entries = EntryAccess::new(self.fields().map(|field| (field.name(), field.value())));
        T::deserialize(MapAccessDeserializer::new(entries)).map_err(|refusal| refusal.0.into())
    }

    /// Fills variables from the fields of the given names: all of them, or none.
    ///
    /// ```
    /// # let fields = fieldcalc::Registry::from_json(r#"{"Alpha": 1.5, "Port": 80}"#)?;
    /// let (mut alpha, mut port) = (0.0, 0u16);
    /// fields.scan(&mut [("Alpha", &mut alpha), ("Port", &mut port)])?;
    /// assert_eq!((alpha, port), (1.5, 80));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Every name that is unknown, and every value that does not fit its target. No target has changed then.
    pub fn scan(&self, targets: &mut [(&str, &mut dyn Target)]) -> Result<(), Error> {
        let (mut faults, mut values) = (Faults::default(), Vec::with_capacity(targets.len()));
        for (name, target) in &*targets {
            let accepted = self.get(*name).and_then(|value| {
                let accepted = value.into_result().and_then(|value| target.check(&value).map(|()| value));
                accepted
                    .map_err(|error| Error::from(error).revised(|fault| Some(fault.about(name::cited(name)))))
            });
            accepted.map_or_else(|error| faults.absorb(error), |value| values.push(value));
        }
        faults.finish()?;
        targets.iter_mut().zip(&values).for_each(|((_, target), value)| target.fill(value));
        Ok(())
    }
}
