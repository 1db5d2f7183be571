//! A registry and a compiled expression, for the classes `Registry` and `Expression` to hold.

use std::io::Cursor;
use std::sync::{Mutex, PoisonError};

use fieldcalc::{
    DateOrder, Engine, ErrorKind, Field, FieldRef, Input, Limits, Loader, Registry, Script, Timestamp, Value,
};
use pyo3::prelude::*;

use crate::errors::{Failure, Outcome, guarded, texts};
use crate::values::{from_python, to_python};
use crate::zones::ShownZone;

/// A document, by its name and its bytes.
type Document = (String, Vec<u8>);

/// The attributes of a `Recipe`.
#[derive(FromPyObject)]
pub struct Recipe<'py> {
    configs: Vec<Document>,
    layout: Option<Document>,
    data: Option<Document>,
    data_path: Option<String>,
    strict_data: bool,
    set: Vec<(String, Bound<'py, PyAny>)>,
    scaled: Option<bool>,
    units: Option<bool>,
    lenient: bool,
    zone: Option<String>,
    dates: Option<String>,
    now: Option<Bound<'py, PyAny>>,
    max_memory: Option<usize>,
    max_steps: Option<usize>,
}

impl Recipe<'_> {
    /// The engine, the zone in which it shows times, and the time of `now()` if that is fixed.
    fn engine(&self) -> Outcome<(Engine, ShownZone, Option<Timestamp>)> {
        let (mut engine, mut limits, mut shown) = (Engine::new(), Limits::default(), ShownZone::default());
        if let Some(text) = &self.zone {
            let zone;
            (zone, shown) = ShownZone::parse(text)?;
            engine.set_zone(zone);
        }
        if let Some(name) = &self.dates {
            let mut orders = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].into_iter();
            let unknown = || {
                Failure::new(ErrorKind::Invalid, format!("`dates` is 'dmy', 'mdy' or 'ymd', not '{name}'"))
            };
            engine.set_date_order(
                orders.find(|order| order.name().eq_ignore_ascii_case(name)).ok_or_else(unknown)?,
            );
        }
        limits.memory_bytes =
            self.max_memory.map_or(limits.memory_bytes, |mebibytes| mebibytes.saturating_mul(1 << 20));
        if let Some(steps) = self.max_steps {
            (limits.steps, limits.total_steps) = (steps, steps);
        }
        let now = match &self.now {
            Some(now) => Some(converted("timestamp", &from_python(now, "now")?, &engine)?.to()?),
            None => None,
        };
        engine.set_now(now.unwrap_or_else(current_time)).set_limits(limits);
        Ok((engine, shown, now))
    }

    fn loader(self, engine: &Engine) -> Outcome<Loader> {
        let input = |(name, bytes): Document| Input::reader(&name, Cursor::new(bytes));
        let mut loader = Loader::with_engine(engine).lenient(self.lenient).strict_data(self.strict_data);
        for config in self.configs {
            loader = match self.layout.clone() {
                Some(layout) => loader.config_with_layout(input(config), input(layout)),
                None => loader.config(input(config)),
            };
        }
        for (name, value) in &self.set {
            let text = match from_python(value, name)?.into_result()? {
                nested @ (Value::List(_) | Value::Record(_)) => nested.json().to_string(),
                Value::Float(number) => format!("{number:?}"),
                other => other.plain().to_string(),
            };
            loader = loader.set(name, &text);
        }
        let loader = self.data.map(input).into_iter().fold(loader, Loader::data);
        let loader = self.data_path.iter().fold(loader, |loader, path| loader.data_path(path));
        Ok(self.units.into_iter().fold(self.scaled.into_iter().fold(loader, Loader::scaled), Loader::units))
    }
}

/// What the language's `function`, such as `timestamp`, makes of the value of an option.
pub fn converted(function: &str, value: &Value, engine: &Engine) -> Outcome<Value> {
    Ok(Registry::with_engine(engine).eval(&format!("{function}({})", value.literal()))?.into_result()?)
}

/// The time on the machine's clock, in the microseconds that Python and Spark can hold.
fn current_time() -> Timestamp {
    Timestamp::from_microsecond(Timestamp::now().as_microsecond()).unwrap_or_default()
}

/// The most bytes that a config may have.
#[pyfunction]
pub fn longest_config() -> usize {
    Limits::default().config_bytes
}

/// The attributes of a `FieldInfo`.
type FieldFacts = (String, String, Option<String>, Option<String>, Option<String>, Option<String>);

#[pyclass(frozen, module = "fieldcalc._native")]
pub struct Fields {
    registry: Mutex<Registry>,
    pub zone: ShownZone,
    fixed_now: Option<Timestamp>,
}

