//! Reads values in the loose forms that real documents have: `123`, `"123"`, `[123]` or `{"port": 123}`.
//!
//! A node or a scalar goes in, with the `ReadRules` of its field. A `Value` of the declared type comes out, or a fault
//! that says why there is none. Each value is normalised once, here. This folder parses no document and applies no
//! scaling.

mod number;
mod scalar;
mod shape;

pub(crate) use number::{DecimalMark, ambiguous_number, exact, plain_digits};
pub(crate) use scalar::{ReadRules, is_no_reading, untyped_scalar};
pub(crate) use shape::ReadNotes;
