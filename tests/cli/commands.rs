//! `run`, `check`, `completions` and `--help`, and the scripts in `examples`.

use crate::{BASIC, Folder, METER, fed, fieldcalc};

#[test]
fn a_script_runs_from_a_file_or_standard_input() {
    let (folder, script) =
        (Folder::new(), "#!/usr/bin/env fieldcalc\r\nAlpha = 1 # low\r\nAlpha +\r\n  Gamma\r\n");
    let file = folder.file("sum", script);
    assert_eq!(fieldcalc(&["run", "-c", BASIC, &file]).output(), "11 float\n");
    assert_eq!(fed(&["-c", BASIC, "run", "-p", "-"], script).output(), "11\n");
    assert_eq!(fieldcalc(&["-pc", BASIC, &file]).output(), "11\n");
    // As the system starts a file with that first line.
    assert_eq!(fieldcalc(&[&file, "-c", BASIC]).output(), "11 float\n");
}

#[test]
fn nothing_runs_of_a_script_with_a_fault() {
    let folder = Folder::new();
    let file = folder.file("typo.fc", "Alpha\n\n1 + Gama\n");
    assert_eq!(fieldcalc(&["run", "-c", BASIC, &file]).failed(1, "typo.fc:3:5"), "");
    let line: serde_json::Value =
        serde_json::from_str(&fieldcalc(&["run", "--json", "-c", BASIC, &file]).out).unwrap();
    assert_eq!((&line["file"], &line["line"], &line["column"]), (&file.into(), &3.into(), &5.into()));
}

#[test]
fn a_script_that_cannot_be_read_exits_with_2() {
    fieldcalc(&["run", "no/such.fc"]).failed(2, "cannot read no/such.fc");
    fieldcalc(&["run", "examples"]).failed(2, "cannot read examples");
    fed(&["run", "-c", "-", "-"], "{}").failed(2, "only one file can come from standard input");
}

#[test]
fn a_script_past_the_limit_is_refused() {
    for mebibytes in [5, 9] {
        fed(&["run", "-"], " ".repeat(mebibytes << 20)).failed(1, "limit of 4 MiB");
    }
}

#[test]
fn check_runs_nothing_and_checks_every_file_on_its_own() {
    let folder = Folder::new();
    let good = folder.file("good.fc", "x = Alpha / 0; error('never raised')");
    let bad = folder.file("bad.fc", "x + 1");
    assert_eq!(fieldcalc(&["check", "-c", BASIC]).output(), "");
    assert_eq!(fieldcalc(&["check", "-c", BASIC, &good]).output(), "");
    fieldcalc(&["check", "-c", BASIC, &good, &bad]).failed(1, "bad.fc:1:1");
    fieldcalc(&["check", "-c", BASIC, "no/such.fc", &bad]).failed(2, "bad.fc:1:1");
    fed(&["check", "-c", BASIC, "-"], "Alpah = 2").failed(0, "did you mean the field `Alpha`?");
    fed(&["check", "-c", "-"], r#"{"A": {"Expr": "A + 1"}}"#).failed(2, "error[cycle]");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(fieldcalc(&["completions", shell]).output().contains("data-path"), "{shell}");
    }
    fieldcalc(&["completions", "csh"]).failed(2, "bash");
}

#[test]
fn the_help_of_every_command_has_an_example_of_it() {
    let overview = fieldcalc(&["--help"]).output();
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"completions"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = fieldcalc(&[command, "--help"]).output();
        let (_, examples) = help.split_once("\nExample").expect(command);
        assert!(examples.contains(&format!("fieldcalc {command} ")), "{help}");
    }
}

#[test]
fn the_bill_adds_up() {
    let bill = ["run", "-p", "-c", "examples/bill.json", "examples/bill.fc"];
    assert!(fieldcalc(&bill).output().ends_with("Total                 157.38 EUR\n"));
    assert_eq!(
        fieldcalc(&[&bill[..], &["--set", "DayEnd=1"]].concat()).failed(1, "the meter ran backwards"),
        ""
    );
}

