//! Computes one row with the general evaluator, which gives every result, and every error with its place.

use index_vec::IndexVec;

use super::calculation::Computation;
use super::{Calculation, InputIndex, LaneView, OutputIndex};
use crate::definitions::Values;
use crate::value::{Exact, Value};

/// Computes a calculation for one row at a time. It changes its own copy of the values, so each thread needs one.
pub(crate) struct RowEvaluator<'c> {
    calculation: &'c Calculation,
    pub values: Values,
    /// The value of each output, for the last row that passed the filter.
    pub results: IndexVec<OutputIndex, Value>,
    /// An output whose value the caller has settled, so that it is not computed.
    pub pinned: Option<(OutputIndex, Value)>,
}

impl<'c> RowEvaluator<'c> {
    /// `values` supplies the fields that the rows do not change.
    pub fn new(calculation: &'c Calculation, values: &Values) -> RowEvaluator<'c> {
        let results = calculation.outputs.iter().map(|_| Value::Null).collect();
        RowEvaluator { calculation, values: values.clone(), results, pinned: None }
    }

    /// Stores a raw value that fits the input, or an error. `digits` holds a float's text if that is more exact.
    #[inline]
    pub fn set(&mut self, input: InputIndex, value: Value, digits: Option<Exact>) {
        let field = self.calculation.input_field(input);
        self.values.store(field, value);
        if let Some(digits) = digits {
            field.store_written(&mut self.values.slots, digits);
        }
    }

    /// Computes the row whose inputs have been set, and gives the value of the filter, which is true if there is none.
    ///
    /// `known` gives the lane and the row of each output that need not be computed again. Such an output is null in
    /// `results`. With `is_kind_only`, errors have only their kind.
    #[inline]
    pub fn evaluate<'l>(
        &mut self,
        known: impl Fn(OutputIndex) -> Option<(&'l LaneView<'l>, usize)>,
        is_kind_only: bool,
    ) -> Value {
        let calculation = self.calculation;
        self.compute(&calculation.before_filter, &known, is_kind_only);
        let verdict = match &calculation.filter {
            Some(filter) => self.values.evaluate(&calculation.definitions, filter, is_kind_only),
            None => Value::Bool(true),
        };
        if matches!(verdict, Value::Bool(true)) {
            self.compute(&calculation.after_filter, &known, is_kind_only);
        }
        verdict
    }

    /// Computes one output that reads no other, whatever the filter says.
    #[cfg(feature = "stream")]
    pub fn evaluate_alone(&mut self, output: OutputIndex, is_kind_only: bool) -> Value {
        let (definitions, program) =
            (&*self.calculation.definitions, &self.calculation.outputs[output].program);
        let (start, reads) = (self.values.step_count(), program.checked.reads.iter().copied());
        if program.checked.reads.iter().any(|&field| definitions.is_computed(field)) {
            let reads_of = |field| definitions.reads_of(field);
            for field in
                crate::definitions::dependency_order(definitions.formulas.len(), reads, reads_of, |_| {})
            {
                self.values.compute(definitions, field, start, is_kind_only);
            }
        }
        self.values.evaluate(definitions, program, is_kind_only)
    }

    #[inline(always)]
    fn compute<'l>(
        &mut self,
        computations: &[Computation],
        known: impl Fn(OutputIndex) -> Option<(&'l LaneView<'l>, usize)>,
        is_kind_only: bool,
    ) {
        let (definitions, start) = (&*self.calculation.definitions, self.values.step_count());
        for &computation in computations {
            match computation {
                Computation::Derived(field) => self.values.compute(definitions, field, start, is_kind_only),
                Computation::Output(index) => {
                    let output = &self.calculation.outputs[index];
                    let known = known(index);
                    self.results[index] = match (known, &self.pinned) {
                        (Some(_), _) => Value::Null,
                        (_, Some((pinned, value))) if *pinned == index => value.clone(),
                        _ => self.values.evaluate(definitions, &output.program, is_kind_only),
                    };
                    if let Some(field) = output.field {
                        let known = known.and_then(|(lane, row)| lane.value(row));
                        let result = known.unwrap_or_else(|| self.results[index].clone());
                        self.values.store(&definitions.schema.fields[field], result);
                    }
                }
            }
        }
    }
}
