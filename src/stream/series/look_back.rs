//! Takes a batch through the levels: at each, the look-back functions first, and then the formulas over their results.

use index_vec::IndexVec;

use super::formulas::{FormulaRunner, Wording};
use super::position::{Position, SeriesTable};
use crate::report::Diagnostic;
use crate::series::{KeyIndex, LookBackState};
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::held::HeldRecords;
use crate::stream::program::RecordProgram;
use crate::stream::reports;
use crate::stream::series_plan::{LookBackCall, SeriesPlan};
use crate::stream::slots::SlotColumn;
use crate::value::{Value, Zone};

pub struct LookingBack<'p> {
    plan: &'p SeriesPlan,
    zone: &'p Zone,
    series: SeriesTable,
    levels: Vec<(Vec<CallStates<'p>>, FormulaRunner<'p>)>,
}

/// What one call remembers of each series.
struct CallStates<'p> {
    call: &'p LookBackCall,
    states: IndexVec<KeyIndex, LookBackState>,
    /// The bytes that the states hold beyond their own size.
    held: usize,
}

impl<'p> LookingBack<'p> {
    pub fn new(program: &'p RecordProgram, plan: &'p SeriesPlan) -> LookingBack<'p> {
        let levels = plan.levels.iter().map(|level| {
            let calls = level.calls.iter().map(|call| CallStates { call, states: IndexVec::new(), held: 0 });
            (calls.collect(), FormulaRunner::new(&level.formulas, &program.values))
        });
        LookingBack {
            plan,
            zone: program.time_settings().zone(),
            series: SeriesTable::default(),
            levels: levels.collect(),
        }
    }

    /// Fills all slots of the records. Returns their positions, if anything looks back.
    pub fn fill_slots(
        &mut self,
        held: &mut HeldRecords,
        output: &mut ChunkOutput,
    ) -> Result<Vec<Position>, Diagnostic> {
        let Some(origin) = held.origins.first().filter(|_| self.plan.looks_back()) else {
            return Ok(Vec::new());
        };
        let (file_dates, positions) =
            (origin.file_dates, self.series.positions(self.plan, held, self.zone, output));
        let wording = match () {
            _ if self.plan.is_kind_only() => Wording::None,
            _ if self.plan.skips_wording_of_missing() => Wording::NotOfMissing,
            _ => Wording::All,
        };
        for (calls, formulas) in &mut self.levels {
            for call in calls {
                call.states.resize_with(self.series.len(), || call.call.function.start());
                held.slots[call.call.result] = call.results(&held.slots[call.call.argument], &positions);
            }
            if let Some(row) = formulas.run(&mut held.slots, positions.len(), file_dates, wording)? {
                output.records = held.records[row].number;
                output.warn(WarningTopic::Zone, || reports::assumed_utc(held.place(row)));
            }
        }
        Ok(positions)
    }

    pub fn footprint(&self) -> usize {
        let calls = self.levels.iter().flat_map(|(calls, _)| calls);
        self.series.footprint() + calls.map(|call| size_of_val(&*call.states.raw) + call.held).sum::<usize>()
    }
}

impl CallStates<'_> {
    fn results(&mut self, arguments: &SlotColumn, positions: &[Position]) -> SlotColumn {
        let mut results = SlotColumn::default();
        for (row, position) in positions.iter().enumerate() {
            results.push(match position {
                &Ok((series, time)) => {
                    let result = self.call.function.next(
                        &mut self.states[series],
                        &arguments.value(row),
                        time,
                        &mut self.held,
                    );
                    result.unwrap_or_else(|fault| Value::from(fault.at(self.call.place.clone())))
                }
                Err(error) => error.clone().into(),
            });
        }
        results
    }
}
