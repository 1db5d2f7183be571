//! The things that a column is watched for, with the clues that each finds in a cell.

use smallvec::smallvec;

use super::clue::{Clue, Clues, Guess, Topic, WatchedCell};
use crate::document::loose::DecimalMark;
use crate::stream::cell::{
    CellKind, MarkEvidence, TimeCell, is_code, is_marker_word, is_plainly_ambiguous, mark_evidence,
    spells_number, with_sign_first,
};
use crate::stream::description::{Basis, ColumnTraits, Suffixes};
use crate::stream::guess::{MarkScope, date_with_order, may_depend_on_order};
use crate::stream::token::TokenKind;
use crate::value::DateOrder;
use crate::value::time::{ClockPair, Suffix};

/// The order of day, month and year.
pub struct Orders {
    is_read: bool,
    /// The start of the last cell that was examined. Most times share their date with the one before.
    last: Option<[u8; 10]>,
}

impl Orders {
    pub fn new(is_read: bool) -> Orders {
        Orders { is_read, last: None }
    }
}

impl Topic for Orders {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        let start = cell.first_chunk().copied();
        (start.is_none() || std::mem::replace(&mut self.last, start) != start) && may_depend_on_order(cell)
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        // In a column that is not read, `25-10-11` may as well be a part number.
        let Some(date) = date_with_order(cell.text).filter(|date| self.is_read || !date.has_short_year)
        else {
            return Clues::new();
        };
        let guess = |order| Guess::DateOrder(date.style, order);
        let impossible = DateOrder::ALL.into_iter().filter(|&order| date.reading(order).is_none());
        let mut clues: Clues = impossible.map(guess).map(Clue::Refutes).collect();
        let is_same_either_way =
            date.dates().len() == 1 && date.reading(DateOrder::Dmy) == date.reading(DateOrder::Mdy);
        if let Some(order) = cell.conventions.dates.order_of(date.style)
            && date.reading(order).is_some()
            && self.is_read
            && !is_same_either_way
        {
            let basis = match cell.conventions.basis_of_order(date.style) {
                Basis::Doubtful if date.dates().len() == 1 => Basis::Certain,
                basis => basis,
            };
            clues.push(Clue::Relies(guess(order), basis));
        }
        clues
    }
}

/// The decimal mark of a column that is read as numbers.
pub struct Marks {
    scope: MarkScope,
    /// Whether a cell has relied on the mark. Most others then need no closer look.
    has_ambiguous: bool,
    /// Whether the mark is certain, and a cell has shown it. A cell with the other mark is then an error of its own.
    is_done: bool,
}

impl Marks {
    pub fn new(scope: MarkScope) -> Marks {
        Marks { scope, has_ambiguous: false, is_done: false }
    }
}

impl Topic for Marks {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], kind: TokenKind) -> bool {
        self.scope.covers(kind)
            && !self.is_done
            && !(self.has_ambiguous && is_plainly_ambiguous(cell))
            && cell.iter().any(|byte| matches!(byte, b'.' | b','))
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        let guess = if self.scope == MarkScope::QuotedByColumn { Guess::QuotedMark } else { Guess::Mark };
        let is_certain = cell.mark.basis == Basis::Certain;
        match (mark_evidence(&with_sign_first(cell.text)), cell.mark.mark) {
            (MarkEvidence::Ambiguous, Some(mark)) if !is_certain => {
                self.has_ambiguous = true;
                smallvec![Clue::Relies(guess(mark), cell.mark.basis)]
            }
            (MarkEvidence::Shows(shown), _) => {
                self.is_done = is_certain;
                smallvec![Clue::Refutes(guess(shown.other()))]
            }
            _ => Clues::new(),
        }
    }

    fn is_done(&self) -> bool {
        self.is_done
    }
}

/// The decimal mark that the output has begun with.
pub struct OutputMark {
    mark: DecimalMark,
    is_refuted: bool,
}

impl OutputMark {
    pub fn new(mark: DecimalMark) -> OutputMark {
        OutputMark { mark, is_refuted: false }
    }
}

