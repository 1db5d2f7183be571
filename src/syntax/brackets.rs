//! The parser's main loop: it reduces each bracket to one piece as the bracket closes.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::grammar::{self, KeyedSequence, ParseError, Piece, SpannedPiece};
use super::{ExprTree, NodeId, SyntaxKind, Token, literal, tokens};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Faults, Source, Span};
use crate::value::{Limit, Limits, Value, name};

/// Parses one source. It goes on after a fault, so that one report holds all of them.
pub(crate) struct Parser<'s, 'f> {
    pub(super) source: &'s Arc<Source>,
    pub(super) limits: &'f Limits,
    pub(super) faults: &'f mut Faults,
    pub(super) tree: ExprTree<SyntaxKind<'s>>,
    /// For each node, how deep operators nest within it.
    pub(super) nesting: Vec<usize>,
    /// The pieces of the statement so far, those of open brackets last.
    pub(super) items: Vec<SpannedPiece>,
    pub(super) open: Vec<Bracket>,
}

pub(super) struct Bracket {
    token: Token,
    span: Span,
    pub first_item: usize,
}

impl<'s, 'f> Parser<'s, 'f> {
    pub fn new(
        source: &'s Arc<Source>,
        limits: &'f Limits,
        faults: &'f mut Faults,
    ) -> FatalResult<Parser<'s, 'f>> {
        limits.check(Limit::SourceBytes, source.text().len())?;
        let capacity = (source.text().len() / 2).min(64);
        let (tree, nesting, items) =
            (ExprTree::with_capacity(capacity), Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        Ok(Parser { source, limits, faults, tree, nesting, items, open: Vec::new() })
    }

    /// Parses the source as one expression, in which a line end is only space.
    pub fn expression(mut self) -> FatalResult<(ExprTree<SyntaxKind<'s>>, NodeId)> {
        for (token, span) in tokens(self.source.text()) {
            if !matches!(token, Token::LineEnd | Token::Comment) {
                self.take(token, span)?;
            }
        }
        let root = self.finish(0, Span::default())?;
        Ok((self.tree, root))
    }

    pub(super) fn take(&mut self, token: Token, span: Span) -> FatalResult<()> {
        if token.closer().is_some() {
            self.open.push(Bracket { token, span, first_item: self.items.len() });
            return self
                .limits
                .check(Limit::Nesting, self.open.len())
                .map_err(|fault| fault.at(self.source.place(span)));
        }
        match self.open.pop_if(|_| token.is_closer()) {
            Some(bracket) if bracket.token.closer() == Some(token) => self.close(&bracket, span)?,
            Some(bracket) => self.abandon(&bracket, Some(span)),
            None => self.items.push((Piece::Token(token), span)),
        }
        Ok(())
    }

    /// Reduces the items from `first` on, which follow `start`, to one expression.
    pub(super) fn finish(&mut self, first: usize, start: Span) -> FatalResult<NodeId> {
        if let Some(innermost) = self.open.pop() {
            self.abandon(&innermost, None);
            self.open.clear();
            let stop = self.items.len();
            return Ok(self.salvage(first, stop, start.to(self.items[stop - 1].1)));
        }
        self.reduce(first, start, None)
    }

    fn reduce(&mut self, first: usize, start: Span, end: Option<Span>) -> FatalResult<NodeId> {
        let node = match grammar::expression(&self.items[first..]) {
            Ok(run) => self.fold(run)?,
            Err(parse_error) => self.stumbled(parse_error, first, start, end),
        };
        self.items.truncate(first);
        Ok(node)
    }

    fn close(&mut self, bracket: &Bracket, end: Span) -> FatalResult<()> {
        let first = bracket.first_item;
        let mut span = bracket.span.to(end);
        let outer_first = self.open.last().map_or(0, |outer| outer.first_item);
        let before = self.items[outer_first..first].last().copied();
        let after_operand = before.is_some_and(|(piece, _)| match piece {
            Piece::Token(token) => token.is_name() || token.is_literal(),
            _ => true,
        });
        let piece = match (bracket.token, before) {
            (Token::OpenParen, Some((Piece::Token(Token::Name), name))) => {
                span = name.to(end);
                let call = SyntaxKind::Call(name::normalized(self.source.slice(name)));
                let node = self.gather(grammar::arguments, call, bracket, span, end)?;
                self.items.pop();
                Piece::Operand(node)
            }
            (Token::OpenParen, _) => {
                let node = self.reduce(first, bracket.span, Some(end))?;
                self.tree.widen(node, span);
                Piece::Operand(node)
            }
            (Token::OpenSquare, _) if after_operand => {
                Piece::Subscript(self.reduce(first, bracket.span, Some(end))?)
            }
            (Token::OpenSquare, _) => {
                Piece::Operand(self.gather(grammar::list, SyntaxKind::List, bracket, span, end)?)
            }
            _ => Piece::Operand(self.gather(
                grammar::record,
                SyntaxKind::Record(Vec::new()),
                bracket,
                span,
                end,
            )?),
        };
        self.items.push((piece, span));
        Ok(())
    }

    /// Reduces the entries of a call, list or record to a node of `kind`.
    fn gather(
        &mut self,
        rule: fn(&[SpannedPiece]) -> Result<Vec<KeyedSequence>, ParseError>,
        mut kind: SyntaxKind<'s>,
        bracket: &Bracket,
        span: Span,
        end: Span,
    ) -> FatalResult<NodeId> {
        let entries = match rule(&self.items[bracket.first_item..]) {
            Ok(entries) => entries,
            Err(parse_error) => {
                return Ok(self.stumbled(parse_error, bracket.first_item, bracket.span, Some(end)));
            }
        };
        self.items.truncate(bracket.first_item);
        let mut children = Vec::with_capacity(entries.len());
        let mut seen = HashMap::new();
        for (head, run) in entries {
            let mut child = self.fold(run)?;
            match (head.map(|(_, at)| (self.name(at), at)), &mut kind) {
                (Some((key, at)), SyntaxKind::Record(keys)) => {
                    if let Some(earlier) = seen.insert(key.clone(), at) {
                        let fault = self.fault(at, format!("the key {} is repeated", name::cited(&key)));
                        self.faults.push(fault.with_related(self.source.place(earlier), "first here"));
                    }
                    keys.push(key);
                }
                (Some((parameter, at)), _) => {
                    let whole = at.to(self.tree[child].span);
                    child = self.add(SyntaxKind::Lambda(parameter), &[child], whole, whole);
                }
                (None, _) => {}
            }
            children.push(child);
        }
        Ok(self.add(kind, &children, span, span))
    }

    /// Gives up on a bracket that the wrong one closes, or none.
    fn abandon(&mut self, bracket: &Bracket, found: Option<Span>) {
        let last = self.items.last().map_or(bracket.span, |&(_, span)| span);
        let end = last.end.max(bracket.span.end);
        let at = found.unwrap_or(Span { start: end, end });
        // An unclosed quote takes the closing bracket with it, and is the real fault.
        let fault = match self.items[bracket.first_item..].last() {
            Some(&(Piece::Token(Token::Invalid), span)) => self.explain_invalid(span),
            _ => self.explain_unclosed(bracket.token, bracket.span, at),
        };
        self.faults.push(fault);
        let outer_first = self.open.last().map_or(0, |outer| outer.first_item);
        self.items.truncate(bracket.first_item);
        if bracket.token != Token::OpenCurly && self.items.len() > outer_first {
            self.items.pop_if(|(piece, _)| *piece == Piece::Token(Token::Name));
        }
        let span = bracket.span.to(at);
        let node = self.add(SyntaxKind::Invalid, &[], span, span);
        self.items.push((Piece::Operand(node), span));
    }

    fn stumbled(&mut self, parse_error: ParseError, first: usize, start: Span, end: Option<Span>) -> NodeId {
        let fault = self.explain(parse_error, &self.items[first..], start, end);
        self.faults.push(fault);
        let last = end.or(self.items.last().map(|&(_, span)| span)).unwrap_or(start);
        self.salvage(first, first + parse_error.at, start.to(last))
    }

    /// Keeps the operands that surely are ones: those before `stop` that an operator follows.
    fn salvage(&mut self, first: usize, stop: usize, span: Span) -> NodeId {
        let items = self.items.split_off(first);
        let sound = &items[..(stop - first).min(items.len())];
        let mut children = Vec::new();
        // A lambda's parameter or a record's key would pass for an unknown name.
        if !sound
            .iter()
            .any(|(piece, _)| matches!(piece, Piece::Token(Token::Arrow | Token::Colon | Token::Dot)))
        {
            for pair in sound.windows(2) {
                match (pair[0], pair[1].0) {
                    ((Piece::Operand(node), _), _) => children.push(node),
                    (item @ (Piece::Token(name), _), Piece::Token(next))
                        if name.is_name() && next.wants_more() =>
                    {
                        children.push(self.atom(item));
                    }
                    _ => {}
                }
            }
        }
        self.add(SyntaxKind::Invalid, &children, span, span)
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        kind: SyntaxKind<'s>,
        children: &[NodeId],
        span: Span,
        focus: Span,
    ) -> NodeId {
        self.nesting.push(children.iter().map(|child| self.nesting[child.index()]).max().unwrap_or(0));
        self.tree.add(kind, children, span, focus)
    }

    pub(super) fn atom(&mut self, (piece, span): SpannedPiece) -> NodeId {
        let kind = match piece {
            Piece::Operand(node) | Piece::Subscript(node) => return node,
            Piece::Token(Token::Name | Token::QuotedName) => SyntaxKind::Name(self.name(span)),
            Piece::Token(Token::Text) => SyntaxKind::Literal(Value::from(&*self.text(span))),
            Piece::Token(Token::True) => SyntaxKind::Literal(Value::Bool(true)),
            Piece::Token(Token::False) => SyntaxKind::Literal(Value::Bool(false)),
            Piece::Token(Token::Null) => SyntaxKind::Literal(Value::Null),
            Piece::Token(_) => {
                literal::number(self.source.slice(span)).map(SyntaxKind::Literal).unwrap_or_else(|fault| {
                    self.faults.push(fault.at(self.source.place(span)));
                    SyntaxKind::Invalid
                })
            }
        };
        self.add(kind, &[], span, span)
    }

    /// The name that is written, bare or in quotes, at `span`.
    pub(super) fn name(&mut self, span: Span) -> Cow<'s, str> {
        let written = self.source.slice(span);
        literal::normalized(if written.starts_with(['"', '\'']) { self.text(span) } else { written.into() })
    }

    fn text(&mut self, span: Span) -> Cow<'s, str> {
        let written = self.source.slice(span);
        literal::unquoted(written).unwrap_or_else(|bad| {
            let at = span.start as usize + bad.start..span.start as usize + bad.end;
            let help = r#"the escapes are \\ \' \" \n \r \t and \u{e9}; a backslash itself is \\"#;
            self.faults.push(self.fault(at.into(), "unknown escape").with_help(help));
            written[1..written.len() - 1].into()
        })
    }

    pub(super) fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(ErrorKind::Syntax, message).at(self.source.place(span))
    }
}
