//! Puts the clues of a run together, and words the report for a guess that is refuted.

use std::collections::HashMap;
use std::sync::Arc;

use super::clue::{Clue, Guess};
use crate::report::{Diagnostic, ErrorKind, Place, abridged};
use crate::stream::csv::loose_name;
use crate::stream::description::Basis;
use crate::stream::reports::text_order_in_doubt;
use crate::value::DateOrder;
use crate::value::name::{for_message, quoted_if_needed};

/// A clue, with its cell and the name of its column.
pub struct PlacedClue {
    pub clue: Clue,
    pub column: Arc<str>,
    pub cell: Place,
}

/// What the inputs so far have shown of each guess.
#[derive(Default)]
pub struct Ledger {
    /// A guess that is made for each column has that column's loose name beside it.
    entries: HashMap<(Guess, Option<String>), Entry>,
    /// The number of the current input.
    input: usize,
}

#[derive(Default)]
struct Entry {
    /// The first cell that was read by the guess without its own input being certain of it.
    assumed: Option<Place>,
    /// The first cell that was read by it, and the first that refuted it, each in the latest input that had one.
    relied: Option<(usize, Place)>,
    refuted: Option<(usize, Place)>,
    /// The latest input that has been warned of a doubtful basis.
    warned_input: Option<usize>,
    /// Whether the guess has been proved, or reported as refuted.
    is_closed: bool,
}

impl Ledger {
    pub fn start_input(&mut self) {
        self.input += 1;
    }

    /// Takes the next clue, and returns what is to be reported because of it.
    ///
    /// Files may differ from each other. So one input refutes a guess about another only if that was not certain.
    pub fn note(&mut self, PlacedClue { clue, column, cell }: PlacedClue) -> Option<Diagnostic> {
        let (Clue::Relies(guess, _) | Clue::Refutes(guess) | Clue::Proves(guess)) = clue;
        let entry =
            self.entries.entry((guess, guess.is_of_column().then(|| loose_name(&column)))).or_default();
        let input = self.input;
        let keep_first = |known: &mut Option<(usize, Place)>| {
            *known =
                known.take().filter(|(its_input, _)| *its_input == input).or(Some((input, cell.clone())));
        };
        match clue {
            Clue::Relies(_, basis) => {
                keep_first(&mut entry.relied);
                entry.assumed = entry.assumed.take().or((basis != Basis::Certain).then(|| cell.clone()));
            }
            Clue::Refutes(_) => keep_first(&mut entry.refuted),
            Clue::Proves(_) => entry.is_closed = true,
        }
        if let Some((refuting_input, refuting)) = entry.refuted.clone().filter(|_| !entry.is_closed)
            && let in_same_input = entry.relied.clone().filter(|(its_input, _)| *its_input == refuting_input)
            && let Some(relying) = entry.assumed.clone().or(in_same_input.map(|(_, cell)| cell))
        {
            entry.is_closed = true;
            return refuted(guess, &column, relying, refuting);
        }
        let is_doubtful = matches!(clue, Clue::Relies(_, Basis::Doubtful));
        (is_doubtful && entry.warned_input.replace(input) != Some(input)).then(|| doubtful(guess, cell))?
    }
}

/// The warning for the first `cell` that is read by a guess with little to go on.
fn doubtful(guess: Guess, cell: Place) -> Option<Diagnostic> {
    let (message, help) = match guess {
        Guess::Mark(_) | Guess::QuotedMark(_) => (
            "the point is taken for the decimal mark, but no number that is read shows that".to_owned(),
            "if the decimal mark is the comma, give `--decimal comma`; to silence this, give `--decimal point`"
                .to_owned(),
        ),
        Guess::DateOrder(_, order) => {
            let order = order.name();
            (
                format!(
                    "the dates are read in the order {order}, but a year of two digits could stand at either end"
                ),
                format!(
                    "if that is wrong, give `--dates` another order; to silence this, give `--dates {order}`"
                ),
            )
        }
        Guess::Offsets => (
            "this is read as a time with an offset, but it could be a range".to_owned(),
            "if it is a range, cut off its end with `slice(…, 0, -6)`; a format with `%z` silences this".to_owned(),
        ),
        Guess::Ranges => (
            "this is read as a range of times, but it could be a time with an offset".to_owned(),
            "a format with `%z` reads an offset; `slice(…, 0, -6)` cuts off the end of a range, and silences this".to_owned(),
        ),
        Guess::Record => (
            format!("line {} has a label in place of its date, but counts as a record", cell.location().line()),
            "if it has totals, leave it out with `--where`".to_owned(),
        ),
        Guess::TextOrder => return Some(text_order_in_doubt(cell)),
        _ => return None,
    };
    Some(Diagnostic::warning(ErrorKind::Invalid, message).at(cell).with_help(help))
}

