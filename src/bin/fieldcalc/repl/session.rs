//! Holds the state of the REPL, and applies each entry to it.

use std::io::Write;
use std::path::PathBuf;

use fieldcalc::{Diagnostic, Error, ErrorKind, Registry, Script, Timestamp, Value, Why, editor, printable};
use rustyline::completion::unescape;

use super::LAST_RESULT;
use super::command::{self, ReplCommand};
use super::help::{self, TableSize};
use crate::console::{CommandResult, Console, Stop};
use crate::load::Load;
use crate::text::counted;
use crate::{script, signals};

/// The state of the REPL: its fields, how they were loaded, and the last result.
#[derive(Clone)]
pub struct Session {
    pub fields: Registry,
    /// The fields as they were last loaded or saved.
    pub stored: Registry,
    /// Whether the user has asked to leave, or the input has ended.
    pub has_ended: bool,
    pub table_size: TableSize,
    load: Load,
    /// The mode that `:scaled` chose. It is applied again after `:load` and `:reload`.
    scaled: Option<bool>,
    /// The value of `_`, which is the last result that was not an error.
    last_result: Option<ValueWithUnit>,
    latest: LatestEntry,
}

/// The last entry that gave a result, which `:why` explains when it has no argument.
#[derive(Clone, Default)]
struct LatestEntry {
    entry: String,
    /// The value that `_` had when the entry ran.
    last_result: Option<ValueWithUnit>,
}

type ValueWithUnit = (Value, Option<String>);

/// One piece of the answer to an entry.
pub enum Reply {
    /// A result, and the name of a field that was read without its scaling, if there is one.
    Result(ValueWithUnit, Option<String>),
    Explained(Why),
    /// The faults that kept the entry from running.
    Refused(Error),
    Warnings(Vec<Diagnostic>),
    /// The output that a command was asked for. It goes to standard output.
    Text(String),
    Hint(&'static str),
    /// A message about what a command did. It goes to standard error.
    Note(String),
}

impl Reply {
    pub fn show(self, console: &mut Console) -> CommandResult {
        match self {
            Reply::Result((value, unit), unscaled) => {
                console.show(&value, unit.as_deref()).and_then(|()| console.hint(&value, unscaled.as_deref()))
            }
            Reply::Explained(why) => console.explain(&why),
            Reply::Refused(error) => console.refuse(&error),
            Reply::Warnings(warnings) => console.warn(&warnings),
            Reply::Text(text) => Ok(writeln!(console.out(), "{}", text.trim_end())?),
            Reply::Hint(hint) => console.advise(&format!("hint: {hint}\n")),
            Reply::Note(note) => console.tell(&format!("{}\n", printable(&note))),
        }
    }
}

/// A callback that takes each reply as it comes. If it returns `Err`, the rest of the entry is abandoned.
pub type Replies<'a> = &'a mut dyn FnMut(Reply) -> CommandResult;

impl Session {
    pub fn open(load: Load) -> Result<Session, Error> {
        let fields = load.registry()?;
        Ok(Session {
            stored: fields.clone(),
            fields,
            has_ended: false,
            table_size: TableSize::UNLIMITED,
            load,
            scaled: None,
            last_result: None,
            latest: LatestEntry::default(),
        })
    }

    /// What is loaded, as in `3 fields from basic.json`.
    pub fn summary(&self) -> String {
        let count = self.fields.fields().filter(|field| !field.is_variable()).count();
        let (fields, mode) = (counted(count, "field"), if self.fields.is_scaled() { ", scaled" } else { "" });
        let name = |path: &PathBuf| path.file_name().unwrap_or_default().display().to_string();
        match self.load.files() {
            [] if count == 0 => "no fields loaded".to_owned(),
            [] => format!("{fields}{mode}"),
            [file] => format!("{fields} from {}{mode}", name(file)),
            files => format!("{fields} from {} files{mode}", files.len()),
        }
    }

