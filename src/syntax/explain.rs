//! Turns a parse error into a message that a person can act on.

use super::grammar::{ExpectedToken, ParseError, Piece, SpannedPiece};
use super::{Parser, Token};
use crate::report::{Diagnostic, Span, abridged};
use crate::value::name;

/// Characters that get pasted from documents and other languages, each with what to write in their place.
const LOOKALIKES: [(&str, &str); 10] = [
    ("×·∗", "*"),
    ("÷", "/"),
    ("−–—", "-"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("‘’", "'"),
    ("“”`", "\""),
    ("²", "^2"),
    ("³", "^3"),
];

impl Parser<'_, '_> {
    /// The fault for `parse_error`, which arose in `items`. `start` is the span of the token before the items. `end` is
    /// the span of the closing bracket after them, or `None` if they run to the end of the statement.
    pub(super) fn explain(
        &self,
        parse_error: ParseError,
        items: &[SpannedPiece],
        start: Span,
        end: Option<Span>,
    ) -> Diagnostic {
        let previous = parse_error.at.checked_sub(1).and_then(|index| items.get(index)).copied();
        let before = previous.map_or(start, |(_, span)| span);
        let found = items.get(parse_error.at).copied();
        let at = found.map(|(_, span)| span).or(end).unwrap_or(Span { start: before.end, end: before.end });
        let token = match found {
            Some((Piece::Token(token), _)) => Some(token),
            Some((Piece::Parameters, _)) => Some(Token::Arrow),
            _ => None,
        };
        match token {
            Some(Token::Invalid) => return self.explain_invalid(at),
            Some(Token::Arrow) => {
                let help = "it stands only as an argument, as in `map(xs, x => x * 2)`; \"at least\" is `>=`";
                return self.fault(at, "`=>` cannot stand here").with_help(help);
            }
            Some(token)
                if parse_error.at >= 2
                    && items[parse_error.at - 2].0 == Piece::Token(Token::Convert)
                    && !token.is_closer() =>
            {
                let help =
                    "a unit has no spaces in it; to go on with the result, put brackets around `x -> unit`";
                return self
                    .fault(at, format!("{} cannot follow a conversion", self.quote(at)))
                    .with_help(help);
            }
            Some(closer) if closer.is_closer() && parse_error.expected == ExpectedToken::Operator => {
                return self.fault(at, format!("this {} closes no bracket", self.quote(at)));
            }
            _ => {}
        }
        let wanted = match parse_error.expected {
            ExpectedToken::Value => "a value",
            ExpectedToken::Operator => "an operator",
            ExpectedToken::Key => "a key",
            ExpectedToken::Colon => "`:`",
            ExpectedToken::In => "`in`",
            ExpectedToken::Unit => "a unit",
        };
        let after =
            if before.start == before.end { String::new() } else { format!(" after {}", self.quote(before)) };
        let instead = if at.start == at.end { String::new() } else { format!(", found {}", self.quote(at)) };
        let fault = self
            .fault(at, format!("expected {wanted}{after}{instead}"))
            .with_label(format!("expected {wanted}"));
        let next = items.get(parse_error.at + 1).map(|&(piece, _)| piece);
        fault.with_help_if(self.advice(parse_error.expected, previous, found, next))
    }

    /// Help for a common mistake, guessed from the piece at which parsing stopped and the pieces around it.
    fn advice(
        &self,
        expected: ExpectedToken,
        previous: Option<SpannedPiece>,
        found: Option<SpannedPiece>,
        next: Option<Piece>,
    ) -> Option<String> {
        let ((found, at), previous_token) = (found?, previous.map(|(piece, _)| piece));
        let text = |span| abridged(self.source.slice(span));
        let before = previous.map(|(_, span)| text(span)).unwrap_or_default();
        let is_factor = |piece| match piece {
            Piece::Token(token) => token.is_name() || token == Token::Number,
            _ => true,
        };
        // In `2 * x per day`, a word stands between two values. It is meant as an operator, and not as a factor.
        let is_product = is_factor(found)
            && (found, previous_token) != (Piece::Token(Token::QuotedName), Some(Piece::Token(Token::Name)))
            && previous_token.is_some_and(is_factor)
            && !next
                .is_some_and(|next| is_factor(next) || matches!(next, Piece::Token(it) if it.is_literal()));
        Some(match (expected, found) {
            (ExpectedToken::Operator, Piece::Token(Token::Assign)) => "to compare, write `==`".to_owned(),
            (ExpectedToken::Operator, Piece::Token(Token::Semicolon)) => {
                "only a script can hold statements".to_owned()
            }
            (ExpectedToken::Operator, Piece::Token(Token::Comma))
                if previous_token == Some(Piece::Token(Token::Number)) =>
            {
                "a decimal mark is a point, and digits are grouped with `_`, as in `1_234.5`".to_owned()
            }
            (ExpectedToken::Operator, Piece::Token(Token::Name)) if previous_token == Some(found) => {
                format!("a name with a space needs double quotes: `\"{before} {}\"`", text(at))
            }
            (ExpectedToken::Operator, _) if is_product => {
                format!("to multiply, write `{before} * {}`", text(at))
            }
            (ExpectedToken::Value, Piece::Token(Token::Greater)) if before == "<" => {
                "\"not equal\" is `!=`".to_owned()
            }
            (ExpectedToken::Value, Piece::Token(Token::Assign)) if before == "==" => {
                "to compare, write `==`".to_owned()
            }
            (ExpectedToken::Value, Piece::Token(Token::DoubleSlash)) => {
                "a comment starts with `#`".to_owned()
            }
            (ExpectedToken::Key, Piece::Operand(_)) => {
                "a function is called as `f(x)`, not as `x.f()`".to_owned()
            }
            (ExpectedToken::Value | ExpectedToken::Key, _) if name::KEYWORDS.contains(&&*text(at)) => {
                format!("as a name, it needs double quotes: `\"{}\"`", text(at))
            }
            _ => return None,
        })
    }

    /// The fault for a `Token::Invalid`: an unclosed quote, a malformed number or a character that is not allowed.
    pub(super) fn explain_invalid(&self, span: Span) -> Diagnostic {
        let text = self.source.slice(span);
        if let Some(quote) = text.chars().next().filter(|c| matches!(c, '\'' | '"')) {
            return self.fault(span, format!("expected a closing `{quote}` on this line"));
        }
        if text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let (number, rest) =
                text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(0));
            let help = (name::is_bare(rest) && number != "0" && !rest.starts_with('_'))
                .then(|| format!("to multiply, write `{} * {}`", abridged(number), abridged(rest)));
            return self.fault(span, format!("{} is not a number", self.quote(span))).with_help_if(help);
        }
        let fits =
            |offset: usize, c: char| if offset == 0 { name::starts_name(c) } else { name::continues_name(c) };
        let (offset, odd) = text.char_indices().find(|&(offset, c)| !fits(offset, c)).unwrap_or((0, '?'));
        let start = span.start as usize + offset;
        let meant = LOOKALIKES.iter().find(|(lookalikes, _)| lookalikes.contains(odd));
        self.fault((start..start + odd.len_utf8()).into(), format!("unexpected character `{odd}`"))
            .with_help_if(meant.map(|(_, meant)| format!("write `{meant}`")))
    }

    /// The fault for a bracket that was opened at `opened`, and should have been closed at `at`.
    pub(super) fn explain_unclosed(&self, opener: Token, opened: Span, at: Span) -> Diagnostic {
        let closer = match opener {
            Token::OpenParen => ')',
            Token::OpenSquare => ']',
            _ => '}',
        };
        let instead = if at.start == at.end { String::new() } else { format!(", found {}", self.quote(at)) };
        self.fault(at, format!("expected a closing `{closer}`{instead}"))
            .with_label(format!("expected `{closer}`"))
            .with_related(self.source.place(opened), "opened here")
    }

    fn quote(&self, span: Span) -> String {
        format!("`{}`", abridged(self.source.slice(span)))
    }
}