impl Fields {
    /// `work` must not call Python. That could hand the GIL to a thread which then waits for this lock.
    fn with<T>(&self, work: impl FnOnce(&mut Registry) -> T) -> T {
        work(&mut self.registry.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The same, with `now()` moved on to the present unless it is fixed.
    pub fn at_present<T>(&self, work: impl FnOnce(&mut Registry) -> T) -> T {
        self.with(|registry| {
            if self.fixed_now.is_none() {
                registry.set_now(current_time());
            }
            work(registry)
        })
    }
}

#[pymethods]
impl Fields {
    #[new]
    fn new(py: Python<'_>, recipe: Recipe<'_>) -> Outcome<Fields> {
        guarded(|| {
            let (engine, zone, fixed_now) = recipe.engine()?;
            let loader = recipe.loader(&engine)?;
            Ok(Fields { registry: Mutex::new(py.detach(|| loader.load())?), zone, fixed_now })
        })
    }

    fn warnings(&self) -> Outcome<Vec<String>> {
        guarded(|| Ok(self.with(|registry| texts(registry.warnings()))))
    }

    fn names(&self) -> Vec<String> {
        self.with(|registry| registry.fields().map(|field| field.name().to_owned()).collect())
    }

    fn has(&self, name: &str) -> bool {
        self.with(|registry| registry.id(name).is_ok())
    }

    fn is_scaled(&self) -> bool {
        self.with(|registry| registry.is_scaled())
    }

    fn describe(&self, name: &str) -> Outcome<FieldFacts> {
        let facts = |it: FieldRef<'_>| {
            let [unit, formula, description] =
                [it.unit(), it.formula(), it.description()].map(|text| text.map(str::to_owned));
            (it.name().to_owned(), it.type_name(), unit, it.scaling(), formula, description)
        };
        guarded(|| Ok(self.with(|registry| registry.field(name).map(facts))?))
    }

    fn raw<'py>(&self, py: Python<'py>, name: &str) -> Outcome<Bound<'py, PyAny>> {
        guarded(|| {
            to_python(py, &self.at_present(|registry| registry.field(name).map(FieldRef::raw))?, &self.zone)
        })
    }

    fn set(&self, name: &str, value: &Bound<'_, PyAny>) -> Outcome<()> {
        guarded(|| {
            let value = from_python(value, name)?;
            Ok(self.with(|registry| registry.set(name, value))?)
        })
    }

    fn add(
        &self,
        name: &str,
        value: &Bound<'_, PyAny>,
        type_name: Option<&str>,
        is_constant: bool,
    ) -> Outcome<()> {
        guarded(|| {
            let field = Field::new(name, from_python(value, name)?).with_constant(is_constant);
            let field = type_name.into_iter().fold(field, Field::with_type);
            Ok(self.with(|registry| registry.add(field)).map(drop)?)
        })
    }

    fn eval<'py>(&self, py: Python<'py>, source: &str) -> Outcome<Bound<'py, PyAny>> {
        guarded(|| to_python(py, &self.at_present(|registry| registry.eval(source))?, &self.zone))
    }

    fn why(&self, source: &str) -> Outcome<String> {
        guarded(|| Ok(self.at_present(|registry| registry.why(source))?.to_string()))
    }

    fn compile(&self, source: &str) -> Outcome<Expr> {
        guarded(|| Ok(Expr(self.with(|registry| registry.compile(source))?)))
    }

    /// Runs a script, at the time `now` if that is given, and returns its results and its warnings. One that fails
    /// changes nothing.
    fn run<'py>(
        &self,
        script: Document,
        now: &Bound<'py, PyAny>,
    ) -> Outcome<(Bound<'py, PyAny>, Vec<String>)> {
        guarded(|| {
            let time: Option<Timestamp> = from_python(now, "now")?.to()?;
            let (results, warnings) = self.at_present(|registry| -> Outcome<_> {
                let mut changed = registry.clone();
                time.into_iter().for_each(|time| changed.set_now(time));
                let script = Script::read(&script.0, &script.1[..], changed.engine().limits())?;
                let mut run = changed.start(&script)?;
                let results: Value = run.by_ref().map(Value::into_result).collect::<Result<_, _>>()?;
                let warnings = texts(run.warnings());
                drop(run);
                self.fixed_now.into_iter().for_each(|time| changed.set_now(time));
                *registry = changed;
                Ok((results, warnings))
            })?;
            Ok((to_python(now.py(), &results, &self.zone)?, warnings))
        })
    }
}

#[pyclass(frozen, module = "fieldcalc._native")]
pub struct Expr(fieldcalc::Expr);

#[pymethods]
impl Expr {
    fn eval<'py>(&self, py: Python<'py>, fields: &Fields) -> Outcome<Bound<'py, PyAny>> {
        guarded(|| to_python(py, &fields.at_present(|registry| self.0.eval(registry)), &fields.zone))
    }

    fn names(&self) -> Vec<&str> {
        self.0.fields().collect()
    }

    fn unit(&self) -> Option<&str> {
        self.0.unit()
    }

    fn warnings(&self) -> Outcome<Vec<String>> {
        guarded(|| Ok(texts(self.0.warnings())))
    }
}
