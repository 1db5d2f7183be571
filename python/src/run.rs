//! Runs a plan over Arrow batches, without the GIL, and in steps between which Ctrl-C is heard.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, BinaryArray, Int64Array, RecordBatch, StringArray};
use arrow_pyarrow::{FromPyArrow, PyArrowType, ToPyArrow};
use fieldcalc::ErrorKind;
use fieldcalc::stream::TableRun;
use pyo3::prelude::*;
use pyo3::types::PyRange;

use crate::arrays::{array_of, check};
use crate::columns::{ReadColumn, without_dictionary};
use crate::errors::{Failure, Outcome, guarded, texts};
use crate::plan::{ArrowPlan, Plan};

const MAX_STEP_ROWS: usize = 8192;
/// Looking for NaNs takes a third as long as simple arithmetic, and a rare one costs less if its row falls back. So until
/// some are found, only one in this many steps looks for them.
const STEPS_BETWEEN_NAN_SEARCHES: usize = 32;
/// How long a run computes before it takes the GIL to look for a signal.
const TIME_BETWEEN_SIGNALS: Duration = Duration::from_millis(50);

self_cell::self_cell! {
    /// A run, and the plan that it borrows from.
    struct OwnedRun {
        owner: Arc<ArrowPlan>,
        #[not_covariant]
        dependent: TableRun,
    }
}

struct RunState {
    run: OwnedRun,
    /// The rows of the next step. There are few at first, because one row of a costly formula may take a second.
    step_rows: usize,
    steps_to_nan_search: usize,
}

impl RunState {
    /// Computes the `rows` of `batch` that the next step takes, and removes them from that range.
    fn step(&mut self, batch: &RecordBatch, rows: &mut Range<usize>) -> Outcome<()> {
        let (count, began) = (self.step_rows.min(rows.len()), Instant::now());
        let arrays = batch.columns().iter().map(|array| without_dictionary(array.slice(rows.start, count)));
        let arrays = arrays.collect::<Result<Vec<_>, _>>()?;
        self.run.with_dependent_mut(|plan, run| -> Outcome<()> {
            let columns =
                arrays.iter().zip(&plan.decimals_as).map(|(array, &read_as)| ReadColumn::of(array, read_as));
            let mut columns = columns.collect::<Result<Vec<_>, _>>()?;
            self.steps_to_nan_search = self.steps_to_nan_search.checked_sub(1).unwrap_or_else(|| {
                let found =
                    columns.iter_mut().map(ReadColumn::make_nans_null).filter(|&has_nans| has_nans).count();
                if found > 0 || count < MAX_STEP_ROWS { 0 } else { STEPS_BETWEEN_NAN_SEARCHES }
            });
            Ok(run.push(count, &Vec::from_iter(columns.iter().map(ReadColumn::borrow)))?)
        })?;
        rows.start += count;
        self.step_rows = match began.elapsed() < TIME_BETWEEN_SIGNALS / 8 {
            true => self.step_rows.max(count * 8).min(MAX_STEP_ROWS),
            false if began.elapsed() > TIME_BETWEEN_SIGNALS => count.div_ceil(2),
            false => self.step_rows,
        };
        Ok(())
    }
}

/// The attributes of `Computed`.
type Computed<'py> = (usize, Vec<Option<Bound<'py, PyAny>>>, Bound<'py, PyAny>, Option<Bound<'py, PyAny>>);

/// The mutex only lets Python share the object between threads. PyO3 gives each call sole access.
#[pyclass(module = "fieldcalc._native")]
pub struct Run(Mutex<RunState>);

