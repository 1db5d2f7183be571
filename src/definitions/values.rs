//! Holds the current values of the fields, keeps the derived ones up to date, and counts the work and the memory.

use index_vec::IndexVec;

use super::Definitions;
use super::graph::StaleFields;
use crate::eval::Program;
use crate::kernel::{FALLBACK, FieldIndex, Slots};
use crate::report::{Diagnostic, Place};
use crate::schema::SchemaField;
use crate::value::time::TextOrder;
use crate::value::{Bytes, Limit, Limits, StepBudget, Value, name};

/// The current values of a registry's fields, with the counts that the limits are checked against.
#[derive(Clone, Default)]
pub(crate) struct Values {
    pub slots: Slots,
    /// A warning about a misspelled record key, whose error was hidden by a default. It stays here until a caller takes
    /// it.
    pub key_typo_warning: Option<Diagnostic>,
    /// Whether an evaluation has taken a time without an offset as UTC. It stays set until a caller clears it.
    pub has_assumed_utc: bool,
    /// Whether evaluations look for dates that are ordered as text. They do during a load and a script's statement.
    text_order: TextOrder,
    /// The warning about the first such dates.
    text_order_warning: Option<Diagnostic>,
    /// The bytes that the values have grown by since loading.
    bytes_grown: isize,
    /// The steps that scripts and derived fields have taken.
    spent: u64,
    /// The derived fields that have to be computed again. It is empty between changes, and is kept to reuse its memory.
    stale: StaleFields,
}

