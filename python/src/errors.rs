//! Turns the library's errors, and any panic, into `fieldcalc.Error`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use arrow_schema::ArrowError;
use fieldcalc::stream::TableError;
use fieldcalc::{Color, Diagnostic, Error, ErrorKind, ErrorValue};
use pyo3::prelude::*;

mod python {
    pyo3::import_exception!(fieldcalc._errors, Error);
    pyo3::import_exception!(fieldcalc._errors, Warning);
}

/// Why a call has failed.
pub enum Failure {
    /// A report of the library, and the row of a table that it is about.
    Report(Error, Option<u64>),
    Python(PyErr),
}

pub type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Failure {
        Diagnostic::new(kind, message).into()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Report(error, None)
    }
}

impl From<Diagnostic> for Failure {
    fn from(fault: Diagnostic) -> Failure {
        Error::from(fault).into()
    }
}

impl From<ErrorValue> for Failure {
    fn from(error: ErrorValue) -> Failure {
        Error::from(error).into()
    }
}

impl From<TableError> for Failure {
    fn from(failure: TableError) -> Failure {
        Failure::Report(failure.error, failure.row)
    }
}

impl From<ArrowError> for Failure {
    fn from(error: ArrowError) -> Failure {
        Failure::new(ErrorKind::Invalid, error.to_string())
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Failure {
        Failure::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        match failure {
            Failure::Report(error, row) => python::Error::new_err((
                error.render(Color::Off).trim_end().to_owned(),
                error.kind().name(),
                row,
            )),
            Failure::Python(error) => error,
        }
    }
}

/// Runs the body of a method. PyO3 would raise a panic as an exception that `except Exception` does not catch.
pub fn guarded<T>(body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Failure::new(
            ErrorKind::Internal,
            format!("{}; this is a bug in fieldcalc", cause.unwrap_or("a panic")),
        ))
    })
}

/// The text of each warning. Python's `warnings` says itself that it is one.
pub fn texts(warnings: &[Diagnostic]) -> Vec<String> {
    let text = |warning: &Diagnostic| {
        warning.render(Color::Off).trim_start_matches("warning: ").trim_end().to_owned()
    };
    warnings.iter().map(text).collect()
}

/// Warns the caller of the Python method that has called this module.
pub fn warn(py: Python<'_>, message: &std::ffi::CStr) -> PyResult<()> {
    PyErr::warn(py, &py.get_type::<python::Warning>(), message, 2)
}
