//! Settles a file's decimal mark from its own numbers.

use super::{Dialect, Header};
use crate::document::loose::{DecimalMark, plain_digits};
use crate::schema::SchemaField;
use crate::stream::input::{Chunk, ChunkContent};
use crate::stream::program::RecordProgram;
use crate::stream::token::{Token, TokenKind};
use crate::value::TypeSet;

/// Only rows that start within this many bytes are examined, which bounds what is held back.
const EXAMINED: usize = 1 << 20;

/// What a cell says of the decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MarkEvidence {
    None,
    Shows(DecimalMark),
    /// It is a number under either mark, but not the same one: `1.234`.
    Ambiguous,
}

/// Whether the decimal mark bears on the cells of a field. Times may be given in seconds.
pub fn has_mark(field: &SchemaField) -> bool {
    field.declared.types().overlaps(TypeSet::NUMBER | TypeSet::DURATION | TypeSet::TIMESTAMP)
}

pub fn evidence(cell: &str) -> MarkEvidence {
    let cell = cell.trim();
    let unsigned = cell.strip_prefix(['-', '+', '−']).unwrap_or(cell);
    // The commonest doubt needs no trial of both marks.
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
    // 192.168.100.200 is no number.
    if !is_numeric || (cell.matches('.').count() == 3 && !cell.contains(',')) {
        return MarkEvidence::None;
    }
    match DecimalMark::shown_by(cell) {
        Some(mark) => MarkEvidence::Shows(mark),
        None if plain_digits(cell, Some(DecimalMark::Comma)).is_ok() => MarkEvidence::Ambiguous,
        None => MarkEvidence::None,
    }
}

/// The first number that shows a mark, in a column that is read, settles it. Other columns count only where those
/// show none, and only if they agree.
#[derive(Default)]
pub struct MarkDetector {
    mark: Option<DecimalMark>,
    /// While the mark is looked for: the dialect, and for each column whether it is read as a number or as text.
    search: Option<(Dialect, Vec<Option<bool>>)>,
    examined: usize,
    has_ambiguous: bool,
    /// The file has one column, and no number in doubt has a comma. That is how `map` itself writes one column.
    is_plain_column: bool,
    /// Whether the columns that are not read show a point, and a comma.
    elsewhere: [bool; 2],
    /// The point was taken for the mark, though no number that is read shows it. Dates and versions have points too.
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
        let mut is_number = vec![None; header.names.len()];
        for input in program.inputs.indices() {
            if let Ok(Some(column)) = header.column_of(program, input) {
                is_number[column] = Some(has_mark(program.field(input)));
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

    pub fn likely(&self) -> Option<DecimalMark> {
        self.mark.or(match self.elsewhere {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        })
    }

    /// Whether a number has been met that later rows may yet settle.
    pub fn is_in_doubt(&self) -> bool {
        self.search.is_some() && self.has_ambiguous
    }

    pub fn conclude(&mut self) {
        if self.is_in_doubt() {
            self.mark = self.likely().or(self.is_plain_column.then_some(DecimalMark::Point));
            self.is_guess = self.mark == Some(DecimalMark::Point);
        }
        self.search = None;
    }

    /// Looks for the mark in `chunk`, and notes the first number in doubt there.
    pub fn examine(&mut self, chunk: &mut Chunk) {
        let Some((dialect, is_number)) = &self.search else { return };
        let (mut at, mut cells) = (0, Vec::new());
        while matches!(chunk.content, ChunkContent::Lines)
            && at < chunk.bytes.len()
            && self.examined + at < EXAMINED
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
                        self.elsewhere[usize::from(mark == DecimalMark::Comma)] = true
                    }
                    _ => {}
                }
            }
        }
        self.examined += chunk.bytes.len();
        if self.examined >= EXAMINED {
            self.conclude();
        }
    }
}

fn cell_evidence(cell: Token, bytes: &[u8]) -> MarkEvidence {
    let quotes = usize::from(cell.kind == TokenKind::Quoted);
    str::from_utf8(&bytes[cell.start + quotes..cell.end - quotes]).map_or(MarkEvidence::None, evidence)
}
