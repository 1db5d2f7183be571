//! Sets up the line editor, and connects it to completion, highlighting and the preview.

use std::borrow::Cow;
use std::cell::Cell;

use fieldcalc::editor::Continuation;
use fieldcalc::{Color, Registry};
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext,
    EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::command::code_of;
use super::{complete, highlight, preview};

pub type LineEditor = rustyline::Editor<Helper, FileHistory>;

pub fn editor(color: Color) -> rustyline::Result<LineEditor> {
    let config = Config::builder()
        .max_history_size(5000)?
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(if color == Color::On { ColorMode::Forced } else { ColorMode::Disabled });
    let mut editor = LineEditor::with_config(config.build())?;
    editor.bind_sequence(
        KeyEvent(KeyCode::Enter, Modifiers::NONE),
        EventHandler::Conditional(Box::new(Indent)),
    );
    Ok(editor)
}

/// Whether Enter should start another line rather than submit `input`. An empty line always submits, so that nobody is
/// stuck inside an open bracket.
fn goes_on(input: &str) -> bool {
    let ends_empty = input.rsplit_once('\n').is_some_and(|(_, last)| last.trim().is_empty());
    let (mut continuation, mut goes_on) = (Continuation::default(), false);
    for line in input.lines() {
        goes_on = continuation.goes_on_after(if goes_on { line } else { code_of(line) });
    }
    goes_on && !ends_empty
}

/// The handler for Enter. If the input continues, it starts a new line that is indented past the prompt.
struct Indent;

impl ConditionalEventHandler for Indent {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext<'_>) -> Option<Cmd> {
        goes_on(context.line()).then(|| Cmd::Insert(1, "\n  ".to_owned()))
    }
}

/// The callbacks through which rustyline completes, previews, highlights and validates a line.
pub struct Helper {
    fields: Registry,
    /// Whether the line has been submitted. It is then drawn without marks on its brackets.
    is_done: Cell<bool>,
}

impl Helper {
    pub fn new(fields: Registry) -> Helper {
        Helper { fields, is_done: Cell::new(false) }
    }
}

impl rustyline::Helper for Helper {}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(complete::candidates(&line[..cursor], &self.fields))
    }
}

/// Text that is shown after the input, but that no key inserts into it.
pub struct DisplayOnlyHint(String);

impl Hint for DisplayOnlyHint {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Helper {
    type Hint = DisplayOnlyHint;

    fn hint(&self, line: &str, cursor: usize, _: &Context<'_>) -> Option<DisplayOnlyHint> {
        preview::text_after(line, cursor, &self.fields).map(DisplayOnlyHint)
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        highlight::painted(line, (!self.is_done.get()).then_some(cursor)).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        highlight::dimmed(hint).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_done.set(kind == CmdKind::ForcedRefresh);
        true
    }
}

// On a terminal without line editing, key bindings do not work, so rustyline asks here whether the input is complete.
impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(if goes_on(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}
