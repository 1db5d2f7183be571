//! Splits a script into statements, and finds what each of them defines.

use std::borrow::Cow;

use super::grammar::Piece;
use super::{ExprTree, NodeId, Parser, SyntaxKind, Token, tokens};
use crate::report::{FatalResult, Span};

/// A name that a statement defines, and where it is written.
pub(crate) struct DefinedName<'s> {
    pub name: Cow<'s, str>,
    pub span: Span,
}

/// What a statement does with its expression.
pub(crate) enum StatementKind<'s> {
    /// An expression alone, whose result is shown.
    Show,
    /// `name = …`
    Assign(DefinedName<'s>),
    /// `name := …`
    Derive(DefinedName<'s>),
    /// `fn name(parameters) = …`
    Function(DefinedName<'s>, Vec<DefinedName<'s>>),
}

/// One statement of a script.
pub(crate) struct Statement<'s> {
    pub head: StatementKind<'s>,
    /// The root of the statement's expression, in the tree that all statements share.
    pub body: NodeId,
}

impl<'s> Parser<'s, '_> {
    /// Parses the source as statements, which share one tree.
    pub fn script(mut self) -> FatalResult<(ExprTree<SyntaxKind<'s>>, Vec<Statement<'s>>)> {
        let mut statements = Vec::new();
        let mut line_start = None;
        for (token, span) in tokens(self.source.text()).filter(|&(token, _)| token != Token::Comment) {
            let goes_on = matches!(self.items.last(), Some(&(Piece::Token(last), _)) if last.wants_more());
            match token {
                Token::LineEnd if goes_on || !self.open.is_empty() => continue,
                Token::LineEnd | Token::Semicolon if self.open.is_empty() => {
                    statements.extend(self.statement()?);
                    line_start = (token == Token::LineEnd && !statements.is_empty()).then_some(span.end);
                    continue;
                }
                Token::Plus | Token::Minus if line_start.is_some_and(|start| start < span.start) => {
                    let fault = self
                        .fault(span, "this indented line looks like a continuation, but starts a statement");
                    self.faults.push(
                        fault.with_help("put the operator at the end of the line above, or use brackets"),
                    );
                }
                _ => {}
            }
            line_start = None;
            self.push_token(token, span)?;
        }
        statements.extend(self.statement()?);
        Ok((self.tree, statements))
    }

    /// Makes a statement of the items that have been collected. Returns `None` if there are none, or if they assign to
    /// a call, which is reported.
    fn statement(&mut self) -> FatalResult<Option<Statement<'s>>> {
        use Piece::{Operand, Token as Is};
        let outside = self.open.first().map_or(self.items.len(), |bracket| bracket.first_item);
        let (head, length) = match self.items[..outside] {
            [] if self.open.is_empty() => return Ok(None),
            [(Is(name), span), (Is(Token::Assign), _), ..] if name.is_name() => {
                (StatementKind::Assign(self.defined_name(span)), 2)
            }
            [(Is(name), span), (Is(Token::Derive), _), ..] if name.is_name() => {
                (StatementKind::Derive(self.defined_name(span)), 2)
            }
            [(Is(Token::Name), word), (Operand(call), _), (Is(Token::Assign), _), ..]
                if self.source.slice(word) == "fn" =>
            {
                (self.function_head(call), 3)
            }
            [(Operand(call), span), (Is(Token::Assign), _), ..]
                if matches!(self.tree[call].kind, SyntaxKind::Call(_)) =>
            {
                let help = "to compare, write `==`; to define a function, start with `fn`";
                self.faults.push(self.fault(span, "a call cannot be assigned to").with_help(help));
                self.items.clear();
                self.open.clear();
                return Ok(None);
            }
            _ => (StatementKind::Show, 0),
        };
        let start = self.items[..length].last().map_or(Span::default(), |&(_, span)| span);
        let body = self.finish(length, start)?;
        self.items.clear();
        Ok(Some(Statement { head, body }))
    }

    fn defined_name(&mut self, span: Span) -> DefinedName<'s> {
        let name = self.name(span);
        if name.is_empty() || name.trim() != name {
            self.faults.push(self.fault(span, "a name cannot be empty, or start or end with a space"));
        }
        DefinedName { name, span }
    }

    /// Reads the name and parameters of `fn name(a, b) = …` from `call`, since `name(a, b)` has been parsed as a call.
    fn function_head(&mut self, call: NodeId) -> StatementKind<'s> {
        let node = &self.tree[call];
        let SyntaxKind::Call(name) = &node.kind else {
            if !matches!(node.kind, SyntaxKind::Invalid) {
                self.faults.push(self.fault(node.span, "expected a function's name after `fn`"));
            }
            return StatementKind::Show;
        };
        let mut parameters = Vec::new();
        for &child in self.tree.children(call) {
            match &self.tree[child].kind {
                SyntaxKind::Name(name) => {
                    parameters.push(DefinedName { name: name.clone(), span: self.tree[child].span })
                }
                _ => self.faults.push(self.fault(self.tree[child].span, "expected the name of a parameter")),
            }
        }
        StatementKind::Function(DefinedName { name: name.clone(), span: node.span }, parameters)
    }
}

/// Follows input line by line to find where a statement ends, so that a REPL knows when to ask for another line.
///
/// ```
/// let mut input = fieldcalc::editor::Continuation::default();
/// assert!(input.goes_on_after("max(Volts1,"));
/// assert!(input.goes_on_after("Volts2) *"));
/// assert!(!input.goes_on_after("Amps"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Continuation {
    /// How many brackets are open.
    depth: usize,
    /// Whether the last token needs something after it, as an operator does.
    wants_more: bool,
}

impl Continuation {
    /// Takes the next lines, and returns whether the last statement continues after them. It does if a bracket is still
    /// open, or if the lines end with an operator.
    pub fn goes_on_after(&mut self, lines: &str) -> bool {
        for (token, _) in tokens(lines) {
            match token {
                Token::LineEnd | Token::Comment => continue,
                // No further line can repair an invalid token, so the statement ends here.
                Token::Invalid => {
                    *self = Continuation::default();
                    break;
                }
                _ if token.is_closer() => self.depth = self.depth.saturating_sub(1),
                _ => self.depth += usize::from(token.closer().is_some()),
            }
            self.wants_more = token.wants_more();
        }
        self.depth > 0 || self.wants_more
    }
}
