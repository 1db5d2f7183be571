//! Functions that make bytes from text or a list, and turn them back.

use super::{Arguments, Function};
use crate::kernel::OpError;
use crate::report::ErrorKind;
use crate::value::{FrameType, NotAFrame, TypeSet as T, Value, base64};

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("bytes(x)", &[T::STRING | T::LIST | T::BYTES], T::BYTES)
            .doc("Bytes from hex text or from a list of numbers.", "bytes([1, 254])", "bytes('01fe') bytes")
            .running(|arguments| decode(arguments, FrameType::Hex)),
        Function::new("from_base64(s)", &[T::STRING], T::BYTES)
            .doc("Bytes from base64 in either alphabet.", "from_base64('Af4')", "bytes('01fe') bytes")
            .running(|arguments| decode(arguments, FrameType::Base64)),
        Function::new("base64(b)", &[T::BYTES], T::STRING)
            .doc("Bytes as base64, with padding.", "base64(bytes('01fe'))", "'Af4=' string")
            .running(|mut arguments| Ok(base64(&arguments.paid_bytes(1)?).into())),
        Function::new("registers(b)", &[T::BYTES], T::LIST)
            .doc(
                "Bytes as 16-bit words, each with its high byte first.",
                "registers(bytes('01fe'))",
                "[510u] list",
            )
            .running(|mut arguments| {
                let bytes = arguments.paid_bytes(Value::BYTES / 2)?;
                let registers = bytes.registers().map(Value::from_iter);
                registers.ok_or_else(|| refused(&arguments[0], "registers", &NotAFrame::HalfRegister))
            }),
    ]
}

fn decode(arguments: Arguments<'_, '_>, frame_type: FrameType) -> Result<Value, OpError> {
    let given = &arguments.values[0];
    arguments.budget.spend(given.extent().bytes / 4)?;
    if arguments.items(0).iter().any(Value::is_null) {
        return Err(OpError::Null);
    }
    frame_type.convert(given).map(Value::Bytes).map_err(|cause| refused(given, "bytes", &cause))
}

fn refused(given: &Value, wanted: &str, cause: &NotAFrame) -> OpError {
    OpError::described(
        ErrorKind::Invalid,
        format!("{} cannot be read as {wanted}: {cause}", given.for_message()),
    )
}
