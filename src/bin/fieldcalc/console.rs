//! Where results and reports go, in which form, and what the exit status is.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stderr, Stdout, Write};
use std::process::ExitCode;
use std::sync::LazyLock;

use clap::{Args, ValueEnum};
use fieldcalc::{Color, Diagnostic, Error, ErrorValue, Run, Value, Why, printable};

use crate::hints::Hints;
use crate::json;

#[derive(Clone, Copy, ValueEnum)]
pub enum ColorChoice {
    Auto,
    Always,
    Never,
}

/// The options that choose the form of results.
#[derive(Args, Clone, Copy, Default)]
#[command(about = None, long_about = None, next_help_heading = "Output")]
pub struct ResultForm {
    /// Print values without their type or quotes
    #[arg(short, long, conflicts_with = "json")]
    pub plain: bool,
    /// Print each result, and each error, as one line of JSON
    #[arg(long)]
    pub json: bool,
}

/// Why a command stopped early.
pub enum Stop {
    /// A config or an input cannot be used.
    Unusable(Error),
    /// Standard output cannot be written.
    Output(io::Error),
}

pub type CommandResult<T = ()> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Unusable(error)
    }
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Stop {
        Stop::Unusable(fault.into())
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Output(error)
    }
}

/// A script's first errors are drawn with their source, and later ones take a line each, which is far quicker.
const DRAWN_ERRORS: usize = 100;

/// Whether standard output and standard error are the same terminal, pipe or file.
static OUTPUTS_ARE_ONE: LazyLock<bool> = LazyLock::new(|| {
    #[cfg(unix)]
    {
        use std::os::fd::{AsFd, BorrowedFd};
        use std::os::unix::fs::MetadataExt;
        let identity = |output: BorrowedFd<'_>| {
            let about = std::fs::File::from(output.try_clone_to_owned().ok()?).metadata().ok()?;
            Some((about.dev(), about.ino()))
        };
        identity(io::stdout().as_fd()).is_some_and(|it| Some(it) == identity(io::stderr().as_fd()))
    }
    #[cfg(not(unix))]
    (io::stdout().is_terminal() && io::stderr().is_terminal())
});

pub struct Console {
    pub form: ResultForm,
    /// Whether a source was refused, or a statement or record gave an error.
    pub has_failed: bool,
    pub color: Color,
    pub hints: Hints,
    /// Warnings and hints are left out.
    pub is_quiet: bool,
    /// Whether results go to a terminal.
    is_terminal: bool,
    has_unusable_input: bool,
    /// The errors that the current script has given.
    script_errors: usize,
    out: BufWriter<Stdout>,
    /// Standard error. A long run of errors waits here, so that each does not cost a write of its own.
    errors: BufWriter<Stderr>,
}

impl Console {
    pub fn new(choice: ColorChoice, is_quiet: bool) -> Console {
        let has_color = match choice {
            ColorChoice::Auto => {
                io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
            }
            ColorChoice::Always => true,
            ColorChoice::Never => false,
        };
        Console {
            form: ResultForm::default(),
            has_failed: false,
            has_unusable_input: false,
            color: if has_color { Color::On } else { Color::Off },
            out: BufWriter::new(io::stdout()),
            hints: Hints::default(),
            is_quiet,
            is_terminal: io::stdout().is_terminal(),
            script_errors: 0,
            errors: BufWriter::new(io::stderr()),
        }
    }

    /// Standard output. It is buffered, and flushed before anything goes to standard error.
    pub fn out(&mut self) -> &mut impl Write {
        &mut self.out
    }

    /// Writes to standard error, after what standard output has been given so far.
    pub fn tell(&mut self, text: &str) -> CommandResult {
        self.out.flush()?;
        // If standard error is gone there is nowhere left to say so.
        let _ = self.errors.write_all(text.as_bytes()).and_then(|()| self.errors.flush());
        Ok(())
    }

    /// The same for a warning or a hint, which `--quiet` leaves out.
    pub fn advise(&mut self, text: &str) -> CommandResult {
        if self.is_quiet || text.is_empty() { Ok(()) } else { self.tell(text) }
    }

    fn tell_error(&mut self, error: &ErrorValue) -> CommandResult {
        self.script_errors += 1;
        if self.script_errors <= DRAWN_ERRORS {
            return self.tell(&error.render(self.color));
        }
        let fault = error.diagnostic();
        let place = fault.location().map(|location| format!(" (at {location})")).unwrap_or_default();
        let line = format_args!("error[{}]: {}{place}\n", fault.kind(), printable(fault.message()));
        // Where both go to one place, the line joins the results in their buffer, so that the order is kept.
        match *OUTPUTS_ARE_ONE {
            true => self.out.write_fmt(line)?,
            false => drop(self.errors.write_fmt(line)),
        }
        Ok(())
    }

    /// Ends the output of one script, or of one entry of the REPL.
    pub fn end_script(&mut self) {
        self.script_errors = 0;
        let _ = self.errors.flush();
    }

    pub fn warn(&mut self, warnings: &[Diagnostic]) -> CommandResult {
        warnings.iter().try_for_each(|warning| self.advise(&warning.render(self.color)))
    }

    /// Says why each field that holds an error is in some `state`: the first 20, and then a count. It gives whether
    /// there was any.
    pub fn tell_errors<'a>(
        &mut self,
        fields: impl Iterator<Item = (&'a str, Value)>,
        state: &str,
    ) -> CommandResult<bool> {
        const MOST: usize = 20;
        let mut errors =
            fields.filter_map(|(name, value)| Some((name, value.into_result().err()?))).peekable();
        let has_any = errors.peek().is_some();
        for (name, error) in errors.by_ref().take(MOST) {
            self.tell(&format!("`{}` {state}: {error}\n", printable(name)))?;
        }
        match errors.count() {
            0 => Ok(has_any),
            more => self.tell(&format!("and {more} more\n")).map(|()| has_any),
        }
    }

