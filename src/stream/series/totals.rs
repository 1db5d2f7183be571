//! Writes a row for each group, once all records have been summed up.

use std::collections::HashMap;

use index_vec::index_vec;

use super::formulas::{FormulaRunner, Wording};
use crate::batch::OutputIndex;
use crate::document::Scalar;
use crate::document::loose::DecimalMark;
use crate::report::{Diagnostic, ErrorKind, abridged, listed};
use crate::series::{GroupIndex, Key};
use crate::stream::chunk_output::{ChunkOutput, Sums, WarningTopic};
use crate::stream::description::Description;
use crate::stream::needs::CellUse;
use crate::stream::options::OnError;
use crate::stream::output::{Computed, RowContent, RowLayout};
use crate::stream::program::RecordProgram;
use crate::stream::reading::CellRules;
use crate::stream::series_plan::{GroupPlan, SeriesPlan, SlotIndex};
use crate::stream::slots::{SlotColumn, Slots};
use crate::stream::token::RecordTokens;
use crate::value::name::for_message;
use crate::value::time::{DateConventions, TimeRules};
use crate::value::{ErrorValue, Timestamp, Value};

const BATCH_GROUPS: usize = 1024;

pub struct Totals<'p> {
    program: &'p RecordProgram,
    plan: &'p SeriesPlan,
    groups: &'p GroupPlan,
    on_error: OnError,
    sums: Sums,
    /// The groups that are still to be written.
    order: std::vec::IntoIter<GroupIndex>,
    formulas: FormulaRunner<'p>,
    /// For each column, the number of groups in which its formula has met a null.
    without_result: Vec<u64>,
}

