//! Reads the value that one row has for an input, by the rules for the cells of a file.

use std::cell::Cell as Flag;

use jiff::tz::Offset;

use super::column::{ColumnType, TableColumn};
use super::input::{ReadAs, TableInput, TableInputs, time_rules};
use crate::batch::InputIndex;
use crate::document::Scalar;
use crate::report::Diagnostic;
use crate::schema::SchemaField;
use crate::stream::cell::is_marker_word;
use crate::stream::needs::TimeNeed;
use crate::stream::program::RecordProgram;
use crate::stream::reading::CellRules;
use crate::value::name::for_message;
use crate::value::time::{DateConventions, Pass, TimeRules, WrittenTime};
use crate::value::{Exact, Timestamp, Value};

/// One row of a batch. `columns` has an entry for each column of the table, and `None` for those that are not read.
#[derive(Clone, Copy)]
pub struct TableRow<'r> {
    pub columns: &'r [Option<TableColumn<'r>>],
    pub dates: DateConventions,
    pub row: usize,
    /// How a local time in the repeated hour is read. Without one it is an error.
    pub pass: Option<Pass>,
    pub has_assumed_utc: &'r Flag<bool>,
}

impl TableRow<'_> {
    fn value(&self, column: usize) -> Value {
        self.columns[column].map_or(Value::Null, |column| column.value(self.row))
    }
}

impl TableInputs {
    /// The raw value that `input` has in a row, or an error that names its column. A float may come with its digits.
    pub fn read(
        &self,
        program: &RecordProgram,
        input: InputIndex,
        row: TableRow<'_>,
    ) -> (Value, Option<Exact>) {
        let field = program.field(input);
        let read = |column: usize, read_as: &ReadAs| {
            let time = TimeRules { pass: row.pass, ..time_rules(program, field, row.dates) };
            let time = TimeRules { has_assumed_utc: Some(row.has_assumed_utc), ..time };
            let rules =
                CellRules { mark: self.options.mark, is_mark_given: self.options.mark.is_some(), time };
            let reading = self.read_cell(field, &rules, row, column, read_as);
            let reading = reading.and_then(|it| program.limits().check_value(&it.0).map(|()| it));
            reading.map_err(|fault| Value::from(fault.about(for_message(&self.columns[column].0))))
        };
        match &self.inputs[input] {
            TableInput::Fixed(value, digits) => Ok((value.clone(), digits.clone())),
            TableInput::Column(column, read_as) => read(*column, read_as),
            TableInput::Range(range) => {
                let items = range.clone().map(|column| read(column, &ReadAs::Number).map(|(item, _)| item));
                items.collect::<Result<Value, Value>>().map(|list| (list, None))
            }
        }
        .unwrap_or_else(|error| (error, None))
    }

    fn read_cell<'r>(
        &self,
        field: &'r SchemaField,
        rules: &CellRules<'r>,
        row: TableRow<'_>,
        column: usize,
        read_as: &ReadAs,
    ) -> Result<(Value, Option<Exact>), Diagnostic> {
        let (value, column_type) = (row.value(column).into_result(), &self.columns[column].1);
        let value = match (value.map_err(|error| error.diagnostic().clone())?, read_as) {
            (Value::Timestamp(given), ReadAs::Time(need)) => {
                return Ok((instant_of(given, column_type, *need, rules.time)?.into(), None));
            }
            (Value::Timestamp(given), ReadAs::Text | ReadAs::Declared) => {
                clock_text(given, column_type).into()
            }
            (value, _) => value,
        };
        let is_plain = *read_as == ReadAs::TheyAre && self.options.markers.is_empty();
        let digits = (!is_plain && value.is_number()).then(|| value.plain().to_string());
        let scalar = match (&value, &digits) {
            (_, Some(digits)) => Scalar::Number(digits),
            (Value::String(text), _) => Scalar::Text(text),
            (&Value::Bool(truth), _) => Scalar::Bool(truth),
            _ => return Ok((field.fit(value)?, None)),
        };
        let needs_value = field.is_frame()
            || !matches!(read_as, ReadAs::TheyAre | ReadAs::Declared | ReadAs::Text | ReadAs::Ordered(_));
        if let Scalar::Number(text) | Scalar::Text(text) = scalar
            && (self.options.markers.has(text, digits.as_ref().map_or(rules.mark, |_| None))
                || (needs_value && (text.trim().is_empty() || is_marker_word(text))))
        {
            return Ok((Value::Null, None));
        }
        let read = match read_as {
            ReadAs::Number if digits.is_none() => rules.number(scalar)?,
            ReadAs::TheyAre | ReadAs::Text | ReadAs::Number => return Ok((field.fit(value)?, None)),
            ReadAs::Declared => rules.scalar(field, scalar)?,
            ReadAs::Decimal => rules.decimal(scalar)?,
            ReadAs::Duration => rules.duration(scalar)?,
            ReadAs::Time(need) => rules.time(scalar, *need)?,
            ReadAs::Ordered(peers) => {
                let texts = peers.iter().map(|&peer| row.value(peer));
                let spelled: Vec<_> =
                    texts.filter_map(|it| Some(rules.spelled(Scalar::Text(it.as_str()?)))).collect();
                match () {
                    _ if spelled.iter().all(|it| it.number) => rules.number(scalar)?,
                    _ if spelled.iter().all(|it| it.time) => rules.time(scalar, TimeNeed::default())?,
                    _ => value.clone(),
                }
            }
        };
        let extra_digits = rules.extra_digits(field, scalar, &read);
        Ok((read, extra_digits))
    }
}

/// The instant that a formula reads for the timestamp that a column has `given`.
fn instant_of(
    given: Timestamp,
    column_type: &ColumnType,
    need: TimeNeed,
    rules: TimeRules<'_>,
) -> Result<Timestamp, Diagnostic> {
    let offset =
        if let ColumnType::Zoned(zone) = column_type { zone.0.to_offset(given) } else { Offset::UTC };
    let written = WrittenTime {
        clock: offset.to_datetime(given),
        offset: need.is_clock_only.then_some(Offset::UTC),
        is_date_only: *column_type == ColumnType::Dates,
    };
    // A date is the same day in any zone, so it gets no warning. Only a fault needs the text.
    let rules = TimeRules { has_assumed_utc: None, ..rules };
    rules.instant(written, "").or_else(|_| rules.instant(written, &clock_text(given, column_type)))
}

/// A time as a file would have it.
fn clock_text(given: Timestamp, column_type: &ColumnType) -> String {
    match column_type {
        ColumnType::Dates => Offset::UTC.to_datetime(given).date().to_string(),
        ColumnType::LocalTimes => Offset::UTC.to_datetime(given).to_string(),
        ColumnType::Zoned(zone) => zone.display(given).to_string(),
        _ => given.to_string(),
    }
}
