//! Decides how each input is read from the columns of a table.

use std::ops::RangeInclusive;

use index_vec::IndexVec;

use super::column::ColumnType;
use super::possible::Possible;
use crate::batch::InputIndex;
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::SchemaField;
use crate::stream::binding::InputPlaces;
use crate::stream::needs::{Need, NoReading, TimeNeed};
use crate::stream::options::Options;
use crate::stream::program::{RecordProgram, WhenAbsent};
use crate::stream::reading::depends_on_mark;
use crate::value::name::for_message;
use crate::value::time::{DateConventions, TimeRules};
use crate::value::{Exact, Type, TypeSet, UnionMember, Value};

/// The types of the numbers that text may spell.
const SPELLED_NUMBER: TypeSet = TypeSet::INT.or(TypeSet::FLOAT);

/// Where one input comes from.
pub enum TableInput {
    /// The table has no such column, or the host copies it to the result. A float may come with its digits.
    Fixed(Value, Option<Exact>),
    Column(usize, ReadAs),
    /// The columns of `cells(first, last)`.
    Range(RangeInclusive<usize>),
}

/// What the values of a column are read as.
#[derive(Clone, PartialEq)]
pub enum ReadAs {
    TheyAre,
    /// The type of their field, as the text of a cell would be.
    Declared,
    Number,
    Decimal,
    Duration,
    Time(TimeNeed),
    /// The text of a date or a clock time.
    Text,
    /// Numbers if all these columns spell numbers in the row, times if all spell times, and else text.
    Ordered(Vec<usize>),
}

/// The columns of a table, and how a program reads them.
pub struct TableInputs {
    pub columns: Vec<(String, ColumnType)>,
    pub inputs: IndexVec<InputIndex, TableInput>,
    pub options: Options,
}

impl TableInputs {
    /// Fails if a formula reads a column that cannot be read.
    pub fn new(
        program: &RecordProgram,
        columns: &[(String, ColumnType)],
        places: &InputPlaces,
        options: &Options,
    ) -> Result<TableInputs, Diagnostic> {
        let column_of = |input: InputIndex| places[input].tokens.first().map(|it| it.token.index());
        let mut inputs = IndexVec::new();
        for (input, record_input) in program.inputs.iter_enumerated() {
            let (field, need) = (program.field(input), record_input.need.as_ref());
            for (name, column_type) in places[input].columns().map(|column| &columns[column.index()]) {
                if let ColumnType::Unreadable(kind) = column_type {
                    let message = format!("the column {} has the type {kind}", for_message(name));
                    return Err(Diagnostic::new(ErrorKind::Type, message + ", which a formula cannot read"));
                }
            }
            inputs.push(match (column_of(input), &places[input].range, &record_input.when_absent) {
                (Some(column), ..) => {
                    let peers =
                        program.inputs.indices().filter(|&it| program.inputs[it].need.as_ref() == need);
                    let peers = || peers.filter_map(column_of).collect();
                    let read_as = read_as(field, need, column, columns, peers);
                    check_zone(program, field, &columns[column], &read_as)?;
                    TableInput::Column(column, read_as)
                }
                (_, Some(range), _) => TableInput::Range(range.clone()),
                (.., WhenAbsent::Constant(value, digits)) => TableInput::Fixed(value.clone(), digits.clone()),
                (.., WhenAbsent::BuiltIn(value)) => TableInput::Fixed(value.clone(), None),
                _ => TableInput::Fixed(Value::Null, None),
            });
        }
        Ok(TableInputs { columns: columns.to_vec(), inputs, options: options.clone() })
    }

    /// The column whose buffers the batch program can read in place for `input`.
    pub fn borrowed_column(&self, input: InputIndex) -> Option<usize> {
        let TableInput::Column(column, ReadAs::TheyAre) = self.inputs[input] else { return None };
        let may_spell_marker = self.columns[column].1.types().overlaps(TypeSet::NUMBER | TypeSet::STRING);
        (self.options.markers.is_empty() || !may_spell_marker).then_some(column)
    }

    /// What the raw values of `input` may be.
    pub fn possible(&self, program: &RecordProgram, input: InputIndex) -> Possible {
        let (field, declared) = (program.field(input), program.field(input).declared.types().without_null());
        let (column, read_as) = match &self.inputs[input] {
            TableInput::Fixed(Value::Null | Value::Error(_), _) if declared != TypeSet::VALUE => {
                return declared.into();
            }
            TableInput::Fixed(value, _) => return Possible::of(value),
            TableInput::Range(range) => {
                let types: TypeSet = self.columns[range.clone()].iter().map(|(_, it)| it.types()).collect();
                let spelled = if types.overlaps(TypeSet::STRING) { SPELLED_NUMBER } else { TypeSet::NEVER };
                return Possible::list_of(((types - TypeSet::STRING) | spelled).into());
            }
            TableInput::Column(column, read_as) => (*column, read_as),
        };
        let own = self.columns[column].1.types();
        let types = match read_as {
            ReadAs::TheyAre if own.overlaps(declared) || declared == TypeSet::VALUE => own,
            ReadAs::TheyAre | ReadAs::Declared => declared,
            ReadAs::Number => SPELLED_NUMBER,
            ReadAs::Decimal => TypeSet::DECIMAL,
            ReadAs::Duration => TypeSet::DURATION,
            ReadAs::Time(_) => TypeSet::TIMESTAMP,
            ReadAs::Text => TypeSet::STRING,
            ReadAs::Ordered(_) => SPELLED_NUMBER | TypeSet::TIMESTAMP | TypeSet::STRING,
        };
        // A float's NaN becomes null and a `float32` gets other bits, so a column of floats never stays as it is.
        let is_unchanged =
            program.inputs[input].need.is_some() && field.scaling.is_none() && own != TypeSet::FLOAT;
        Possible { source: self.borrowed_column(input).filter(|_| is_unchanged), ..types.into() }
    }
}

