//! Reads a field out of the frame that it lies in.

use super::{Declaration, Placed, SchemaField};
use crate::report::Diagnostic;
use crate::value::{ErrorValue, Value, name};

impl Placed {
    /// The raw value of `field`, while `frame` has the value `of_frame`. With `is_kind_only`, an error has no message.
    pub fn read(
        &self,
        field: &SchemaField,
        frame: &Declaration,
        of_frame: Value,
        is_kind_only: bool,
    ) -> Value {
        let bytes = match of_frame {
            Value::Bytes(bytes) => bytes,
            Value::Error(error) if !is_kind_only => return error.through(&frame.name, None).into(),
            other => return other,
        };
        self.placement.read(&bytes).and_then(|raw| field.fit(raw)).unwrap_or_else(
            |fault| match is_kind_only {
                true => ErrorValue::kind_only(fault.kind()).into(),
                false => self
                    .about(fault, field, frame)
                    .with_note(format!(
                        "{} is {}",
                        name::for_message(&frame.name),
                        Value::Bytes(bytes).for_message()
                    ))
                    .at(field.declaration.place.clone())
                    .into(),
            },
        )
    }

    /// Starts the message of `fault` with the field and its place.
    pub fn about(&self, fault: Diagnostic, field: &SchemaField, frame: &Declaration) -> Diagnostic {
        let [field, frame] = [field.name(), &frame.name].map(name::for_message);
        fault.about(format_args!("{field} ({frame}, {})", self.placement))
    }
}
