//! The lexer.

use logos::{Lexer, Logos};

use crate::report::Span;
use crate::value::name;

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
    /// Text that is no token. `explain` works out why.
    Invalid,
}

/// A number that runs on into letters, as `2Alpha` or `0b12` do, is one invalid token.
fn number(lexer: &mut Lexer<'_, Token>) -> bool {
    let rest = lexer.remainder();
    let run_on = rest.find(|c| !name::continues_name(c)).unwrap_or(rest.len());
    lexer.bump(run_on);
    run_on == 0
}

/// The pattern takes all that is not ASCII, so that `name` alone says what a name is.
fn bare_name(lexer: &mut Lexer<'_, Token>) -> bool {
    lexer.slice().is_ascii() || name::is_bare(lexer.slice())
}

/// Runs to the closing quote. Without one on its line, the rest of the line is one invalid token.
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

/// Every token of `text`, comments and invalid ones included.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (Token, Span)> {
    let mut after_dot = false;
    Token::lexer(text).spanned().map(move |(token, range)| {
        let is_key = after_dot && name::KEYWORDS.contains(&&text[range.clone()]);
        let token = if is_key { Token::Name } else { token.unwrap_or(Token::Invalid) };
        after_dot = token == Token::Dot;
        (token, range.into())
    })
}

impl Token {
    pub fn is_name(self) -> bool {
        matches!(self, Token::Name | Token::QuotedName)
    }

    pub fn is_literal(self) -> bool {
        matches!(self, Token::Number | Token::Text | Token::True | Token::False | Token::Null)
    }

    /// The bracket that closes this one.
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

    /// Whether something must follow, so that a line that ends here goes on.
    pub fn wants_more(self) -> bool {
        super::operator::Infix::of(self).is_some()
            || matches!(
                self,
                Token::Not | Token::Bang | Token::Tilde | Token::Dot | Token::Assign | Token::Derive
            )
    }
}
