//! The columns and the filter of a stream, compiled.

use std::sync::Arc;

use index_vec::IndexVec;

use crate::batch::{Calculation, InputIndex, OutputIndex};
use crate::definitions::Values;
use crate::eval::Program;
use crate::report::{Diagnostic, ErrorKind, Place};
use crate::schema::SchemaField;
use crate::value::{Exact, Limits, Value};

/// It knows nothing of the input's format. All threads share it.
pub struct RecordProgram {
    pub calculation: Calculation,
    /// Those of the fields that the records do not change.
    pub values: Values,
    /// The fields that each record gives a value.
    pub inputs: IndexVec<InputIndex, WhenAbsent>,
    pub columns: IndexVec<OutputIndex, OutputColumn>,
    pub warnings: Vec<Diagnostic>,
    /// A field whose scaling is left out, though nobody chose a mode.
    pub unscaled: Option<Arc<str>>,
}

/// Where an input's value comes from when a record does not have it.
pub enum WhenAbsent {
    /// It is a field of a config, and has no reading.
    NoReading,
    /// It is marked `Constant`, and keeps this value. A float may come with the digits that it was written with.
    Constant(Value, Option<Exact>),
    /// No config has it, and it has no reading. If no record has it either, the report points at this first use.
    Undeclared(Place),
    /// It is a constant of the language, such as `pi`.
    BuiltIn(Value),
}

pub struct OutputColumn {
    pub name: Arc<str>,
    /// The earlier columns that it reads.
    pub reads: Vec<OutputIndex>,
}

impl RecordProgram {
    pub fn limits(&self) -> &Limits {
        self.calculation.definitions.engine.limits()
    }

    #[inline]
    pub fn field(&self, input: InputIndex) -> &SchemaField {
        self.calculation.input_field(input)
    }

    /// The field of each input.
    pub fn fields(&self) -> impl Iterator<Item = &SchemaField> {
        self.inputs.indices().map(|input| self.field(input))
    }
}

/// The fault of a filter that gives something other than a bool. `found` says what, in words.
#[cold]
pub fn no_verdict(filter: &Program, kind: ErrorKind, found: &str) -> Diagnostic {
    Diagnostic::new(kind, format!("the condition must give a bool, but gives {found}"))
        .at(filter.checked.whole_place())
}
