//! Promotions, which convert an operand to another type when the table has no row for the operands as they are.

use std::sync::Arc;

use crate::kernel::{self, Kernel, OpError};
use crate::value::float::MAX_EXACT_WHOLE;
use crate::value::{StepBudget, TypeSet, TypeTag, Value, decimal};

/// A conversion that is applied without being asked for, such as the one from `int` to `float` in `1 + 2.5`.
#[derive(Clone)]
pub(crate) struct Promotion {
    pub from: TypeTag,
    pub to: TypeTag,
    pub is_from_host: bool,
    body: Conversion,
}

/// The function that carries out a promotion.
#[derive(Clone)]
enum Conversion {
    Kernel(&'static dyn Kernel),
    General(Arc<ConversionFn>),
}

/// The function of a promotion that works on `Value`s.
type ConversionFn = dyn Fn(&Value) -> Result<Value, OpError> + Send + Sync;

impl Promotion {
    /// What a promotion without a kernel costs. The figure is for a float that becomes a decimal by way of its digits.
    const STEPS: usize = 10;

    pub fn by_host(
        from: TypeTag,
        to: TypeTag,
        run: impl Fn(&Value) -> Value + Send + Sync + 'static,
    ) -> Promotion {
        Promotion {
            from,
            to,
            is_from_host: true,
            body: Conversion::General(Arc::new(move |value| Ok(run(value)))),
        }
    }

    /// The promotion of an `int` or a `uint` to `float`, as a kernel.
    pub fn to_float(from: TypeTag) -> Option<&'static dyn Kernel> {
        match from {
            TypeTag::INT => Some(kernel::unary(|whole: i64| whole as f64)),
            TypeTag::UINT => Some(kernel::unary(|whole: u64| whole as f64)),
            _ => None,
        }
    }

    /// Like `to_float`, but the kernel has no result for a number so large that the float might be rounded.
    pub fn to_float_if_exact(from: TypeTag) -> Option<&'static dyn Kernel> {
        fn small(size: u64, number: f64) -> Result<f64, OpError> {
            if size <= MAX_EXACT_WHOLE { Ok(number) } else { Err(OpError::Overflow(TypeTag::FLOAT)) }
        }
        match from {
            TypeTag::INT => Some(kernel::unary(|whole: i64| small(whole.unsigned_abs(), whole as f64))),
            TypeTag::UINT => Some(kernel::unary(|whole: u64| small(whole, whole as f64))),
            _ => None,
        }
    }

    pub fn run(&self, value: &Value, budget: &mut StepBudget<'_>) -> Result<Value, OpError> {
        match &self.body {
            Conversion::Kernel(kernel) => kernel.on_values(value, &Value::Null),
            Conversion::General(run) => {
                budget.spend(Promotion::STEPS).map_err(OpError::from).and_then(|()| run(value))
            }
        }
    }
}

/// The built-in promotions, in order of preference. The two between `int` and `uint` are needed only to reach a host's
/// rows, because every built-in operator has a row for each pair of those types.
pub(super) fn builtin() -> Vec<Promotion> {
    let (int, uint, float, decimal) = (TypeTag::INT, TypeTag::UINT, TypeTag::FLOAT, TypeTag::DECIMAL);
    [(uint, int), (int, float), (uint, float), (int, decimal), (uint, decimal), (float, decimal), (int, uint)]
        .map(|(from, to)| {
            let kernel = Promotion::to_float(from).filter(|_| to == float);
            let body = kernel.map_or_else(
                || Conversion::General(Arc::new(move |number| promote(number, to))),
                Conversion::Kernel,
            );
            Promotion { from, to, is_from_host: false, body }
        })
        .into()
}

/// Converts a number to the number type `to`. It fails with an overflow if the number does not fit.
pub(crate) fn promote(number: &Value, to: TypeTag) -> Result<Value, OpError> {
    let promoted = match to {
        TypeTag::DECIMAL => decimal::of(number).map(Value::Decimal),
        TypeTag::FLOAT => number.to_nearest_float().map(Value::Float),
        TypeTag::INT => number.as_whole().and_then(|whole| whole.try_into().ok()).map(Value::Int),
        _ => number.as_whole().and_then(|whole| whole.try_into().ok()).map(Value::Uint),
    };
    promoted.ok_or(OpError::Overflow(to))
}

/// Promotes a whole number to the type `to`, or a float to a decimal, unless that would round it. Any other value is
/// returned as it is.
pub(crate) fn promote_if_exact(value: Value, to: TypeTag) -> Value {
    let is_promotable = value.as_whole().is_some() || (value.tag(), to) == (TypeTag::FLOAT, TypeTag::DECIMAL);
    is_promotable
        .then(|| promote(&value, to).ok())
        .flatten()
        .filter(|promoted| *promoted == value)
        .unwrap_or(value)
}

/// The type in which numbers of these types are computed together.
pub(crate) fn common_type(numbers: TypeSet) -> TypeTag {
    [TypeTag::DECIMAL, TypeTag::FLOAT, TypeTag::INT]
        .into_iter()
        .find(|&tag| numbers.has(tag))
        .unwrap_or(TypeTag::UINT)
}
