//! Turns a host's closure into a function of the language.

use smallvec::SmallVec;

use crate::functions::{Arguments, Function, HostUnits, UnitRule};
use crate::kernel::OpError;
use crate::ops::{Promotion, Table};
use crate::report::{Diagnostic, ErrorKind};
use crate::units::{UnitSystem, Writer};
use crate::value::{ErrorValue, FromValue, IntoValue, Type, TypeSet, Value, name};

/// A closure that can be added as a function of the language. It takes up to six [`FromValue`] arguments, and returns
/// an [`IntoValue`].
///
/// The trait is implemented for every such closure, and cannot be implemented by hand. `Signature` only keeps the
/// implementations for different closures apart, and is always inferred.
///
/// ```
/// use fieldcalc::{Engine, Registry, Value};
///
/// // A parameter that is an `Option` also takes null.
/// let watts = |volts: f64, amps: Option<f64>| volts * amps.unwrap_or(0.0);
/// let fields = Registry::with_engine(Engine::new().add_function("watts", watts)?);
/// assert_eq!(fields.eval("watts(230, 1.5)")?, Value::Float(345.0));
/// assert_eq!(fields.eval("watts(230, null)")?, Value::Float(0.0));
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub trait HostFunction<Signature>: sealed::Callable<Signature> {}

impl<Signature, F: sealed::Callable<Signature>> HostFunction<Signature> for F {}

mod sealed {
    use super::{ErrorValue, Type, Value};

    /// The methods behind `HostFunction`. They are in a private module, so that no other crate can implement them.
    pub trait Callable<Signature>: Send + Sync + 'static {
        /// The type of the result, or `None` if it may be any value.
        const RESULT: Option<Type>;

        /// The type of each parameter, and whether it takes null.
        fn parameters() -> Vec<(Option<Type>, bool)>;

        fn call(&self, arguments: &[Value]) -> Result<Value, ErrorValue>;
    }
}

macro_rules! callable {
    ($($parameter:ident $index:tt),*) => {
        impl<F, O: IntoValue, $($parameter: FromValue),*> sealed::Callable<fn($($parameter),*) -> O> for F
        where
            F: Fn($($parameter),*) -> O + Send + Sync + 'static,
        {
            const RESULT: Option<Type> = O::TYPE;

            fn parameters() -> Vec<(Option<Type>, bool)> {
                vec![$(($parameter::TYPE, $parameter::from_value(&Value::Null).is_ok())),*]
            }

            fn call(&self, _arguments: &[Value]) -> Result<Value, ErrorValue> {
                Ok(self($(_arguments[$index].to::<$parameter>()?),*).into_value())
            }
        }
    };
}

callable!();
callable!(A 0);
callable!(A 0, B 1);
callable!(A 0, B 1, C 2);
callable!(A 0, B 1, C 2, D 3);
callable!(A 0, B 1, C 2, D 3, E 4);
callable!(A 0, B 1, C 2, D 3, E 4, G 5);

/// Gives a host's `function` the units of its parameters and of its result.
pub(super) fn with_units(
    mut function: Function,
    parameters: &[&str],
    result: &str,
) -> Result<Function, Diagnostic> {
    let (count, _) = function.arity();
    if parameters.len() != count {
        let message = format!(
            "`{}` needs a unit for each of its parameters: {count}, not {}",
            function.name(),
            parameters.len()
        );
        return Err(Diagnostic::new(ErrorKind::Invalid, message));
    }
    let unit = |text: &&str| {
        (!text.is_empty()).then(|| UnitSystem::default().parse(text, Writer::Formula)).transpose()
    };
    let parameters = parameters.iter().map(unit).collect::<Result<_, _>>()?;
    function.units = UnitRule::Fixed(HostUnits { parameters, result: unit(&result)? }.into());
    Ok(function)
}

/// Builds the `Function` for a host's closure. Each parameter also takes the types that `table` promotes to its own.
pub(super) fn declare<S, F: HostFunction<S>>(
    name: &str,
    run: F,
    is_pure: bool,
    table: &Table,
) -> Result<Function, Diagnostic> {
    let (mut parameters, mut promotions, mut type_names) =
        (Vec::new(), Vec::<Vec<Promotion>>::new(), Vec::new());
    for (named, takes_null) in F::parameters() {
        let own = table.types.set_of(named)?;
        let incoming: Vec<_> =
            table.promotions().iter().filter(|promotion| own.only() == Some(promotion.to)).cloned().collect();
        let promoted: TypeSet = incoming.iter().map(|promotion| TypeSet::of(promotion.from)).collect();
        parameters.push(own | promoted | if takes_null { TypeSet::NULL } else { TypeSet::NEVER });
        promotions.push(incoming);
        type_names.push(named.map_or("any", Type::name));
    }
    let (name, results) = (name::normalized(name), table.types.set_of(F::RESULT)? | TypeSet::NULL);
    let mut function = Function::by_host(
        name.to_string(),
        format!("{name}({})", type_names.join(", ")),
        &parameters,
        results,
    );
    function.is_pure = is_pure;
    Ok(function.running(move |Arguments { values, table, budget, .. }| {
        let promoted = values.iter().zip(&promotions).map(|(value, incoming)| {
            let promotion = incoming.iter().find(|promotion| promotion.from == table.types.tag_of(value));
            promotion.map_or_else(|| Ok(value.clone()), |promotion| promotion.run(value, budget))
        });
        let values: SmallVec<[Value; 6]> = promoted.collect::<Result<_, OpError>>()?;
        Ok(run.call(&values).map_or_else(Value::Error, Value::normalized))
    }))
}
