//! Finds the habits that a fault may come from, and writes each in our form, with the brackets that it needs.

use std::ops::Range;

use super::matching::Match;
use super::table::{ANY_TEXT, Habit, Slot};
use super::words::{Line, Role};
use crate::report::ErrorKind;
use crate::syntax::Token;
use crate::syntax::operator::Precedence;

/// A habit that fits a part of a line.
pub(crate) struct Rewrite<'t> {
    pub habit: &'static Habit,
    /// The part that it fits.
    pub bytes: Range<usize>,
    /// That part in our form, if we have one.
    pub ours: Option<String>,
    /// The operands that must be text for the habit to be meant.
    pub texts: Vec<&'t str>,
    /// The function that is called, if the habit takes any, as that of a method call does.
    pub function: Option<&'t str>,
}

impl<'t> Rewrite<'t> {
    /// The rewrites for a fault of this `kind` at the byte `offset`, the likeliest first.
    pub fn all(line: &Line<'t>, offset: usize, kind: ErrorKind) -> impl Iterator<Item = Rewrite<'t>> {
        let at = line.index_at(offset);
        let is_there =
            |habit: &&Habit| line.words.iter().any(|it| it.text.eq_ignore_ascii_case(habit.landmark));
        let matches = Habit::all().iter().filter(is_there).flat_map(move |habit| {
            (0..line.words.len())
                .filter_map(move |anchor| Some((habit, Match::at(&habit.theirs, line, anchor)?)))
        });
        matches
            .filter(move |(habit, found)| explains(&habit.theirs, found, line, at, kind))
            .map(|(habit, found)| Rewrite::of(habit, &found, line))
    }

    fn of(habit: &'static Habit, found: &Match<'t>, line: &Line<'t>) -> Rewrite<'t> {
        let theirs = &habit.theirs;
        let slots = || (0..theirs.words.len()).filter(|&index| Slot::of(theirs, index) != Slot::Itself);
        let part = |name: &str| slots().find(|&it| theirs.words[it].text == name).map(|it| &found.parts[it]);
        let text_of = |words: &Range<usize>| &line.text[line.bytes(words)];

        let (ours, mut text, mut copied) = (&habit.ours, String::new(), 0);
        for (index, word) in ours.words.iter().enumerate() {
            text += &ours.text[std::mem::replace(&mut copied, word.bytes.end)..word.bytes.start];
            text += &match (Slot::of(ours, index), part(word.text)) {
                (Slot::Itself, _) | (_, None) => word.text.replace(ANY_TEXT, found.text.unwrap_or_default()),
                (_, Some(words)) => {
                    bracketed(text_of(words), loosest(line, words.clone()), ours, &(index..index + 1))
                }
            };
        }
        let (whole, count) = (found.whole(), ours.words.len());
        Rewrite {
            habit,
            bytes: line.bytes(&whole),
            ours: (count > 0).then(|| bracketed(&text, loosest(ours, 0..count), line, &whole)),
            texts: ["text", "text2"].into_iter().filter_map(part).map(text_of).collect(),
            function: part("f").map(text_of),
        }
    }
}

/// Whether a fault at the word `at` is one that `form` would cause, and not one within an operand.
fn explains(form: &Line<'_>, found: &Match<'_>, line: &Line<'_>, at: usize, kind: ErrorKind) -> bool {
    let is_syntax = kind == ErrorKind::Syntax;
    found.parts.iter().enumerate().any(|(index, words)| {
        let word = &form.words[index];
        match Slot::of(form, index) {
            _ if matches!(word.role, Role::Open | Role::Close) || word.token == Token::Comma => false,
            // The parser stops one word late if it takes a word for a unit or a name, as in `1 if c` and `NOT c`.
            Slot::Itself => words.start == at || (is_syntax && words.end == at && word.role != Role::Access),
            Slot::Name => is_syntax && words.start == at,
            Slot::Arguments => is_syntax && words.contains(&at) && line.words[at].token == Token::Comma,
            Slot::Text => kind == ErrorKind::Type && words.start == at,
            Slot::Operand => false,
        }
    })
}

fn loosest(line: &Line<'_>, words: Range<usize>) -> Option<Precedence> {
    line.operators(words).map(|(_, level)| level).min()
}

/// `text`, whose loosest operator has the precedence `own`, as it must be written in the `place` of some words of `line`.
fn bracketed(text: &str, own: Option<Precedence>, line: &Line<'_>, place: &Range<usize>) -> String {
    use Precedence::{BitOr, Coalesce, Comparison, Conditional, Power, Product};
    let Some(own) = own else { return text.to_owned() };
    let is_ambiguous =
        |other: Precedence| own.min(other) == Coalesce && (BitOr..=Product).contains(&own.max(other));
    let is_torn_by_left = match line.role(place.start.checked_sub(1)) {
        Some(Role::Operator(other)) => {
            other > own || (other == own && own != Conditional) || is_ambiguous(other)
        }
        _ => false,
    };
    let is_torn_by_right = match line.role(Some(place.end)) {
        Some(Role::Operator(other)) if other == own => {
            matches!(own, Comparison | Power) || line.words[place.end].token == Token::Question
        }
        Some(Role::Operator(other)) => other > own || is_ambiguous(other),
        other => matches!(other, Some(Role::Access | Role::Open)),
    };
    if is_torn_by_left || is_torn_by_right { format!("({text})") } else { text.to_owned() }
}
