//! The grammar of what stands between two brackets, with inner brackets already reduced to one piece each.

use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::operator::{Infix, Level};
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

pub(super) type Item = (Piece, Span);

/// An operand with what binds to it more tightly than any infix operator.
pub(super) struct Term {
    pub prefixes: Vec<(UnaryOp, Level, Span)>,
    pub atom: Item,
    /// Subscripts, and the names that follow dots.
    pub accesses: Vec<Item>,
}

/// Terms and operators in turn, before precedence groups them.
pub(super) struct Run {
    pub first: Term,
    pub rest: Vec<((Infix, Span), Term)>,
}

/// A run, after the key of a record's entry or the parameter of a lambda.
pub(super) type Entry = (Option<Item>, Run);

/// What could have stood where parsing stopped. Of several, the greatest is the one worth telling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Expected {
    Operator,
    Colon,
    Key,
    In,
    Value,
}

/// The item at which parsing stopped. It is cheap enough to need no second, richer parse.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stumble {
    pub at: usize,
    pub expected: Expected,
}

impl<'i> chumsky::error::Error<'i, &'i [Item]> for Stumble {
    fn merge(self, other: Stumble) -> Stumble {
        Stumble { expected: self.expected.max(other.expected), ..self }
    }
}

impl<'i> LabelError<'i, &'i [Item], chumsky::DefaultExpected<'i, Item>> for Stumble {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'i, Item>>, span: SimpleSpan) -> Stumble {
        Stumble { at: span.start, expected: Expected::Operator }
    }
}

impl<'i> LabelError<'i, &'i [Item], Expected> for Stumble {
    fn expected_found<E: IntoIterator<Item = Expected>>(
        expected: E,
        _: Option<MaybeRef<'i, Item>>,
        span: SimpleSpan,
    ) -> Stumble {
        Stumble { at: span.start, expected: expected.into_iter().max().unwrap_or(Expected::Operator) }
    }

    fn label_with(&mut self, expected: Expected) {
        self.expected = expected;
    }
}

trait Rule<'i, O>: Parser<'i, &'i [Item], O, extra::Err<Stumble>> + Clone {}

impl<'i, O, P: Parser<'i, &'i [Item], O, extra::Err<Stumble>> + Clone> Rule<'i, O> for P {}

fn token<'i>(wanted: Token) -> impl Rule<'i, Span> {
    select! { (Piece::Token(token), span) if token == wanted => span }
}

fn name<'i>() -> impl Rule<'i, Item> {
    select! { item @ (Piece::Token(Token::Name | Token::QuotedName), _) => item }
}

fn term<'i>() -> impl Rule<'i, Term> {
    let prefix = chumsky::primitive::select(|item: Item, _| match item {
        (Piece::Token(token), span) => UnaryOp::of(token).map(|(op, level)| (op, level, span)),
        _ => None,
    });
    let atom = select! {
        item @ (Piece::Operand(_), _) => item,
        item @ (Piece::Token(token), _) if token.is_name() || token.is_literal() => item,
    };
    let subscript = select! { item @ (Piece::Subscript(_), _) => item };
    let access = subscript.or(token(Token::Dot).ignore_then(name().labelled(Expected::Key)));
    group((prefix.repeated().collect(), atom.labelled(Expected::Value), access.repeated().collect()))
        .map(|(prefixes, atom, accesses)| Term { prefixes, atom, accesses })
}

fn run<'i>() -> impl Rule<'i, Run> {
    let single = chumsky::primitive::select(|item: Item, _| match item {
        (Piece::Token(token), span) => Infix::of(token).map(|infix| (infix, span)),
        _ => None,
    });
    let not_in = token(Token::Not).then(token(Token::In).labelled(Expected::In));
    let infix = single.or(not_in.map(|(not, in_)| (Infix::NotIn, not.to(in_))));
    term().then(infix.then(term()).repeated().collect()).map(|(first, rest)| Run { first, rest })
}

fn parse<'i, O>(rule: impl Rule<'i, O>, items: &'i [Item]) -> Result<O, Stumble> {
    let stumble = |errors: Vec<Stumble>| {
        errors.first().copied().unwrap_or(Stumble { at: 0, expected: Expected::Value })
    };
    rule.parse(items).into_result().map_err(stumble)
}

fn entries<'i>(head: impl Rule<'i, Option<Item>>, items: &'i [Item]) -> Result<Vec<Entry>, Stumble> {
    parse(head.then(run()).separated_by(token(Token::Comma)).allow_trailing().collect(), items)
}

pub(super) fn expression(items: &[Item]) -> Result<Run, Stumble> {
    parse(run(), items)
}

pub(super) fn list(items: &[Item]) -> Result<Vec<Entry>, Stumble> {
    entries(empty().to(None), items)
}

pub(super) fn arguments(items: &[Item]) -> Result<Vec<Entry>, Stumble> {
    entries(name().then_ignore(token(Token::Arrow)).or_not(), items)
}

pub(super) fn record(items: &[Item]) -> Result<Vec<Entry>, Stumble> {
    let key = name().or(select! { item @ (Piece::Token(Token::Text), _) => item }).labelled(Expected::Key);
    entries(key.then_ignore(token(Token::Colon).labelled(Expected::Colon)).map(Some), items)
}
