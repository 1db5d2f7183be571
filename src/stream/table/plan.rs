//! `TablePlan`: all that is known of a run over a table before its first row is read.

use std::collections::BTreeSet;
use std::fmt;

use super::column::{ColumnType, ResultColumn};
use super::input::{TableInput, TableInputs};
use super::result_types::{ProgramTypes, result_column};
use crate::report::{Diagnostic, Error, ErrorKind, Faults};
use crate::series::Aggregate;
use crate::stream::aliases::{Aliases, Mentions};
use crate::stream::binding::{places_in_table, replaced_column};
use crate::stream::compile::MapSources;
use crate::stream::csv::Header;
use crate::stream::mapper::Mapper;
use crate::stream::names::SeenNames;
use crate::stream::needs::Need;
use crate::stream::program::RecordProgram;
use crate::stream::series_plan::{SeriesPlan, SlotIndex};
use crate::value::{Type, Value};

/// The formulas of a [`Mapper`], compiled for a table with certain columns. [`Mapper::plan_table`] has an example.
///
/// A plan does not change, so several threads may each [`start`](TablePlan::start) a run of it.
pub struct TablePlan {
    pub(super) program: RecordProgram,
    pub(super) table: TableInputs,
    pub(super) layout: Layout,
    pub(super) results: Vec<ResultColumn>,
    /// The slot of each result, if there is an ordered stage.
    pub(super) slots: Vec<SlotIndex>,
    warnings: Vec<Diagnostic>,
}

/// How the rows reach the runs of a plan.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// One run has them all, in their order.
    Whole,
    /// They are spread over several runs, and have no order but that of their times.
    Partitioned,
    /// The same, and the results are the time and the keys by which to spread them.
    SeriesKeys,
}

impl Mapper {
    /// Compiles the formulas for a table whose `columns` have these names and types. Of the options for reading and
    /// writing text, only [`missing`](Mapper::missing) and [`decimal_comma`](Mapper::decimal_comma) count.
    ///
    /// No reading is no error in a table: it gives null, and fails a filter. Rows are counted from 0.
    ///
    /// ```
    /// use fieldcalc::stream::{ColumnType, Mapper, ResultValues, TableColumn};
    /// use fieldcalc::{Column, Registry, Type};
    ///
    /// let mapper = Mapper::new(&Registry::new(), ["Used = delta(Reading)"]).filter("Used > 0");
    /// let plan = mapper.plan_table(&[("Reading".to_owned(), ColumnType::Of(Type::Float))])?;
    /// assert_eq!(plan.results()[0].value_type, Type::Float);
    ///
    /// let mut run = plan.start();
    /// run.push(3, &[TableColumn::Typed(Column::from(&[6199.529, 6199.529, 6199.557][..]))])?;
    /// while run.finish_some()? {}
    /// let rows = run.take_rows();
    /// assert_eq!(rows.columns[0].0, ResultValues::Floats(vec![0.028]));
    /// assert_eq!(rows.sources, [2..3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a formula has a fault or an unknown name, reads a column that cannot be read, would give a type error in
    /// every row, or may give values that no one type can hold.
    pub fn plan_table(&self, columns: &[(String, ColumnType)]) -> Result<TablePlan, Error> {
        let (plan, has_instants) = TablePlan::new(self, (*self.sources).clone(), columns, Layout::Whole)?;
        // A column of instants has no repeated hour, and looking for one would slow every row down.
        if !has_instants || !plan.series().is_some_and(|series| series.may_repeat_hour) {
            return Ok(plan);
        }
        Ok(TablePlan::new(self, self.unordered_sources(), columns, Layout::Whole)?.0)
    }

    /// Like [`plan_table`](Mapper::plan_table), for a table that is spread over several runs in no order.
    ///
    /// If [`TablePlan::needs_whole_series`], the host must give each series to one run, sorted by the time that
    /// [`plan_series_keys`](Mapper::plan_series_keys) gives. Two records of a series at one time then fail the run, and a
    /// local time in the repeated hour is an error. Groups are put together with
    /// [`TableRun::take_sums`](super::TableRun::take_sums).
    ///
    /// # Errors
    ///
    /// Also fails if a formula depends on the order of the records, and there is no [`time`](Mapper::time).
    pub fn plan_partitions(&self, columns: &[(String, ColumnType)]) -> Result<TablePlan, Error> {
        let mut sources = self.unordered_sources();
        sources.series.is_sorted = false;
        let (plan, _) = TablePlan::new(self, sources, columns, Layout::Partitioned)?;
        if plan.series().is_some_and(|series| depends_on_order(series) && series.time.is_none()) {
            let message =
                "these formulas depend on the order of the records, and a partitioned table has none";
            let fault = Diagnostic::new(ErrorKind::Invalid, message);
            return Err(fault
                .with_help("name the column that has the time of each record with `--time`")
                .into());
        }
        Ok(plan)
    }

    /// A plan whose results are the keys of the series, and then the time, as [`plan_partitions`](Mapper::plan_partitions)
    /// reads them. Each row gives a row, with null for a value that fails.
    ///
    /// # Errors
    ///
    /// Fails as [`plan_table`](Mapper::plan_table) does.
    pub fn plan_series_keys(&self, columns: &[(String, ColumnType)]) -> Result<TablePlan, Error> {
        let mut sources = MapSources { columns: Vec::new(), filter: None, ..self.unordered_sources() };
        (sources.series.by, sources.series.every, sources.series.is_sorted) = (None, None, false);
        let mapper = self.clone().on_error(crate::stream::OnError::Null);
        Ok(TablePlan::new(&mapper, sources, columns, Layout::SeriesKeys)?.0)
    }

