//! What an editor or a REPL needs from the language: tokens, names, previews, and keeping a user's definitions.
//!
//! Text that may be half typed goes in, and classified tokens or a preview of its value come out. Nothing here draws on
//! a screen or reads keys, and only [`carry_over`] changes a registry.

mod carry;

use std::fmt;
use std::ops::Range;

pub use carry::carry_over;

use crate::check::{ParsedExpr, Target, check};
use crate::definitions::HostCode;
use crate::eval::{Environment, Program};
use crate::registry::Registry;
use crate::report::{ErrorKind, Faults, Source};
use crate::schema::FieldRole;
pub use crate::syntax::Continuation;
use crate::syntax::{self, Parser, StatementKind, Token};
use crate::value::{Limits, StepBudget, Value, name};

/// The kind of a token, in as much detail as syntax highlighting needs.
///
/// ```
/// use fieldcalc::editor::{TokenClass, tokens};
///
/// let classes = tokens("Volts * 2").map(|(class, _)| class);
/// assert!(classes.eq([TokenClass::Name, TokenClass::Operator, TokenClass::Number]));
/// ```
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
    /// Text that is not a valid token, such as a quote that is never closed.
    Invalid,
    /// The unit after a number or after `->`.
    Unit,
}

/// Splits `text` into tokens as the parser does, and gives the class and byte range of each. Only white space lies
/// between them.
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
            Token::Unit => TokenClass::Unit,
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

/// Returns `name` as it is written in an expression: bare where it can be, and else in double quotes.
///
/// ```
/// assert_eq!(fieldcalc::editor::spelled("Tank Level").to_string(), r#""Tank Level""#);
/// ```
pub fn spelled(name: &str) -> impl fmt::Display {
    name::quoted_if_needed(name)
}

/// Lists the name and the definition of each function that a script has defined.
///
/// A function that was defined several times is listed each time, and the last definition is the one in force.
///
/// ```
/// let mut fields = fieldcalc::Registry::new();
/// fields.run("fn kilo(watts) = watts / 1000")?;
/// let listed: Vec<_> = fieldcalc::editor::script_functions(&fields).collect();
/// assert_eq!(listed, [("kilo", "fn kilo(watts) = watts / 1000".to_owned())]);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub fn script_functions(fields: &Registry) -> impl DoubleEndedIterator<Item = (&str, String)> {
    let definitions = &fields.definitions;
    definitions
        .script_functions
        .signatures
        .iter()
        .enumerate()
        .map(|(index, known)| (&*known.name, definitions.function_text(index)))
}

/// Lists the units that are worth offering for completion: the everyday ones, and those that the configs add.
///
/// ```
/// assert!(fieldcalc::editor::units(&fieldcalc::Registry::new()).any(|unit| unit == "kWh"));
/// ```
pub fn units(fields: &Registry) -> impl Iterator<Item = String> {
    fields.definitions.units.words().into_iter()
}

/// Returns the value of a statement that is still being typed, if it can be computed at once and without side effects.
///
/// Returns `None` for text that has a fault, sets a field, has several statements, calls a host's code or needs more
/// than a few milliseconds. For `name = …` and `name := …`, the result is the value that the name would get.
///
/// ```
/// let fields = fieldcalc::Registry::new();
/// assert_eq!(fieldcalc::editor::preview(&fields, "x = 6 * 7"), Some(42.into()));
/// assert_eq!(fieldcalc::editor::preview(&fields, "x"), None);
/// ```
pub fn preview(fields: &Registry, text: &str) -> Option<Value> {
    preview_with_unit(fields, text).map(|(value, _)| value)
}

/// Like [`preview`], and also gives the unit of the value.
pub fn preview_with_unit(fields: &Registry, text: &str) -> Option<(Value, Option<String>)> {
    const SOURCE_BYTES: usize = 10_000;
    const STEPS: usize = 100_000;
    let (definitions, engine_limits) = (&fields.definitions, fields.engine().limits());
    let limits = Limits {
        source_bytes: engine_limits.source_bytes.min(SOURCE_BYTES),
        steps: engine_limits.steps.min(STEPS),
        ..*engine_limits
    };
    let (source, mut faults) = (Source::new(None, text), Faults::count_only());
    let (tree, statements) = Parser::new(&source, &limits, &mut faults).and_then(Parser::script).ok()?;
    let [statement] = &statements[..] else { return None };
    let is_new_or_has_role =
        |name, role| definitions.schema.find(name).is_none_or(|field| field.role == role);
    match &statement.head {
        StatementKind::Show => {}
        StatementKind::Assign(target) if is_new_or_has_role(&target.name, FieldRole::Variable) => {}
        StatementKind::Derive(target) if is_new_or_has_role(&target.name, FieldRole::Derived) => {}
        _ => return None,
    }
    let parsed = ParsedExpr { source: &source, tree: &tree, root: statement.body, parameters: &[] };
    let mut scope = definitions.scope();
    if let StatementKind::Assign(variable) = &statement.head {
        scope.target = definitions.schema.find(&variable.name).map(Target::Assignment);
    }
    let checked = check(&scope, parsed, &mut faults);
    let unit = checked.unit().map(ToString::to_string);
    if faults.count() > 0 || HostCode::of(definitions).is_in(&checked) {
        return None;
    }
    let environment = Environment { limits: &limits, ..fields.environment() };
    match Program::general(checked).run_general(&environment, &mut StepBudget::new(&limits)) {
        Value::Error(error) if error.kind() == ErrorKind::Limit => None,
        value => Some((value, unit)),
    }
}
