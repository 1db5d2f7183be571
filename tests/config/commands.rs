//! The options that load fields, and the commands `fields` and `export`, through the real binary.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

/// The exit status, standard output and standard error.
fn run(line: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fieldcalc"));
    command.args(line.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
#[cfg(feature = "xml")]
fn options_stand_on_either_side_of_the_command() {
    let line = "-c examples/basic.json --raw -c examples/plant.xml eval --layout examples/plant.layout.json Sum -c - --scaled";
    assert_eq!(run(line, r#"{"Sum": {"Expr": "Alpha + Flow"}}"#), (0, "15 float\n".into(), String::new()));
    assert_eq!(run(r#"--set "a=b"=c=d --set eval=1 eval "a=b""#, "").1, "'c=d' string\n");
}

#[test]
fn misuse_says_why() {
    for (line, cause) in [
        ("fields --layout x -c y", "the -c before it"),
        ("fields -c x --layout y --layout z", "only one --layout"),
        ("fields -c - --data -", "standard input"),
        ("fields --set A", "NAME=VALUE"),
        ("fields --data-path a", "--data"),
        ("fields -c no/such/file", "cannot read no/such/file"),
    ] {
        let (status, out, report) = run(line, "");
        assert!(status == 2 && out.is_empty() && report.contains(cause), "{line}: {report}");
    }
}

#[test]
fn the_table_is_aligned_and_safe() {
    let config = format!(r#"{{"温度": 1, "a\u001b[2J": "{}", "Bad": {{"Expr": "1 /\n0"}}}}"#, "x".repeat(99));
    insta::assert_snapshot!(run("fields -c -", &config).1);
}

#[test]
fn json_gives_the_values_of_the_mode() {
    let config =
        r#"{"A": {"Val": 5, "Multiplier": 0.1}, "Id": 18446744073709551615, "Bad": {"Expr": "1 / 0"}}"#;
    let (_, out, report) = run("fields -c - --json --scaled", config);
    assert_eq!(out, "{\"A\":0.5,\"Id\":18446744073709551615,\"Bad\":null}\n");
    assert!(report.contains("`Bad` is null: division_by_zero"), "{report}");
}

#[test]
fn export_replaces_its_own_input_unless_that_has_comments() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("config.json");
    let line = format!("export -c {0} -o {0} --compact --set A=2", path.display());
    fs::write(&path, r#"{"A": 1, "U": "http://x/*y*/#",}"#).unwrap();
    assert_eq!(run(&line, "").0, 0);
    assert_eq!(fs::read_to_string(&path).unwrap(), "{\"A\":2,\"U\":\"http://x/*y*/#\"}\n");
    fs::write(&path, "{} // mine").unwrap();
    let (status, _, report) = run(&line, "");
    assert!(status == 2 && report.contains("has comments"), "{report}");
    assert_eq!(fs::read_to_string(&path).unwrap(), "{} // mine");
}

#[test]
#[cfg(target_os = "linux")]
fn export_writes_to_devices() {
    assert_eq!(run("export --set A=1 --compact -o /dev/stdout", "").1, "{\"A\":1}\n");
    let (status, _, report) = run("export -o /dev/full", "");
    assert!(status == 2 && report.contains("cannot write /dev/full"), "{report}");
}
