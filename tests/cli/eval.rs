//! `fieldcalc eval`

use crate::{BASIC, Folder, METER, command, fed, fieldcalc};

#[test]
fn results_come_in_three_forms() {
    let run = |form: &[&str]| {
        fieldcalc(&[&["eval", "-c", BASIC, "Alpha + Gamma", "'a' + 'b'"], form].concat()).output()
    };
    assert_eq!(run(&[]), "25 float\n'ab' string\n");
    assert_eq!(run(&["-p"]), "25\nab\n");
    assert_eq!(
        run(&["--json"]),
        "{\"type\":\"float\",\"value\":25.0}\n{\"type\":\"string\",\"value\":\"ab\"}\n"
    );
}

#[test]
fn a_source_may_start_with_a_minus_among_options() {
    let done = fieldcalc(&["--scaled", "eval", "-Alpha + 1", "-pc", BASIC, "-1", "--2", "--", "-pi < 0"]);
    assert_eq!(done.output(), "-6.5\n-1\n2\ntrue\n");
    assert_eq!(fieldcalc(&["-pc", BASIC, "eval", "-Alpha"]).output(), "-15\n");
}

#[test]
fn arguments_share_one_scope_and_later_ones_run_after_an_error() {
    let done = fieldcalc(&["eval", "x = 2", "x / 0", "nope", "fn twice(n) = n * x", "twice(4)"]);
    assert_eq!(done.failed(1, "unknown name `nope`"), "8 int\n");
}

#[test]
#[cfg(unix)]
fn twenty_thousand_arguments_run() {
    let arguments = [vec!["eval", "n = 0"], vec!["n = n + 1"; 20_000], vec!["n"]].concat();
    assert_eq!(fieldcalc(&arguments).output(), "20000 int\n");
}

#[test]
fn options_choose_the_values() {
    let volts =
        |options: &[&str]| fieldcalc(&[&["eval", "-p", "-c", METER, "Volts"], options].concat()).output();
    assert_eq!(volts(&[]), "230.7\n");
    assert_eq!(volts(&["--raw"]), "2307\n");
    assert_eq!(volts(&["--set", "Volts=2400"]), "240\n");
    assert_eq!(volts(&["--data", "examples/meter-reading.json", "--data-path", "meters/0"]), "229.1\n");

    let config = r#"{"Good": 1, "Bad": {"Type": "uint", "Val": "x"}}"#;
    fed(&["eval", "-c", "-", "Good"], config).failed(2, "<stdin>:1");
    assert_eq!(fed(&["eval", "-c", "-", "--lenient", "Good"], config).out, "1 int\n");
}

#[test]
fn bad_usage_exits_with_2() {
    fieldcalc(&["eval"]).failed(2, "<SOURCE>");
    fieldcalc(&["eval", "--jsno", "1"]).failed(2, "--json");
    fieldcalc(&["eval", "-p", "--json", "1"]).failed(2, "cannot be used with");
    fieldcalc(&["evla", "1"]).failed(2, "'eval'");
}

#[test]
fn json_errors_are_lines_on_standard_output() {
    let done = fieldcalc(&["eval", "--json", "1 / 0", "a + b"]);
    assert_eq!((done.status, &*done.err), (1, ""));
    insta::assert_snapshot!(done.out);

    let folder = Folder::new();
    let config = folder.file("bad.json", "{\n  \"A\": }");
    let done = fieldcalc(&["eval", "--json", "-c", &config, "1"]);
    let line: serde_json::Value = serde_json::from_str(&done.out).unwrap();
    assert_eq!((done.status, &line["type"], &line["line"]), (2, &"error".into(), &2.into()));
    assert_eq!(line["file"], *config);
}

#[test]
fn why_keeps_out_of_the_way_of_programs() {
    let tree = "1u + 0.5 = 1.5 float  [uint → float; float + float]";
    assert_eq!(fieldcalc(&["eval", "--why", "1u + 0.5"]).output(), format!("{tree}\n"));
    assert_eq!(fieldcalc(&["eval", "--why", "-p", "1u + 0.5"]).failed(0, tree), "1.5\n");
    let json = fieldcalc(&["eval", "--why", "--json", "1u + 0.5"]).output();
    assert_eq!(json, format!("{{\"type\":\"float\",\"value\":1.5,\"why\":\"{tree}\"}}\n"));
}

#[test]
fn why_explains_an_error_and_still_reports_it() {
    let out = fieldcalc(&["eval", "-c", METER, "--why", "Amps = 0; PowerFactor"])
        .failed(1, "error[division_by_zero]");
    insta::assert_snapshot!(out);
}

#[test]
fn reports_have_colours_only_where_asked_for() {
    assert!(!fieldcalc(&["eval", "1 / 0"]).err.contains('\x1b'));
    assert!(fieldcalc(&["eval", "--color", "always", "1 / 0"]).err.contains("\x1b["));
}

#[test]
fn a_pipe_gets_no_hints() {
    assert_eq!(
        fieldcalc(&["eval", "-c", BASIC, "Alpha", "0.1 + 0.2"]).output(),
        "15 float\n0.30000000000000004 float\n"
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in [&["eval", "1"][..], &["eval", "--why", "1"], &["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]), "{arguments:?}");
    }
}
