//! Sets a frame from what a device has sent, and writes single fields into it.

use super::{FieldKey, Registry};
use crate::definitions::cannot_set_derived;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{FieldRole, Placed, View};
use crate::value::{Bytes, FrameType, Limit, Value, name};

impl Registry {
    /// Sets a frame, and reads the fields that lie in it.
    ///
    /// Once the frame has held that many bytes, this allocates nothing, unless a text in it has changed or one of its
    /// fields has an error.
    ///
    /// ```
    /// let config = r#"{"Payload": {"Type": "bytes"}, "Temp": {"Type": "int16", "Byte": 1}}"#;
    /// let mut fields = fieldcalc::Registry::from_json(config)?;
    /// fields.set_bytes("Payload", &[0x01, 0xfd, 0xf3])?;
    /// assert_eq!(fields.get("Temp")?.to::<i16>()?, -525);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails where [`set`](Registry::set) does for a [`Value::Bytes`], as when the field is not a frame.
    pub fn set_bytes(&mut self, frame: impl FieldKey, bytes: &[u8]) -> Result<(), Error> {
        self.fill_frame(frame, bytes.len(), |buffer| buffer.extend_from_slice(bytes))
    }

    /// Like [`set_bytes`](Registry::set_bytes), for a block of Modbus registers.
    ///
    /// ```
    /// let config = r#"{"Block": {"Type": "registers", "First": 100},
    ///                  "Volts": {"Type": "float32", "Register": 100, "Order": "CDAB"}}"#;
    /// let mut fields = fieldcalc::Registry::from_json(config)?;
    /// fields.set_registers("Block", &[45875, 17254])?;
    /// assert_eq!(fields.get("Volts")?.to_string(), "230.7 float");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails where [`set_bytes`](Registry::set_bytes) does.
    pub fn set_registers(&mut self, frame: impl FieldKey, registers: &[u16]) -> Result<(), Error> {
        let bytes = registers.iter().flat_map(|register| register.to_be_bytes());
        self.fill_frame(frame, 2 * registers.len(), |buffer| buffer.extend(bytes))
    }

    /// Warnings about places in a frame that are valid but look like mistakes, such as two fields that overlap. Flags
    /// within a status word get none, and neither do two types for the same bits.
    ///
    /// ```
    /// let config = r#"{"Block": {"Type": "registers"},
    ///                  "Energy": {"Type": "uint32", "Register": 0}, "Power": {"Type": "int16", "Register": 1}}"#;
    /// let warnings = fieldcalc::Registry::from_json(config)?.doubtful_places();
    /// assert_eq!(warnings[0].message(), "`Power` (register 1) overlaps `Energy` (registers 0-1)");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn doubtful_places(&self) -> Vec<Diagnostic> {
        self.definitions.doubtful_places()
    }

    /// Gives a frame the `length` bytes that `fill` appends to a buffer.
    fn fill_frame(
        &mut self,
        frame: impl FieldKey,
        length: usize,
        fill: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), Error> {
        let field = self.schema_field(frame)?;
        let (index, limits) = (field.index, self.engine().limits());
        let is_sure_to_fit = field.role == FieldRole::Input
            && field.declared.frame_type().is_some_and(|it| it.check_length(length).is_ok())
            && limits.check(Limit::ValueBytes, length).is_ok();
        // The old value gives up its memory only if the new one cannot be refused.
        let mut bytes = if is_sure_to_fit { self.values.take_bytes(index) } else { Bytes::default() };
        bytes.make_mut().clear();
        fill(bytes.make_mut());
        self.set_checked(self.id_of(index), Value::Bytes(bytes), View::Raw)
    }

    /// Writes a raw value that fits the type of the field at `index` into that field's frame.
    pub(super) fn write_into_frame(
        &mut self,
        index: FieldIndex,
        placed: &Placed,
        raw: &Value,
    ) -> Result<(), Diagnostic> {
        let (field, frame) =
            (&self.definitions.schema.fields[index], &self.definitions.schema.fields[placed.frame]);
        let about_frame = |fault: Diagnostic| fault.about(name::for_message(frame.name()));
        let mut bytes = match frame.reading(&self.values.slots) {
            _ if frame.role == FieldRole::Derived => return Err(about_frame(cannot_set_derived())),
            Value::Bytes(bytes) => bytes,
            Value::Null => vec![0; self.shortest_length(placed.frame)].into(),
            _ => {
                return Err(about_frame(Diagnostic::new(
                    ErrorKind::Invalid,
                    "the frame has an error in place of bytes",
                )));
            }
        };
        let written = placed.placement.write(bytes.make_mut(), raw, &field.declaration.missing);
        written.map_err(|fault| placed.about(fault, field, &frame.declaration))?;
        self.store_and_recompute(placed.frame, Value::Bytes(bytes));
        Ok(())
    }

    /// The length at which a frame just holds all of its fields.
    fn shortest_length(&self, frame: FieldIndex) -> usize {
        let end =
            self.definitions.fields_in(frame).map(|(_, placement)| placement.bytes.end).max().unwrap_or(0);
        match self.definitions.schema.fields[frame].declared.frame_type() {
            Some(FrameType::Registers) => end.next_multiple_of(2),
            _ => end,
        }
    }
}
