//! `-o`, full disks and terminals: the old file stays whole, and text stays text.

use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::command::{finish, map};

const OLD: &str = "a,b\n1,2\n0,4\n";

/// A folder that holds `old.csv`.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old.csv"), OLD).unwrap();
    folder
}

fn old(folder: &TempDir) -> String {
    fs::read_to_string(folder.path().join("old.csv")).unwrap()
}

/// Runs `script` in `folder`, with the binary as `$0`.
fn shell(folder: &TempDir, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_fieldcalc")]).current_dir(folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[test]
fn the_output_may_be_the_input_file() {
    let folder = folder();
    let outcome =
        finish(map(&["--keep", "c = a + b", "-i", "old.csv", "-o", "old.csv"]).current_dir(&folder), "");
    assert_eq!(outcome, (0, String::new(), String::new()));
    assert_eq!(old(&folder), "a,b,c\n1,2,3\n0,4,4\n");
}

#[test]
fn a_run_that_stops_or_is_refused_leaves_the_old_file() {
    for column in ["b / a", "typo"] {
        let folder = folder();
        let arguments = [column, "--on-error", "stop", "-i", "old.csv", "-o", "old.csv"];
        let (status, _, stderr) = finish(map(&arguments).current_dir(&folder), "");
        assert_eq!((status, &*old(&folder)), (1, OLD));
        assert!(stderr.ends_with("old.csv is unchanged\n"), "{stderr}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

/// The standard output of a shell `script`, which must succeed.
fn printed(folder: &TempDir, script: &str) -> String {
    let (status, stdout, stderr) = finish(&mut shell(folder, script), "");
    assert_eq!(status, 0, "{stderr}");
    stdout
}

#[test]
fn the_name_of_the_output_chooses_its_format() {
    let folder = folder();
    fs::write(folder.path().join("in.jsonl"), "{\"a\":1}\n").unwrap();
    fs::write(folder.path().join("in.tsv"), "a\tb\n1\t2\n").unwrap();
    for (arguments, name, written) in [
        ("-i in.jsonl a", "out.CSV", "a\n1\n"),
        ("-i in.jsonl a", "out.json", "{\"a\":1}\n"),
        ("-i in.jsonl a --bom", "out.tsv", "\u{feff}a\n1\n"),
        ("-i in.jsonl a", "out.txt", "{\"a\":1}\n"),
        ("-i in.tsv a b", "out.csv", "a\tb\n1\t2\n"),
        ("-i in.tsv a", "out.json", "[\n{\"a\":1}\n]\n"),
        ("-i in.tsv a", "out.ndjson", "{\"a\":1}\n"),
        ("-i in.tsv a b --to csv", "out.xlsx", "a,b\n1,2\n"),
    ] {
        assert_eq!(
            printed(&folder, &format!(r#""$0" map {arguments} -o {name} && cat {name}"#)),
            written,
            "{name}"
        );
    }
    let (status, _, stderr) = finish(map(&["-i", "in.tsv", "a", "-o", "new.xlsx"]).current_dir(&folder), "");
    assert!(
        status == 2 && stderr.contains("does not write .xlsx") && !folder.path().join("new.xlsx").exists()
    );
}

#[test]
fn a_pattern_names_files_in_their_order() {
    let folder = folder();
    for (name, text) in [("2024-02.csv", "b,a\n0,2\n"), ("2024-01.csv", "a\n1\n"), ("2023-12.csv", "a\n9\n")]
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(printed(&folder, r#""$0" map -i '2024-*.csv' -i 2023-12.csv a"#), "a\n1\n2\n9\n");
    for missing in ["2025-*.csv", "2025.csv"] {
        let (status, stdout, stderr) =
            finish(map(&["-i", "2023-12.csv", "-i", missing, "a"]).current_dir(&folder), "");
        assert!(status == 2 && stdout.is_empty() && stderr.contains(missing), "{stderr}");
    }
}

#[test]
fn a_pattern_leaves_out_the_output() {
    let folder = folder();
    for output in ["-o out.csv", "-o ./out.csv", "> out.csv"] {
        assert_eq!(
            printed(&folder, &format!(r#""$0" map -i 'o*.csv' a {output}; cat out.csv"#)),
            "a\n1\n0\n"
        );
    }
    let (_, _, stderr) = finish(map(&["-i", "o*.csv", "-o", "out.csv", "a"]).current_dir(&folder), "");
    assert!(stderr.contains("out.csv matches o*.csv, but is not read"), "{stderr}");
    let (status, _, stderr) = finish(map(&["-i", "ol*.csv", "-o", "old.csv", "a"]).current_dir(&folder), "");
    assert!(status == 2 && stderr.contains("only the output") && old(&folder) == OLD, "{stderr}");
}

#[test]
fn adding_to_an_input_is_refused() {
    let folder = folder();
    fs::hard_link(folder.path().join("old.csv"), folder.path().join("link")).unwrap();
    for input in ["-i old.csv", "-i link", "-i 'o*.csv'", "< old.csv", "-i old.csv -o /dev/stdout"] {
        let (status, _, stderr) =
            finish(&mut shell(&folder, &format!(r#""$0" map a {input} >> old.csv"#)), "");
        assert!(status == 2 && stderr.contains("is also the output") && old(&folder) == OLD, "{stderr}");
    }
}

#[test]
fn a_file_in_place_of_a_column_is_refused_with_the_right_command() {
    let folder = folder();
    let (status, _, stderr) = finish(map(&["old.csv", "c = a + b"]).current_dir(&folder), "");
    assert!(status == 2 && stderr.contains("fieldcalc map -i old.csv 'c = a + b'"), "{stderr}");
    assert_eq!(finish(&mut map(&["reply.json"]), r#"{"reply": {"json": 1}}"#).1, "{\"reply.json\":1}\n");
}

#[test]
fn a_loaded_script_gives_its_functions_and_variables() {
    let folder = folder();
    fs::write(folder.path().join("tools.fc"), "rate = 3\nfn cost(x) = x * rate\nrate").unwrap();
    assert_eq!(printed(&folder, r#"printf 'n\n007\n' | "$0" map --load tools.fc 'c = cost(n)'"#), "c\n21\n");
    fs::write(folder.path().join("tools.fc"), "assert(false, 'no tariff')").unwrap();
    let (status, stdout, stderr) =
        finish(map(&["--load", "tools.fc", "-i", "old.csv", "a"]).current_dir(&folder), "");
    assert!(status == 1 && stdout.is_empty() && stderr.contains("no tariff"), "{stderr}");
}

#[test]
fn the_command_and_the_config_that_inspect_gives_work() {
    let (folder, examples) = (folder(), concat!(env!("CARGO_MANIFEST_DIR"), "/examples"));
    let files = [
        (
            "doubt.csv",
            "Day;\"Use (kWh)\"\n01/02/2024;1,250\n02/02/2024;1,500\n",
            "Day;Use (kWh)\n2024-02-01T00:00:00Z;1,250\n",
        ),
        ("bare.csv", "202403011200,5\n202403011215,6\n", "column_1,column_2\n2024-03-01T12:00:00Z,5\n"),
        (
            "hobo.csv",
            "Start,\"Time, GMT-07:00\",n\n2024-01-01,2024-03-01 10:00,1\n2024-01-01,2024-03-01 11:00,2\n",
            "\"Time, GMT-07:00\",n\n2024-03-01T10:00:00-07:00,1\n",
        ),
        ("hours.csv", "Datum;n\n2025011900;1\n2025011901;2\n", "Datum;n\n2025-01-19T00:00:00Z;1\n"),
        ("gap.csv", "it's time,n\n1709294400,1\n,2\n", "it's time,n\n2024-03-01T12:00:00Z,1\n"),
        (
            "hours.tsv",
            "Day\tHour\tn\n2024-01-13\t00:00-01:00\t1\n2024-01-13\t01:00-02:00\t2\n",
            "Timestamp\tn\n2024-01-13T00:00:00Z\t1\n",
        ),
        ("deep.jsonl", "{\"m\":{\"w\":1}}\n{\"m\":{\"w\":2}}\n{}\n", "{\"m.w ?? null\":1}\n"),
    ];
    let works = |name: &str| {
        let script = format!(
            r#"set -e; fieldcalc() {{ "$0" "$@"; }}; c=$(fieldcalc inspect {name} | tail -n 1); eval "$c"
            fieldcalc inspect --starter {name} > starter.json; fieldcalc check -c starter.json"#
        );
        printed(&folder, &script)
    };
    for (name, text, start) in files {
        fs::write(folder.path().join(name), text).unwrap();
        assert!(works(name).starts_with(start), "{}", works(name));
    }
    assert!(works(&format!("{examples}/reply.json")).contains(r#""2024-03-01T11:15:00Z""#));
    assert!(works(&format!("{examples}/portal.csv")).ends_with("2024-03-31T03:00:00Z;6201,5\n"));
}

#[test]
#[cfg(feature = "time-zones")]
fn inspect_suggests_the_option_that_settles_the_repeated_hour() {
    let folder = folder();
    for separator in [" ", ","] {
        let header = if separator == "," { "Day,Clock,n" } else { "Time,n" };
        let rows = ["02:00,1", "02:00,2"].map(|rest| format!("2024-10-27{separator}{rest}\n")).concat();
        fs::write(folder.path().join("night.csv"), format!("{header}\n{rows},,\n{},5\n", separator.trim()))
            .unwrap();
        let script = r#"fieldcalc() { "$0" "$@"; }; eval "$(fieldcalc inspect night.csv --zone Europe/Oslo | tail -n 1)""#;
        assert!(
            printed(&folder, script)
                .ends_with("2024-10-27T02:00:00+02:00,1\n2024-10-27T02:00:00+01:00,2\n,5\n")
        );
    }
}

#[test]
fn a_kill_leaves_the_old_file() {
    let folder = folder();
    let mut child = writing(&folder, "");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(old(&folder), OLD);
}

/// `map -o old.csv`, behind the shell commands `before`, once it has written some rows and waits for more.
fn writing(folder: &TempDir, before: &str) -> Child {
    let mut child =
        shell(folder, &format!(r#"{before} exec "$0" map a -o old.csv --threads 1"#)).spawn().unwrap();
    // This is far more than a pipe holds.
    child.stdin.as_mut().unwrap().write_all("{\"a\":1}\n".repeat(50_000).as_bytes()).unwrap();
    child
}

fn send(signal: &str, child: &Child) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn a_signal_says_so_and_leaves_only_the_old_file() {
    let folder = folder();
    let mut child = writing(&folder, "");
    let _open = child.stdin.take();
    send("TERM", &child);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.signal(), &*old(&folder)), (Some(15), OLD));
    assert_eq!(String::from_utf8(output.stderr).unwrap(), "stopped by SIGTERM; old.csv is unchanged\n");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn an_input_that_ends_with_the_signal_is_not_taken_for_whole() {
    let folder = folder();
    for _ in 0..5 {
        let mut child = writing(&folder, "");
        // Stopped, it meets the signal and the end of its input at once.
        ["STOP", "TERM"].into_iter().for_each(|signal| send(signal, &child));
        child.stdin = None;
        send("CONT", &child);
        assert_eq!((child.wait().unwrap().signal(), &*old(&folder)), (Some(15), OLD));
    }
}

#[test]
fn a_hang_up_that_is_ignored_stays_so() {
    let folder = folder();
    let child = writing(&folder, "trap '' HUP;");
    send("HUP", &child);
    assert!(child.wait_with_output().unwrap().status.success());
    assert_eq!(old(&folder).lines().count(), 1 + 50_000);
}

#[test]
fn a_full_disk_leaves_the_old_file() {
    let folder = folder();
    let script = r#"ulimit -f 1; exec "$0" map a -o old.csv"#;
    let (status, _, stderr) = finish(&mut shell(&folder, script), &"{\"a\":1}\n".repeat(1000));
    assert_eq!((status, &*old(&folder)), (2, OLD));
    assert!(
        stderr.contains("cannot write old.csv") && stderr.contains("the old file is unchanged"),
        "{stderr}"
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_reported() {
    let (status, _, stderr) = finish(&mut shell(&folder(), r#""$0" map a -i old.csv > /dev/full"#), "");
    assert_eq!(status, 2);
    assert!(stderr.contains("cannot write the output: No space left"), "{stderr}");
}

#[test]
fn a_folder_or_file_that_may_not_be_written_leaves_the_old_file() {
    const NOBODY: u32 = 65534;
    let folder = folder();
    assert_eq!(finish(&mut shell(&folder, r#"cp "$0" fieldcalc && chmod 755 fieldcalc"#), "").0, 0);
    let is_root = fs::metadata(&folder).unwrap().uid() == 0;
    let others_file = is_root.then_some((0o777, 0o644, "(os error 13); the old file is unchanged"));
    for (folder_mode, file_mode, cause) in [(0o555, 0o666, "in the folder .;")].into_iter().chain(others_file)
    {
        fs::set_permissions(folder.path().join("old.csv"), Permissions::from_mode(file_mode)).unwrap();
        fs::set_permissions(&folder, Permissions::from_mode(folder_mode)).unwrap();
        let mut command = shell(&folder, "./fieldcalc map a -o old.csv");
        // Root may write anywhere.
        if is_root {
            command.uid(NOBODY);
        }
        let (status, _, stderr) = finish(&mut command, OLD);
        fs::set_permissions(&folder, Permissions::from_mode(0o700)).unwrap();
        assert_eq!((status, &*old(&folder)), (2, OLD));
        assert!(
            stderr.contains("cannot write old.csv: Permission denied") && stderr.contains(cause),
            "{stderr}"
        );
    }
}

#[test]
fn a_link_stays_a_link_and_standard_output_can_be_named() {
    let folder = folder();
    let script = r#"ln -s old.csv link; "$0" map a -i link -o link; "$0" map a -i link -o /dev/stdout"#;
    assert_eq!(finish(&mut shell(&folder, script), ""), (0, "a\n1\n0\n".into(), String::new()));
    assert!(folder.path().join("link").is_symlink());
}

#[test]
fn control_characters_do_not_reach_a_terminal() {
    let folder = folder();
    fs::write(folder.path().join("old.csv"), "a,\u{1b}]0;b\n\u{1b}[2J,\u{9b}1m\n").unwrap();
    for output in ["-", "/dev/stdout", "/dev/stderr"] {
        let (mut terminal, device) = pty_process::blocking::open().unwrap();
        let command = pty_process::blocking::Command::new(env!("CARGO_BIN_EXE_fieldcalc"));
        let mut child = command
            .args(["map", "--keep", "-i", "old.csv", "-o", output])
            .current_dir(&folder)
            .spawn(device)
            .unwrap();
        let mut shown = Vec::new();
        // Reading fails once the child has closed its side.
        let _ = terminal.read_to_end(&mut shown);
        assert!(child.wait().unwrap().success());
        assert_eq!(String::from_utf8(shown).unwrap(), "a,\\u{1b}]0;b\r\n\\u{1b}[2J,\\u{9b}1m\r\n");
    }
}
