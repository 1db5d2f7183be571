//! Values as they really arrive: `123`, `"123"`, `[123]` or `{"port": 123}`. Each is normalised once, here.

mod number;
mod scalar;
mod shape;

pub(crate) use number::{DecimalMark, exact, plain_digits, two_readings};
pub(crate) use scalar::{ReadRules, is_no_reading, untyped_scalar};
pub(crate) use shape::ReadNotes;
