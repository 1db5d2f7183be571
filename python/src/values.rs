//! Converts single values between Python and the library.

use fieldcalc::{Decimal, Diagnostic, ErrorKind, SignedDuration, Timestamp, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDateTime, PyDelta, PyDict, PyFloat, PyInt, PyList, PyMemoryView,
    PyString, PyTuple, PyType, PyTzInfo,
};

use crate::errors::{Failure, Outcome, warn};
use crate::zones::ShownZone;

/// No limit on nesting allows more, and a list that holds itself must end somewhere.
const MAX_DEPTH: usize = 256;
const MICROS_PER_DAY: i128 = 86_400_000_000;

fn decimal_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DECIMAL.import(py, "decimal", "Decimal")
}

fn epoch(py: Python<'_>) -> PyResult<Bound<'_, PyDateTime>> {
    PyDateTime::new(py, 1970, 1, 1, 0, 0, 0, 0, Some(&PyTzInfo::utc(py)?.to_owned()))
}

/// The Python object for `value`. An error value is raised.
pub fn to_python<'py>(py: Python<'py>, value: &Value, zone: &ShownZone) -> Outcome<Bound<'py, PyAny>> {
    Ok(match value {
        Value::Float(number) => number.into_bound_py_any(py)?,
        Value::Int(whole) => whole.into_bound_py_any(py)?,
        Value::Uint(whole) => whole.into_bound_py_any(py)?,
        Value::Bool(truth) => truth.into_bound_py_any(py)?,
        Value::Null => py.None().into_bound(py),
        Value::String(text) => PyString::new(py, text).into_any(),
        Value::Bytes(bytes) => PyBytes::new(py, bytes).into_any(),
        Value::Decimal(number) => decimal_class(py)?.call1((number.to_string(),))?,
        Value::Duration(span) => timedelta(py, *span)?.into_any(),
        Value::Timestamp(instant) => {
            let since_epoch = timedelta(py, instant.as_duration())?;
            let shown =
                epoch(py)?.add(since_epoch).and_then(|it| it.call_method1("astimezone", (zone.tzinfo(py)?,)));
            shown.map_err(|_| {
                Failure::new(ErrorKind::Overflow, format!("{instant} does not fit a `datetime`"))
            })?
        }
        Value::List(items) => {
            let items = items.iter().map(|item| to_python(py, item, zone)).collect::<Outcome<Vec<_>>>()?;
            PyList::new(py, items)?.into_any()
        }
        Value::Record(record) => {
            let dict = PyDict::new(py);
            for (key, value) in record.iter() {
                dict.set_item(key, to_python(py, value, zone)?)?;
            }
            dict.into_any()
        }
        Value::Error(error) => return Err(error.clone().into()),
        other => return Err(Failure::new(ErrorKind::Type, format!("Python has no type for {other}"))),
    })
}

fn timedelta(py: Python<'_>, span: SignedDuration) -> Outcome<Bound<'_, PyDelta>> {
    if span.subsec_nanos() % 1000 != 0 {
        warn(py, c"the nanoseconds of a time are dropped, because Python keeps only microseconds")?;
    }
    let micros = span.as_nanos().div_euclid(1000);
    let (days, rest) = (micros.div_euclid(MICROS_PER_DAY), micros.rem_euclid(MICROS_PER_DAY));
    let delta =
        |days| PyDelta::new(py, days, (rest / 1_000_000) as i32, (rest % 1_000_000) as i32, false).ok();
    let too_long = || Failure::new(ErrorKind::Overflow, format!("{span:#} does not fit a `timedelta`"));
    i32::try_from(days).ok().and_then(delta).ok_or_else(too_long)
}

/// The value of a Python object that is given for the field `name`. NaN is no reading.
pub fn from_python(object: &Bound<'_, PyAny>, name: &str) -> Outcome<Value> {
    Conversion { name }.value(object, MAX_DEPTH)
}

struct Conversion<'a> {
    name: &'a str,
}

