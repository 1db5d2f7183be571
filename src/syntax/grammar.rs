//! The grammar of what stands between two brackets, with inner brackets already reduced to one piece each.

use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::operator::{Infix, Precedence};
use super::{NodeId, Token, UnaryOp};
use crate::report::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Piece {
    Token(Token),
    /// A bracketed expression, call, list or record.
    Operand(NodeId),
    /// The `[i]` after an operand.
    Subscript(NodeId),
}

pub(super) type SpannedPiece = (Piece, Span);

/// An operand with what binds to it more tightly than any infix operator.
pub(super) struct Term {
    pub prefixes: Vec<(UnaryOp, Precedence, Span)>,
    pub atom: SpannedPiece,
    /// Subscripts, and the names that follow dots.
    pub accesses: Vec<SpannedPiece>,
}

/// Terms and operators in turn, before precedence groups them.
pub(super) struct Sequence {
    pub first: Term,
    pub rest: Vec<((Infix, Span), Term)>,
}

/// A run, after the key of a record's entry or the parameter of a lambda.
pub(super) type KeyedSequence = (Option<SpannedPiece>, Sequence);

/// What could have stood where parsing stopped. Of several, the greatest is the one worth telling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ExpectedToken {
    Operator,
    Colon,
    Key,
    In,
    Value,
}

/// The item at which parsing stopped. It is cheap enough to need no second, richer parse.
#[derive(Clone, Copy, Debug)]
pub(super) struct ParseError {
    pub at: usize,
    pub expected: ExpectedToken,
}

impl<'i> chumsky::error::Error<'i, &'i [SpannedPiece]> for ParseError {
    fn merge(self, other: ParseError) -> ParseError {
        ParseError { expected: self.expected.max(other.expected), ..self }
    }
}

impl<'i> LabelError<'i, &'i [SpannedPiece], chumsky::DefaultExpected<'i, SpannedPiece>> for ParseError {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'i, SpannedPiece>>, span: SimpleSpan) -> ParseError {
        ParseError { at: span.start, expected: ExpectedToken::Operator }
    }
}

impl<'i> LabelError<'i, &'i [SpannedPiece], ExpectedToken> for ParseError {
    fn expected_found<E: IntoIterator<Item = ExpectedToken>>(
        expected: E,
        _: Option<MaybeRef<'i, SpannedPiece>>,
        span: SimpleSpan,
    ) -> ParseError {
        ParseError { at: span.start, expected: expected.into_iter().max().unwrap_or(ExpectedToken::Operator) }
    }

    fn label_with(&mut self, expected: ExpectedToken) {
        self.expected = expected;
    }
}

trait Rule<'i, O>: Parser<'i, &'i [SpannedPiece], O, extra::Err<ParseError>> + Clone {}

impl<'i, O, P: Parser<'i, &'i [SpannedPiece], O, extra::Err<ParseError>> + Clone> Rule<'i, O> for P {}

fn token<'i>(wanted: Token) -> impl Rule<'i, Span> {
    select! { (Piece::Token(token), span) if token == wanted => span }
}

fn name<'i>() -> impl Rule<'i, SpannedPiece> {
    select! { item @ (Piece::Token(Token::Name | Token::QuotedName), _) => item }
}

fn term<'i>() -> impl Rule<'i, Term> {
    let prefix = chumsky::primitive::select(|item: SpannedPiece, _| match item {
        (Piece::Token(token), span) => UnaryOp::of(token).map(|(op, level)| (op, level, span)),
        _ => None,
    });
    let atom = select! {
        item @ (Piece::Operand(_), _) => item,
        item @ (Piece::Token(token), _) if token.is_name() || token.is_literal() => item,
    };
    let subscript = select! { item @ (Piece::Subscript(_), _) => item };
    let access = subscript.or(token(Token::Dot).ignore_then(name().labelled(ExpectedToken::Key)));
    group((prefix.repeated().collect(), atom.labelled(ExpectedToken::Value), access.repeated().collect()))
        .map(|(prefixes, atom, accesses)| Term { prefixes, atom, accesses })
}

fn run<'i>() -> impl Rule<'i, Sequence> {
    let single = chumsky::primitive::select(|item: SpannedPiece, _| match item {
        (Piece::Token(token), span) => Infix::of(token).map(|infix| (infix, span)),
        _ => None,
    });
    let not_in = token(Token::Not).then(token(Token::In).labelled(ExpectedToken::In));
    let infix = single.or(not_in.map(|(not, in_)| (Infix::NotIn, not.to(in_))));
    term().then(infix.then(term()).repeated().collect()).map(|(first, rest)| Sequence { first, rest })
}

fn parse<'i, O>(rule: impl Rule<'i, O>, items: &'i [SpannedPiece]) -> Result<O, ParseError> {
    let parse_error = |errors: Vec<ParseError>| {
        errors.first().copied().unwrap_or(ParseError { at: 0, expected: ExpectedToken::Value })
    };
    rule.parse(items).into_result().map_err(parse_error)
}

fn entries<'i>(
    head: impl Rule<'i, Option<SpannedPiece>>,
    items: &'i [SpannedPiece],
) -> Result<Vec<KeyedSequence>, ParseError> {
    parse(head.then(run()).separated_by(token(Token::Comma)).allow_trailing().collect(), items)
}

pub(super) fn expression(items: &[SpannedPiece]) -> Result<Sequence, ParseError> {
    parse(run(), items)
}

pub(super) fn list(items: &[SpannedPiece]) -> Result<Vec<KeyedSequence>, ParseError> {
    entries(empty().to(None), items)
}

pub(super) fn arguments(items: &[SpannedPiece]) -> Result<Vec<KeyedSequence>, ParseError> {
    entries(name().then_ignore(token(Token::Arrow)).or_not(), items)
}

pub(super) fn record(items: &[SpannedPiece]) -> Result<Vec<KeyedSequence>, ParseError> {
    let key =
        name().or(select! { item @ (Piece::Token(Token::Text), _) => item }).labelled(ExpectedToken::Key);
    entries(key.then_ignore(token(Token::Colon).labelled(ExpectedToken::Colon)).map(Some), items)
}
