//! Where results and reports go, in which form, and what the exit status is.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use fieldcalc::{Color, Diagnostic, Error, Run, Value, Why, printable};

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
pub struct Form {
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

pub type Outcome<T = ()> = Result<T, Stop>;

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

pub struct Console {
    pub form: Form,
    /// Whether a source was refused, or a statement or record gave an error.
    pub has_failed: bool,
    pub color: Color,
    /// Present where results go to a terminal.
    pub hints: Option<Hints>,
    has_unusable_input: bool,
    out: BufWriter<Stdout>,
}

impl Console {
    pub fn new(choice: ColorChoice) -> Console {
        let has_color = match choice {
            ColorChoice::Auto => {
                io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
            }
            ColorChoice::Always => true,
            ColorChoice::Never => false,
        };
        Console {
            form: Form::default(),
            has_failed: false,
            has_unusable_input: false,
            color: if has_color { Color::On } else { Color::Off },
            out: BufWriter::new(io::stdout()),
            hints: io::stdout().is_terminal().then(Hints::default),
        }
    }

    /// Standard output. It is buffered, and flushed before anything goes to standard error.
    pub fn out(&mut self) -> &mut impl Write {
        &mut self.out
    }

    /// Writes to standard error, after what standard output has been given so far.
    pub fn tell(&mut self, text: &str) -> Outcome {
        self.out.flush()?;
        // If standard error is gone there is nowhere left to say so.
        let _ = io::stderr().write_all(text.as_bytes());
        Ok(())
    }

    pub fn warn(&mut self, warnings: &[Diagnostic]) -> Outcome {
        warnings.iter().try_for_each(|warning| self.tell(&warning.render(self.color)))
    }

    /// Says why each field that holds an error is in some `state`: the first 20, and then a count. It gives whether
    /// there was any.
    pub fn tell_errors<'a>(
        &mut self,
        fields: impl Iterator<Item = (&'a str, Value)>,
        state: &str,
    ) -> Outcome<bool> {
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
    pub fn refuse(&mut self, error: &Error) -> Outcome {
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
    pub fn skip(&mut self, error: &Error) -> Outcome {
        self.has_unusable_input = true;
        self.refuse(error)
    }

    /// Runs a script to its end, or shows why it was refused.
    pub fn run(&mut self, run: Result<Run<'_>, Error>) -> Outcome {
        let Some(mut run) = self.begin(run)? else { return Ok(()) };
        while let Some(value) = run.next() {
            self.show(&value)?;
            self.hint(&value, run.unscaled_field())?;
        }
        Ok(())
    }

    /// The same, with the tree behind each result.
    pub fn run_explained(&mut self, run: Result<Run<'_>, Error>) -> Outcome {
        let Some(mut run) = self.begin(run)? else { return Ok(()) };
        while let Some(why) = run.next_explained() {
            self.explain(&why)?;
            if why.value().is_error() && !self.form.json && !self.form.plain {
                self.show(why.value())?;
            }
        }
        Ok(())
    }

    fn begin<'a>(&mut self, run: Result<Run<'a>, Error>) -> Outcome<Option<Run<'a>>> {
        match run {
            Ok(run) => self.warn(run.warnings()).map(|()| Some(run)),
            Err(error) => self.refuse(&error).map(|()| None),
        }
    }

    /// Shows a tree. Where a program reads the results, it stays out of their way.
    pub fn explain(&mut self, why: &Why) -> Outcome {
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

    /// Gives a person at a terminal the hints that a result calls for.
    pub fn hint(&mut self, value: &Value, unscaled: Option<&str>) -> Outcome {
        let lines = self.hints.as_mut().map(|hints| hints.after(value, unscaled));
        lines.map_or(Ok(()), |lines| self.tell(&lines))
    }

    pub fn show(&mut self, value: &Value) -> Outcome {
        self.has_failed |= value.is_error();
        match value {
            _ if self.form.json => json::write_line(&mut self.out, json::of_value(value))?,
            Value::Error(error) => self.tell(&error.render(self.color))?,
            Value::String(text) if self.form.plain && self.hints.is_some() => {
                write_safely(&mut self.out, text).and_then(|()| writeln!(self.out))?;
            }
            _ if self.form.plain => writeln!(self.out, "{}", value.plain())?,
            _ => writeln!(self.out, "{value}")?,
        }
        Ok(())
    }

    pub fn finish(mut self, outcome: Outcome) -> ExitCode {
        let outcome = match outcome {
            Err(Stop::Unusable(error)) => self.skip(&error),
            other => other,
        };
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
