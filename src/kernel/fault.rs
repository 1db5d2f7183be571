//! Why an operation has no result.

use std::fmt::Display;

use crate::report::{Diagnostic, ErrorKind};
use crate::value::{ErrorValue, Tag, Value};

/// The cause alone, which costs nothing to build. Whoever knows the operands makes a message of it.
#[derive(Debug)]
pub(crate) enum Fault {
    /// The result does not fit this type.
    Overflow(Tag),
    /// The result is below zero, and should be a `uint`.
    Negative,
    ZeroDivisor,
    /// A null stood where a value is needed.
    Null,
    /// There is no answer, for this reason.
    Domain(&'static str),
    /// A fault that has its message already.
    Told(Diagnostic),
}

impl Fault {
    pub fn told(kind: ErrorKind, message: impl Into<String>) -> Fault {
        Fault::Told(Diagnostic::new(kind, message))
    }

    /// The fault as an error value that is only counted.
    pub fn terse(&self) -> Value {
        Value::Error(ErrorValue::terse(match self {
            Fault::Overflow(_) | Fault::Negative => ErrorKind::Overflow,
            Fault::ZeroDivisor => ErrorKind::DivisionByZero,
            Fault::Null => ErrorKind::Missing,
            Fault::Domain(_) => ErrorKind::Domain,
            Fault::Told(diagnostic) => diagnostic.kind(),
        }))
    }

    /// The fault as an error value. `operation` shows the operands, as in `3u - 5u`.
    #[cold]
    pub fn of(self, operation: impl Display) -> Value {
        let beyond =
            |what| Diagnostic::new(ErrorKind::Overflow, format!("`{operation}` does not fit {what}"));
        Value::from(match self {
            Fault::Overflow(tag @ (Tag::INT | Tag::UINT)) => beyond(tag.builtin_type().described())
                .with_help("`decimal(…)` holds 28 digits exactly, and `float(…)` any size roughly"),
            Fault::Overflow(tag) => beyond(tag.builtin_type().described()),
            Fault::Negative => {
                beyond("a uint".into()).with_help("convert with `int(…)` to allow a negative result")
            }
            Fault::ZeroDivisor => {
                Diagnostic::new(ErrorKind::DivisionByZero, format!("`{operation}` divides by zero"))
            }
            Fault::Null => {
                Diagnostic::new(ErrorKind::Missing, format!("`{operation}` needs a value, but got null"))
            }
            Fault::Domain(why) => Diagnostic::new(ErrorKind::Domain, format!("`{operation}` {why}")),
            Fault::Told(diagnostic) => diagnostic,
        })
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Fault {
        Fault::Told(diagnostic)
    }
}
