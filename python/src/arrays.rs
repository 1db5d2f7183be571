//! Chooses the Arrow type of each result, and makes arrays of the results. Numbers are handed over without a copy.

use std::sync::Arc;

use arrow_array::types::{self as arrow, ArrowPrimitiveType};
use arrow_array::{
    Array, ArrayRef, BinaryArray, BooleanArray, ListArray, NullArray, PrimitiveArray, StringArray, make_array,
};
use arrow_buffer::{BooleanBuffer, NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, Field, TimeUnit};
use fieldcalc::stream::{ResultColumn, ResultValues};
use fieldcalc::{Diagnostic, ErrorKind, Type, Value};

use crate::columns::{NANOS_PER_DAY, SPARK_WHOLE, nanos_in, value_type};
use crate::errors::{Failure, Outcome};

/// The Arrow types that stand for those of the language's types which have more than one.
pub struct ArrowTypes {
    pub uint: DataType,
    pub timestamp: DataType,
    pub duration: DataType,
}

impl ArrowTypes {
    /// The type of `result`. `source` is that of the column whose values it has, if it has those of one.
    pub fn of_result(&self, result: &ResultColumn, source: Option<&DataType>) -> DataType {
        use DataType::*;
        match (source.map(value_type), result.item_type) {
            (Some(own @ (Timestamp(..) | Duration(_))), _) => own.clone(),
            (Some(Date32 | Date64), _) => Date32,
            (Some(&(Decimal32(digits, scale) | Decimal64(digits, scale) | Decimal128(digits, scale))), _) => {
                Decimal128(digits, scale)
            }
            (_, Some(item_type)) => DataType::new_list(self.of(item_type), true),
            (_, None) => self.of(result.value_type),
        }
    }

    fn of(&self, value_type: Type) -> DataType {
        match value_type {
            Type::Bool => DataType::Boolean,
            Type::Int => DataType::Int64,
            Type::Uint => self.uint.clone(),
            Type::Float => DataType::Float64,
            Type::Decimal => DataType::Decimal128(38, 18),
            Type::String => DataType::Utf8,
            Type::Bytes => DataType::Binary,
            Type::Timestamp => self.timestamp.clone(),
            Type::Duration => self.duration.clone(),
            _ => DataType::Null,
        }
    }
}

/// Fails if a column of `data_type` cannot hold `value`, which has the type that goes with it.
pub fn check(value: &Value, data_type: &DataType) -> Result<(), Diagnostic> {
    let name = match (data_type, value) {
        (DataType::List(item), Value::List(items)) => {
            return items.iter().try_for_each(|it| check(it, item.data_type()));
        }
        // This type stands for whole numbers, so a fraction must not be rounded away.
        (_, Value::Decimal(number)) if *data_type == SPARK_WHOLE && !number.is_integer() => {
            "decimal(20, 0)".to_owned()
        }
        (_, Value::Decimal(_) | Value::Timestamp(_) | Value::Duration(_))
            if stored(value, data_type).is_some() =>
        {
            return Ok(());
        }
        (DataType::Decimal128(digits, scale), Value::Decimal(_)) => format!("decimal({digits}, {scale})"),
        (DataType::Timestamp(unit, _), Value::Timestamp(_)) => format!("timestamp[{}]", unit_name(*unit)),
        (DataType::Duration(unit), Value::Duration(_)) => format!("duration[{}]", unit_name(*unit)),
        _ => return Ok(()),
    };
    Err(Diagnostic::new(
        ErrorKind::Overflow,
        format!("{} does not fit a column of the type `{name}`", value.plain()),
    ))
}

fn unit_name(unit: TimeUnit) -> &'static str {
    match unit {
        TimeUnit::Second => "s",
        TimeUnit::Millisecond => "ms",
        TimeUnit::Microsecond => "us",
        TimeUnit::Nanosecond => "ns",
    }
}

/// The whole number that a column of `data_type` stores for `value`, if it can hold that. Only a decimal is rounded.
fn stored(value: &Value, data_type: &DataType) -> Option<i128> {
    let count = |nanos: i128, unit: i128| {
        (nanos % unit == 0 && i64::try_from(nanos / unit).is_ok()).then_some(nanos / unit)
    };
    match (value, data_type) {
        (Value::Int(whole), _) => Some((*whole).into()),
        (Value::Uint(whole), _) => Some((*whole).into()),
        (Value::Decimal(number), &DataType::Decimal128(precision, scale)) => {
            // `round_dp` rounds half to even.
            let rounded = number.round_dp(scale.max(0).unsigned_abs().into());
            let shift = i32::from(scale) - rounded.scale().cast_signed();
            let power = 10i128.checked_pow(shift.unsigned_abs())?;
            let digits =
                if shift < 0 { rounded.mantissa() / power } else { rounded.mantissa().checked_mul(power)? };
            (digits.abs() < 10i128.pow(precision.into())).then_some(digits)
        }
        (Value::Timestamp(instant), DataType::Date32) => count(instant.as_nanosecond(), NANOS_PER_DAY),
        (Value::Timestamp(instant), DataType::Timestamp(unit, _)) => {
            count(instant.as_nanosecond(), nanos_in(*unit))
        }
        (Value::Duration(span), DataType::Duration(unit)) => count(span.as_nanos(), nanos_in(*unit)),
        _ => None,
    }
}

