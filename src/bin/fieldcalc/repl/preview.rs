//! Makes the text that is shown after the input while it is typed: its result, or how to call the function at the
//! cursor.

use fieldcalc::editor::{self, TokenClass};
use fieldcalc::{Registry, Value, printable};

use super::command::{self, ReplCommand, code_of};
use crate::text::with_unit;

/// The most characters of a preview that are shown. More would often wrap the line.
const LONGEST: usize = 44;

/// The preview to show after `line`, if there is one.
pub fn text_after(line: &str, cursor: usize, fields: &Registry) -> Option<String> {
    let result = match command::split(line) {
        Some((word, rest)) if rest.trim().is_empty() => return usage_of_command(word, rest),
        Some(_) => None,
        None => editor::preview_with_unit(fields, line),
    };
    let text = match result {
        Some((Value::Error(error), _)) => format!("→ error[{}]", error.kind()),
        // A literal is its own result.
        Some((value, _)) if value.literal().to_string() == line.trim() => return None,
        Some((value, unit)) => format!("→ {}", with_unit(&value, unit.as_deref(), fields.engine().zone())),
        None => usage_of_call(code_of(&line[..cursor]), fields)?,
    };
    Some(match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("  {}…", printable(&text[..end])),
        None => format!("  {}", printable(&text)),
    })
}

/// The placeholder for a command's argument, such as `FILE`, once a space has been typed after the command.
fn usage_of_command(word: &str, gap: &str) -> Option<String> {
    let (usage, _) = ReplCommand::named(word).ok()?.help();
    let (_, argument) = usage.split_once(' ')?;
    (!gap.is_empty()).then(|| argument.to_owned())
}

/// The usage of the innermost call that is open at the end of `code`.
fn usage_of_call(code: &str, fields: &Registry) -> Option<String> {
    let (mut open, mut name) = (Vec::new(), None);
    for (class, bytes) in editor::tokens(code) {
        match class {
            TokenClass::Open => open.push(name.filter(|_| &code[bytes.clone()] == "(")),
            TokenClass::Close => drop(open.pop()),
            _ => {}
        }
        name = (class == TokenClass::Name).then(|| &code[bytes]);
    }
    let called = open.into_iter().flatten().next_back()?;
    let own =
        editor::script_functions(fields).rfind(|(name, _)| *name == called).map(|(_, definition)| definition);
    own.or_else(|| Some(fields.engine().functions().find(|it| it.name() == called)?.usage().to_owned()))
}
