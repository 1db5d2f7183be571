//! `TableRun`: takes the batches of a table in order, and collects the rows of the result.

use std::fmt;

use super::collect::RowCollector;
use super::column::TableColumn;
use super::first_level::{FirstLevel, TableBatch};
use super::hold::RowHolder;
use super::partition::{PartialSum, SeriesTimes};
use super::plan::{Layout, TablePlan};
use super::ranges::RangeFinder;
use super::reports::{RunReports, TableError};
use super::rows::TableRows;
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::chunk_output::ChunkOutput;
use crate::stream::options::OnError;
use crate::stream::series::{OrderedStage, Totals, passes};
use crate::stream::slots::Slots;
use crate::value::Value;
use crate::value::name::for_message;

/// One run of a [`TablePlan`] over a table. [`Mapper::plan_table`](crate::stream::Mapper::plan_table) has an example.
///
/// The host calls [`push`](TableRun::push) for each batch, and then [`finish_some`](TableRun::finish_some) until that
/// gives false. It may [`take_rows`](TableRun::take_rows) after any of these calls. A run that has failed is of no more use.
pub struct TableRun<'p> {
    plan: &'p TablePlan,
    /// The position in the table of each column that `push` is given.
    read_columns: Vec<usize>,
    next_row: u64,
    ranges: RangeFinder,
    first_level: FirstLevel<'p>,
    series_times: Option<SeriesTimes>,
    stage: Option<OrderedStage<'p>>,
    totals: Option<Totals<'p>>,
    collector: RowCollector<'p>,
    reports: RunReports,
    is_finishing: bool,
}

impl TablePlan {
    /// Starts a run.
    pub fn start(&self) -> TableRun<'_> {
        // A row that has no time is no failure here, so the run stops at its reports, and the stage does not.
        let on_error =
            Some(self.table.options.on_error).filter(|&it| it == OnError::Skip).unwrap_or_default();
        TableRun {
            plan: self,
            read_columns: self.read_columns(),
            next_row: 0,
            ranges: RangeFinder::new(self),
            first_level: FirstLevel::new(self),
            series_times: (self.layout == Layout::Partitioned && self.needs_whole_series())
                .then(SeriesTimes::default),
            stage: self.series().map(|series| OrderedStage::new(&self.program, series, on_error)),
            totals: None,
            collector: RowCollector::new(self),
            reports: RunReports::default(),
            is_finishing: false,
        }
    }
}

