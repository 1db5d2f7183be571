//! The types, operators, functions and limits that expressions run on: the built-in ones, and those that a host adds.
//!
//! A host's closures go in, and become rows of the dispatch table and functions of the library. An engine knows no
//! fields and holds no values.

mod host;
mod rows;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub use host::HostFunction;
pub use rows::OperatorRow;

use crate::functions::{Function, Library};
use crate::ops::{Operator, Promotion, Table, TableRow, equality_rows};
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::syntax::{Op, UnaryOp};
use crate::value::{
    CustomType, CustomTypes, FromValue, IntoValue, Limits, TypeSet, TypeTag, UnionMember, Value, name,
};

/// The built-in language, and what a host adds to it.
///
/// Nothing is global: a change affects this engine alone, and only the registries that are made from it afterwards.
/// Closures take and return plain Rust types (see [`FromValue`] and [`IntoValue`]), and are never called with an
/// error. They get null only where they take an `Option` or a [`Value`], and never as an operand.
///
/// ```
/// use fieldcalc::{Engine, Op, Registry};
///
/// let mut engine = Engine::new();
/// engine.add_operator(Op::Mul, |text: String, times: u8| text.repeat(times.into()))?;
/// engine.add_pure_function("celsius", |fahrenheit: f64| (fahrenheit - 32.0) / 1.8)?;
///
/// let fields = Registry::with_engine(&engine);
/// assert_eq!(fields.eval("'ab' * 2")?.to_string(), "'abab' string");
/// assert_eq!(fields.eval("celsius(212)")?.to_string(), "100 float");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(Arc<EngineParts>);

#[derive(Clone)]
struct EngineParts {
    table: Cow<'static, Table>,
    library: Cow<'static, Library>,
    limits: Limits,
}

/// Whether a row may take the place of one that is there.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RowChange {
    Add,
    Replace,
}

impl Engine {
    /// The built-in language, with the default limits.
    pub fn new() -> Engine {
        let (table, library) = (Cow::Borrowed(Table::builtin()), Cow::Borrowed(Library::builtin()));
        Engine(Arc::new(EngineParts { table, library, limits: Limits::default() }))
    }

    /// The limits on input and work.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// Changes the limits.
    pub fn set_limits(&mut self, limits: Limits) -> &mut Engine {
        Arc::make_mut(&mut self.0).limits = limits.feasible();
        self
    }

    /// Adds a type, with `==` and `!=`. Configs name it by [`CustomType::NAME`].
    ///
    /// # Errors
    ///
    /// The name is taken or is no plain word, or the engine has 51 types of its own already.
    pub fn add_type<T: CustomType>(&mut self) -> Result<&mut Engine, Error> {
        let refused = |why: &str| {
            Diagnostic::new(ErrorKind::Invalid, format!("the type `{}` cannot be added: {why}", T::NAME))
        };
        if !name::is_bare(T::NAME)
            || T::NAME == "error"
            || UnionMember::named(T::NAME, self.custom_types()).is_some()
        {
            return Err(refused("its name is taken, or is no plain word").into());
        }
        let table = self.table_mut();
        let tag = table.types.add::<T>().ok_or_else(|| refused("the engine has no room for more types"))?;
        table.insert(equality_rows(TypeSet::of(tag)));
        Ok(self)
    }

    /// Adds a row to the table, for the types in the closure's signature.
    ///
    /// # Errors
    ///
    /// The operator has a meaning for these types already, or a custom one has not been added.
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
    /// The operator has no meaning for these types yet.
    pub fn replace_operator<L: FromValue, R: FromValue, O: IntoValue>(
        &mut self,
        op: Op,
        run: impl Fn(L, R) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        self.insert(op.into(), RowChange::Replace, run)
    }

    /// [`add_operator`](Engine::add_operator) for a prefix operator.
    ///
    /// # Errors
    ///
    /// The operator has a meaning for this type already, or a custom one has not been added.
    pub fn add_prefix<T: FromValue, O: IntoValue>(
        &mut self,
        op: UnaryOp,
        run: impl Fn(T) -> O + Send + Sync + 'static,
    ) -> Result<&mut Engine, Error> {
        self.insert(op.into(), RowChange::Add, move |operand, _: Value| run(operand))
    }

    /// [`replace_operator`](Engine::replace_operator) for a prefix operator.
    ///
    /// # Errors
    ///
    /// The operator has no meaning for this type yet.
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
        // A more exact row for a host's own types overrides a promotion as a matter of course.
        let is_taken = |key: &[TypeTag; 2]| {
            table.find(operator, *key).is_some_and(|entry| {
                entry.is_direct() || intent == RowChange::Replace || !entry.is_from_host()
            })
        };
        let shown = |[left, right]: [TypeTag; 2]| {
            operator.between(types.type_of(left), types.type_of(right)).to_string()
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

    /// Lets the type that the closure takes stand in for the one that it returns, wherever an operator has no row
    /// for it as it is, and in the arguments of functions that are added afterwards. Promotions do not chain.
    ///
    /// # Errors
    ///
    /// The two are not different types that the engine has, or there is such a promotion already.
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

    /// Adds a function of up to six arguments. It is called once for each use that an evaluation reaches.
    ///
    /// It hides a built-in function of the same name, so that no later release can clash with it.
    ///
    /// # Errors
    ///
    /// The name is no plain word or was added before, or a custom type has not been added.
    pub fn add_function<Signature>(
        &mut self,
        name: &str,
        run: impl HostFunction<Signature>,
    ) -> Result<&mut Engine, Error> {
        self.declare(host::declare(name, run, false, self.table())?)
    }

    /// [`add_function`](Engine::add_function) for one whose result depends on its arguments alone. A call with
    /// constant arguments may then be made once, when the expression is compiled.
    ///
    /// # Errors
    ///
    /// As for `add_function`.
    pub fn add_pure_function<Signature>(
        &mut self,
        name: &str,
        run: impl HostFunction<Signature>,
    ) -> Result<&mut Engine, Error> {
        self.declare(host::declare(name, run, true, self.table())?)
    }

    fn declare(&mut self, function: Function) -> Result<&mut Engine, Error> {
        if !name::is_bare(function.name())
            || self.library().get(function.name()).is_some_and(|known| known.is_from_host)
        {
            let message = format!(
                "the function {} cannot be added: its name is taken, or is no plain word",
                name::cited(function.name())
            );
            return Err(Diagnostic::new(ErrorKind::Invalid, message).into());
        }
        Arc::make_mut(&mut self.0).library.to_mut().insert(function);
        Ok(self)
    }

    /// Applies an operator as an expression would. Rust's own operators on [`Value`] know only the built-in rows.
    pub fn apply(&self, op: Op, left: &Value, right: &Value) -> Value {
        self.table().apply_for_host(op.into(), left, right, self.limits())
    }

    /// Applies a prefix operator as an expression would.
    pub fn apply_prefix(&self, op: UnaryOp, operand: &Value) -> Value {
        self.table().apply_for_host(op.into(), operand, &Value::Null, self.limits())
    }

    /// Every function, group by group.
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
