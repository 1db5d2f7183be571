//! `fieldcalc run`

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use fieldcalc::{Diagnostic, Error, ErrorKind, Registry, Script};

use crate::console::{Console, Form, Outcome};
use crate::load::Load;

/// Run a script
#[derive(Args)]
#[command(after_help = "Example:\n  fieldcalc run -c examples/bill.json examples/bill.fc")]
pub struct Run {
    /// The script; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    form: Form,
    #[command(flatten)]
    load: Load,
}

impl Run {
    pub fn run(self, console: &mut Console) -> Outcome {
        console.form = self.form;
        share_stdin(&self.load, std::slice::from_ref(&self.file))?;
        let mut fields = self.load.registry()?;
        console.warn(fields.warnings())?;
        match read(&self.file, &fields) {
            Ok(script) => console.run(fields.start(&script)),
            Err(error) => report_unread(&error, console),
        }
    }
}

/// Refuses a second reader of standard input, which would find it empty and pass.
pub fn share_stdin(load: &Load, others: &[PathBuf]) -> Result<(), Diagnostic> {
    match usize::from(load.reads_stdin()) + others.iter().filter(|path| path.as_path() == "-").count() {
        0 | 1 => Ok(()),
        _ => Err(Diagnostic::new(ErrorKind::Invalid, "only one file can come from standard input")),
    }
}

/// Reads a script from a file, or from standard input for `-`.
pub fn read(path: &Path, fields: &Registry) -> Result<Script, Error> {
    let (name, limits) = (path.display().to_string(), fields.engine().limits());
    if path == "-" {
        return Script::read("<stdin>", io::stdin().lock(), limits);
    }
    let unreadable = |error| Diagnostic::new(ErrorKind::Invalid, format!("cannot read {name}: {error}"));
    Script::read(&name, File::open(path).map_err(unreadable)?, limits)
}

/// A script that is too long is a refused source, however much too long. Any other is an input that cannot be used.
pub fn report_unread(error: &Error, console: &mut Console) -> Outcome {
    if error.kind() == ErrorKind::Limit { console.refuse(error) } else { console.skip(error) }
}

/// Whether a file says that it is a script, by its name or by a `#!` line.
pub fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("fc"))
        || (path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"#!")
}
