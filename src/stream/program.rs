//! Holds the compiled columns and filter of a stream.

use std::sync::Arc;

use index_vec::IndexVec;

use crate::batch::{Calculation, InputIndex, OutputIndex};
use crate::definitions::Values;
use crate::eval::Program;
use crate::report::{Diagnostic, ErrorKind, Place};
use crate::schema::SchemaField;
use crate::value::{Exact, Limits, Value};

/// The compiled columns and filter, which are run for each record. It does not depend on the input's format, and all
/// threads share it.
pub struct RecordProgram {
    pub calculation: Calculation,
    /// The values of the fields before any record is read. Fields that are not inputs keep these values.
    pub values: Values,
    /// For each field that is read from the records, what to do if a record lacks it.
    pub inputs: IndexVec<InputIndex, WhenAbsent>,
    pub columns: IndexVec<OutputIndex, OutputColumn>,
    pub warnings: Vec<Diagnostic>,
    /// A field with scaling that a column or the filter reads raw, if nobody chose a mode.
    pub unscaled: Option<Arc<str>>,
}

/// Where an input's value comes from when a record does not have it.
pub enum WhenAbsent {
    /// The input is a field of a config, and has no reading.
    NoReading,
    /// The field is marked `Constant`, and keeps this value. A float may come with the digits that it was written with.
    Constant(Value, Option<Exact>),
    /// No config declares the name, and it has no reading. If no record has it either, the report points at this place,
    /// its first use.
    Undeclared(Place),
    /// The name is a constant of the language, such as `pi`, and has this value.
    BuiltIn(Value),
}

/// A column that is computed for each record.
pub struct OutputColumn {
    pub name: Arc<str>,
    /// The earlier columns that this column reads.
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

/// The fault of a filter that gives something other than a bool. `found` describes what it gives, as in "an int".
#[cold]
pub fn filter_not_bool(filter: &Program, kind: ErrorKind, found: &str) -> Diagnostic {
    Diagnostic::new(kind, format!("the condition must give a bool, but gives {found}"))
        .at(filter.checked.whole_place())
}
