//! Keeps a runner from batch to batch, and compiles its program again when the types of the columns change.

use super::{BatchProgram, Calculation, Column, Runner};
use crate::definitions::Values;
use crate::value::TypeTag;

/// The runner of one calculation. A name that has no declared type may change its type from one batch to the next.
#[derive(Default)]
pub(crate) struct CachedRunner<'d> {
    /// For each column that the program was compiled for: its type, and whether it holds both ints and floats.
    types: Vec<(Option<TypeTag>, bool)>,
    runner: Option<Runner<'d>>,
}

impl<'d> CachedRunner<'d> {
    /// A runner for the types of `columns`. `calculation` must be the same in every call.
    pub fn for_columns(
        &mut self,
        calculation: &'d Calculation,
        values: &Values,
        columns: &[Column<'_>],
    ) -> &mut Runner<'d> {
        let types = columns.iter().map(|column| (column.len_and_tag().1, column.is_mixed()));
        if !types.clone().eq(self.types.iter().copied()) {
            (self.types, self.runner) = (types.collect(), None);
        }
        self.runner.get_or_insert_with(|| {
            let program = BatchProgram::compile(calculation, values, columns);
            Runner::new(program, &calculation.definitions, values.slots.times)
        })
    }
}
