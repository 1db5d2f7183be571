//! The current values of the fields. This keeps the derived ones up to date, and counts the work and the memory.

use index_vec::IndexVec;

use super::Definitions;
use super::graph::StaleFields;
use crate::eval::Program;
use crate::kernel::{FALLBACK, FieldIndex, Slots};
use crate::report::Diagnostic;
use crate::schema::SchemaField;
use crate::value::{Limit, Limits, StepBudget, Value, name};

#[derive(Clone, Default)]
pub(crate) struct Values {
    pub slots: Slots,
    /// A warning of a misspelled key that a default has hidden. It stays until somebody takes it to show it.
    pub near_key: Option<Diagnostic>,
    /// The bytes that the values have grown by since loading.
    grown: isize,
    /// The steps that scripts and derived fields have taken.
    spent: u64,
    /// The derived fields that wait to be computed again. It is empty between changes, and kept to spare an allocation.
    waiting: StaleFields,
}

/// The steps that had been taken when a script, a load or a change began.
#[derive(Clone, Copy)]
pub(crate) struct StepCount(u64);

impl Values {
    pub fn with_capacity(fields: usize) -> Values {
        let (words, values) = (Vec::with_capacity(2 * fields), IndexVec::with_capacity(fields));
        Values { slots: Slots { words, values, ..Slots::default() }, ..Values::default() }
    }

    /// Makes a slot for a new field, with its first value.
    pub fn push(&mut self, field: &SchemaField, value: Value) {
        self.slots.words.extend([FALLBACK; 2]);
        self.slots.values.push(Value::Null);
        field.store(&mut self.slots, value);
        if let Some(digits) = &field.declaration.written {
            field.store_written(&mut self.slots, (**digits).clone());
        }
    }

    /// Stores a raw value that fits, or an error, and leaves the derived fields as they are.
    #[inline]
    pub fn store(&mut self, field: &SchemaField, value: Value) {
        self.grown += value.extent().bytes as isize - self.slots.values[field.index].extent().bytes as isize;
        field.store(&mut self.slots, value);
    }

    /// Refuses a value that would take all values past their limit, if it took the place of what `field` holds.
    pub fn check_size(
        &self,
        field: Option<FieldIndex>,
        value: &Value,
        limits: &Limits,
    ) -> Result<(), Diagnostic> {
        let freed = field.map_or(0, |field| self.slots.values[field].extent().bytes);
        let held = self.grown.saturating_add_unsigned(value.extent().bytes).saturating_sub_unsigned(freed);
        limits.check(Limit::VariableBytes, usize::try_from(held).unwrap_or(0))
    }

    pub fn step_count(&self) -> StepCount {
        StepCount(self.spent)
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent = self.spent.wrapping_add(steps as u64);
    }

    /// Refuses to go on once the work since `start` is past the limit on the steps of many evaluations together.
    #[inline]
    pub fn check_total_steps(&self, start: StepCount, limits: &Limits) -> Result<(), Diagnostic> {
        limits
            .check(Limit::TotalSteps, usize::try_from(self.spent.wrapping_sub(start.0)).unwrap_or(usize::MAX))
    }

    /// Computes again each derived field that depends on `changed`, once.
    #[inline]
    pub fn follow(&mut self, definitions: &Definitions, changed: FieldIndex) {
        if !definitions.graph.dependants(changed).is_empty() {
            self.compute_dependants(definitions, changed);
        }
    }

    fn compute_dependants(&mut self, definitions: &Definitions, mut changed: FieldIndex) {
        let start = self.step_count();
        while let Some(field) = definitions.graph.next(changed, &mut self.waiting) {
            self.compute(definitions, field, start, false);
            changed = field;
        }
    }

    /// Computes the derived fields among `fields`, in that order.
    pub fn compute_all(&mut self, definitions: &Definitions, fields: impl IntoIterator<Item = FieldIndex>) {
        let start = self.step_count();
        fields.into_iter().for_each(|field| self.compute(definitions, field, start, false));
    }

    /// Computes one derived field from the values that its inputs have now. With `is_kind_only`, an error has only its kind.
    pub fn compute(
        &mut self,
        definitions: &Definitions,
        index: FieldIndex,
        start: StepCount,
        is_kind_only: bool,
    ) {
        let Some(formula) = &definitions.formulas[index] else { return };
        let (field, limits, checked) =
            (&definitions.schema.fields[index], definitions.engine.limits(), &formula.program.checked);
        let result = self.check_total_steps(start, limits).and_then(|()| {
            match self.evaluate(definitions, &formula.program, is_kind_only) {
                value if value.is_error() => Ok(value),
                value => self.check_size(Some(index), &value, limits).and_then(|()| field.fit(value)),
            }
        });
        // The fast path counts nothing as it runs, so each formula costs a little by its size too.
        self.spend(8 + checked.tree.len() / 4);
        let misfit =
            |fault: Diagnostic| fault.about(name::cited(field.name())).at(checked.whole_place()).into();
        self.store(field, result.unwrap_or_else(misfit));
    }

    /// Runs a program on these values, and counts its steps.
    #[inline]
    pub fn evaluate(&mut self, definitions: &Definitions, program: &Program, is_kind_only: bool) -> Value {
        let mut budget = StepBudget::new(definitions.engine.limits());
        budget.is_kind_only = is_kind_only;
        let value = program.run(&definitions.environment(&self.slots), &mut budget);
        self.record(budget, &value);
        value
    }

    /// Takes over the steps that an evaluation spent, and its warning if the `result` does not show the cause itself.
    #[inline]
    pub fn record(&mut self, budget: StepBudget<'_>, result: &Value) {
        self.spend(budget.spent());
        if let Some(warning) = budget.near_key.filter(|_| !result.is_error()) {
            self.near_key.get_or_insert(warning);
        }
    }
}
