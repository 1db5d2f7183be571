//! Sums up the columns of a table, to tell whether a row at its end has their totals.

use crate::document::loose::DecimalMark;
use crate::stream::cell::{CellKind, MarkEvidence, mark_evidence, number_digits};
use crate::stream::description::{Description, PassedOver};
use crate::stream::input::MayBeTotals;
use crate::stream::markers::AddedMarkers;
use crate::stream::reading::plain_number;
use crate::stream::record::ChunkText;
use crate::stream::scan::ScannedBatch;
use crate::stream::token::{Token, TokenIndex, TokenKind};

/// The sum of the numbers in one column. A float is enough, since a total is only matched to its rounding.
#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    count: u64,
    /// The most decimal places that any of the numbers has.
    places: i32,
}

impl Sum {
    #[inline(always)]
    fn add(&mut self, other: Sum) {
        self.total += other.total;
        self.count += other.count;
        self.places = self.places.max(other.places);
    }

    /// How far the numbers together may be from what they were before they were rounded.
    fn rounding(self) -> f64 {
        self.count as f64 * 0.5 * 10_f64.powi(-self.places)
    }

    /// Whether `number` is this sum, to the rounding of both.
    fn is_shown_by(self, number: Sum) -> bool {
        // Whole numbers are mostly counts, which have not been rounded.
        let most = if self.places == 0 { 0.01 * self.total.abs() } else { f64::INFINITY };
        let float_error = 1e-9 * self.total.abs();
        (number.total - self.total).abs() <= number.rounding() + self.rounding().min(most) + float_error
    }
}

/// The sums of some records, for the columns that have been summed up in all of them.
#[derive(Default)]
pub struct ColumnSums(Option<Vec<(TokenIndex, Sum)>>);

/// The columns to sum up after the sample, in rising order.
#[derive(Clone, Copy)]
pub struct ChosenColumns<'a> {
    pub columns: &'a [TokenIndex],
    /// The sum and the count of the numbers in those of them that have been read already.
    pub totals: &'a [(TokenIndex, (f64, usize))],
    /// The markers of the columns whose fields have added their own.
    pub own_markers: &'a [(TokenIndex, AddedMarkers)],
}

/// What a row at the end of a table has been found to be.
#[derive(PartialEq)]
pub enum Verdict {
    Totals(PassedOver),
    /// It counts as a record, but has the label or some of the totals, or could not be held against them.
    Suspect(usize),
    Record,
}

impl ColumnSums {
    /// The sums of a batch. Summing up every column would slow a run down, so after the sample only the `chosen` ones are.
    pub fn of(
        records: &ScannedBatch,
        text: &ChunkText<'_>,
        input: &Description,
        chosen: ChosenColumns<'_>,
        markers: &AddedMarkers,
    ) -> ColumnSums {
        let (chunk, conventions) = (text.chunk, &text.chunk.conventions);
        let sum_of = |column: TokenIndex| {
            let (mut sum, kind) = (Sum::default(), input.kinds.get(column));
            if matches!(kind, Some(CellKind::Text | CellKind::Date | CellKind::Clock))
                && chunk.may_be_totals.is_none()
            {
                return (column, sum);
            }
            let markers =
                chosen.own_markers.iter().find(|(own, _)| *own == column).map_or(markers, |(_, own)| own);
            let [bare, quoted] = [TokenKind::Bare, TokenKind::Quoted].map(|kind| {
                input
                    .mark_of(column, kind, conventions)
                    .mark
                    .or(conventions.likely_mark)
                    .unwrap_or(DecimalMark::Point)
            });
            records.for_each_token(
                column,
                #[inline(always)]
                |_, token| {
                    let mark = if token.kind == TokenKind::Bare { bare } else { quoted };
                    let number = number_in(token, &text.text, mark);
                    if !(markers.has_one_near(number.total)
                        && markers.has(&token.text(&text.text), Some(mark)))
                    {
                        sum.add(number);
                    }
                },
            );
            (column, sum)
        };
        let width = input.header.as_ref().map_or(0, |header| header.names.len());
        ColumnSums(Some(match chunk.is_in_sample || chunk.may_be_totals.is_some() {
            true => (0..width).map(TokenIndex::new).map(sum_of).collect(),
            false => {
                // The sample has shown how many places the numbers have.
                let known = |&(column, (total, count)): &(_, (f64, usize))| {
                    (column, Sum { total, count: count as u64, places: 0 })
                };
                let mut sums: Vec<_> = chosen.totals.iter().map(known).collect();
                sums.sort_by_key(|&(column, _)| column);
                chosen
                    .columns
                    .iter()
                    .map(|&column| sum_in(&sums, column).map_or_else(|| sum_of(column), |sum| (column, sum)))
                    .collect()
            }
        }))
    }

