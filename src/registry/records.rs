//! The columns of a stream, computed for one record after another.

mod prepare;

use std::sync::Arc;

use super::Registry;
use crate::check::Meaning;
use crate::eval::Program;
use crate::kernel::{FAULT, word_of};
use crate::report::{Diagnostic, ErrorKind, Place};
use crate::schema::Slot;
use crate::value::{Budget, Exact, Limits, Tag, Value};

/// The texts that a [`Sheet`] is compiled from, and the fields that they may use.
#[derive(Clone, Debug)]
pub(crate) struct Sources {
    pub fields: Registry,
    pub columns: Vec<String>,
    pub filter: Option<String>,
}

/// Compiled columns, with values of their own. It touches only the fields that the columns need.
#[derive(Clone)]
pub(crate) struct Sheet {
    fields: Registry,
    pub inputs: Vec<Input>,
    pub columns: Vec<Column>,
    filter: Option<Arc<Program>>,
    /// What the filter needs, and what is left to compute for a record that passes it.
    steps: [Vec<Step>; 2],
    /// The value of each column.
    pub results: Vec<Value>,
    pub warnings: Vec<Diagnostic>,
    /// A field whose scaling is left out, though nobody chose a mode.
    pub unscaled: Option<Arc<str>>,
}

/// A field that each record gives a value.
#[derive(Clone)]
pub(crate) struct Input {
    index: usize,
    pub origin: Origin,
}

/// What the name of an input stands for, apart from the records.
#[derive(Clone)]
pub(crate) enum Origin {
    /// A field of a config.
    Field,
    /// One that keeps this value, written with these digits, unless a record has another.
    Constant(Value, Option<Exact>),
    /// Nothing. A column first uses it here.
    Undeclared(Place),
    /// A constant of the language, which a record's own key hides as a field would.
    BuiltIn(Value),
}

#[derive(Clone)]
pub(crate) struct Column {
    pub name: Arc<str>,
    /// The earlier columns that it reads.
    pub reads: Vec<usize>,
    program: Arc<Program>,
    /// The field through which later columns and the filter read it, if they do.
    field: Option<usize>,
}

#[derive(Clone, Copy)]
enum Step {
    Derived(usize),
    Column(usize),
}

impl Sheet {
    pub fn limits(&self) -> &Limits {
        self.fields.engine().limits()
    }

    #[inline]
    pub fn field(&self, input: usize) -> &Slot {
        &self.fields.model.schema.fields[self.inputs[input].index]
    }

    pub fn raw(&self, input: usize) -> Value {
        self.field(input).raw(&self.fields.slots)
    }

    /// Stores a value that fits the input, or an error.
    #[inline(always)]
    pub fn store(&mut self, input: usize, value: Value) {
        let (field, word) = (&self.fields.model.schema.fields[self.inputs[input].index], word_of(&value));
        if word == FAULT || field.word != Some(value.tag()) || !field.declaration.missing.is_empty() {
            return self.fields.store(field.index, value);
        }
        field.store_word(&mut self.fields.slots, word);
        // A number needs no destructor, and this spares the call.
        std::mem::forget(value);
    }

    /// Stores a value, and the digits that it was written with if a float does not keep them.
    pub fn store_with_digits(&mut self, input: usize, value: Value, digits: Option<Exact>) {
        self.store(input, value);
        if let Some(digits) = digits {
            self.fields.model.schema.fields[self.inputs[input].index]
                .store_written(&mut self.fields.slots, digits);
        }
    }

    /// Stores the value for a record that lacks the input.
    pub fn store_fallback(&mut self, input: usize) {
        match self.inputs[input].origin.clone() {
            Origin::Constant(value, digits) => self.store_with_digits(input, value, digits),
            Origin::BuiltIn(value) => self.store(input, value),
            Origin::Field | Origin::Undeclared(_) => self.store(input, Value::Null),
        }
    }

    /// The warning of a misspelled key that a default has hidden in the last record.
    pub fn take_near_key(&mut self) -> Option<Diagnostic> {
        self.fields.near_key.take()
    }

    pub fn has_filter(&self) -> bool {
        self.filter.is_some()
    }

    /// Whether the stored inputs pass the filter, as a bool or an error. If they do, the results are theirs.
    ///
    /// With `is_terse`, errors have only their kind.
    #[inline]
    pub fn evaluate(&mut self, is_terse: bool) -> Value {
        if self.has_filter() {
            self.take_steps(0, is_terse);
        }
        let verdict =
            match self.filter.as_ref().map(|filter| (filter, run(&mut self.fields, filter, is_terse))) {
                None => Value::Bool(true),
                Some((_, verdict @ (Value::Bool(_) | Value::Error(_)))) => verdict,
                Some((filter, other)) => no_verdict(filter, other.tag(), &other.type_of().described()).into(),
            };
        if matches!(verdict, Value::Bool(true)) {
            self.take_steps(1, is_terse);
        }
        verdict
    }

    #[inline]
    fn take_steps(&mut self, stage: usize, is_terse: bool) {
        let start = self.fields.start_counting();
        for &step in &self.steps[stage] {
            match step {
                Step::Derived(field) => self.fields.compute(field, start, is_terse),
                Step::Column(index) => {
                    let column = &self.columns[index];
                    self.results[index] = run(&mut self.fields, &column.program, is_terse);
                    if let Some(field) = column.field {
                        self.fields.store(field, self.results[index].clone());
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn run(fields: &mut Registry, program: &Program, is_terse: bool) -> Value {
    let (slots, checked) = (&fields.slots, &program.checked);
    let quick = match (&program.compiled, &checked.tree[checked.root].kind.meaning) {
        (Some(compiled), _) => compiled.run(slots),
        // Only an error, which needs its trail, is worth starting the evaluator for.
        (None, &Meaning::Field(field, view)) => {
            Some(fields.model.schema.read(slots, field, view)).filter(|value| !value.is_error())
        }
        _ => None,
    };
    quick.unwrap_or_else(|| {
        let mut budget = Budget::new(fields.model.engine.limits());
        budget.is_terse = is_terse;
        let value = program.run_general(&fields.world(), &mut budget);
        fields.near_key = fields.near_key.take().or(budget.near_key.filter(|_| !value.is_error()));
        value
    })
}

/// The fault of a filter that gives something other than a bool.
#[cold]
fn no_verdict(filter: &Program, tag: Tag, found: &str) -> Diagnostic {
    let kind = if tag == Tag::NULL { ErrorKind::Missing } else { ErrorKind::Type };
    Diagnostic::new(kind, format!("the condition must give a bool, but gives {found}"))
        .at(filter.checked.source.place(filter.checked.tree[filter.checked.root].span))
}
