//! Compiles the time, the keys, the columns and the filter in turn, and puts the program together.

use std::collections::HashMap;
use std::sync::Arc;

use index_vec::IndexVec;

use super::SeriesSources;
use super::calls::Usage;
use super::declare::{declare, declare_hidden};
use super::formulas::{FormulaChecker, NamedFormula};
use super::inputs::record_inputs;
use super::stages::{Calculations, CallOptions, Stages};
use super::time::{convert_to_timestamp, may_read_changing_zone};
use crate::batch::OutputIndex;
use crate::check::{CheckedExpr, with_hints};
use crate::eval::Program;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, ErrorKind, Place};
use crate::schema::StaticType;
use crate::stream::needs::{
    CellUse, LoneTotal, OrderedAsText, lone_totals, ordered_clock, ordered_fields, reads_text_as_time,
};
use crate::stream::program::{OutputColumn, RecordProgram, filter_not_bool};
use crate::stream::series_plan::{GroupPlan, HeldFilter, SeriesPlan, SlotIndex};
use crate::syntax::NodeId;
use crate::value::{TypeSet, name};

pub struct ColumnCompiler<'s> {
    sources: &'s SeriesSources,
    checker: FormulaChecker<'s>,
    stages: Stages,
    columns: IndexVec<OutputIndex, OutputColumn>,
    column_slots: IndexVec<OutputIndex, SlotIndex>,
    /// Where each column is named.
    names: HashMap<Arc<str>, Place>,
    /// For each field that was added to hold a column's result, that column.
    columns_of_fields: HashMap<FieldIndex, OutputIndex>,
    time: Option<(SlotIndex, Place)>,
    /// The time and the keys of the series as columns, in case a chart needs them.
    time_column: Option<(OutputColumn, SlotIndex)>,
    per_columns: Vec<(OutputColumn, SlotIndex)>,
    per: Vec<(SlotIndex, Arc<str>)>,
    by: Vec<SlotIndex>,
    /// The part of the filter that needs one record only, and the part that needs a look-back function.
    filter: Option<Arc<Program>>,
    late_filter: Option<HeldFilter>,
    may_repeat_hour: bool,
    /// A field with scaling that is read raw, if nobody chose a mode.
    unscaled: Option<FieldIndex>,
    reads_text_as_time: bool,
    lone_totals: Vec<LoneTotal>,
    ordered_fields: Vec<(FieldIndex, OrderedAsText)>,
}

