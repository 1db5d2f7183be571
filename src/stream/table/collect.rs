//! Gives each result the type of its column, and decides what becomes of a row in which one fails.

use smallvec::SmallVec;

use super::column::ResultColumn;
use super::first_level::Outputs;
use super::plan::TablePlan;
use super::rows::{ResultValues, TableRows};
use crate::batch::{LaneView, RowMask};
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::chunk_output::ChunkOutput;
use crate::stream::held::{RecordForm, about_row};
use crate::stream::options::OnError;
use crate::value::name::for_message;
use crate::value::{Limit, Type, UnionMember, Value};

/// A host's test of whether the result at some position can hold a value.
pub type ValueCheck<'p> = Box<dyn Fn(usize, &Value) -> Result<(), Diagnostic> + Send + 'p>;

/// Collects the rows of a result.
pub struct RowCollector<'p> {
    plan: &'p TablePlan,
    rows: TableRows,
    /// The bytes of the text and the lists in `rows`.
    bytes: usize,
    pub check: Option<ValueCheck<'p>>,
    /// The values of the row that is being added.
    values: Vec<Value>,
}

impl<'p> RowCollector<'p> {
    pub fn new(plan: &'p TablePlan) -> RowCollector<'p> {
        RowCollector { plan, rows: empty_rows(plan, 0), bytes: 0, check: None, values: Vec::new() }
    }

    /// Makes room for as many `rows`, unless there are some already.
    pub fn reserve(&mut self, rows: usize) {
        if self.rows.len == 0 {
            self.rows = empty_rows(self.plan, rows);
        }
    }

    pub fn take(&mut self) -> TableRows {
        self.bytes = 0;
        std::mem::replace(&mut self.rows, empty_rows(self.plan, 0)).completed()
    }

    /// Adds the row that has these `results`. `source` is its row in the table, unless it is a group.
    pub fn push(
        &mut self,
        results: impl Iterator<Item = Value>,
        source: Option<u64>,
        output: &mut ChunkOutput,
    ) {
        let mut faults = SmallVec::<[(usize, Diagnostic); 2]>::new();
        self.values.clear();
        for (position, result) in results.enumerate() {
            let value = self.cell(position, result).map_err(|fault| faults.push((position, fault)));
            self.values.push(value.unwrap_or_default());
        }
        // An error that spreads to later columns is told once.
        faults.dedup_by(|(_, later), (_, earlier)| later.message() == earlier.message());
        match (faults.first(), self.plan.table.options.on_error) {
            (None, _) => {}
            (Some(_), OnError::Skip) => return,
            (Some((_, fault)), OnError::Stop) => {
                output.records = source.unwrap_or_default();
                return output.error(fault.kind(), || source.into_iter().fold(fault.clone(), about_row));
            }
            (Some(_), OnError::Null) => {
                let reason = |(position, fault): &(usize, Diagnostic)| {
                    let (name, message) = (for_message(&self.plan.results[*position].name), fault.message());
                    if message.starts_with(&format!("{name}: ")) {
                        message.to_owned()
                    } else {
                        format!("{name}: {message}")
                    }
                };
                self.rows
                    .failures
                    .push((self.rows.len, Vec::from_iter(faults.iter().map(reason)).join("; ")));
            }
        }
        self.bytes += self.values.iter().map(|value| value.extent().bytes).sum::<usize>();
        self.rows.push_values(self.values.drain(..), source);
        if let Err(fault) = self.plan.program.limits().check(Limit::MemoryBytes, self.bytes) {
            output.refusal = Some(fault.about("to hold the results of a batch of rows"));
        }
    }

    /// What the column at `position` shows for `result`.
    fn cell(&self, position: usize, result: Value) -> Result<Value, Diagnostic> {
        let column = &self.plan.results[position];
        let value = match result {
            _ if is_copied(self.plan, column) => return Ok(Value::Null),
            Value::Null => return Ok(Value::Null),
            Value::Error(error) if error.is_gap() => return Ok(Value::Null),
            Value::Error(error) => return Err(error.with_trail()),
            value if column.is_json => {
                Ok(value.in_zone(self.plan.program.time_settings().zone()).json().to_string().into())
            }
            Value::List(items) if let Some(item_type) = column.item_type => {
                items.iter().map(|item| fitted(item.clone(), item_type)).collect()
            }
            value => fitted(value, column.value_type),
        };
        let checked = value.and_then(|value| {
            self.check.iter().try_for_each(|check| check(position, &value)).map(|()| value)
        });
        let place = || self.plan.program.columns.get(position).map(|column| column.place.clone());
        checked.map_err(|fault| fault.about(for_message(&column.name)).at(place()))
    }
}

impl Outputs for RowCollector<'_> {
    #[inline]
    fn push_block(&mut self, lanes: &[LaneView<'_>], rows: RowMask, first: u64, output: &mut ChunkOutput) {
        if rows.is_empty() {
            return;
        }
        if self.rows.takes_lanes(lanes, rows) {
            return self.rows.push_lanes(lanes, rows, first);
        }
        for row in rows {
            let results = lanes.iter().map(|lane| lane.value(row).unwrap_or_default());
            self.push(results, Some(first + row as u64), output);
        }
    }

    fn push_row(&mut self, values: &[Value], row: u64, _: RecordForm, output: &mut ChunkOutput) {
        self.push(values.iter().cloned(), Some(row), output);
    }
}

fn is_copied(plan: &TablePlan, column: &ResultColumn) -> bool {
    column.source.is_some() && !plan.has_groups()
}

fn empty_rows(plan: &TablePlan, room: usize) -> TableRows {
    let values = |column: &ResultColumn| match is_copied(plan, column) {
        true => (ResultValues::Copied, None),
        false => (ResultValues::of_type(column.value_type, room), None),
    };
    TableRows { columns: plan.results.iter().map(values).collect(), ..TableRows::default() }
}

/// `value` as one of the type `wanted`, if that holds it exactly.
#[inline]
fn fitted(value: Value, wanted: Type) -> Result<Value, Diagnostic> {
    let member = match wanted {
        _ if value.is_null() || value.type_of() == wanted => return Ok(value),
        Type::Int => UnionMember::Int { bits: 64 },
        Type::Uint => UnionMember::Uint { bits: 64 },
        Type::Float => UnionMember::Float { bits: 64 },
        Type::Decimal => UnionMember::Decimal,
        _ => UnionMember::Null,
    };
    member.fit(&value).ok_or_else(|| {
        let kind = if value.is_number() && member != UnionMember::Null { ErrorKind::Overflow } else { ErrorKind::Type };
        Diagnostic::new(kind, format!("{} does not fit a column of the type `{wanted}`", value.for_message()))
            .with_help("a column's type follows from its formula: choose another with `uint(…)`, `float(…)` or `decimal(…)`")
    })
}
