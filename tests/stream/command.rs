//! The binary, between pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

/// Only a run that hangs comes near it.
const PATIENCE: Duration = Duration::from_secs(60);

pub fn map(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fieldcalc"));
    command.arg("map").args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// The exit status, standard output and standard error.
pub fn finish(command: &mut Command, input: &str) -> (i32, String, String) {
    let mut child = command.spawn().unwrap();
    // A run that is refused reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

/// The exit status and standard error of a child whose input stays open.
fn ends_by_itself(mut child: Child) -> (Option<i32>, String) {
    let ((sender, receiver), _input) = (mpsc::channel(), child.stdin.take());
    thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    let output = receiver.recv_timeout(PATIENCE).unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn group_takes_its_options_before_and_after_its_columns() {
    let group = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fieldcalc"));
        command
            .arg("group")
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        finish(&mut command, "t,k,v\n1700007200,a,4\n1700000000,a,1\n")
    };
    assert_eq!(group(&["-sum(v)", "--by", "k", "--to", "table"]).1, "k  -sum(v)\na       -5\n");
    let (status, _, stderr) = group(&["--time", "t", "--sort", "increase(v)", "--max-gap", "1h"]);
    assert!(status == 1 && stderr.contains("2h before"), "{stderr}");
    for wrong in [["--every", "7h"], ["--max-gap", "15"], ["--keep", "v"], ["-o", "chart.png"]] {
        assert_eq!(group(&[&["count()", "--time", "t"], &wrong[..]].concat()).0, 2, "{wrong:?}");
    }
}

#[test]
fn the_example_in_the_help_runs() {
    let columns = ["Time", "Power = Volts * Amps", "--where", "Power > 100"];
    let outcome =
        finish(map(&["-c", "examples/meter.json", "-i", "examples/readings.jsonl"]).args(columns), "");
    assert_eq!(outcome, (0, "{\"Time\":\"2024-03-01T12:00:00Z\",\"Power\":2307.0}\n".into(), String::new()));
}

#[test]
fn options_reach_the_mapper() {
    let options = [
        "-a + k",
        "--set",
        "k=1",
        "--keep",
        "--from",
        "csv",
        "--to",
        "tsv",
        "--decimal",
        "comma",
        "--verbatim",
    ];
    let outcome =
        finish(map(&options).args(["--where", "-a < 0", "--on-error", "skip"]), "a\n1.234\n-1\nx\n");
    assert_eq!((outcome.0, &*outcome.1), (1, "a\t-a + k\n1.234\t-1233\n"));
}

#[test]
fn the_exit_status_tells_the_kind_of_failure() {
    let status = |arguments: &[&str], input| finish(&mut map(arguments), input).0;
    assert_eq!(status(&["1 / a"], "{\"a\":1}"), 0);
    assert_eq!(status(&["1 / a"], "{\"a\":0}"), 1);
    assert_eq!(status(&["1 +"], "{}"), 1);
    assert_eq!(status(&["b"], "{\"a\":0}"), 1);
    assert_eq!(status(&["a", "-i", "no such file"], ""), 2);
    assert_eq!(status(&["a", "-i", "examples"], ""), 2);
    assert_eq!(status(&["a", "-c", "-"], "{}"), 2);
    assert_eq!(status(&["a", "--threads", "0"], ""), 2);
    assert_eq!(status(&[], ""), 2);
}

#[test]
fn the_errors_that_are_not_shown_are_counted() {
    let (_, _, stderr) = finish(&mut map(&["1 / a"]), &"{\"a\":0}\n{}\n".repeat(10));
    assert!(
        stderr.ends_with("20 errors in 20 records; not shown: 7 division_by_zero, 8 missing\n"),
        "{stderr}"
    );
}

#[test]
fn a_record_from_a_slow_pipe_is_answered_at_once() {
    for (head, record) in
        [("", "{\"a\":#}\n"), ("a,b\n", "#,x\n"), ("a;b\r\n", "#;x\r\n"), ("[", "{\"a\":#},")]
    {
        for threads in ["1", "4"] {
            let mut child = map(&["x = a * 2", "--to", "jsonl", "--threads", threads]).spawn().unwrap();
            let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
            let (sender, lines) = mpsc::channel();
            thread::spawn(move || {
                BufReader::new(output).lines().try_for_each(|line| sender.send(line.unwrap()))
            });
            input.write_all(head.as_bytes()).unwrap();
            for number in 1..4 {
                input.write_all(record.replace('#', &number.to_string()).as_bytes()).unwrap();
                assert_eq!(lines.recv_timeout(PATIENCE).unwrap(), format!("{{\"x\":{}}}", number * 2));
            }
            drop(input);
            child.wait().unwrap();
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for threads in ["1", "4"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut child = map(&["a", "--threads", threads]).stdout(writer).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        thread::spawn(move || while input.write_all(b"{\"a\":1}\n").is_ok() {});
        assert_eq!(ends_by_itself(child), (Some(0), String::new()));
    }
}

#[test]
fn a_stop_does_not_wait_for_more_input() {
    let mut child = map(&["1 / a", "--on-error", "stop", "--threads", "4"]).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"{\"a\":0}\n").unwrap();
    assert_eq!(ends_by_itself(child).0, Some(1));
}