impl Topic for OutputMark {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        let other = if self.mark == DecimalMark::Point { b',' } else { b'.' };
        !self.is_refuted && cell.iter().filter(|&&byte| byte == other).count() == 1
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        self.is_refuted = match mark_evidence(&with_sign_first(cell.text)) {
            MarkEvidence::Shows(shown) => shown != self.mark,
            MarkEvidence::Ambiguous => cell.mark.mark == Some(self.mark.other()),
            MarkEvidence::None => false,
        };
        let guess = Guess::OutputMark(self.mark);
        if self.is_refuted {
            smallvec![Clue::Relies(guess, Basis::Assumed), Clue::Refutes(guess)]
        } else {
            Clues::new()
        }
    }

    fn is_done(&self) -> bool {
        self.is_refuted
    }
}

/// Whether `04:00-05:00` is a time with an offset, or a range.
pub struct Offsets {
    column: Suffixes,
    /// The suffix of the last cell that was examined. Once the column has a verdict, the same suffix gives no new clue.
    last: Option<[u8; 5]>,
}

impl Offsets {
    pub fn new(traits: ColumnTraits) -> Offsets {
        Offsets { column: traits.suffixes, last: None }
    }
}

impl Topic for Offsets {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        let has_pair = match cell.trim_ascii_end() {
            [before @ .., _, b':', _, _, b'-', _, _, b':', _, _] => !matches!(before, [.., b':', _]),
            [.., b' ', _, _, _, _, b'-', _, _, _, _] | [_, _, _, _, b'-', _, _, _, _] => true,
            _ => false,
        };
        let suffix = cell.trim_ascii_end().last_chunk().copied();
        has_pair && (std::mem::replace(&mut self.last, suffix) != suffix || self.column.shown().is_none())
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        let (Some(pair), shown) = (ClockPair::of(cell.text), self.column.shown()) else {
            return Clues::new();
        };
        let follows_range = shown.is_none() && self.column.last.is_some_and(|last| last.is_range_like(pair));
        let is_weak = pair.certain.is_none() && pair.second != 0 && self.column.is_weak();
        match pair.suffix(shown.or(cell.conventions.dates.suffix)) {
            Suffix::EndOfRange if is_weak => {
                smallvec![Clue::Relies(Guess::Ranges, Basis::Doubtful), Clue::Refutes(Guess::Offsets)]
            }
            Suffix::EndOfRange => smallvec![Clue::Refutes(Guess::Offsets)],
            Suffix::Offset if follows_range => smallvec![Clue::Refutes(Guess::Offsets)],
            Suffix::Offset if is_weak && !pair.is_iso => {
                smallvec![Clue::Relies(Guess::Offsets, Basis::Doubtful)]
            }
            Suffix::Offset if shown.is_some() => smallvec![Clue::Relies(Guess::Offsets, Basis::Certain)],
            Suffix::Offset => smallvec![Clue::Relies(Guess::Offsets, Basis::Assumed)],
            Suffix::Unknown => Clues::new(),
        }
    }
}

/// Numbers among dates, in a column that is read as times.
pub struct Seconds {
    /// Whether the sample has had a date. A small number is then an error of its own.
    refuses_small_numbers: bool,
    has_seconds: bool,
    has_date: bool,
}

impl Seconds {
    pub fn new(traits: ColumnTraits) -> Seconds {
        Seconds { refuses_small_numbers: traits.has_date, has_seconds: false, has_date: false }
    }
}

impl Topic for Seconds {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        if TimeCell::is_seconds(cell) { !self.has_seconds } else { !self.has_date }
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        match TimeCell::of(cell.text) {
            TimeCell::SmallNumber if self.refuses_small_numbers => Clues::new(),
            TimeCell::SmallNumber | TimeCell::Seconds => {
                self.has_seconds = true;
                smallvec![Clue::Relies(Guess::Seconds, Basis::Assumed)]
            }
            TimeCell::Date => {
                self.has_date = true;
                smallvec![Clue::Refutes(Guess::Seconds)]
            }
            TimeCell::Other => Clues::new(),
        }
    }

    fn is_done(&self) -> bool {
        self.has_seconds && self.has_date
    }
}