impl<'s> ColumnCompiler<'s> {
    /// Starts with the time and the keys, which the columns may use.
    pub fn new(checker: FormulaChecker<'s>, sources: &'s SeriesSources) -> Result<ColumnCompiler<'s>, Error> {
        let (has_time, has_periods, max_gap) =
            (sources.time.is_some(), sources.every.is_some(), sources.max_gap);
        let needing_time =
            [(has_periods, "--every"), (sources.is_sorted, "--sort"), (max_gap.is_some(), "--max-gap")];
        if let Some((_, option)) = needing_time.into_iter().find(|&(is_given, _)| is_given && !has_time) {
            let fault =
                Diagnostic::new(ErrorKind::Invalid, format!("`{option}` needs the time of each record"));
            return Err(fault.with_help("name its column with `--time`").into());
        }
        let mut compiler = ColumnCompiler {
            sources,
            checker,
            stages: Stages::new(CallOptions { has_time, has_periods, max_gap }),
            columns: IndexVec::new(),
            column_slots: IndexVec::new(),
            names: HashMap::new(),
            columns_of_fields: HashMap::new(),
            time: None,
            time_column: None,
            per_columns: Vec::new(),
            per: Vec::new(),
            by: Vec::new(),
            filter: None,
            late_filter: None,
            may_repeat_hour: false,
            unscaled: None,
            reads_text_as_time: false,
            lone_totals: Vec::new(),
            ordered_fields: Vec::new(),
        };
        sources.time.iter().try_for_each(|text| compiler.time(text))?;
        for text in &sources.per {
            if let Some(named) = compiler.checker.named("<per>", text, Usage::SeriesKey)? {
                let program = compiler.program(&named.formula.checked);
                let field =
                    named.is_new.then(|| compiler.result_field(&named, &program, true)).transpose()?;
                let slot = compiler.stages.add_output(program, field);
                compiler.per_columns.push((plain_column(&named), slot));
                compiler.per.push((slot, named.name));
            }
        }
        for text in sources.by.iter().flatten() {
            let slot = compiler.written("<by>", text, Usage::GroupKey)?;
            compiler.by.extend(slot);
        }
        Ok(compiler)
    }

    /// Compiles the time of each record. From here on, its name means the instant.
    fn time(&mut self, text: &str) -> Result<(), Error> {
        let Some(mut named) = self.checker.named("<time>", text, Usage::Time)? else { return Ok(()) };
        let (checked, is_cell) =
            (&mut named.formula.checked, named.formula.rewritten.cell_use() == CellUse::Selected);
        let (types, place) = (checked.static_type().types, checked.whole_place());
        if types.is_surely(TypeSet::VALUE - (TypeSet::TIMESTAMP | TypeSet::NUMBER | TypeSet::STRING)) {
            let found = self.checker.fields.engine().custom_types().describe(types);
            let fault = Diagnostic::new(ErrorKind::Type, format!("the time of a record cannot be {found}"));
            self.checker.faults.push(fault.at(place.clone()));
        }
        if !is_cell && !types.is_surely(TypeSet::TIMESTAMP) {
            convert_to_timestamp(checked);
        }
        // The checker must let the time be compared with text, which is replaced by the date that it spells.
        let static_type = StaticType::new(TypeSet::TIMESTAMP | TypeSet::STRING | TypeSet::NULL, None);
        let program = self.program(checked);
        self.may_repeat_hour = !self.sources.never_settles_hour
            && may_read_changing_zone(&program, &self.checker.fields.definitions);
        let field = declare(&mut self.checker.fields, &named.name, static_type, None)?;
        self.checker.hidden.note_time(field);
        let slot = self.stages.add_output(program, Some(field));
        (self.time, self.time_column) = (Some((slot, place)), Some((plain_column(&named), slot)));
        if self.sources.every.is_some() {
            self.checker.group_names.insert(Arc::clone(&named.name), field);
            self.push_column(&named, slot, CellUse::Computed);
        }
        Ok(())
    }

    pub fn column(&mut self, label: &str, text: &str) -> Result<(), Error> {
        let usage = if self.sources.by.is_some() { Usage::GroupColumn } else { Usage::Column };
        self.written(label, text, usage).map(drop)
    }

    /// Compiles a formula whose result is written, and returns its slot.
    fn written(&mut self, label: &str, text: &str, usage: Usage) -> Result<Option<SlotIndex>, Error> {
        let Some(named) = self.checker.named(label, text, usage)? else { return Ok(None) };
        let (program, is_of_group) = (self.program(&named.formula.checked), usage != Usage::Column);
        // A faulty formula must not become a name, or its report would suggest quoting it.
        let takes_name = !is_of_group && (self.checker.faults.count() == 0 || *named.name != *text.trim());
        let field = (named.is_new || is_of_group)
            .then(|| self.result_field(&named, &program, takes_name))
            .transpose()?;
        let slot = match field.filter(|_| usage == Usage::GroupColumn) {
            Some(field) => self.stages.add_group_output(program, field),
            None => self.stages.add_output(program, field),
        };
        self.checker
            .group_names
            .extend(field.filter(|_| is_of_group).map(|field| (Arc::clone(&named.name), field)));
        self.columns_of_fields.extend(field.map(|field| (field, self.columns.next_idx())));
        self.push_column(&named, slot, named.formula.rewritten.cell_use());
        Ok(Some(slot))
    }

    /// Adds the field through which later formulas read a result. With `takes_name`, every later use of its name means it.
    fn result_field(
        &mut self,
        named: &NamedFormula,
        program: &Program,
        takes_name: bool,
    ) -> Result<FieldIndex, Error> {
        let (fields, static_type) = (&mut self.checker.fields, program.checked.static_type().or_null());
        let word = program.compiled.as_ref().map(|compiled| compiled.tag);
        let field = match takes_name {
            true => declare(fields, &named.name, static_type, word)?,
            false => declare_hidden(fields, &named.name, static_type, word),
        };
        let schema = &mut Arc::make_mut(&mut fields.definitions).schema;
        schema.fields[field].unit = named.formula.checked.unit().cloned();
        schema.fields[field].has_pi = named.formula.checked.has_pi(schema);
        self.checker.hidden.note_result(field, &named.formula.rewritten);
        Ok(field)
    }

    fn push_column(&mut self, named: &NamedFormula, slot: SlotIndex, cell_use: CellUse) {
        if let Some(first) = self.names.insert(Arc::clone(&named.name), named.place.clone()) {
            let fault = Diagnostic::new(
                ErrorKind::Name,
                format!("two columns are called {}", name::for_message(&named.name)),
            );
            self.checker.faults.push(fault.at(named.place.clone()).with_related(first, "first here"));
        }
        let reads = named
            .formula
            .checked
            .reads
            .iter()
            .chain(&named.formula.rewritten.copied)
            .filter_map(|field| self.columns_of_fields.get(field));
        self.columns.push(OutputColumn { reads: reads.copied().collect(), cell_use, ..plain_column(named) });
        self.column_slots.push(slot);
    }

    /// Adds what a chart of `map` needs and the columns lack: the keys of the series, and the time if there is no other
    /// column to draw the only one against.
    pub fn add_chart_columns(&mut self) {
        let (time, keys) = (
            self.time_column.take().filter(|_| self.columns.len() == 1),
            std::mem::take(&mut self.per_columns),
        );
        for (is_first, (column, slot)) in
            time.into_iter().map(|it| (true, it)).chain(keys.into_iter().map(|it| (false, it)))
        {
            if self.names.insert(Arc::clone(&column.name), column.place.clone()).is_none() {
                let position = if is_first { 0 } else { self.columns.len() };
                self.columns.raw.insert(position, column);
                self.column_slots.raw.insert(position, slot);
            }
        }
    }

    /// Compiles the filter. The parts of its top-level `and` that need no look-back function apply first.
    pub fn filter(&mut self, text: &str) -> Result<(), Error> {
        // A record is filtered before it is summed up, so the columns of `group` mean nothing to the filter.
        let keys = self.columns.len().min(self.by.len() + usize::from(self.sources.every.is_some()));
        let is_key =
            |field: &FieldIndex| self.columns_of_fields.get(field).is_none_or(|column| column.index() < keys);
        self.checker.group_names.retain(|_, field| is_key(field));
        let checked = self.checker.filter(text)?.checked;
        let types = checked.static_type().types;
        if types.is_surely(TypeSet::VALUE - TypeSet::BOOL) {
            let found = self.checker.fields.engine().custom_types().describe(types);
            self.checker.faults.push(filter_not_bool(&checked, ErrorKind::Type, &found));
        }
        if self.checker.faults.count() > 0 {
            return Ok(());
        }
        self.note_uses(&checked);
        let FormulaChecker { fields, faults, .. } = &mut self.checker;
        let cut = self.stages.cut_calls(&checked, fields, faults);
        let is_early = |&node: &NodeId| self.stages.level_of(&cut.part(node, &[], fields)) == 0;
        let (mut early, late): (Vec<NodeId>, Vec<NodeId>) = cut.conditions().into_iter().partition(is_early);
        if late.is_empty() {
            early = vec![checked.root];
        }
        let [early, late] = [early, late].map(|nodes| {
            let (&first, others) = nodes.split_first()?;
            Some(Arc::new(fields.definitions.compile(cut.part(first, others, fields))))
        });
        self.filter = early;
        self.late_filter = late.map(|late| (self.stages.add_output(Arc::clone(&late), None), late));
        Ok(())
    }

    /// Compiles a formula, with its look-back functions and aggregates cut out.
    fn program(&mut self, checked: &CheckedExpr) -> Arc<Program> {
        if self.checker.faults.count() > 0 {
            return Arc::new(Program::general(checked.clone()));
        }
        self.note_uses(checked);
        let FormulaChecker { fields, faults, .. } = &mut self.checker;
        let cut = self.stages.cut_calls(checked, fields, faults);
        Arc::new(fields.definitions.compile(cut.part(checked.root, &[], fields)))
    }

    fn note_uses(&mut self, checked: &CheckedExpr) {
        self.unscaled = self.unscaled.or(checked.reads_unscaled);
        self.reads_text_as_time |= reads_text_as_time(checked);
        self.ordered_fields.extend(ordered_fields(checked));
        if let Some(warning) = ordered_clock(checked) {
            self.checker.faults.push(warning);
        }
        self.lone_totals.extend(lone_totals(checked, &self.checker.hidden));
    }

    pub fn finish(mut self) -> Result<RecordProgram, Error> {
        let faults = std::mem::take(&mut self.checker.faults);
        let FormulaChecker { fields, .. } = &self.checker;
        let warnings = faults.finish().map_err(|error| with_hints(error, &fields.definitions.scope()))?;
        let is_series = self.time.is_some()
            || !self.per.is_empty()
            || self.sources.by.is_some()
            || self.stages.has_look_backs();
        let (aggregates, calls): (Vec<_>, _) =
            std::mem::take(&mut self.stages.aggregates).into_iter().unzip();
        let held_back = self.filter.take_if(|_| self.may_repeat_hour);
        let early_filter =
            held_back.map(|filter| (self.stages.add_output(Arc::clone(&filter), None), filter));
        let Calculations { first, first_slots, levels, of_groups, slot_count } =
            self.stages.finish(fields, self.filter);
        let later = levels.iter().map(|level| &level.formulas).chain([&of_groups]);
        let programs = first.programs().chain(later.flat_map(|formulas| formulas.calculation.programs()));
        let mut programs = programs.chain(&fields.definitions.bodies);
        let reads_text_as_time =
            self.reads_text_as_time || programs.any(|program| reads_text_as_time(&program.checked));
        drop(programs);

        let (by, has_enough_reports) = (self.by, Arc::default());
        let series = is_series.then(|| SeriesPlan {
            groups: self.sources.by.as_ref().map(|_| {
                let time = self.time.as_ref().map(|&(slot, _)| slot);
                GroupPlan::new(self.sources.every, (aggregates.into(), calls), of_groups, &by, time)
            }),
            slot_count,
            first_slots,
            time: self.time,
            per: self.per.iter().map(|&(slot, _)| slot).collect(),
            per_names: self.per.into_iter().map(|(_, name)| name).collect(),
            by,
            may_repeat_hour: self.may_repeat_hour,
            early_filter,
            is_sorted: self.sources.is_sorted,
            levels,
            filter: self.late_filter,
            columns: self.column_slots,
            has_enough_reports: Arc::clone(&has_enough_reports),
            is_of_table: false,
        });
        Ok(RecordProgram {
            inputs: record_inputs(&first, &self.checker).into(),
            unscaled: self
                .unscaled
                .map(|field| Arc::clone(&fields.definitions.schema.fields[field].declaration.name)),
            values: self.checker.fields.values,
            calculation: first,
            columns: self.columns,
            lone_totals: self.lone_totals,
            ordered_fields: self.ordered_fields,
            series,
            has_enough_reports,
            reads_text_as_time,
            warnings,
            aliases: Vec::new(),
        })
    }
}

fn plain_column(named: &NamedFormula) -> OutputColumn {
    OutputColumn {
        name: Arc::clone(&named.name),
        place: named.place.clone(),
        reads: Vec::new(),
        cell_use: CellUse::Computed,
        heading: Arc::clone(&named.name),
        unit: named.formula.checked.unit().cloned(),
    }
}
