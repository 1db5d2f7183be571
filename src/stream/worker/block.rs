//! Sorts the records of one block by what the batch program has found for them.

use index_vec::IndexVec;

use crate::batch::{Block, Column, InputIndex, LaneView, OutputIndex, RowMask};
use crate::stream::program::RecordProgram;
use crate::value::{TypeTag, Value};

/// The results of the batch program for one block, with its records sorted into sets by their outcome.
///
/// A record that is not in `complete`, `with_gaps`, `rejected` or `undecided` falls back.
#[derive(Default)]
pub struct BlockResults<'b> {
    pub columns: IndexVec<OutputIndex, LaneView<'b>>,
    /// For each column, the passing records in which it has a value or null.
    results: IndexVec<OutputIndex, RowMask>,
    /// The records that pass the filter. Some of their columns may fall back, but the results of the others are valid.
    pub passed: RowMask,
    /// The passing records in which every column has a value or null.
    pub complete: RowMask,
    /// The passing records that have `missing` errors, but no column that falls back.
    pub with_gaps: RowMask,
    /// The records for which the filter is false.
    pub rejected: RowMask,
    /// The records for which the filter is null or a `missing` error.
    pub undecided: RowMask,
    /// The records for which the input columns hold every value.
    pub decoded: RowMask,
    /// The input columns, and the row of them at which the block starts.
    inputs: (&'b [Column<'b>], usize),
}

impl<'b> BlockResults<'b> {
    /// Sorts the first `rows` records of `block`. `undecoded` are those with a value that the input columns could not
    /// hold.
    pub fn of(
        block: &'b Block<'_>,
        program: &RecordProgram,
        rows: usize,
        undecoded: RowMask,
    ) -> BlockResults<'b> {
        let (decoded, passed) = (RowMask::first(rows) & !undecoded, block.passed & !undecoded);
        let columns: IndexVec<_, _> =
            program.calculation.outputs.indices().map(|column| block.output(column)).collect();
        let (mut computed, mut complete) = (passed, passed);
        let results_of = |column: &LaneView<'_>| {
            let without_fallbacks = passed & !column.fallbacks(passed);
            let results = without_fallbacks & !column.absent.missing;
            (computed, complete) = (computed & without_fallbacks, complete & results);
            results
        };
        let results = columns.iter().map(results_of).collect();
        let (rejected, undecided) = block.filter().map_or_else(Default::default, |filter| {
            let is_false = RowMask::of_words(filter.words(TypeTag::BOOL), |verdict| verdict == 0);
            (decoded & is_false, decoded & filter.absent.rows())
        });
        let (with_gaps, inputs) = (computed & !complete, block.input_columns());
        BlockResults { columns, results, passed, complete, with_gaps, rejected, undecided, decoded, inputs }
    }

    /// Whether the block has a value or null for `column` in this `row`.
    #[inline]
    pub fn has_result(&self, column: OutputIndex, row: usize) -> bool {
        self.results.get(column).is_some_and(|rows| rows.has(row))
    }

    /// The value of `input` in a `row` that is among the `decoded` ones.
    #[inline]
    pub fn input(&self, input: InputIndex, row: usize) -> Value {
        let (columns, start) = self.inputs;
        columns[input.index()].value(start + row)
    }

    /// The number of `missing` errors in the block. A column that only passes on that of an earlier one has none of its own.
    pub fn count_missing(&self, program: &RecordProgram) -> usize {
        let missing = |column: OutputIndex| self.columns[column].absent.missing & self.with_gaps;
        let own = |column: OutputIndex| {
            program.columns[column].reads.iter().fold(missing(column), |own, &read| own & !missing(read))
        };
        self.undecided.count() + program.columns.indices().map(|column| own(column).count()).sum::<usize>()
    }

    /// For how many of the block's `rows` the batch program has been of no use.
    pub fn useless_count(&self, rows: usize) -> usize {
        let decided = self.complete | self.with_gaps | self.rejected | self.undecided;
        rows - self.results.iter().fold(decided, |all, &results| all | results).count()
    }
}
