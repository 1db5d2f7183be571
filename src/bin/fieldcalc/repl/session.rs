//! What the REPL knows, and what each entry does to it.

use std::io::Write;
use std::path::PathBuf;

use fieldcalc::{Diagnostic, Error, ErrorKind, Registry, Script, Value, Why, editor, printable};
use rustyline::completion::unescape;

use super::LAST;
use super::command::{self, ReplCommand};
use super::help::{self, TableSize};
use crate::console::{CommandResult, Console, Stop, counted};
use crate::load::Load;
use crate::{script, signals};

#[derive(Clone)]
pub struct Session {
    pub fields: Registry,
    /// The fields as they were last loaded or saved.
    pub stored: Registry,
    pub has_ended: bool,
    pub table_size: TableSize,
    load: Load,
    /// The mode that `:scaled` chose, which outlasts a load.
    scaled: Option<bool>,
    last: Option<Value>,
    latest: LatestEntry,
}

/// The last entry that gave a result, and what `_` was to it.
#[derive(Clone, Default)]
struct LatestEntry {
    entry: String,
    last: Option<Value>,
}

/// One piece of the answer to an entry.
pub enum Reply {
    /// With a field that was read without its scaling.
    Result(Value, Option<String>),
    Explained(Why),
    Refused(Error),
    Warnings(Vec<Diagnostic>),
    /// What a command was asked for.
    Text(String),
    Hint(&'static str),
    /// What a command did.
    Note(String),
}

impl Reply {
    pub fn show(self, console: &mut Console) -> CommandResult {
        match self {
            Reply::Result(value, unscaled) => {
                console.show(&value).and_then(|()| console.hint(&value, unscaled.as_deref()))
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

/// Takes each reply as it comes. Its `Err` ends the entry.
pub type Replies<'a> = &'a mut dyn FnMut(Reply) -> CommandResult;

impl Session {
    pub fn open(load: Load) -> Result<Session, Error> {
        let fields = load.registry()?;
        Ok(Session {
            stored: fields.clone(),
            fields,
            has_ended: false,
            table_size: TableSize::ENDLESS,
            load,
            scaled: None,
            last: None,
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

    /// Runs a script or a command. What is wrong with it is a reply like any other.
    pub fn enter(&mut self, entry: &str, reply: Replies<'_>) -> CommandResult {
        let is_too_long = entry.len() > self.fields.engine().limits().source_bytes;
        let outcome = match (command::split(entry), entry.trim()) {
            // It may have been cut. As a script it is refused for its length, where a command would take its start.
            _ if is_too_long => self.run(&Script::new(entry), entry, reply),
            (Some((word, rest)), _) => ReplCommand::named(word)
                .map_err(Stop::from)
                .and_then(|command| self.obey(command, rest.trim(), reply)),
            // What people try first, in any REPL.
            (None, word @ ("help" | "quit" | "exit")) if self.fields.id(word).is_err() => {
                self.obey(if word == "help" { ReplCommand::Help } else { ReplCommand::Quit }, "", reply)
            }
            (None, _) => self.run(&Script::new(entry), entry, reply),
        };
        match outcome {
            Err(Stop::Unusable(error)) => reply(Reply::Refused(error)),
            other => other,
        }
    }

    fn run(&mut self, script: &Script, entry: &str, reply: Replies<'_>) -> CommandResult {
        let mut run = self.fields.start(script)?;
        let shown = run.warnings().len();
        reply(Reply::Warnings(run.warnings().to_vec()))?;
        if follows_last(entry) {
            reply(Reply::Hint("`_` changes with each result, and this follows it; `x = _` keeps one"))?;
        }
        let (mut has_result, mut last) = (false, None);
        while let Some(value) = run.next() {
            (has_result, last) = (true, value.clone().into_result().ok().or(last));
            reply(Reply::Result(value, run.unscaled_field().map(str::to_owned)))?;
        }
        reply(Reply::Warnings(run.warnings()[shown..].to_vec()))?;
        if has_result {
            self.latest = LatestEntry { entry: entry.to_owned(), last: self.last.clone() };
        }
        // A config may have a field of this name, which then keeps its meaning.
        if let Some(value) = last.filter(|value| self.fields.set_variable(LAST, value.clone()).is_ok()) {
            self.last = Some(value);
        }
        Ok(())
    }

    fn obey(&mut self, command: ReplCommand, argument: &str, reply: Replies<'_>) -> CommandResult {
        let answer = match (command, argument) {
            (ReplCommand::Help, "") => Reply::Text(help::overview()),
            (ReplCommand::Help, name) => Reply::Text(help::about(name, &self.fields, self.table_size)?),
            (ReplCommand::Fields, text) => Reply::Text(help::fields(text, &self.fields, self.table_size)),
            (ReplCommand::Ops, symbol) => Reply::Text(help::operators(symbol, self.fields.engine())?),
            (ReplCommand::Type, source) if !source.is_empty() => {
                Reply::Text(help::types(self.fields.compile(source)?.result_types()))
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
        self.latest.last.iter().try_for_each(|last| fields.set_variable(LAST, last.clone()))?;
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

    /// Nothing changes until the new fields are whole.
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
        let saved = signals::undisturbed(path.as_deref(), || match &path {
            Some(path) => self.fields.save_as(path),
            None => self.fields.save(),
        })?;
        self.stored = self.fields.clone();
        Ok(Reply::Note(match saved.fields() {
            0 if file.is_empty() => "nothing has changed".to_owned(),
            count => format!("saved {} to {}", counted(count, "field"), saved.path().display()),
        }))
    }
}

/// Whether a formula or a function in `entry` reads `_`.
fn follows_last(entry: &str) -> bool {
    let words: Vec<&str> = editor::tokens(entry).map(|(_, bytes)| &entry[bytes]).collect();
    words.split(|&word| word == ";" || word == "\n").any(|statement| {
        matches!(statement, [_, ":=", body @ ..] | ["fn", _, "(", body @ ..] if body.contains(&LAST))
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
