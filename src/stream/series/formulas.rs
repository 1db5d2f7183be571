//! Runs formulas over the slots of a batch: on the batch engine, and row by row where that falls back.

use crate::batch::{CachedRunner, Cell, ColumnBuffer, RowEvaluator, RowMask};
use crate::definitions::Values;
use crate::kernel::BLOCK_ROWS;
use crate::report::Diagnostic;
use crate::stream::series_plan::Formulas;
use crate::stream::slots::{SlotColumn, Slots};
use crate::value::time::DateConventions;
use crate::value::{Limit, TypeTag};

/// How much of an error is needed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    All,
    /// A `missing` error needs only its kind.
    NotOfMissing,
    None,
}

pub struct FormulaRunner<'p> {
    formulas: &'p Formulas,
    evaluator: RowEvaluator<'p>,
    runner: CachedRunner<'p>,
    /// Whether a time has been taken as UTC. Only the first row that does so must fall back, to get its warning.
    has_assumed_utc: bool,
}

impl<'p> FormulaRunner<'p> {
    pub fn new(formulas: &'p Formulas, values: &Values) -> FormulaRunner<'p> {
        let evaluator = RowEvaluator::new(&formulas.calculation, values);
        FormulaRunner { formulas, evaluator, runner: CachedRunner::default(), has_assumed_utc: false }
    }

    /// Fills the slots of the formulas for as many `rows`. Returns the row that was the first of the run to take a time as
    /// UTC, if it is among them.
    pub fn run(
        &mut self,
        slots: &mut Slots,
        rows: usize,
        file_dates: DateConventions,
        wording: Wording,
    ) -> Result<Option<usize>, Diagnostic> {
        let FormulaRunner { formulas, evaluator, runner, has_assumed_utc } = self;
        let (calculation, mut first_in_utc) = (&formulas.calculation, None);
        if formulas.outputs.is_empty() {
            return Ok(None);
        }
        let mut unfit = vec![RowMask::NONE; rows.div_ceil(BLOCK_ROWS)];
        let mut buffers: Vec<_> =
            formulas.inputs.iter().map(|&slot| typed_column(&slots[slot], rows, &mut unfit)).collect();
        let columns: Vec<_> = buffers.iter_mut().map(ColumnBuffer::finish).collect();
        let runner = runner.for_columns(calculation, &evaluator.values, &columns);
        (runner.context.times.file_dates, evaluator.values.slots.times.file_dates) = (file_dates, file_dates);

        for (start, unfit) in (0..rows).step_by(BLOCK_ROWS).zip(unfit) {
            runner.context.may_assume_utc = *has_assumed_utc;
            let count = BLOCK_ROWS.min(rows - start);
            let block = runner.run(&columns, start..start + count);
            let lanes: Vec<_> = formulas.outputs.indices().map(|output| block.output(output)).collect();
            let falling_back = lanes.iter().fold(unfit, |all, lane| {
                let missing = if wording == Wording::All { lane.absent.missing } else { RowMask::NONE };
                all | missing | lane.fallbacks(RowMask::first(count))
            });
            for row in 0..count {
                if !falling_back.has(row) {
                    formulas
                        .outputs
                        .iter()
                        .zip(&lanes)
                        .for_each(|(&slot, lane)| slots[slot].push_cell(lane.cell(row)));
                    continue;
                }
                for (input, &slot) in formulas.inputs.iter_enumerated() {
                    evaluator.set(input, slots[slot].value(start + row).into_owned(), None);
                }
                evaluator.evaluate(|_| None, wording == Wording::None);
                formulas
                    .outputs
                    .iter()
                    .zip(&evaluator.results)
                    .for_each(|(&slot, result)| slots[slot].push(result.clone()));
                if evaluator.values.has_assumed_utc && !std::mem::replace(has_assumed_utc, true) {
                    first_in_utc = Some(start + row);
                }
                check_size(slots, formulas)?;
            }
            check_size(slots, formulas)?;
        }
        Ok(first_in_utc)
    }
}

/// Fails if the results of one batch alone take more memory than the limit, as very long texts may.
fn check_size(slots: &Slots, formulas: &Formulas) -> Result<(), Diagnostic> {
    let bytes = formulas.outputs.iter().map(|&slot| slots[slot].footprint()).sum();
    formulas
        .calculation
        .definitions
        .engine
        .limits()
        .check(Limit::MemoryBytes, bytes)
        .map_err(|fault| fault.about("to hold the results of a batch of records"))
}

/// The values of `slot` in a column of the type that most of them have. The other rows are added to `unfit`.
pub fn typed_column(slot: &SlotColumn, rows: usize, unfit: &mut [RowMask]) -> ColumnBuffer {
    let tag_of = |row: usize| match slot.cell(row) {
        Cell::Word(_, tag) => Some(tag),
        Cell::Text(_) => Some(TypeTag::STRING),
        Cell::Other(value) => Some(value.tag()),
        Cell::Null | Cell::Missing | Cell::Fallback => None,
    };
    // Each row votes for its type or against the leading one, which leaves the majority in the lead.
    let (usual, _) =
        (0..rows).filter_map(tag_of).fold((TypeTag::NULL, 0), |(leader, lead), tag| match lead {
            0 => (tag, 1),
            _ => (leader, if tag == leader { lead + 1 } else { lead - 1 }),
        });
    let mut column = ColumnBuffer::new(usual);
    for row in 0..rows {
        if column.push(slot.cell(row)).is_err() {
            column.push_null();
            unfit[row / BLOCK_ROWS].insert(row % BLOCK_ROWS);
        }
    }
    column
}
