//! Streams, from the library and as `fieldcalc map`.
#![cfg(feature = "stream")]

mod cells;
mod charts;
mod chunks;
mod columns;
#[cfg(feature = "cli")]
mod command;
mod csv;
mod errors;
#[cfg(all(feature = "cli", unix))]
mod files;
mod frames;
mod group;
mod guesses;
mod inputs;
mod inspect;
mod json;
mod look_back;
mod model;
mod other_names;
mod other_rows;
mod output;
mod ranges;
mod repeated_hour;
mod round_trip;
mod routes;
#[cfg(feature = "spreadsheets")]
mod sheets;
mod tables;
mod times;
mod typed_columns;
mod units;
mod values;

use std::io::{self, Cursor, Read, Write};
use std::num::NonZeroUsize;

use fieldcalc::stream::{Failure, Format, Mapper, Summary};
use fieldcalc::{Color, Diagnostic, Engine, Input, Loader, Registry};

/// All that a run gave.
#[derive(Debug, PartialEq)]
struct Ran {
    output: String,
    /// Each report on one line, and all of them as they are drawn.
    reports: Vec<String>,
    drawn: String,
    outcome: Result<Summary, String>,
}

impl Ran {
    /// The output of a run that had nothing to report.
    #[track_caller]
    fn clean(self) -> String {
        assert_eq!(self.reports, [""; 0]);
        assert_eq!(self.outcome.unwrap().errors(), 0);
        self.output
    }

    /// The one report.
    #[track_caller]
    fn report(&self) -> &str {
        assert_eq!(self.reports.len(), 1, "{:?}", self.reports);
        &self.reports[0]
    }
}

/// Gives at most a few bytes for each read, so that chunks end everywhere.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

fn run_in_pieces(mapper: &Mapper, input: &[u8], piece: usize, threads: usize) -> Ran {
    run_reader(mapper, Trickle(Cursor::new(input.to_vec()), piece), threads)
}

fn run_reader(mapper: &Mapper, input: impl Read + Send + 'static, threads: usize) -> Ran {
    recorded(mapper, threads, |mapper, output, report| mapper.run(input, output, report))
}

/// Runs on several `texts`, which are called `1`, `2` and so on.
fn run_files(mapper: &Mapper, texts: &[&str]) -> Ran {
    let inputs = texts.iter().zip(1..).map(|(text, number)| Input::text(&format!("{number}"), text));
    recorded(mapper, 1, |mapper, output, report| mapper.run_all(inputs, output, report))
}

fn recorded(
    mapper: &Mapper,
    threads: usize,
    run: impl FnOnce(&Mapper, &mut Vec<u8>, &mut dyn FnMut(&Diagnostic)) -> Result<Summary, Failure>,
) -> Ran {
    let (mut output, mut reports, mut drawn) = (Vec::new(), Vec::new(), String::new());
    let mapper = mapper.clone().threads(NonZeroUsize::new(threads).unwrap());
    let outcome = run(&mapper, &mut output, &mut |report| {
        reports.push(report.to_string());
        drawn += &report.render(Color::Off);
    });
    let outcome = outcome.map_err(|failure| failure.to_string());
    Ran { output: String::from_utf8(output).unwrap(), reports, drawn, outcome }
}

/// Runs on the whole input, and checks that neither small pieces nor threads change anything.
#[track_caller]
fn run(mapper: &Mapper, input: impl AsRef<[u8]>) -> Ran {
    let whole = run_in_pieces(mapper, input.as_ref(), usize::MAX, 1);
    for (piece, threads) in [(1, 1), (7, 3)] {
        let cut = run_in_pieces(mapper, input.as_ref(), piece, threads);
        assert_eq!(cut, whole, "in pieces of {piece} on {threads} threads");
    }
    whole
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).and_then(|()| packed.finish()).unwrap()
}

/// A mapper without a config that writes JSON Lines.
fn bare(columns: &[&str]) -> Mapper {
    with("[]", columns)
}

fn with(config: &str, columns: &[&str]) -> Mapper {
    Mapper::new(&Registry::from_json(config).unwrap(), columns.iter().copied())
        .output_format(Format::JsonLines)
}

/// A mapper as `with` gives it, whose times are in `zone`.
fn in_zone(zone: &str, config: &str, columns: &[&str]) -> Mapper {
    on_engine(Engine::new().set_zone(zone.parse().unwrap()), config, columns)
}

fn on_engine(engine: &Engine, config: &str, columns: &[&str]) -> Mapper {
    let fields = Loader::with_engine(engine).config(Input::text("config", config)).load().unwrap();
    Mapper::new(&fields, columns.iter().copied()).output_format(Format::JsonLines)
}

/// The JSON Lines of the values of a single column `x`.
fn xs(values: &[&str]) -> String {
    values.iter().map(|value| format!("{{\"x\":{value}}}\n")).collect()
}

/// The same cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
