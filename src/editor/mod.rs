//! What an editor or a REPL needs from the language: tokens, names, previews, and keeping a user's definitions.
//!
//! Text that may be half typed goes in. Nothing here draws or reads keys, and only [`carry_over`] changes a registry.

mod carry;

use std::fmt;
use std::ops::Range;

pub use carry::carry_over;

use crate::check::{ParsedExpr, check};
use crate::definitions::HostCode;
use crate::eval::{Environment, Program};
use crate::registry::Registry;
use crate::report::{ErrorKind, Faults, Source};
use crate::schema::FieldRole;
pub use crate::syntax::Continuation;
use crate::syntax::{self, Parser, StatementKind, Token};
use crate::value::{Limits, StepBudget, Value, name};

/// What a piece of source text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenClass {
    /// `42`, `1.5d`, `0xFF`
    Number,
    /// Text in single quotes.
    Text,
    /// A name, bare or in double quotes.
    Name,
    /// `true`, `false`, `null`, and the operators that are words.
    Keyword,
    /// An operator that is a symbol, `=` and `:=` included.
    Operator,
    /// `(`, `[` or `{`
    Open,
    /// `)`, `]` or `}`
    Close,
    /// `,`, `.`, `;` or a line end.
    Separator,
    /// From `#` to the end of the line.
    Comment,
    /// Text that is no token, such as a quote that is never closed.
    Invalid,
}

/// The tokens of `text` and their bytes, as the parser sees them. Only white space lies between them.
///
/// ```
/// use fieldcalc::editor::{TokenClass, tokens};
///
/// let found: Vec<_> = tokens("not 'on").collect();
/// assert_eq!(found, [(TokenClass::Keyword, 0..3), (TokenClass::Invalid, 4..7)]);
/// ```
pub fn tokens(text: &str) -> impl Iterator<Item = (TokenClass, Range<usize>)> {
    syntax::tokens(text).map(|(token, span)| {
        let class = match token {
            Token::Number => TokenClass::Number,
            Token::Text => TokenClass::Text,
            Token::Comment => TokenClass::Comment,
            Token::Invalid => TokenClass::Invalid,
            Token::Comma | Token::Dot | Token::Semicolon | Token::LineEnd => TokenClass::Separator,
            _ if token.is_name() => TokenClass::Name,
            _ if token.is_closer() => TokenClass::Close,
            _ if token.closer().is_some() => TokenClass::Open,
            _ if name::KEYWORDS.contains(&&text[span.range()]) => TokenClass::Keyword,
            _ => TokenClass::Operator,
        };
        (class, span.range())
    })
}

/// `name` as an expression spells it: bare where it can be, and else in double quotes.
///
/// ```
/// assert_eq!(fieldcalc::editor::spelled("Tank Level").to_string(), r#""Tank Level""#);
/// ```
pub fn spelled(name: &str) -> impl fmt::Display {
    name::spelled(name)
}

/// The name of each function that a script has defined, and its definition, as in `fn area(w, h) = w * h`.
///
/// One that was defined again comes again, and the last is in force.
pub fn script_functions(fields: &Registry) -> impl DoubleEndedIterator<Item = (&str, String)> {
    let definitions = &fields.definitions;
    definitions
        .script_functions
        .signatures
        .iter()
        .enumerate()
        .map(|(index, known)| (&*known.name, definitions.function_text(index)))
}

/// The value of a statement that is still being typed, if it can be had at once and with no effect.
///
/// There is none for text that is at fault, sets a field, has several statements, calls a host's code or needs
/// more than a few milliseconds. For `name = …` and `name := …` it is the value that the name would get.
///
/// ```
/// let fields = fieldcalc::Registry::new();
/// assert_eq!(fieldcalc::editor::preview(&fields, "x = 6 * 7"), Some(42.into()));
/// assert_eq!(fieldcalc::editor::preview(&fields, "x"), None);
/// ```
pub fn preview(fields: &Registry, text: &str) -> Option<Value> {
    const SOURCE_BYTES: usize = 10_000;
    const STEPS: usize = 100_000;
    let (definitions, expected) = (&fields.definitions, fields.engine().limits());
    let limits = Limits {
        source_bytes: expected.source_bytes.min(SOURCE_BYTES),
        steps: expected.steps.min(STEPS),
        ..*expected
    };
    let (source, mut faults) = (Source::new(None, text), Faults::silent());
    let (tree, statements) = Parser::new(&source, &limits, &mut faults).and_then(Parser::script).ok()?;
    let [statement] = &statements[..] else { return None };
    let is_new_or = |name, role| definitions.schema.find(name).is_none_or(|field| field.role == role);
    match &statement.head {
        StatementKind::Show => {}
        StatementKind::Assign(target) if is_new_or(&target.name, FieldRole::Variable) => {}
        StatementKind::Derive(target) if is_new_or(&target.name, FieldRole::Derived) => {}
        _ => return None,
    }
    let parsed = ParsedExpr { source: &source, tree: &tree, root: statement.body, parameters: &[] };
    let checked = check(&definitions.scope(), parsed, &mut faults);
    if faults.count() > 0 || HostCode::of(definitions).is_in(&checked) {
        return None;
    }
    let environment = Environment { limits: &limits, ..fields.environment() };
    match Program::general(checked).run_general(&environment, &mut StepBudget::new(&limits)) {
        Value::Error(error) if error.kind() == ErrorKind::Limit => None,
        value => Some(value),
    }
}
