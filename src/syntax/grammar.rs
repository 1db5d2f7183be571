//! The grammar of the contents of one pair of brackets. Each inner bracket has already been reduced to one `Piece`.

use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::operator::{Infix, Precedence};
use super::{NodeId, Token, UnaryOp};
use crate::report::Span;

/// One item of the grammar's input: a token, or a whole bracket that has been parsed already.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Piece {
    Token(Token),
    /// A bracketed expression, call, list or record.
    Operand(NodeId),
    /// The `[i]` after an operand.
    Subscript(NodeId),
    /// The `(total, x)` before a `=>`.
    Parameters,
}

/// A piece, and the span of its text.
pub(super) type SpannedPiece = (Piece, Span);

/// An operand with its prefix operators and the accesses that follow it, as in `-meter.phases[0]`.
pub(super) struct Term {
    pub prefixes: Vec<(UnaryOp, Precedence, Span)>,
    pub atom: SpannedPiece,
    /// Subscripts, the names that follow dots, and the unit of a number.
    pub accesses: Vec<SpannedPiece>,
}

/// Terms with an infix operator between each two, before precedence groups them.
pub(super) struct Sequence {
    pub first: Term,
    pub rest: Vec<((Infix, Span), Term)>,
    /// The unit of each `-> unit` at the end.
    pub conversions: Vec<Span>,
}

/// One entry of a list, a record or a call's arguments. The piece is the key of a record's entry, or the parameters of a
/// lambda.
pub(super) type KeyedSequence = (Option<SpannedPiece>, Sequence);

/// What would have been valid where parsing stopped. If several would, the report names the one that is listed last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ExpectedToken {
    Operator,
    Colon,
    Key,
    In,
    Unit,
    Value,
}

/// Where parsing stopped, and what was expected there. It is cheap to build and holds all that a report needs, so bad
/// input does not have to be parsed a second time with a richer error type.
#[derive(Clone, Copy, Debug)]
pub(super) struct ParseError {
    /// The index of the piece at which parsing stopped.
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

/// A shorthand for a chumsky parser that reads pieces and gives an `O`.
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
    let subscript = select! { item @ (Piece::Subscript(_) | Piece::Token(Token::Unit), _) => item };
    let access = subscript.or(token(Token::Dot).ignore_then(name().labelled(ExpectedToken::Key)));
    group((prefix.repeated().collect(), atom.labelled(ExpectedToken::Value), access.repeated().collect()))
        .map(|(prefixes, atom, accesses)| Term { prefixes, atom, accesses })
}

fn sequence<'i>() -> impl Rule<'i, Sequence> {
    let single = chumsky::primitive::select(|item: SpannedPiece, _| match item {
        (Piece::Token(token), span) => Infix::of(token).map(|infix| (infix, span)),
        _ => None,
    });
    let not_in = token(Token::Not).then(token(Token::In).labelled(ExpectedToken::In));
    let infix = single.or(not_in.map(|(not, in_)| (Infix::NotIn, not.to(in_))));
    let conversion = token(Token::Convert).ignore_then(token(Token::Unit).labelled(ExpectedToken::Unit));
    group((term(), infix.then(term()).repeated().collect(), conversion.repeated().collect()))
        .map(|(first, rest, conversions)| Sequence { first, rest, conversions })
}

fn parse<'i, O>(rule: impl Rule<'i, O>, items: &'i [SpannedPiece]) -> Result<O, ParseError> {
    let parse_error = |errors: Vec<ParseError>| {
        errors.first().copied().unwrap_or(ParseError { at: 0, expected: ExpectedToken::Value })
    };
    rule.parse(items).into_result().map_err(parse_error)
}

/// Parses sequences that are separated by commas. `head` parses the key or the parameter before each.
fn entries<'i>(
    head: impl Rule<'i, Option<SpannedPiece>>,
    items: &'i [SpannedPiece],
) -> Result<Vec<KeyedSequence>, ParseError> {
    parse(head.then(sequence()).separated_by(token(Token::Comma)).allow_trailing().collect(), items)
}

pub(super) fn expression(items: &[SpannedPiece]) -> Result<Sequence, ParseError> {
    parse(sequence(), items)
}

pub(super) fn list(items: &[SpannedPiece]) -> Result<Vec<KeyedSequence>, ParseError> {
    entries(empty().to(None), items)
}

pub(super) fn arguments(items: &[SpannedPiece]) -> Result<Vec<KeyedSequence>, ParseError> {
    let parameters = name().or(select! { item @ (Piece::Parameters, _) => item });
    entries(parameters.then_ignore(token(Token::Arrow)).or_not(), items)
}

pub(super) fn record(items: &[SpannedPiece]) -> Result<Vec<KeyedSequence>, ParseError> {
    let key =
        name().or(select! { item @ (Piece::Token(Token::Text), _) => item }).labelled(ExpectedToken::Key);
    entries(key.then_ignore(token(Token::Colon).labelled(ExpectedToken::Colon)).map(Some), items)
}
