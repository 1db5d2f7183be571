//! Holds the compiled columns and filter of a stream.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use index_vec::IndexVec;

use super::needs::{CellUse, LoneTotal, Need, OrderedAsText};
use super::series_plan::SeriesPlan;
use crate::batch::{Calculation, InputIndex, OutputIndex};
use crate::check::CheckedExpr;
use crate::definitions::Values;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, Place};
use crate::schema::SchemaField;
use crate::units::Unit;
use crate::value::time::TimeSettings;
use crate::value::{Exact, Limits, Value};

/// The compiled columns and filter, which are run for each record. It does not depend on the input's format, and all
/// threads share it.
pub struct RecordProgram {
    pub calculation: Calculation,
    /// The values of the fields before any record is read. Fields that are not inputs keep these values.
    pub values: Values,
    pub inputs: IndexVec<InputIndex, RecordInput>,
    pub columns: IndexVec<OutputIndex, OutputColumn>,
    /// Whether an expression may make a time from text, which then follows the order of the file's dates.
    pub reads_text_as_time: bool,
    /// What is computed after the workers, if anything is. Without it, the outputs of `calculation` are the columns.
    pub series: Option<SeriesPlan>,
    /// Set once all the errors that are reported have been, so that no thread words more.
    pub has_enough_reports: Arc<AtomicBool>,
    pub warnings: Vec<Diagnostic>,
    pub lone_totals: Vec<LoneTotal>,
    /// The fields whose values a formula puts in order.
    pub ordered_fields: Vec<(FieldIndex, OrderedAsText)>,
    /// Each alias that the formulas use, and the name that it stands for.
    pub aliases: Vec<(String, String)>,
    /// A field with scaling that a column or the filter reads raw, if nobody chose a mode.
    pub unscaled: Option<Arc<str>>,
}

/// One value that is read from each record.
pub struct RecordInput {
    /// The field that the expressions name. Several inputs have the same one if its cell is read in several ways.
    pub origin: FieldIndex,
    /// What the cell is read as, if its field does not say.
    pub need: Option<Need>,
    pub when_absent: WhenAbsent,
    /// The columns that read the input, if nothing else does.
    pub readers: Option<Vec<OutputIndex>>,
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
    /// Where the column is named.
    pub place: Place,
    /// The earlier columns that this column reads.
    pub reads: Vec<OutputIndex>,
    pub cell_use: CellUse,
    pub unit: Option<Unit>,
    /// What the output calls the column.
    pub heading: Arc<str>,
}

impl RecordProgram {
    /// Adds each column's unit to its heading, as tables and charts show it, unless the name says it already.
    pub fn show_units(&mut self) {
        for column in &mut self.columns {
            let is_stated = |unit: &&Unit| {
                let before = column.name.trim_end_matches([')', ']']).strip_suffix(unit.text());
                before.is_some_and(|it| it.is_empty() || it.ends_with(['(', '[', ' ', '>', '_']))
            };
            // A chart finds the keys of the series by their names.
            let is_key = self.series.iter().any(|plan| plan.per_names.contains(&column.name));
            if let Some(unit) = column.unit.as_ref().filter(|unit| !is_key && !is_stated(unit)) {
                column.heading = format!("{} ({unit})", column.name).into();
            }
        }
    }
    pub fn limits(&self) -> &Limits {
        self.calculation.definitions.engine.limits()
    }

    #[inline]
    pub fn field(&self, input: InputIndex) -> &SchemaField {
        self.calculation.input_field(input)
    }

    pub fn time_settings(&self) -> &TimeSettings {
        self.calculation.definitions.engine.time_settings()
    }

    /// One input for each field that is read, however many ways its cell is read in.
    pub fn first_inputs(&self) -> impl Iterator<Item = InputIndex> {
        let mut seen = HashSet::new();
        self.inputs.indices().filter(move |&input| seen.insert(self.inputs[input].origin))
    }

    /// The columns that have an error of their own. A column that only passes on an earlier column's error is left out.
    pub fn failed_columns(
        &self,
        kind_of: impl Fn(OutputIndex) -> Option<ErrorKind>,
    ) -> impl Iterator<Item = OutputIndex> {
        self.columns.indices().filter(move |&column| {
            kind_of(column).is_some_and(|kind| {
                self.columns[column].reads.iter().all(|&read| kind_of(read) != Some(kind))
            })
        })
    }

    /// Whether `name` is that of a key or a column of `group` which was defined by another text than the one at `place`.
    pub fn is_computed_for_groups(&self, name: &str, place: &Place) -> bool {
        let is_defined_elsewhere = |column: &OutputColumn| {
            *column.name == *name && !Arc::ptr_eq(&column.place.source, &place.source)
        };
        self.series.as_ref().is_some_and(|plan| plan.groups.is_some())
            && self.columns.iter().any(is_defined_elsewhere)
    }

    /// The field of each input.
    pub fn fields(&self) -> impl Iterator<Item = &SchemaField> {
        self.inputs.indices().map(|input| self.field(input))
    }
}

/// The fault of a filter that gives something other than a bool. `found` describes what it gives, as in "an int".
#[cold]
pub fn filter_not_bool(filter: &CheckedExpr, kind: ErrorKind, found: &str) -> Diagnostic {
    Diagnostic::new(kind, format!("the condition must give a bool, but gives {found}"))
        .at(filter.whole_place())
}