#[test]
fn the_alarm_exits_with_1_for_a_bad_reading_or_none() {
    let alarm = |settings: &[&str]| fieldcalc(&[&["examples/alarm.fc", "-c", METER], settings].concat());
    alarm(&["--set", "Temp=700"]).output();
    alarm(&["--set", "Temp=700", "--set", "Volts=2600"]).failed(1, "260 V is more than 10 % off");
    alarm(&[]).failed(1, "`Temp` has no reading");
}

#[test]
fn export_does_not_read_standard_input_twice() {
    let done = fed(&["export", "-c", "-", "--to-layout", "-"], r#"{"A": 1}"#);
    assert_eq!(done.failed(2, "only one file can come from standard input"), "");
}

#[test]
fn fields_as_json_counts_the_errors_that_it_does_not_show() {
    let fields: Vec<String> = (0..23).map(|n| format!(r#""F{n}": {{"Expr": "1 / 0"}}"#)).collect();
    let done = fed(&["fields", "--json", "-c", "-"], format!("{{{}}}", fields.join(",")));
    assert!(done.failed(0, "and 3 more\n").contains(r#""F22":null"#));
}

#[test]
fn the_limits_on_memory_and_steps_can_be_changed() {
    fieldcalc(&["check", "-c", BASIC, "--max-memory", "0"])
        .failed(2, "memory is needed than the limit of 0 MiB");
    let script = "1 + 1; 2 + 2; 3 + 3; 4 + 4";
    assert_eq!(fieldcalc(&["eval", "-p", "--max-steps", "5", script]).failed(1, "5 steps in all"), "2\n4\n");
}

#[test]
fn a_lenient_check_names_the_bad_fields() {
    let done = fed(&["check", "--lenient", "-c", "-"], r#"{"A": {"Type": "u8", "Val": 256}, "B": 1}"#);
    assert!(done.status == 0 && done.err.starts_with("`A` has no value: invalid error"), "{done:?}");
}

#[test]
fn a_fault_of_usage_shows_escape_codes_as_text() {
    let done = fieldcalc(&["--color", "always", "--set", "\u{1b}]0;T\u{7}", "eval", "1"]);
    assert!(done.status == 2 && !done.err.contains(['\u{1b}', '\u{7}']), "{done:?}");
}

#[test]
fn long_runs_of_escapes_are_written_whole() {
    let source = format!("'{}'", format!("a{}é", r"\u{1}\u{202e}\n".repeat(1000)).repeat(2));
    assert_eq!(fieldcalc(&["eval", &source]).output(), format!("{source} string\n"));
    let json = format!("a{}é", r"\u0001\u202e\n".repeat(1000)).repeat(2);
    assert_eq!(
        fieldcalc(&["eval", "--json", &source]).output(),
        format!("{{\"type\":\"string\",\"value\":\"{json}\"}}\n")
    );
}

#[test]
fn the_help_of_each_command_ends_with_examples_that_run() {
    let overview = fieldcalc(&["--help"]).output();
    for name in ["eval", "run", "repl", "check", "fields", "export", "map", "group", "inspect", "completions"]
    {
        let help = fieldcalc(&[name, "--help"]).output();
        for page in [&overview, &help] {
            let (_, examples) = page.split_once("\nExamples:\n").unwrap();
            let own =
                Vec::from_iter(examples.lines().filter(|it| it.contains(&format!("fieldcalc {name} "))));
            assert!(!own.is_empty(), "{page}");
            for example in own.into_iter().filter(|_| cfg!(unix)) {
                // The examples of `completions` would write to the home folder.
                let line = example.split(" > ~").next().unwrap();
                let line = line.replace("fieldcalc ", concat!("'", env!("CARGO_BIN_EXE_fieldcalc"), "' "));
                let done = std::process::Command::new("sh").args(["-c", &line]).output().unwrap();
                assert!(done.status.success(), "{example}: {}", String::from_utf8_lossy(&done.stderr));
            }
        }
    }
}
