//! Finds and opens the inputs of a stream, with a progress bar for long files.

use std::fs::File;
use std::path::{Path, PathBuf};

use fieldcalc::{Diagnostic, ErrorKind, Input, printable};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::target::Target;
use crate::console::{CommandResult, Console};
use crate::load::{input, open_file};
use crate::shell;

/// Files of this size take long enough for a progress bar.
const LONG_FILE: u64 = 32 << 20;

/// The endings of files that hold records, other than `json`, which is a likely key of a record too.
const RECORD_ENDINGS: [&str; 9] = ["csv", "tsv", "jsonl", "ndjson", "gz", "xlsx", "xlsm", "xls", "ods"];

/// The files that `-i` names, with each pattern replaced by its matches. Standard input is `-`. A run must not read
/// what it writes, so a pattern leaves the `target` out, and adding to an input is refused.
pub fn paths(given: &[PathBuf], target: &Target, console: &mut Console) -> CommandResult<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for path in given {
        match path.to_str().filter(|text| text.contains(['*', '?', '[']) && !path.exists()) {
            Some(pattern) => paths.extend(matches(pattern, target, console)?),
            None => paths.push(path.clone()),
        }
    }
    // A misspelled name should be found before any row is written. Opening a pipe would take its first writer.
    for path in paths.iter().filter(|path| *path != Path::new("-") && (path.is_file() || !path.exists())) {
        open_file(path)?;
    }
    if paths.is_empty() {
        paths.push("-".into());
    }
    match paths.iter().find(|path| !target.is_replaced && target.is(path)) {
        Some(path) => Err(written_while_read(path).into()),
        None => Ok(paths),
    }
}

fn written_while_read(input: &Path) -> Diagnostic {
    let name = if input == "-" { "standard input".into() } else { input.to_string_lossy() };
    Diagnostic::new(
        ErrorKind::Invalid,
        format!("{name} is also the output, so the run would read its own rows"),
    )
    .with_help("write to another file, or replace this one with `-o`")
}

/// The files that match `pattern`, in the order of their names.
fn matches(pattern: &str, target: &Target, console: &mut Console) -> CommandResult<Vec<PathBuf>> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        Diagnostic::new(ErrorKind::Invalid, format!("cannot read {pattern}: {cause}"))
    };
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(pattern, options).map_err(|cause| unreadable(&cause))?;
    let mut files: Vec<PathBuf> = found.collect::<Result<_, _>>().map_err(|cause| unreadable(&cause))?;
    files.retain(|file| !file.is_dir());
    let outputs: Vec<PathBuf> =
        files.extract_if(.., |file| target.loses_content() && target.is(file)).collect();
    match (files.is_empty(), outputs.first()) {
        (true, None) => return Err(unreadable(&"no file has such a name").into()),
        (true, Some(_)) => {
            let help =
                "to replace a file by rows that are made from it, give its name in place of the pattern";
            return Err(unreadable(&"only the output has such a name").with_help(help).into());
        }
        (false, Some(output)) if target.is_replaced => {
            let output = output.to_string_lossy();
            let warning =
                format!("warning: {output} matches {pattern}, but is not read, because it is the output");
            console.advise(&format!("{}\n", printable(&warning)))?;
        }
        (false, _) => {}
    }
    Ok(files)
}

/// Refuses a file's name among the `columns`, which would leave the command waiting on standard input. `has_input` says
/// that `-i` was given.
pub fn refuse_files_among(columns: &[String], has_input: bool) -> Result<(), Diagnostic> {
    let is_file = |column: &&String| {
        let path = Path::new(column);
        let ending = path.extension().and_then(|ending| ending.to_str()).unwrap_or_default().to_lowercase();
        match path.is_file() {
            true if has_input => ending == "json" || RECORD_ENDINGS.contains(&&*ending),
            true => column.contains(['.', '/']),
            false => !has_input && !column.contains([' ', '=']) && RECORD_ENDINGS.contains(&&*ending),
        }
    };
    let files: Vec<&String> = columns.iter().filter(is_file).collect();
    let Some(first) = files.first() else { return Ok(()) };
    let mut words = vec!["fieldcalc".to_owned()];
    for word in std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()) {
        let is_column =
            files.contains(&&word) && !words.last().is_some_and(|last| ["-i", "-o", "-c"].contains(&&**last));
        words.extend(is_column.then(|| "-i".to_owned()).into_iter().chain([word]));
    }
    let any_column = if words.iter().any(|word| word == "group") { "count()" } else { "--keep" };
    words.extend((files.len() == columns.len()).then(|| any_column.to_owned()));
    Err(Diagnostic::new(
        ErrorKind::Invalid,
        format!("{first} is the name of a file, where a column is expected"),
    )
    .with_help(format!("name each input with -i: {}", shell::command(words))))
}

/// The inputs at `paths`, each opened when its turn comes, and a progress bar that follows them. The bar is drawn only
/// for long files, on a terminal, and if `may_show_bar` is set.
pub fn open(paths: Vec<PathBuf>, may_show_bar: bool) -> (impl Iterator<Item = Input>, ProgressBar) {
    let size: u64 = paths.iter().filter_map(|path| path.metadata().ok()).map(|about| about.len()).sum();
    let style = ProgressStyle::with_template("{wide_bar} {percent}% of {total_bytes}, {eta} left");
    let bar = match size >= LONG_FILE && may_show_bar {
        true => ProgressBar::new(size)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear),
        false => ProgressBar::hidden(),
    };
    let progress = bar.clone();
    let inputs = paths.into_iter().map(move |path| {
        match (!bar.is_hidden() && path.is_file()).then(|| File::open(&path)) {
            Some(Ok(file)) => Input::reader(&path.to_string_lossy(), bar.wrap_read(file)),
            _ => input(&path),
        }
    });
    (inputs, progress)
}
