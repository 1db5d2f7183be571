//! Reorders the arguments into the one order that clap can read: the command, its options, and then its expressions.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{Arg, Command};
use fieldcalc::printable;

use crate::script::is_script;

/// Puts the command first and its expressions last. `arguments` starts with the name of the program.
pub fn reorder(arguments: Vec<OsString>, cli: &Command) -> Vec<OsString> {
    with_sources_last(with_command_first(arguments, cli), cli)
}

/// Shows what clap returned instead of a command: help, the version, or a usage error. Returns the exit status.
pub fn show_usage(usage: &clap::Error) -> ExitCode {
    if !usage.use_stderr() {
        let is_lost = usage.print().is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe);
        return ExitCode::from(if is_lost { 2 } else { 0 });
    }
    // Clap's message quotes the arguments, which may hold escape codes that must not reach the terminal.
    for line in usage.render().to_string().lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
    ExitCode::from(2)
}

/// Moves the command's name in front of the options that come before it.
///
/// If there is a script instead of a command, as `#!/usr/bin/env fieldcalc` passes one, `run` is inserted. If there is
/// an expression, `eval` is inserted.
fn with_command_first(mut arguments: Vec<OsString>, cli: &Command) -> Vec<OsString> {
    let (options, mut at): (Vec<&Arg>, _) = (cli.get_arguments().collect(), 1);
    while let Some(option) = arguments.get(at).map(|it| it.to_string_lossy()).filter(|it| it.starts_with('-'))
    {
        at += 1 + values_after(&option, &options).unwrap_or(0);
    }
    match arguments.get(at) {
        Some(word) if word == "help" || cli.find_subcommand(word).is_some() => {
            arguments[1..=at].rotate_right(1)
        }
        Some(word) if is_script(Path::new(word)) => arguments.insert(1, "run".into()),
        _ if starts_with_source(&arguments[1..], cli) => arguments.insert(1, "eval".into()),
        _ => {}
    }
    arguments
}

/// Whether the first argument that is not an option is an expression. A file, a mistyped command and an unknown option
/// are not, so that clap can say what is wrong with them.
fn starts_with_source(arguments: &[OsString], cli: &Command) -> bool {
    let own = cli.find_subcommand("eval").into_iter().flat_map(Command::get_arguments);
    let (options, mut at): (Vec<&Arg>, _) = (cli.get_arguments().chain(own).collect(), 0);
    while let Some(count) = arguments.get(at).and_then(|it| values_after(it.to_str()?, &options)) {
        at += 1 + count;
    }
    let Some(word) = arguments.get(at).and_then(|word| word.to_str()) else { return false };
    let is_near = |name: &str| word.len() >= 3 && strsim::osa_distance(word, name) <= 1 + name.len() / 6;
    let is_command = word.len() < 16
        && word.bytes().all(|byte| byte.is_ascii_lowercase())
        && cli.get_subcommands().map(Command::get_name).chain(["help", "version"]).any(is_near);
    let is_option = matches!(word.as_bytes(), [b'-'] | [b'-', b'a'..=b'z' | b'A'..=b'Z']);
    !is_command && !is_option && !Path::new(word).is_file()
}

/// Moves the sources of `eval`, or the columns of `map` and `group`, behind a `--`.
///
/// A source may start with a hyphen, as `-Alpha + 1` does, and an option may follow a source. Clap can be set to allow
/// either of those, but not both.
fn with_sources_last(arguments: Vec<OsString>, cli: &Command) -> Vec<OsString> {
    let name = arguments.get(1).filter(|&name| name == "eval" || name == "map" || name == "group");
    let Some(command) = name.and_then(|name| cli.find_subcommand(name)) else { return arguments };
    let options: Vec<&Arg> = cli.get_arguments().chain(command.get_arguments()).collect();
    let mut rest = arguments.into_iter();
    let (mut front, mut sources) = (Vec::from_iter(rest.by_ref().take(2)), vec!["--".into()]);
    while let Some(argument) = rest.next() {
        match values_after(argument.to_str().unwrap_or_default(), &options) {
            _ if argument == "--" => sources.extend(rest.by_ref()),
            Some(count) => front.extend(std::iter::once(argument).chain(rest.by_ref().take(count))),
            None => sources.push(argument),
        }
    }
    front.extend(sources);
    front
}

/// Whether `argument` is a short option with its file right after it, as in `-cplant.json`.
///
/// `-cost` is an expression, so the rest must look like a file. It does if it has the extension of a known format, if
/// it is an input that exists, or if it is an output in a folder that exists.
fn has_file_attached(argument: &str, options: &[&Arg]) -> bool {
    const ENDINGS: [&str; 7] = ["svg", "json", "jsonl", "ndjson", "xml", "csv", "tsv"];
    let mut letters = argument.strip_prefix('-').unwrap_or_default().chars();
    let option_of = |letter| options.iter().find(|option| option.get_short() == Some(letter));
    let found = letters.by_ref().map_while(option_of).find(|option| option.get_action().takes_values());
    let (Some(option), file) = (found, letters.as_str()) else { return false };
    let path = Path::new(file);
    let has_ending =
        path.extension().is_some_and(|it| ENDINGS.iter().any(|known| it.eq_ignore_ascii_case(known)));
    let is_there = match option.get_short() {
        Some('o') => path.parent().is_some_and(|folder| folder.parent().is_some() && folder.is_dir()),
        _ => path.exists() && !path.is_dir(),
    };
    !file.starts_with([' ', '=']) && (file == "-" || is_there || (has_ending && !file.contains(' ')))
}

/// How many of the following arguments are values of the option `argument`, or `None` if it is not an option.
fn values_after(argument: &str, options: &[&Arg]) -> Option<usize> {
    let takes_value = |option: &&Arg| option.get_action().takes_values();
    if has_file_attached(argument, options) {
        return Some(0);
    }
    let (name, has_value) = argument.split_once('=').map_or((argument, false), |(name, _)| (name, true));
    let last = if let Some(long) = name.strip_prefix("--") {
        // An unknown long option is left for clap to refuse. Text that cannot be meant as one, such as `--1`, is an
        // expression.
        let is_word = long.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
        if !is_word || long.len() < 2 || long.starts_with('-') {
            return None;
        }
        options.iter().find(|option| option.get_long() == Some(long))
    } else if name == "-h" {
        None
    } else {
        let shorts = name
            .strip_prefix('-')?
            .chars()
            .map(|short| options.iter().find(|option| option.get_short() == Some(short)));
        let shorts: Vec<&&Arg> = shorts.collect::<Option<_>>()?;
        let (last, others) = shorts.split_last()?;
        if others.iter().copied().any(takes_value) {
            return None;
        }
        Some(*last)
    };
    Some(usize::from(!has_value && last.is_some_and(takes_value)))
}
