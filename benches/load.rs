//! Loads configs of growing size, beside `serde_json` on the same text: `cargo bench --bench load`.

#[path = "support/memory.rs"]
mod memory;

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use fieldcalc::{Color, Registry};
use memory::peak_bytes;

const SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];

struct Workload {
    name: &'static str,
    brackets: [&'static str; 2],
    field: fn(usize) -> String,
}

const LIST: [&str; 2] = ["{\"Fields\": [\n", "\n]}"];

const WORKLOADS: [Workload; 4] = [
    Workload { name: "scaled fields", brackets: LIST, field: scaled },
    Workload { name: "a tenth derived", brackets: LIST, field: mixed },
    Workload { name: "object of names", brackets: ["{", "}"], field: |n| format!(r#""Tag{n}": {n}.5"#) },
    Workload { name: "every field bad", brackets: LIST, field: bad },
];

fn scaled(n: usize) -> String {
    let declared = ["uint16", "float", "int32"][n % 3];
    format!(r#"{{"Name": "Tag{n}", "Type": "{declared}", "Val": {}, "Multiplier": 0.1}}"#, n % 60_000)
}

fn mixed(n: usize) -> String {
    match n % 10 {
        9 => format!(r#"{{"Name": "Tag{n}", "Expr": "Tag{} * Tag{} + 1"}}"#, n - 1, n - 2),
        _ => scaled(n),
    }
}

fn bad(n: usize) -> String {
    format!(r#"{{"Name": "Tag{n}", "Type": "uint16", "Val": {n}.5, "Multiplier": 0.1}}"#)
}

impl Workload {
    fn text(&self, size: usize) -> String {
        let mut text = self.brackets[0].to_owned();
        (0..size).for_each(|n| text.extend([if n > 0 { ",\n" } else { "" }, &(self.field)(n)]));
        text + self.brackets[1]
    }
}

/// Loads a config, or draws the report of its faults.
fn load(text: &str) -> Result<Registry, String> {
    Registry::from_json(text).map_err(|error| error.render(Color::Off))
}

/// The seconds that `work` takes, without dropping its result.
fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = black_box(work());
    start.elapsed().as_secs_f64()
}

/// Prints one row. Each runs in a process of its own, so that the peak of memory is its own.
fn measure(workload: &Workload, size: usize) {
    let text = workload.text(size);
    let before = peak_bytes();
    assert_eq!(load(&text).is_err(), workload.name.ends_with("bad"));
    let memory = peak_bytes()
        .zip(before)
        .map_or("?".to_owned(), |(after, before)| ((after - before) / size).to_string());
    let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
    for _ in 0..(2_000_000 / size).clamp(3, 30) {
        ours = ours.min(timed(|| load(&text)));
        theirs = theirs.min(timed(|| serde_json::from_str::<serde_json::Value>(&text)));
    }
    let [each, peer] = [ours, theirs].map(|seconds| seconds * 1e9 / size as f64);
    println!("{:<16} {size:>9} {each:>9.0} {peer:>11.0} {:>6.1} {memory:>12}", workload.name, ours / theirs);
}

fn main() -> std::io::Result<()> {
    let numbers: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    if let [workload, size] = numbers[..] {
        measure(&WORKLOADS[workload], size);
        return Ok(());
    }
    println!(
        "{:<16} {:>9} {:>9} {:>11} {:>6} {:>12}",
        "", "fields", "ns/field", "serde_json", "ratio", "bytes/field"
    );
    for workload in 0..WORKLOADS.len() {
        for size in SIZES {
            let row = Command::new(std::env::current_exe()?)
                .args([workload, size].map(|it| it.to_string()))
                .status()?;
            assert!(row.success());
        }
    }
    Ok(())
}