impl Run {
    fn state(&mut self) -> &mut RunState {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_run<T>(&mut self, work: impl FnOnce(&mut TableRun<'_>) -> T) -> T {
        self.state().run.with_dependent_mut(|_, run| work(run))
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(plan: &Plan, first_row: u64) -> Outcome<Run> {
        guarded(|| {
            let run = OwnedRun::new(Arc::clone(&plan.0), |plan| {
                plan.table
                    .start()
                    .starting_at(first_row)
                    .checking(|result, value| check(value, &plan.result_types[result]))
            });
            Ok(Run(Mutex::new(RunState { run, step_rows: 1, steps_to_nan_search: 0 })))
        })
    }

    fn push(&mut self, py: Python<'_>, batch: &Bound<'_, PyAny>) -> Outcome<()> {
        guarded(|| {
            let damaged = |cause: PyErr| Failure::new(ErrorKind::Invalid, cause.value(py).to_string());
            let batch = &RecordBatch::from_pyarrow_bound(batch).map_err(damaged)?;
            let mut rows = 0..batch.num_rows();
            self.with_run(|run| run.reserve(rows.len()));
            let state = self.state();
            while !rows.is_empty() {
                py.detach(|| -> Outcome<()> {
                    let began = Instant::now();
                    while !rows.is_empty() && began.elapsed() < TIME_BETWEEN_SIGNALS {
                        state.step(batch, &mut rows)?;
                    }
                    Ok(())
                })?;
                py.check_signals()?;
            }
            Ok(())
        })
    }

    /// Computes some of the rows that have waited for the end, and returns whether there may be more.
    fn finish_some(&mut self, py: Python<'_>) -> Outcome<bool> {
        let some = |run: &mut TableRun<'_>| {
            let began = Instant::now();
            while run.finish_some()? {
                if began.elapsed() > TIME_BETWEEN_SIGNALS {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        guarded(|| py.detach(|| self.with_run(some)))
    }

    /// Takes the rows so far: their number, the array of each result, their rows in the table, and why any have failed.
    fn take<'py>(&mut self, py: Python<'py>, with_failures: bool) -> Outcome<Computed<'py>> {
        guarded(|| {
            let (rows, plan) =
                (self.with_run(|run| run.take_rows()), Arc::clone(self.state().run.borrow_owner()));
            let columns = rows.columns.into_iter().zip(&plan.result_types);
            let arrays: Vec<_> = py.detach(|| {
                columns.map(|(it, data_type)| array_of(it, rows.len, data_type)).collect::<Outcome<_>>()
            })?;
            let exported = |array: &dyn Array| array.to_data().to_pyarrow(py);
            let arrays = arrays
                .iter()
                .map(|array| array.as_deref().map(exported).transpose())
                .collect::<PyResult<_>>()?;
            let sources = match &rows.sources[..] {
                [] => PyRange::new(py, 0, 0)?.into_any(),
                [only] => PyRange::new(py, only.start as isize, only.end as isize)?.into_any(),
                _ => exported(&Int64Array::from_iter_values(
                    rows.sources.into_iter().flatten().map(u64::cast_signed),
                ))?,
            };
            let mut failures = rows.failures.iter().peekable();
            let reasons =
                (0..rows.len).map(|row| failures.next_if(|(failed, _)| *failed == row).map(|(_, why)| why));
            let reasons = with_failures.then(|| exported(&StringArray::from_iter(reasons))).transpose()?;
            Ok((rows.len, arrays, sources, reasons))
        })
    }

    fn take_warnings(&mut self) -> Outcome<Vec<String>> {
        guarded(|| Ok(texts(&self.with_run(|run| run.take_warnings()))))
    }

    /// Takes what has been summed up so far, as a batch with a row for each group.
    fn take_sums(&mut self, py: Python<'_>) -> Outcome<PyArrowType<RecordBatch>> {
        guarded(|| {
            let sums = py.detach(|| self.with_run(|run| run.take_sums()));
            let groups: ArrayRef = Arc::new(BinaryArray::from_iter_values(sums.iter().map(|sum| &sum.group)));
            let states: ArrayRef = Arc::new(BinaryArray::from_iter_values(sums.iter().map(|sum| &sum.state)));
            Ok(RecordBatch::try_from_iter_with_nullable([("group", groups, true), ("state", states, true)])?
                .into())
        })
    }

    /// Adds a batch that `take_sums` has given.
    fn add_sums(&mut self, py: Python<'_>, sums: PyArrowType<RecordBatch>) -> Outcome<()> {
        guarded(|| {
            let column = sums.0.column_by_name("state");
            let short =
                column.and_then(|it| it.as_binary_opt::<i32>()).map(|it| Vec::from_iter(it.iter().flatten()));
            let states = short.or_else(|| Some(column?.as_binary_opt::<i64>()?.iter().flatten().collect()));
            let states = states.ok_or_else(|| Failure::new(ErrorKind::Invalid, "the batch has no sums"))?;
            Ok(py.detach(|| self.with_run(|run| run.add_sums(states)))?)
        })
    }
}