    /// Shows what was found before running.
    pub fn refuse(&mut self, error: &Error) -> CommandResult {
        self.has_failed = true;
        if !self.form.json {
            return self.tell(&error.render(self.color));
        }
        error
            .diagnostics()
            .iter()
            .try_for_each(|fault| json::write_line(&mut self.out, json::of_fault(fault)))?;
        if error.omitted() > 0 { self.tell(&format!("and {} more\n", error.omitted())) } else { Ok(()) }
    }

    /// Shows an input that cannot be used, where the command goes on to others.
    pub fn skip(&mut self, error: &Error) -> CommandResult {
        self.has_unusable_input = true;
        self.refuse(error)
    }

    /// Runs a script to its end, or shows why it was refused.
    pub fn run(&mut self, run: Result<Run<'_>, Error>) -> CommandResult {
        let Some(mut run) = self.begin(run)? else { return Ok(()) };
        let mut shown = 0;
        loop {
            self.warn_anew(&run, &mut shown)?;
            let Some(value) = run.next() else { break };
            self.show(&value)?;
            self.hint(&value, run.unscaled_field())?;
        }
        self.end_script();
        self.warn_anew(&run, &mut shown)
    }

    /// The same, with the tree behind each result.
    pub fn run_explained(&mut self, run: Result<Run<'_>, Error>) -> CommandResult {
        let Some(mut run) = self.begin(run)? else { return Ok(()) };
        let mut shown = 0;
        loop {
            self.warn_anew(&run, &mut shown)?;
            let Some(why) = run.next_explained() else { break };
            self.explain(&why)?;
            if why.value().is_error() && !self.form.json && !self.form.plain {
                self.show(why.value())?;
            }
        }
        self.end_script();
        self.warn_anew(&run, &mut shown)
    }

    fn begin<'a>(&mut self, run: Result<Run<'a>, Error>) -> CommandResult<Option<Run<'a>>> {
        run.map(Some).or_else(|error| self.refuse(&error).map(|()| None))
    }

    /// Shows the warnings of a running script, after the first `shown`.
    fn warn_anew(&mut self, run: &Run<'_>, shown: &mut usize) -> CommandResult {
        self.warn(&run.warnings()[std::mem::replace(shown, run.warnings().len())..])
    }

    /// Shows a tree. Where a program reads the results, it stays out of their way.
    pub fn explain(&mut self, why: &Why) -> CommandResult {
        self.has_failed |= why.value().is_error();
        if self.form.json {
            let entries = json::of_value(why.value()).into_iter().chain([("why", why.to_string().into())]);
            Ok(json::write_line(&mut self.out, entries)?)
        } else if self.form.plain {
            self.show(why.value()).and_then(|()| self.tell(&format!("{why}\n")))
        } else {
            Ok(writeln!(self.out, "{why}")?)
        }
    }

    /// Gives the hints that a result calls for. `unscaled` is a field that was read without its scaling.
    pub fn hint(&mut self, value: &Value, unscaled: Option<&str>) -> CommandResult {
        let of_scaling = self.hints.of_scaling(unscaled);
        let of_floats = self.is_terminal.then(|| self.hints.of_floats(value)).flatten();
        of_scaling.into_iter().chain(of_floats).try_for_each(|hint| self.advise(&hint))
    }

    pub fn show(&mut self, value: &Value) -> CommandResult {
        self.has_failed |= value.is_error();
        match value {
            _ if self.form.json => json::write_line(&mut self.out, json::of_value(value))?,
            Value::Error(error) => self.tell_error(error)?,
            Value::String(text) if self.form.plain && self.is_terminal => {
                write_safely(&mut self.out, text).and_then(|()| writeln!(self.out))?;
            }
            _ if self.form.plain => writeln!(self.out, "{}", value.plain())?,
            _ => writeln!(self.out, "{value}")?,
        }
        Ok(())
    }

    pub fn finish(mut self, outcome: CommandResult) -> ExitCode {
        let outcome = match outcome {
            Err(Stop::Unusable(error)) => self.skip(&error),
            other => other,
        };
        self.end_script();
        match outcome.and_then(|()| Ok(self.out.flush()?)) {
            Err(Stop::Output(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
                let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
                ExitCode::from(2)
            }
            _ if self.has_unusable_input => ExitCode::from(2),
            _ => ExitCode::from(u8::from(self.has_failed)),
        }
    }
}

/// Writes text for a terminal: control characters as escapes, but for line ends and tabs, which are harmless.
pub fn write_safely(out: &mut impl Write, text: &str) -> io::Result<()> {
    text.split_inclusive(['\n', '\t']).try_for_each(|part| {
        let line = part.trim_end_matches(['\n', '\t']);
        write!(out, "{}{}", printable(line), &part[line.len()..])
    })
}

/// The first `bytes` of a text that may be megabytes long, and whether they are all of it.
pub fn start_of(text: impl Display, bytes: usize) -> (String, bool) {
    let mut start = io::Cursor::new(vec![0; bytes].into_boxed_slice());
    let is_whole = write!(start, "{text}").is_ok();
    let written = &start.get_ref()[..start.position() as usize];
    (written.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned(), is_whole)
}

/// `1 field`, `2 fields`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
