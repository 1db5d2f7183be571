//! Reads the table of habits. That happens once, when the first fault is explained.

use std::sync::LazyLock;

use super::words::{Line, Role, Word};
use crate::syntax::Token;
use crate::syntax::operator::Precedence;

/// What stands for `...` once the table is read, since three dots are not one token.
const ARGUMENTS: &str = "ARGUMENTS";

/// In a quoted text of a form, this stands for any text without wildcards.
pub(super) const ANY_TEXT: &str = "abc";

static TEXT: LazyLock<String> = LazyLock::new(|| include_str!("table.txt").replace("...", ARGUMENTS));

static HABITS: LazyLock<Vec<Habit>> = LazyLock::new(|| {
    let rows = TEXT.lines().filter(|row| !row.starts_with('#')).filter_map(|row| row.split_once(" | "));
    let habits = rows.flat_map(|(_, row)| {
        let (forms, rest) = row.split_once(" | ").unwrap_or((row, ""));
        let (ours, note) = match rest.strip_prefix("| ") {
            Some(note) => ("", note),
            None => rest.split_once(" | ").unwrap_or((rest, "")),
        };
        forms.split(" ~ ").map(move |theirs| Habit::new(Line::new(theirs), Line::new(ours), note))
    });
    // A call of a named function says more than an operator inside it, as `CAST(x AS INT)` does beside `x AS v`.
    let mut habits = Vec::from_iter(habits);
    habits.sort_by_key(|habit| habit.function().is_none());
    habits
});

/// One form from another language, and how it is written here.
pub(crate) struct Habit {
    pub(super) theirs: Line<'static>,
    /// It has no words if the note is all that can be said.
    pub(super) ours: Line<'static>,
    note: &'static str,
    /// The longest fixed word of their form. A line without it need not be searched.
    pub(super) landmark: &'static str,
}

/// What one word of a form stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Itself,
    Name,
    Operand,
    /// An operand that is certainly text.
    Text,
    Arguments,
}

impl Slot {
    pub fn of(form: &Line<'_>, index: usize) -> Slot {
        let Word { token, text, .. } = form.words[index];
        match text {
            "f" | "v" => Slot::Name,
            _ if token != Token::Name || form.role(index.checked_sub(1)) == Some(Role::Access) => {
                Slot::Itself
            }
            ARGUMENTS => Slot::Arguments,
            "text" | "text2" => Slot::Text,
            _ if matches!(text.as_bytes(), [b'a'..=b'z'] | b"xs" | b"ys") => Slot::Operand,
            _ => Slot::Itself,
        }
    }
}

impl Habit {
    fn new(theirs: Line<'static>, ours: Line<'static>, note: &'static str) -> Habit {
        let fixed = (0..theirs.words.len()).filter(|&index| Slot::of(&theirs, index) == Slot::Itself);
        let words = fixed.map(|index| theirs.words[index].text).filter(|word| !word.contains(ANY_TEXT));
        Habit { landmark: words.max_by_key(|word| word.len()).unwrap_or_default(), theirs, ours, note }
    }

    /// The function that their form is a call of, if it is one.
    fn function(&self) -> Option<&'static str> {
        (Slot::of(&self.theirs, 0) == Slot::Itself && self.theirs.is_call_at(0))
            .then(|| self.theirs.word_at(0))
    }

    /// Whether our form is just what is left of theirs when something is taken away, as with `=x`.
    pub fn is_removal(&self) -> bool {
        self.ours.words.len() == 1 && self.key().is_none()
    }

    pub(super) fn all() -> &'static [Habit] {
        &HABITS
    }

    /// The first habit that is a call of `function`, whatever its arguments.
    pub fn of_function(function: &str) -> Option<&'static Habit> {
        HABITS.iter().find(|habit| habit.function().is_some_and(|name| name.eq_ignore_ascii_case(function)))
    }

    pub fn note(&self) -> Option<&'static str> {
        Some(self.note).filter(|note| !note.is_empty())
    }

    /// Their form and ours, as the table has them, if we have one.
    pub fn forms(&self) -> Option<[String; 2]> {
        let forms = [&self.theirs, &self.ours].map(|form| form.text.replace(ARGUMENTS, "…"));
        (!self.ours.words.is_empty()).then_some(forms)
    }

    /// The one function, operator or word that our form comes down to, if there is one.
    pub fn key(&self) -> Option<&'static str> {
        let all = 0..self.ours.words.len();
        match (
            &Vec::from_iter(self.ours.operators(all.clone()))[..],
            &Vec::from_iter(self.ours.outer(all))[..],
        ) {
            ([(_, Precedence::Conditional), ..], _) => None,
            ([(first, _), others @ ..], _) => others.iter().all(|(other, _)| other == first).then_some(first),
            ([], [only])
                if only.text == self.ours.words[0].text && Slot::of(&self.ours, 0) == Slot::Itself =>
            {
                Some(only.text)
            }
            _ => None,
        }
    }
}
