//! The library, as a host uses it.

mod allocation;
mod columns;
mod engine;
mod registry;
mod structs;
mod values;

use fieldcalc::{Error, ErrorKind, Registry, Value};

fn basic() -> Registry {
    Registry::from_json(include_str!("../../examples/basic.json")).unwrap()
}

#[track_caller]
fn kind_of(value: Value) -> ErrorKind {
    value.into_result().unwrap_err().kind()
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, kind: ErrorKind, words: &str) {
    let error = outcome.err().expect("it should be refused");
    assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
}
