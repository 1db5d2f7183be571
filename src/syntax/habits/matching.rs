//! Lays the form of a habit over the words of a line, and finds what each of its slots stands for.

use std::ops::Range;

use super::table::{ANY_TEXT, Slot};
use super::words::{Line, Role, Word};
use crate::syntax::Token;
use crate::syntax::operator::Precedence;

/// One place at which a form fits a line.
pub(super) struct Match<'t> {
    /// For each word of the form, the words of the line that it stands for.
    pub parts: Vec<Range<usize>>,
    /// What `ANY_TEXT` stands for.
    pub text: Option<&'t str>,
}

impl<'t> Match<'t> {
    /// Lays `form` over `line`, with its first word that is no operand on the word `anchor`.
    pub fn at(form: &Line<'_>, line: &Line<'t>, anchor: usize) -> Option<Match<'t>> {
        let (mut found, count) = (Match { parts: Vec::new(), text: None }, form.words.len());
        let level = form.operators(0..count).next().map(|(_, level)| level);
        let level = level.or((form.role(Some(1)) == Some(Role::Separator)).then_some(Precedence::Comparison));
        let has_left_operand = matches!(Slot::of(form, 0), Slot::Operand | Slot::Text);
        if line.words[anchor].follows_operand != has_left_operand
            || line.role(anchor.checked_sub(1)) == Some(Role::Access)
            || (form.words[0].token == Token::Assign && anchor > 0)
        {
            return None;
        }
        if has_left_operand {
            let is_postfix = matches!(form.words[count - 1].role, Role::Operator(_));
            found.parts.push(start_of_operand(line, anchor, level.filter(|_| !is_postfix))?..anchor);
        }
        let mut next = anchor;
        for index in found.parts.len()..count {
            let word = line.words.get(next)?;
            let end = match (Slot::of(form, index), form.words.get(index + 1)) {
                (Slot::Itself, _) => found.fits(&form.words[index], word).then_some(next + 1),
                (Slot::Name, _) => (word.token == Token::Name).then_some(next + 1),
                (slot, Some(until)) => end_before(line, next, until, slot == Slot::Arguments),
                (_, None) => end_of_operand(line, next, level),
            }?;
            found.parts.push(next..end);
            next = end;
        }
        // The form `None` is not the start of the call `none(x)`.
        let is_call = count == 1 && line.words.get(next).is_some_and(|word| word.token == Token::OpenParen);
        (!is_call).then_some(found)
    }

    pub fn whole(&self) -> Range<usize> {
        self.parts[0].start..self.parts[self.parts.len() - 1].end
    }

    fn fits(&mut self, wanted: &Word<'_>, word: &Word<'t>) -> bool {
        let Some((before, after)) = wanted.text.split_once(ANY_TEXT) else {
            return wanted.text.eq_ignore_ascii_case(word.text)
                && (wanted.role == Role::Access) == (word.role == Role::Access);
        };
        let inner = word.text.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
        self.text = inner.filter(|inner| !inner.contains(['%', '_', '\\']));
        self.text.is_some()
    }
}

/// Where the left operand of the operator at `end` starts. Without a `level`, the operand is a single term.
fn start_of_operand(line: &Line<'_>, end: usize, level: Option<Precedence>) -> Option<usize> {
    let groups_left = !matches!(level, Some(Precedence::Comparison | Precedence::Conditional));
    let is_looser = |other| level.is_none_or(|level| other < level || (other == level && !groups_left));
    let mut depth = 0;
    let before = line.words[..end].iter().rposition(|word| {
        depth += i32::from(word.role == Role::Close) - i32::from(word.role == Role::Open);
        depth < 0 || (depth == 0 && ends_operand(word, is_looser))
    });
    Some(before.map_or(0, |index| index + 1)).filter(|&start| start < end)
}

/// Where the right operand that starts at `start` ends.
fn end_of_operand(line: &Line<'_>, start: usize, level: Option<Precedence>) -> Option<usize> {
    let is_looser = |other| level.is_none_or(|level| other <= level);
    let mut depth = 0;
    let length = line.words[start..].iter().position(|word| {
        depth += i32::from(word.role == Role::Open) - i32::from(word.role == Role::Close);
        depth < 0 || (depth == 0 && word.follows_operand && ends_operand(word, is_looser))
    });
    let end = length.map_or(line.words.len(), |length| start + length);
    let is_operand = line.words[start].role != Role::Separator && line.words[start].token != Token::Assign;
    (is_operand && end > start && matches!(line.words[end - 1].role, Role::Operand | Role::Close))
        .then_some(end)
}

fn ends_operand(word: &Word<'_>, is_looser: impl Fn(Precedence) -> bool) -> bool {
    word.role == Role::Separator || matches!(word.role, Role::Operator(level) if is_looser(level))
}

/// Where the operand that starts at `start` meets the word `until`, if it does so within its own brackets.
fn end_before(line: &Line<'_>, start: usize, until: &Word<'_>, takes_commas: bool) -> Option<usize> {
    let mut depth = 0;
    for (index, word) in line.words.iter().enumerate().skip(start) {
        if depth == 0 && index > start && word.follows_operand && word.text.eq_ignore_ascii_case(until.text) {
            return Some(index);
        }
        let is_in_the_way = match word.token {
            Token::Comma => !takes_commas,
            Token::Semicolon => true,
            // Such a word starts the next clause, as a second `when` does.
            Token::Name => until.token == Token::Name && word.role == Role::Operator(Precedence::Conditional),
            _ => word.role == Role::Close,
        };
        if depth == 0 && is_in_the_way {
            return None;
        }
        depth += i32::from(word.role == Role::Open) - i32::from(word.role == Role::Close);
    }
    None
}
