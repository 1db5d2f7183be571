//! Reads Arrow arrays as the columns of a table. Numbers and bools stay where they are.

use arrow_array::cast::AsArray;
use arrow_array::types::{self as arrow, ArrowPrimitiveType};
use arrow_array::{Array, ArrayRef};
use arrow_buffer::{BooleanBuffer, NullBuffer, i256};
use arrow_schema::{ArrowError, DataType, Field, TimeUnit};
use fieldcalc::stream::{ColumnType, TableColumn};
use fieldcalc::{Column, Decimal, ErrorKind, ErrorValue, SignedDuration, Timestamp, Type, Value};

use crate::values::{TOO_MANY_DIGITS, exact_decimal};

/// Spark has no unsigned types, so a uint travels as this. Spark's own sums, which may be negative, can have it too.
pub const SPARK_WHOLE: DataType = DataType::Decimal128(20, 0);
pub const NANOS_PER_DAY: i128 = 86_400_000_000_000;

/// What the values of a column of 128-bit decimals are read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DecimalsAs {
    Decimals,
    Uints,
    /// Ints, and uints where they are too large for that, as whole numbers in a file are.
    Wholes,
}

pub fn nanos_in(unit: TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}

/// The type of the values of a column, whether or not a dictionary holds them.
pub fn value_type(data_type: &DataType) -> &DataType {
    if let DataType::Dictionary(_, values) = data_type { value_type(values) } else { data_type }
}

pub fn column_type(field: &Field) -> ColumnType {
    use DataType::*;
    if let Some(name) = field.extension_type_name() {
        return ColumnType::Unreadable(name.to_owned());
    }
    ColumnType::Of(match value_type(field.data_type()) {
        Null => Type::Null,
        Boolean => Type::Bool,
        Int8 | Int16 | Int32 | Int64 => Type::Int,
        UInt8 | UInt16 | UInt32 | UInt64 => Type::Uint,
        Float16 | Float32 | Float64 => Type::Float,
        Decimal32(..) | Decimal64(..) | Decimal128(..) | Decimal256(..) => Type::Decimal,
        Utf8 | LargeUtf8 | Utf8View => Type::String,
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => Type::Bytes,
        Duration(_) => Type::Duration,
        Timestamp(_, Some(zone)) => {
            return zone.parse().map_or(ColumnType::Of(Type::Timestamp), ColumnType::Zoned);
        }
        Timestamp(_, None) => return ColumnType::LocalTimes,
        Date32 | Date64 => return ColumnType::Dates,
        other => return ColumnType::Unreadable(other.to_string()),
    })
}

/// `array`, with the values of its dictionary in place of the keys if it has one.
pub fn without_dictionary(array: ArrayRef) -> Result<ArrayRef, ArrowError> {
    match array.as_any_dictionary_opt() {
        Some(dictionary) => {
            without_dictionary(arrow_select::take::take(dictionary.values(), dictionary.keys(), None)?)
        }
        None => Ok(array),
    }
}

/// The rows of one array, in a form that the library reads.
pub struct ReadColumn<'a> {
    array: &'a dyn Array,
    rows: Rows<'a>,
    nulls: Option<NullBuffer>,
}