impl<'p> TableRun<'p> {
    /// Says which row of the table the next batch starts with, for a run over a part of it.
    #[must_use]
    pub fn starting_at(self, row: u64) -> TableRun<'p> {
        TableRun { next_row: row, ..self }
    }

    /// Makes a result fail if the host's own column cannot hold it. `check` is given the position of the column and the
    /// value, except for ints, uints, floats and bools, for which it may not be called.
    #[must_use]
    pub fn checking(
        mut self,
        check: impl Fn(usize, &Value) -> Result<(), Diagnostic> + Send + 'p,
    ) -> TableRun<'p> {
        self.collector.check = Some(Box::new(check));
        self
    }

    /// Makes room for the results of as many `rows`, so that they need not be moved as they grow.
    pub fn reserve(&mut self, rows: usize) {
        self.collector.reserve(if self.plan.has_groups() { 0 } else { rows });
    }

    /// Computes the next `rows` of the table. `columns` has them for each of [`TablePlan::read_columns`]. A batch of a few
    /// thousand rows is fastest.
    ///
    /// # Errors
    ///
    /// Fails if the columns do not fit the plan or the limit on memory is passed, and with [`OnError::Stop`] if a row fails.
    pub fn push(&mut self, rows: usize, columns: &[TableColumn<'_>]) -> Result<(), TableError> {
        let invalid = |message: &str| Diagnostic::new(ErrorKind::Invalid, message);
        if self.is_finishing || columns.len() != self.read_columns.len() {
            return Err(invalid(
                "a batch must have the columns that its plan reads, and come before the end",
            )
            .into());
        }
        let mut by_position = vec![None; self.plan.table.columns.len()];
        for (&position, column) in self.read_columns.iter().zip(columns) {
            if let Some(defect) = column.defect(rows) {
                return Err(invalid(defect).about(for_message(&self.plan.table.columns[position].0)).into());
            }
            by_position[position] = Some(*column);
        }
        let dates = self.ranges.examine(self.plan, &by_position, rows)?;
        let (batch, mut output) =
            (TableBatch { columns: &by_position, rows, first: self.next_row, dates }, ChunkOutput::default());
        self.next_row += rows as u64;
        match self.plan.series().zip(self.stage.as_mut()) {
            None => self.first_level.run(batch, &mut self.collector, &mut output),
            Some((series, stage)) => {
                let mut holder = RowHolder::new(series, dates);
                self.first_level.run(batch, &mut holder, &mut output);
                self.series_times
                    .iter_mut()
                    .try_for_each(|times| times.check(self.plan, series, &holder.held))?;
                output.held = Some(holder.held);
                stage.take(&mut output);
            }
        }
        self.deliver(output)
    }

    /// After the last batch: computes some of the rows that had to wait for it, because they are sorted or are groups.
    /// Returns false once there are no more.
    ///
    /// # Errors
    ///
    /// Fails if the limit on memory is passed, and with [`OnError::Stop`] if a row fails.
    pub fn finish_some(&mut self) -> Result<bool, TableError> {
        self.is_finishing = true;
        if let Some(output) = self.stage.as_mut().and_then(OrderedStage::next_sorted) {
            return self.deliver(output).map(|()| true);
        }
        let TableRun { plan, stage, totals, collector, reports, .. } = self;
        *totals = totals.take().or_else(|| stage.take()?.into_totals());
        let write = |slots: &Slots, row, output: &mut ChunkOutput| {
            collector.push(results(plan, slots, row), None, output)
        };
        let groups = totals.as_mut().and_then(|totals| totals.next_groups(write));
        let has_more = groups.is_some();
        let output = groups.or_else(|| totals.take().map(Totals::into_warnings)).unwrap_or_default();
        reports.take(output, plan.table.options.on_error, true)?;
        if !has_more {
            reports.finish(plan.has_groups());
        }
        Ok(has_more)
    }

    /// Takes the rows that have been computed since the last call.
    pub fn take_rows(&mut self) -> TableRows {
        self.collector.take()
    }

    /// Takes the warnings that have arisen since the last call. A run gives one for each topic.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.reports.warnings)
    }

    /// Takes what the groups have been summed up to since the last call, in place of finishing the run.
    ///
    /// Another run of an equal plan gives the rows, once it has been given all parts of a group with
    /// [`add_sums`](TableRun::add_sums). The sums are exact, so the parts may come in any order.
    pub fn take_sums(&mut self) -> Vec<PartialSum> {
        self.reports.finish(true);
        let sums = self.stage.as_mut().and_then(OrderedStage::take_sums);
        sums.zip(self.plan.series()).map_or(Vec::new(), |(sums, series)| PartialSum::all_of(sums, series))
    }

    /// Adds the [`PartialSum::state`] of each of some parts to its group.
    ///
    /// # Errors
    ///
    /// Fails if a state does not come from an equal plan, or if the limit on memory is passed.
    pub fn add_sums<'s>(&mut self, states: impl IntoIterator<Item = &'s [u8]>) -> Result<(), TableError> {
        let sums = self
            .plan
            .series()
            .filter(|_| !self.is_finishing)
            .and_then(|series| PartialSum::sums_of(states, series));
        let unfit = || Diagnostic::new(ErrorKind::Invalid, "these sums do not belong to this run");
        let mut output = ChunkOutput::default();
        output.sums = Some(Box::new(sums.ok_or_else(unfit)?));
        self.stage.iter_mut().for_each(|stage| stage.take(&mut output));
        self.deliver(output)
    }

    /// Collects the rows that the ordered stage has computed, and takes the reports.
    fn deliver(&mut self, mut output: ChunkOutput) -> Result<(), TableError> {
        let computed = self.stage.as_mut().and_then(|stage| stage.computed.take());
        if let Some((held, series)) = computed.zip(self.plan.series()) {
            for (row, record) in held.records.iter().enumerate() {
                output.records = record.number;
                if passes(&series.filter, series, &held, row, &mut output) {
                    self.collector.push(
                        results(self.plan, &held.slots, row),
                        Some(record.number),
                        &mut output,
                    );
                }
            }
        }
        self.reports.take(output, self.plan.table.options.on_error, false)
    }
}

/// The value of each result in a `row` of `slots`.
fn results(plan: &TablePlan, slots: &Slots, row: usize) -> impl Iterator<Item = Value> {
    plan.slots.iter().map(move |&slot| slots[slot].value(row).into_owned())
}

impl fmt::Debug for TableRun<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableRun").field("next_row", &self.next_row).finish_non_exhaustive()
    }
}
