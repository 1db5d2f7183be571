//! Compiles the formulas of `map` or `group` for the schema of a table.

use std::sync::Arc;

use arrow_pyarrow::PyArrowType;
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use fieldcalc::stream::{ColumnType, Mapper, OnError, TablePlan};
use fieldcalc::{ErrorKind, Registry, SignedDuration, Type};
use pyo3::prelude::*;

use crate::arrays::ArrowTypes;
use crate::columns::{DecimalsAs, SPARK_WHOLE, column_type, value_type};
use crate::errors::{Failure, Outcome, guarded, texts};
use crate::fields::{Fields, converted};
use crate::values::from_python;

/// The attributes of a `Query`.
#[derive(FromPyObject)]
pub struct Query<'py> {
    columns: Vec<String>,
    #[pyo3(attribute("where"))]
    filter: Option<String>,
    keep: bool,
    by: Option<Vec<String>>,
    every: Option<String>,
    time: Option<String>,
    per: Vec<String>,
    sort: bool,
    max_gap: Option<Bound<'py, PyAny>>,
    missing: Vec<String>,
    decimal: Option<String>,
    on_error: String,
}

impl Query<'_> {
    fn mapper(&self, fields: &Registry) -> Outcome<Mapper> {
        let on_errors = [("raise", OnError::Stop), ("null", OnError::Null), ("skip", OnError::Skip)];
        let mut mapper =
            Mapper::new(fields, &self.columns).on_error(chosen("on_error", &self.on_error, &on_errors)?);
        if let Some(keys) = &self.by {
            mapper = mapper.group_by(keys.iter().map(String::as_str));
        }
        if let Some(period) = &self.every {
            mapper = mapper.every(period.parse()?);
        }
        if let Some(mark) = &self.decimal {
            mapper = mapper.decimal_comma(chosen("decimal", mark, &[("point", false), ("comma", true)])?);
        }
        if let Some(span) = &self.max_gap {
            let given = from_python(span, "max_gap")?;
            let span: SignedDuration = converted("duration", &given, fields.engine())?.to()?;
            if !span.is_positive() || given.plain().to_string().trim().parse::<f64>().is_ok() {
                return Err(Failure::new(
                    ErrorKind::Invalid,
                    "`max_gap` must be a span of time above zero, with a unit, such as '2h'",
                ));
            }
            mapper = mapper.max_gap(span);
        }
        let mapper = self.filter.iter().fold(mapper, Mapper::filter).keep(self.keep).sort(self.sort);
        let mapper = self.per.iter().fold(self.time.iter().fold(mapper, Mapper::time), Mapper::per);
        Ok(self.missing.iter().fold(mapper, |mapper, marker| mapper.missing(marker)))
    }
}

/// The one of `choices` that an `option` names.
fn chosen<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> Outcome<T> {
    choices.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|(known, _)| format!("'{known}'")));
        Failure::new(ErrorKind::Invalid, format!("`{option}` is {}, not '{name}'", names.join(" or ")))
    })
}

/// What a plan is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Table,
    SparkPartitions,
    SparkKeys,
}

/// A plan of the library, and the Arrow types that go with it.
pub struct ArrowPlan {
    pub table: TablePlan,
    /// The Arrow type of each result.
    pub result_types: Vec<DataType>,
    /// For each column that is read, what its decimals stand for if it has any.
    pub decimals_as: Vec<DecimalsAs>,
}

/// A result's field, the column of the table that it is a copy of, and the one whose place it takes.
type ResultFacts = (PyArrowType<Field>, Option<usize>, Option<usize>);

#[pyclass(frozen, module = "fieldcalc._native")]
pub struct Plan(pub Arc<ArrowPlan>);

