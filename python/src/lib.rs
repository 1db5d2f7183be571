//! The extension module behind the Python package `fieldcalc`. It uses only the library's public API.
//!
//! Python values and Arrow arrays go in and come out. What a user sees, such as keyword arguments, docstrings, pandas and
//! Spark, is in `package/fieldcalc/`, and `_native.pyi` there describes this module.

mod arrays;
mod columns;
mod errors;
mod fields;
mod plan;
mod run;
mod values;
mod zones;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::fields::{Expr, Fields, longest_config};
    #[pymodule_export]
    use crate::plan::Plan;
    #[pymodule_export]
    use crate::run::Run;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
