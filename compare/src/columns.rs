//! W2 over columns, beside plain Rust and numexpr. Each writes into memory that it has used before.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::timing::{race, repeating};
use crate::workloads::{self, ROWS, WORKLOADS};

pub fn compare(python: &str) {
    let mut numexpr = Command::new(python)
        .args(["columns.py", WORKLOADS[1].source, &ROWS.to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("Python starts");
    let mut requests = numexpr.stdin.take().expect("it is piped");
    let mut answers = BufReader::new(numexpr.stdout.take().expect("it is piped"))
        .lines()
        .map(|line| line.expect("Python answers"));

    let data = workloads::w2_columns();
    let (sum, [plain, ours]) = workloads::over_columns(&data);
    let theirs: f64 = answers.next().and_then(|sum| sum.parse().ok()).expect("Python gives the sum");
    assert!((sum - theirs).abs() <= 1e-9 * sum.abs(), "numexpr's results add up to {theirs}, not {sum}");

    let turn = repeating(move |_| writeln!(requests).map(|()| answers.next()).expect("Python listens"));
    let times: Vec<f64> = race(&mut [ours, plain, turn]).into_iter().map(|time| time / ROWS as f64).collect();
    numexpr.wait().expect("Python ends with its input");
    println!(
        "W2 over a million rows, for each: fieldcalc {:.2} ns, plain Rust {:.2} ns ({:.2}), numexpr {:.2} ns ({:.2})\n",
        times[0],
        times[1],
        times[1] / times[0],
        times[2],
        times[2] / times[0]
    );
}