    /// Runs a script or a command. A fault in the entry is sent as a reply, and is not returned as `Err`.
    pub fn enter(&mut self, entry: &str, reply: Replies<'_>) -> CommandResult {
        if !self.load.is_now_fixed {
            self.fields.set_now(Timestamp::now());
        }
        let is_too_long = entry.len() > self.fields.engine().limits().source_bytes;
        let outcome = match (command::split(entry), entry.trim()) {
            // An overlong entry may have been cut. Running it as a script refuses it for its length, whereas a command
            // would act on the part that is left.
            _ if is_too_long => self.run(&Script::new(entry), entry, reply),
            (Some((word, rest)), _) => ReplCommand::named(word)
                .map_err(Stop::from)
                .and_then(|command| self.run_command(command, rest.trim(), reply)),
            // People try these words first in any REPL, so they work without a colon, unless a field has the name.
            (None, word @ ("quit" | "exit")) if self.fields.id(word).is_err() => {
                self.run_command(ReplCommand::Quit, "", reply)
            }
            (None, words) if let Some(topic) = self.topic_of_help(words) => {
                self.run_command(ReplCommand::Help, topic, reply)
            }
            (None, _) => self.run(&Script::new(entry), entry, reply),
        };
        match outcome {
            Err(Stop::Unusable(error)) => reply(Reply::Refused(error)),
            other => other,
        }
    }

