//! Computes all that needs one row only: on the batch program, and with the general evaluator where that falls back.

use std::cell::Cell as Flag;

use smallvec::SmallVec;

use super::column::TableColumn;
use super::plan::TablePlan;
use super::read::TableRow;
use crate::batch::{
    CachedRunner, Column, ColumnBuffer, InputIndex, LaneView, OutputIndex, RowEvaluator, RowMask,
};
use crate::kernel::BLOCK_ROWS;
use crate::report::ErrorKind;
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::held::{RecordForm, about_row, place_of_row};
use crate::stream::options::OnError;
use crate::stream::program::filter_not_bool;
use crate::stream::reports;
use crate::stream::series::typed_column;
use crate::stream::slots::SlotColumn;
use crate::value::time::{DateConventions, Pass};
use crate::value::{ErrorValue, Value};

/// The output that gives the time of a record, if there is one.
const TIME: OutputIndex = OutputIndex::from_raw_unchecked(0);

/// What takes the outputs of the rows that pass the filter. Rows are counted from the start of the table.
pub trait Outputs {
    /// Takes the `rows` of a block that starts at the row `first`. None of them falls back in any lane.
    fn push_block(&mut self, lanes: &[LaneView<'_>], rows: RowMask, first: u64, output: &mut ChunkOutput);

    fn push_row(&mut self, values: &[Value], row: u64, form: RecordForm, output: &mut ChunkOutput);
}

/// Some rows of a table. `columns` has an entry for each column of the table, and `None` for those that are not read.
#[derive(Clone, Copy)]
pub struct TableBatch<'b> {
    pub columns: &'b [Option<TableColumn<'b>>],
    pub rows: usize,
    /// How many rows of the table come before.
    pub first: u64,
    pub dates: DateConventions,
}

pub struct FirstLevel<'p> {
    runner: CachedRunner<'p>,
    general: GeneralRows<'p>,
}

/// Computes the rows that fall back.
struct GeneralRows<'p> {
    plan: &'p TablePlan,
    evaluator: RowEvaluator<'p>,
    /// Whether a time has been taken as UTC. Only the first row that does so must fall back, to get its warning.
    has_assumed_utc: bool,
}

