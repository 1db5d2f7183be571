//! Compiles the texts of the columns, the keys and the filter to a [`RecordProgram`].
//!
//! `formulas` parses and checks each text, once `calls` has told its look-back functions and aggregates from ordinary
//! calls. `stages` cuts those out, and decides which stage of a run computes each piece. This folder reads no input.

mod aliases;
mod calls;
mod columns;
mod cut;
mod declare;
mod formulas;
mod group;
mod inputs;
mod stages;
mod time;

use columns::ColumnCompiler;
use formulas::FormulaChecker;

use super::aliases::{AliasTarget, Aliases, Mentions};
use super::program::RecordProgram;
use crate::registry::Registry;
use crate::report::{Diagnostic, Error};
use crate::series::Period;
use crate::value::{MemoryBudget, SignedDuration};

/// The texts that a [`RecordProgram`] is compiled from, and the fields that they may use.
#[derive(Clone, Debug)]
pub struct MapSources {
    pub fields: Registry,
    pub columns: Vec<String>,
    pub filter: Option<String>,
    pub series: SeriesSources,
}

/// What makes the records series and groups.
#[derive(Clone, Debug, Default)]
pub struct SeriesSources {
    pub time: Option<String>,
    pub per: Vec<String>,
    pub is_sorted: bool,
    pub max_gap: Option<SignedDuration>,
    /// The keys of the groups, if the records are summed up.
    pub by: Option<Vec<String>>,
    pub every: Option<Period>,
    /// Whether a time in the repeated hour stays an error, where the order of the records would otherwise settle it.
    pub never_settles_hour: bool,
}

impl MapSources {
    /// Returns how many threads fit in the limit on memory, or a fault if not even one does.
    ///
    /// The program has a copy of the fields, and each thread has a copy of their values.
    pub fn most_threads(&self) -> Result<usize, Diagnostic> {
        /// The bytes that the program takes for each field. A thread takes less than half as many.
        const BYTES_PER_FIELD: usize = 400;
        let memory = MemoryBudget::new(self.fields.engine().limits());
        let copy = BYTES_PER_FIELD * self.fields.fields().len().max(1);
        let fits = memory.take(self.fields.footprint()).and_then(|()| memory.check(copy));
        fits.map(|()| 2 * (memory.left() / copy) - 1)
            .map_err(|limit| limit.about("a stream over these fields"))
    }

    /// `is_for_chart` adds the columns that a chart needs. The names that no field has are added to `mentions`, even if a
    /// formula has a fault.
    pub fn compile(
        &self,
        is_for_chart: bool,
        aliases: &Aliases,
        mentions: &mut Mentions,
    ) -> Result<RecordProgram, Error> {
        let mut compiler =
            ColumnCompiler::new(FormulaChecker::new(&self.fields, aliases, mentions), &self.series)?;
        for (index, text) in self.columns.iter().enumerate() {
            compiler.column(&format!("<column {}>", index + 1), text)?;
        }
        self.filter.iter().try_for_each(|text| compiler.filter(text))?;
        if is_for_chart && self.series.by.is_none() {
            compiler.add_chart_columns();
        }
        let name_of = |target: &AliasTarget| match target {
            AliasTarget::Field(field) => self.fields.definitions.schema.fields[*field].name().to_owned(),
            AliasTarget::Heading(heading) => heading.clone(),
        };
        let aliases = aliases.names.iter().map(|(alias, target)| (alias.clone(), name_of(target))).collect();
        Ok(RecordProgram { aliases, ..compiler.finish()? })
    }
}
