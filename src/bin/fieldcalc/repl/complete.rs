//! Completes fields, functions, the keys of records, units, commands and their arguments. Letter case does not matter.

use fieldcalc::editor::{self, TokenClass};
use fieldcalc::{FieldRef, Registry, Value, printable};
use rustyline::completion::{FilenameCompleter, Pair};

use super::LAST_RESULT;
use super::command::{self, ReplCommand};

/// The list of candidates is cut to this length, because rustyline counts them in 16 bits.
const MAX_CANDIDATES: usize = 60_000;
/// A name that lacks its quotes, as in `Tank Le`, is looked for this many tokens back.
const MAX_NAME_TOKENS: usize = 8;
/// The list shows at most this many characters of a candidate.
const WIDEST_SHOWN: usize = 70;
/// A `Unit` of more bytes than this is a remark, and is left out of the list.
const WIDEST_UNIT: usize = 16;

/// Where the word at the end of `typed` starts, and what could take its place.
pub fn candidates(typed: &str, fields: &Registry) -> (usize, Vec<Pair>) {
    let (length, mut found) = match command::split(typed) {
        None => in_code(typed, fields),
        Some((word, "")) => (word.len(), matching_words(word, ReplCommand::ALL.map(ReplCommand::name), " ")),
        Some((word, rest)) => {
            let argument = rest.trim_start();
            match ReplCommand::named(word) {
                Ok(ReplCommand::Type | ReplCommand::Why) => in_code(argument, fields),
                Ok(ReplCommand::Load | ReplCommand::Save) => files(argument),
                Ok(command) => (argument.len(), arguments(command, argument, fields)),
                Err(_) => Default::default(),
            }
        }
    };
    found.sort_unstable_by(|one, other| one.replacement.cmp(&other.replacement));
    found.dedup_by(|one, other| one.replacement == other.replacement);
    if found.len() > MAX_CANDIDATES {
        // The first and the last candidate are kept, so that the common prefix, which the editor inserts, stays the
        // same.
        found.drain(MAX_CANDIDATES - 1..found.len() - 1);
    }
    (typed.len() - length, found)
}

fn arguments(command: ReplCommand, typed: &str, fields: &Registry) -> Vec<Pair> {
    let mut found = match command {
        ReplCommand::Scaled => return matching_words(typed, ["on", "off"], ""),
        ReplCommand::Help => matching_words(typed, function_names(fields).chain(["functions"]), ""),
        ReplCommand::Fields => Vec::new(),
        _ => return Vec::new(),
    };
    found.extend(field_names(typed, fields));
    found
}

/// The length of the path at the end of `typed`, and the files that could complete it.
fn files(typed: &str) -> (usize, Vec<Pair>) {
    let (start, mut found) = FilenameCompleter::new().complete_path(typed, typed.len()).unwrap_or_default();
    found.retain(|file| printable(&file.replacement) == file.replacement);
    (typed.len() - start, found)
}

/// The length of the word at the end of `code`, and its candidates.
fn in_code(code: &str, fields: &Registry) -> (usize, Vec<Pair>) {
    let tokens: Vec<_> = editor::tokens(code).collect();
    let word = match tokens.last().filter(|(_, bytes)| bytes.end == code.len()) {
        Some((TokenClass::Unit, bytes)) => return units(&code[bytes.clone()], fields),
        Some((TokenClass::Name | TokenClass::Keyword, bytes)) => &code[bytes.clone()],
        Some((TokenClass::Invalid, bytes)) if !code[bytes.clone()].starts_with('\'') => &code[bytes.clone()],
        Some((TokenClass::Text | TokenClass::Comment | TokenClass::Invalid, _)) => return Default::default(),
        Some((TokenClass::Number, bytes)) => &code[bytes.clone()],
        _ => "",
    };
    if let Some(keys) = keys(&code[..code.len() - word.len()], word, fields) {
        return (word.len(), preferring_case(keys, word));
    }
    let longer = tokens.iter().rev().take(MAX_NAME_TOKENS).rev().map(|(_, bytes)| &code[bytes.start..]);
    for words in longer.filter(|words| words.len() > word.len() && !word.is_empty()) {
        if let found @ [_, ..] = &field_names(words, fields)[..] {
            return (words.len(), found.to_vec());
        }
    }
    let mut found = field_names(word, fields);
    if !word.is_empty() || found.is_empty() {
        found.extend(matching_words(word, function_names(fields), "("));
        found.extend(matching_words(word, ["true", "false", "null", "pi"], ""));
    }
    (word.len(), preferring_case(found, word))
}

