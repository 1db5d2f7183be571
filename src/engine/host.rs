//! Turns a host's closure into a function of the language.

use smallvec::SmallVec;

use crate::functions::{Arguments, Function};
use crate::kernel::OpError;
use crate::ops::{Promotion, Table};
use crate::report::Diagnostic;
use crate::value::{ErrorValue, FromValue, IntoValue, Type, TypeSet, Value, name};

/// A closure that can be a function: it takes up to six [`FromValue`] arguments, and returns an [`IntoValue`].
///
/// `Signature` only tells the closures apart, and is always inferred.
pub trait HostFunction<Signature>: sealed::Callable<Signature> {}

impl<Signature, F: sealed::Callable<Signature>> HostFunction<Signature> for F {}

mod sealed {
    use super::{ErrorValue, Type, Value};

    pub trait Callable<Signature>: Send + Sync + 'static {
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

pub(super) fn declare<S, F: HostFunction<S>>(
    name: &str,
    run: F,
    is_pure: bool,
    table: &Table,
) -> Result<Function, Diagnostic> {
    let (mut parameters, mut promotions, mut words) = (Vec::new(), Vec::<Vec<Promotion>>::new(), Vec::new());
    for (named, takes_null) in F::parameters() {
        let own = table.types.set_of(named)?;
        let leading: Vec<_> =
            table.promotions().iter().filter(|promotion| own.only() == Some(promotion.to)).cloned().collect();
        let promoted: TypeSet = leading.iter().map(|promotion| TypeSet::of(promotion.from)).collect();
        parameters.push(own | promoted | if takes_null { TypeSet::NULL } else { TypeSet::NEVER });
        promotions.push(leading);
        words.push(named.map_or("any", Type::name));
    }
    let (name, results) = (name::normalized(name), table.types.set_of(F::RESULT)? | TypeSet::NULL);
    let mut function =
        Function::by_host(name.to_string(), format!("{name}({})", words.join(", ")), &parameters, results);
    function.is_pure = is_pure;
    Ok(function.running(move |Arguments { values, table, budget }| {
        let promoted = values.iter().zip(&promotions).map(|(value, leading)| {
            let promotion = leading.iter().find(|promotion| promotion.from == table.types.tag_of(value));
            promotion.map_or_else(|| Ok(value.clone()), |promotion| promotion.run(value, budget))
        });
        let values: SmallVec<[Value; 6]> = promoted.collect::<Result<_, OpError>>()?;
        Ok(run.call(&values).map_or_else(Value::Error, Value::admitted))
    }))
}
