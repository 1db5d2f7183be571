//! Evaluates an expression for every row of a host's columns.
//!
//! An `Expr`, a registry and borrowed `Column`s go in, and `Results` come out. The work is done by `batch`. This folder
//! checks the columns, and collects the results. It never changes the registry.

mod exceptions;
mod results;

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::Arc;

use exceptions::ExceptionRows;
use index_vec::{IndexVec, index_vec};
pub use results::Results;

use crate::batch::{
    BatchProgram, Calculation, Column, DerivedFields, InputIndex, Output, OutputIndex, Runner,
};
use crate::definitions::cannot_set_derived;
use crate::kernel::{BLOCK_ROWS, FieldIndex};
use crate::registry::{Expr, FieldKey, Registry};
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{FieldRole, SchemaField};
use crate::value::name;

/// An expression is the only output of its calculation.
const ONLY_OUTPUT: OutputIndex = OutputIndex::from_raw_unchecked(0);

impl Expr {
    /// Evaluates the expression for each row of some columns, as if their values were [`set`](Registry::set) and
    /// [`eval`](Expr::eval) called. Scaling, `Missing` and derived fields apply, and other fields keep their values.
    ///
    /// A value that its field would refuse is an error in that row, wherever the expression reads it.
    ///
    /// ```
    /// # use fieldcalc::{Column, Registry};
    /// let fields = Registry::from_json(r#"{"Volts": 0.0, "Amps": 0.0}"#)?;
    /// let (volts, amps) = ([230.0, 231.0], [2.0, 0.0]);
    /// let columns = [("Volts", Column::from(&volts[..])), ("Amps", Column::from(&amps[..]))];
    ///
    /// let ohms = fields.compile("Volts / Amps")?.eval_columns(&fields, &columns)?;
    /// assert_eq!(ohms.floats(), Some(&[115.0, 0.0][..]));
    /// assert!(ohms.get(1).is_some_and(|row| row.is_error()));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A field is unknown, derived or given twice, the columns differ in length, a column's bitmap or offsets do not
    /// fit it, or the registry is unrelated.
    pub fn eval_columns<K: FieldKey + Copy>(
        &self,
        fields: &Registry,
        columns: &[(K, Column<'_>)],
    ) -> Result<Results, Error> {
        let mut results = Results::default();
        self.eval_columns_into(fields, columns, &mut results)?;
        Ok(results)
    }

    /// [`eval_columns`](Expr::eval_columns) into earlier results, whose memory is used again.
    ///
    /// ```
    /// # use fieldcalc::{Column, Registry, Results};
    /// let fields = Registry::from_json(r#"{"Watts": 0.0}"#)?;
    /// let (kilowatts, mut results) = (fields.compile("Watts / 1000")?, Results::default());
    /// for batch in [[1500.0, 250.0], [500.0, 7400.0]] {
    ///     kilowatts.eval_columns_into(&fields, &[("Watts", Column::from(&batch[..]))], &mut results)?;
    /// }
    /// assert_eq!(results.floats(), Some(&[0.5, 7.4][..]));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `eval_columns`.
    pub fn eval_columns_into<K: FieldKey + Copy>(
        &self,
        fields: &Registry,
        columns: &[(K, Column<'_>)],
        results: &mut Results,
    ) -> Result<(), Error> {
        let columns = columns.iter().map(|&(key, column)| Ok((fields.schema_field(key)?, column)));
        let columns = columns.collect::<Result<Vec<_>, Error>>()?;
        let program = self.program_for(fields)?;
        let (by_field, rows) = checked_columns(&columns)?;

        let outputs = index_vec![Output { program: Arc::clone(program), field: None }];
        let is_input = |field: &SchemaField| by_field.contains_key(&field.index);
        let calculation = Calculation::new(
            Arc::clone(&fields.definitions),
            outputs,
            None,
            is_input,
            DerivedFields::OfInputs,
        );
        let columns: IndexVec<InputIndex, Column<'_>> =
            calculation.inputs.iter().map(|field| by_field[field]).collect();

        let batch_program = BatchProgram::compile(&calculation, &fields.values, &columns.raw);

        let mut exception_rows =
            ExceptionRows::new(&calculation, &fields.values, &columns, batch_program.has_one_path());
        let mut runner = Runner::new(batch_program, &fields.definitions, fields.values.slots.times);
        results.reset(
            program.compiled.as_ref().map(|it| it.tag).or(program.checked.static_type().expected),
            rows,
        );
        for start in (0..rows).step_by(BLOCK_ROWS) {
            let count = BLOCK_ROWS.min(rows - start);
            let block = runner.run(&columns.raw, start..start + count);
            let lane = block.output(ONLY_OUTPUT);
            results.extend(&lane, count, |row| exception_rows.result(&lane, start, row));
        }
        Ok(())
    }
}

/// The column of each field, and the number of rows that they all have.
fn checked_columns<'a>(
    columns: &[(&SchemaField, Column<'a>)],
) -> Result<(HashMap<FieldIndex, Column<'a>>, usize), Diagnostic> {
    let (mut by_field, rows) =
        (HashMap::new(), columns.first().map_or(0, |(_, column)| column.len_and_tag().0));
    for &(field, column) in columns {
        let invalid = |message: &str| Err(Diagnostic::new(ErrorKind::Invalid, message));
        match column.len_and_tag().0 {
            _ if field.role == FieldRole::Derived => Err(cannot_set_derived()),
            _ if field.role == FieldRole::Placed => {
                invalid("it lies in a frame, so the column must be that of the frame")
            }
            _ if by_field.insert(field.index, column).is_some() => invalid("it has two columns"),
            length if length != rows => {
                invalid(&format!("its column has {length} rows, but the first has {rows}"))
            }
            _ => column.defect().map_or(Ok(()), invalid),
        }
        .map_err(|fault| fault.about(name::for_message(field.name())))?;
    }
    Ok((by_field, rows))
}
