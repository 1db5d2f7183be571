//! Scripts, explanations and the support for editors, through the library.

mod editor;
#[cfg(all(feature = "regex", feature = "stream"))]
mod habits;
#[cfg(all(feature = "regex", feature = "stream", feature = "time-zones"))]
mod reference;
mod statements;
mod why;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fieldcalc::{Engine, Input, Loader, Registry, Value};

fn basic() -> Registry {
    Registry::from_json(include_str!("../../examples/basic.json")).unwrap()
}

fn meter() -> Registry {
    Loader::new().config(Input::text("meter.json", include_str!("../../examples/meter.json"))).load().unwrap()
}

/// The results of a script with `;` between them, an error by its kind alone.
fn run(fields: &mut Registry, script: &str) -> String {
    let shown = |value: &Value| match value {
        Value::Error(error) => format!("error {}", error.kind()),
        value => value.to_string(),
    };
    match fields.run(script) {
        Ok(results) => results.iter().map(shown).collect::<Vec<_>>().join("; "),
        Err(error) => format!("refused {}", error.kind()),
    }
}

/// A registry whose function `tick()` gives the number of its calls so far.
fn with_tick() -> Registry {
    let (mut engine, calls) = (Engine::new(), Arc::new(AtomicUsize::new(0)));
    engine.add_function("tick", move || calls.fetch_add(1, Ordering::Relaxed) as i64 + 1).unwrap();
    Registry::with_engine(&engine)
}

/// Runs on the stack that the library promises to stay within.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}
