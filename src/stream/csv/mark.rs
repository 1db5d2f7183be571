//! Detects whether a file's decimal mark is the point or the comma, from its own numbers.

use index_vec::{IndexVec, index_vec};

use super::{Dialect, Header};
use crate::document::loose::{DecimalMark, plain_digits};
use crate::schema::SchemaField;
use crate::stream::input::{Chunk, ChunkContent};
use crate::stream::program::RecordProgram;
use crate::stream::token::{Token, TokenIndex, TokenKind};
use crate::value::TypeSet;

/// Only rows that start within this many bytes are examined. That bounds how much input is held back while the mark is
/// in doubt.
const MAX_EXAMINED_BYTES: usize = 1 << 20;

/// What a cell says of the decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MarkEvidence {
    None,
    /// The cell is a number only under this mark, as `1,5` is with the comma.
    Shows(DecimalMark),
    /// The cell is a different number under each mark, as `1.234` is.
    Ambiguous,
}

/// Whether the decimal mark matters for the cells of a field. That includes times, which may be given in seconds.
pub fn depends_on_mark(field: &SchemaField) -> bool {
    field.declared.types().overlaps(TypeSet::NUMBER | TypeSet::DURATION | TypeSet::TIMESTAMP)
}

/// Works out what the text of a cell says about the decimal mark.
pub fn mark_evidence(cell: &str) -> MarkEvidence {
    let cell = cell.trim();
    let unsigned = cell.strip_prefix(['-', '+', '−']).unwrap_or(cell);
    // The most common ambiguous form, such as `12.345`, is recognised without trying both marks.
    if let [whole @ .., b'.' | b',', a, b, c] = unsigned.as_bytes()
        && matches!(whole, [b'1'..=b'9'] | [b'1'..=b'9', _] | [b'1'..=b'9', _, _])
        && whole.iter().chain([a, b, c]).all(u8::is_ascii_digit)
    {
        return MarkEvidence::Ambiguous;
    }
    let is_numeric = unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
        && cell.ends_with(|c: char| c.is_ascii_digit())
        && cell.contains(['.', ','])
        && !cell.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'));
    // An IP address such as 192.168.100.200 is not a number with grouped thousands.
    if !is_numeric || (cell.matches('.').count() == 3 && !cell.contains(',')) {
        return MarkEvidence::None;
    }
    match DecimalMark::shown_by(cell) {
        Some(mark) => MarkEvidence::Shows(mark),
        None if plain_digits(cell, Some(DecimalMark::Comma)).is_ok() => MarkEvidence::Ambiguous,
        None => MarkEvidence::None,
    }
}

/// Finds the decimal mark by examining the first chunks of a CSV input.
///
/// The first number that shows a mark, in a column that is read as numbers, decides. If those columns show none, the
/// columns that are not read decide, but only if they all agree.
#[derive(Default)]
pub struct MarkDetector {
    mark: Option<DecimalMark>,
    /// Present while the mark is being looked for. It holds the dialect, and for each column `Some(true)` if it is read
    /// as a number, `Some(false)` if it is read as something else, and `None` if it is not read.
    search: Option<(Dialect, IndexVec<TokenIndex, Option<bool>>)>,
    /// The number of bytes that have been examined.
    examined: usize,
    /// Whether a column that is read as a number has had an ambiguous cell.
    has_ambiguous: bool,
    /// Whether the file has one column, and no ambiguous number has a comma. That is how `map` itself writes a single
    /// column, so the mark is then taken to be the point.
    is_plain_column: bool,
    /// Whether the columns that are not read have shown a point (at index 0) and a comma (at index 1).
    in_unread_columns: [bool; 2],
    /// Whether the point was taken for the mark though no number that is read shows it. That gets a warning, because a
    /// point in another column may belong to a date or a version.
    pub is_guess: bool,
}

impl MarkDetector {
    pub fn new(given: Option<DecimalMark>, header: Option<&Header>, program: &RecordProgram) -> MarkDetector {
        let Some(header) = header.filter(|_| given.is_none()) else {
            return MarkDetector { mark: given, ..MarkDetector::default() };
        };
        if header.dialect.separator == b',' {
            return MarkDetector { mark: Some(DecimalMark::Point), ..MarkDetector::default() };
        }
        let mut is_number = index_vec![None; header.names.len()];
        for input in program.inputs.indices() {
            if let Ok(Some(column)) = header.column_of(program, input) {
                is_number[column] = Some(depends_on_mark(program.field(input)));
            }
        }
        MarkDetector {
            search: Some((header.dialect, is_number)),
            is_plain_column: header.lacks_separator,
            ..MarkDetector::default()
        }
    }

    pub fn mark(&self) -> Option<DecimalMark> {
        self.mark
    }

    /// The mark if it is known, and else the one on which the columns that are not read agree.
    pub fn likely(&self) -> Option<DecimalMark> {
        self.mark.or(match self.in_unread_columns {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        })
    }

    /// Whether an ambiguous number has been met, and later rows may still show the mark.
    pub fn is_in_doubt(&self) -> bool {
        self.search.is_some() && self.has_ambiguous
    }

    /// Ends the search. If a number is still in doubt, the mark is taken from weaker evidence, where there is any.
    pub fn conclude(&mut self) {
        if self.is_in_doubt() {
            self.mark = self.likely().or(self.is_plain_column.then_some(DecimalMark::Point));
            self.is_guess = self.mark == Some(DecimalMark::Point);
        }
        self.search = None;
    }

    /// Looks for the mark in `chunk`. If the input's first ambiguous number is there, it is noted in the chunk.
    pub fn examine(&mut self, chunk: &mut Chunk) {
        let Some((dialect, is_number)) = &self.search else { return };
        let (mut at, mut cells) = (0, Vec::new());
        while matches!(chunk.content, ChunkContent::Lines)
            && at < chunk.bytes.len()
            && self.examined + at < MAX_EXAMINED_BYTES
        {
            cells.clear();
            at = dialect.split(&chunk.bytes, at, &mut cells).0 + 1;
            for (cell, is_number) in cells.iter().zip(is_number) {
                match (cell_evidence(*cell, &chunk.bytes), is_number) {
                    (MarkEvidence::Shows(mark), Some(true)) => {
                        (self.mark, self.search) = (Some(mark), None);
                        return;
                    }
                    (MarkEvidence::Ambiguous, Some(true)) => {
                        self.is_plain_column &= !chunk.bytes[cell.range()].contains(&b',');
                        if !std::mem::replace(&mut self.has_ambiguous, true) {
                            chunk.first_in_doubt = Some(cell.range());
                        }
                    }
                    (MarkEvidence::Shows(mark), None) => {
                        self.in_unread_columns[usize::from(mark == DecimalMark::Comma)] = true
                    }
                    _ => {}
                }
            }
        }
        self.examined += chunk.bytes.len();
        if self.examined >= MAX_EXAMINED_BYTES {
            self.conclude();
        }
    }
}

fn cell_evidence(cell: Token, bytes: &[u8]) -> MarkEvidence {
    let quotes = usize::from(cell.kind == TokenKind::Quoted);
    str::from_utf8(&bytes[cell.start + quotes..cell.end - quotes]).map_or(MarkEvidence::None, mark_evidence)
}
