//! The ordered stage, which computes all that depends on more than one record.
//!
//! The records that the workers have held go in, in the order of the input. Rows and reports come out: for `map` as the
//! records come, and for `group` at the end. On its way, a batch has its times settled (`settle`), may be sorted (`sort`),
//! and is taken through the look-back functions (`look_back`). Then it is written (`rows`) or summed up (`summing`).
//!
//! The arithmetic is that of `crate::series`, and formulas run on `crate::batch`. This folder does no I/O.

mod formulas;
mod look_back;
mod position;
mod rows;
mod settle;
mod sort;
mod summing;
mod totals;

pub use formulas::typed_column;
use look_back::LookingBack;
pub use position::{key_of, passes, time_of};
use settle::Settler;
use sort::Sorter;
use summing::Summing;
pub use totals::Totals;

use super::chunk_output::{ChunkOutput, Sums};
use super::held::HeldRecords;
use super::options::OnError;
use super::program::RecordProgram;
use super::series_plan::SeriesPlan;
use crate::report::Diagnostic;
use crate::value::Limit;

/// The state of all series and groups.
pub struct OrderedStage<'p> {
    program: &'p RecordProgram,
    plan: &'p SeriesPlan,
    on_error: OnError,
    settler: Settler,
    sorter: Sorter,
    looking_back: LookingBack<'p>,
    summing: Option<Summing<'p>>,
    /// The rows of a table whose slots have all been filled, for the caller to take.
    pub computed: Option<HeldRecords>,
}

impl<'p> OrderedStage<'p> {
    pub fn new(program: &'p RecordProgram, plan: &'p SeriesPlan, on_error: OnError) -> OrderedStage<'p> {
        OrderedStage {
            program,
            plan,
            on_error,
            settler: Settler::default(),
            sorter: Sorter::default(),
            looking_back: LookingBack::new(program, plan),
            summing: plan.groups.as_ref().map(|groups| Summing::new(program, plan, groups, on_error)),
            computed: None,
        }
    }

    /// Takes what a worker has held or summed up in `output`, and adds the rows and reports that come of it.
    pub fn take(&mut self, output: &mut ChunkOutput) {
        let mut own = ChunkOutput::new(0, std::mem::take(&mut output.rows).into_bytes());
        if let Some((summing, sums)) = self.summing.as_mut().zip(output.sums.take()) {
            summing.merge(*sums);
        }
        if let Some(held) = output.held.take() {
            // Each pass over the records words its own first errors, since it cannot know which come first in all.
            let mut of_settling = ChunkOutput::default();
            let held = self.settler.settle(self.plan, held, self.on_error, &mut of_settling);
            output.absorb(of_settling);
            if self.plan.is_sorted { self.sorter.push(held) } else { self.compute(held, &mut own) }
        }
        self.check_memory(&mut own);
        output.absorb(own);
    }

    /// In a worker: sums up the records that `output` holds, and puts those sums in their place.
    pub fn sum_up(&mut self, output: &mut ChunkOutput) {
        self.take(output);
        output.sums = self.take_sums().map(Box::new);
    }

    /// Takes what has been summed up so far. Each series keeps its last reading.
    pub fn take_sums(&mut self) -> Option<Sums> {
        self.summing.as_mut().map(Summing::take_sums)
    }

    /// At the end of the input: computes the next batch of the records that were held to be sorted, if any are left.
    pub fn next_sorted(&mut self) -> Option<ChunkOutput> {
        let (held, mut output) = (self.sorter.next_batch(self.plan)?, ChunkOutput::default());
        self.compute(held, &mut output);
        self.check_memory(&mut output);
        // These records were counted when they were read.
        output.records = 0;
        Some(output)
    }

    /// After that: the rows of the groups, if the records have been summed up.
    pub fn into_totals(self) -> Option<Totals<'p>> {
        let (mut summing, groups) = self.summing.zip(self.plan.groups.as_ref())?;
        Some(Totals::new(self.program, self.plan, groups, summing.take_sums(), self.on_error))
    }

    fn compute(&mut self, mut held: HeldRecords, output: &mut ChunkOutput) {
        let outcome =
            self.looking_back.fill_slots(&mut held, output).and_then(|positions| match &mut self.summing {
                Some(summing) => summing.add(&held, &positions, output),
                None if self.plan.is_of_table => {
                    self.computed = Some(held);
                    Ok(())
                }
                None => {
                    rows::write(self.program, self.plan, &held, self.on_error, output);
                    Ok(())
                }
            });
        output.refusal = outcome.err();
    }

    fn check_memory(&self, output: &mut ChunkOutput) {
        let parts = [
            (self.sorter.footprint(), "to sort the records", "sort the file first, and leave out `--sort`"),
            (
                self.settler.footprint() + self.looking_back.footprint(),
                "to look back",
                "each series keeps its last readings, and `prev(x, n)` keeps n of them",
            ),
            (self.summing.as_ref().map_or(0, Summing::footprint), summing::PURPOSE, summing::ADVICE),
        ];
        let fits = self.program.limits().check(Limit::MemoryBytes, parts.iter().map(|part| part.0).sum());
        let largest = parts.into_iter().max_by_key(|part| part.0);
        let explained = |(fault, (_, purpose, advice)): (Diagnostic, (_, &str, &str))| {
            fault.about(purpose).with_note(advice)
        };
        output.refusal = output.refusal.take().or(fits.err().zip(largest).map(explained));
    }
}
