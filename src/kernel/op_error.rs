//! Why an operation has no result.

use std::fmt::Display;

use crate::report::{Diagnostic, ErrorKind};
use crate::value::{ErrorValue, TypeTag, Value};

/// The cause alone, which costs nothing to build. Whoever knows the operands makes a message of it.
#[derive(Debug)]
pub(crate) enum OpError {
    /// The result does not fit this type.
    Overflow(TypeTag),
    /// The result is below zero, and should be a `uint`.
    Negative,
    ZeroDivisor,
    /// A null stood where a value is needed.
    Null,
    /// There is no answer, for this reason.
    Domain(&'static str),
    /// A fault that has its message already.
    Described(Diagnostic),
}

impl OpError {
    pub fn described(kind: ErrorKind, message: impl Into<String>) -> OpError {
        OpError::Described(Diagnostic::new(kind, message))
    }

    /// The fault as an error value that is only counted.
    pub fn kind_only(&self) -> Value {
        Value::Error(ErrorValue::kind_only(match self {
            OpError::Overflow(_) | OpError::Negative => ErrorKind::Overflow,
            OpError::ZeroDivisor => ErrorKind::DivisionByZero,
            OpError::Null => ErrorKind::Missing,
            OpError::Domain(_) => ErrorKind::Domain,
            OpError::Described(diagnostic) => diagnostic.kind(),
        }))
    }

    /// The fault as an error value. `operation` shows the operands, as in `3u - 5u`.
    #[cold]
    pub fn of(self, operation: impl Display) -> Value {
        let beyond =
            |what| Diagnostic::new(ErrorKind::Overflow, format!("`{operation}` does not fit {what}"));
        Value::from(match self {
            OpError::Overflow(tag @ (TypeTag::INT | TypeTag::UINT)) => beyond(tag.builtin_type().described())
                .with_help("`decimal(…)` holds 28 digits exactly, and `float(…)` any size roughly"),
            OpError::Overflow(tag) => beyond(tag.builtin_type().described()),
            OpError::Negative => {
                beyond("a uint".into()).with_help("convert with `int(…)` to allow a negative result")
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
