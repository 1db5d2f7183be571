//! The columns of a table and of its result, as a host sees them.

use std::sync::Arc;

use crate::batch::Column;
use crate::value::{Type, TypeSet, TypeTag, Value, Zone};

/// What one column of a table holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// Values of one type. Text is read as its use needs, as a string in a JSON record is.
    Of(Type),
    /// Timestamps that are shown in a zone. Text such as `'2024-03-01'` that is compared with them is a time in that
    /// zone, unless the engine has one.
    Zoned(Zone),
    /// Clock times without a zone, each given as the timestamp at which a clock in UTC shows it. A formula that needs
    /// their instants is refused, unless the engine or a config gives a zone.
    LocalTimes,
    /// Dates, each given as the timestamp of its start in UTC. A formula reads the start of that day in the zone.
    Dates,
    /// Anything else, with the host's name for it. A formula that reads such a column is refused.
    Unreadable(String),
}

impl ColumnType {
    /// The type of the values that the host passes in.
    pub(super) fn types(&self) -> TypeSet {
        match self {
            ColumnType::Of(own) => {
                TypeTag::of_builtin(*own).map_or(TypeSet::VALUE, TypeSet::of).without_null()
            }
            ColumnType::Zoned(_) | ColumnType::LocalTimes | ColumnType::Dates => TypeSet::TIMESTAMP,
            ColumnType::Unreadable(_) => TypeSet::NEVER,
        }
    }
}

/// The rows that one column has in a batch.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum TableColumn<'a> {
    /// Buffers that are read in place. A NaN is no reading, but many of them are faster as nulls.
    Typed(Column<'a>),
    /// A value for each row. An error value stands for a cell that the host could not convert, and fails its row.
    Values(&'a [Value]),
}

impl TableColumn<'_> {
    pub(super) fn value(&self, row: usize) -> Value {
        match self {
            TableColumn::Typed(column) if column.is_nan(row) => Value::Null,
            TableColumn::Typed(column) => column.value(row),
            TableColumn::Values(values) => values[row].clone().normalized(),
        }
    }

    /// What keeps this from being read as a column of as many `rows`, if anything does.
    pub(super) fn defect(&self, rows: usize) -> Option<&'static str> {
        let (length, defect) = match self {
            TableColumn::Typed(column) => (column.len_and_tag().0, column.defect()),
            TableColumn::Values(values) => (values.len(), None),
        };
        defect.or((length != rows).then_some("its column has not as many rows as the batch"))
    }
}

/// One column of the result of a [`TablePlan`](super::TablePlan).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResultColumn {
    /// The column's name.
    pub name: Arc<str>,
    /// The type of all its values that are not null.
    pub value_type: Type,
    /// The type of the items, if the values are lists.
    pub item_type: Option<Type>,
    /// Whether the values are the JSON text of records, or of lists whose items have no one type.
    pub is_json: bool,
    /// The column of the table whose values this one has unchanged, if there is one.
    pub source: Option<usize>,
    /// The column of the table whose place this one takes, if the table's columns are kept.
    pub replaces: Option<usize>,
}
