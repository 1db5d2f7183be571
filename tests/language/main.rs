//! The expression language, through the public API.

mod agreement;
mod cases;
mod exact;
mod generate;
mod grammar;
mod limits;
mod literals;
mod oracle;
mod reports;
mod rows;
mod units;

use fieldcalc::Registry;
use proptest::test_runner::{Config, RngSeed};

/// A field of every type, and every kind of name.
fn fields() -> Registry {
    Registry::from_json(include_str!("fields.json")).unwrap()
}

/// The same cases on every run. `PROPTEST_CASES` asks for more of them.
fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |asked| asked.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(2307), failure_persistence: None, ..Config::default() }
}
