//! The guesses that a record can refute, and what a cell can have to do with them.

use smallvec::SmallVec;

use crate::document::loose::DecimalMark;
use crate::stream::description::{Basis, Conventions, KnownMark};
use crate::stream::token::TokenKind;
use crate::value::DateOrder;
use crate::value::time::DateStyle;

/// One way to read cells that could be read in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guess {
    DateOrder(DateStyle, DateOrder),
    Mark(DecimalMark),
    /// The quoted numbers of one column between commas have this mark.
    QuotedMark(DecimalMark),
    /// The output has begun with this mark, because the input was taken to have it.
    OutputMark(DecimalMark),
    /// The `-05:00` of `04:00-05:00` is an offset.
    Offsets,
    /// It is the end of a range.
    Ranges,
    /// A number in a column of times is Unix seconds.
    Seconds,
    /// The column holds numbers, so `NA` is no reading.
    Numbers,
    /// The column holds text, and `NA` is text too.
    Text,
    /// The column holds no codes, so its numbers are written to JSON as numbers.
    NoCodes,
    /// A row is a record, although it has a label in place of its date.
    Record,
    /// Times or dates have the same order as their texts.
    TextOrder,
}

impl Guess {
    /// Whether the guess is made for each column, and not once for an input.
    pub fn is_of_column(self) -> bool {
        !matches!(self, Guess::DateOrder(..) | Guess::Mark(_) | Guess::OutputMark(_))
    }
}

/// What one cell has to do with a guess.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clue {
    /// The cell is read by the guess.
    Relies(Guess, Basis),
    Refutes(Guess),
    /// The cell shows that the guess is right, whatever other cells have.
    Proves(Guess),
}

pub type Clues = SmallVec<[Clue; 4]>;

/// A cell, with the conventions by which it is read.
#[derive(Clone, Copy)]
pub struct WatchedCell<'c> {
    pub text: &'c str,
    pub mark: KnownMark,
    pub conventions: &'c Conventions,
}

/// One thing to watch a column for.
pub trait Topic {
    /// A quick test that nearly every cell fails, so that watching costs little. `cell` is without its quotes.
    fn may_have_clue(&mut self, cell: &[u8], kind: TokenKind) -> bool;

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues;

    /// Whether no further cell could matter.
    fn is_done(&self) -> bool {
        false
    }
}