/// The report for a guess that one cell has relied on and another has refuted. It is an error if values that have been
/// computed are probably wrong, and a warning if they may well be what was meant.
fn refuted(guess: Guess, column: &str, relying: Place, refuting: Place) -> Option<Diagnostic> {
    let (error, warning) = (Diagnostic::new, Diagnostic::warning);
    let (name, in_formula) = (for_message(column), abridged(quoted_if_needed(column)));
    let (report, label, help) = match guess {
        Guess::DateOrder(_, order) => (
            error(ErrorKind::Invalid, format!("this date is not in the order {}, in which others are read", order.name())),
            format!("read as {}", order.name()),
            format!(
                "give the order of the dates, as in `--dates {}`",
                if order == DateOrder::Dmy { DateOrder::Mdy } else { DateOrder::Dmy }.name()
            ),
        ),
        Guess::Mark(mark) | Guess::QuotedMark(mark) => (
            error(ErrorKind::Invalid, format!("this number has a decimal {}, but others are read with a {}", mark.other().name(), mark.name())),
            format!("read with a decimal {}", mark.name()),
            format!("if that is wrong, give `--decimal {}`", mark.other().name()),
        ),
        Guess::OutputMark(mark) => {
            let (own, other) = (mark.name(), mark.other().name());
            let message = format!("this number has a decimal {other}, but the output has begun with a {own}");
            let help = format!("give `--decimal {other}`; if the inputs differ, name the columns in place of `--keep`");
            return Some(at_line(warning(ErrorKind::Invalid, message), refuting).with_help(help));
        }
        Guess::Offsets => (
            error(ErrorKind::Invalid, "this looks like a range of times, but others are read as times with an offset".to_owned()),
            "read with an offset".to_owned(),
            format!("if all are ranges, cut off their ends with `slice({in_formula}, 0, -6)`; a format with `%z` reads offsets"),
        ),
        Guess::Seconds => {
            let message = format!("this number is read as seconds since 1970, but {name} also has dates");
            return Some(at_line(warning(ErrorKind::Invalid, message), relying)
                .with_related(refuting, "a date")
                .with_help(format!("if it means no reading, name it with `--missing`; `timestamp({in_formula}, 'unix')` silences this")));
        }
        Guess::Numbers => (
            warning(ErrorKind::Type, format!("{name} holds text, but was taken to hold numbers")),
            "read as no reading".to_owned(),
            "if that is text too, give the column the `Type` string in a config; `--missing` with it silences this".to_owned(),
        ),
        Guess::Text => (
            warning(ErrorKind::Type, format!("{name} holds numbers or dates, but was taken to hold text")),
            "read as text".to_owned(),
            "name the words that mean no reading with `--missing`, or give the column a `Type` in a config".to_owned(),
        ),
        Guess::NoCodes => (
            warning(ErrorKind::Type, format!("{name} holds codes, but those that look like numbers are written as numbers")),
            "written as a number".to_owned(),
            format!("`string({in_formula})` writes them all as text"),
        ),
        Guess::Ranges | Guess::Record | Guess::TextOrder => return None,
    };
    Some(at_line(report, refuting).with_related(relying, label).with_help(help))
}

fn at_line(report: Diagnostic, cell: Place) -> Diagnostic {
    let line = cell.location().line();
    report.at(cell).about(format_args!("line {line}"))
}
