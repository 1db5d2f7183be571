//! Finds the result of each row that is not a word of the expected type: a value of another type, a null or an error.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::ONLY_OUTPUT;
use crate::batch::{Calculation, Column, InputIndex, LaneView, RowEvaluator};
use crate::definitions::Values;
use crate::value::{Value, name};

/// How many different `missing` errors are kept. Finding one among more would cost as much as making it again.
const MAX_REMEMBERED: usize = 32;

/// The inputs that have no reading in a row, each with its raw value: null, or one that is listed under `Missing`.
type Gaps = SmallVec<[(InputIndex, Value); 2]>;

/// Gives the results of such rows, with the general evaluator where the batch program does not have them.
pub(super) struct ExceptionRows<'a> {
    calculation: &'a Calculation,
    values: &'a Values,
    columns: &'a IndexVec<InputIndex, Column<'a>>,
    /// An evaluator copies all the registry's values, so it is made only when a row needs it.
    evaluator: Option<RowEvaluator<'a>>,
    /// The `missing` error for each set of gaps. This is `None` if other values may affect the error too.
    errors: Option<Vec<(Gaps, Value)>>,
}

impl<'a> ExceptionRows<'a> {
    pub fn new(
        calculation: &'a Calculation,
        values: &'a Values,
        columns: &'a IndexVec<InputIndex, Column<'a>>,
        has_one_path: bool,
    ) -> ExceptionRows<'a> {
        ExceptionRows { calculation, values, columns, evaluator: None, errors: has_one_path.then(Vec::new) }
    }

    /// The result of `row` of the block that begins at the row `start`.
    pub fn result(&mut self, lane: &LaneView<'_>, start: usize, row: usize) -> Value {
        match lane.value(row) {
            Some(value) => value,
            None if lane.absent.missing.has(row) => self.missing_error(start + row),
            None => self.evaluate(start + row),
        }
    }

    /// Only the general evaluator makes an error's message, but rows with the same gaps can share one error.
    fn missing_error(&mut self, row: usize) -> Value {
        let Some(errors) = &self.errors else { return self.evaluate(row) };
        let gap = |(input, column): (InputIndex, &Column<'_>)| {
            let markers = &self.calculation.input_field(input).declaration.missing;
            let raw = (column.is_null(row) || !markers.is_empty()).then(|| column.value(row))?;
            (raw.is_null() || markers.contains(&raw)).then_some((input, raw))
        };
        let gaps: Gaps = self.columns.iter_enumerated().filter_map(gap).collect();
        if let Some((_, error)) = errors.iter().find(|(known, _)| *known == gaps) {
            return error.clone();
        }
        let error = self.evaluate(row);
        if let Some(errors) = self.errors.as_mut().filter(|errors| errors.len() < MAX_REMEMBERED) {
            errors.push((gaps, error.clone()));
        }
        error
    }

    fn evaluate(&mut self, row: usize) -> Value {
        let evaluator =
            self.evaluator.get_or_insert_with(|| RowEvaluator::new(self.calculation, self.values));
        for (input, column) in self.columns.iter_enumerated() {
            let field = self.calculation.input_field(input);
            let value = match column.value(row) {
                error @ Value::Error(_) => error,
                value => {
                    let fitted = self
                        .calculation
                        .definitions
                        .engine
                        .limits()
                        .check_value(&value)
                        .and_then(|()| field.fit(value));
                    fitted.unwrap_or_else(|misfit| misfit.about(name::for_message(field.name())).into())
                }
            };
            evaluator.set(input, value, None);
        }
        evaluator.evaluate(|_| None, false);
        std::mem::take(&mut evaluator.results[ONLY_OUTPUT])
    }
}
