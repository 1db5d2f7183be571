//! Copies values between a registry and a host's own structs and variables.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde::de::value::MapAccessDeserializer;

use super::{Field, Registry};
use crate::report::{Diagnostic, Error, ErrorKind, Faults};
use crate::value::serde::{EntryAccess, from_rust};
use crate::value::{ErrorValue, FromValue, Value, name};

/// A variable that [`Registry::scan`] can fill from a field.
///
/// Every [`FromValue`] type is a target. Implement this trait for a target that does more than store the new value,
/// such as a running total.
///
/// ```
/// use fieldcalc::{ErrorValue, Registry, Target, Value};
///
/// struct Total(f64);
///
/// impl Target for Total {
///     fn check(&self, value: &Value) -> Result<(), ErrorValue> {
///         value.to::<f64>().map(drop)
///     }
///     fn fill(&mut self, value: &Value) {
///         self.0 += value.to::<f64>().unwrap_or(0.0);
///     }
/// }
///
/// let mut energy = Total(10.0);
/// Registry::from_json(r#"{"Energy": 2.5}"#)?.scan(&mut [("Energy", &mut energy)])?;
/// assert_eq!(energy.0, 12.5);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub trait Target {
    /// Tests whether this target can take `value`. The value may be null, but is never an error value.
    ///
    /// # Errors
    ///
    /// Fails, with the reason, if the target cannot take the value.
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
    /// Creates a registry with a field for each member of a struct, or each entry of a map or a JSON object.
    ///
    /// A member keeps its Rust type's kind: an `f32` is a `float`, a `u16` a `uint`, and `None` has no reading. In a
    /// map, a whole number is an `int` unless only a `uint` holds it.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct Meter { volts: f32, pulses: u16 }
    ///
    /// let fields = fieldcalc::Registry::from_serialize(&Meter { volts: 230.5, pulses: 12 })?;
    /// assert_eq!(fields.get("pulses")?.to_string(), "12 uint");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if `source` cannot be serialized, is not a struct or a map, or holds a number that no type can hold, such
    /// as NaN. It also fails if [`add`](Registry::add) refuses a member, as it does one with an empty name.
    pub fn from_serialize<T: Serialize + ?Sized>(source: &T) -> Result<Registry, Error> {
        let mut registry = Registry::new();
        match from_rust(source)? {
            Value::Record(record) => record
                .iter()
                .try_for_each(|(name, value)| registry.add(Field::new(name, value.clone())).map(drop))?,
            other => {
                let message = format!(
                    "fields are made of a struct or a map, not of {}",
                    other.type_of().with_article()
                );
                return Err(Diagnostic::new(ErrorKind::Type, message).into());
            }
        }
        Ok(registry)
    }

    /// Reads the fields into a struct by their names. Each has its raw or its scaled value, as in an expression.
    ///
    /// An `Option` is `None` for a field with no reading, and for a derived field whose input has none. Fields that the
    /// struct lacks are ignored. A decimal, timestamp or duration is offered as text.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Meter { volts: f64, amps: Option<f64> }
    ///
    /// let fields = fieldcalc::Registry::from_json(r#"{"volts": 230.5, "amps": {"Type": "float"}}"#)?;
    /// let meter: Meter = fields.deserialize()?;
    /// assert_eq!((meter.volts, meter.amps), (230.5, None));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a field that the struct needs is absent, holds an error value, or does not fit its member exactly. The
    /// error names the field.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let entries = EntryAccess::new(self.fields().map(|field| (field.name(), field.value())));
        T::deserialize(MapAccessDeserializer::new(entries)).map_err(|refusal| refusal.0.into())
    }

    /// Fills variables from the fields of the given names. Either all of the variables are filled, or none is.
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
    /// Fails if a name is unknown, or if its value is an error value or does not fit its target. The error lists
    /// every such name, and no target has changed.
    pub fn scan(&self, targets: &mut [(&str, &mut dyn Target)]) -> Result<(), Error> {
        let (mut faults, mut values) = (Faults::default(), Vec::with_capacity(targets.len()));
        for (name, target) in &*targets {
            let accepted = self.get(*name).and_then(|value| {
                let accepted = value.into_result().and_then(|value| target.check(&value).map(|()| value));
                accepted.map_err(|error| {
                    Error::from(error).filter_map_faults(|fault| Some(fault.about(name::for_message(name))))
                })
            });
            accepted.map_or_else(|error| faults.absorb(error), |value| values.push(value));
        }
        faults.finish()?;
        targets.iter_mut().zip(&values).for_each(|((_, target), value)| target.fill(value));
        Ok(())
    }
}
