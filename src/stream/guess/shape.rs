//! Tells the records of a table from the other rows that may stand among them or after them.

use super::header::WantedNames;
use super::rows::{Row, usual_kinds};
use super::units::belongs_in_record;
use crate::stream::cell::CellKind;

/// The words that label a row of totals, in the languages of the portals that are most often met.
const TOTAL_WORDS: [&str; 24] = [
    "all",
    "overall",
    "total",
    "totals",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "totaal",
    "totalt",
    "totale",
    "totaux",
    "summa",
    "suma",
    "som",
    "yhteensä",
    "razem",
    "celkem",
    "összesen",
    "toplam",
    "итого",
    "всего",
    "合计",
    "合計",
];

/// What the first records of a table look like.
#[derive(Clone, Default)]
pub struct RecordShape {
    /// What most cells of each column spell.
    pub kinds: Vec<CellKind>,
    /// The columns that tell when a record is from, each with the length of its longest cell.
    time_columns: Vec<(usize, usize)>,
    /// Whether the first column has rising whole numbers, such as years or hours.
    counts_in_first_column: bool,
    /// Whether some records leave the column of their time or their name empty, as where a date stands once for its day.
    has_unnamed_records: bool,
    frames: Vec<usize>,
    wanted: WantedNames,
    /// Whether any of the records has a number or a date.
    pub has_values: bool,
}

impl RecordShape {
    /// `frames` are the columns that hold frames.
    pub fn of(records: &[Row], frames: Vec<usize>, wanted: &WantedNames) -> RecordShape {
        // In a short table, a final row of totals would otherwise count for much.
        let with_values: Vec<&Row> = records.iter().filter(|row| row.has_values()).collect();
        let usual = &with_values[..with_values.len().saturating_sub(1).max(1).min(with_values.len())];
        let kinds = usual_kinds(usual);
        let cells = |column: usize| {
            usual.iter().filter_map(move |row| row.cells.get(column)).map(|(text, _)| text.trim())
        };
        let is_time = |&column: &usize| match kinds[column] {
            CellKind::Date | CellKind::Clock => true,
            // These are times such as `1709294400`, `202403` and `2024-03`, unless the table has better ones.
            _ if kinds.contains(&CellKind::Date) => false,
            CellKind::Number => {
                cells(column).all(|cell| cell.bytes().take_while(u8::is_ascii_digit).count() >= 6)
            }
            _ => column == 0 && cells(column).all(starts_with_digit),
        };
        let with_length = |column| (column, cells(column).map(str::len).max().unwrap_or_default());
        let time_columns: Vec<_> = (0..kinds.len()).filter(is_time).map(with_length).collect();
        let naming_column = time_columns.first().map_or(0, |&(column, _)| column);
        let counts: Option<Vec<u32>> = cells(0).map(|cell| cell.parse().ok()).collect();
        RecordShape {
            time_columns,
            has_unnamed_records: cells(naming_column).any(str::is_empty),
            counts_in_first_column: counts.is_some_and(|counts| counts.is_sorted_by(|one, next| one < next)),
            frames,
            wanted: wanted.clone(),
            has_values: !with_values.is_empty(),
            kinds,
        }
    }

    fn kind_of(&self, column: usize, cell: &str) -> CellKind {
        self.wanted.kind_of(cell, self.frames.contains(&column))
    }

    /// Whether a row has something that a footer or a unit row does not have.
    pub fn has_reading(&self, cells: &[String]) -> bool {
        cells.iter().enumerate().any(|(column, cell)| belongs_in_record(cell, self.kind_of(column, cell)))
    }

    /// Whether a row has numbers, but lacks the time that the records have, or has a label in its place.
    pub fn may_be_totals(&self, cells: &[String]) -> bool {
        let cell = |column: usize| cells.get(column).map_or("", |cell| cell.trim());
        let lacks_time = |&(column, length): &(usize, usize)| match CellKind::of(cell(column)) {
            // The span of the whole table may stand there, as in `01.03.2024 - 31.03.2024`.
            CellKind::Date => cell(column).len() >= 2 * length,
            _ => !starts_with_digit(cell(column)),
        };
        let label = label_column(cells);
        let has_total_label = label.is_some_and(|column| is_total_label(cell(column)));
        let is_set_apart = match &self.time_columns[..] {
            [] if has_total_label || (self.counts_in_first_column && label == Some(0)) => true,
            [] => {
                self.kinds.first() == Some(&CellKind::Text) && cell(0).is_empty() && !self.has_unnamed_records
            }
            [first, ..] if has_total_label => lacks_time(first),
            [(first, _), ..] if self.has_unnamed_records && cell(*first).is_empty() => false,
            all => all.iter().all(lacks_time),
        };
        is_set_apart && cells.iter().any(|cell| CellKind::of(cell) == CellKind::Number)
    }

    /// Whether a row that may have totals also has a label. In a table without times, `Total power` may name a reading.
    pub fn is_labelled_as_totals(&self, cells: &[String]) -> bool {
        label_column(cells).is_some_and(|column| {
            let label = cells[column].trim();
            match self.time_columns.first() {
                Some(&(time, _)) => column == time || is_total_label(label),
                None => TOTAL_WORDS.contains(&&*label.trim_end_matches(':').to_lowercase()),
            }
        })
    }
}

/// The first column that is filled, if it has text.
fn label_column(cells: &[String]) -> Option<usize> {
    let first = cells.iter().position(|cell| !cell.trim().is_empty());
    first.filter(|&column| CellKind::of(cells[column].trim()) == CellKind::Text)
}

fn starts_with_digit(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
}

fn is_total_label(cell: &str) -> bool {
    cell.to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .any(|word| TOTAL_WORDS.contains(&word) || word.starts_with("gesamt"))
}