/// Whether a column holds numbers or text, which decides what a marker such as `NA` means.
pub struct NumbersOrText {
    /// This is `None` if the sample has had a number or a date, which settles it.
    guess: Option<Guess>,
    /// Whether all its text relies on the guess, and not only its markers.
    is_measured: bool,
    has_value: bool,
    has_marker: bool,
    has_text: bool,
}

impl NumbersOrText {
    pub fn new(traits: ColumnTraits, is_measured: bool) -> NumbersOrText {
        let guess = (!traits.has_number_or_date).then_some(if traits.has_text {
            Guess::Text
        } else {
            Guess::Numbers
        });
        let is_settled = guess.is_none();
        NumbersOrText { guess, is_measured, has_value: false, has_marker: is_settled, has_text: is_settled }
    }
}

impl Topic for NumbersOrText {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        let is_part_of_value =
            |byte: &u8| matches!(byte, b'+'..=b':' | b' ' | b'\'' | b'e' | b'E' | b'T' | b'Z' | 0x80..);
        match cell.trim_ascii_start() {
            [] => false,
            _ if !self.has_text => true,
            [_, b':', ..] | [_, _, b':', ..] => false,
            cell @ [b'+'..=b'9', ..] if !self.has_value && cell.iter().all(is_part_of_value) => true,
            cell => !self.has_marker && is_marker_word(cell),
        }
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        let relies = self.guess.map(|guess| Clue::Relies(guess, Basis::Assumed));
        match CellKind::of(cell.text) {
            CellKind::Empty => Clues::new(),
            CellKind::Number | CellKind::Date => {
                self.has_value = true;
                smallvec![Clue::Refutes(Guess::Text), Clue::Proves(Guess::Numbers)]
            }
            CellKind::Marker => {
                self.has_marker = true;
                relies.into_iter().collect()
            }
            CellKind::Clock | CellKind::Text => {
                self.has_text = true;
                let relies = relies.filter(|_| self.is_measured && self.guess == Some(Guess::Text));
                relies.into_iter().chain(self.guess.map(|_| Clue::Refutes(Guess::Numbers))).collect()
            }
        }
    }

    fn is_done(&self) -> bool {
        self.has_value && (self.has_marker || self.guess != Some(Guess::Text))
    }
}

/// Codes such as `007`, in a column that is written to JSON.
pub struct Codes {
    /// Whether a cell is still sought that is written as a number. None is, if the sample has had a code.
    seeks_number: bool,
    has_code: bool,
}

impl Codes {
    pub fn new(traits: ColumnTraits) -> Codes {
        Codes { seeks_number: !traits.has_code, has_code: false }
    }
}

impl Topic for Codes {
    #[inline(always)]
    fn may_have_clue(&mut self, cell: &[u8], _: TokenKind) -> bool {
        match cell.trim_ascii() {
            [b'0', b'0'..=b'9', _, ..] => !self.has_code,
            // These are dates and times, which would otherwise be looked at to their end.
            [_, _, _, _, b'-', _, _, b'-', ..] | [_, _, b':', ..] => false,
            cell @ [b'-' | b'0'..=b'9', ..]
                if self.seeks_number
                    && cell
                        .iter()
                        .all(|byte| matches!(byte, b'0'..=b'9' | b'e' | b'E' | b'.' | b',' | b'-'))
                    && !may_depend_on_order(cell) =>
            {
                true
            }
            cell => {
                cell.len() >= 6
                    && !self.has_code
                    && cell.iter().all(u8::is_ascii_hexdigit)
                    && !cell.iter().all(u8::is_ascii_digit)
            }
        }
    }

    fn clues(&mut self, cell: WatchedCell<'_>) -> Clues {
        if is_code(cell.text) {
            self.has_code = true;
            return smallvec![Clue::Refutes(Guess::NoCodes)];
        }
        let relies = self.seeks_number && spells_number(cell.text);
        self.seeks_number &= !relies;
        relies.then_some(Clue::Relies(Guess::NoCodes, Basis::Assumed)).into_iter().collect()
    }

    fn is_done(&self) -> bool {
        self.has_code && !self.seeks_number
    }
}