impl Plan {
    fn compile(fields: &Fields, query: &Query<'_>, schema: &Schema, purpose: Purpose) -> Outcome<Plan> {
        let (mapper, is_spark) =
            (query.mapper(&fields.at_present(|registry| registry.clone()))?, purpose != Purpose::Table);
        let uint = if is_spark { SPARK_WHOLE } else { DataType::UInt64 };
        // Spark's whole decimals count as uints here even if they are signed, so that a result of them is as wide.
        let described = |field: &Arc<Field>| {
            (
                field.name().clone(),
                if *field.data_type() == uint { ColumnType::Of(Type::Uint) } else { column_type(field) },
            )
        };
        let columns = Vec::from_iter(schema.fields().iter().map(described));
        let mut table = match purpose {
            Purpose::Table => mapper.plan_table(&columns),
            Purpose::SparkPartitions => mapper.plan_partitions(&columns),
            Purpose::SparkKeys => mapper.plan_series_keys(&columns),
        }?;

        // Nanoseconds reach only from 1677 to 2262, so a computed time has them only if a column that is read does.
        let read =
            Vec::from_iter(table.read_columns().into_iter().map(|column| schema.field(column).data_type()));
        let (micros, nanos) = (TimeUnit::Microsecond, TimeUnit::Nanosecond);
        let has_nanos = read.iter().any(|it| matches!(value_type(it), DataType::Timestamp(unit, _) | DataType::Duration(unit) if *unit == nanos));
        let zone = if is_spark { "UTC".to_owned() } else { fields.zone.arrow_name() };
        let decimals_as = Vec::from_iter(read.iter().map(|&data_type| match data_type {
            // The schema of a Spark frame has this type for the decimals that are marked as uints.
            DataType::UInt64 if is_spark => DecimalsAs::Uints,
            _ if is_spark && *data_type == SPARK_WHOLE => DecimalsAs::Wholes,
            _ => DecimalsAs::Decimals,
        }));
        let types = ArrowTypes {
            timestamp: DataType::Timestamp(
                if has_nanos && !is_spark { nanos } else { micros },
                Some(zone.into()),
            ),
            duration: DataType::Duration(if is_spark { micros } else { nanos }),
            uint,
        };
        let result_types = table
            .results()
            .iter()
            .map(|it| types.of_result(it, it.source.map(|column| schema.field(column).data_type())));
        let result_types = result_types.collect();
        if decimals_as.contains(&DecimalsAs::Wholes) {
            table.widen_uints_to_decimals();
        }
        Ok(Plan(Arc::new(ArrowPlan { table, result_types, decimals_as })))
    }
}

#[pymethods]
impl Plan {
    #[staticmethod]
    fn for_table(fields: &Fields, query: Query<'_>, schema: PyArrowType<Schema>) -> Outcome<Plan> {
        guarded(|| Plan::compile(fields, &query, &schema.0, Purpose::Table))
    }

    #[staticmethod]
    fn for_spark(fields: &Fields, query: Query<'_>, schema: PyArrowType<Schema>) -> Outcome<Plan> {
        guarded(|| Plan::compile(fields, &query, &schema.0, Purpose::SparkPartitions))
    }

    #[staticmethod]
    fn for_spark_keys(fields: &Fields, query: Query<'_>, schema: PyArrowType<Schema>) -> Outcome<Plan> {
        guarded(|| Plan::compile(fields, &query, &schema.0, Purpose::SparkKeys))
    }

    fn results(&self) -> Vec<ResultFacts> {
        let ArrowPlan { table, result_types, .. } = &*self.0;
        let results = table.results().iter().zip(result_types).map(|(result, data_type)| {
            let field = Field::new(&*result.name, data_type.clone(), true);
            (field.into(), result.source.filter(|_| !table.has_groups()), result.replaces)
        });
        results.collect()
    }

    fn read_columns(&self) -> Vec<usize> {
        self.0.table.read_columns()
    }

    fn keeps_columns(&self) -> bool {
        self.0.table.keeps_columns()
    }

    fn looks_back(&self) -> bool {
        self.0.table.looks_back()
    }

    fn needs_whole_series(&self) -> bool {
        self.0.table.needs_whole_series()
    }

    fn warnings(&self) -> Outcome<Vec<String>> {
        let hint = |field| {
            format!("`{field}` is read raw; scaled=True applies its scaling, and scaled=False hides this")
        };
        guarded(|| {
            Ok(texts(self.0.table.warnings())
                .into_iter()
                .chain(self.0.table.unscaled_field().map(hint))
                .collect())
        })
    }
}
