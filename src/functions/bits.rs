//! Functions for device registers: single bits, bit ranges and reinterpretation. A negative number is taken in two's
//! complement.

use super::{Arguments, Function, MixedNumbers};
use crate::kernel::{KernelResult, OpError, binary};
use crate::ops::promote;
use crate::report::ErrorKind;
use crate::value::{TypeSet as T, Value};

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("bit(x, n)", &[T::WHOLE; 2], T::BOOL)
            .doc("Whether bit `n` is set. Bit 0 is the lowest.", "bit(0b100, 2)", "true bool")
            .with_kernels(
                MixedNumbers::Never,
                &[
                    binary(|whole: i64, n: i64| bit(whole.into(), n.into())),
                    binary(|whole: u64, n: i64| bit(whole.into(), n.into())),
                ],
            )
            .running(|arguments| bit(arguments.whole(0), arguments.whole(1)).value()),
        Function::new("bits(x, from, count)", &[T::WHOLE; 3], T::WHOLE)
            .doc("`count` bits, from bit `from` upward, in the type of `x`.", "bits(0xABCD, 4, 8)", "188 int")
            .keeping_type()
            .running(bits),
        Function::new("signed(x, width)", &[T::WHOLE; 2], T::INT)
            .doc("A register of `width` bits, read as two's complement.", "signed(0xFFFE, 16)", "-2 int")
            .running(|arguments| {
                let spare = 128 - width(arguments.whole(1))?;
                Ok(Value::Int((register(&arguments)? << spare >> spare) as i64))
            }),
        Function::new("float_from_bits(x, width)", &[T::WHOLE; 2], T::FLOAT)
            .doc(
                "The IEEE float of 32 or 64 bits, by its shortest digits.",
                "float_from_bits(0x4366B333, 32)",
                "230.7 float",
            )
            .running(|arguments| match arguments.whole(1) {
                32 => Ok(f32::from_bits(register(&arguments)? as u32).into()),
                64 => Ok(f64::from_bits(register(&arguments)? as u64).into()),
                _ => Err(OpError::Domain("needs a width of 32 or 64")),
            }),
        Function::new("hex(x)", &[T::WHOLE | T::BYTES], T::STRING)
            .doc(
                "A whole number as hexadecimal text. Bytes get two digits each, and no `0x`.",
                "hex(255)",
                "'0xff' string",
            )
            .running(|mut arguments| match arguments[0] {
                Value::Bytes(_) => Ok(arguments.paid_bytes(2)?.to_string().into()),
                _ => Ok(with_sign(arguments.whole(0), |size| format!("{size:#x}"))),
            }),
        Function::new("bin(x)", &[T::WHOLE], T::STRING)
            .doc("A whole number as binary text.", "bin(-5)", "'-0b101' string")
            .running(|arguments| Ok(with_sign(arguments.whole(0), |size| format!("{size:#b}")))),
    ]
}

#[inline]
fn bit(whole: i128, n: i128) -> Result<bool, OpError> {
    if (0..64).contains(&n) {
        Ok(whole >> n & 1 == 1)
    } else {
        Err(OpError::Domain("asks for a bit outside 0 to 63"))
    }
}

fn bits(arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let [whole, from, count] = [0, 1, 2].map(|index| arguments.whole(index));
    if !(0..64).contains(&from) || !(0..=64 - from).contains(&count) {
        return Err(OpError::Domain("asks for bits outside 0 to 63"));
    }
    promote(&Value::Uint((whole >> from & ((1 << count) - 1)) as u64), arguments[0].tag())
}

fn width(width: i128) -> Result<u32, OpError> {
    if (1..=64).contains(&width) {
        Ok(width as u32)
    } else {
        Err(OpError::Domain("needs a width from 1 to 64"))
    }
}

/// The first argument, if it fits the number of bits that the second argument gives, as either signed or unsigned.
fn register(arguments: &Arguments<'_, '_>) -> Result<i128, OpError> {
    let (whole, width) = (arguments.whole(0), width(arguments.whole(1))?);
    match (-1 << (width - 1)..1 << width).contains(&whole) {
        true => Ok(whole),
        false => Err(OpError::described(ErrorKind::Overflow, format!("{whole} does not fit {width} bits"))),
    }
}

fn with_sign(whole: i128, write: fn(u128) -> String) -> Value {
    format!("{}{}", if whole < 0 { "-" } else { "" }, write(whole.unsigned_abs())).into()
}
