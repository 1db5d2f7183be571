//! Defines the `:` commands with their names and help, and tells a command from a script.

use fieldcalc::{Diagnostic, ErrorKind};

/// A command of the REPL, such as `:help`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReplCommand {
    Help,
    Fields,
    Type,
    Why,
    Ops,
    Scaled,
    Load,
    Reload,
    Save,
    Quit,
}

use ReplCommand::*;

impl ReplCommand {
    pub const ALL: [ReplCommand; 10] = [Help, Fields, Type, Why, Ops, Scaled, Load, Reload, Save, Quit];

    /// The command's usage, and a description of what it does.
    pub fn help(self) -> (&'static str, &'static str) {
        match self {
            Help => (":help [NAME]", "help on a function or field; `:help functions` lists them"),
            Fields => (":fields [TEXT]", "the fields, or those with TEXT in their name or description"),
            Type => (":type EXPR", "the types that a result may have"),
            Why => (":why [EXPR]", "the values behind a result, by default the last one"),
            Ops => (":ops [OP]", "the types that operators take, and the promotions"),
            Scaled => (":scaled on|off", "whether a name means its scaled value or its raw one"),
            Load => (":load FILE", "load another config, or run a .fc script"),
            Reload => (":reload", "read the config again; your own definitions stay"),
            Save => (":save [FILE]", "write changed values and new derived fields to the config"),
            Quit => (":quit", "leave, as Ctrl-D does"),
        }
    }

    /// The command's name, with its colon.
    pub fn name(self) -> &'static str {
        let (usage, _) = self.help();
        usage.split_once(' ').map_or(usage, |(name, _)| name)
    }

    /// The command that `word` names, or is the start of.
    pub fn named(word: &str) -> Result<ReplCommand, Diagnostic> {
        if word == "?" {
            return Ok(Help);
        }
        let fitting: Vec<ReplCommand> =
            ReplCommand::ALL.into_iter().filter(|it| it.name().starts_with(word)).collect();
        let is_close = |it: &ReplCommand| word.len() < 12 && strsim::osa_distance(it.name(), word) <= 2;
        let help = match fitting[..] {
            [command] => return Ok(command),
            [first, second] => format!("did you mean `{}` or `{}`?", first.name(), second.name()),
            _ => match ReplCommand::ALL.into_iter().find(is_close) {
                Some(meant) => format!("did you mean `{}`?", meant.name()),
                None => "`:help` lists the commands".to_owned(),
            },
        };
        let word: String = word.chars().take(40).collect();
        Err(Diagnostic::new(ErrorKind::Name, format!("unknown command `{word}`")).with_help(help))
    }

    /// The error for an argument that is missing or wrong.
    pub fn misused(self) -> Diagnostic {
        let (usage, about) = self.help();
        Diagnostic::new(ErrorKind::Syntax, format!("expected `{usage}`")).with_help(about)
    }

    pub fn takes_expression(self) -> bool {
        matches!(self, Type | Why)
    }
}

/// Splits a command into its name and the rest, as `:why x` into `:why` and ` x`, or `?abs` into `?` and `abs`. Returns
/// `None` for a script.
pub fn split(entry: &str) -> Option<(&str, &str)> {
    if let Some(rest) = entry.trim_start().strip_prefix('?') {
        return Some(("?", rest));
    }
    let entry = Some(entry.trim_start()).filter(|entry| entry.starts_with(':'))?;
    Some(entry.split_at(entry.find(char::is_whitespace).unwrap_or(entry.len())))
}

/// The part of an entry that is source text: all of a script, the expression of `:type` or `:why`, and nothing of
/// another command.
pub fn code_of(entry: &str) -> &str {
    match split(entry) {
        Some((word, rest)) if ReplCommand::named(word).is_ok_and(ReplCommand::takes_expression) => rest,
        Some(_) => "",
        None => entry,
    }
}
