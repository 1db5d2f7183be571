//! Declares the look-back functions and the aggregates. Only a stream can compute them, so they are in no `Library`.
//!
//! Each example is a column over the same four records, which `docs/functions.md` shows.

use std::sync::{Arc, LazyLock};

use super::UnitRule;
use super::series_kind::{AggregateKind, LookBackKind, SeriesKind};
use super::{Function, FunctionBody, SpecialForm};
use crate::value::TypeSet as T;

const ADDABLE: T = T::NUMBER.or(T::DURATION);
const FRACTIONAL: T = T::FLOAT.or(T::DECIMAL).or(T::NULL);
/// The parameters of a function of a counter, and of a function of a curve.
const COUNTER: &[T] = &[T::NUMBER, T::NUMBER.or(T::STRING)];
const CURVE: &[T] = &[T::NUMBER, T::STRING];

/// All look-back functions, and then all aggregates.
pub(crate) fn series_functions() -> &'static [Arc<Function>] {
    static ALL: LazyLock<Vec<Arc<Function>>> =
        LazyLock::new(|| look_backs().into_iter().chain(aggregates()).map(Arc::new).collect());
    &ALL
}

fn declare(kind: SeriesKind, usage: &'static str, parameters: &[T], results: T) -> Function {
    let function =
        Function::new(usage, parameters, results).with_body(FunctionBody::Special(SpecialForm::Series(kind)));
    if usage.contains('[') { function.optional_last() } else { function }.impure()
}

fn same_or_null(arguments: &[T]) -> T {
    arguments[0] | T::NULL
}

fn look_backs() -> [Function; 7] {
    use LookBackKind::*;
    let new = |kind, usage, parameters: &[T], results| {
        declare(SeriesKind::LookBack(kind), usage, parameters, results).in_group("looking back")
    };
    [
        new(Prev, "prev(x[, n])", &[T::ANY, T::WHOLE], T::ANY)
            .with_units(UnitRule::Keeps)
            .doc("`x` in the record before, or `n` records before.", "prev(kWh)", "null, 10.1, 10.4, null")
            .with_result_types(same_or_null),
        new(Fill, "fill(x)", &[T::ANY], T::ANY)
            .with_units(UnitRule::Keeps)
            .doc("`x`, or the last reading if this record has none.", "fill(kWh)", "10.1, 10.4, 10.4, 11.3")
            .with_result_types(same_or_null),
        new(Delta, "delta(x)", &[ADDABLE | T::TIMESTAMP], ADDABLE | T::NULL)
            .with_units(UnitRule::Difference { seconds: 0 })
            .doc("`x` less the last reading. That of times is a duration.", "delta(kWh)", "null, 0.3, null, 0.9")
            .with_result_types(|arguments| match arguments[0].without_null() {
                types if types.overlaps(T::TIMESTAMP | T::DURATION) && !types.overlaps(T::NUMBER) => T::DURATION | T::NULL,
                _ => ADDABLE | T::NULL,
            }),
        new(Increase, "increase(x[, limit])", COUNTER, T::NUMBER | T::NULL)
            .with_units(UnitRule::Difference { seconds: 0 })
            .doc(
            "How far a counter has risen since its last reading. A drop is an error, unless the counter rolls over at \
             `limit`, or `limit` is `'reset'`.",
            "increase(Pulses, 256)",
            "null, 36, 72, 18",
        ),
        new(Rate, "rate(x[, limit])", COUNTER, FRACTIONAL)
            .with_units(UnitRule::Difference { seconds: -1 })
            .doc(
            "`increase` for each second.",
            "rate(Pulses, 256)",
            "null, 0.01, 0.02, 0.005",
        ),
        new(Integral, "integral(x[, 'hold'])", CURVE, FRACTIONAL)
            .with_units(UnitRule::Difference { seconds: 1 })
            .doc(
            "The area under `x` since its last reading, in its unit times seconds. The line between readings is \
             straight, or with `'hold'` keeps the earlier value.",
            "integral(kW)",
            "null, 5400, 10800, 9000",
        ),
        new(Cumsum, "cumsum(x)", &[ADDABLE], ADDABLE | T::NULL)
            .with_units(UnitRule::Adds)
            .doc("The total of the readings so far.", "cumsum(kW)", "1, 3, 7, 8"),
    ]
}

fn aggregates() -> [Function; 12] {
    use AggregateKind::*;
    let new = |kind, usage, parameters: &[T], results| {
        declare(SeriesKind::Aggregate(kind), usage, parameters, results).in_group("aggregates")
    };
    let (total, ordered) = (ADDABLE | T::NULL, ADDABLE | T::TIMESTAMP | T::STRING);
    [
        new(Count, "count([x])", &[T::ANY], T::INT).with_units(UnitRule::Ignores).doc(
            "The number of records, or of those in which `x` has a reading.",
            "count(kWh)",
            "3",
        ),
        new(Sum, "sum(x)", &[ADDABLE], total).with_units(UnitRule::Adds).doc(
            "The exact total of the readings.",
            "sum(kWh)",
            "31.8",
        ),
        new(Avg, "avg(x)", &[ADDABLE], total).with_units(UnitRule::Common { from: 0 }).doc(
            "The mean of the readings.",
            "avg(kWh)",
            "10.6",
        ),
        new(Min, "min(x)", &[ordered], T::ANY)
            .with_units(UnitRule::Common { from: 0 })
            .doc("The least reading.", "min(kW)", "1")
            .with_result_types(same_or_null),
        new(Max, "max(x)", &[ordered], T::ANY)
            .with_units(UnitRule::Common { from: 0 })
            .doc("The greatest reading.", "max(kW)", "4")
            .with_result_types(same_or_null),
        new(Median, "median(x)", &[ADDABLE], total).with_units(UnitRule::Common { from: 0 }).doc(
            "The middle reading, or the mean of the middle two.",
            "median(kW)",
            "1.5",
        ),
        new(Stddev, "stddev(x)", &[T::NUMBER], T::FLOAT | T::NULL)
            .with_units(UnitRule::Difference { seconds: 0 })
            .doc(
                "The standard deviation of a sample. It takes two readings or more.",
                "stddev(kW)",
                "1.4142135623730951",
            ),
        new(First, "first(x)", &[T::ANY], T::ANY)
            .with_units(UnitRule::Keeps)
            .doc(
                "The first reading: by time with `--time`, and else in the order of the file.",
                "first(kWh)",
                "10.1",
            )
            .with_result_types(same_or_null),
        new(Last, "last(x)", &[T::ANY], T::ANY)
            .with_units(UnitRule::Keeps)
            .doc("The last reading, in the same order.", "last(kWh)", "11.3")
            .with_result_types(same_or_null),
        new(Increase, "increase(x[, limit])", COUNTER, T::NUMBER | T::NULL)
            .with_units(UnitRule::Difference { seconds: 0 })
            .doc("How far a counter has risen in all.", "increase(kWh)", "1.2"),
        new(Integral, "integral(x[, 'hold'])", CURVE, FRACTIONAL)
            .with_units(UnitRule::Difference { seconds: 1 })
            .doc("The whole area under `x`, in its unit times seconds.", "integral(kW) / 3600", "7"),
        new(TimeAvg, "time_avg(x[, 'hold'])", CURVE, FRACTIONAL).with_units(UnitRule::Keeps).doc(
            "The integral, divided by the time that it covers.",
            "time_avg(kW)",
            "2.3333333333333335",
        ),
    ]
}