    pub fn add(&mut self, later: ColumnSums) {
        let (Some(own), Some(later)) = (&mut self.0, &later.0) else {
            self.0 = self.0.take().or(later.0);
            return;
        };
        own.retain_mut(|(column, sum)| sum_in(later, *column).map(|later| sum.add(later)).is_some());
    }

    /// Holds the numbers of one `row` against these sums.
    pub fn judge(&self, row: &ColumnSums, candidate: &MayBeTotals) -> Verdict {
        let (Some(sums), Some(row)) = (&self.0, &row.0) else { return Verdict::Record };
        let numbers: Vec<_> = row.iter().filter(|(_, number)| number.count > 0).collect();
        let known: Vec<(Sum, Sum)> =
            numbers.iter().filter_map(|&&(column, number)| Some((number, sum_in(sums, column)?))).collect();
        let is_total = |&(number, sum): &(Sum, Sum)| sum.count > 0 && sum.is_shown_by(number);
        let is_telling = |pair: &(Sum, Sum)| pair.0.total != 0.0 && pair.1.count > 1 && is_total(pair);
        // A column without numbers may have 0 for its total.
        let is_idle = |&(number, sum): &(Sum, Sum)| sum.count == 0 && number.total == 0.0;
        let has_totals =
            known.iter().any(is_total) && known.iter().all(|pair| is_total(pair) || is_idle(pair));
        let is_unknown = known.is_empty() && !numbers.is_empty();
        match () {
            _ if candidate.is_final && has_totals => {
                Verdict::Totals(PassedOver::Totals(candidate.lines.clone()))
            }
            _ if candidate.is_labelled
                || known.iter().any(is_telling)
                || (candidate.is_final && is_unknown) =>
            {
                Verdict::Suspect(*candidate.lines.start())
            }
            _ => Verdict::Record,
        }
    }
}

fn sum_in(sums: &[(TokenIndex, Sum)], column: TokenIndex) -> Option<Sum> {
    sums.binary_search_by_key(&column, |&(column, _)| column).ok().map(|position| sums[position].1)
}

/// The number in a cell, as a sum of one, or of none if the cell has no number.
#[inline(always)]
fn number_in(token: Token, chunk: &str, mark: DecimalMark) -> Sum {
    const TENTHS: [f64; 19] = {
        let (mut tenths, mut places) = ([1.0; 19], 1);
        while places < tenths.len() {
            tenths[places] = tenths[places - 1] / 10.0;
            places += 1;
        }
        tenths
    };
    let quote = usize::from(token.kind == TokenKind::Quoted);
    let point = if mark == DecimalMark::Point { b'.' } else { b',' };
    match plain_number(chunk.as_bytes(), token.start + quote..token.end - quote, point) {
        Some((digits, places)) => Sum { total: digits as f64 * TENTHS[places as usize], count: 1, places },
        None if token.start == token.end => Sum::default(),
        None => loose_number(&token.text(chunk), mark).unwrap_or_default(),
    }
}

#[inline(never)]
fn loose_number(cell: &str, mark: DecimalMark) -> Option<Sum> {
    let plain = cell.parse::<f64>().ok().filter(|_| mark == DecimalMark::Point).map(|_| cell.into());
    let digits = plain.or_else(|| {
        let mark = if let MarkEvidence::Shows(shown) = mark_evidence(cell) { shown } else { mark };
        number_digits(cell, Some(mark))
    })?;
    let (mantissa, power) = digits.split_once(['e', 'E']).unwrap_or((&digits, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let total = digits.parse().ok().filter(|total: &f64| total.is_finite())?;
    Some(Sum { total, count: 1, places: places.saturating_sub(power.parse().ok()?).max(0) })
}