enum Rows<'a> {
    InPlace(Column<'a>),
    Texts(Vec<&'a str>),
    /// All the bytes, and the offsets at which each row starts and the last one ends.
    Binary(Vec<u8>, Vec<i32>),
    Floats(Vec<f64>),
    Decimals(Vec<Decimal>),
    Timestamps(Vec<Timestamp>),
    Durations(Vec<SignedDuration>),
    /// These have their nulls among them.
    Values(Vec<Value>),
}

impl<'a> ReadColumn<'a> {
    /// Reads an array that has no dictionary.
    pub fn of(array: &'a dyn Array, decimals_as: DecimalsAs) -> Result<ReadColumn<'a>, ArrowError> {
        let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0).cloned();
        let rows = match *array.data_type() {
            DataType::Null => Rows::Values(vec![Value::Null; array.len()]),
            DataType::Boolean => {
                let bits = array.as_boolean().values();
                Rows::InPlace(Column::from_bits(bits.values(), bits.offset(), bits.len()))
            }
            DataType::Int8 => Rows::InPlace(numbers::<arrow::Int8Type>(array).into()),
            DataType::Int16 => Rows::InPlace(numbers::<arrow::Int16Type>(array).into()),
            DataType::Int32 => Rows::InPlace(numbers::<arrow::Int32Type>(array).into()),
            DataType::Int64 => Rows::InPlace(numbers::<arrow::Int64Type>(array).into()),
            DataType::UInt8 => Rows::InPlace(numbers::<arrow::UInt8Type>(array).into()),
            DataType::UInt16 => Rows::InPlace(numbers::<arrow::UInt16Type>(array).into()),
            DataType::UInt32 => Rows::InPlace(numbers::<arrow::UInt32Type>(array).into()),
            DataType::UInt64 => Rows::InPlace(numbers::<arrow::UInt64Type>(array).into()),
            DataType::Float16 => {
                Rows::Floats(numbers::<arrow::Float16Type>(array).iter().map(|half| half.to_f64()).collect())
            }
            DataType::Float32 => Rows::InPlace(numbers::<arrow::Float32Type>(array).into()),
            DataType::Float64 => Rows::InPlace(numbers::<arrow::Float64Type>(array).into()),
            DataType::Utf8 => texts(array.as_string::<i32>()),
            DataType::LargeUtf8 => texts(array.as_string::<i64>()),
            DataType::Utf8View => texts(array.as_string_view()),
            DataType::Binary => {
                let array = array.as_binary::<i32>();
                Rows::InPlace(Column::from_binary(array.value_data(), array.value_offsets()))
            }
            DataType::LargeBinary => binary(array.as_binary::<i64>())?,
            DataType::BinaryView => binary(array.as_binary_view())?,
            DataType::FixedSizeBinary(_) => binary(array.as_fixed_size_binary())?,
            DataType::Decimal128(..) if decimals_as != DecimalsAs::Decimals => wholes(array, decimals_as),
            DataType::Decimal32(_, scale) => decimals::<arrow::Decimal32Type>(array, scale, i256::from),
            DataType::Decimal64(_, scale) => decimals::<arrow::Decimal64Type>(array, scale, i256::from),
            DataType::Decimal128(_, scale) => {
                decimals::<arrow::Decimal128Type>(array, scale, i256::from_i128)
            }
            DataType::Decimal256(_, scale) => {
                decimals::<arrow::Decimal256Type>(array, scale, |digits| digits)
            }
            DataType::Date32 => {
                let days = numbers::<arrow::Date32Type>(array).iter();
                timestamps(array, days.map(|&days| SignedDuration::from_hours(24 * i64::from(days))))
            }
            DataType::Date64 => timestamps(array, spans(array, TimeUnit::Millisecond).into_iter()),
            DataType::Timestamp(unit, _) => timestamps(array, spans(array, unit).into_iter()),
            DataType::Duration(unit) => Rows::Durations(spans(array, unit)),
            ref other => {
                return Err(ArrowError::SchemaError(format!("a batch has a column of the type {other}")));
            }
        };
        Ok(ReadColumn { array, rows, nulls })
    }

    /// Marks the rows that are NaN as null, and returns whether there are any. That changes no result, only the speed.
    pub fn make_nans_null(&mut self) -> bool {
        let numbers = match self.array.data_type() {
            DataType::Float32 => rows_without_nan(numbers::<arrow::Float32Type>(self.array), f32::is_nan),
            DataType::Float64 => rows_without_nan(numbers::<arrow::Float64Type>(self.array), f64::is_nan),
            _ => None,
        };
        self.nulls = NullBuffer::union(self.nulls.as_ref(), numbers.as_ref());
        numbers.is_some()
    }

    pub fn borrow(&self) -> TableColumn<'_> {
        let column = match &self.rows {
            Rows::InPlace(column) => *column,
            Rows::Texts(texts) => texts.into(),
            Rows::Binary(bytes, offsets) => Column::from_binary(bytes, offsets),
            Rows::Floats(floats) => floats.into(),
            Rows::Decimals(decimals) => decimals.into(),
            Rows::Timestamps(instants) => instants.into(),
            Rows::Durations(spans) => spans.into(),
            Rows::Values(values) => return TableColumn::Values(values),
        };
        TableColumn::Typed(
            self.nulls
                .iter()
                .fold(column, |column, nulls| column.with_validity(nulls.validity(), nulls.offset())),
        )
    }
}

fn numbers<T: ArrowPrimitiveType>(array: &dyn Array) -> &[T::Native] {
    array.as_primitive::<T>().values()
}

