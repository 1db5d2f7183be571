//! Evaluating an expression for every row of some columns.

mod input;
mod results;

use std::collections::HashSet;

pub use input::Column;
pub use results::Results;

use super::set::derived_is_not_set;
use super::{Expr, FieldKey, Registry, graph};
use crate::eval::{Program, Schedule};
use crate::kernel::{CHUNK, Chunk, FAULT};
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::Role;
use crate::value::{Budget, Value, name};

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
    /// A field is unknown, derived or given twice, the columns differ in length, or the registry is unrelated.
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
    /// # Errors
    ///
    /// As for `eval_columns`.
    pub fn eval_columns_into<K: FieldKey + Copy>(
        &self,
        fields: &Registry,
        columns: &[(K, Column<'_>)],
        results: &mut Results,
    ) -> Result<(), Error> {
        let inputs = columns
            .iter()
            .map(|&(key, column)| Ok((fields.slot(key)?.index, column)))
            .collect::<Result<_, Error>>()?;
        Batch::new(self.program_for(fields)?, fields, inputs)?.run(results);
        Ok(())
    }
}

struct Batch<'a> {
    program: &'a Program,
    registry: &'a Registry,
    rows: usize,
    inputs: Vec<(usize, Column<'a>)>,
    /// The derived fields that the expression needs and that follow the inputs, in order.
    derived: Vec<usize>,
    /// A registry for the rows that the general evaluator takes. It is cloned when the first one does.
    scratch: Option<Registry>,
}

impl<'a> Batch<'a> {
    fn new(
        program: &'a Program,
        registry: &'a Registry,
        inputs: Vec<(usize, Column<'a>)>,
    ) -> Result<Batch<'a>, Diagnostic> {
        let (model, rows) = (&registry.model, inputs.first().map_or(0, |(_, column)| column.len()));
        let mut varying = HashSet::new();
        for (index, column) in &inputs {
            let field = &model.schema.fields[*index];
            let invalid = |message| Err(Diagnostic::new(ErrorKind::Invalid, message));
            match column.len() {
                _ if field.role == Role::Derived => Err(derived_is_not_set()),
                _ if !varying.insert(*index) => invalid("it has two columns".to_owned()),
                length if length != rows => {
                    invalid(format!("its column has {length} rows, but the first has {rows}"))
                }
                _ if !column.is_whole() => invalid("a bitmap of its column is too short".to_owned()),
                _ => Ok(()),
            }
            .map_err(|fault| fault.about(name::cited(field.name())))?;
        }
        let starts = program.checked.reads.iter().copied();
        let mut derived = graph::sorted(model.formulas.len(), starts, |field| model.reads_of(field), |_| {});
        derived.retain(|&field| {
            model.reads_of(field).iter().any(|read| varying.contains(read)) && varying.insert(field)
        });
        Ok(Batch { program, registry, rows, inputs, derived, scratch: None })
    }

    fn run(mut self, results: &mut Results) {
        let (model, checked) = (&self.registry.model, &self.program.checked);
        let inputs = self.inputs.iter().map(|(field, column)| (*field, column.tag()));
        let derived = self
            .derived
            .iter()
            .filter_map(|&field| Some((field, &model.formulas[field].as_ref()?.program.checked)));
        let (mut schedule, tag) = Schedule::of(checked, inputs, derived, self.registry.world()).unzip();
        results.reset(tag.or(checked.typing().usual), self.rows);

        let columns: Vec<_> = self.inputs.iter().map(|&(_, column)| column).collect();
        let mut buffers = vec![[0; CHUNK]; columns.len()];
        for start in (0..self.rows).step_by(CHUNK) {
            let rows = start..self.rows.min(start + CHUNK);
            let mut chunks = smallvec::SmallVec::<[&Chunk; 8]>::new();
            for (column, buffer) in columns.iter().zip(&mut buffers) {
                chunks.push(column.words(rows.clone(), buffer));
            }
            let words = schedule.as_mut().map_or(&[FAULT; CHUNK], |schedule| schedule.run(&chunks));
            results.extend(words, rows.len(), |row| self.row(row));
        }
    }

    /// One row, on the general evaluator.
    fn row(&mut self, row: usize) -> Value {
        let scratch = self.scratch.get_or_insert_with(|| self.registry.clone());
        for (index, column) in &self.inputs {
            let field = &self.registry.model.schema.fields[*index];
            let value = match column.value(row) {
                error @ Value::Error(_) => error,
                value => {
                    field.fit(value).unwrap_or_else(|misfit| misfit.about(name::cited(field.name())).into())
                }
            };
            scratch.store(*index, value);
        }
        scratch.recompute(self.derived.iter().copied());
        let world = scratch.world();
        self.program.run(&world, &mut Budget::new(world.limits))
    }
}
