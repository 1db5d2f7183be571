//! Configs, layouts, data, export and saving.

#[cfg(feature = "cli")]
mod commands;
mod data;
mod encodings;
mod export;
mod faults;
#[cfg(unix)]
mod files;
mod frame_model;
mod frames;
mod layouts;
mod limits;
mod loose;
mod round_trip;
mod samples;
mod save;
mod scaling;
mod schema;
mod shapes;
mod tables;
mod times;

use fieldcalc::{Error, Format, Input, Loader, Registry, Value};

const METER: &str = include_str!("../../examples/meter.json");

const FORMATS: &[Format] = if cfg!(feature = "xml") { &[Format::Json, Format::Xml] } else { &[Format::Json] };

/// A loader of one config, JSON or XML.
fn loader(config: &str) -> Loader {
    Loader::new().config(Input::text("config", config))
}

fn load(config: &str) -> Registry {
    loader(config).load().unwrap_or_else(|error| panic!("{error}\n{config}"))
}

fn value(fields: &Registry, source: &str) -> Value {
    fields.eval(source).unwrap()
}

/// A result as the command line prints it, or `error` and its kind.
fn show(fields: &Registry, source: &str) -> String {
    match value(fields, source) {
        Value::Error(error) => format!("error {}", error.kind()),
        value => value.to_string(),
    }
}

fn refusal<T>(result: Result<T, Error>) -> String {
    result.err().expect("it should be refused").to_string()
}

fn warnings(fields: &Registry) -> Vec<String> {
    fields.warnings().iter().map(ToString::to_string).collect()
}

/// The same cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
