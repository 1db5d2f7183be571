//! The types, operators, functions and limits that expressions run on: the built-in ones, and those that a host adds.
//!
//! A host's closures go in, and become rows of the dispatch table and functions of the library. An engine knows no
//! fields and holds no values.

mod host;
mod rows;
mod time;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub use host::HostFunction;
pub use rows::OperatorRow;

use crate::functions::{Function, Library};
use crate::ops::{Operator, Promotion, Table, TableRow, equality_rows};
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::syntax::{Op, UnaryOp};
use crate::value::time::TimeSettings;
use crate::value::{
    CustomType, CustomTypes, FromValue, IntoValue, Limits, TypeSet, TypeTag, UnionMember, Value, name,
};

/// The built-in language, and the types, operators, functions and limits that a host adds to it.
///
/// Nothing is global: a change affects this engine alone, and only the registries that are made from it afterwards.
/// Closures take and return plain Rust types (see [`FromValue`] and [`IntoValue`]), and are never called with an error.
/// A function's closure gets null only for a parameter that is an `Option` or a [`Value`], and an operator's closure
/// never gets null.
///
/// ```
/// use fieldcalc::{Engine, Field, Registry};
///
/// let mut engine = Engine::new();
/// engine.add_pure_function("celsius", |fahrenheit: f64| (fahrenheit - 32.0) / 1.8)?;
///
/// let mut fields = Registry::with_engine(&engine);
/// fields.add(Field::new("Boiler", 212))?;
/// assert_eq!(fields.eval("celsius(Boiler)")?.to_string(), "100 float");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(Arc<EngineParts>);

/// The contents of an `Engine`. The built-in table and library are borrowed until a host changes them.
#[derive(Clone)]
struct EngineParts {
    table: Cow<'static, Table>,
    library: Cow<'static, Library>,
    limits: Limits,
    time: TimeSettings,
}

/// Whether a new row adds a meaning to an operator, or replaces one that it has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RowChange {
    Add,
    Replace,
}

impl Engine {
    /// The built-in language, with the default limits.
    pub fn new() -> Engine {
        let (table, library) = (Cow::Borrowed(Table::builtin()), Cow::Borrowed(Library::builtin()));
        Engine(Arc::new(EngineParts {
            table,
            library,
            limits: Limits::default(),
            time: TimeSettings::default(),
        }))
    }

    /// The limits on input and work.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// Changes the limits. A limit outside the range that [`Limits`] documents is moved into that range.
    ///
    /// ```
    /// use fieldcalc::{Engine, ErrorKind, Limits, Registry};
    ///
    /// let mut limits = Limits::default();
    /// limits.source_bytes = 8;
    /// let fields = Registry::with_engine(Engine::new().set_limits(limits));
    /// assert_eq!(fields.eval("230.7 * 1.5").unwrap_err().kind(), ErrorKind::Limit);
    /// ```
    pub fn set_limits(&mut self, limits: Limits) -> &mut Engine {
        Arc::make_mut(&mut self.0).limits = limits.clamped();
        self
    }