/// Small letters match either case. A capital is typed on purpose, so if some candidates match it, only those are kept.
fn preferring_case(mut found: Vec<Pair>, typed: &str) -> Vec<Pair> {
    let is_exact =
        |pair: &Pair| pair.replacement.trim_start_matches('"').starts_with(typed.trim_start_matches('"'));
    if typed.contains(char::is_uppercase) && found.iter().any(is_exact) {
        found.retain(is_exact);
    }
    found
}

/// If `code` ends with a dot, the keys that start with `typed` of the record before that dot.
fn keys(code: &str, typed: &str, fields: &Registry) -> Option<Vec<Pair>> {
    let code = code.strip_suffix('.')?;
    // The record is the last term: names, dots and whole brackets, as in `site.meters[0]`.
    let (mut starts, mut follows_term) = (vec![0], false);
    for (class, bytes) in editor::tokens(code) {
        let is_dot = &code[bytes.clone()] == ".";
        if let Some(start) = starts.last_mut().filter(|_| !follows_term) {
            *start = bytes.start;
        }
        match class {
            TokenClass::Open => starts.push(bytes.end),
            TokenClass::Close => starts.truncate((starts.len() - 1).max(1)),
            _ => {}
        }
        follows_term = is_dot || matches!(class, TokenClass::Name | TokenClass::Close);
    }
    Some(match editor::preview(fields, &code[*starts.last()?..]) {
        Some(Value::Record(record)) => record.iter().filter_map(|(key, _)| name_after(typed, key)).collect(),
        _ => Vec::new(),
    })
}

/// The length of the last word of the unit `typed`, and the units that start with that word.
fn units(typed: &str, fields: &Registry) -> (usize, Vec<Pair>) {
    let word = typed.rsplit(['*', '/', '(']).next().unwrap_or(typed);
    let mut found: Vec<Pair> =
        editor::units(fields).filter(|unit| starts_with(unit, word)).map(pair).collect();
    // `mW` and `MW` are different units, so a unit in another letter case is offered only if none fits as typed.
    if found.iter().any(|unit| unit.replacement.starts_with(word)) {
        found.retain(|unit| unit.replacement.starts_with(word));
    }
    (word.len(), found)
}

fn function_names(fields: &Registry) -> impl Iterator<Item = &str> {
    let own = editor::script_functions(fields).map(|(name, _)| name);
    fields.engine().functions().map(|function| function.name()).chain(own)
}

/// `name` as a candidate, if it starts with `typed`. It is in quotes if it needs them, or if `typed` starts with one.
fn name_after(typed: &str, name: &str) -> Option<Pair> {
    let name = editor::spelled(name).to_string();
    let name = if typed.starts_with('"') && !name.starts_with('"') { format!("\"{name}\"") } else { name };
    starts_with(if typed.starts_with('"') { &name } else { name.trim_start_matches('"') }, typed)
        .then(|| pair(name))
}

/// The names of fields that start with `typed`.
fn field_names(typed: &str, fields: &Registry) -> Vec<Pair> {
    let candidate = |field: FieldRef<'_>| {
        let mut found = name_after(typed, field.name())?;
        found.display.extend(
            field
                .unit()
                .filter(|unit| unit.len() <= WIDEST_UNIT)
                .map(|unit| format!(" [{}]", printable(unit))),
        );
        Some(found)
    };
    fields.fields().filter(|field| field.name() != LAST_RESULT).filter_map(candidate).collect()
}

/// The `words` that start with `typed`, each with `ending` appended.
fn matching_words<'a>(typed: &str, words: impl IntoIterator<Item = &'a str>, ending: &str) -> Vec<Pair> {
    let fitting = words.into_iter().filter(|word| starts_with(word, typed) && printable(word) == *word);
    fitting.map(|word| pair(format!("{word}{ending}"))).collect()
}

fn starts_with(name: &str, typed: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    typed.chars().flat_map(char::to_lowercase).all(|letter| letters.next() == Some(letter))
}

fn pair(replacement: String) -> Pair {
    Pair { display: replacement.chars().take(WIDEST_SHOWN).collect(), replacement }
}