/// How `column` is read for `field`. `peers` gives the columns that are read with the same `need`.
fn read_as(
    field: &SchemaField,
    need: Option<&Need>,
    column: usize,
    columns: &[(String, ColumnType)],
    peers: impl FnOnce() -> Vec<usize>,
) -> ReadAs {
    let (column_type, declared) = (&columns[column].1, field.declared.types());
    let (own, time) = (column_type.types(), ReadAs::Time(TimeNeed::default()));
    let is_untyped = field.declared.members() == [UnionMember::Any];
    match (need, column_type) {
        (None, ColumnType::LocalTimes | ColumnType::Dates) if declared.overlaps(TypeSet::TIMESTAMP) => time,
        (None, ColumnType::Of(Type::String)) if is_untyped && field.scaling.is_some() => ReadAs::Number,
        (None, ColumnType::Of(Type::String)) if !is_untyped && depends_on_mark(field) => ReadAs::Declared,
        (None, _) if own.is_empty() || own.overlaps(declared) => ReadAs::TheyAre,
        (None, ColumnType::Of(Type::Int | Type::Uint | Type::Float))
            if declared.overlaps(TypeSet::NUMBER) =>
        {
            ReadAs::TheyAre
        }
        (None, _) => ReadAs::Declared,
        // A column that stands alone, or that is a key, needs no zone.
        (Some(Need::Selected | Need::Text(NoReading::AsOptional)), _) => ReadAs::TheyAre,
        (Some(Need::Text(_)), ColumnType::LocalTimes | ColumnType::Dates) => ReadAs::Text,
        (Some(Need::Time(need)), ColumnType::LocalTimes | ColumnType::Dates) => ReadAs::Time(*need),
        (Some(_), ColumnType::LocalTimes | ColumnType::Dates) => time,
        (Some(Need::Time(need)), ColumnType::Zoned(_)) if need.is_clock_only => ReadAs::Time(*need),
        (Some(Need::Time(need)), _) if own.overlaps(TypeSet::NUMBER | TypeSet::STRING) => ReadAs::Time(*need),
        (Some(Need::Decimal), ColumnType::Of(Type::String)) => ReadAs::Decimal,
        (Some(Need::Number), ColumnType::Of(Type::String)) => ReadAs::Number,
        (Some(Need::Duration), ColumnType::Of(Type::String)) => ReadAs::Duration,
        (Some(need @ (Need::Ordered(_) | Need::Added(_))), ColumnType::Of(Type::String)) => {
            let (peers, is_added) = (peers(), matches!(need, Need::Added(_)));
            let beside: TypeSet = peers.iter().map(|&peer| columns[peer].1.types()).collect();
            match (beside.overlaps(TypeSet::TIMESTAMP), beside.overlaps(TypeSet::DURATION), is_added) {
                _ if beside.overlaps(TypeSet::NUMBER) => ReadAs::Number,
                (true, _, true) | (false, true, false) => ReadAs::Duration,
                (true, _, false) | (false, true, true) => time,
                (false, false, true) => ReadAs::TheyAre,
                (false, false, false) => ReadAs::Ordered(peers),
            }
        }
        _ => ReadAs::TheyAre,
    }
}

pub fn time_rules<'p>(
    program: &'p RecordProgram,
    field: &'p SchemaField,
    dates: DateConventions,
) -> TimeRules<'p> {
    program.time_settings().rules(field.declaration.stored.time_keys(), dates)
}

/// Fails if clock times are read as instants, and nothing gives their zone.
fn check_zone(
    program: &RecordProgram,
    field: &SchemaField,
    (name, column_type): &(String, ColumnType),
    read_as: &ReadAs,
) -> Result<(), Diagnostic> {
    let needs_zone =
        matches!((column_type, read_as), (ColumnType::LocalTimes, ReadAs::Time(need)) if !need.is_clock_only);
    if !needs_zone || time_rules(program, field, DateConventions::default()).zone.is_some() {
        return Ok(());
    }
    let message = format!("the times in the column {} have no zone", for_message(name));
    Err(Diagnostic::new(ErrorKind::Invalid, message)
        .with_help("give the zone of their clocks, such as Europe/Oslo or UTC, or give the column one"))
}