    /// Adds a type, with `==` and `!=`. Configs name it by [`CustomType::NAME`].
    ///
    /// # Errors
    ///
    /// Fails if the name is taken by another type, if it could not be written without quotes, or if 51 types have been
    /// added already.
    ///
    /// # Example
    ///
    /// ```
    /// use fieldcalc::{CustomType, Engine, Input, Loader, Value};
    ///
    /// #[derive(Clone, Debug, PartialEq)]
    /// struct Serial(u32);
    /// # impl std::fmt::Display for Serial {
    /// #     fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { write!(f, "SN-{}", self.0) }
    /// # }
    ///
    /// impl CustomType for Serial {
    ///     const NAME: &'static str = "serial";
    ///     fn read(val: &Value) -> Result<Serial, String> { val.to().map(Serial).map_err(|error| error.to_string()) }
    ///     fn write(&self) -> Value { self.0.into() }
    /// }
    ///
    /// let config = Input::text("meter.json", r#"{"Meter": {"Type": "serial", "Val": 4711}}"#);
    /// let fields = Loader::with_engine(Engine::new().add_type::<Serial>()?).config(config).load()?;
    /// assert_eq!(fields.get("Meter")?.to::<Serial>()?, Serial(4711));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_type<T: CustomType>(&mut self) -> Result<&mut Engine, Error> {
        let refused = |why: &str| {
            Diagnostic::new(ErrorKind::Invalid, format!("the type `{}` cannot be added: {why}", T::NAME))
        };
        if !name::is_bare(T::NAME)
            || T::NAME == "error"
            || UnionMember::named(T::NAME, self.custom_types())
                .is_some_and(|it| !matches!(it, UnionMember::Frame(_)))
        {
            return Err(refused("its name is taken, or is no plain word").into());
        }
        let table = self.table_mut();
        let tag = table.types.add::<T>().ok_or_else(|| refused("the engine has no room for more types"))?;
        table.insert(equality_rows(TypeSet::of(tag)));
        Ok(self)
    }

    /// Gives an operator a meaning for the types in the closure's signature.
    ///
    /// # Errors
    ///
    /// Fails if the operator has a meaning for these types already. That includes a built-in meaning that they reach
    /// through a built-in promotion. To change a meaning, use [`replace_operator`](Engine::replace_operator).
    ///
    /// It also fails if the signature has a custom type that has not been added.
    ///
    /// # Example
    ///
    /// ```
    /// use fieldcalc::{Engine, Op, Registry};
    ///
    /// let mut engine = Engine::new();
    /// engine.add_operator(Op::Mul, |mark: String, bars: u8| mark.repeat(bars.into()))?;
    /// assert_eq!(Registry::with_engine(&engine).eval("'|' * 3")?.to_string(), "'|||' string");
    /// assert!(engine.add_operator(Op::Mul, |volts: f64, amps: f64| volts * amps).is_err());
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn add_operator<L: FromValue, R: FromValue, O: IntoValue>(
        &mut self,
        op: Op,
        run: impl Fn(L, R) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        self.insert(op.into(), RowChange::Add, run)
    }

    /// Gives an operator a new meaning for the types in the closure's signature, and for those promoted to them.
    ///
    /// # Errors
    ///
    /// Fails if the operator has no meaning for these types yet, or if the signature has a custom type that has not
    /// been added.
    ///
    /// # Example
    ///
    /// ```
    /// use fieldcalc::{Engine, Op, Registry, Value};
    ///
    /// // Let the difference of two 16-bit counters wrap around.
    /// let mut engine = Engine::new();
    /// engine.replace_operator(Op::Sub, |later: u64, earlier: u64| later.wrapping_sub(earlier) & 0xFFFF)?;
    /// assert_eq!(Registry::with_engine(&engine).eval("4u - 65530u")?, Value::Uint(10));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn replace_operator<L: FromValue, R: FromValue, O: IntoValue>(
        &mut self,
        op: Op,
        run: impl Fn(L, R) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        self.insert(op.into(), RowChange::Replace, run)
    }

    /// Gives a prefix operator a meaning for the type that the closure takes.
    ///
    /// # Errors
    ///
    /// Fails if the operator has a meaning for this type already, or if the signature has a custom type that has not
    /// been added.
    ///
    /// # Example
    ///
    /// ```
    /// use fieldcalc::{Engine, Registry, UnaryOp, Value};
    ///
    /// // `not` of a status register: whether no alarm bit is set.
    /// let mut engine = Engine::new();
    /// engine.add_prefix(UnaryOp::Not, |alarms: u64| alarms == 0)?;
    /// assert_eq!(Registry::with_engine(&engine).eval("not 0b100u")?, Value::Bool(false));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn add_prefix<T: FromValue, O: IntoValue>(
        &mut self,
        op: UnaryOp,
        run: impl Fn(T) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        self.insert(op.into(), RowChange::Add, move |operand, _: Value| run(operand))
    }

    /// Gives a prefix operator a new meaning for the type that the closure takes, and for those promoted to it.
    ///
    /// # Errors
    ///
    /// Fails if the operator has no meaning for this type yet, or if the signature has a custom type that has not been
    /// added.
    ///
    /// # Example
    ///
    /// ```
    /// use fieldcalc::{Engine, Registry, UnaryOp, Value};
    ///
    /// // Let `~` flip only the 16 bits of a register.
    /// let mut engine = Engine::new();
    /// engine.replace_prefix(UnaryOp::BitNot, |register: u64| register ^ 0xFFFF)?;
    /// assert_eq!(Registry::with_engine(&engine).eval("~0x00FFu")?, Value::Uint(0xFF00));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn replace_prefix<T: FromValue, O: IntoValue>(
        &mut self,
        op: UnaryOp,
        run: impl Fn(T) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        self.insert(op.into(), RowChange::Replace, move |operand, _: Value| run(operand))
    }

    fn insert<L: FromValue, R: FromValue, O: IntoValue>(
        &mut self,
        operator: Operator,
        intent: RowChange,
        run: impl Fn(L, R) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        let (table, types) = (self.table(), self.custom_types());
        let row = TableRow::typed(operator, types, move |left, right| Ok(run(left, right)))?.by_host();
        // A key is still free to add if it needs a promotion, and either that promotion or the row that it leads to is
        // a host's. Adding a row for exactly those types is the normal way to override such a promotion.
        let is_taken = |key: &[TypeTag; 2]| {
            table.find(operator, *key).is_some_and(|dispatch| {
                dispatch.is_direct() || intent == RowChange::Replace || !dispatch.is_from_host()
            })
        };
        let shown = |[left, right]: [TypeTag; 2]| {
            operator.display_with(types.type_of(left), types.type_of(right)).to_string()
        };
        let (message, help) = match (intent, table.pairs(row.operands).find(is_taken)) {
            (RowChange::Add, Some(key)) => {
                (format!("`{}` has a meaning already", shown(key)), "replace it, if that is what you mean")
            }
            (RowChange::Replace, None) => (
                format!("`{}` has no meaning for these types to replace", operator.symbol()),
                "add it instead",
            ),
            _ => {
                self.table_mut().insert([row]);
                return Ok(self);
            }
        };
        Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(help).into())
    }

    /// Adds a promotion from the type that the closure takes to the type that it returns.
    ///
    /// The promotion applies wherever an operator has no row for an operand as it is, and to the arguments of functions
    /// that are added afterwards. Promotions do not chain.
    ///
    /// # Errors
    ///
    /// Fails if the closure takes and returns the same type, if either is not a single type (as [`Value`] is not), if
    /// either is a custom type that has not been added, or if this promotion exists already.
    ///
    /// # Example
    ///
    /// ```
    /// use fieldcalc::{Engine, Registry, Value};
    ///
    /// // Count the pumps that are running.
    /// let mut engine = Engine::new();
    /// engine.add_promotion(|is_running: bool| i64::from(is_running))?;
    /// assert_eq!(Registry::with_engine(&engine).eval("2 + true")?, Value::Int(3));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn add_promotion<T: FromValue, O: IntoValue>(
        &mut self,
        run: impl Fn(T) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        let types = self.custom_types();
        let is_new = |&(from, to): &(TypeTag, TypeTag)| {
            from != to && !self.table().promotions().iter().any(|known| (known.from, known.to) == (from, to))
        };
        let (from, to) =
            types.set_of(T::TYPE)?.only().zip(types.set_of(O::TYPE)?.only()).filter(is_new).ok_or_else(
                || {
                    Diagnostic::new(
                        ErrorKind::Invalid,
                        "a promotion needs two different types that have none between them yet",
                    )
                },
            )?;
        let promote = move |value: &Value| {
            T::from_value(value).map_or_else(Value::Error, |value| run(value).into_value())
        };
        self.table_mut().insert_promotion(Promotion::by_host(from, to, promote));
        Ok(self)
    }

    /// Adds a function of up to six arguments. The closure runs each time that an evaluation reaches a call of it.
    ///
    /// The function hides a built-in function of the same name, so that no later release can clash with it.
    ///
    /// # Errors
    ///
    /// Fails if the name could not be written without quotes, if a function of that name has been added before, or if
    /// the signature has a custom type that has not been added.
    ///
    /// # Example
    ///
    /// ```
    /// use fieldcalc::{Engine, Registry, Value};
    /// use std::sync::atomic::{AtomicU64, Ordering};
    ///
    /// let pulses = AtomicU64::new(0);
    /// let next_pulse = move || pulses.fetch_add(1, Ordering::Relaxed);
    /// let fields = Registry::with_engine(Engine::new().add_function("next_pulse", next_pulse)?);
    /// let expr = fields.compile("next_pulse()")?;
    /// assert_eq!([expr.eval(&fields), expr.eval(&fields)], [Value::Uint(0), Value::Uint(1)]);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn add_function<Signature>(
        &mut self,
        name: &str,
        run: impl HostFunction<Signature>,
    ) -> Result<&mut Engine, Error> {
        self.declare(host::declare(name, run, false, self.table())?)
    }

    /// Like [`add_function`](Engine::add_function), for a function whose result depends on its arguments alone. A call
    /// with constant arguments may then be made just once, when the expression is compiled.
    ///
    /// [`Engine`] has an example.
    ///
    /// # Errors
    ///
    /// Fails if the name could not be written without quotes, if a function of that name has been added before, or if
    /// the signature has a custom type that has not been added.
    pub fn add_pure_function<Signature>(
        &mut self,
        name: &str,
        run: impl HostFunction<Signature>,
    ) -> Result<&mut Engine, Error> {
        self.declare(host::declare(name, run, true, self.table())?)
    }

    /// Like [`add_pure_function`](Engine::add_pure_function), for a function that works in certain units.
    ///
    /// Each argument is converted to the unit of its parameter, and the result has the unit `result`. Empty text stands for
    /// a plain number. A function that is added in any other way takes only plain numbers.
    ///
    /// ```
    /// let mut engine = fieldcalc::Engine::new();
    /// engine.add_function_with_units("heat_loss", &["delta_degC"], "W", |warmer: f64| warmer * 150.0)?;
    /// let fields = fieldcalc::Registry::with_engine(&engine);
    /// assert_eq!(fields.eval("heat_loss(68 °F - 50 °F) -> kW")?.to::<f64>()?, 1.5);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Also fails if a unit is unknown, or if there is not one for each parameter.
    pub fn add_function_with_units<Signature>(
        &mut self,
        name: &str,
        parameters: &[&str],
        result: &str,
        run: impl HostFunction<Signature>,
    ) -> Result<&mut Engine, Error> {
        let function = host::declare(name, run, true, self.table())?;
        self.declare(host::with_units(function, parameters, result)?)
    }

    fn declare(&mut self, function: Function) -> Result<&mut Engine, Error> {
        if !name::is_bare(function.name())
            || self.library().get(function.name()).is_some_and(|known| known.is_from_host)
        {
            let message = format!(
                "the function {} cannot be added: its name is taken, or is no plain word",
                name::for_message(function.name())
            );
            return Err(Diagnostic::new(ErrorKind::Invalid, message).into());
        }
        self.insert_function(function);
        Ok(self)
    }

    /// Adds a function, in place of any with the same name.
    pub(crate) fn insert_function(&mut self, function: Function) {
        Arc::make_mut(&mut self.0).library.to_mut().insert(function);
    }

    /// Applies an operator as an expression would, with the rows that were added to this engine. Rust's own operators
    /// on [`Value`] know only the built-in rows. A failure gives a [`Value::Error`].
    ///
    /// ```
    /// use fieldcalc::{Engine, Op, Value};
    ///
    /// let (engine, watt_hours) = (Engine::new(), Value::Int(4500));
    /// assert_eq!(engine.apply(Op::Div, &watt_hours, &Value::Int(1000)), Value::Float(4.5));
    /// assert!(engine.apply(Op::Div, &watt_hours, &Value::Int(0)).is_error());
    /// ```
    pub fn apply(&self, op: Op, left: &Value, right: &Value) -> Value {
        self.table().apply_for_host(op.into(), left, right, self.limits())
    }

    /// Applies a prefix operator as an expression would. [`UnaryOp`] has an example.
    pub fn apply_prefix(&self, op: UnaryOp, operand: &Value) -> Value {
        self.table().apply_for_host(op.into(), operand, &Value::Null, self.limits())
    }

    /// Every function, group by group. [`Function`] has an example.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.library().iter()
    }

    #[inline]
    pub(crate) fn table(&self) -> &Table {
        &self.0.table
    }

    pub(crate) fn library(&self) -> &Library {
        &self.0.library
    }

    pub(crate) fn custom_types(&self) -> &CustomTypes {
        &self.0.table.types
    }

    fn table_mut(&mut self) -> &mut Table {
        Arc::make_mut(&mut self.0).table.to_mut()
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("limits", self.limits()).finish_non_exhaustive()
    }
}
