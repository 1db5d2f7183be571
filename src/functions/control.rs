//! Functions that choose between values, and that raise, catch or inspect errors.

use super::UnitRule;
use super::{Arguments, Function, FunctionBody, SpecialForm};
use crate::kernel::OpError;
use crate::report::ErrorKind;
use crate::value::{TypeSet as T, Value};

pub(super) fn functions() -> Vec<Function> {
    vec![
        Function::new("if(c, a, b)", &[T::BOOL, T::ANY, T::ANY], T::ANY)
            .with_units(UnitRule::Common { from: 1 })
            .doc("The same as `c ? a : b`: only one branch runs.", "if(2 > 1, 'yes', 'no')", "'yes' string")
            .with_body(FunctionBody::Special(SpecialForm::If)),
        Function::new("try(x, fallback)", &[T::ANY, T::ANY], T::ANY)
            .with_units(UnitRule::Common { from: 0 })
            .doc("`x`, or `fallback` if `x` is an error. Null is no error.", "try(1 / 0, 0)", "0 float")
            .with_body(FunctionBody::Special(SpecialForm::Try)),
        Function::new("is_error(x)", &[T::ANY], T::BOOL)
            .with_units(UnitRule::Ignores)
            .doc("Whether `x` is an error.", "is_error(sqrt(-1))", "true bool")
            .with_body(FunctionBody::Inspect(|value| value.is_error().into())),
        Function::new("error_kind(x)", &[T::ANY], T::STRING | T::NULL)
            .with_units(UnitRule::Ignores)
            .doc(
                "The kind of the error `x`, or null if it is none.",
                "error_kind(1 / 0)",
                "'division_by_zero' string",
            )
            .with_body(FunctionBody::Inspect(error_kind)),
        Function::new("error(message)", &[T::STRING], T::NEVER)
            .doc("An error of kind `user`.", "error_kind(error('too hot'))", "'user' string")
            .running(|mut arguments| raise(&mut arguments, 0)),
        Function::new("assert(c[, message])", &[T::BOOL, T::STRING], T::BOOL)
            .with_units(UnitRule::Ignores)
            .doc("`true`, or an error of kind `user` if `c` is false.", "assert(1 < 2, 'order')", "true bool")
            .optional_last()
            .running(|mut arguments| match arguments.values {
                [Value::Bool(true), ..] => Ok(true.into()),
                [_] => Err(OpError::described(ErrorKind::User, "the assertion does not hold")),
                _ => raise(&mut arguments, 1),
            }),
    ]
}

fn error_kind(value: &Value) -> Value {
    if let Value::Error(error) = value { error.kind().name().into() } else { Value::Null }
}

/// Fails with an error of the kind `user`. `message` is the index of the argument that holds its text.
fn raise(arguments: &mut Arguments<'_, '_>, message: usize) -> Result<Value, OpError> {
    Err(OpError::described(ErrorKind::User, arguments.paid_text(message)?))
}
