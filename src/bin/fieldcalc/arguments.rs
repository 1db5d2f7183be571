//! Hands the arguments to clap, in the one order that it can read: the command, its options, and then its sources.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{Arg, Command};
use fieldcalc::printable;

use crate::script::is_script;

pub fn in_order(arguments: Vec<OsString>, cli: &Command) -> Vec<OsString> {
    with_sources_last(with_command_first(arguments, cli), cli)
}

/// Shows what clap has to say in place of a command: help, the version, or a fault of usage.
pub fn explain(usage: &clap::Error) -> ExitCode {
    if !usage.use_stderr() {
        let is_lost = usage.print().is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe);
        return ExitCode::from(if is_lost { 2 } else { 0 });
    }
    // It quotes the arguments, escape codes and all.
    for line in usage.render().to_string().lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
    ExitCode::from(2)
}

/// Moves the command's name in front of the options that stand before it.
///
/// A script in its place, as `#!/usr/bin/env fieldcalc` passes one, means `run`.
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
        _ => {}
    }
    arguments
}

/// Moves the sources of `eval`, or the columns of `map`, behind a `--`.
///
/// `-Alpha + 1` is a source, and an option may follow it. Clap allows one or the other, but not both.
fn with_sources_last(arguments: Vec<OsString>, cli: &Command) -> Vec<OsString> {
    let name = arguments.get(1).filter(|&name| name == "eval" || name == "map");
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

/// How many of the following arguments belong to `argument`, if it is an option.
fn values_after(argument: &str, options: &[&Arg]) -> Option<usize> {
    let takes_value = |option: &&Arg| option.get_action().takes_values();
    let (name, has_value) = argument.split_once('=').map_or((argument, false), |(name, _)| (name, true));
    let last = if let Some(long) = name.strip_prefix("--") {
        // An unknown one is left for clap to refuse, unless it cannot be meant as an option.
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
