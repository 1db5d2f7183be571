//! The options of a [`Mapper`] that make its records series, and that sum them up.

use std::sync::Arc;

use super::compile::SeriesSources;
use super::mapper::Mapper;
use crate::functions::{Function, series_functions};
use crate::series::Period;
use crate::value::SignedDuration;

impl Mapper {
    /// Says what the time of each record is: a name, or `NAME = EXPR`. In the formulas, that name then means the instant.
    ///
    /// ```
    /// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["Hz = rate(Pulses)"]).time("At");
    /// let mut output = Vec::new();
    /// mapper.run("At,Pulses\n1700000000,5\n1700000010,30\n".as_bytes(), &mut output, |_| {})?;
    /// assert_eq!(output, b"Hz\n\"\"\n2.5\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn time(mut self, column: impl Into<String>) -> Mapper {
        self.series().time = Some(column.into());
        self
    }

    /// Adds a key of the series. A look-back function sees only the earlier records that have the same keys.
    pub fn per(mut self, key: impl Into<String>) -> Mapper {
        self.series().per.push(key.into());
        self
    }

    /// Sorts the records by their time first, within the limit on memory. A run fails without [`Mapper::time`].
    pub fn sort(mut self, is_sorted: bool) -> Mapper {
        self.series().is_sorted = is_sorted;
        self
    }

    /// Makes `increase`, `rate`, `integral` and `time_avg` give an error across an interval that is longer than `span`. A
    /// run fails without [`Mapper::time`].
    pub fn max_gap(mut self, span: SignedDuration) -> Mapper {
        self.series().max_gap = Some(span);
        self
    }

    /// Sums the records up, and writes one row for each group. Each of `keys` is a name, or `NAME = EXPR`, and with none
    /// there is one group. The columns are then formulas over aggregates, and [`Mapper::keep`] has no effect.
    ///
    /// ```
    /// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["kWh = sum(kWh)"]).group_by(["Site"]);
    /// let mut output = Vec::new();
    /// mapper.run("Site,kWh\nnorth,0.1\nsouth,4\nnorth,0.2\n".as_bytes(), &mut output, |_| {})?;
    /// assert_eq!(output, b"Site,kWh\nnorth,0.3\nsouth,4\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn group_by<'k>(mut self, keys: impl IntoIterator<Item = &'k str>) -> Mapper {
        self.series().by.get_or_insert_default().extend(keys.into_iter().map(str::to_owned));
        self
    }

    /// Sums the records up as [`Mapper::group_by`] does, and groups them by time as well. Periods follow the clocks of the
    /// engine's zone. A run fails without [`Mapper::time`].
    ///
    /// ```
    /// let mapper = fieldcalc::stream::Mapper::new(&fieldcalc::Registry::new(), ["kWh = increase(Reading)"]);
    /// let readings = "Time,Reading\n2024-03-01T18:00:00Z,10\n2024-03-02T02:00:00Z,14\n";
    /// let mut output = Vec::new();
    /// mapper.time("Time").every("day".parse()?).run(readings.as_bytes(), &mut output, |_| {})?;
    /// assert_eq!(output, b"Time,kWh\n2024-03-01T00:00:00Z,3.0\n2024-03-02T00:00:00Z,1.0\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn every(mut self, period: Period) -> Mapper {
        self.series().every = Some(period);
        self.group_by([])
    }

    fn series(&mut self) -> &mut SeriesSources {
        &mut Arc::make_mut(&mut self.sources).series
    }
}

/// The look-back functions and the aggregates, which only the formulas of a [`Mapper`] can call.
///
/// The example of each is a column, and its result lists the values of that column for a few records.
///
/// ```
/// let delta = fieldcalc::stream::functions().find(|function| function.name() == "delta").unwrap();
/// assert_eq!((delta.usage(), delta.group()), ("delta(x)", "looking back"));
/// ```
pub fn functions() -> impl Iterator<Item = &'static Function> {
    series_functions().iter().map(|function| &**function)
}
