//! What becomes of errors, and of records past the limit.

use std::io::{self, Read};

use fieldcalc::stream::{Failure, Format, Mapper, OnError};
use fieldcalc::{Engine, ErrorKind, Limits, Registry};

use crate::{bare, run, with, xs};

#[test]
fn an_error_gives_null_or_skips_or_stops() {
    for bad in ["{\"a\":0}", "{\"a\":"] {
        let input = format!("{{\"a\":1}}\n{bad}\n{{\"a\":2}}\n");
        for (on_error, expected) in [
            (OnError::Null, xs(&["1.0", "null", "0.5"])),
            (OnError::Skip, xs(&["1.0", "0.5"])),
            (OnError::Stop, xs(&["1.0"])),
        ] {
            let ran = run(&bare(&["x = 1 / a"]).on_error(on_error), &input);
            assert_eq!(ran.output, expected);
            assert!(ran.report().contains("line 2"));
            assert_eq!(ran.outcome.unwrap().is_stopped(), on_error == OnError::Stop);
        }
    }
}

#[test]
fn five_errors_are_reported_and_the_rest_counted_by_kind() {
    let input = "a,b\n".to_owned() + &"0,\n,1\nx,\n1,2,3\n-1,\n".repeat(10);
    let ran = run(&bare(&["x = sqrt(1 / a)", "y = x + 1"]), input);
    assert_eq!(ran.reports.len(), 5);
    let summary = ran.outcome.unwrap();
    let kinds = [
        ErrorKind::Syntax,
        ErrorKind::Type,
        ErrorKind::DivisionByZero,
        ErrorKind::Domain,
        ErrorKind::Missing,
    ];
    assert_eq!(summary.unreported().collect::<Vec<_>>(), kinds.map(|kind| (kind, 9)));
    assert_eq!((summary.records(), summary.written(), summary.errors()), (50, 50, 50));
}

#[test]
fn reports_show_the_record_and_give_advice_once() {
    let mapper = with(include_str!("../../examples/meter.json"), &["Power"]).name("in.csv");
    insta::assert_snapshot!(run(&mapper, "Volts,Amps,Note\n,1,\u{1b}[2J\n,2,\n70000,1,\n").drawn);
}

#[test]
fn a_record_past_the_limit_costs_only_itself() {
    let mut limits = Limits::default();
    limits.record_bytes = 40;
    let fields = Registry::with_engine(Engine::new().set_limits(limits));
    let (mapper, long) = (Mapper::new(&fields, ["x"]).output_format(Format::JsonLines), "a".repeat(100));
    for input in [
        format!("\n{{\"x\":1}}\n{{\"x\":\"{long}\"}}\n{{\"x\":3}}"),
        format!("[\n{{\"x\":1}},\n{{\"x\":[\"{long}]\",\n1]}},{{\"x\":3}}]"),
        format!("[\n{{\"x\":1}},\n{{\"x\":\"{long}\", {{\"x\":3}}]"),
        format!("x,y\n1,a\n2,\"{long}\"\n3,a"),
    ] {
        let ran = run(&mapper, input);
        assert_eq!(ran.output, xs(&["1", "null", "3"]));
        assert_eq!(
            ran.report(),
            "limit error at <input>:3:1: line 3: the record is larger than the limit of 40 bytes"
        );
    }
    let at_the_limit = format!("{{\"x\":1,\"y\":\"{}\"}}\n", &long[..26]);
    assert_eq!(run(&mapper, at_the_limit.repeat(2)).clean(), xs(&["1", "1"]));
}

#[test]
fn an_endless_record_is_refused_without_waiting_for_its_end() {
    let (mut reports, input) = (Vec::new(), b"{}\n{\"x\":\"".chain(io::repeat(b'a')));
    let mapper = bare(&["x"]).on_error(OnError::Stop);
    let summary = mapper.run(input, io::sink(), |report| reports.push(report.message().to_owned())).unwrap();
    assert!(summary.is_stopped());
    assert_eq!(reports, ["line 2: the record is larger than the limit of 16 MiB"]);
}

#[test]
fn an_input_that_fails_ends_the_run_after_the_rows_before() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let mut output = Vec::new();
    let failure = bare(&["x"]).run(b"{\"x\":1}\n".chain(Broken), &mut output, |_| {}).unwrap_err();
    assert!(matches!(&failure, Failure::Input(error) if error.to_string().contains("unplugged")));
    assert_eq!(output, xs(&["1"]).as_bytes());
}
