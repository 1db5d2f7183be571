//! Cuts a line into words, and gives each the role that it would have in the language that it comes from.

use std::ops::Range;

use logos::Logos;

use crate::syntax::operator::{Infix, Precedence};
use crate::syntax::{Token, UnaryOp};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Operand,
    Open,
    Close,
    /// A `.`, or one half of `::`.
    Access,
    Operator(Precedence),
    /// What no operand reaches across: `,`, `;`, `=>`, and the `=` of a statement.
    Separator,
}

pub(super) struct Word<'t> {
    pub token: Token,
    pub text: &'t str,
    pub bytes: Range<usize>,
    pub role: Role,
    pub follows_operand: bool,
}

/// One line of source text, which need not parse.
pub(crate) struct Line<'t> {
    pub(super) text: &'t str,
    pub(super) words: Vec<Word<'t>>,
}

impl<'t> Line<'t> {
    /// Unlike the parser, this takes no word for a unit, so the `AND` of `a > 0 AND b` is an operator.
    pub fn new(text: &'t str) -> Line<'t> {
        let (mut words, mut follows_operand) = (Vec::<Word<'t>>::new(), false);
        for (token, bytes) in Token::lexer(text).spanned() {
            let (token, word) = (token.unwrap_or(Token::Invalid), &text[bytes.clone()]);
            let is_double = text[..bytes.start].ends_with(':') || text[bytes.end..].starts_with(':');
            let role = match token {
                Token::Comment => break,
                Token::Colon if is_double => Role::Access,
                Token::Assign if ends_in_target(&words) => Role::Separator,
                _ => role_of(token, word, follows_operand),
            };
            words.push(Word { token, text: word, bytes, role, follows_operand });
            // The `not` of `x not like y` is half of an operator, so the other half follows an operand too.
            follows_operand = matches!(role, Role::Operand | Role::Close)
                || (follows_operand && word.eq_ignore_ascii_case("not"));
        }
        Line { text, words }
    }

    /// The index of the word at the byte `offset`, or else of the next one.
    pub(super) fn index_at(&self, offset: usize) -> usize {
        self.words.partition_point(|word| word.bytes.end <= offset)
    }

    pub(super) fn role(&self, index: Option<usize>) -> Option<Role> {
        Some(self.words.get(index?)?.role)
    }

    /// The bytes of a run of words, which must not be empty.
    pub(super) fn bytes(&self, words: &Range<usize>) -> Range<usize> {
        self.words[words.start].bytes.start..self.words[words.end - 1].bytes.end
    }

    /// The words of a run that stand outside its brackets.
    pub(super) fn outer(&self, words: Range<usize>) -> impl Iterator<Item = &Word<'t>> {
        let mut depth = 0;
        self.words[words].iter().filter(move |word| {
            depth += i32::from(word.role == Role::Open) - i32::from(word.role == Role::Close);
            depth == 0 && word.role != Role::Close
        })
    }

    /// The precedence of each operator of a run that stands outside its brackets.
    pub(super) fn operators(&self, words: Range<usize>) -> impl Iterator<Item = (&'t str, Precedence)> {
        self.outer(words).filter_map(|word| match word.role {
            Role::Operator(level) => Some((word.text, level)),
            _ => None,
        })
    }

    /// The text of the word at `offset`.
    pub fn word_at(&self, offset: usize) -> &'t str {
        self.words.get(self.index_at(offset)).map_or("", |word| word.text)
    }

    /// Whether the word at `offset` has a `(` after it.
    pub fn is_call_at(&self, offset: usize) -> bool {
        self.words.get(self.index_at(offset) + 1).is_some_and(|next| next.token == Token::OpenParen)
    }

    /// The line with commas between arguments, if `offset` is at a `;` inside brackets. Where a spreadsheet separates
    /// arguments like that, a comma between digits is a decimal mark, so it becomes a point.
    pub fn with_commas(&self, offset: usize) -> Option<String> {
        let (mut text, mut depth, mut is_found) = (self.text.to_owned(), 0, false);
        for (index, word) in self.words.iter().enumerate() {
            depth += i32::from(word.role == Role::Open) - i32::from(word.role == Role::Close);
            let touches_number = |other: Option<usize>| {
                other.and_then(|other| self.words.get(other)).is_some_and(|other| {
                    other.token == Token::Number
                        && (other.bytes.end == word.bytes.start || other.bytes.start == word.bytes.end)
                })
            };
            match word.token {
                Token::Semicolon if depth > 0 => {
                    text.replace_range(word.bytes.clone(), ",");
                    is_found |= word.bytes.start == offset;
                }
                Token::Comma if touches_number(index.checked_sub(1)) && touches_number(Some(index + 1)) => {
                    text.replace_range(word.bytes.clone(), ".");
                    is_found |= word.bytes.start == offset && self.text.contains(';');
                }
                _ => {}
            }
        }
        is_found.then_some(text)
    }
}

/// Whether `words` end with what a statement defines: a name, or `fn` and a signature.
fn ends_in_target(words: &[Word<'_>]) -> bool {
    match words.rsplit(|word| word.token == Token::Semicolon).next().unwrap_or_default() {
        [name] => name.token.is_name(),
        [first, rest @ ..] => first.text == "fn" && rest.iter().all(|word| word.token != Token::Assign),
        [] => false,
    }
}

fn role_of(token: Token, text: &str, follows_operand: bool) -> Role {
    let infix = Infix::of(token).map(Infix::precedence);
    let prefix = UnaryOp::of(token).map(|(_, level)| level);
    let level = match token {
        _ if token.closer().is_some() => return Role::Open,
        _ if token.is_closer() => return Role::Close,
        Token::Dot => return Role::Access,
        Token::Comma | Token::Semicolon | Token::Arrow | Token::Derive => return Role::Separator,
        Token::Assign => Some(Precedence::Comparison),
        Token::Convert => Some(Precedence::Conditional),
        Token::Name | Token::Not => level_of_word(text, follows_operand),
        _ if follows_operand => infix.or(prefix),
        _ => prefix.or(infix),
    };
    level.map_or(Role::Operand, Role::Operator)
}

/// The precedence of a word that is an operator in some language. In the place of an operand, it is just a name.
fn level_of_word(word: &str, follows_operand: bool) -> Option<Precedence> {
    Some(match (&*word.to_ascii_lowercase(), follows_operand) {
        ("not", false) => Precedence::Not,
        (_, false) => return None,
        ("if" | "then" | "else" | "when" | "for" | "as", _) => Precedence::Conditional,
        ("or", _) => Precedence::Or,
        ("and", _) => Precedence::And,
        ("not" | "is" | "in" | "between" | "like" | "ilike" | "regexp", _) => Precedence::Comparison,
        ("xor", _) => Precedence::BitXor,
        ("mod" | "div", _) => Precedence::Product,
        _ => return None,
    })
}
