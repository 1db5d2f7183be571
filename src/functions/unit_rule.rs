//! What a function does with the units of its arguments. The checker applies these rules.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::units::Unit;

#[derive(Clone)]
pub(crate) enum UnitRule {
    /// Takes only plain numbers.
    Plain,
    /// Takes any units, and gives a result without one, as `len` and `sign` do.
    Ignores,
    /// The result has the unit of the first argument. The others are plain.
    Keeps,
    /// The arguments, starting at the one at `from`, are brought to one unit, which the result has too.
    Common {
        from: usize,
    },
    /// Like `Common`, but refuses points on a scale.
    Adds,
    /// The first two arguments are brought to one unit. A third is a tolerance.
    Compares,
    Power,
    /// A root of this degree.
    Root(i32),
    /// Takes an angle, which it wants in this unit.
    Angle(&'static str),
    /// Takes a number in a unit of time as a duration.
    Duration,
    /// Takes a list and a lambda. The result has the unit of the lambda's results, or else that of the items.
    OverItems {
        gives_results: bool,
    },
    /// The rule of `reduce`: the total keeps the unit of its start.
    Accumulates,
    /// The rule of `interpolate`: `x` is brought to the unit of the table's first column, and the result has that of the
    /// second.
    Interpolates,
    /// Gives a difference of its first argument's values, times this power of seconds.
    Difference {
        seconds: i32,
    },
    Fixed(Arc<HostUnits>),
    /// The rule of `number`.
    Number,
    /// The rule of `convert`.
    Convert,
}

/// The units that a host has stated for one of its functions. `None` is a plain number.
pub(crate) struct HostUnits {
    pub parameters: Vec<Option<Unit>>,
    pub result: Option<Unit>,
}

/// What a function does with its conversion.
#[derive(Clone, Copy)]
pub(crate) enum ConversionUse {
    Converts,
    /// Converts its second argument, and applies this test to the order of the first and the result.
    Compares(fn(Ordering) -> bool),
}