/// The count of steps at the start of a script, a load or a change. The limit on total steps is measured from there.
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

    /// Stores a raw value that fits the field, or an error. The derived fields are not updated.
    #[inline]
    pub fn store(&mut self, field: &SchemaField, value: Value) {
        self.bytes_grown +=
            value.extent().bytes as isize - self.slots.values[field.index].extent().bytes as isize;
        field.store(&mut self.slots, value);
    }

    /// Fails if storing `value` would take the total size of the values past its limit. `field` is the field whose
    /// value it would replace, if any.
    pub fn check_size(
        &self,
        field: Option<FieldIndex>,
        value: &Value,
        limits: &Limits,
    ) -> Result<(), Diagnostic> {
        let freed = field.map_or(0, |field| self.slots.values[field].extent().bytes);
        let held =
            self.bytes_grown.saturating_add_unsigned(value.extent().bytes).saturating_sub_unsigned(freed);
        limits.check(Limit::VariableBytes, usize::try_from(held).unwrap_or(0))
    }

    pub fn step_count(&self) -> StepCount {
        StepCount(self.spent)
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent = self.spent.wrapping_add(steps as u64);
    }

    /// Fails if the steps since `start` are past `Limits::total_steps`, which covers many evaluations together.
    #[inline]
    pub fn check_total_steps(&self, start: StepCount, limits: &Limits) -> Result<(), Diagnostic> {
        limits
            .check(Limit::TotalSteps, usize::try_from(self.spent.wrapping_sub(start.0)).unwrap_or(usize::MAX))
    }

    /// Recomputes each derived field that depends on `changed`, directly or not. Each is computed once.
    #[inline(always)]
    pub fn update_dependants(&mut self, definitions: &Definitions, changed: FieldIndex) {
        if !definitions.graph.dependants(changed).is_empty() {
            self.compute_dependants(definitions, changed);
        }
    }

    #[inline(never)]
    fn compute_dependants(&mut self, definitions: &Definitions, mut changed: FieldIndex) {
        let start = self.step_count();
        while let Some(field) = definitions.graph.next(changed, &mut self.stale) {
            self.compute(definitions, field, start, false);
            changed = field;
        }
    }

    /// Computes the derived fields among `fields`, in that order.
    pub fn compute_all(&mut self, definitions: &Definitions, fields: impl IntoIterator<Item = FieldIndex>) {
        let start = self.step_count();
        fields.into_iter().for_each(|field| self.compute(definitions, field, start, false));
    }

    /// Computes one derived field from the current values of its inputs. With `is_kind_only`, an error gets a kind but
    /// no message or place.
    pub fn compute(
        &mut self,
        definitions: &Definitions,
        index: FieldIndex,
        start: StepCount,
        is_kind_only: bool,
    ) {
        let Some(formula) = &definitions.formulas[index] else {
            return self.read_from_frame(definitions, index, is_kind_only);
        };
        let (field, limits, checked) =
            (&definitions.schema.fields[index], definitions.engine.limits(), &formula.program.checked);
        let result = self.check_total_steps(start, limits).and_then(|()| {
            match self.evaluate(definitions, &formula.program, is_kind_only) {
                value if value.is_error() => Ok(value),
                value => self.check_size(Some(index), &value, limits).and_then(|()| field.fit(value)),
            }
        });
        // The fast path counts no steps as it runs, so each formula is also charged a little by its size.
        self.spend(8 + checked.tree.len() / 4);
        let misfit =
            |error: Diagnostic| error.about(name::for_message(field.name())).at(checked.whole_place()).into();
        self.store(field, result.unwrap_or_else(misfit));
    }

    /// Gives a field that lies in a frame the value that it has there.
    fn read_from_frame(&mut self, definitions: &Definitions, index: FieldIndex, is_kind_only: bool) {
        let field = &definitions.schema.fields[index];
        let Some(placed) = &field.placed else { return };
        let frame = &definitions.schema.fields[placed.frame];
        let of_frame = frame.reading(&self.slots);
        self.spend(2 + placed.placement.bytes.len() / 8);
        // A text seldom changes from one frame to the next, and reading it again would allocate.
        if field.word.is_none()
            && matches!(&of_frame, Value::Bytes(bytes) if placed.placement.holds(bytes, &self.slots.values[index]))
        {
            return;
        }
        let value = placed.read(field, &frame.declaration, of_frame, is_kind_only);
        let checked = self.check_size(Some(index), &value, definitions.engine.limits());
        self.store(field, checked.map_or_else(Value::from, |()| value));
    }

    /// Takes the bytes out of a frame, so that their memory can be used again. The caller must store a new value.
    pub fn take_bytes(&mut self, frame: FieldIndex) -> Bytes {
        let old = std::mem::take(&mut self.slots.values[frame]);
        self.bytes_grown -= old.extent().bytes as isize;
        if let Value::Bytes(bytes) = old { bytes } else { Bytes::default() }
    }

    /// Runs a program on these values, and counts its steps.
    #[inline]
    pub fn evaluate(&mut self, definitions: &Definitions, program: &Program, is_kind_only: bool) -> Value {
        if self.text_order == TextOrder::Watched {
            return self.evaluate_watched(definitions, program);
        }
        let mut budget = StepBudget::new(definitions.engine.limits());
        budget.is_kind_only = is_kind_only;
        let value = program.run(&definitions.environment(&self.slots), &mut budget);
        self.record_evaluation(budget, &value);
        value
    }

    #[inline(never)]
    fn evaluate_watched(&mut self, definitions: &Definitions, program: &Program) -> Value {
        // The fast path orders strings without a look at them.
        let general = program.checked.orders_text().then(|| Program::general(program.checked.clone()));
        let mut budget = StepBudget::new(definitions.engine.limits());
        budget.text_order = TextOrder::Watched;
        let value =
            general.as_ref().unwrap_or(program).run(&definitions.environment(&self.slots), &mut budget);
        self.record_text_order(&budget, || program.checked.whole_place());
        self.record_evaluation(budget, &value);
        value
    }

    /// Has evaluations look for dates that are ordered as text, until `take_warnings`.
    pub fn watch_text_order(&mut self) {
        self.text_order = TextOrder::Watched;
    }

    /// Keeps the warning of an evaluation that has ordered dates as text. `place` is that of its expression.
    pub fn record_text_order(&mut self, budget: &StepBudget<'_>, place: impl FnOnce() -> Place) {
        if let Some(warning) = budget.text_order.warning() {
            self.text_order_warning.get_or_insert(warning.at(place()));
        }
    }

    /// The warnings that evaluations have left.
    pub fn take_warnings(&mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.text_order = TextOrder::Unwatched;
        [self.key_typo_warning.take(), self.text_order_warning.take()].into_iter().flatten()
    }

    /// Adds the steps that an evaluation spent to the total. Its warning about a misspelled key is kept too, unless
    /// `result` is an error, which shows the cause itself.
    #[inline]
    pub fn record_evaluation(&mut self, budget: StepBudget<'_>, result: &Value) {
        self.spend(budget.spent());
        self.has_assumed_utc |= budget.has_assumed_utc;
        if let Some(warning) = budget.key_typo_warning.filter(|_| !result.is_error()) {
            self.key_typo_warning.get_or_insert(warning);
        }
    }
}
