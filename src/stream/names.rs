//! Finds the names that the columns read and no record has.

use std::collections::HashSet;

use super::Failure;
use super::guess::lists_in;
use super::json::KeySample;
use super::program::{RecordProgram, WhenAbsent};
use super::reports;
use crate::batch::InputIndex;
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::report::{Diagnostic, Faults};

/// The names that the inputs of a run have had so far.
#[derive(Default)]
pub struct SeenNames {
    /// The fields that some record has had.
    present: HashSet<FieldIndex>,
    /// The headings of the first table, in their order.
    headings: Vec<String>,
    pub keys: KeySample,
    /// The start of the first JSON input. It may hold the records in a list that was not named.
    pub json_sample: Vec<u8>,
}

impl SeenNames {
    pub fn add_present(&mut self, program: &RecordProgram, inputs: impl Iterator<Item = InputIndex>) {
        self.present.extend(inputs.map(|input| program.inputs[input].origin));
    }

    pub fn add_headings(&mut self, headings: impl Iterator<Item = String>) {
        match self.headings.is_empty() {
            true => self.headings.extend(headings),
            false => headings.for_each(|heading| _ = self.keys.add(&heading)),
        }
    }

    /// Fails if there is an error among the `faults`, and otherwise gives their warnings.
    pub fn check(&self, program: &RecordProgram, declared: &Registry) -> Result<Vec<Diagnostic>, Failure> {
        let refused =
            |error| Failure::Refused(crate::check::with_hints(error, &declared.definitions.scope()));
        self.faults(program, declared).finish().map_err(refused)
    }

    /// Checks the inputs that no record has. An undeclared name among them is an error, and a field of the `declared`
    /// ones may get a warning.
    pub fn faults(&self, program: &RecordProgram, declared: &Registry) -> Faults {
        let mut faults = Faults::default();
        let others = self.keys.iter().filter(|key| !self.headings.iter().any(|heading| heading == key));
        let keys: Vec<&str> =
            self.headings.iter().map(String::as_str).chain(others).filter(|key| !key.is_empty()).collect();
        let lists = std::cell::LazyCell::new(|| lists_in(&self.json_sample));
        for input in
            program.first_inputs().filter(|&input| !self.present.contains(&program.inputs[input].origin))
        {
            let field = program.field(input);
            match &program.inputs[input].when_absent {
                WhenAbsent::Undeclared(place) if program.is_computed_for_groups(field.name(), place) => {
                    faults.error(|| reports::name_of_group(field, place))
                }
                WhenAbsent::Undeclared(place) => faults.error(|| {
                    reports::with_list_help(
                        reports::unknown_name(field, place, &keys, declared),
                        field,
                        &lists,
                    )
                }),
                WhenAbsent::NoReading => faults
                    .warn(|| Some(reports::with_list_help(reports::never_read(field, &keys), field, &lists))),
                WhenAbsent::Constant(..) => faults.warn(|| reports::never_overridden(field, &keys)),
                WhenAbsent::BuiltIn(_) => {}
            }
        }
        faults
    }
}
