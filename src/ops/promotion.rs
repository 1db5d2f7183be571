//! Promotion: which type may stand in for which, where the table has no row for the operands as they are.

use std::sync::Arc;

use crate::kernel::{self, Fault, Kernel};
use crate::value::float::EXACT_WHOLES;
use crate::value::{Budget, Tag, TypeSet, Value, decimal};

#[derive(Clone)]
pub(crate) struct Promotion {
    pub from: Tag,
    pub to: Tag,
    pub is_hosts: bool,
    body: Body,
}

#[derive(Clone)]
enum Body {
    Kernel(&'static dyn Kernel),
    General(Arc<General>),
}

type General = dyn Fn(&Value) -> Result<Value, Fault> + Send + Sync;

impl Promotion {
    /// A float enters a decimal through its digits, which takes about this many steps.
    const STEPS: usize = 10;

    pub fn by_host(from: Tag, to: Tag, run: impl Fn(&Value) -> Value + Send + Sync + 'static) -> Promotion {
        Promotion { from, to, is_hosts: true, body: Body::General(Arc::new(move |value| Ok(run(value)))) }
    }

    /// The promotion of an `int` or a `uint` to `float`, as a kernel.
    pub fn to_float(from: Tag) -> Option<&'static dyn Kernel> {
        match from {
            Tag::INT => Some(kernel::unary(|whole: i64| whole as f64)),
            Tag::UINT => Some(kernel::unary(|whole: u64| whole as f64)),
            _ => None,
        }
    }

    /// The same, but it has no result for a number so large that it might be rounded.
    pub fn to_float_if_exact(from: Tag) -> Option<&'static dyn Kernel> {
        fn small(size: u64, number: f64) -> Result<f64, Fault> {
            if size <= EXACT_WHOLES { Ok(number) } else { Err(Fault::Overflow(Tag::FLOAT)) }
        }
        match from {
            Tag::INT => Some(kernel::unary(|whole: i64| small(whole.unsigned_abs(), whole as f64))),
            Tag::UINT => Some(kernel::unary(|whole: u64| small(whole, whole as f64))),
            _ => None,
        }
    }

    pub fn run(&self, value: &Value, budget: &mut Budget<'_>) -> Result<Value, Fault> {
        match &self.body {
            Body::Kernel(kernel) => kernel.on_values(value, &Value::Null),
            Body::General(run) => {
                budget.spend(Promotion::STEPS).map_err(Fault::from).and_then(|()| run(value))
            }
        }
    }
}

/// The built-in promotions, the preferred first. The two between `int` and `uint` serve only a host's rows, since
/// every built-in operator has a row for each pair of them.
pub(super) fn builtin() -> Vec<Promotion> {
    let (int, uint, float, decimal) = (Tag::INT, Tag::UINT, Tag::FLOAT, Tag::DECIMAL);
    [(uint, int), (int, float), (uint, float), (int, decimal), (uint, decimal), (float, decimal), (int, uint)]
        .map(|(from, to)| {
            let kernel = Promotion::to_float(from).filter(|_| to == float);
            let body = kernel
                .map_or_else(|| Body::General(Arc::new(move |number| promote(number, to))), Body::Kernel);
            Promotion { from, to, is_hosts: false, body }
        })
        .into()
}

/// A number as the number type `to`.
pub(crate) fn promote(number: &Value, to: Tag) -> Result<Value, Fault> {
    let promoted = match to {
        Tag::DECIMAL => decimal::of(number).map(Value::Decimal),
        Tag::FLOAT => number.to_nearest_float().map(Value::Float),
        Tag::INT => number.as_whole().and_then(|whole| whole.try_into().ok()).map(Value::Int),
        _ => number.as_whole().and_then(|whole| whole.try_into().ok()).map(Value::Uint),
    };
    promoted.ok_or(Fault::Overflow(to))
}

/// A number as the type `to`, unless that would round it. Any other value stays as it is.
pub(crate) fn promote_if_exact(value: Value, to: Tag) -> Value {
    let is_lower = value.as_whole().is_some() || (value.tag(), to) == (Tag::FLOAT, Tag::DECIMAL);
    is_lower
        .then(|| promote(&value, to).ok())
        .flatten()
        .filter(|promoted| *promoted == value)
        .unwrap_or(value)
}

/// The type in which numbers of these types are computed together.
pub(crate) fn common_type(numbers: TypeSet) -> Tag {
    [Tag::DECIMAL, Tag::FLOAT, Tag::INT].into_iter().find(|&tag| numbers.has(tag)).unwrap_or(Tag::UINT)
}