impl Conversion<'_> {
    fn fault(&self, kind: ErrorKind, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(kind, format!("`{}`: {message}", self.name))
    }

    fn value(&self, object: &Bound<'_, PyAny>, depth: usize) -> Outcome<Value> {
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| self.fault(ErrorKind::Limit, "the value is nested too deeply"))?;
        if let Ok(number) = object.cast::<PyFloat>() {
            Ok(Some(number.value()).filter(|number| !number.is_nan()).into())
        } else if let Ok(truth) = object.cast::<PyBool>() {
            Ok(truth.is_true().into())
        } else if object.is_instance_of::<PyInt>() {
            let whole = object.extract().map(Value::Int).or_else(|_| object.extract().map(Value::Uint));
            Ok(whole.map_err(|_| self.fault(ErrorKind::Overflow, "the number does not fit 64 bits"))?)
        } else if object.is_none() {
            Ok(Value::Null)
        } else if let Ok(text) = object.cast::<PyString>() {
            Ok(text.to_str().map_err(|_| self.fault(ErrorKind::Invalid, "the text is not Unicode"))?.into())
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            Ok(bytes.as_bytes().into())
        } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
            object.try_iter()?.map(|item| self.value(&item?, depth)).collect()
        } else if let Ok(dict) = object.cast::<PyDict>() {
            let entry = |(key, value): (Bound<'_, PyAny>, _)| {
                Ok((key.extract::<String>()?, self.value(&value, depth)?))
            };
            Ok(Value::record(dict.copy()?.iter().map(entry).collect::<Outcome<Vec<_>>>()?))
        } else {
            self.rarer_value(object, depth)
        }
    }

    fn rarer_value(&self, object: &Bound<'_, PyAny>, depth: usize) -> Outcome<Value> {
        let (py, class) = (object.py(), object.get_type());
        let (module, class_name) = (class.module()?.to_string(), class.name()?.to_string());
        match (module.split('.').next(), &*class_name) {
            (Some("pandas"), "NAType" | "NaTType") => Ok(Value::Null),
            (Some("numpy"), "float32") => {
                Ok(Some(object.extract::<f32>()?).filter(|number| !number.is_nan()).into())
            }
            // The `tolist` of NumPy's own times may be a bare count of nanoseconds.
            (Some("numpy"), _) if object.hasattr("dtype")? && !is_numpy_time(object)? => {
                self.value(&object.call_method0("tolist")?, depth)
            }
            _ if object.is_instance_of::<PyByteArray>() || object.is_instance_of::<PyMemoryView>() => {
                self.value(&py.get_type::<PyBytes>().call1((object,))?, depth)
            }
            _ if object.is_instance(decimal_class(py)?)? => self.decimal(object),
            _ if object.is_instance_of::<PyDelta>() => Ok(duration(object)?.into()),
            _ if object.is_instance_of::<PyDateTime>() => {
                if object.call_method0("utcoffset")?.is_none() {
                    let fault = self.fault(ErrorKind::Invalid, "the `datetime` has no zone");
                    return Err(fault.with_help("give it a `tzinfo`").into());
                }
                let instant = Timestamp::from_duration(duration(&object.sub(epoch(py)?)?)?);
                Ok(instant.map_err(|_| self.fault(ErrorKind::Overflow, "the time is out of range"))?.into())
            }
            _ => Err(PyTypeError::new_err(format!(
                "`{}` cannot take a value of the type {class_name}",
                self.name
            ))
            .into()),
        }
    }

    fn decimal(&self, object: &Bound<'_, PyAny>) -> Outcome<Value> {
        if object.call_method0("is_nan")?.is_truthy()? {
            return Ok(Value::Null);
        }
        let text = object.str()?.to_string();
        let (digits, exponent) = text.split_once(['E', 'e']).unwrap_or((&text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let scale = exponent
            .parse::<i32>()
            .ok()
            .and_then(|exponent| i32::try_from(fraction.len()).ok()?.checked_sub(exponent));
        let number = [whole, fraction]
            .concat()
            .parse()
            .ok()
            .zip(scale)
            .and_then(|(digits, scale)| exact_decimal(digits, scale));
        Ok(number
            .ok_or_else(|| self.fault(ErrorKind::Overflow, format_args!("{text} {TOO_MANY_DIGITS}")))?
            .into())
    }
}

pub const TOO_MANY_DIGITS: &str = "does not fit a decimal, which holds 28 digits";

/// The decimal `digits / 10^scale`, if one is exactly that. It keeps the zeros at its end as far as they fit.
pub fn exact_decimal(mut digits: i128, mut scale: i32) -> Option<Decimal> {
    if scale < 0 {
        (digits, scale) = (digits.checked_mul(10i128.checked_pow(scale.unsigned_abs())?)?, 0);
    }
    loop {
        match Decimal::try_from_i128_with_scale(digits, scale.unsigned_abs()) {
            Ok(number) => return Some(number),
            Err(_) if digits == 0 => return Some(Decimal::ZERO),
            Err(_) if scale > 0 && digits % 10 == 0 => (digits, scale) = (digits / 10, scale - 1),
            Err(_) => return None,
        }
    }
}

fn is_numpy_time(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(matches!(object.getattr("dtype")?.getattr("kind")?.extract()?, 'm' | 'M'))
}

/// The span of a `timedelta`. That of pandas has nanoseconds too.
fn duration(delta: &Bound<'_, PyAny>) -> PyResult<SignedDuration> {
    let part = |name: &str| delta.getattr_opt(name)?.map_or(Ok(0), |part| part.extract::<i64>());
    let seconds = SignedDuration::from_secs(part("days")? * 86_400 + part("seconds")?);
    Ok(seconds + SignedDuration::from_nanos(part("microseconds")? * 1000 + part("nanoseconds")?))
}