    fn unordered_sources(&self) -> MapSources {
        let mut sources = (*self.sources).clone();
        sources.series.never_settles_hour = true;
        sources
    }
}

impl TablePlan {
    /// Returns the plan, and whether the time of each record is a column of instants.
    fn new(
        mapper: &Mapper,
        sources: MapSources,
        columns: &[(String, ColumnType)],
        layout: Layout,
    ) -> Result<(TablePlan, bool), Error> {
        sources.most_threads()?;
        let (header, mut mentions) =
            (Header::of_table(columns.iter().map(|(name, _)| name.clone())), Mentions::default());
        let draft = sources.compile(false, &Aliases::default(), &mut mentions);
        let aliases = Aliases::of(&mentions, &header, &sources.fields.definitions);
        let mut program =
            if aliases.is_empty() { draft } else { sources.compile(false, &aliases, &mut mentions) }?;
        program.series.iter_mut().for_each(|series| series.is_of_table = true);
        let places = places_in_table(&program, &header)?;

        let mut names = SeenNames::default();
        names.add_present(&program, places.indices().filter(|&input| places[input].is_found()));
        names.add_headings(header.names.indices().map(|column| header.label(column)));
        let mut warnings = std::mem::take(&mut program.warnings);
        warnings.extend(names.faults(&program, &sources.fields).finish()?);
        warnings.extend(program.lone_totals.first().map(|total| total.warning.clone()));

        let mut table = TableInputs::new(&program, columns, &places, &mapper.options)?;
        let types = ProgramTypes::of(&program, &table)?;
        let (definitions, series, mut faults) =
            (&program.calculation.definitions, program.series.as_ref(), Faults::default());
        let time = series.and_then(|series| Some(series.time.as_ref()?.0));
        let (mut results, mut slots) = (Vec::new(), series.map_or(Vec::new(), |it| it.columns.raw.clone()));
        for (column, &possible) in program.columns.iter().zip(&types.columns) {
            results.push(ResultColumn {
                replaces: replaced_column(&column.name, &program, &header, &places).map(|it| it.index()),
                ..result_column(&column.name, Some(&column.place), possible, definitions, &mut faults)
            });
        }
        if let Some(series) = series.filter(|_| layout == Layout::SeriesKeys) {
            slots = series.per.iter().copied().chain(time).collect();
            for (name, &slot) in series.per_names.iter().map(|name| &**name).chain(["time"]).zip(&slots) {
                results.push(result_column(name, None, types.slots[slot], definitions, &mut faults));
            }
        }
        faults.finish()?;

        // The host copies a column that stands alone, so its values need not be read, and cannot fail.
        for input in program.inputs.indices().filter(|_| sources.series.by.is_none()) {
            if program.inputs[input].need == Some(Need::Selected)
                && table.possible(&program, input).source.is_some()
            {
                table.inputs[input] = TableInput::Fixed(Value::Null, None);
            }
        }
        Ok((TablePlan { program, table, layout, results, slots, warnings }, types.is_time_a_column))
    }

    /// The columns of the result, apart from those that are kept.
    pub fn results(&self) -> &[ResultColumn] {
        &self.results
    }

    /// Gives decimals in place of each result's uints, so that it may hold a number below zero.
    ///
    /// The Python package needs this for Spark, which has one type for both. It is no part of the public API.
    #[doc(hidden)]
    pub fn widen_uints_to_decimals(&mut self) {
        let widened = |own| if own == Type::Uint { Type::Decimal } else { own };
        for result in &mut self.results {
            result.value_type = widened(result.value_type);
            result.item_type = result.item_type.map(widened);
        }
    }

    /// The columns of the table that [`TableRun::push`](super::TableRun::push) must be given, in rising order.
    pub fn read_columns(&self) -> Vec<usize> {
        let mut columns = BTreeSet::new();
        for input in &self.table.inputs {
            match input {
                TableInput::Fixed(..) => {}
                TableInput::Column(column, _) => _ = columns.insert(*column),
                TableInput::Range(range) => columns.extend(range.clone()),
            }
        }
        columns.into_iter().collect()
    }

    /// Whether the host is to put the table's own columns before the results, as [`Mapper::keep`] asks.
    pub fn keeps_columns(&self) -> bool {
        self.table.options.keeps_input && !self.has_groups() && self.layout != Layout::SeriesKeys
    }

    /// Whether the rows of the result are groups.
    pub fn has_groups(&self) -> bool {
        self.series().is_some_and(|series| series.groups.is_some())
    }

    /// Whether a formula compares a record with earlier ones.
    pub fn looks_back(&self) -> bool {
        self.series().is_some_and(SeriesPlan::looks_back)
    }

    /// Whether one run must see all records of a series, in their order.
    pub fn needs_whole_series(&self) -> bool {
        self.looks_back()
            || self
                .series()
                .is_some_and(|it| it.may_repeat_hour || (depends_on_order(it) && !it.per.is_empty()))
    }

    /// What looks like a mistake in the formulas, but does not stop a run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A field with scaling that a formula reads raw, if nobody chose a mode.
    pub fn unscaled_field(&self) -> Option<&str> {
        self.program.unscaled.as_deref()
    }

    pub(super) fn series(&self) -> Option<&SeriesPlan> {
        self.program.series.as_ref()
    }
}

fn depends_on_order(series: &SeriesPlan) -> bool {
    let mut aggregates = series.groups.iter().flat_map(|groups| &*groups.aggregates);
    series.looks_back() || aggregates.any(|it| matches!(it, Aggregate::First | Aggregate::Last))
}

impl fmt::Debug for TablePlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TablePlan").field("results", &self.results).finish_non_exhaustive()
    }
}