/// The array of a result that has as many `rows`, or `None` if it is a copy of a column of the table.
pub fn array_of(
    (values, validity): (ResultValues, Option<Vec<u8>>),
    rows: usize,
    data_type: &DataType,
) -> Outcome<Option<ArrayRef>> {
    let nulls = validity.map(|bits| NullBuffer::new(BooleanBuffer::new(bits.into(), 0, rows)));
    Ok(Some(match values {
        ResultValues::Floats(floats) => {
            Arc::new(PrimitiveArray::<arrow::Float64Type>::new(floats.into(), nulls))
        }
        ResultValues::Ints(ints) => Arc::new(PrimitiveArray::<arrow::Int64Type>::new(ints.into(), nulls)),
        ResultValues::Uints(uints) if *data_type == DataType::UInt64 => {
            Arc::new(PrimitiveArray::<arrow::UInt64Type>::new(uints.into(), nulls))
        }
        ResultValues::Uints(uints) => {
            let digits = uints.into_iter().map(i128::from).collect();
            Arc::new(
                PrimitiveArray::<arrow::Decimal128Type>::new(digits, nulls).with_data_type(data_type.clone()),
            )
        }
        ResultValues::Bools(bools) => Arc::new(BooleanArray::new(bools.into(), nulls)),
        ResultValues::Values(values) => array_of_values(&values, data_type)?,
        _ => return Ok(None),
    }))
}

/// The array of `values`, each of which has passed `check`.
fn array_of_values(values: &[Value], data_type: &DataType) -> Outcome<ArrayRef> {
    Ok(match data_type {
        DataType::Boolean => Arc::new(BooleanArray::from_iter(values.iter().map(|it| it.to::<bool>().ok()))),
        DataType::Float64 => Arc::new(PrimitiveArray::<arrow::Float64Type>::from_iter(
            values.iter().map(|it| it.to::<f64>().ok()),
        )),
        DataType::Utf8 => {
            check_offsets(values.iter().filter_map(Value::as_str).map(str::len))?;
            Arc::new(StringArray::from_iter(values.iter().map(Value::as_str)))
        }
        DataType::Binary => {
            let rows = values
                .iter()
                .map(|value| if let Value::Bytes(bytes) = value { Some(&**bytes) } else { None });
            check_offsets(rows.clone().flatten().map(<[u8]>::len))?;
            Arc::new(BinaryArray::from_iter(rows))
        }
        DataType::UInt64 => wholes::<arrow::UInt64Type>(values, data_type)?,
        DataType::Int64 | DataType::Timestamp(..) | DataType::Duration(_) => {
            wholes::<arrow::Int64Type>(values, data_type)?
        }
        DataType::Date32 => wholes::<arrow::Date32Type>(values, data_type)?,
        DataType::Decimal128(..) => wholes::<arrow::Decimal128Type>(values, data_type)?,
        DataType::List(item) => lists(values, item)?,
        _ => Arc::new(NullArray::new(values.len())),
    })
}

/// An array of `data_type`, which stores whole numbers as `T` does.
fn wholes<T: ArrowPrimitiveType<Native: TryFrom<i128>>>(
    values: &[Value],
    data_type: &DataType,
) -> Outcome<ArrayRef> {
    let numbers =
        values.iter().map(|value| stored(value, data_type).and_then(|whole| T::Native::try_from(whole).ok()));
    let data = PrimitiveArray::<T>::from_iter(numbers).into_data();
    Ok(make_array(data.into_builder().data_type(data_type.clone()).build()?))
}

fn lists(values: &[Value], item: &Arc<Field>) -> Outcome<ArrayRef> {
    let lists = || values.iter().map(|value| if let Value::List(items) = value { &items[..] } else { &[] });
    check_offsets(lists().map(<[Value]>::len))?;
    let items = array_of_values(&Vec::from_iter(lists().flatten().cloned()), item.data_type())?;
    let (offsets, nulls) = (
        OffsetBuffer::from_lengths(lists().map(<[Value]>::len)),
        values.iter().map(|it| !it.is_null()).collect(),
    );
    Ok(Arc::new(ListArray::try_new(Arc::clone(item), offsets, items, Some(nulls))?))
}

/// Fails if rows of these `lengths` pass what the 32-bit offsets of one array can count.
fn check_offsets(lengths: impl Iterator<Item = usize>) -> Outcome<()> {
    let too_long = |_| {
        Failure::new(ErrorKind::Limit, "one batch of a result is larger than 2 GiB; pass smaller batches")
    };
    i32::try_from(lengths.sum::<usize>()).map(drop).map_err(too_long)
}
