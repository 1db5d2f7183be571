//! The lexer, which cuts source text into tokens.

use logos::{Lexer, Logos};

use super::unit_text::unit_length;
use crate::report::Span;
use crate::value::name;

/// The kind of a token. Its text is found through the span that comes with it.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}&&[^\r\n]]+")]
#[logos(subpattern digits = r"[0-9]+(_[0-9]+)*")]
#[logos(subpattern real = r"((?&digits)(\.(?&digits))?|\.(?&digits))([eE][+-]?[0-9]+)?")]
pub(crate) enum Token {
    #[regex(r"(?&real)[du]?", number)]
    #[regex(r"0[xX][0-9a-fA-F]+(_[0-9a-fA-F]+)*u?", number)]
    #[regex(r"0[oO][0-7]+(_[0-7]+)*u?", number)]
    #[regex(r"0[bB][01]+(_[01]+)*u?", number)]
    Number,
    #[token("'", |lexer| quoted(lexer, b'\''))]
    Text,
    #[regex(r"[a-zA-Z_[^\x00-\x7f\s\u{feff}]][a-zA-Z0-9_[^\x00-\x7f\s\u{feff}]]*", bare_name)]
    Name,
    #[token("\"", |lexer| quoted(lexer, b'"'))]
    QuotedName,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,

    #[token("?")]
    Question,
    #[token(":")]
    Colon,
    #[token("||")]
    #[token("or")]
    Or,
    #[token("&&")]
    #[token("and")]
    And,
    #[token("not")]
    Not,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    #[token("in")]
    In,
    #[token("??")]
    Coalesce,
    #[token("|")]
    Bar,
    #[token("xor")]
    Xor,
    #[token("&")]
    Ampersand,
    #[token("<<")]
    ShiftLeft,
    #[token(">>")]
    ShiftRight,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("//")]
    DoubleSlash,
    #[token("%")]
    Percent,
    #[token("!")]
    Bang,
    #[token("~")]
    Tilde,
    #[token("^")]
    #[token("**")]
    Power,
    #[token(".")]
    Dot,
    #[token(",")]
    Comma,
    #[token("=>")]
    Arrow,
    #[token("->")]
    Convert,
    /// The unit after a number or after `->`. `tokens` finds it, since the same text is a name anywhere else.
    Unit,
    #[token("=")]
    Assign,
    #[token(":=")]
    Derive,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenCurly,
    #[token("}")]
    CloseCurly,

    #[token(";")]
    Semicolon,
    #[regex(r"\r\n?|\n")]
    LineEnd,
    #[regex(r"#[^\r\n]*", allow_greedy = true)]
    Comment,
    /// Text that is not a valid token. `Parser::explain_invalid` works out what is wrong with it.
    Invalid,
}

/// Accepts a number unless letters or digits follow it directly. `2Alpha` and `0b12` each become one invalid token.
fn number(lexer: &mut Lexer<'_, Token>) -> bool {
    let rest = lexer.remainder();
    let run_on = rest.find(|c| !name::continues_name(c)).unwrap_or(rest.len());
    lexer.bump(run_on);
    run_on == 0
}

/// Accepts a name without quotes. The token's regex lets through nearly every character outside ASCII, so that the
/// rules for which of them a name may hold are kept in one place, `value::name`.
fn bare_name(lexer: &mut Lexer<'_, Token>) -> bool {
    lexer.slice().is_ascii() || name::is_bare(lexer.slice())
}

/// Extends the token to its closing quote. If the line has none, the rest of the line becomes one invalid token.
fn quoted(lexer: &mut Lexer<'_, Token>, quote: u8) -> bool {
    let rest = lexer.remainder().as_bytes();
    let mut escaped = false;
    let end = rest.iter().position(|&byte| {
        let ends = matches!(byte, b'\r' | b'\n') || (byte == quote && !escaped);
        escaped = byte == b'\\' && !escaped;
        ends
    });
    let closed = end.is_some_and(|end| rest[end] == quote);
    lexer.bump(end.unwrap_or(rest.len()) + usize::from(closed));
    closed
}

/// Every token of `text`, comments and invalid ones included. A keyword after a dot, as in `valve.in`, counts as a
/// name.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (Token, Span)> {
    let (mut lexer, mut previous) = (Token::lexer(text), Token::LineEnd);
    std::iter::from_fn(move || {
        if let Token::Number | Token::Convert = previous {
            let rest = lexer.remainder().trim_start_matches([' ', '\t', '\u{a0}', '\u{202f}']);
            let (start, follows_arrow) = (text.len() - rest.len(), previous == Token::Convert);
            if let Some(length) =
                unit_length(rest, follows_arrow).filter(|_| follows_arrow || start > lexer.span().end)
            {
                lexer.bump(start + length - lexer.span().end);
                previous = Token::Unit;
                return Some((Token::Unit, (start..start + length).into()));
            }
        }
        let (token, range) = (lexer.next()?, lexer.span());
        let is_key = previous == Token::Dot && name::KEYWORDS.contains(&&text[range.clone()]);
        let token = if is_key { Token::Name } else { token.unwrap_or(Token::Invalid) };
        previous = token;
        Some((token, range.into()))
    })
}

impl Token {
    pub fn is_name(self) -> bool {
        matches!(self, Token::Name | Token::QuotedName)
    }

    pub fn is_literal(self) -> bool {
        matches!(self, Token::Number | Token::Text | Token::True | Token::False | Token::Null)
    }

    /// The closing bracket that matches this token, if it is an opening bracket.
    pub fn closer(self) -> Option<Token> {
        match self {
            Token::OpenParen => Some(Token::CloseParen),
            Token::OpenSquare => Some(Token::CloseSquare),
            Token::OpenCurly => Some(Token::CloseCurly),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Token::CloseParen | Token::CloseSquare | Token::CloseCurly)
    }

    /// Whether something must follow this token. If a line ends with such a token, its statement continues on the next.
    pub fn wants_more(self) -> bool {
        super::operator::Infix::of(self).is_some()
            || matches!(
                self,
                Token::Not | Token::Bang | Token::Tilde | Token::Dot | Token::Assign | Token::Derive
            )
    }
}