/// Which of `floats` are numbers, unless all are.
fn rows_without_nan<T: Copy>(floats: &[T], is_nan: impl Fn(T) -> bool) -> Option<NullBuffer> {
    // Unlike `any`, this loop has no branch, so it is compiled to vector instructions.
    let has_nan = floats.iter().fold(false, |has_nan, &float| has_nan | is_nan(float));
    has_nan.then(|| BooleanBuffer::collect_bool(floats.len(), |row| !is_nan(floats[row])).into())
}

fn texts<'a>(array: impl IntoIterator<Item = Option<&'a str>>) -> Rows<'a> {
    Rows::Texts(array.into_iter().map(Option::unwrap_or_default).collect())
}

fn binary<'a>(array: impl IntoIterator<Item = Option<&'a [u8]>>) -> Result<Rows<'a>, ArrowError> {
    let (mut bytes, mut offsets) = (Vec::new(), vec![0]);
    for row in array {
        bytes.extend_from_slice(row.unwrap_or_default());
        offsets.push(i32::try_from(bytes.len()).map_err(|_| ArrowError::OffsetOverflowError(bytes.len()))?);
    }
    Ok(Rows::Binary(bytes, offsets))
}

/// The converted `cells` in a column of their type. If one has failed, each is a value, so that only its row fails.
fn typed_or_values<'a, T: Default + Into<Value>>(
    array: &dyn Array,
    cells: impl Iterator<Item = Result<T, ErrorValue>> + Clone,
    typed: fn(Vec<T>) -> Rows<'a>,
) -> Rows<'a> {
    // What is stored under a null may be anything.
    let cells = cells.enumerate().map(|(row, cell)| array.is_valid(row).then_some(cell).transpose());
    match cells.clone().map(|cell| cell.map(Option::unwrap_or_default)).collect() {
        Ok(rows) => typed(rows),
        Err(_) => Rows::Values(cells.map(|cell| cell.map_or_else(Value::from, Value::from)).collect()),
    }
}

fn decimals<'a, T: ArrowPrimitiveType>(
    array: &dyn Array,
    scale: i8,
    widen: fn(T::Native) -> i256,
) -> Rows<'a> {
    let decimal = |&digits: &T::Native| {
        let (mut digits, mut scale, ten) = (widen(digits), i32::from(scale), i256::from(10));
        while digits.to_i128().is_none() && digits % ten == i256::ZERO {
            (digits, scale) = (digits / ten, scale - 1);
        }
        let too_long =
            || ErrorValue::new(ErrorKind::Overflow, format!("{digits}e{} {TOO_MANY_DIGITS}", -scale));
        digits.to_i128().and_then(|digits| exact_decimal(digits, scale)).ok_or_else(too_long)
    };
    typed_or_values(array, numbers::<T>(array).iter().map(decimal), Rows::Decimals)
}

/// Reads decimals without a fraction as whole numbers. One that 64 bits cannot hold stays a decimal.
fn wholes<'a>(array: &dyn Array, decimals_as: DecimalsAs) -> Rows<'a> {
    let whole = |digits: i128| {
        let int = i64::try_from(digits).map(Value::Int);
        let uint = u64::try_from(digits).map(Value::Uint);
        let whole = if decimals_as == DecimalsAs::Uints { uint.or(int) } else { int.or(uint) };
        whole.unwrap_or_else(|_| exact_decimal(digits, 0).into())
    };
    Rows::Values(
        array.as_primitive::<arrow::Decimal128Type>().iter().map(|digits| digits.map(whole).into()).collect(),
    )
}

/// The spans in an array of 64-bit counts of `unit`.
fn spans(array: &dyn Array, unit: TimeUnit) -> Vec<SignedDuration> {
    let data = array.to_data();
    let counts = data.buffer::<i64>(0)[..array.len()].iter().copied();
    match unit {
        TimeUnit::Second => counts.map(SignedDuration::from_secs).collect(),
        TimeUnit::Millisecond => counts.map(SignedDuration::from_millis).collect(),
        TimeUnit::Microsecond => counts.map(SignedDuration::from_micros).collect(),
        TimeUnit::Nanosecond => counts.map(SignedDuration::from_nanos).collect(),
    }
}

fn timestamps<'a>(array: &dyn Array, since_epoch: impl Iterator<Item = SignedDuration> + Clone) -> Rows<'a> {
    let out_of_range = |_| {
        ErrorValue::new(
            ErrorKind::Invalid,
            format!("the time lies outside the range {} to {}", Timestamp::MIN, Timestamp::MAX),
        )
    };
    typed_or_values(
        array,
        since_epoch.map(|span| Timestamp::from_duration(span).map_err(out_of_range)),
        Rows::Timestamps,
    )
}
