//! The parser's main loop: it reduces each bracket to one piece as the bracket closes.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::grammar::{self, KeyedSequence, ParseError, Piece, SpannedPiece};
use super::{ExprTree, NodeId, SyntaxKind, Token, literal, tokens};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Faults, Source, Span};
use crate::value::{Limit, Limits, Value, name};

/// The parser for one source text. It continues after a fault, so that one report can list all the faults.
pub(crate) struct Parser<'s, 'f> {
    pub(super) source: &'s Arc<Source>,
    pub(super) limits: &'f Limits,
    pub(super) faults: &'f mut Faults,
    pub(super) tree: ExprTree<SyntaxKind<'s>>,
    /// For each node, how deep operators nest within it.
    pub(super) nesting: Vec<usize>,
    /// The pieces of the current statement so far. The contents of the innermost open bracket are at the end.
    pub(super) items: Vec<SpannedPiece>,
    /// The brackets that have not been closed yet, the innermost last.
    pub(super) open: Vec<Bracket>,
}

/// An opening bracket that has not been closed yet.
pub(super) struct Bracket {
    token: Token,
    span: Span,
    /// The index in `Parser::items` at which the bracket's contents start.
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

    /// Parses the source as one expression, in which a line end counts as white space. Returns the tree and its root.
    pub fn expression(mut self) -> FatalResult<(ExprTree<SyntaxKind<'s>>, NodeId)> {
        for (token, span) in tokens(self.source.text()) {
            if !matches!(token, Token::LineEnd | Token::Comment) {
                self.push_token(token, span)?;
            }
        }
        let root = self.finish(0, Span::default())?;
        Ok((self.tree, root))
    }

    /// Takes the next token. If it closes a bracket, the bracket's contents are reduced to one piece.
    pub(super) fn push_token(&mut self, token: Token, span: Span) -> FatalResult<()> {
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

    /// Ends an expression: reduces the items from the index `first` on to one node, and reports a bracket that is still
    /// open. `start` is the span of the token before those items.
    pub(super) fn finish(&mut self, first: usize, start: Span) -> FatalResult<NodeId> {
        if let Some(innermost) = self.open.pop() {
            self.abandon(&innermost, None);
            self.open.clear();
            let stop = self.items.len();
            return Ok(self.salvage(first, stop, start.to(self.items[stop - 1].1)));
        }
        self.reduce(first, start, None)
    }

    /// Parses the items from the index `first` on as one expression, and removes them. `start` is the span of the token
    /// before them, and `end` is the span of the closing bracket after them, if there is one.
    fn reduce(&mut self, first: usize, start: Span, end: Option<Span>) -> FatalResult<NodeId> {
        let node = match grammar::expression(&self.items[first..]) {
            Ok(sequence) => self.group_by_precedence(sequence)?,
            Err(parse_error) => self.recover(parse_error, first, start, end),
        };
        self.items.truncate(first);
        Ok(node)
    }

    /// Replaces the contents of `bracket` with one piece. The piece before the bracket decides whether `(` starts a
    /// call or a group, and whether `[` starts a subscript or a list.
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
                let node = self.reduce_entries(grammar::arguments, call, bracket, span, end)?;
                self.items.pop();
                Piece::Operand(node)
            }
            (Token::OpenParen, _) if self.holds_parameters(first, end) => {
                self.items.truncate(first);
                Piece::Parameters
            }
            (Token::OpenParen, _) => {
                let node = self.reduce(first, bracket.span, Some(end))?;
                self.tree.set_span(node, span);
                Piece::Operand(node)
            }
            (Token::OpenSquare, _) if after_operand => {
                Piece::Subscript(self.reduce(first, bracket.span, Some(end))?)
            }
            (Token::OpenSquare, _) => {
                Piece::Operand(self.reduce_entries(grammar::list, SyntaxKind::List, bracket, span, end)?)
            }
            _ => Piece::Operand(self.reduce_entries(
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
    fn reduce_entries(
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
                return Ok(self.recover(parse_error, bracket.first_item, bracket.span, Some(end)));
            }
        };
        self.items.truncate(bracket.first_item);
        let mut children = Vec::with_capacity(entries.len());
        let mut seen = HashMap::new();
        for (head, sequence) in entries {
            let mut child = self.group_by_precedence(sequence)?;
            match (head, &mut kind) {
                (Some((_, at)), SyntaxKind::Record(keys)) => {
                    let key = self.name(at);
                    if let Some(earlier) = seen.insert(key.clone(), at) {
                        let fault =
                            self.fault(at, format!("the key {} is repeated", name::for_message(&key)));
                        self.faults.push(fault.with_related(self.source.place(earlier), "first here"));
                    }
                    keys.push(key);
                }
                (Some((_, at)), _) => child = self.lambda(at, child),
                (None, _) => {}
            }
            children.push(child);
        }
        Ok(self.add(kind, &children, span, span))
    }

