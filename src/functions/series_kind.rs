//! Names the functions of several records, which `series.rs` declares and a stream computes.

/// A function of the earlier records of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LookBackKind {
    Prev,
    Fill,
    Delta,
    Increase,
    Rate,
    Integral,
    Cumsum,
}

/// A function of all records of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AggregateKind {
    Count,
    Sum,
    Avg,
    Min,
    Max,
    Median,
    Stddev,
    First,
    Last,
    Increase,
    Integral,
    TimeAvg,
}

/// Which function of several records a call is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SeriesKind {
    LookBack(LookBackKind),
    Aggregate(AggregateKind),
}
