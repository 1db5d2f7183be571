//! How time and memory grow with ten times the input: `cargo bench --bench growth`.

use std::error::Error;
use std::io::{self, Cursor};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

use fieldcalc::stream::Mapper;
use fieldcalc::{Export, Input, Loader, Registry};

const TURNS: usize = 7;

type Outcome = Result<(), Box<dyn Error>>;

struct Workload {
    name: &'static str,
    usual: usize,
    input: fn(usize) -> String,
    work: fn(&Arc<str>) -> Outcome,
}

const WORKLOADS: [Workload; 8] = [
    Workload { name: "source, terms", usual: 50_000, input: sum, work: compile },
    Workload { name: "script, lines", usual: 10_000, input: script, work: run },
    Workload {
        name: "JSON config, fields",
        usual: 50_000,
        input: json_config,
        work: |text| load(text).map(drop),
    },
    Workload {
        name: "XML config, fields",
        usual: 50_000,
        input: xml_config,
        work: |text| load(text).map(drop),
    },
    Workload { name: "chain of formulas", usual: 20_000, input: chain, work: |text| load(text).map(drop) },
    Workload { name: "load and export", usual: 50_000, input: json_config, work: export },
    Workload { name: "JSON Lines, records", usual: 200_000, input: json_lines, work: map },
    Workload { name: "CSV, records", usual: 200_000, input: csv, work: map },
];

fn joined(count: usize, between: &str, part: fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(part)).join(between)
}

fn sum(count: usize) -> String {
    joined(count, " + ", |n| format!("a*{}", n % 9))
}

fn script(count: usize) -> String {
    joined(count, "\n", |n| match n % 3 {
        0 => format!("v{n} = {n} * 2"),
        1 => format!("v{n} := v{} + 1", n - 1),
        _ => format!("v{} / 2", n - 1),
    })
}

fn json_config(count: usize) -> String {
    let field = |n| format!(r#"{{"Name": "Tag{n}", "Type": "int32", "Val": {n}, "Multiplier": 0.1}}"#);
    format!("[{}]", joined(count, ",\n", field))
}

fn xml_config(count: usize) -> String {
    let field = |n| format!(r#"<Field Name="Tag{n}" Type="int32" Val="{n}" Multiplier="0.1"/>"#);
    format!("<Fields>{}</Fields>", joined(count, "\n", field))
}

fn chain(count: usize) -> String {
    format!(
        r#"{{"f0": 1, {}}}"#,
        joined(count, ",\n", |n| format!(r#""f{}": {{"Expr": "f{n} + 1"}}"#, n + 1))
    )
}

fn json_lines(count: usize) -> String {
    joined(count, "\n", |n| format!(r#"{{"a": {n}, "b": 0.5, "site": "Oslo"}}"#))
}

fn csv(count: usize) -> String {
    format!("a,b,site\n{}", joined(count, "\n", |n| format!("{n},0.5,Oslo")))
}

fn compile(source: &Arc<str>) -> Outcome {
    let fields = Registry::from_json(r#"{"a": 1.5}"#)?;
    fields.compile(source)?.eval(&fields).into_result()?;
    Ok(())
}

fn run(script: &Arc<str>) -> Outcome {
    Ok(Registry::new().run(script)?.into_iter().try_for_each(|result| result.into_result().map(drop))?)
}

fn load(config: &str) -> Result<Registry, Box<dyn Error>> {
    Ok(Loader::new().config(Input::text("config", config)).load()?)
}

fn export(config: &Arc<str>) -> Outcome {
    load(config)?.export(&Export::new())?;
    Ok(())
}

/// On one thread, since allocations are counted only on this one.
fn map(records: &Arc<str>) -> Outcome {
    let mapper = Mapper::new(&Registry::new(), ["site", "a * b"]).threads(NonZeroUsize::MIN);
    let summary = mapper.run(Cursor::new(Arc::<[u8]>::from(Arc::clone(records))), io::sink(), |_| {})?;
    assert_eq!(summary.errors(), 0);
    Ok(())
}

fn main() -> Outcome {
    println!("{:<20} {:>9} {:>7} {:>7}", "ten times the input", "from", "time", "memory");
    for Workload { name, usual, input, work } in WORKLOADS {
        let inputs = [usual, 10 * usual].map(|count| Arc::<str>::from(input(count)));
        let (mut seconds, mut bytes) = ([f64::MAX; 2], [0.0; 2]);
        for size in (0..2 * TURNS).map(|turn| turn % 2) {
            let (start, mut outcome) = (Instant::now(), Ok(()));
            bytes[size] = allocation_counter::measure(|| outcome = work(&inputs[size])).bytes_max as f64;
            seconds[size] = seconds[size].min(start.elapsed().as_secs_f64());
            outcome?;
        }
        println!("{name:<20} {usual:>9} {:>7.1} {:>7.1}", seconds[1] / seconds[0], bytes[1] / bytes[0]);
    }
    Ok(())
}
