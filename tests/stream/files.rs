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
    assert_eq!(old(&folder).lines().count(), 50_000);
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
