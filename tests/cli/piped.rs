//! The REPL, with lines piped in.

use std::fs;
use std::io::{BufRead, BufReader, Write};

use crate::{BASIC, Done, Folder, METER, command, fed};

fn repl(config: &str, lines: &str) -> Done {
    fed(&["-c", config], lines)
}

#[test]
fn there_is_no_banner_prompt_or_colour() {
    for arguments in [&["-c", BASIC][..], &["repl", "-c", BASIC], &["-c", BASIC, "repl"]] {
        assert_eq!(fed(arguments, "\u{feff}Alpha\r\n\n# note\n_ + 1").output(), "15 float\n16 float\n");
    }
}

#[test]
fn errors_lose_nothing() {
    let done = repl(BASIC, "x = 2\n7\n1 / 0\n2 +* 3\n:nope\n:load no/such.json\nBeta = -1\n[x, _, Beta]\n");
    assert!(!done.err.contains('\x1b'));
    assert_eq!(done.failed(1, "unknown command `:nope`"), "7 int\n[2, 7, 10u] list\n");
    assert_eq!(fed(&[], b"'\xff'\n2\n").failed(1, "not UTF-8"), "2 int\n");
    fed(&[], b"\xff\xfe1\0\n\0").failed(2, "the input is not UTF-8");
    assert_eq!(fed(&[], "1".repeat(5 << 20) + "\n2\n").failed(1, "limit of 4 MiB"), "2 int\n");
}

#[test]
fn a_formula_on_the_last_result_gets_a_hint() {
    repl(BASIC, "1\nTwice := _ * 2\n").failed(0, "`_` changes with each result");
    assert_eq!(repl(BASIC, "1\nx = _\nTwice := x * 2; _ + Twice\n").output(), "1 int\n3 int\n");
}

#[test]
fn an_entry_goes_on_over_lines() {
    assert_eq!(repl(BASIC, "max(1,\n\n2) +\n3\n:type (true ? 1\n: 2)\n").output(), "5 int\nint\n");
    repl(BASIC, "(1 +\n").failed(1, "error[syntax]");
}

#[test]
fn quit_ends_the_input() {
    for word in [":quit", ":q", "exit"] {
        assert_eq!(repl(BASIC, &format!("1\n{word}\n2\n")).output(), "1 int\n");
    }
    assert_eq!(fed(&["--set", "exit=3"], "exit\n").output(), "3 int\n");
}

#[test]
fn commands_answer() {
    let lines = ":help\n:help round\n:help Temp\n:help time\n:fields WATT\n:type Cost * 2\n:ops //\nVolts\n_ * 2\n:why\n";
    insta::assert_snapshot!(repl(METER, lines).output());
}

#[test]
fn a_misused_command_says_how_to_use_it() {
    let lines = ":scaled maybe\n:s\n:lod x\n:type\n:why\n:help rond\n:ops @\n:save\n";
    insta::assert_snapshot!(fed(&[], lines).err);
}

#[test]
fn the_mode_outlasts_a_reload() {
    let done = repl(BASIC, "Twice := Alpha * 2\n:scaled on\nTwice\n:reload\nTwice\n:scaled off\nTwice\n");
    assert_eq!(done.failed(0, "3 fields from basic.json, scaled"), "15 float\n15 float\n30 float\n");
}

#[test]
fn load_takes_a_config_or_a_script() {
    let folder = Folder::new();
    let script = folder.file("my tools.fc", "fn half(x) = x / 2");
    let done = repl(BASIC, &format!(":load \"{script}\"\nSum := Alpha + 1\n:load {METER}\nhalf(Amps)\n"));
    assert_eq!(done.failed(0, "`Sum` was dropped: unknown name `Alpha`"), "5 float\n");
}

#[test]
fn lines_are_answered_at_once_and_a_file_that_changed_is_not_overwritten() {
    let folder = Folder::new();
    let config = folder.file("plant.json", r#"{"A": 1}"#);
    let mut child = command(&["-c", &config]).spawn().unwrap();
    let (mut input, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |lines: &str| {
        writeln!(input, "{lines}").unwrap();
        answers.next().unwrap().unwrap()
    };
    assert_eq!(ask("A = 2; A"), "2 int");
    fs::write(&config, "{").unwrap();
    assert_eq!(ask(":save\n:reload\nA"), "2 int");
    assert_eq!(fs::read_to_string(&config).unwrap(), "{");
    fs::write(&config, r#"{"A": 7}"#).unwrap();
    assert_eq!(ask(":reload\nA"), "7 int");
    drop(input);
    let reports = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(
        reports.contains("has changed on disk") && reports.contains("the change to `A` was dropped"),
        "{reports}"
    );
}

#[test]
fn a_command_that_is_too_long_is_not_answered_for_its_start() {
    let done = repl(BASIC, &format!(":why 1{}+ 1\n7\n", " ".repeat(5 << 20)));
    assert_eq!(done.failed(1, "longer than the limit"), "7 int\n");
}

#[test]
fn an_indented_sign_is_refused_as_in_a_script() {
    assert_eq!(fed(&[], " -1\n  - 2\n-3\n").failed(1, "looks like a continuation"), "-1 int\n-3 int\n");
}

#[test]
fn operators_without_rows_have_help() {
    assert!(fed(&[], ":help ??\n").output().starts_with("a ?? b"));
}

#[test]
fn now_moves_on_with_each_entry_unless_it_is_given() {
    let entries = "Now := now()\nthen = now()\nNow > then\nnow() == now()\n";
    assert_eq!(crate::fed(&["repl", "-p"], entries).output(), "true\ntrue\n");
    let fixed = ["repl", "-p", "--zone", "-03:00", "--dates", "mdy", "--now", "03/04/2024 12:00"];
    let output = crate::fed(&fixed, format!("{entries}[Now]\n")).output();
    assert_eq!(output, "false\ntrue\n[timestamp('2024-03-04T12:00:00-03:00')]\n");
}

#[test]
fn help_is_given_in_the_ways_that_people_ask_for_it() {
    for (asked, command) in [("?", ""), ("help", ""), ("help()", ""), ("? abs", "abs"), ("help(abs)", "abs")]
    {
        assert_eq!(fed(&[], format!("{asked}\n")).output(), fed(&[], format!(":help {command}\n")).output());
    }
    fed(&[], "help AVERAGE\n").failed(1, "avg");
    assert_eq!(fed(&[], "2\nans * 2\n").failed(1, "the last result is `_`"), "2 int\n");
    assert_eq!(fed(&["--set", "ans=4"], "help = 3\nhelp\nhelp - ans\n").output(), "3 int\n-1 int\n");
}
