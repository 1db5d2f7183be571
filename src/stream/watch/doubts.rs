//! The topics in which one cell is enough for a warning.

use smallvec::smallvec;

use super::clue::{Clue, Clues, Guess, Topic, WatchedCell};
use crate::stream::cell::CellKind;
use crate::stream::description::Basis;
use crate::stream::needs::OrderedAsText;
use crate::stream::token::TokenKind;
use crate::value::time::{is_uneven_clock, is_uneven_date};

/// Labels such as `Subtotal`, in the column that has the date of each record.
#[derive(Default)]
pub struct Labels {
    /// Whether the dates start with a word, as `Jan 5, 2024` does.
    has_worded_dates: bool,
    is_found: bool,
}

impl Topic for Labels {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        matches!(cell.trim_ascii_start(), [b'A'..=u8::MAX, ..])
            && !(self.has_worded_dates && cell.iter().any(u8::is_ascii_digit))
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        let kind = CellKind::of(cell.text);
        self.has_worded_dates |= kind == CellKind::Date;
        doubt_if(kind == CellKind::Text, Guess::Record, &mut self.is_found)
    }

    fn is_done(&self) -> bool {
        self.is_found
    }
}

/// Dates and times of day that are ordered as text, although they are not written for that.
pub struct TextOrder {
    ordered: OrderedAsText,
    /// Whether the cell that is being examined is a clock with spaces before it.
    is_padded_clock: bool,
    is_found: bool,
}

impl TextOrder {
    pub fn new(ordered: OrderedAsText) -> TextOrder {
        TextOrder { ordered, is_padded_clock: false, is_found: false }
    }
}

impl Topic for TextOrder {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        self.is_padded_clock = self.ordered == OrderedAsText::All
            && cell.starts_with(b" ")
            && matches!(cell.trim_ascii(), [b'0'..=b'2', _, b':', ..]);
        match cell.trim_ascii() {
            _ if self.is_padded_clock => true,
            [_, b':', ..] | [_, _, _, b':', ..] | [_, _, _, _, b':', ..] | [_, _, b':', .., b'm' | b'M'] => {
                true
            }
            [_, _, _, _, b'-', _, _, b'-', ..] | [_, _, b':', ..] => false,
            cell => {
                self.ordered >= OrderedAsText::Trimmed
                    && cell.iter().filter(|byte| b" ./-".contains(byte)).count() >= 2
            }
        }
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        let is_uneven = is_uneven_clock(cell.text)
            || (self.ordered >= OrderedAsText::Trimmed && is_uneven_date(cell.text));
        doubt_if(is_uneven || self.is_padded_clock, Guess::TextOrder, &mut self.is_found)
    }

    fn is_done(&self) -> bool {
        self.is_found
    }
}

fn doubt_if(is_in_doubt: bool, guess: Guess, is_found: &mut bool) -> Clues {
    *is_found |= is_in_doubt;
    if is_in_doubt { smallvec![Clue::Relies(guess, Basis::Doubtful)] } else { Clues::new() }
}
