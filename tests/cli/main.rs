//! The real binary: its commands, its output and exit statuses, and the REPL.
#![cfg(feature = "cli")]

mod arguments;
mod commands;
mod eval;
mod pages;
mod piped;
#[cfg(unix)]
mod pty;
#[cfg(unix)]
mod terminal;
mod warnings;

use std::io::Write;
use std::process::{Command, Stdio};

const BASIC: &str = "examples/basic.json";
const METER: &str = "examples/meter.json";

#[derive(Debug)]
struct Done {
    status: i32,
    out: String,
    err: String,
}

impl Done {
    /// The output of a run in which all went well.
    #[track_caller]
    fn output(self) -> String {
        assert!(self.status == 0 && self.err.is_empty(), "{self:#?}");
        self.out
    }

    /// The output of a run that ended with `status`, and reported `cause`.
    #[track_caller]
    fn failed(self, status: i32, cause: &str) -> String {
        assert!(self.status == status && self.err.contains(cause), "{self:#?}");
        self.out
    }
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fieldcalc"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("NO_COLOR");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn fieldcalc(arguments: &[&str]) -> Done {
    fed(arguments, "")
}

/// Runs with `input` on standard input.
fn fed(arguments: &[&str], input: impl AsRef<[u8]>) -> Done {
    let mut child = command(arguments).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    // The command may end before it has read all of it.
    let feeder = std::thread::spawn(move || drop(stdin.write_all(&input)));
    let output = child.wait_with_output().unwrap();
    feeder.join().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Done { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// A folder that is gone when the test ends.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).into_os_string().into_string().unwrap()
    }

    /// Writes a file, and gives its path.
    fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }
}