    /// Reports a bracket that is never closed, or is closed by the wrong kind of bracket at `found`. An `Invalid` node
    /// takes the place of its contents.
    fn abandon(&mut self, bracket: &Bracket, found: Option<Span>) {
        let last = self.items.last().map_or(bracket.span, |&(_, span)| span);
        let end = last.end.max(bracket.span.end);
        let at = found.unwrap_or(Span { start: end, end });
        // An unclosed quote swallows the closing bracket, so in that case the quote is the fault to report.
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

    /// Reports `parse_error`, and returns an `Invalid` node for the items from the index `first` on.
    fn recover(&mut self, parse_error: ParseError, first: usize, start: Span, end: Option<Span>) -> NodeId {
        let fault = self.explain(parse_error, &self.items[first..], start, end);
        self.faults.push(fault);
        let last = end.or(self.items.last().map(|&(_, span)| span)).unwrap_or(start);
        self.salvage(first, first + parse_error.at, start.to(last))
    }

    /// Removes the items from the index `first` on, and returns an `Invalid` node for them. Its children are the items
    /// before `stop` that are certainly operands: a bracket that another item follows, or a name that an operator
    /// follows.
    fn salvage(&mut self, first: usize, stop: usize, span: Span) -> NodeId {
        let items = self.items.split_off(first);
        let parsed = &items[..(stop - first).min(items.len())];
        let mut children = Vec::new();
        // Keep nothing if a name here might be a lambda's parameter or a record's key. It would be mistaken for the
        // name of an unknown field.
        if !parsed
            .iter()
            .any(|(piece, _)| matches!(piece, Piece::Token(Token::Arrow | Token::Colon | Token::Dot)))
        {
            for pair in parsed.windows(2) {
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

    /// The node for a piece that is an operand by itself: a name, a literal or a parsed bracket.
    pub(super) fn atom(&mut self, (piece, span): SpannedPiece) -> NodeId {
        let kind = match piece {
            Piece::Operand(node) | Piece::Subscript(node) => return node,
            Piece::Token(Token::Name | Token::QuotedName) => SyntaxKind::Name(self.name(span)),
            Piece::Token(Token::Text) => SyntaxKind::Literal(Value::from(&*self.text(span))),
            Piece::Token(Token::True) => SyntaxKind::Literal(Value::Bool(true)),
            Piece::Token(Token::False) => SyntaxKind::Literal(Value::Bool(false)),
            Piece::Token(Token::Null) => SyntaxKind::Literal(Value::Null),
            Piece::Parameters => SyntaxKind::Invalid,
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

    /// The text between the quotes at `span`. A bad escape is reported, and the text is then taken as it is written.
    fn text(&mut self, span: Span) -> Cow<'s, str> {
        let written = self.source.slice(span);
        literal::unquoted(written).unwrap_or_else(|bad| {
            let at = span.start as usize + bad.start..span.start as usize + bad.end;
            let help = r#"the escapes are \\ \' \" \n \r \t and \u{e9}; a backslash itself is \\"#;
            self.faults.push(self.fault(at.into(), "unknown escape").with_help(help));
            written[1..written.len() - 1].into()
        })
    }

    /// Builds a syntax fault at `span`. The caller adds it to the report.
    pub(super) fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(ErrorKind::Syntax, message).at(self.source.place(span))
    }
}