impl<'p> Totals<'p> {
    pub fn new(
        program: &'p RecordProgram,
        plan: &'p SeriesPlan,
        groups: &'p GroupPlan,
        mut sums: Sums,
        on_error: OnError,
    ) -> Totals<'p> {
        // With no key there is one group, even if it has no record.
        if plan.by.is_empty() && groups.every.is_none() {
            let key = sums.groups.key(Key::default(), Box::default);
            sums.groups.group(Timestamp::UNIX_EPOCH, key);
        }
        let (order, formulas) =
            (sums.groups.in_order().into_iter(), FormulaRunner::new(&groups.formulas, &program.values));
        Totals {
            program,
            plan,
            groups,
            on_error,
            sums,
            order,
            formulas,
            without_result: vec![0; plan.columns.len()],
        }
    }

    /// Keys that are cells have been told apart by their text. This gives JSON output their numbers or bools instead, if
    /// each key spells one and no two the same.
    pub fn type_keys(&mut self, input: &Description) {
        // In a sheet only text has a comma, and nothing here tells what that means.
        let rules = |cell: &str| CellRules {
            mark: (input.has_commas() && !(input.is_spreadsheet() && cell.contains(',')))
                .then_some(DecimalMark::Point),
            is_mark_given: false,
            time: TimeRules::default(),
        };
        // A key with a default, as in `Floor ?? 'none'`, may have text beside its numbers.
        let typed = |key: &Value, cell_use: CellUse| match key {
            Value::String(cell) => rules(cell)
                .as_it_looks(Scalar::Bare(cell))
                .ok()
                .filter(|value| value.as_str().is_none() || cell_use == CellUse::Passed),
            other => Some(other.clone()),
        };
        let columns = self
            .program
            .columns
            .iter()
            .skip(usize::from(self.groups.every.is_some()))
            .take(self.plan.by.len());
        for (position, column) in
            columns.enumerate().filter(|(_, column)| column.cell_use != CellUse::Computed)
        {
            let typed = |key: &Value| typed(key, column.cell_use);
            let mut texts = HashMap::new();
            let is_lossless = self.sums.groups.key_values(position).all(|key| {
                typed(key).is_some_and(|value| {
                    *texts.entry(value.plain().to_string()).or_insert_with(|| key.clone()) == *key
                })
            });
            for key in self.sums.groups.key_values(position).filter(|_| is_lossless) {
                *key = typed(key).unwrap_or_default();
            }
        }
    }

    /// The next rows, if any are left.
    pub fn next_rows(&mut self, layout: &RowLayout) -> Option<ChunkOutput> {
        let plan = self.plan;
        self.next_groups(|slots, row, output| {
            let cell = |column: OutputIndex| slots[plan.columns[column]].cell(row);
            let content = RowContent {
                chunk: "",
                tokens: RecordTokens::from_slice(&[]),
                members: &[],
                computed: Computed::Cells(&cell),
            };
            layout.push_row(&mut output.rows, content);
        })
    }

    /// Computes the next groups, if any are left, and gives `write` each that is to have a row.
    pub fn next_groups(
        &mut self,
        mut write: impl FnMut(&Slots, usize, &mut ChunkOutput),
    ) -> Option<ChunkOutput> {
        let batch: Vec<GroupIndex> = self.order.by_ref().take(BATCH_GROUPS).collect();
        batch.first()?;
        let (mut slots, mut output) = (self.slots_of(&batch), ChunkOutput::default());
        let wording = if self.plan.is_kind_only() { Wording::None } else { Wording::NotOfMissing };
        output.refusal =
            self.formulas.run(&mut slots, batch.len(), DateConventions::default(), wording).err();
        if output.refusal.is_some() {
            return Some(output);
        }
        for row in 0..batch.len() {
            let errors = output.errors;
            self.report_errors(&slots, row, &mut output);
            match (output.errors > errors, self.on_error) {
                (true, OnError::Stop) => {
                    output.is_stopped = true;
                    break;
                }
                (true, OnError::Skip) => continue,
                _ => output.written += 1,
            }
            write(&slots, row, &mut output);
        }
        Some(output)
    }

    /// The periods, keys and aggregates of a batch of groups.
    fn slots_of(&mut self, batch: &[GroupIndex]) -> Slots {
        let mut slots: Slots = index_vec![SlotColumn::default(); self.plan.slot_count];
        for &group in batch {
            let (start, keys) = self.sums.groups.identity(group);
            self.plan.time.iter().for_each(|&(slot, _)| slots[slot].push(start.into()));
            self.groups.key_slots.iter().zip(keys).for_each(|(&slot, key)| slots[slot].push(key.clone()));
            for (position, call) in self.groups.calls.iter().enumerate() {
                let result = self.sums.groups.take_result(group, position);
                slots[call.result]
                    .push(result.unwrap_or_else(|fault| Value::from(fault.at(call.place.clone()))));
            }
        }
        slots
    }

    /// Reports the errors of one group that none of its records has had.
    fn report_errors(&mut self, slots: &Slots, row: usize, output: &mut ChunkOutput) {
        let is_from_record = |kind: ErrorKind| {
            let mut failed = self.groups.calls.iter().filter_map(|call| slots[call.result].error(row));
            failed.any(|error| error.kind() == kind && error.diagnostic().place().is_none())
        };
        let error_of = |column: OutputIndex| slots[self.plan.columns[column]].error(row);
        for column in self.program.failed_columns(|column| error_of(column).map(ErrorValue::kind)) {
            match error_of(column).filter(|error| !is_from_record(error.kind())) {
                Some(error) if error.kind() == ErrorKind::Missing => self.without_result[column.index()] += 1,
                Some(error) => {
                    output.error(error.kind(), || self.about_group(error.with_trail(), slots, row))
                }
                None => {}
            }
        }
    }

    fn about_group(&self, fault: Diagnostic, slots: &Slots, row: usize) -> Diagnostic {
        let (keys, zone) = (
            self.plan.by.len() + usize::from(self.groups.every.is_some()),
            self.program.time_settings().zone(),
        );
        let shown = |&slot: &SlotIndex| abridged(slots[slot].value(row).in_zone(zone).plain()).to_string();
        let keys: Vec<String> = self.plan.columns.iter().take(keys).map(shown).collect();
        if keys.is_empty() { fault } else { fault.about(format_args!("in the group {}", keys.join(", "))) }
    }

    /// The warnings about what has been passed over, after the last row.
    pub fn into_warnings(self) -> ChunkOutput {
        let mut output = ChunkOutput::default();
        let calls = self.groups.calls.iter().zip(&self.sums.passed_over).filter(|(call, _)| !call.is_copy);
        let calls = calls.map(|(call, count)| {
            (format!("`{}`", abridged(call.place.source.slice(call.place.span))), count)
        });
        if let Some(counts) = counts_of(calls, "record") {
            let warning = Diagnostic::warning(
                ErrorKind::Missing,
                format!("passed over for having no reading: {counts}"),
            );
            output.warn(WarningTopic::NoReading, || warning);
        }
        let columns = self.program.columns.iter().map(|column| for_message(&column.name));
        if let Some(counts) = counts_of(columns.zip(&self.without_result), "group") {
            let warning = Diagnostic::warning(
                ErrorKind::Missing,
                format!("left empty, because an aggregate has no result: {counts}"),
            );
            output.warn(WarningTopic::NoResult, || warning);
        }
        output
    }
}

/// Lists the `counts` that are not zero, as in "2 records in `sum(x)`".
fn counts_of<'c>(counts: impl Iterator<Item = (String, &'c u64)>, noun: &str) -> Option<String> {
    let entry = |(name, &count): (String, &u64)| match count {
        0 => None,
        1 => Some(format!("1 {noun} in {name}")),
        _ => Some(format!("{count} {noun}s in {name}")),
    };
    let entries: indexmap::IndexSet<String> = counts.filter_map(entry).collect();
    entries.first().map(|_| listed(&entries, "and"))
}
