//! Describes the values that the workers read from each record.

use super::formulas::FormulaChecker;
use crate::batch::Calculation;
use crate::check::constant_named;
use crate::schema::SchemaField;
use crate::stream::program::{RecordInput, WhenAbsent};

pub fn record_inputs(first: &Calculation, checker: &FormulaChecker<'_>) -> Vec<RecordInput> {
    let slots = &checker.fields.values.slots;
    let when_absent =
        |field: &SchemaField, origin| match (checker.undeclared.get(&origin), constant_named(field.name())) {
            (None, _) if field.declaration.constant => {
                WhenAbsent::Constant(field.raw(slots), field.written_digits(slots).cloned())
            }
            (None, _) => WhenAbsent::NoReading,
            (Some(_), Some(value)) => WhenAbsent::BuiltIn(value),
            (Some(place), None) => WhenAbsent::Undeclared(place.clone()),
        };
    let input = |(index, readers)| {
        let field = first.input_field(index);
        let (origin, need) = checker.hidden.origins.get(&field.index).cloned().unzip();
        let origin = origin.flatten().unwrap_or(field.index);
        RecordInput { origin, need, when_absent: when_absent(field, origin), readers }
    };
    first.readers_of_inputs().into_iter_enumerated().map(input).collect()
}