    /// What `help`, `help round` or `help(round)` asks about, unless the user has a field or function called `help`.
    fn topic_of_help<'e>(&self, entry: &'e str) -> Option<&'e str> {
        let (word, rest) = entry.split_at_checked("help".len())?;
        let is_taken = || {
            self.fields.id(word).is_ok()
                || editor::script_functions(&self.fields).any(|(name, _)| name == word)
        };
        let topic = match rest.trim_start().strip_prefix('(') {
            Some(inner) => inner.strip_suffix(')')?.trim(),
            // `help = 1` and `help := a` define that name.
            None if rest.is_empty() || (rest.starts_with(' ') && !rest.contains('=')) => rest.trim(),
            None => return None,
        };
        (word.eq_ignore_ascii_case("help") && !topic.contains('\n') && !is_taken()).then_some(topic)
    }

    /// Runs a script, and keeps its last result as `_`. `entry` is the text that was typed, and is empty for a file.
    fn run(&mut self, script: &Script, entry: &str, reply: Replies<'_>) -> CommandResult {
        let mut run = self.fields.start(script)?;
        let shown = run.warnings().len();
        reply(Reply::Warnings(run.warnings().to_vec()))?;
        if defines_from_last_result(entry) {
            reply(Reply::Hint("`_` changes with each result, and this follows it; `x = _` keeps one"))?;
        }
        let (mut has_result, mut last) = (false, None);
        while let Some(value) = run.next() {
            let result = (value, run.unit().map(str::to_owned));
            (has_result, last) = (true, Some(result.clone()).filter(|(value, _)| !value.is_error()).or(last));
            reply(Reply::Result(result, run.unscaled_field().map(str::to_owned)))?;
        }
        reply(Reply::Warnings(run.warnings()[shown..].to_vec()))?;
        if has_result {
            self.latest = LatestEntry { entry: entry.to_owned(), last_result: self.last_result.clone() };
        }
        // A config may have a field called `_`. Setting the variable then fails, and the field keeps its meaning.
        if let Some(result) = last.filter(|result| set_last_result(&mut self.fields, result).is_ok()) {
            self.last_result = Some(result);
        }
        Ok(())
    }

    fn run_command(&mut self, command: ReplCommand, argument: &str, reply: Replies<'_>) -> CommandResult {
        let answer = match (command, argument) {
            (ReplCommand::Help, "") => Reply::Text(help::overview(self.table_size)),
            (ReplCommand::Help, name) => Reply::Text(help::about(name, &self.fields, self.table_size)?),
            (ReplCommand::Fields, text) => Reply::Text(help::fields(text, &self.fields, self.table_size)),
            (ReplCommand::Ops, symbol) => {
                Reply::Text(help::operators(symbol, self.fields.engine(), self.table_size.width())?)
            }
            (ReplCommand::Type, source) if !source.is_empty() => {
                let expr = self.fields.compile(source)?;
                let unit = expr.unit().map(|unit| format!(", in {unit}")).unwrap_or_default();
                Reply::Text(help::types(expr.result_types()) + &unit)
            }
            (ReplCommand::Why, "") => Reply::Explained(self.explain_latest()?),
            (ReplCommand::Why, source) => Reply::Explained(self.fields.why(source)?),
            (ReplCommand::Scaled, "") => self.mode(),
            (ReplCommand::Scaled, "on" | "off") => {
                self.fields.choose_scaled(argument == "on")?;
                self.scaled = Some(argument == "on");
                self.mode()
            }
            (ReplCommand::Load, file) if !file.is_empty() => return self.load_file(path_of(file), reply),
            (ReplCommand::Reload, "") => return self.replace_fields(self.load.clone(), reply),
            (ReplCommand::Save, file) => self.save(file)?,
            (ReplCommand::Quit, "") => {
                self.has_ended = true;
                return Ok(());
            }
            _ => return Err(command.misused().into()),
        };
        reply(answer)
    }

    fn explain_latest(&self) -> Result<Why, Error> {
        let mut fields = self.fields.clone();
        self.latest.last_result.iter().try_for_each(|last| set_last_result(&mut fields, last))?;
        // There may be no result yet, or it came from a script and not from one expression.
        fields.why(&self.latest.entry).map_err(|_| {
            Diagnostic::new(ErrorKind::Invalid, "there is no last expression to explain")
                .with_help("write one after `:why`")
                .into()
        })
    }

    fn mode(&self) -> Reply {
        Reply::Note(format!(
            "a name means its {} value",
            if self.fields.is_scaled() { "scaled" } else { "raw" }
        ))
    }

    fn load_file(&mut self, path: PathBuf, reply: Replies<'_>) -> CommandResult {
        match script::is_script(&path) {
            true => self.run(&script::read(&path, &self.fields)?, "", reply),
            false => self.replace_fields(self.load.of_config(&path), reply),
        }
    }

    /// Loads new fields, and carries the user's definitions over to them. If loading fails, nothing changes.
    fn replace_fields(&mut self, load: Load, reply: Replies<'_>) -> CommandResult {
        let mut fields = load.registry()?;
        self.scaled.map_or(Ok(()), |scaled| fields.choose_scaled(scaled))?;
        self.stored = fields.clone();
        let old = std::mem::replace(&mut self.fields, fields);
        self.load = load;
        let (summary, mut warnings) = (self.summary(), self.fields.warnings().to_vec());
        warnings.extend(editor::carry_over(&old, &mut self.fields));
        reply(Reply::Warnings(warnings))?;
        reply(Reply::Note(summary))
    }

    fn save(&mut self, file: &str) -> Result<Reply, Error> {
        let path = (!file.is_empty()).then(|| path_of(file));
        let saved = signals::with_signals_deferred(path.as_deref(), || match &path {
            Some(path) => self.fields.save_as(path),
            None => self.fields.save(),
        })?;
        self.stored = self.fields.clone();
        Ok(Reply::Note(match saved.fields() {
            0 if file.is_empty() => "nothing has changed".to_owned(),
            count => {
                let reminder = if self.load.has_units_option { "; load it with `--units` again" } else { "" };
                format!("saved {} to {}{reminder}", counted(count, "field"), saved.path().display())
            }
        }))
    }
}

fn set_last_result(fields: &mut Registry, (value, unit): &ValueWithUnit) -> Result<(), Error> {
    fields.set_variable_in(LAST_RESULT, value.clone(), unit.as_deref())
}

/// Whether a formula or a function in `entry` reads `_`.
fn defines_from_last_result(entry: &str) -> bool {
    let words: Vec<&str> = editor::tokens(entry).map(|(_, bytes)| &entry[bytes]).collect();
    words.split(|&word| word == ";" || word == "\n").any(|statement| {
        matches!(statement, [_, ":=", body @ ..] | ["fn", _, "(", body @ ..] if body.contains(&LAST_RESULT))
    })
}

/// A path as a person types it, or as completion wrote it: in quotes, with escapes, or from `~`.
fn path_of(text: &str) -> PathBuf {
    let unquoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let text = unquoted.map_or_else(|| unescape(text, cfg!(unix).then_some('\\')), Into::into);
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(&*text),
    }
}
