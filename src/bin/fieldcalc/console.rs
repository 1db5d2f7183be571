//! Prints results and reports in the chosen form, and works out the exit status.

use std::io::{self, BufWriter, IsTerminal, Stderr, Stdout, Write};
use std::process::ExitCode;
use std::sync::LazyLock;

use clap::{Args, ValueEnum};
use fieldcalc::stream::Failure;
use fieldcalc::{Color, Diagnostic, Error, ErrorKind, ErrorValue, Run, Value, Why, Zone, printable};

use crate::hints::Hints;
use crate::json;
use crate::text::{with_unit, write_safely};
use crate::wrap::folded;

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

/// The result of a command, or of a part of one. An `Err` ends the command.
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

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Stop {
        match failure {
            Failure::Refused(error) | Failure::Input(error) => Stop::Unusable(error),
            Failure::Output(error) => Stop::Output(error),
            other => Diagnostic::new(ErrorKind::Invalid, other.to_string()).into(),
        }
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Output(error)
    }
}

/// This many of a script's errors are drawn with their source. Later ones take a line each, which is far quicker.
const DRAWN_ERRORS: usize = 100;

/// Whether standard output and standard error are the same terminal, pipe or file.
static OUTPUTS_ARE_SAME_FILE: LazyLock<bool> = LazyLock::new(|| {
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

/// Standard output and standard error, with a record of what has gone wrong so far.
pub struct Console {
    pub form: ResultForm,
    /// Whether a source was refused, or a statement or record gave an error.
    pub has_failed: bool,
    pub color: Color,
    /// The zone whose offset times are written with.
    pub zone: Zone,
    pub hints: Hints,
    /// Whether warnings and hints are left out.
    pub is_quiet: bool,
    /// The columns that a list or record must fit. Only the REPL at a terminal sets this.
    pub width: Option<usize>,
    /// Whether results go to a terminal.
    is_terminal: bool,
    /// Whether a config or another input could not be used, which makes the exit status 2.
    has_unusable_input: bool,
    /// The number of errors that the current script has given.
    script_errors: usize,
    out: BufWriter<Stdout>,
    /// Standard error. It is buffered so that a long run of errors does not cost a system call for each.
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
            zone: Zone::default(),
            hints: Hints::default(),
            is_quiet,
            width: None,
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

    /// Writes a warning or a hint to standard error, unless `--quiet` was given.
    pub fn advise(&mut self, text: &str) -> CommandResult {
        if self.is_quiet || text.is_empty() { Ok(()) } else { self.tell(text) }
    }

    /// Shows an error value that a script gave: drawn with its source at first, and later as one line.
    fn tell_error(&mut self, error: &ErrorValue) -> CommandResult {
        self.script_errors += 1;
        if self.script_errors <= DRAWN_ERRORS {
            return self.tell(&error.render(self.color));
        }
        let fault = error.diagnostic();
        let place = fault.location().map(|location| format!(" (at {location})")).unwrap_or_default();
        let line = format_args!("error[{}]: {}{place}\n", fault.kind(), printable(fault.message()));
        // Where both go to one place, the line joins the results in their buffer, so that the order is kept.
        match *OUTPUTS_ARE_SAME_FILE {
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

    /// Prints a line such as "`Volts` is null: …" for each field that holds an error, where `state` is the "is null".
    /// After 20 lines, the rest are counted. Returns whether any field held an error.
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

    /// Shows the faults that were found before running, and notes the failure for the exit status.
    pub fn refuse(&mut self, error: &Error) -> CommandResult {
        self.has_failed = true;
        if !self.form.json {
            return self.tell(&error.render(self.color));
        }
        error
            .diagnostics()
            .iter()
            .try_for_each(|fault| json::write_line(&mut self.out, json::of_fault(fault), &self.zone))?;
        if error.omitted() > 0 { self.tell(&format!("and {} more\n", error.omitted())) } else { Ok(()) }
    }

    /// Shows why an input cannot be used, and notes that for the exit status. The command may go on to other inputs.
    pub fn skip(&mut self, error: &Error) -> CommandResult {
        self.has_unusable_input = true;
        self.refuse(error)
    }

    /// Runs a script to its end, or shows why it was refused.
    pub fn run(&mut self, run: Result<Run<'_>, Error>) -> CommandResult {
        let Some(mut run) = self.begin(run)? else { return Ok(()) };
        let mut shown = 0;
        loop {
            self.show_new_warnings(&run, &mut shown)?;
            let Some(value) = run.next() else { break };
            self.show(&value, run.unit())?;
            self.hint(&value, run.unscaled_field())?;
        }
        self.end_script();
        self.show_new_warnings(&run, &mut shown)
    }

    /// Runs a script as [`Console::run`] does, and shows the explanation of each result.
    pub fn run_explained(&mut self, run: Result<Run<'_>, Error>) -> CommandResult {
        let Some(mut run) = self.begin(run)? else { return Ok(()) };
        let mut shown = 0;
        loop {
            self.show_new_warnings(&run, &mut shown)?;
            let Some(why) = run.next_explained() else { break };
            self.explain(&why)?;
            if why.value().is_error() && !self.form.json && !self.form.plain {
                self.show(why.value(), why.unit())?;
            }
        }
        self.end_script();
        self.show_new_warnings(&run, &mut shown)
    }

    /// Returns the run if the script passed its check, and else shows the faults.
    fn begin<'a>(&mut self, run: Result<Run<'a>, Error>) -> CommandResult<Option<Run<'a>>> {
        run.map(Some).or_else(|error| self.refuse(&error).map(|()| None))
    }

    /// Shows the warnings of a running script that come after the first `shown`, and updates that count.
    fn show_new_warnings(&mut self, run: &Run<'_>, shown: &mut usize) -> CommandResult {
        self.warn(&run.warnings()[std::mem::replace(shown, run.warnings().len())..])
    }

    /// Shows an explanation. With `--json` it is a member of the result's object, and with `--plain` it goes to
    /// standard error, so that a program can still read the results.
    pub fn explain(&mut self, why: &Why) -> CommandResult {
        self.has_failed |= why.value().is_error();
        if self.form.json {
            let entries =
                json::of_value(why.value(), why.unit()).into_iter().chain([("why", why.to_string().into())]);
            Ok(json::write_line(&mut self.out, entries, &self.zone)?)
        } else if self.form.plain {
            self.show(why.value(), why.unit()).and_then(|()| self.tell(&format!("{why}\n")))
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

    /// Shows one result, which may be an error value, in the chosen form.
    pub fn show(&mut self, value: &Value, unit: Option<&str>) -> CommandResult {
        self.has_failed |= value.is_error();
        match value {
            _ if self.form.json => json::write_line(&mut self.out, json::of_value(value, unit), &self.zone)?,
            Value::Error(error) => self.tell_error(error)?,
            Value::String(text) if self.form.plain && self.is_terminal => {
                write_safely(&mut self.out, text).and_then(|()| writeln!(self.out))?;
            }
            _ if self.form.plain => writeln!(self.out, "{}", value.in_zone(&self.zone).plain())?,
            Value::List(_) | Value::Record(_) if let Some(width) = self.width => {
                writeln!(self.out, "{}", folded(&with_unit(value, unit, &self.zone).to_string(), width))?;
            }
            _ => writeln!(self.out, "{}", with_unit(value, unit, &self.zone))?,
        }
        Ok(())
    }

    /// Flushes the output, and returns the exit status: 2 for an unusable input or output, 1 for any other failure, and
    /// else 0.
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
