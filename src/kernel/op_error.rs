//! The reasons why an operator or a function can fail to give a result.

use std::fmt::Display;

use crate::report::{Diagnostic, ErrorKind};
use crate::value::{ErrorValue, TypeTag, Value};

/// Why an operation has no result. Most variants hold only the cause, so they cost nothing to build. The caller, which
/// knows the operands, turns one into a message with `OpError::of`.
#[derive(Debug)]
pub(crate) enum OpError {
    /// The result does not fit this type.
    Overflow(TypeTag),
    /// The result is below zero, and should be a `uint`.
    Negative,
    ZeroDivisor,
    /// An operand or an item is null where a value is needed.
    Null,
    /// The operation is not defined for these operands. The text ends the message, as in "has no real value".
    Domain(&'static str),
    /// An error that has its whole message already.
    Described(Diagnostic),
}

impl OpError {
    pub fn described(kind: ErrorKind, message: impl Into<String>) -> OpError {
        OpError::Described(Diagnostic::new(kind, message))
    }

    /// Converts to an error value that has a kind but no message, for callers that only count errors.
    pub fn kind_only(&self) -> Value {
        Value::Error(ErrorValue::kind_only(match self {
            OpError::Overflow(_) | OpError::Negative => ErrorKind::Overflow,
            OpError::ZeroDivisor => ErrorKind::DivisionByZero,
            OpError::Null => ErrorKind::Missing,
            OpError::Domain(_) => ErrorKind::Domain,
            OpError::Described(diagnostic) => diagnostic.kind(),
        }))
    }

    /// Converts to an error value with a full message. `operation` shows the operands, as in `3u - 5u`.
    #[cold]
    pub fn into_error_value(self, operation: impl Display) -> Value {
        let does_not_fit =
            |what| Diagnostic::new(ErrorKind::Overflow, format!("`{operation}` does not fit {what}"));
        Value::from(match self {
            OpError::Overflow(tag @ (TypeTag::INT | TypeTag::UINT)) => {
                does_not_fit(tag.builtin_type().with_article())
                    .with_help("`decimal(…)` holds 28 digits exactly, and `float(…)` any size roughly")
            }
            OpError::Overflow(tag) => does_not_fit(tag.builtin_type().with_article()),
            OpError::Negative => {
                does_not_fit("a uint".into()).with_help("convert with `int(…)` to allow a negative result")
            }
            OpError::ZeroDivisor => {
                Diagnostic::new(ErrorKind::DivisionByZero, format!("`{operation}` divides by zero"))
            }
            OpError::Null => {
                Diagnostic::new(ErrorKind::Missing, format!("`{operation}` needs a value, but got null"))
            }
            OpError::Domain(why) => Diagnostic::new(ErrorKind::Domain, format!("`{operation}` {why}")),
            OpError::Described(diagnostic) => diagnostic,
        })
    }
}

impl From<Diagnostic> for OpError {
    fn from(diagnostic: Diagnostic) -> OpError {
        OpError::Described(diagnostic)
    }
}