impl<'p> FirstLevel<'p> {
    pub fn new(plan: &'p TablePlan) -> FirstLevel<'p> {
        let evaluator = RowEvaluator::new(&plan.program.calculation, &plan.program.values);
        FirstLevel {
            runner: CachedRunner::default(),
            general: GeneralRows { plan, evaluator, has_assumed_utc: false },
        }
    }

    /// Computes `batch`. With `OnError::Stop` it ends soon after the first error.
    pub fn run(&mut self, batch: TableBatch<'_>, outputs: &mut impl Outputs, output: &mut ChunkOutput) {
        let FirstLevel { runner, general } = self;
        let (TablePlan { program, table, .. }, calculation) =
            (general.plan, &general.plan.program.calculation);
        let mut unfit = vec![RowMask::NONE; batch.rows.div_ceil(BLOCK_ROWS)];
        let mut sources: Vec<_> =
            calculation.inputs.indices().map(|it| general.column(it, batch, &mut unfit, output)).collect();
        let columns: Vec<Column<'_>> = sources.iter_mut().map(InputColumn::borrow).collect();
        let runner = runner.for_columns(calculation, &program.values, &columns);
        runner.context.times.file_dates = batch.dates;
        general.evaluator.values.slots.times.file_dates = batch.dates;

        for (start, unfit) in (0..batch.rows).step_by(BLOCK_ROWS).zip(unfit) {
            runner.context.may_assume_utc = general.has_assumed_utc;
            let rows = start..batch.rows.min(start + BLOCK_ROWS);
            let (all, block) = (RowMask::first(rows.len()), runner.run(&columns, rows));
            let (mut lanes, mut falling_back) = (SmallVec::<[LaneView<'_>; 4]>::new(), unfit);
            if calculation.filter.is_some() {
                falling_back = block.filter().map_or(unfit, |filter| unfit | filter.fallbacks(all));
            }
            for position in 0..calculation.outputs.len() {
                let lane = block.output(OutputIndex::new(position));
                falling_back = falling_back | lane.fallbacks(block.passed);
                lanes.push(lane);
            }
            // The rows keep their order, so those before a row that falls back are handed on before it is computed.
            let (mut waiting, first) = (block.passed & !falling_back, batch.first + start as u64);
            for row in falling_back {
                outputs.push_block(&lanes, waiting & RowMask::first(row), first, output);
                waiting = waiting & !RowMask::first(row);
                general.compute(batch, start + row, outputs, output);
            }
            outputs.push_block(&lanes, waiting, first, output);
            if output.refusal.is_some() || (output.errors > 0 && table.options.on_error == OnError::Stop) {
                return;
            }
        }
    }
}

/// The values of one input in a batch.
enum InputColumn<'b> {
    Borrowed(Column<'b>),
    Read(ColumnBuffer),
}

impl InputColumn<'_> {
    fn borrow(&mut self) -> Column<'_> {
        match self {
            InputColumn::Borrowed(column) => *column,
            InputColumn::Read(buffer) => buffer.finish(),
        }
    }
}

impl GeneralRows<'_> {
    /// The column of `input`. The rows whose value it cannot hold are added to `unfit`.
    fn column<'b>(
        &mut self,
        input: InputIndex,
        batch: TableBatch<'b>,
        unfit: &mut [RowMask],
        output: &mut ChunkOutput,
    ) -> InputColumn<'b> {
        let TablePlan { program, table, .. } = self.plan;
        if let Some(TableColumn::Typed(column)) =
            table.borrowed_column(input).and_then(|it| batch.columns[it])
        {
            return InputColumn::Borrowed(column);
        }
        let (mut values, has_assumed_utc) = (SlotColumn::default(), &Flag::new(false));
        for row in 0..batch.rows {
            values.push(
                match table.read(
                    program,
                    input,
                    TableRow { columns: batch.columns, dates: batch.dates, row, pass: None, has_assumed_utc },
                ) {
                    (value, None) => value,
                    // Only the general evaluator scales by digits that a float cannot hold.
                    (_, Some(_)) => ErrorValue::kind_only(ErrorKind::Internal).into(),
                },
            );
            if has_assumed_utc.take() {
                self.warn_of_zone(batch.first + row as u64, output);
            }
        }
        InputColumn::Read(typed_column(&values, batch.rows, unfit))
    }

    #[inline(never)]
    fn compute(
        &mut self,
        batch: TableBatch<'_>,
        row: usize,
        outputs: &mut impl Outputs,
        output: &mut ChunkOutput,
    ) {
        let (number, may_repeat_hour) =
            (batch.first + row as u64, self.plan.series().is_some_and(|it| it.may_repeat_hour));
        output.records = number;
        let instants = may_repeat_hour.then(|| self.both_instants(batch, row)).flatten();
        self.set_inputs(batch, row, None);
        // Only the ordered stage can choose between the two instants.
        let forms: SmallVec<[_; 2]> = match instants {
            Some(instants) => instants
                .into_iter()
                .map(|(pass, it)| (RecordForm::Repeated(pass), Some((TIME, it))))
                .collect(),
            None => smallvec::smallvec![(RecordForm::Usual, None)],
        };
        for (form, pinned) in forms {
            self.evaluator.pinned = pinned;
            if self.passes(number, output) {
                outputs.push_row(&self.evaluator.results.raw, number, form, output);
            }
        }
    }

    fn set_inputs(&mut self, batch: TableBatch<'_>, row: usize, pass: Option<Pass>) {
        let TablePlan { program, table, .. } = self.plan;
        let row = TableRow {
            columns: batch.columns,
            dates: batch.dates,
            row,
            pass,
            has_assumed_utc: &Flag::new(false),
        };
        self.evaluator.values.slots.times.pass = pass;
        for input in program.inputs.indices() {
            let (value, digits) = table.read(program, input, row);
            self.evaluator.set(input, value, digits);
        }
    }

    /// The time of a row with each pass through the repeated hour, if it lies in that.
    fn both_instants(&mut self, batch: TableBatch<'_>, row: usize) -> Option<[(Pass, Value); 2]> {
        let instants = [Pass::Earlier, Pass::Later].map(|pass| {
            self.set_inputs(batch, row, Some(pass));
            (pass, self.evaluator.evaluate_alone(TIME, true))
        });
        matches!(&instants, [(_, Value::Timestamp(earlier)), (_, Value::Timestamp(later))] if earlier != later).then_some(instants)
    }

    /// Computes the row whose inputs have been set, and returns whether it passes the filter. An error of that is reported.
    fn passes(&mut self, row: u64, output: &mut ChunkOutput) -> bool {
        let verdict = self.evaluator.evaluate(|_| None, false);
        if let Some(warning) = self.evaluator.values.key_typo_warning.take() {
            output.warn(WarningTopic::NearKey, || about_row(warning, row));
        }
        if std::mem::take(&mut self.evaluator.values.has_assumed_utc) {
            self.warn_of_zone(row, output);
        }
        let fault = match (verdict, &self.plan.program.calculation.filter) {
            (Value::Bool(true), _) | (_, None) => return true,
            (Value::Bool(false) | Value::Null, _) => return false,
            (Value::Error(error), _) if error.is_gap() => return false,
            (Value::Error(error), _) => error.with_trail(),
            (other, Some(filter)) => {
                filter_not_bool(&filter.checked, ErrorKind::Type, &other.type_of().with_article())
            }
        };
        output.error(fault.kind(), || about_row(fault, row));
        false
    }

    fn warn_of_zone(&mut self, row: u64, output: &mut ChunkOutput) {
        self.has_assumed_utc = true;
        output.warn(WarningTopic::Zone, || reports::assumed_utc(place_of_row(row)));
    }
}
